"""An account for many: each connection is a person of its own."""

import subprocess

import pytest

from support import clients
from support.gateway import password_hash
from support.host3270 import Host3270, form
from support.operator import reload, status
from support.system import TIMEOUT


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def key(make_ssh_key):
    return make_ssh_key()


@pytest.fixture
def start(start_gateway, mvs, key):
    def start(shared=True):
        rows = [{"device": "0700-0702"}, {"device": "0710", "name": "exhibit"}]
        guest = {"password_hash": password_hash("guest"), "ssh_keys": [key.public]}
        return start_gateway({"users": {"guest": {**guest, "shared": shared}},
                              "hosts": {"mvs": mvs.host(terminals=rows), "vm": mvs.host()}})

    return start


def log_in(gateway, claim):
    terminal = gateway.socket()
    terminal.log_in(claim, "guest")
    return terminal


def log_on(gateway, mvs, claim="guest+mvs"):
    terminal, line = log_in(gateway, claim), mvs.accept()
    line.send(form("PRIVATE"))
    terminal.wait_for("PRIVATE")
    return terminal, line


def set_shared(gateway, shared):
    reload(gateway, users={"guest": {**gateway.config["users"]["guest"], "shared": shared}})


def assert_out_of_reach(gateway, key):
    menu = log_in(gateway, "guest")
    menu.wait_for("mvs/exhibit")
    assert "take over" not in menu.text and "resume" not in menu.text
    for words in ["screen"], ["type", "x"], ["get", "A.B"], ["put", "A.B"]:
        result = subprocess.run(
            [*clients.ssh_command(*gateway.address("ssh"), "guest", key.path), *words],
            input="", capture_output=True, text=True, timeout=TIMEOUT)
        assert result.returncode == 1 and "no session" in result.stderr and not result.stdout


def test_the_next_visitor_does_not_land_in_a_dropped_session(start, mvs):
    gateway = start()
    first, line = log_on(gateway, mvs)
    first.close()
    line.wait_closed()
    log_in(gateway, "guest+mvs").wait_for("WELCOME")
    assert mvs.calls == 2 and not gateway.events("session_detached")


def test_one_visitor_cannot_list_take_over_or_command_anothers_session(start, mvs, key):
    gateway = start()
    log_on(gateway, mvs)
    log_on(gateway, mvs, "guest+mvs/exhibit")
    assert_out_of_reach(gateway, key)
    log_in(gateway, "guest+mvs/exhibit").wait_for("is busy")
    assert not gateway.events("session_resumed")


def test_a_reload_that_makes_a_user_shared_parts_those_who_are_there(start, mvs, key):
    gateway = start(shared=False)
    log_on(gateway, mvs, "guest+mvs/exhibit")
    dropped, line = log_on(gateway, mvs)
    dropped.close()
    gateway.wait_for_event("session_detached")
    set_shared(gateway, True)
    line.wait_closed()
    assert [each["state"] for each in status(gateway)["sessions"]] == ["attached"]
    assert_out_of_reach(gateway, key)


def test_a_visitors_session_does_not_pass_to_the_account_when_it_stops_being_shared(start, mvs,
                                                                                    key):
    gateway = start()
    visitor, line = log_on(gateway, mvs)
    set_shared(gateway, False)
    assert_out_of_reach(gateway, key)
    visitor.close()
    line.wait_closed()
