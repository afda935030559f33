"""The `ei200` dialect, which must send what DtCyber's RJE station sends."""

import pytest

from support import cdc_gateway
from support.cdc import (ACK, DIAGNOSTIC, E1, E2, E3, EOL, POLL, READ, REJECT, WRITE, Ei200Line,
                         Reply, bcd, frame)
from support.cdc_gateway import BATCH, deck_folder, listings, type_line
from support.gateway import TERMGATE
from support.lines import receive, seat
from support.system import Port, Server, wait_until

LOGIN = "LOGIN,GUEST,GUEST"
STATION = [{**BATCH[0], "login": LOGIN}]
EOR, EOF = b"\x3e\x57" + b"\x50" * 79, b"\x3e\x56" + b"\x50" * 79

start = cdc_gateway.start


def typed(text):
    return bcd(text) + EOL + E1


def test_any_poll_is_ordinary_and_its_read_has_its_station(start):
    gateway, line = start(dialect="ei200")
    user = seat(gateway)
    for station in 0x61, 0x71, 0x60, 0x70:
        type_line(user, f"line {station}")
        assert line.ask(0x70, station, POLL) == Reply(READ, station, typed(f"LINE {station}"))
        assert line.ask(0x70, 0x61, POLL) == Reply(REJECT, 0x60)
    line.socket.sendall(frame(0x70, 0x60, 0x04))
    assert line.ask(0x70, 0x71, DIAGNOSTIC) == Reply(ACK, 0x71)
    assert line.poll() == Reply(REJECT, 0x70)


def test_every_write_is_taken_and_shown_on_a_line_of_its_own(start):
    gateway, line = start(dialect="ei200", ring_bytes=1350)
    user = seat(gateway)
    for data in (bcd("SAME") + E1, bcd("SAME") + E1, E1, bcd("NO CODE"), bcd("MORE\n") + E1 + b"\0",
                 bcd("LONG" * 1500) + E1, bcd("LAST") + E1):
        wait_until(lambda: line.ask(0x70, 0x71, WRITE, data) == Reply(ACK, 0x71), "an ACK")
    expected = b"\r\n".join([b"SAME", b"SAME", b"NO CODE", b"MORE", b"LONG" * 1500, b"LAST"])
    user.socket.settimeout(30)
    assert receive(user.socket, len(expected)) == expected


def test_the_login_goes_first_each_time_that_the_line_comes_up(start, board):
    gateway, line = start(dialect="ei200", terminals=STATION)
    user = seat(gateway)
    for _ in range(2):
        type_line(user, "AHEAD")
        assert [line.read(), line.read()] == [typed(LOGIN), typed("AHEAD")]
        assert line.poll().code == REJECT
        line.close()
        user.wait_for("is down")
        line = Ei200Line(board.accept())
    assert "GUEST" not in gateway.log + user.text


def test_no_logout_is_sent_unless_one_is_configured(start):
    gateway, line = start(dialect="ei200", terminals=[{"site": "70"}])
    seat(gateway).close()
    gateway.wait_for_event("session_closed")
    assert line.poll().code == REJECT and "cyber 70" in seat(gateway).text


def test_after_a_deck_all_waits_for_the_hosts_answer_which_is_kept(start):
    gateway, line = start(dialect="ei200", terminals=STATION)
    folder, user = deck_folder(gateway), seat(gateway)
    (folder / "a").write_text("job.\n~eor\n~EOI\n")
    (folder / "b").write_text("NEXT.\n")
    assert [line.read(), line.read()] == [typed(LOGIN), typed("READ")]
    line.say("", E3)
    assert line.read() == bcd("JOB.".ljust(80)) + EOR + EOF + E2
    type_line(user, "WAITS")
    line.say("", E3)
    line.say("1OLDER LISTING\n", E2)
    assert line.read() == E3
    line.say("", E3)
    wait_until((folder / "done/a").exists, "the deck to move")
    assert line.poll().code == REJECT
    line.say("JOB CARD ERROR")
    assert [line.read(), line.read()] == [typed("WAITS"), typed("READ")]
    assert (folder / "done/a.log").read_text() == "JOB CARD ERROR\n"


@pytest.mark.parametrize("dialect, to, more", [("ei200", E2, E3), ("intercom", b"\x1b ", b"\x1b!")])
def test_a_site_without_a_printer_asks_for_the_rest_of_a_listing(start, dialect, to, more):
    _, line = start(dialect=dialect)
    assert line.write(b"1", to=to) and line.poll().data == more
    assert line.write(b"", to=to[:1] + b"B") and line.poll().code == REJECT


def test_the_simulator_wants_a_login_and_lists_a_deck(start_gateway, own, tmp_path):
    port = own(Port())
    simulator = Server([TERMGATE, "simulate", "mode4a", "--dialect", "ei200", "--listen",
                        port.address], tmp_path / "log")
    simulator.wait_for_log("simulator.* is listening")
    gateway = start_gateway({"hosts": {"cyber": {
        "type": "mode4a", "address": port.address, "dialect": "ei200",
        "terminals": [{"site": "71"}, {**STATION[0], "site": "7A", "name": "batch"}]}}})
    (deck_folder(gateway) / "deck").write_text("JOB.\n~eor\n" + "data\n" * 30 + "~eoi\n")
    user = gateway.ssh("guest+cyber")
    user.wait_for("cyber 71")
    user.send("site\r")
    user.wait_for("NOT LOGGED IN")
    user.send(LOGIN + "\rsite\r")
    user.wait_for("SITE 71")
    assert listings(gateway, 1)[0].splitlines() == [
        "1SIMULATOR LISTING", "033 CARDS READ, WITH THE END OF FILE. NONE WAS RUN.",
        " JOB.", " --EOR--", *[" DATA"] * 30, " --EOF--"]
    simulator.process.terminate()
    assert simulator.process.wait() == 0, simulator.log
