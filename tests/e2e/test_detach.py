"""A logged-in user's session outlives its connection."""

import signal

import pytest

from support.gateway import password_hash
from support.host3270 import Host3270, form, parse_reply
from support.operator import operate, reload, status

CTRL_G = "\x07"


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def gateway(start_gateway, mvs):
    user = {"password_hash": password_hash("secret")}
    return start_gateway({"users": {"anna": user, "boris": user}, "hosts": {"mvs": mvs.host(
        terminals=[{"device": "0700", "name": "console"}, {"device": "0701-0703"}])}})


def log_in(gateway, login, wanted="WELCOME"):
    terminal = gateway.socket()
    terminal.log_in(login, "secret")
    terminal.wait_for(wanted)
    return terminal


def test_a_cut_connection_resumes_across_a_broken_reload_and_a_good_one(gateway, mvs):
    ssh = gateway.ssh("anna", password="secret")
    ssh.wait_for("WELCOME")
    line = mvs.accept()
    line.send(form("ANNA AT WORK"))
    ssh.wait_for("ANNA AT WORK")
    ssh.send("half")
    ssh.wait_for("half")
    ssh.close()
    gateway.wait_for_event("session_detached")

    gateway.config_file.write_text('{"hosts": ')
    gateway.process.send_signal(signal.SIGHUP)
    gateway.wait_for_event("reload_failed", "the file ends too early")
    reload(gateway, hosts={"mvs": {**gateway.config["hosts"]["mvs"], "description": "New"}})

    boris = log_in(gateway, "boris+mvs")
    assert mvs.accept().terminal_type.endswith("@0702") and "ANNA" not in boris.text
    again = gateway.tls()
    again.log_in("anna", "secret")
    again.wait_for("ANNA AT WORK")
    again.send(" done\r")
    assert parse_reply(line.receive()).texts == ["half done"] and mvs.calls == 2


def test_the_host_goes_on_while_the_user_is_detached(gateway, mvs):
    terminal = log_in(gateway, "anna")
    terminal.send(CTRL_G + "d")
    terminal.wait_closed()
    assert "Detached. Log in to mvs within 300 seconds to resume." in terminal.lines
    mvs.accept().send(form("JOB ENDED"))
    log_in(gateway, "anna", "JOB ENDED")


def test_a_session_that_nobody_resumes_ends(gateway, mvs):
    reload(gateway, limits={"linger_seconds": 1})
    log_in(gateway, "anna").close()
    mvs.accept().wait_closed()
    gateway.wait_for_event("session_closed", "nobody came back")


def test_quitting_and_anonymous_sessions_do_not_linger(gateway, start_gateway, mvs):
    log_in(gateway, "anna").send(CTRL_G + "q")
    mvs.accept().wait_closed()
    anonymous = start_gateway({"hosts": {"mvs": mvs.host()}}).socket()
    anonymous.wait_for("WELCOME")
    anonymous.close()
    mvs.accept().wait_closed()


def test_a_second_login_starts_another_session_and_may_take_the_first_over(gateway, mvs):
    first = log_in(gateway, "anna")
    mvs.accept().send(form("THE FIRST"))
    boris = log_in(gateway, "boris")
    boris.send(CTRL_G)
    boris.wait_for("Quit")
    assert "Take over" not in boris.text
    mvs.accept()

    second = log_in(gateway, "anna")
    second.send(CTRL_G)
    second.wait_for("Take over")
    second.send("t")
    second.wait_for("THE FIRST")
    first.wait_for("This session was taken over by another login.")
    mvs.accept().wait_closed()


def test_the_oldest_session_is_taken_over_though_it_was_resumed_last(gateway, mvs):
    first = log_in(gateway, "anna")
    mvs.accept().send(form("THE FIRST"))
    first.wait_for("THE FIRST")
    log_in(gateway, "anna+mvs")
    first.close()
    gateway.wait_for_event("session_detached")
    log_in(gateway, "anna+mvs", "THE FIRST")

    third = log_in(gateway, "anna+mvs")
    third.send(CTRL_G)
    third.wait_for("Take over")
    third.send("t")
    third.wait_for("THE FIRST")


def test_a_take_over_that_comes_too_late_does_not_end_the_session_at_hand(gateway):
    first, second = log_in(gateway, "anna"), log_in(gateway, "anna")
    second.send(CTRL_G + "\x1b[A" * 3)
    second.wait_for(lambda: "Take over" in second.lines[second.cursor[0]])
    first.send(CTRL_G + "q")
    first.wait_closed()
    second.send("\r")
    second.wait_for(lambda: "Take over" not in second.text)
    second.send("r")
    second.wait_for("WELCOME")


def test_the_host_menu_offers_to_take_a_session_over(gateway, mvs):
    log_in(gateway, "anna")
    mvs.accept().send(form("THE FIRST"))
    second = log_in(gateway, "anna")
    second.send(CTRL_G + "b")
    second.wait_for("take over")
    second.send("3\r")
    second.wait_for("THE FIRST")


def test_a_named_terminal_is_taken_over_at_once_but_only_by_its_user(gateway, mvs):
    first = log_in(gateway, "anna+mvs/console")
    log_in(gateway, "boris+mvs/console", "mvs/console is busy")
    log_in(gateway, "anna+mvs/console")
    first.wait_closed()
    assert mvs.calls == 1


def test_a_detached_session_can_be_kicked(gateway, mvs):
    log_in(gateway, "anna").close()
    gateway.wait_for_event("session_detached")
    [session] = status(gateway)["sessions"]
    assert (session["user"], session["state"]) == ("anna", "detached")
    assert operate(gateway, "kick", str(session["id"])).returncode == 0
    mvs.accept().wait_closed()
