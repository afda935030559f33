"""The ssh front end with real clients: shared connections, breaks and binary streams."""

import ctypes
import random
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import paramiko
import pytest

from support.clients import IAC, ssh_command
from support.lines import GREETING, expect, is_quiet, receive
from support.operator import operate, reload, status
from support.peers import need
from support.system import TIMEOUT, Server, wait_until
from support.terminal import PtyTerminal

BREAK, INTERRUPT = bytes([IAC, 243]), bytes([IAC, 244])
PIPE = subprocess.PIPE


@pytest.fixture
def start(start_gateway, board):
    def start(top={}, **keys):
        host = {"type": "telegraph", "address": board.address, "rest_seconds": 0, **keys}
        return start_gateway({"hosts": {"pdp": host}, **top})

    return start


@pytest.fixture
def command_of(tmp_path):
    """command_of(client, gateway) is that client's command line, without a terminal."""
    def command(client, gateway):
        ip, port = gateway.address("ssh")
        need(client)
        if client == "ssh":
            return ssh_command(ip, port, "pdp", options=["-T"])
        home = ["env", f"HOME={tmp_path}"]
        if client == "dbclient":
            return [*home, client, "-y", "-y", "-T", "-p", str(port), f"pdp@{ip}"]
        key = re.findall(r"SHA256:\S+", gateway.events("listening")[0])[0]
        return [*home, client, "-batch", "-T", "-hostkey", key, "-P", str(port), f"pdp@{ip}"]

    return command


@pytest.fixture
def master(start, own, make_ssh_key, tmp_path_factory):
    """A gateway, OpenSSH's master connection to it, and the options of those who share that."""
    key, path = make_ssh_key(), tmp_path_factory.mktemp("m") / "s"
    gateway = start({"users": {"anna": {"ssh_keys": [key.public]}},
                     "limits": {"linger_seconds": 0}})
    options = [f"-oControlPath={path}"]
    command = ssh_command(*gateway.address("ssh"), "anna", key.path, [*options, "-MN"])
    process = own(Server(command, path.with_name("log"))).process
    wait_until(path.exists, "the master")
    return gateway, process, options


@pytest.fixture
def connect(own):
    def connect(gateway):
        transport = own(paramiko.Transport(gateway.connect("ssh")))
        transport.start_client(timeout=TIMEOUT)
        transport.auth_none("pdp")
        return transport

    return connect


def shell(transport):
    channel = transport.open_session()
    channel.settimeout(TIMEOUT)
    channel.invoke_shell()
    return channel


def test_ten_channels_share_a_connection_and_an_eleventh_is_refused(master, board):
    gateway, _, options = master
    users, hosts = [], []
    for _ in range(10):
        users.append(gateway.ssh("anna", options=options))
        hosts.append(board.accept())
        hosts[-1].sendall(b"I am %d" % len(hosts))
    for number, (user, host) in enumerate(zip(users, hosts), 1):
        user.wait_for(f"I am {number}")
        user.send(f"<{number}>")
        expect(host, b"<%d>" % number)
    assert len({session["id"] for session in status(gateway)["sessions"]}) == 10
    gateway.ssh("anna", options=options).wait_for("open refused")
    users[0].send("\x07q")
    hosts[1].close()
    users[2].close()
    assert users[0].wait_exit() == users[1].wait_exit() == 0
    for _ in range(3):
        assert gateway.ssh("anna", options=options, command=["help"]).wait_exit() == 0
    assert gateway.ssh("anna", options=options, command=["nonsense"]).wait_exit() == 2
    hosts[9].sendall(b"still here")
    users[9].wait_for("still here")
    assert len(gateway.events("login")) == 1


@pytest.mark.parametrize("how", ["kick", "withdraw"])
@pytest.mark.parametrize("channels", [0, 2])
def test_a_right_that_is_taken_away_ends_the_whole_connection(master, make_ssh_key, how, channels):
    gateway, process, options = master
    assert gateway.ssh("anna", options=options, command=["help"]).wait_exit() == 0
    users = [gateway.ssh("anna", options=options) for _ in range(channels)]
    for user in users:
        user.wait_for(GREETING)
    if how == "kick":
        operate(gateway, "kick", str(status(gateway)["sessions"][-1]["id"]))
    else:
        reload(gateway, users={"anna": {"ssh_keys": [make_ssh_key().public]}})
    assert all(user.wait_exit() != 0 for user in users)
    assert process.wait(TIMEOUT) != 0 and not status(gateway)["sessions"]


def test_channels_whose_input_is_stuck_hold_up_no_other(start, board, connect):
    transport = connect(start(charset="binary", transport="raw", baud=300))
    other, line = shell(transport), board.accept()
    for stuck in [shell(transport) for _ in range(5)]:
        board.accept()
        stuck.sendall(bytes(1200000))
    other.send(b"ping")
    expect(line, b"ping")
    line.sendall(b"pong")
    assert receive(other, 4) == b"pong"


