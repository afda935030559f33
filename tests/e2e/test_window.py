"""The screen in a window that is light, small or full, the mouse, and a user's own keys."""

import json

import pytest

from support import host3270 as h
from support.gateway import password_hash, run_termgate
from support.lines import receive, seat

LOGO = h.EW + h.RESTORE + h.sf(h.PROTECTED) + h.ebcdic("LOGO") + h.sba(23, 0) + h.ebcdic("BOTTOM")
WIDE = (h.EWA + h.RESTORE + h.ebcdic("TOP LEFT") + h.sba(26, 120, 132) + h.ebcdic("FAR CORNER"))
UNLOCK = h.W + h.RESTORE
F1 = "\x1bOP"


@pytest.fixture
def sit(own, start_gateway):
    """sit(greeting, ...) gives a terminal that shows it, and the host's line."""
    def start(greeting=h.form("READY", fields=3), user=None, window=(80, 24), term="xterm",
              **settings):
        host = own(h.Host3270(greeting))
        users = {"anna": {"password_hash": password_hash("secret"), **user}} if user else {}
        gateway = start_gateway({"hosts": {"mvs": host.host(**settings)}, "users": users})
        terminal = gateway.socket(columns=window[0], rows=window[1], term=term)
        if user:
            terminal.log_in("anna", "secret")
        terminal.wait_for(lambda: terminal.screen.alternate and terminal.text.strip())
        return terminal, own(host).accept()

    return start


@pytest.mark.parametrize("key, aid", [("\r", h.ENTER), ("\x03", h.CLEAR), ("\x1bOR", h.PF[3])])
def test_typing_on_a_protected_screen_names_the_state_and_a_way_on(sit, key, aid):
    terminal, line = sit(LOGO)
    terminal.send("a")
    terminal.wait_for(lambda: "X Protected" in terminal.lines[23])
    assert "Ctrl+G" in terminal.lines[23]
    terminal.send(key)
    assert line.receive()[0] == aid
    line.send(LOGO)
    terminal.wait_for(lambda: terminal.lines[23] == "BOTTOM")


def test_keys_that_wait_for_the_host_show_the_state_for_a_moment(sit):
    terminal, _ = sit(LOGO)
    terminal.send("\rmore")
    terminal.wait_for(lambda: "X Wait" in terminal.lines[23])
    terminal.wait_for(lambda: terminal.lines[23] == "BOTTOM")


@pytest.mark.parametrize("term, cells",
                         [("xterm", [(0, 1)]), ("screen", [(0, 1), (9, 79), (23, 79)])])
def test_a_screen_has_its_own_dark_ground_until_it_is_left(sit, term, cells):
    terminal, line = sit(h.EW + h.RESTORE + h.sfe({h.FOREGROUND: 0xF6}) + h.ebcdic("YELLOW"),
                         window=(80, 30), term=term)
    terminal.wait_for(lambda: all(terminal.screen.cell(*cell).bg == "black" for cell in cells))
    line.close()
    terminal.wait_closed()
    assert terminal.lines[0] == " YELLOW" and terminal.screen.cursor.attrs.bg == "default"
    assert {(cell.fg, cell.bg) for row in terminal.screen.buffer.values()
            for cell in row.values()} == {("default", "default")}


def test_a_small_window_follows_the_cursor_and_says_that_there_is_more(sit):
    terminal, line = sit(WIDE, window=(100, 20), model=5)
    terminal.wait_for(lambda: "TOP LEFT" in terminal.text and "More below, right" in terminal.text)
    terminal.send("\x1b[D")
    terminal.wait_for(lambda: "FAR CORNER" in terminal.lines[18] and terminal.cursor == (18, 99))
    assert "More above, left" in terminal.lines[19]
    terminal.send("\x1b[<0;1;1M\r")
    assert line.receive()[1:3] == bytes([0xD1, 0x40])  # row 8, column 32
    terminal.resize(132, 28)
    terminal.wait_for(lambda: "TOP LEFT" in terminal.text and "FAR CORNER" in terminal.text)
    assert "More" not in terminal.text


@pytest.mark.parametrize("window", [(1, 1), (2, 40), (200, 1), (7, 3)])
def test_no_window_is_too_small_to_leave(own, start_gateway, window):
    host = own(h.Host3270(h.form("READY")))
    gateway = start_gateway({"banner": "Hello", "hosts": {"a": host.host(), "b": host.host()}})
    terminal = gateway.socket(columns=window[0], rows=window[1])
    terminal.send("\rw\r\ra\r")
    terminal.wait_for(lambda: host.calls)
    terminal.send("\r")
    terminal.wait_for(lambda: terminal.title)
    for page in "hsc":
        drawn = len(terminal.raw)
        terminal.send("\x07" + page)
        terminal.wait_for(lambda: len(terminal.raw) > drawn)
    terminal.send("\x07q")
    terminal.wait_closed()


