"""What a user sees and types in a painted 3270 session, against a scripted host."""

import socket
import subprocess
import threading
import time

import pytest

from support import clients
from support import host3270 as h
from support.gateway import password_hash
from support.system import wait_until

F1, F11, INSERT, RESET = "\x1bOP", "\x1b[23~", "\x1b[2~", "\x12"
UNLOCK = h.W + h.RESTORE


def pasted(text):
    return f"\x1b[200~{text}\x1b[201~"


@pytest.fixture
def serve(own, start_gateway):
    """serve(host, ...) gives a gateway with one telnet listener in front of that host."""
    def start(host, **settings):
        gateway = start_gateway({"listeners": [{"protocol": "telnet", "auth": "none"}],
                                 "hosts": {"mvs": host.host(**settings)}})
        own(host)  # it hangs up first, so the gateway need not wait for it to stop
        return gateway

    return start


class Session:
    def __init__(self, serve, greeting=h.form("READY", fields=3), rows=25, columns=80,
                 term="xterm", **settings):
        self.host = h.Host3270(greeting)
        self.gateway = serve(self.host, **settings)
        self.terminal = self.gateway.socket(rows=rows, columns=columns, term=term)
        self.terminal.wait_for(lambda: self.terminal.title.startswith("mvs"))
        self.line = self.host.accept()

    def reply_to(self, keys):
        self.terminal.send(keys)
        reply = h.parse_reply(self.line.receive())
        self.line.ask(UNLOCK, h.RM)
        return reply

    def wait_for_status(self, *words):
        self.terminal.wait_for(lambda: all(word in self.terminal.lines[24] for word in words))


def test_the_host_is_told_the_model_and_the_device(serve):
    session = Session(serve, model=3, terminals=[{"device": "0700"}])
    assert session.line.terminal_type == "IBM-3278-3-E@0700"
    session.wait_for_status("Ready", "Latin", "mvs/0700", "03/002")


@pytest.mark.parametrize("columns, rows, model",
                         [(80, 24, 2), (100, 42, 3), (80, 43, 4), (132, 27, 5), (40, 10, 2)])
def test_model_auto_is_the_largest_that_fits(serve, columns, rows, model):
    session = Session(serve, model="auto", columns=columns, rows=rows)
    assert session.line.terminal_type == f"IBM-3278-{model}-E"


def test_a_model_4_has_43_rows_after_erase_write_alternate_and_24_after_erase_write(serve):
    session = Session(serve, model=4, rows=44)
    terminal = session.terminal
    session.line.send(h.EWA + h.RESTORE + h.sba(42, 76) + h.ebcdic("LAST"))
    terminal.wait_for(lambda: "Ready" in terminal.lines[43])
    assert terminal.lines[42] == " " * 76 + "LAST"
    session.line.send(h.form("SMALL"))
    terminal.wait_for(lambda: "SMALL" in terminal.lines[0] and "Ready" in terminal.lines[24])
    assert not any(terminal.lines[25:])


def test_in_80_by_24_the_screen_takes_every_cell_and_the_status_goes_to_the_title(serve):
    session = Session(serve, rows=24)
    terminal = session.terminal
    session.line.send(h.EW + h.RESTORE + h.sf(h.PROTECTED) + h.ebcdic("T" * 79 + "x" * 1840))
    terminal.wait_for(lambda: terminal.lines == [" " + "T" * 79] + ["x" * 80] * 23)
    terminal.wait_for(lambda: terminal.title == "mvs Ready 01/001")
    terminal.send("a")
    terminal.wait_for(lambda: "X Protected" in terminal.title and terminal.screen.bells == 1)


def test_the_status_row_follows_the_keyboard(serve):
    session = Session(serve)
    session.terminal.send(INSERT + "ab")
    session.wait_for_status("Ready", "Insert", "03/004")
    session.terminal.send("\r")
    session.wait_for_status("X Wait")
    session.line.send(h.W + h.KEEP_LOCKED)
    session.wait_for_status("X System")
    session.line.send(h.W + h.ALARM)
    session.wait_for_status("Ready")
    session.terminal.wait_for(lambda: session.terminal.screen.bells == 1)


def test_colours_and_highlights_reach_the_terminal(serve):
    attributes = [h.sf(0), h.sf(h.INTENSE), h.sf(h.PROTECTED), h.sf(h.PROTECTED | h.INTENSE),
                  h.sfe({h.FOREGROUND: 0xF5, h.HIGHLIGHT: 0xF4}), h.sfe({h.HIGHLIGHT: 0xF2}),
                  h.sf(0) + h.sa(h.HIGHLIGHT, 0xF1) + h.sa(h.BACKGROUND, 0xF2)]
    text = b"".join(attribute + h.ebcdic("x") for attribute in attributes)
    terminal = Session(serve, h.EW + h.RESTORE + text + h.GE + b"\xc5").terminal
    terminal.wait_for(" x x x x x x x┌")
    cells = [terminal.screen.cell(0, 1 + 2 * n) for n in range(7)]
    assert [cell.fg for cell in cells[:5]] == ["green", "red", "brightblue", "white", "cyan"]
    assert [cell.bold for cell in cells[:4]] == [False, True, False, True]
    assert cells[4].underscore and cells[5].reverse
    assert cells[6].strikethrough and cells[6].bg == "red"


