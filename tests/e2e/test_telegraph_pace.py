"""Lines that must not be hurried: those with a `baud`, and the console of Hercules."""

import contextlib
import re
import threading
import time

import pytest

from support.clients import IAC
from support.emulators import Console3215, Simh
from support.gateway import password_hash
from support.lines import METERED, expect, is_quiet, receive, ring_used, seat
from support.operator import operate, trace
from support.system import wait_until

BREAK, INTERRUPT = bytes([IAC, 243]), bytes([IAC, 244])
LISTING = b"".join(b"line %05d of the listing\r\n" % number for number in range(20000))


@pytest.fixture
def start(start_gateway, board):
    def start(top={"listeners": METERED}, **keys):
        host = {"type": "telegraph", "address": board.address, "rest_seconds": 0, **keys}
        return start_gateway({"hosts": {"pdp": host}, **top})

    return start


@pytest.fixture
def start_console(start, start_server):
    hercules = start_server(Console3215)
    return lambda **keys: start(**{"address": hercules.address, "discipline": "line",
                                   "line_end": "crlf", **keys})


def in_background(function):
    def run():
        with contextlib.suppress(OSError):
            function()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread


def test_simh_gets_all_of_a_paste_at_the_lines_pace_and_an_interrupt_costs_no_key(start,
                                                                                  start_server):
    ssh = start(address=start_server(Simh).address, baud=9600).ssh()
    ssh.wait_for(lambda: re.search(rb"simulator.*line \d\r\n\n", ssh.raw))
    ssh.raw.clear()
    paste = b"".join(b"%04d," % number for number in range(400))
    ssh.send(paste)
    ssh.wait_for(lambda: ssh.raw == paste)
    ssh.send("\x07k")
    ssh.wait_for("Interrupt")
    ssh.send("interrupt\rnext")
    ssh.wait_for(lambda: ssh.raw.endswith(b"\x03next"))


@pytest.mark.parametrize("keys", [{}, {"discipline": "line"}, {"terminal": "vt340"}], ids=str)
def test_input_is_paced(start, board, keys):
    user, host = seat(start(baud=9600, **keys)), board.accept()
    before = time.monotonic()
    user.send(("X" * 59 + "\r") * 10)
    expect(host, (b"X" * 59 + b"\r") * 10)
    assert time.monotonic() - before > 0.55


def test_ctrl_c_overtakes_a_long_paste_and_drops_it(start, board):
    user, host = seat(start(baud=300)), board.accept()
    user.send("x" * 20000)
    expect(host, b"x")
    user.send("y" * 1000 + "\x03")
    while (byte := receive(host, 1)) != b"\x03":
        assert byte == b"x"
    assert is_quiet(host)


def test_a_block_stops_a_paste_that_is_under_way(start, board):
    gateway = start(baud=1200)
    user, host = seat(gateway), board.accept()
    user.send("x" * 5000)
    expect(host, b"x")
    operate(gateway, "block", "pdp")
    while not is_quiet(host, 0):
        host.recv(9999)
    assert is_quiet(host)
    operate(gateway, "unblock", "pdp")
    expect(host, b"x")


def test_ctrl_s_holds_a_listing_until_ctrl_q(start, board):
    gateway = start(baud=9600)
    user, host = seat(gateway), board.accept()
    host.sendall(LISTING[:1000])
    user.wait_for("line 00001")
    user.send("\x13x")
    expect(host, b"\x13x")
    held = ring_used(gateway)
    assert is_quiet(host) and ring_used(gateway) == held
    user.send("\x11")
    user.wait_for(lambda: user.raw == LISTING[:1000])


def test_an_editor_that_takes_ctrl_s_as_a_command_is_not_held(start, board):
    user, host = seat(start(baud=9600)), board.accept()
    user.send("\x13w")
    expect(host, b"\x13w")
    host.sendall(b"I-search: w")
    user.wait_for("I-search: w")


@pytest.mark.parametrize("interrupt", [b"\x03", BREAK, INTERRUPT, b"\x13\x03"], ids=str)
def test_an_interrupt_drops_the_backlog_and_shows_the_prompt(start, board, interrupt):
    user, host = seat(start(baud=1200)), board.accept()
    sending = in_background(lambda: host.sendall(LISTING))
    user.wait_for("line 00000")
    user.send_wire(interrupt)
    expect(host, interrupt)
    sending.join()
    host.sendall(b"^C\r\n$ ")
    user.wait_for("$ ")
    assert len(user.raw) < 1000


