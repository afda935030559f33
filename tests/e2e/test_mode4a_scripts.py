"""Logon and logout on a `mode4a` host, and Break."""

import resource

import pytest

from support import cdc_gateway
from support.cdc import CARDS, DISPLAY, PRINTER, REJECT, CdcLine
from support.cdc_gateway import reconfigure, type_line
from support.lines import seat
from support.operator import operate, reload
from support.system import wait_until

ONE_SITE = [{"site": "70"}]
LOGOUT = {"until": "LOGGED OUT", "rules": [{"on": "COMMAND-", "type": "LOGOUT"},
                                           {"on": "..", "type": "BYE"}, {"key": "Break"}]}
LOGON = {"until": "COMMAND-", "rules": [{"on": "PASSWORD", "type": "SESAME"}, {"type": "LOGIN"}]}

start = cdc_gateway.start


def exchange(line, expected, answer):
    assert line.read() == expected + DISPLAY and line.write(answer)


def wait_polling(gateway, line, event):
    wait_until(lambda: line.poll().code == REJECT and gateway.events(event), event)


def test_a_logout_script_goes_by_the_hosts_prompts_and_the_rows_wins(start):
    gateway, line = start(logout="NEVER", terminals=[{"site": "70", "logout": LOGOUT}])
    user = seat(gateway)
    line.write(b"LOGGED OUT, AS SOMEBODY ELSE WAS")
    type_line(user, "EDITOR")
    user.close()
    exchange(line, b"EDITOR", b"..")
    gateway.wait_for_event("session_closed")
    gateway.socket().wait_for("is full")
    exchange(line, b"BYE", b"COMMAND- ")
    exchange(line, b"LOGOUT", b"LOGGED OUT")
    wait_polling(gateway, line, "logout_done")
    assert "cyber 70" in seat(gateway).text


def test_a_logout_that_fails_blocks_the_site_across_a_restart(start, tmp_path):
    state = {"state_dir": tmp_path / "state"}
    keys = {"terminals": ONE_SITE, "logout": {**LOGOUT, "seconds": 2}}
    gateway, line = start(state, **keys)
    seat(gateway).close()
    assert line.read() == b"%A" + DISPLAY
    wait_polling(gateway, line, "logout_failed")
    gateway.stop()
    gateway, line = start(state, **keys)
    gateway.socket().wait_for("blocked")
    assert "has not answered" in operate(gateway, "status").stdout
    operate(gateway, "unblock", "cyber")
    assert "cyber 70" in seat(gateway).text and line.poll().code == REJECT


@pytest.mark.parametrize("logout", ["LOGOUT", LOGOUT], ids=["list", "script"])
def test_the_logout_runs_at_sigterm(start, logout):
    gateway, line = start(logout=logout)
    seat(gateway)
    line.write(b"COMMAND- ")
    gateway.process.terminate()
    exchange(line, b"LOGOUT", b"LOGGED OUT")
    assert gateway.process.wait(30) == 0
    assert not list(gateway.folder.rglob("logouts/cyber"))


def test_a_script_types_nothing_while_blocked_and_starts_over_after_a_fall(start, board):
    gateway, line = start(logout=LOGOUT)
    user = seat(gateway)
    line.write(b"COMMAND- ")
    operate(gateway, "block", "cyber")
    user.close()
    gateway.wait_for_event("session_closed")
    assert line.poll().code == REJECT
    operate(gateway, "unblock", "cyber")
    assert line.read() == b"LOGOUT" + DISPLAY
    line.close()
    line = CdcLine(board.accept())
    assert line.poll().code == REJECT
    reconfigure(gateway, logout={"until": "X", "rules": [{"type": "NEW"}]})
    exchange(line, b"%A", b"LOGGED OUT")
    wait_polling(gateway, line, "logout_done")


def test_a_logon_is_hidden_and_comes_before_what_the_user_types(start):
    gateway, line = start(logon=LOGON)
    user = seat(gateway)
    type_line(user, "EARLY")
    exchange(line, b"LOGIN", b"ENTER PASSWORD")
    exchange(line, b"SESAME", b"WELCOME, SESAME\nCOMMAND- ")
    assert line.read() == b"EARLY" + DISPLAY
    user.wait_for("COMMAND-")
    shown = user.text + gateway.log + operate(gateway, "check").stdout
    assert "WELCOME" in shown and "SESAME" not in shown and "PASSWORD" not in shown


def test_after_a_failed_logon_only_the_logout_is_typed(start):
    gateway, line = start(logon={**LOGON, "seconds": 2})
    user = seat(gateway)
    type_line(user, "GUESS")
    assert line.read() == b"LOGIN" + DISPLAY
    user.wait_for("could not log on")
    assert line.read() == b"LOGOUT" + DISPLAY


@pytest.mark.parametrize("how", ["kick", "reload"])
def test_what_an_expelled_user_typed_ahead_is_dropped(start, board, how):
    gateway, line = start()
    type_line(seat(gateway), "PURGE")
    if how == "kick":
        assert operate(gateway, "kick", "1").returncode == 0
    else:
        reload(gateway, hosts={"other": {"type": "telegraph", "address": board.address}})
    assert line.read() == b"LOGOUT" + DISPLAY


def test_a_logout_that_a_full_disk_kept_from_being_noted_is_noted_later(start, tmp_path):
    state = {"state_dir": tmp_path / "state"}
    gateway, line = start(state, terminals=ONE_SITE)
    unlimited = resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (0, unlimited[1]))
    user = seat(gateway)
    note = tmp_path / "state/logouts/cyber"
    assert line.write(b"IN")
    user.wait_for("IN")
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, unlimited)
    wait_until(lambda: note.exists() and note.read_text() == "70\n", "the note")
    gateway.kill()
    gateway.stop = gateway.kill
    assert start(state, terminals=ONE_SITE)[1].read() == b"LOGOUT" + DISPLAY


@pytest.mark.parametrize("command", [b"\xff\xf3", b"\xff\xf4"], ids=["break", "interrupt"])
def test_break_drops_what_waits_and_aborts_even_a_listing(start, command):
    gateway, line = start()
    user = seat(gateway)
    assert line.write(b"ENDLESS", to=PRINTER)
    user.send("AHEAD\rHALF")
    user.wait_for("HALF")
    assert line.poll().data == CARDS
    user.socket.sendall(command)
    wait_until(lambda: line.poll().data == b"%A" + DISPLAY, "the abort")
    assert line.write(b"USER ABORT")
    type_line(user, "NEXT")
    assert line.read() == b"NEXT" + DISPLAY


def test_a_user_whose_site_is_not_polled_is_told(start):
    gateway, line = start()
    polled, forgotten = seat(gateway), seat(gateway)
    line.poll(0x70)
    forgotten.wait_for("does not poll site 71")
    assert "does not poll" not in polled.text