def test_the_mouse_is_on_by_the_host_s_wish_and_switched_in_the_menu(sit):
    terminal, _ = sit(mouse=True)
    assert terminal.screen.has_private_mode(1000)
    terminal.send("\x1b[<0;5;4M")
    terminal.wait_for(lambda: terminal.cursor == (3, 4))
    terminal.send("\x1b[M !%")
    terminal.wait_for(lambda: terminal.cursor == (4, 0))
    for on in False, True:
        terminal.send("\x07m")
        terminal.wait_for(lambda: terminal.screen.has_private_mode(1000) == on)
    terminal.send("\x07q")
    terminal.wait_closed()
    assert not terminal.screen.has_private_mode(1000) and not terminal.screen.has_private_mode(1006)


def test_the_user_s_keys_win_over_the_host_s_and_the_help_shows_them(sit):
    terminal, line = sit(
        keys={"Ctrl+J": "NewLine", "Enter": "NewLine", "RightCtrl": "Enter", "F1": "PF9"},
        user={"keys": {"f1": {"text": "LOGON"}, "Alt+x": {"text": "go\n"}, "F2": "Break"}})
    terminal.wait_for(lambda: b"\033=" in terminal.raw)  # or the keypad's Enter would be a CR
    terminal.send(F1 + "\nb\rc\x1b[57448u")
    assert h.parse_reply(line.receive()).texts == ["LOGON", "b", "c"]
    for keys, aid in ("\x1bx", h.ENTER), ("\x1bOQ", h.PF[2]), ("\x1bOM", h.ENTER):
        line.ask(UNLOCK, h.RM)
        terminal.send(keys)
        assert line.receive()[0] == aid
    terminal.resize(80, 40)
    terminal.send("\x07h")
    terminal.wait_for("F1 types LOGON")
    words = " ".join(terminal.text.split())
    assert "NewLine Ctrl+J, Enter" in words and "Enter RightCtrl" in words
    assert "KeypadEnter is Enter" in words and "PF1 F1" not in words and "PF9 F9" in words


@pytest.mark.parametrize("keys, texts", [("a\x0eb\r", ["a", "b"]), ("a\x1b[13;2ub\r", ["a", "b"]),
                                         ("a\x15b\r", ["b"])])
def test_new_line_and_erase_input_have_keys(sit, keys, texts):
    terminal, line = sit()
    terminal.send(keys)
    assert h.parse_reply(line.receive()).texts == texts


def test_attn_has_a_key(sit):
    terminal, line = sit()
    terminal.send("\x01")
    assert line.skip_to_command() == bytes([h.IAC, h.BREAK])


def test_own_keys_work_on_a_line_and_leave_the_other_bytes_alone(start_gateway, board):
    user = seat(start_gateway({"hosts": {"unix": {
        "type": "telegraph", "address": board.address,
        "keys": {"F1": {"text": "ls\n"}, "F2": "Break", "Enter": "NewLine"}}}}))
    host = board.accept()
    user.send("a\x1b[A" + F1 + "\r\x1b")
    assert receive(host, 9) == b"a\x1b[Als\r\r\x1b"
    user.send("\x1bOQ")
    assert receive(host, 2) == bytes([h.IAC, h.BREAK])


@pytest.mark.parametrize("keys, complaint", [
    ({"Entr": "Enter"}, 'did you mean "Enter"'), ({"F1": "NewLin"}, "NewLine"),
    ({"Ctrl+G": "Enter"}, "opens the gateway's menu"), ({"F25": "Enter"}, "no terminal sends"),
    ({"Ctrl+1": "PA1"}, "no terminal sends"), ({"Hyper+X": "PA1"}, "no terminal sends"),
    ({"Tab": "PF1", "Ctrl+I": "PF2"}, "the same key as Tab"), ({"F1": {"txt": "x"}}, "txt"),
    ({"F1": {"text": "\x1b[A"}}, "no controls"), ({"F1": {"text": ""}}, "1 to 256"),
    ({"F1": 3}, "a key of the host's"), (["F1"], "object")])
def test_check_refuses_keys_that_it_does_not_know(tmp_path, keys, complaint):
    file = tmp_path / "termgate.json"
    file.write_text(json.dumps({
        "listeners": [{"protocol": "telnet", "address": "127.0.0.1:2323", "auth": "none"}],
        "hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:3270", "keys": keys}}}))
    result = run_termgate("check", "-c", file)
    assert result.returncode != 0 and complaint in result.stderr, result.stderr