def test_a_hidden_field_never_reaches_the_client(serve):
    session = Session(serve, h.form("LOGON", attribute=h.HIDDEN) + h.ebcdic("QQQQQQQQ"))
    assert session.reply_to("ZZZZ\x0c\r").texts == ["ZZZZQQQQ"]
    session.line.send(UNLOCK + h.sba(10, 0) + h.ebcdic("DONE"))
    session.terminal.wait_for("DONE")
    assert b"Q" not in session.terminal.raw and b"Z" not in session.terminal.raw


def test_keys_typed_before_the_host_has_answered_arrive_in_order(serve):
    session = Session(serve, h.form("READY", width=300))
    words = [f"word{n:0295}" for n in range(20)]  # more than the type-ahead queue holds
    session.terminal.send("".join(word + "\r" for word in words))
    for word in words:
        assert h.parse_reply(session.line.receive()).texts == [word]
        session.line.send(h.form("NEXT", width=300))


def test_keys_typed_before_the_first_screen_wait_for_it(serve):
    host = h.Host3270()
    terminal = serve(host).socket()
    terminal.wait_for(lambda: host.calls)
    line = host.accept()
    terminal.send("early\r")
    line.send(h.form("LATE"))
    assert h.parse_reply(line.receive()).texts == ["early"]


def test_reset_frees_a_locked_keyboard_and_drops_the_keys_that_wait(serve):
    session = Session(serve)
    session.terminal.send("\rlost" + RESET + "kept\r")
    assert h.parse_reply(session.line.receive()).texts == []
    assert h.parse_reply(session.line.receive()).texts == ["kept"]


def test_attn_reaches_a_host_that_has_the_keyboard(serve):
    session = Session(serve)
    session.terminal.send("\r\x07kAttn\r")
    session.line.receive()
    assert session.line.receive_command() == bytes([h.IAC, h.BREAK])


def test_pf13_to_pf24_are_reachable_where_shift_f1_is_f11(serve):
    session = Session(serve, term="putty")
    assert session.reply_to(F11).aid == h.PF[11]
    for number in range(13, 25):
        assert session.reply_to(f"\x07kPF{number}\r").aid == h.PF[number]


def test_a_lone_esc_and_a_split_sequence_type_no_garbage(serve):
    session = Session(serve)
    session.terminal.send("a\x1b")
    session.terminal.wait_for(lambda: session.terminal.lines[2] == " a")
    time.sleep(1.1)  # the user's pause, which is all that tells an Esc from an Alt
    session.line.ask(h.RM)
    for piece in ("\x1b[", *"24;2~"):
        session.terminal.send(piece)
    assert h.parse_reply(session.line.receive()) == h.Reply(h.PF[24], ["a"])
    session.line.send(UNLOCK)
    assert session.reply_to("b\r").texts == ["ab"]


@pytest.mark.parametrize("codepage, text, data", [
    ("037", "[]", "babb"), ("1047", "[]", "adbd"), ("273", "äöüÄÖÜß", "c06ad04ae05aa1"),
    ("1140", "€", "9f"), ("dkoi", "Юа", "b877")])
def test_characters_are_those_of_the_hosts_code_page(serve, codepage, text, data):
    session = Session(serve, h.EW + h.RESTORE + bytes.fromhex(data) + h.IC, codepage=codepage)
    session.terminal.send(text + "\r")
    assert session.line.receive()[3:].hex() == data * 2
    session.terminal.wait_for(text * 2)


def test_a_character_that_the_code_page_lacks_rings_the_bell(serve):
    session = Session(serve)
    assert session.reply_to("aЖb\r").texts == ["ab"]
    session.terminal.wait_for(lambda: session.terminal.screen.bells == 1)


def test_a_paste_fills_fields_and_never_presses_enter(serve):
    session = Session(serve)
    reply = session.reply_to(pasted("one\r\n" + "2" * 20 + "\nthree\nfour\n") + F1)
    assert reply == h.Reply(h.PF[1], ["one", "2" * 20, "three"])


def test_a_broken_record_is_applied_up_to_the_fault_and_logged(serve):
    session = Session(serve)
    session.line.send(UNLOCK + h.ebcdic("GOOD") + h.sba(50, 0) + h.ebcdic("BAD"))
    session.gateway.wait_for_event("broken_record", "beyond the screen")
    session.terminal.wait_for("GOOD")
    assert "BAD" not in session.terminal.text
    assert session.reply_to("\r").aid == h.ENTER


def test_repeated_and_unknown_telnet_options_leave_the_session_alone(serve):
    session = Session(serve)
    before = len(session.line.commands)
    session.line.socket.sendall(bytes.fromhex("fffd18 fffd19 fffb19 fffd00 fffb00" * 3 + "fffd27"))
    session.line.ask(h.RM)
    assert session.line.commands[before:] == [bytes.fromhex("fffc27")]
    assert session.reply_to("on\r").texts == ["on"]


