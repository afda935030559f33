"""What the gateway itself draws on a 3270 emulator: line hosts, banners and the operator's word."""

import re

import pytest

from support import host3270 as h
from support import tn3270e as e
from support.cdc import CdcLine
from support.clients import IAC
from support.emulators import Console3215, Simh
from support.gateway import password_hash
from support.lines import expect
from support.operator import operate, reload
from support.s3270 import S3270
from support.system import wait_until

USERS = {"anna": {"password_hash": password_hash("pw")}}
RULES = "".join(f"Rule {number}\n" for number in range(30))


@pytest.fixture
def line(board):
    return {"type": "telegraph", "address": board.address, "rest_seconds": 0}


@pytest.fixture
def connect(own):
    return lambda gateway, prefix="": own(S3270(prefix + "%s:%d" % gateway.address("telnet")))


def log_in(client):
    client.wait_for("password:")
    client.enter("anna", "pw")


def press(client, action):
    client.run(action)
    client.run("Wait(Unlock)")


def enter(client, text=""):
    client.enter(text)
    client.run("Wait(Unlock)")


def test_s3270_types_at_simh_and_at_the_console_of_hercules(start_gateway, start_server, connect):
    gateway = start_gateway({"hosts": {
        "pdp": {"type": "telegraph", "address": start_server(Simh).address},
        "vm": {"type": "telegraph", "address": start_server(Console3215).address,
               "discipline": "line", "line_end": "crlf"}}})
    client = connect(gateway)
    client.wait_for("Choose a host")
    enter(client, "pdp")
    client.wait_for("Connected to the PDP-11")
    enter(client, "Echo [this]")
    wait_until(lambda: "Echo [this]" in client.lines[:21], "the echo")
    press(client, "PF(3)")
    enter(client, "vm")
    client.wait_for("0009")
    enter(client, "HELLO")
    client.wait_for("THE GUEST READ: HELLO")


def test_s3270_is_a_mode_4a_site(start_gateway, board, connect):
    gateway = start_gateway({"hosts": {"cyber": {"type": "mode4a", "address": board.address}}})
    host, client = CdcLine(board.accept()), connect(gateway, "N:")
    client.wait_for("===>")
    enter(client, "files")
    assert b"files" in host.read()
    assert host.write(b"COMMAND-")
    client.wait_for("COMMAND-")


def test_lines_scroll_past_what_is_being_typed_and_can_be_looked_up(start_gateway, line, board,
                                                                    connect):
    client, host = connect(start_gateway({"hosts": {"pdp": line}})), board.accept()
    client.wait_for("===>")
    client.run('String("half")')
    listing = b"".join(b"\x1b[1mline\x1b[0m\t%d\r\n" % number for number in range(50))
    host.sendall(b"\x1b]0;title\x07" + listing + b"\x11\x1d" + b"=" * 85 + b"x\b$")
    client.wait_for("=====$")
    assert client.lines[18:21] == ["line    49", "=" * 80, "=====$"]
    press(client, "PF(7)")
    assert client.lines[0] == "line    11"
    enter(client, " a line")
    expect(host, b"half a line\r")
    for text, key, sent in [("q", "PF(2)", b"q"), ("d", "PF(5)", b"\x04"),
                            ("", "PA(1)", bytes([IAC, 244])), ("", "Attn()", bytes([IAC, 243]))]:
        client.run(f'String("{text}")')
        press(client, key)
        expect(host, sent)
    press(client, "Clear()")
    host.sendall(b"\r\nPassword:")
    client.wait_for("Password:")
    client.run('String("secret")')
    assert "secret" not in "".join(client.lines)
    enter(client)
    expect(host, b"secret\r")


def test_a_line_is_resumed_and_its_last_words_stay(start_gateway, line, board, connect):
    gateway = start_gateway({"users": USERS, "hosts": {"pdp": line, "vax": line}})
    ssh, host = gateway.ssh("anna+pdp", password="pw"), board.accept()
    host.sendall(b"remove thesis? ")
    ssh.wait_for("thesis")
    ssh.close()
    gateway.wait_for_event("session_detached")
    client = connect(gateway)
    log_in(client)
    client.wait_for("resume")
    enter(client, "1")
    client.wait_for("remove thesis?")
    host.sendall(b"Goodbye")
    host.close()
    client.wait_for("pdp has hung up.")
    assert "remove thesis? Goodbye" in client.lines
    enter(client)
    client.wait_for("Choose a host")


