"""Nobody inherits a line's login: the rest after a hang-up, and logon and logout scripts."""

import time

import pytest

from support.clients import IAC
from support.emulators import Simh
from support.lines import expect, is_quiet, seat
from support.multiplexed import (ATTENTION, DONE, INPUT, INPUT_EBCDIC, NO_TERMINAL, OUTPUT, START,
                                 Answer, Link)
from support.operator import operate, reload, status, trace
from support.system import wait_until

LOGOUT = {"until": "login: ", "rules": [{"on": "$ ", "type": "exit"}, {"key": "Break"}]}
LOGON = {"until": "$ ", "rules": [{"on": "login: ", "type": "museum"},
                                  {"on": "Password:", "type": "Open Sesame"}]}
BREAK = bytes([IAC, 243])


@pytest.fixture
def config(board, tmp_path):
    return lambda **keys: {"state_dir": tmp_path / "state", "hosts": {"pdp": {
        "type": "telegraph", "address": board.address, "terminals": [{"line": 0}], **keys}}}


@pytest.fixture
def start(start_gateway, config):
    return lambda **keys: start_gateway(config(**keys))


def at_prompt(gateway, board, prompt=b"$ "):
    user, host = seat(gateway), board.accept()
    host.sendall(prompt)
    user.wait_for(lambda: user.raw.endswith(prompt))
    return user, host


def crash(gateway, state):
    owed = state / "logouts/pdp"
    wait_until(lambda: owed.exists() and owed.read_text(), "the logout to be noted")
    gateway.kill()
    gateway.stop = lambda: None


@pytest.mark.parametrize("who", ["user", "host"])
def test_an_address_rests_after_a_hang_up_for_every_host_that_has_it(start_gateway, board, who):
    host = {"type": "telegraph", "address": board.address, "rest_seconds": 1}
    gateway = start_gateway({"hosts": {
        "one": host, "two": {**host, "address": board.address.replace("127.0.0.1", "localhost")}}})
    root, line, visitor = gateway.ssh("one"), board.accept(), gateway.socket()
    line.sendall(b"# ")
    root.wait_for("# ")
    visitor.wait_for("two")
    before = time.monotonic()
    (root if who == "user" else line).close()
    gateway.wait_for_event("session_closed")
    visitor.send("two\r")
    board.accept()
    assert time.monotonic() - before > 0.95
    visitor.wait_for("Please wait 1 second")


def test_a_restart_starts_a_rest_which_an_owed_script_waits_for(start, board, tmp_path):
    keys = {"logout": {**LOGOUT, "seconds": 2}, "rest_seconds": 2}
    gateway = start(**keys)
    at_prompt(gateway, board)
    crash(gateway, tmp_path / "state")
    before = time.monotonic()
    gateway, host = start(**keys), board.accept()
    assert time.monotonic() - before > 1.95
    host.sendall(b"login: ")
    gateway.wait_for_event("logout_done")


def test_simh_does_not_give_out_a_line_whose_logout_has_failed(start, start_server):
    gateway = start(address=start_server(Simh).address, terminals=[{"line": "0-7"}],
                    rest_seconds=0, logout={"until": "BYE", "seconds": 1, "rules": [{"type": "x"}]})
    root = gateway.socket()
    root.wait_for("device, line 0")
    root.close()
    gateway.wait_for_event("logout_failed")
    gateway.socket().wait_for("device, line 1")
    operate(gateway, "unblock", "pdp")
    assert "0 free" in operate(gateway, "status").stdout


def test_a_line_is_not_hung_up_while_the_host_has_yet_to_take_another_call(start, board):
    gateway = start(terminals=[{"line": "0-1"}])
    root, line = at_prompt(gateway, board)
    seat(gateway)
    second = board.accept()
    root.close()
    gateway.wait_for_event("session_closed")
    assert is_quiet(line)
    second.sendall(b"login: ")
    assert line.recv(1) == b""


def test_a_rows_script_wins_and_the_terminal_is_busy_until_it_is_done(start, board):
    gateway = start(logout="bye", terminals=[{"line": 0, "logout": LOGOUT}])
    user, host = at_prompt(gateway, board, b"Last login: Monday\r\n--More--")
    user.close()
    expect(host, BREAK)
    gateway.socket().wait_for("all its lines are busy")
    host.sendall(b"\r\n$ ")
    expect(host, b"exit\r")
    host.sendall(b"exit\r\nlogin: ")
    assert host.recv(1) == b""
    seat(gateway)


def test_a_script_that_fails_blocks_the_line_until_unblock_across_a_restart(start, board):
    keys = {"logout": {**LOGOUT, "seconds": 1}, "rest_seconds": 0}
    gateway = start(**keys)
    user, host = at_prompt(gateway, board)
    user.close()
    gateway.wait_for_event("logout_failed")
    gateway.stop()
    gateway = start(**keys)
    gateway.socket().wait_for("has blocked")
    assert "has not answered" in str(status(gateway)) and is_quiet(board, 0)
    operate(gateway, "unblock", "pdp")
    at_prompt(gateway, board, b"login: ")


