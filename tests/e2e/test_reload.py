"""The configuration changes under running sessions."""

import socket

import pytest

from support.gateway import password_hash
from support.host3270 import Host3270, form, parse_reply
from support.operator import operate, reload, status
from support.system import Port


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def user():
    return {"password_hash": password_hash("secret")}


@pytest.fixture
def gateway(start_gateway, mvs, user):
    return start_gateway({"users": {"anna": user, "boris": user}, "hosts": {
        "mvs": mvs.host(terminals=[{"device": "0700-0702"}]), "other": mvs.host()}})


def log_in(gateway, login, listener="telnet"):
    terminal = gateway.socket(listener)
    terminal.log_in(login, "secret")
    terminal.wait_for("WELCOME")
    return terminal


def assert_works(terminal, line):
    terminal.send("alive\r")
    assert parse_reply(line.receive()).texts == ["alive"]


def test_new_hosts_users_and_listeners_come_and_old_sessions_stay(gateway, mvs, own, user):
    anna, line = log_in(gateway, "anna+mvs"), mvs.accept()
    old_address, vm = gateway.address("telnet"), own(Host3270(greeting=form("WELCOME TO VM")))
    reload(gateway, listeners=[{"protocol": "telnet"}], users={"anna": user, "vera": user},
           hosts={"vm": vm.host(), "mvs": vm.host(terminals=[{"device": "0700-0701"}])})
    log_in(gateway, "vera+mvs")
    assert vm.accept().terminal_type.endswith("@0701")
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(old_address)
    assert [host["name"] for host in status(gateway)["hosts"]] == ["vm", "mvs"]
    assert_works(anna, line)


def test_a_new_certificate_serves_new_clients_and_old_ones_stay(start_gateway, mvs, authority,
                                                                other_authority, tmp_path):
    files = {"certificate": tmp_path / "server.crt", "key": tmp_path / "server.key"}

    def install(identity):
        for name, path in files.items():
            path.write_bytes(getattr(identity, name).read_bytes())

    install(authority.localhost)
    gateway = start_gateway({"hosts": {"mvs": mvs.host()},
                             "listeners": [{"protocol": "tls", "auth": "none", **files}]})
    first = gateway.tls_socket(ca=authority.certificate)
    first.wait_for("WELCOME")
    install(other_authority.localhost)
    reload(gateway)
    gateway.tls_socket(ca=other_authority.certificate).wait_for("WELCOME")
    assert_works(first, mvs.accept())


def test_a_broken_file_changes_nothing_and_says_why(gateway, mvs):
    anna, line = log_in(gateway, "anna+mvs"), mvs.accept()
    gateway.write_config({**gateway.config, "users": {"boris": {"pasword_hash": "x"}}})
    result = operate(gateway, "reload")
    assert result.returncode == 1 and 'did you mean "password_hash"' in result.stderr
    assert_works(anna, line)
    log_in(gateway, "anna+mvs")


def test_a_port_that_is_taken_changes_nothing(gateway, own):
    taken = own(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
    good = gateway.config
    gateway.write_config({**good, "users": {"boris": good["users"]["boris"]}, "listeners": [
        {"protocol": "telnet", "address": own(Port()).address},
        {"protocol": "ssh", "address": f"127.0.0.1:{taken}"}]})
    result = operate(gateway, "reload")
    assert result.returncode == 1 and f"cannot listen on 127.0.0.1:{taken}" in result.stderr
    gateway.config = good
    log_in(gateway, "anna+mvs")


@pytest.mark.parametrize("loss", ["user", "user's hosts", "listener's hosts", "row", "host"])
def test_a_user_who_lost_access_is_disconnected_and_others_are_not(gateway, mvs, user, loss):
    boris, boris_line = log_in(gateway, "boris+other"), mvs.accept()
    log_in(gateway, "anna+mvs").close()
    gateway.wait_for_event("session_detached")
    anna = log_in(gateway, "anna+mvs")
    log_in(gateway, "anna+mvs").close()
    gateway.wait_for_event("session_detached", count=2)
    limited = [{**listener, "host": "other"} for listener in gateway.config["listeners"]]
    reserved = mvs.host(terminals=[{"device": "0700-0702", "users": ["boris"]}])
    reload(gateway, **{
        "user": {"users": {"boris": user}},
        "user's hosts": {"users": {"boris": user, "anna": {**user, "hosts": ["other"]}}},
        "listener's hosts": {"listeners": limited},
        "row": {"hosts": {"mvs": reserved, "other": mvs.host()}},
        "host": {"hosts": {"other": mvs.host()}},
    }[loss])
    anna.wait_closed()
    assert "has been withdrawn." in anna.text
    left = [session["state"] for session in status(gateway)["sessions"]
            if session["user"] == "anna"]
    assert left == (["detached"] if loss == "listener's hosts" else [])
    assert_works(boris, boris_line)


def test_anonymous_visitors_go_when_their_listener_asks_for_a_login(start_gateway, mvs, user):
    gateway = start_gateway({"hosts": {"mvs": mvs.host()}})
    visitor = gateway.socket()
    visitor.wait_for("WELCOME")
    reload(gateway, users={"anna": user},
           listeners=[{**each, "auth": "required"} for each in gateway.config["listeners"]])
    visitor.wait_for("Your access has been withdrawn.")
