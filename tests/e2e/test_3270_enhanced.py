"""TN3270E toward a host, from a painted session."""

import pytest

from support import host3270 as h
from support import tn3270e as e


@pytest.fixture
def connect(own, start_gateway):
    def start(host, **settings):
        gateway = start_gateway({"listeners": [{"protocol": "telnet", "auth": "none"}],
                                 "hosts": {"mvs": own(host).host(**settings)}})
        terminal = gateway.socket(rows=44)
        terminal.wait_for(lambda: host.calls)
        return terminal, own(host).accept()

    return start


def test_the_host_is_asked_for_the_lu_and_records_are_numbered(connect):
    host = e.EnhancedHost()
    terminal, line = connect(host, model=3, terminals=[{"lu": "TSO7"}])
    assert line.terminal_type == "IBM-3278-3-E@TSO7"
    assert host.granted == [[e.BIND_IMAGE, e.RESPONSES, e.SYSREQ]]
    terminal.send("one\rtwo\r")
    line.send(e.bind())
    for number, word in enumerate(["one", "two"]):
        record = line.ask(e.header() + h.form("READY"))
        assert record[:5] == e.header(sequence=number)
        assert h.parse_reply(record[5:]).texts == [word]


def test_responses_are_given_as_asked(connect):
    _, line = connect(e.EnhancedHost())
    broken = h.W + h.RESTORE + h.sba(90, 0)
    line.send(e.bind(), e.header(e.DATA, e.ERROR_RESPONSE, 1) + h.form("GOOD"), e.header() + broken,
              e.header(e.DATA, e.ALWAYS_RESPONSE, 255) + h.form("GOOD"),
              e.header(e.DATA, e.ERROR_RESPONSE, 256) + broken)
    assert line.receive() == e.header(e.RESPONSE, 0, 255) + b"\0"
    assert line.receive() == e.header(e.RESPONSE, 1, 256) + b"\2"


@pytest.mark.parametrize("bound_rows, rows", [(24, 24), (32, 32), (60, 43)])
def test_a_bind_sets_the_alternate_size_if_the_model_has_room(connect, bound_rows, rows):
    terminal, line = connect(e.EnhancedHost(), model=4)
    line.send(e.bind(bound_rows), e.header() + h.EWA + h.RESTORE + h.ebcdic("SIZED"))
    terminal.wait_for(lambda: "SIZED" in terminal.lines[0] and "Ready" in terminal.lines[rows])


def test_sysreq_reaches_the_network_even_while_the_application_has_the_keyboard(connect):
    terminal, line = connect(e.EnhancedHost())
    line.send(e.bind(), e.header() + h.form("HUNG"))
    terminal.send("\r")
    line.receive()
    terminal.send("\x07kAttn\r\x07kSysReq\r")
    assert line.receive_command() == bytes([h.IAC, e.INTERRUPT])
    assert line.receive_command() == bytes([h.IAC, e.ABORT_OUTPUT])
    terminal.send("logoff\r")
    assert line.receive() == e.header(e.SSCP_LU_DATA, sequence=1) + h.ebcdic("logoff")


@pytest.mark.parametrize("kind, encoding, new_line, ending", [
    (e.SSCP_LU_DATA, "cp037", "\x85", ""), (e.NVT_DATA, "ascii", "\r\n", "\r\n")])
def test_in_a_dialogue_only_the_typed_line_is_sent(connect, kind, encoding, new_line, ending):
    terminal, line = connect(e.EnhancedHost([e.BIND_IMAGE]))
    for turn in range(50):  # more than the screen holds
        line.send(e.header(kind) + f"{new_line}turn {turn}> ".encode(encoding))
        terminal.wait_for(f"turn {turn}>")
        terminal.send("lgo\x7f\x7fogon\r")
        assert line.receive() == e.header(kind) + ("logon" + ending).encode(encoding)
    line.send(e.bind(), e.header() + h.form("APPLICATION"))
    terminal.wait_for("APPLICATION")
    terminal.send("x\r")
    assert h.parse_reply(line.receive()[5:]).texts == ["x"]


@pytest.mark.parametrize("extended, plain_type", [(False, "IBM-3278-2"), (True, "IBM-3278-2-E")])
def test_a_rejected_device_falls_back_to_plain_tn3270(connect, extended, plain_type):
    host = e.EnhancedHost(reject=e.DEVICE_IN_USE, greeting=h.form("PLAIN"))
    terminal, line = connect(host, extended=extended, terminals=[{"device": "0700"}])
    terminal.wait_for("PLAIN")
    assert line.terminal_type == plain_type + "@0700"


def test_the_reason_for_a_rejection_reaches_the_user(connect):
    terminal, _ = connect(e.EnhancedHost(reject=e.DEVICE_IN_USE, plain_too=False))
    terminal.wait_for("mvs refused the terminal: it is in use.")
