"""Serial lines, as listeners and as hosts. Pseudo-terminals stand in for the ports."""

import re
import termios

import pytest

from support.config import check, sample_with
from support.gateway import password_hash
from support.lines import expect, is_quiet, seat
from support.operator import operate, reload, status
from support.serial import Cable

USERS = {"anna": {"password_hash": password_hash("pw")}}


@pytest.fixture
def cable(own, tmp_path):
    return own(Cable(tmp_path / "ttyUSB0"))


@pytest.fixture
def serve(start_gateway, board, tmp_path):
    def start(top={}, **keys):
        listener = {"protocol": "serial", "address": str(tmp_path / "ttyUSB0"), "term": "vt100",
                    **({} if "users" in top else {"auth": "none"}), **keys}
        host = {"type": "telegraph", "transport": "raw", "address": board.address,
                "rest_seconds": 0}
        return start_gateway({"listeners": [listener], "hosts": {"pdp": host}, **top})

    return start


@pytest.fixture
def console(start_gateway, cable):
    return lambda **keys: start_gateway({"hosts": {"pdp": {
        "type": "telegraph", "transport": "serial", "address": str(cable.path), **keys}}})


def test_a_terminal_gets_the_login_again_after_each_session(cable, serve, board):
    gateway = serve({"users": USERS}, baud=1200, format="7E1", flow="xonxoff")
    for end in "leave", "hang up", "kick":
        cable.log_in("anna", "pw")
        host = board.accept()
        host.sendall(b"READY")
        cable.wait_for(lambda: cable.raw.endswith(b"READY"))
        cable.send("typed")
        expect(host, b"typed")
        if end == "leave":
            cable.send("\x07q")
        elif end == "hang up":
            host.close()
        else:
            operate(gateway, "kick", str(status(gateway)["sessions"][0]["id"]))
        cable.raw.clear()
        cable.wait_for(lambda: b"login: " in cable.raw)
    assert cable.modes[4] == termios.B1200 and cable.modes[0] & termios.IXON
    assert "ttyUSB0" in gateway.events("listening")[0]


def test_an_adapter_may_come_late_go_and_come_back(own, serve, board, tmp_path):
    gateway = serve({"users": USERS})
    for count in 1, 2:
        gateway.wait_for_event("serial_down", count=count)
        cable = own(Cable(tmp_path / "ttyUSB0"))
        cable.log_in("anna", "pw")
        if count == 1:
            board.accept().sendall(b"remove thesis? ")
        cable.wait_for("remove thesis?")
        cable.close()
    gateway.wait_for_event("serial_down", count=3)


def test_a_login_that_nobody_types_at_stays_on_offer(cable, serve, board):
    gateway = serve({"users": USERS, "limits": {"login_seconds": 1}})
    gateway.wait_for_event("disconnected", "took too long", count=2)
    reload(gateway, limits={})
    cable.wait_for(lambda: cable.raw.count(b"login: ") == 3)
    cable.log_in("anna", "pw")
    board.accept()


def test_a_reload_keeps_the_line_unless_it_changes(cable, serve, board):
    gateway = serve(charset="koi8r")
    host = board.accept()
    reload(gateway, banner="New rules")
    cable.send("Ъ".encode("koi8_r") + b"x")  # FF, which the port doubles
    expect(host, b"x")
    assert len(status(gateway)["sessions"]) == 1
    reload(gateway, listeners=[{**gateway.config["listeners"][0], "baud": 300}])
    assert host.recv(1) == b""
    cable.wait_for("New rules")
    assert cable.modes[4] == termios.B300


def test_xoff_from_the_terminal_holds_its_output(cable, serve, board):
    serve(flow="xonxoff")
    host = board.accept()
    cable.wait_for("Ctrl+G")
    cable.send("\x13.")
    expect(host, b".")
    host.sendall(b"HELD")
    assert is_quiet(cable)
    cable.send("\x11")
    cable.wait_for("HELD")


def test_a_console_serves_one_user_at_a_time_and_shows_nobody_what_came_before(console, cable):
    gateway = console(baud=300, format="8N2", logout="bye", rest_seconds=0)
    cable.send("SECRET OF THE LAST USER")
    user = seat(gateway)
    user.send("ls\r")
    cable.wait_for(lambda: cable.raw == b"ls\r")
    assert cable.modes[4] == termios.B300
    cable.send("files")
    user.wait_for(lambda: user.raw == b"files")
    gateway.socket().wait_for("all its lines are busy")
    user.send_wire(bytes([255, 243, 255, 244]))  # a pseudo-terminal has no break
    cable.wait_for(lambda: cable.raw == b"ls\r\x03")
    user.close()
    cable.wait_for(lambda: cable.raw.endswith(b"bye\r"))
    gateway.wait_for_event("logout_done")
    user = seat(gateway)
    user.send("again")
    cable.wait_for("again")
    cable.close()
    user.wait_closed()
    gateway.socket().wait_for("pdp is down")


def test_a_logon_wakes_a_silent_console(console, cable):
    user = seat(console(logon={"until": "$ ", "rules": [{"on": "login:", "type": "guest"},
                                                        {"type": ""}]}))
    cable.wait_for(lambda: cable.raw == b"\r")
    cable.send("login:")
    cable.wait_for("guest")
    cable.send("$ ")
    user.wait_for(lambda: user.raw == b"$ ")


def test_a_binary_console_carries_every_byte(console, cable):
    user, everything = console(charset="binary").socket(), bytes(range(256))
    user.wait_for(lambda: len(user.commands) > 7)
    user.send(everything)
    cable.wait_for(lambda: cable.raw == everything)
    cable.send(everything)
    user.wait_for(lambda: user.raw == everything)


@pytest.mark.parametrize("keys, fault", [
    ({"baud": 9601}, "a rate that serial ports have"), ({"format": "9N1"}, "data bits"),
    ({"flow": "dtr"}, "rtscts"), ({"address": "127.0.0.1:23"}, "a device"),
    ({"terminals": [{"line": "0-1"}]}, "one line"), ({"tls": True}, "no TLS"),
    ({"charset": "binary", "flow": "xonxoff"}, "changes no byte"),
    ({"address": "/dev/ttyS7"}, "the device is taken"),
])
def test_a_serial_line_that_cannot_work_is_refused(tmp_path, keys, fault):
    host = {"type": "telegraph", "transport": "serial", "address": "/dev/ttyS6"}
    sample = sample_with({"hosts/pdp": {**host, **keys},
                          "hosts/vax": {**host, "address": "/dev/ttyS7"}})
    assert re.search(fault, check(tmp_path, sample).stderr)