def test_numbers_stay_at_a_reload(start_gateway, line, connect):
    gateway = start_gateway({"hosts": {name: line for name in ("one", "two", "three")}})
    client = connect(gateway)
    client.wait_for("three")
    reload(gateway, hosts={name: line for name in ("new", "three", "two")})
    enter(client, "1")
    client.wait_for("is refused")
    assert re.findall(r"(\d)  (\w+)", "\n".join(client.lines)) == [("2", "two"), ("3", "three"),
                                                                   ("4", "new")]
    enter(client, "2")
    gateway.wait_for_event("session_opened", "host=two")


def test_banners_come_at_the_login_in_the_menu_and_before_a_host(own, start_gateway, line, connect):
    mvs = own(h.Host3270(h.form("TSO")))
    gateway = start_gateway({"users": USERS, "banner": "Be kind.", "hosts": {
        "mvs": mvs.host(banner=RULES), "pdp": {**line, "banner": "Log in as guest."}}})
    client = connect(gateway)
    client.wait_for("Be kind.")
    log_in(client)
    client.wait_for("Choose a host")
    assert "Be kind." in client.lines
    enter(client, "pdp")
    client.wait_for("Log in as guest.")
    press(client, "PF(3)")
    enter(client, "mvs")
    for text in "Rule 0", "Rule 29":
        assert text in client.lines and mvs.calls == 0
        press(client, "Enter()")
    client.wait_for("TSO")


def test_a_banner_is_not_skipped_with_the_login_and_the_menu(own, start_gateway, connect):
    client = connect(start_gateway({"banner": "Be kind.",
                                    "hosts": {"mvs": own(h.Host3270(h.form("TSO"))).host()}}))
    client.wait_for("Be kind.")
    client.run("Enter()")
    client.wait_for("TSO")


@pytest.mark.parametrize("prefix", ["", "N:"], ids=["tn3270e", "tn3270"])
def test_the_operator_is_heard_everywhere_and_a_hosts_screen_comes_back(own, start_gateway, line,
                                                                        connect, prefix):
    mvs = own(h.Host3270(h.EW + h.RESTORE + h.sf(h.PROTECTED) + h.ebcdic("NAME") + h.sf() + h.IC +
                         h.sba(5, 0) + h.sf(h.PROTECTED) + h.ebcdic("BELOW")))
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "pdp": line}})
    client = connect(gateway, prefix)
    client.wait_for("Choose a host")
    client.run('String("pd")')
    operate(gateway, "wall", "word " * 70 + "END")
    client.wait_for("END")
    enter(client, "p")
    operate(gateway, "wall", "At a line")
    client.wait_for("From the operator: At a line")
    press(client, "PF(3)")
    enter(client, "mvs")
    host = mvs.accept()
    client.wait_for("BELOW")
    client.run('String("typed")')
    before = client.run("ReadBuffer(Ascii)")
    operate(gateway, "wall", "Closing at five")
    client.wait_for("Closing at five")
    host.send(h.W + h.RESTORE)
    press(client, "Enter()")
    assert client.run("ReadBuffer(Ascii)") == before
    client.enter(" on")
    assert h.parse_reply(host.receive()).texts == ["typed on"]


def test_a_flood_of_wrong_answers_is_served_in_turns_and_barely_logged(start_gateway, line):
    gateway = start_gateway({"hosts": {"one": line, "two": line}})
    client = e.plain_client(gateway.connect("telnet"))
    client.receive()
    client.send(*[b"\x7d\x40\x40" + h.sba(20, 7) + h.ebcdic("x")] * 300)
    for _ in range(300):
        assert h.ebcdic("is refused") in client.receive()
    assert len(gateway.events("access_refused")) < 30


def test_a_user_at_a_line_sees_who_watches(start_gateway, line, board, connect):
    gateway = start_gateway({"hosts": {"pdp": {
        **line, "terminals": [{"line": 0, "name": "hall", "watchers": "anyone"}]}}})
    client = connect(gateway)
    board.accept().sendall(b"EXHIBIT")
    client.wait_for("EXHIBIT")
    watcher = gateway.ssh(options=["-t"], command=["watch", "pdp/hall"])
    watcher.wait_for("EXHIBIT")
    client.wait_for("1 watching")
    watcher.close()
    wait_until(lambda: "watching" not in client.lines[21], "the count to go")