def test_an_idle_channel_ends_alone(start, board, connect):
    transport = connect(start({"limits": {"idle_seconds": 1}}, charset="binary"))
    idle, _ = shell(transport), board.accept()
    download, line = shell(transport), board.accept()
    ends = time.monotonic() + 2
    while time.monotonic() < ends:
        line.sendall(b".")
        assert download.recv(1) == b"." and is_quiet(line, 0.1)
    assert idle.recv(1) == b"" and b"idle" in idle.recv_stderr(99)
    idle.close()
    download.close()
    shell(transport)
    board.accept()


@pytest.mark.parametrize("client", ["ssh", "dbclient", "plink"])
def test_8_mb_come_down_whole_and_nothing_else(start, board, command_of, client):
    gateway, data = start(charset="binary", transport="raw"), random.Random(8).randbytes(8000000)
    command = command_of(client, gateway)
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as ssh, \
            ThreadPoolExecutor() as pool:
        try:
            host, reading = board.accept(), pool.submit(ssh.stdout.read)
            host.sendall(data)
            assert is_quiet(host, 0)
            host.close()
            assert reading.result(TIMEOUT) == data and ssh.wait(TIMEOUT) == 0
            assert b"pdp has hung up." in ssh.stderr.read()
        finally:
            ssh.kill()


def test_a_binary_stream_that_is_cut_off_fails_on_stderr_alone(start, board, command_of):
    gateway = start({"banner": "House rules"}, charset="binary")
    with subprocess.Popen(command_of("ssh", gateway), stdin=PIPE, stdout=PIPE, stderr=PIPE) as ssh:
        board.accept().sendall(b"data")
        assert ssh.stdout.read(4) == b"data"
        operate(gateway, "wall", "Closing soon")
        operate(gateway, "block", "pdp")
        operate(gateway, "unblock", "pdp")
        reload(gateway, hosts={"other": gateway.config["hosts"]["pdp"]})
        out, errors = ssh.communicate(timeout=TIMEOUT)
    assert (out, ssh.returncode) == (b"", 1) and b"withdrawn" in errors


def test_the_break_of_openssh_reaches_the_host(start, board):
    ssh, host = start().ssh(), board.accept()
    ssh.wait_for(GREETING)
    ssh.send("\r")
    expect(host, b"\r")
    ssh.send("~B")
    expect(host, BREAK)


def test_the_signals_of_telnet_reach_the_host(start, board):
    telnet, host = start().telnet(), board.accept()
    telnet.wait_for(GREETING)
    for word, signal in ("brk", BREAK), ("ip", INTERRUPT):
        telnet.send("\x1d")
        telnet.answer("telnet> ", f"send {word}")
        expect(host, signal)


def test_only_a_break_and_sigint_are_signals_among_ssh_requests(start, board, connect):
    transport = connect(start())
    channel, host = shell(transport), board.accept()
    for name, wants_reply, argument, signal in [
            ("winadj@putty.projects.tartarus.org", False, b"", b""), ("break", True, b"", BREAK),
            ("signal", False, b"HUP", b""), ("signal", False, b"INT", INTERRUPT)]:
        message = paramiko.Message(b"")
        message.add_byte(paramiko.common.cMSG_CHANNEL_REQUEST)
        message.add(channel.remote_chanid, name, wants_reply, argument)
        transport._send_user_message(message)
        expect(host, signal)
        channel.send(b".")
        expect(host, b".")


@pytest.mark.parametrize("client", ["dbclient", "plink"])
def test_other_clients_get_a_terminal(start, board, command_of, own, client):
    command = [word.replace("-T", "-t") for word in command_of(client, start())]
    user, host = own(PtyTerminal(command)), board.accept()
    user.wait_for(GREETING)
    user.send("hello")
    expect(host, b"hello")
    user.send("\x07q")
    assert user.wait_exit() == 0


def test_post_quantum_key_exchanges_come_first_where_libssh_has_them(start):
    gateway = start()
    with gateway.connect("ssh").makefile("rwb", 0) as wire:
        wire.write(b"SSH-2.0-probe\r\n")
        wire.readline()
        offered = re.findall(rb"[\w@.,-]*curve25519[\w@.,-]*", wire.read(9999))[0].split(b",")
    maps = Path(f"/proc/{gateway.process.pid}/maps").read_text()
    libssh = ctypes.CDLL(re.findall(r"/\S*libssh\.so\S*", maps)[0])
    libssh.ssh_version.restype = ctypes.c_char_p
    if libssh.ssh_version(12 << 8):
        assert offered[:2] == [b"mlkem768x25519-sha256", b"sntrup761x25519-sha512"]
    else:
        assert offered[0] == b"curve25519-sha256"


def test_a_connection_keeps_its_number_in_the_log_to_the_end(start):
    gateway = start()
    assert gateway.ssh(command=["help"]).wait_exit() == 0
    assert "session=1 " in gateway.wait_for_event("disconnected")