@pytest.mark.parametrize("end", ["stop", "withdraw", "crash", "hang up"])
def test_a_script_runs_however_the_session_ends(start, board, tmp_path, end):
    gateway = start(logout=LOGOUT, rest_seconds=0)
    user, host = at_prompt(gateway, board)
    if end == "stop":
        gateway.process.terminate()
    elif end == "withdraw":
        reload(gateway, hosts={"other": gateway.config["hosts"]["pdp"]})
    elif end == "crash":
        crash(gateway, tmp_path / "state")
        gateway = start(logout=LOGOUT, rest_seconds=0)
    else:
        host.close()
    if end in ("crash", "hang up"):
        host = board.accept()
        host.sendall(b"$ ")
    expect(host, b"exit\r")
    host.sendall(b"login: ")
    gateway.wait_for_event("logout_done")
    gateway.stop()
    assert not (tmp_path / "state/logouts/pdp").exists() or \
        not (tmp_path / "state/logouts/pdp").read_text()


def test_lines_that_a_crash_left_owed_are_typed_at_the_next_start(start, board, tmp_path):
    gateway = start(logout="bye")
    at_prompt(gateway, board)
    crash(gateway, tmp_path / "state")
    start(logout="bye", rest_seconds=0)
    expect(board.accept(), b"bye\r")


@pytest.mark.parametrize("logout", ["exit", LOGOUT], ids=["list", "script"])
def test_a_logout_waits_while_the_terminal_is_blocked(start, board, logout):
    gateway = start(logout=logout)
    user, host = at_prompt(gateway, board)
    operate(gateway, "block", "pdp")
    user.close()
    gateway.wait_for_event("session_closed")
    assert is_quiet(host, 0.8)
    operate(gateway, "unblock", "pdp")
    expect(host, b"exit\r")
    host.sendall(b"login: ")
    gateway.wait_for_event("logout_done")


def test_what_a_logon_types_is_seen_nowhere_and_early_keys_wait(start, board, own, tmp_path):
    gateway = start(logon=LOGON, record=True)
    tracer = own(trace(gateway, "pdp"))
    user, host = seat(gateway), board.accept()
    user.send("ls\r")
    host.sendall(b"login: ")
    expect(host, b"museum\r")
    host.sendall(b"museum\r\nPassword:")
    expect(host, b"Open Sesame\r")
    host.sendall(b"Open Sesame\r\nWelcome\r\n$ ")
    expect(host, b"ls\r")
    user.wait_for(lambda: user.raw == b"\r\nWelcome\r\n$ ")
    tracer.wait_for("input, count 3")
    gateway.stop()
    [recording] = [file.read_text() for file in (tmp_path / "state").rglob("*.cast")]
    assert "Welcome" in recording and "count 12" not in tracer.text
    assert not any(word in recording + gateway.log for word in ("museum", "Sesame"))


def test_a_logon_that_fails_shows_nothing_and_is_logged_out(start, board):
    gateway = start(logon={**LOGON, "seconds": 1}, logout="bye")
    user, host = seat(gateway), board.accept()
    host.sendall(b"SYSTEM DOWN")
    user.wait_closed()
    assert "could not log on to pdp" in user.text and b"SYSTEM" not in user.raw
    expect(host, b"bye\r")


def test_scripts_stand_in_for_the_user_on_a_multiplexed_line(start, board):
    logout = {"until": "login: ", "rules": [{"on": "$ ", "type": "exit"}, {"key": "Abort"}]}
    gateway = start(transport="multiplexed", logon=LOGON, logout=logout)
    link = Link(board.accept())
    link.send(START, 0)
    user = seat(gateway)
    assert link.answer() == Answer(START, 0)
    assert link.ask(OUTPUT, 0, b"login: ") == Answer(OUTPUT, 0, DONE, 7)
    assert link.ask(INPUT_EBCDIC, 0, 80).result == "museum".encode("cp037")
    link.ask(OUTPUT, 0, b"Welcome $ ")
    user.wait_for(lambda: user.raw == b"Welcome $ ")
    user.send("run\r")
    assert link.ask(INPUT, 0, 80).result == b"run"
    link.ask(OUTPUT, 0, b"running")
    user.close()
    assert link.answer() == Answer(ATTENTION, 0, ord("A"))
    link.ask(OUTPUT, 0, b"$ ")
    assert link.ask(INPUT, 0, 80).result == b"exit"
    link.ask(OUTPUT, 0, b"login: ")
    assert link.ask(INPUT, 0, 80).status == NO_TERMINAL
    gateway.wait_for_event("logout_done")
