"""Menus, the terminal table, limits, and what a user is told when a host fails."""

import socket
import time

import pytest

from support.clients import IAC, SB, TTYPE
from support.gateway import password_hash
from support.host3270 import Host3270, PA2, form, parse_reply

DOWN, UP, CTRL_G = "\x1b[B", "\x1b[A", "\x07"
MENU = "Choose a host"


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME TO MVS")))


@pytest.fixture
def vm(own):
    return own(Host3270(greeting=form("WELCOME TO VM")))


@pytest.fixture
def single(start_gateway, mvs):
    return start_gateway({"hosts": {"mvs": mvs.host()}})


@pytest.fixture
def double(start_gateway, mvs, vm):
    return start_gateway({"hosts": {
        "mvs": mvs.host(description="MVS 3.8j", terminals=[{"device": "0700-0701"}]),
        "vm": vm.host(description="Виртуальная машина")}})


def at_menu(gateway):
    terminal = gateway.socket()
    terminal.wait_for("Ctrl+C leaves")
    return terminal


def assert_as_found(terminal):
    screen = terminal.screen
    assert not screen.alternate and not screen.has_private_mode(2004) and not screen.cursor.hidden
    assert screen.cursor.attrs == screen.default_char and terminal.title == ""


def test_the_menu_shows_description_state_and_free_terminals(double):
    double.ssh("mvs").wait_for("WELCOME TO MVS")
    lines = [line.split() for line in at_menu(double).lines]
    assert ["1", "mvs", "MVS", "3.8j", "up", "1", "free"] in lines
    assert ["2", "vm", "Виртуальная", "машина", "ready", "open"] in lines


@pytest.mark.parametrize("keys", [DOWN + "\r", UP + "\r", "2\r", "VM\r", "\x1b[<0;9;5M"])
def test_an_arrow_a_number_a_name_or_a_click_picks_a_host(double, mvs, keys):
    terminal = at_menu(double)
    terminal.send(keys)
    terminal.wait_for("WELCOME TO VM")
    assert mvs.calls == 0


def test_without_login_the_ssh_name_is_a_host_or_leads_to_the_menu(double):
    double.ssh("vm").wait_for("WELCOME TO VM")
    double.ssh("root").wait_for(MENU)


def test_logging_off_keeps_the_last_screen_until_a_key_leads_to_the_menu(double, vm):
    terminal = at_menu(double)
    terminal.send("vm\r")
    line = vm.accept()
    line.send(form("LOGOFF AT 12:00"))
    line.close()
    terminal.wait_for("vm has hung up. Press a key for the menu.")
    assert "LOGOFF AT 12:00" in terminal.lines[0]
    terminal.send(" ")
    terminal.wait_for(MENU)


def test_without_a_menu_the_last_screen_outlasts_the_connection(single, mvs):
    ssh = single.ssh(rows=30)
    ssh.wait_for("WELCOME TO MVS")
    line = mvs.accept()
    line.send(form("LOGOFF AT 12:00"))
    line.close()
    assert ssh.wait_exit() == 0
    assert (ssh.lines[0], ssh.lines[24]) == (" LOGOFF AT 12:00", "mvs has hung up.")
    assert_as_found(ssh)


def test_a_host_that_is_down_gets_one_sentence(start_gateway, closed_port, vm):
    gateway = start_gateway({"hosts": {
        "mvs": {"type": "tn3270", "address": closed_port.address}, "vm": vm.host()}})
    ssh = gateway.ssh("mvs")
    assert ssh.wait_exit() == 1 and ssh.lines[0] == "mvs is down: it does not answer."
    terminal = at_menu(gateway)
    assert terminal.lines[3].split() == ["1", "mvs", "down", "open"]
    terminal.send("1\r")
    terminal.wait_for("mvs is down: it does not answer.")
    assert MENU in terminal.text


def test_a_silent_host_gets_a_notice_and_a_way_out(start_gateway, own):
    host = own(Host3270(negotiate=False))
    ssh = start_gateway({"hosts": {"mvs": host.host()}}).ssh()
    ssh.wait_for("mvs has not answered yet. Ctrl+G opens the menu.")
    ssh.send(CTRL_G)
    ssh.wait_for("Quit")
    ssh.send("q")
    assert ssh.wait_exit() == 0
    host.accept().wait_closed()


def test_the_pool_gives_the_lowest_free_terminal_and_says_when_it_is_full(start_gateway, mvs):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(terminals=[
        {"device": "070A"}, {"device": "0700", "name": "console"}, {"device": "0701"}])}})

    def arrive(user="mvs"):
        terminal = gateway.ssh(user)
        terminal.wait_for("WELCOME")
        line = mvs.accept()
        return terminal, line, line.terminal_type.partition("@")[2]

    first, line, device = arrive()
    assert (device, arrive()[2]) == ("0701", "070A")
    gateway.ssh("mvs").wait_for("mvs is full: all its lines are busy.")
    first.close()
    line.wait_closed()
    assert (arrive()[2], arrive("mvs/console")[2]) == ("0701", "0700")
    gateway.ssh("mvs/console").wait_for("mvs/console is busy")