def test_text_from_a_host_that_is_no_3270_host_is_shown_without_its_controls(serve):
    host = h.Host3270(negotiate=False)
    terminal = serve(host).socket()
    terminal.wait_for(lambda: host.calls)
    host.accept().socket.sendall(b"All connections\x1b]2;x\x07\r\nbusy\r\n")
    terminal.wait_for("busy")
    assert terminal.lines[:2] == ["All connections]2;x", "busy"]


def test_a_host_that_asks_faster_than_it_reads_is_made_to_wait_and_loses_nothing(serve):
    session = Session(serve)
    count = 4000  # 8 MB of answers, which no socket buffer holds
    session.line.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    expected = session.line.ask(h.RB)
    sender = threading.Thread(target=session.line.send, args=[h.RB] * count)
    sender.start()
    session.gateway.socket().wait_for("READY")
    assert all(session.line.receive() == expected for _ in range(count))
    sender.join()


def test_a_host_is_reached_over_verified_tls(serve, authority):
    host = h.Host3270(h.form("SECURE"), identity=authority.localhost)
    terminal = serve(host, tls={"ca": authority.certificate}).socket()
    terminal.wait_for("SECURE")
    terminal.send("yes\r")
    assert h.parse_reply(host.accept().receive()).texts == ["yes"]


@pytest.mark.parametrize("fault", ["authority", "name"])
def test_a_host_with_a_wrong_certificate_is_not_spoken_to(serve, authority, other_authority, fault):
    wrong = {"authority": other_authority.localhost, "name": authority.server("elsewhere.test")}
    host = h.Host3270(h.form("SECURE"), identity=wrong[fault])
    terminal = serve(host, tls={"ca": authority.certificate}).socket()
    terminal.wait_for("could not be verified")
    assert "SECURE" not in terminal.text


def test_tmux_shows_a_full_screen_to_its_last_cell(own, start_gateway, tmp_path):
    def tmux(*arguments):
        command = ["tmux", "-u", "-f", "/dev/null", "-S", tmp_path / "tmux", *arguments]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout

    host = own(h.Host3270())
    gateway = start_gateway({"hosts": {"mvs": host.host()}})
    tmux("start-server", ";", "set", "-g", "status", "off", ";",
         "new-session", "-d", "-x80", "-y24", *clients.ssh_command(*gateway.address("ssh"), "mvs"))
    try:
        line = host.accept()
        for row in ("é" * 80, "a" + " " * 78 + "z", " " * 79 + "y", "b" * 79):
            line.send(h.EW + h.RESTORE + h.ebcdic(row.ljust(80) * 24))
            wait_until(lambda: tmux("capture-pane", "-p").splitlines() == [row] * 24, repr(row))
    finally:
        tmux("kill-server")


CYRILLIC, LATIN = "\x1b[1;7Q", "\x1b[1;7P"


@pytest.mark.parametrize("keymap", ["standard", "es7927"])
def test_cyrillic_lays_the_russian_letters_over_a_latin_keyboard(serve, keymap):
    session = Session(serve, h.form("READY", width=60), codepage="dkoi", keymap=keymap)
    session.terminal.send(CYRILLIC + "Ghbdtn? vbh/ `[]~#1 я" + pasted("qw"))
    session.wait_for_status("Cyrillic")
    session.terminal.send(LATIN + "er\x07kCyrillic\rqwerty")
    session.terminal.wait_for("Привет, мир. ёхъЁ№1 яqwerйцукен")
    session.terminal.send("\r")
    assert session.line.receive()[6:8].hex() == "dcaa"  # Пр in DKOI


def test_the_es7927_keymap_is_the_papers(serve):
    session = Session(serve, keymap="es7927")
    for keys, aid in [("\x1b[1;2P", h.PF[11]), ("\x1b[1;2Q", h.PF[12]), (F11, h.PF[11]),
                      ("\x1b[1;2R" + F1, h.PF[1]), ("\x07kPF15\r", h.PF[15]), ("\x1b[1;3Q", h.PA2)]:
        assert session.reply_to(keys).aid == aid
    assert session.reply_to("abcd\x1b[D\x1b[D\x1b[F\r").texts == ["ab"]


def test_under_es7927_a_lone_esc_detaches_a_logged_in_user_only(own, start_gateway):
    gateway = start_gateway({
        "listeners": [{"protocol": "telnet"},
                      {"protocol": "telnet", "auth": "none", "host": "mvs"}],
        "users": {"anna": {"password_hash": password_hash("pw")}},
        "hosts": {"mvs": own(h.Host3270(h.form("READY"))).host(keymap="es7927")}})
    visitor, anna = gateway.socket(1), gateway.socket(0)
    anna.log_in("anna", "pw")
    for terminal in (visitor, anna):
        terminal.wait_for("READY")
        terminal.send("kept\x1b")
        terminal.wait_for("kept")
    anna.wait_for("Detached.")
    visitor.send("on")
    visitor.wait_for("kepton")
    again = gateway.socket(0)
    again.log_in("anna", "pw")
    again.wait_for("kept")
