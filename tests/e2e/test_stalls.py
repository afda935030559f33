"""A file or a name that hangs, or a peer that vanishes, costs nobody else anything."""

import ctypes
import re
import select
import socket
import struct
import threading

import pytest

from support import clients
from support.gateway import password_hash
from support.host3270 import Host3270, form
from support.inside import inside
from support.lines import receive, seat
from support.operator import reload, status
from support.system import wait_until

SO_ATTACH_FILTER, BPF_RET = 26, 6


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def trouble(tmp_path):
    """Things hang until this file is removed."""
    (tmp_path / "trouble").touch()
    return tmp_path / "trouble"


def log_in(gateway, host):
    user = gateway.socket()
    user.log_in(f"anna+{host}", "gatekey")
    return user


def test_files_and_names_that_hang_hold_up_nothing_else(start_gateway, mvs, trouble):
    def named(name, **keys):
        return {**mvs.host(**keys), "address": mvs.host()["address"].replace("127.0.0.1", name)}

    lost = {f"lost{number}": named(f"hanging{number}.test") for number in range(5)}
    gateway = start_gateway(
        {"hosts": {"hanging": mvs.host(record=True), "sound": named("localhost", record=True),
                   **lost},
         "users": {"anna": {"password_hash": password_hash("gatekey"), "shared": True}}},
        env=inside(HANG_WHILE=trouble))
    for _ in range(6):
        log_in(gateway, "hanging").wait_for("WELCOME")
    gateway.wait_for_log(r"hangs at .*\.cast", count=6)
    waiting = [log_in(gateway, name) for name in (*lost, "lost0")]
    gateway.wait_for_log(r"hangs at hanging\d", count=len(lost))

    log_in(gateway, "sound").wait_for("WELCOME")
    wait_until(lambda: any("WELCOME" in path.read_text()
                           for path in gateway.folder.glob("state/recordings/sound/*")),
               "the sound host's recording")
    reload(gateway)
    assert gateway.log.count("hangs at hanging0") == 1
    trouble.unlink()
    waiting[-1].wait_for("WELCOME")


def test_a_name_that_hangs_does_not_delay_the_stop(start_gateway, trouble):
    gateway = start_gateway({"hosts": {"mvs": {"type": "tn3270", "address": "hanging.test:23"}}},
                            env=inside(HANG_WHILE=trouble))
    gateway.ssh()
    gateway.wait_for_log("hangs at")
    gateway.stop()


def vanish(connection):
    """From now on the socket hears nothing, and so acknowledges nothing."""
    drop_all = ctypes.create_string_buffer(struct.pack("HBBI", BPF_RET, 0, 0, 0))
    connection.setsockopt(socket.SOL_SOCKET, SO_ATTACH_FILTER,
                          struct.pack("HP", 1, ctypes.addressof(drop_all)))


def relay(one, other, stop):
    while not stop.is_set():
        for ready in select.select([one, other], [], [], 0.1)[0]:
            (other if ready is one else one).sendall(ready.recv(65536))


def flood(line):
    """Until every buffer on the way to a user who does not read is full."""
    while select.select([], [line], [], 1)[1]:
        line.send(b"x" * 4096)


def test_a_client_that_vanishes_is_found_and_one_that_only_does_not_read_stays(start_gateway, board,
                                                                               own):
    gateway = start_gateway({"limits": {"linger_seconds": 0}, "hosts": {"unix": {
        "type": "telegraph", "address": board.address, "transport": "raw"}}})
    slow, slow_line = seat(gateway), board.accept()
    flood(slow_line)
    [staying] = status(gateway)["sessions"]

    telnet, telnet_line = seat(gateway), board.accept()
    door, far = own(socket.create_server(("127.0.0.1", 0))), gateway.connect("ssh")
    stop = threading.Event()
    ssh = own(clients.open_ssh(*door.getsockname(), "unix"))
    carrier = threading.Thread(target=relay, args=(own(door.accept()[0]), far, stop), daemon=True)
    carrier.start()
    ssh.wait_for("Ctrl+G")
    ssh_line = board.accept()
    stop.set()
    carrier.join()

    for connection, line in ((telnet.socket, telnet_line), (far, ssh_line)):
        vanish(connection)
        line.sendall(b"one more screen")
    for line in (telnet_line, ssh_line):
        line.settimeout(90)
        assert line.recv(1) == b""
    assert staying["id"] in [session["id"] for session in status(gateway)["sessions"]]
    slow.socket.sendall(b"here")
    assert receive(slow_line, 4) == b"here"


def test_a_telnet_synch_neither_adds_nor_loses_a_byte(start_gateway, board):
    gateway = start_gateway({"hosts": {"unix": {"type": "telegraph", "address": board.address}}})
    user, line = seat(gateway), board.accept()

    # BSD marks the IAC as urgent, and RFC 854 the DM.
    for urgent, rest in ((b"\xff", b"\xf2"), (b"\xff\xf2", b"")):
        for connection in (user.socket, line):
            connection.sendall(b"one ")
            connection.sendall(urgent, socket.MSG_OOB)
            connection.sendall(rest + b"two.")
    user.wait_for("one two.one two.")
    typed = b""
    while typed.count(b".") < 2:
        typed += line.recv(100)
    assert re.sub(rb"\xff[\xfb-\xfe].", b"", typed) == b"one two.one two."