def test_a_reserved_row_is_only_for_its_users(start_gateway, mvs):
    user = {"password_hash": password_hash("secret")}
    gateway = start_gateway({"users": {"anna": user, "boris": user}, "hosts": {"mvs": mvs.host(
        terminals=[{"device": "0700", "name": "console", "users": ["anna"]},
                   {"device": "0701", "users": ["anna"]}, {"device": "0702"}])}})
    for login, device in ("boris+mvs/console", None), ("boris", "0702"), ("anna", "0701"):
        terminal = gateway.socket()
        terminal.log_in(login, "secret")
        terminal.wait_for("WELCOME" if device else "is refused")
        assert not device or mvs.accept().terminal_type.endswith(device)
    assert mvs.calls == 2


def test_ctrl_g_shows_help_sends_a_key_and_gives_the_screen_back(single, mvs):
    terminal = single.socket()
    terminal.wait_for("WELCOME TO MVS")
    terminal.send("abc" + CTRL_G)
    terminal.wait_for("Send a special key")
    assert "WELCOME" not in terminal.text and "Detach" not in terminal.text
    terminal.send("h")
    terminal.wait_for("PF13")
    terminal.send("nothing\r")
    terminal.wait_for("No key is called nothing.")
    terminal.send("\x1b")
    terminal.wait_for(lambda: terminal.lines[2] == " abc" and terminal.cursor == (2, 4))
    terminal.send(CTRL_G + "kpa2\r")
    assert parse_reply(mvs.accept().receive()).aid == PA2


def test_ctrl_g_leads_back_to_the_hosts_and_hangs_up_on_this_one(double, mvs):
    ssh = double.ssh("mvs")
    ssh.wait_for("WELCOME TO MVS")
    ssh.send(CTRL_G + "b")
    ssh.wait_for(MENU)
    mvs.accept().wait_closed()
    ssh.send("\x03")
    assert ssh.wait_exit() == 0
    assert_as_found(ssh)


def test_an_escape_that_times_out_as_its_user_is_dismissed_does_no_harm(single):
    """A race, so many users press Esc a moment apart, and the gateway stops amid their timers."""
    terminals = [single.socket() for _ in range(100)]
    for terminal in terminals:
        terminal.send(CTRL_G)
    for terminal in terminals:
        terminal.wait_for("Quit")
    for terminal in terminals:
        terminal.send("\x1b")
        time.sleep(0.0003)
    terminals[25].wait_for(lambda: "Quit" not in terminals[25].text)
    single.stop()


def test_ctrl_g_is_a_way_out_even_behind_more_keys_than_the_host_takes(single, mvs):
    terminal = single.socket()
    terminal.wait_for("WELCOME TO MVS")
    terminal.send("\r" + "x" * 9000)

    def gets_out():
        terminal.send(CTRL_G)
        return b"Back to hosts" in terminal.raw

    terminal.wait_for(gets_out)


@pytest.mark.parametrize("client", ["ssh", "telnet"])
def test_a_resized_window_gains_the_status_row(single, client):
    terminal = getattr(single, client)()
    terminal.wait_for("WELCOME TO MVS")
    terminal.resize(100, 30)
    terminal.wait_for(lambda: "mvs" in terminal.lines[24] and "WELCOME" in terminal.lines[0])


def test_a_client_that_never_negotiates_is_served_as_80x24(single):
    terminal = single.socket(negotiate=False)
    terminal.wait_for("WELCOME TO MVS")
    assert len(terminal.commands) <= 2


def test_a_type_that_is_neither_ansi_nor_3270_is_asked_for_the_next(single):
    terminal = single.socket(term=["IBM-3477-FC", "IBM-5251-11", "VT220", "DUMB"])
    terminal.wait_for("WELCOME TO MVS")
    assert sum(command.startswith(bytes([IAC, SB, TTYPE])) for command in terminal.commands) == 3


def test_the_sessions_limit_refuses_one_more_until_one_leaves(start_gateway, mvs):
    gateway = start_gateway({"hosts": {"mvs": mvs.host()}, "limits": {"sessions": 1}})
    first = gateway.socket()
    first.wait_for("WELCOME")
    gateway.socket().wait_for("The gateway is full.")
    first.close()
    gateway.wait_for_event("session_closed")
    gateway.socket().wait_for("WELCOME")


def test_an_idle_user_is_told_and_disconnected(start_gateway, mvs):
    ssh = start_gateway({"hosts": {"mvs": mvs.host()}, "limits": {"idle_seconds": 1}}).ssh()
    ssh.wait_closed()
    assert "Disconnected after 1 idle second." in ssh.lines
    assert_as_found(ssh)
    mvs.accept().wait_closed()


def test_sigterm_tells_users_and_restores_their_terminals(single):
    terminals = [single.ssh(), single.telnet(), single.tls()]
    for terminal in terminals:
        terminal.wait_for("WELCOME TO MVS")
    single.stop()
    for terminal in terminals:
        terminal.wait_closed()
        assert "The gateway is shutting down." in terminal.lines
        assert_as_found(terminal)


def test_listeners_serve_ipv6(start_gateway, mvs):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    gateway = start_gateway({"hosts": {"mvs": mvs.host()}, "listeners": [
        {"protocol": name, "address": "::1", "auth": "none"} for name in ("ssh", "telnet", "tls")]})
    for terminal in gateway.ssh(), gateway.telnet(), gateway.tls():
        terminal.wait_for("WELCOME TO MVS")
    gateway.wait_for_event("connected", "address=::1 ", count=3)


def test_the_menu_comes_when_a_whole_ssh_start_arrives_at_once(double):
    """The answers to its requests are then still unsent when the menu is due."""
    for _ in range(15):
        ssh = double.ssh("root")
        ssh.wait_for(MENU)
        ssh.close()