def test_an_interrupt_ends_a_flood_that_goes_on_for_a_moment(start, board):
    user, host = seat(start(baud=1200)), board.accept()

    def flood():
        while is_quiet(host, 0.001):
            host.sendall(b"y\r\n" * 1000)
        host.sendall(b"y\r\n" * 10000 + b"$ ")

    in_background(flood)
    user.wait_for(lambda: user.raw)
    user.send("\x03")
    user.wait_for("$ ")


def test_a_resumed_line_shows_its_last_screenful_again(start, board):
    gateway = start({"users": {"anna": {"password_hash": password_hash("pw")}}})
    first, host = gateway.ssh("anna", password="pw"), board.accept()
    host.sendall(LISTING[:2700] + b"remove thesis? ")
    first.wait_for("remove thesis?")
    first.close()
    gateway.wait_for_event("session_detached")
    second = gateway.ssh("anna", password="pw")
    second.wait_for(lambda: second.lines[-2:] == ["line 00099 of the listing", "remove thesis?"])


@pytest.mark.parametrize("row", [{"device": "0009"}, {}], ids=["named", "any"])
def test_hercules_reads_every_line_of_a_paste_and_none_is_too_long(start_console, row):
    ssh = start_console(terminals=[{"line": 0, **row}]).ssh(rows=50)
    ssh.wait_for("0009")
    lines = [f"LINE {number}" for number in range(6)] + ["X" * 160, "LAST"]
    ssh.send("".join(line + "\r" for line in lines))
    ssh.wait_for("THE GUEST READ: LAST")
    assert re.findall(r"THE GUEST READ: (.*\S)", ssh.text) == [line[:63] for line in lines]


def test_hercules_is_not_overrun_without_editing_by_a_break_or_by_a_logout_script(start_console):
    gateway = start_console(discipline="character", terminals=[{"line": 0, "device": "0009"}],
                            logout={"until": "READ: BYE", "rules": [{"type": "BYE"}], "seconds": 9})
    user = gateway.socket()
    user.send("X" * 200 + "\rONE\r")
    user.wait_for("takes 148 characters")
    user.wait_for("THE GUEST READ: ONE")
    user.send("Y" * 148 + "\b" * 147 + "ES\n" + "Z" * 100 + "\n")
    user.wait_for("THE GUEST READ: YES")
    user.wait_for("THE GUEST READ: ZZZ")
    user.send_wire(b"TWO\r" + BREAK)
    user.wait_for("THE GUEST READ: TWO")
    user.send("X" * 200)
    user.wait_for(lambda: user.raw.count(b"takes 148 characters") == 2)
    user.close()
    gateway.wait_for_event("logout_done")


def test_hercules_reads_each_line_of_a_logout(start_console, own):
    gateway = start_console(logout=["FIRST", "SECOND"], terminals=[{"line": 0, "device": "0009"}])
    tracer = own(trace(gateway, "pdp"))
    for count in 1, 2:
        user = seat(gateway)
        user.wait_for("0009")
        user.send("LAST WORDS\r")
        user.wait_for("LAST WORDS")
        user.close()
        gateway.wait_for_event("logout_done", count=count)
    pattern = r"input, count 7.*?output, count 81.*?input, count 8.*?output, count 81"
    tracer.wait_for(lambda: len(re.findall(pattern, tracer.text, re.DOTALL)) == 2)


def test_the_next_line_for_a_console_waits_until_its_answer_has_ended(start, board):
    user = seat(start(discipline="line", line_end="crlf", terminals=[{"line": 0, "device": 9}]))
    host = board.accept()
    host.sendall(b"connected\r\n")
    user.send("ONE\rTWO\r")
    expect(host, b"ONE\r\n")
    before = time.monotonic()
    host.sendall(b"answer\r\n")
    wait_until(lambda: not is_quiet(host, 0), "the next line")
    assert time.monotonic() - before > 0.09 and host.recv(99) == b"TWO\r\n"
