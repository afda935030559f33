"""The gateway's own pages: floods, reloads, banners, the operator's word, and sharing."""

import os
import re
import subprocess

import pytest

from support import host3270 as h
from support.clients import ssh_command
from support.gateway import password_hash
from support.lines import receive, seat
from support.operator import operate, reload
from support.system import TIMEOUT
from support.terminfo import make_strict

MENU = "Ctrl+C leaves"


@pytest.fixture
def mvs(own):
    return own(h.Host3270(h.form("WELCOME TO MVS")))


@pytest.fixture
def vm(own):
    return own(h.Host3270(h.form("WELCOME TO VM")))


def arrive(gateway, text, **options):
    terminal = gateway.socket(**options)
    terminal.wait_for(text)
    return terminal


def line_host(board, **settings):
    return {"type": "telegraph", "address": board.address, **settings}


@pytest.mark.parametrize("flood", ["x" * 65536 + "\x15", "x\r" * 4096, "w\r\r" * 1000],
                         ids=["letters", "wrong answers", "pages"])
def test_a_flood_at_the_menu_is_all_taken_and_barely_logged(start_gateway, mvs, vm, flood):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "vm": vm.host()}})
    flooder = arrive(gateway, MENU)
    flooder.send(flood + "vm\r")
    flooder.wait_for("WELCOME TO VM")
    assert len(gateway.events("access_refused")) < 50


def test_a_client_cannot_begin_sessions_as_fast_as_it_can_type(start_gateway, mvs, vm):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "vm": vm.host()}})
    arrive(gateway, MENU).send("mvs\r\x07b" * 1000)
    gateway.wait_for_event("session_opened", count=13)
    gateway.ssh("vm").wait_for("WELCOME TO VM")
    assert len(gateway.events("session_opened")) < 200


def test_ctrl_g_gets_past_keys_that_wait_for_a_screen(start_gateway, mvs):
    terminal = arrive(start_gateway({"hosts": {"mvs": mvs.host()}}), "WELCOME")
    terminal.send("\r" + "x" * 60_000 + "\x07")
    terminal.wait_for("Quit")


@pytest.mark.parametrize("count", [200_000, 1_500_000])
def test_ctrl_g_gets_past_any_paste_to_a_slow_line(start_gateway, board, count):
    user = seat(start_gateway({"hosts": {"unix": line_host(board, baud=110)}}))
    user.send("x" * count + "\x07")
    user.wait_for("Quit", timeout=30)
    assert (b"the rest is lost" in user.raw) == (count > 1 << 20)


def test_numbers_stay_when_a_reload_adds_and_removes_hosts(start_gateway, mvs, vm):
    gateway = start_gateway({"hosts": {"old": mvs.host(), "vm": vm.host()}})
    terminal = arrive(gateway, MENU)
    reload(gateway, hosts={"new": mvs.host(), "mvs": mvs.host(), "vm": vm.host()})
    terminal.send("1\r")
    terminal.wait_for("Number 1 is no longer there.")
    assert [line.split()[:2] for line in terminal.lines[3:7]] == [
        ["1", "-"], ["2", "vm"], ["3", "new"], ["4", "mvs"]]
    terminal.send("2\r")
    terminal.wait_for("WELCOME TO VM")
    assert mvs.calls == 0


def test_typing_at_the_menu_sends_only_the_echo(start_gateway, mvs, vm):
    terminal = arrive(start_gateway({"hosts": {"mvs": mvs.host(), "vm": vm.host()}}), MENU)
    terminal.wait_for(lambda: terminal.raw.endswith(b"> "))
    terminal.raw.clear()
    terminal.send("z")
    terminal.wait_for("> z")
    assert terminal.raw == b"z"


def test_the_gateway_s_banner_is_in_the_menu_and_a_host_s_waits_for_a_key(start_gateway, mvs, vm):
    terminal = arrive(start_gateway({"banner": "House rules\nBe kind", "hosts": {
        "mvs": mvs.host(banner="Log on as GUEST"), "vm": vm.host()}}), MENU)
    assert terminal.lines[3:5] == ["  House rules", "  Be kind"]
    terminal.send("1\r")
    terminal.wait_for("Press Enter")
    assert "Log on as GUEST" in terminal.text and "House rules" not in terminal.text
    terminal.send("\r")
    terminal.wait_for("WELCOME TO MVS")
    terminal.send("x\r")
    assert h.parse_reply(mvs.accept().receive()).texts == ["x"]


def test_a_banner_takes_no_key_that_is_meant_for_the_host(start_gateway, mvs):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(banner="Be kind")}})
    gateway.socket().send("logon\r")
    assert h.parse_reply(mvs.accept().receive()).texts == ["logon"]
    with subprocess.Popen(ssh_command(*gateway.address("ssh"), "mvs", options=["-T"]),
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as script:
        try:
            os.write(script.stdin.fileno(), b"\r")
            assert h.parse_reply(mvs.accept().receive()).texts == []
        finally:
            script.kill()


def test_a_long_banner_comes_before_the_menu_or_the_login(start_gateway, mvs, vm):
    gateway = start_gateway({
        "banner": "\n".join(f"Rule {n}" for n in range(20)),
        "listeners": [{"protocol": "telnet"},
                      {"protocol": "telnet", "auth": "none", "host": ["mvs", "vm"]}],
        "users": {"anna": {"password_hash": password_hash("secret")}},
        "hosts": {"mvs": mvs.host(), "vm": vm.host()}})
    user = arrive(gateway, "Rule 19")
    user.log_in("anna", "secret")
    user.wait_for(MENU)
    visitor = arrive(gateway, "Rule 19", listener=1)
    visitor.send("\r")
    visitor.wait_for(MENU)


def test_a_line_shows_both_banners_and_does_not_wait(start_gateway, board):
    gateway = start_gateway({"banner": "Rules", "hosts": {"unix": line_host(board, banner="Hint")}})
    terminal = arrive(gateway, "Ctrl+G")
    board.accept().sendall(b"login: ")
    terminal.wait_for("login: ")
    assert terminal.lines[:2] == ["Rules", "Hint"]


def test_wall_reaches_a_menu_a_line_and_a_screen_that_then_changes(start_gateway, mvs, board):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "unix": line_host(board)}})
    menu, screen, line = (arrive(gateway, MENU) for _ in range(3))
    screen.send("mvs\r")
    screen.wait_for("WELCOME")
    line.send("unix\r")
    line.wait_for("Ctrl+G opens")
    assert operate(gateway, "wall", "Closing at five. " + "Really. " * 20 + "Bye").returncode == 0
    mvs.accept().send(h.form("NEXT"))
    screen.wait_for("NEXT")
    for terminal in menu, screen, line:
        terminal.wait_for(lambda: "Closing at five." in terminal.text and "Bye" in terminal.text)


def test_a_refusal_stays_out_of_a_stream_that_may_be_binary(start_gateway, board):
    gateway = start_gateway({"hosts": {"unix": line_host(board, charset="binary")}})
    assert operate(gateway, "block", "unix").returncode == 0
    result = subprocess.run(ssh_command(*gateway.address("ssh"), "unix", options=["-T"]),
                            stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT)
    assert (result.returncode, result.stdout) == (1, b"") and b"has blocked" in result.stderr


def share(owner):
    owner.send("\x07s")
    owner.wait_for("End the sharing")
    code = re.findall(r"Code: (\w+)", owner.text)[0]
    owner.send("\r")
    return code


def watch(gateway, code, **options):
    watcher = gateway.socket(**options)
    watcher.send(f"w\r{code}\r")
    return watcher


@pytest.mark.parametrize("rows", [24, 25])
def test_a_screen_is_shared_and_its_keyboard_lent_and_taken_back(start_gateway, mvs, vm, rows):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "vm": vm.host()}})
    owner = arrive(gateway, MENU, rows=rows)
    owner.send("mvs\r")
    owner.wait_for("WELCOME")
    watcher = watch(gateway, share(owner))
    watcher.wait_for("WELCOME")
    owner.wait_for(lambda: "WELCOME" in owner.text and "1 watching" in owner.lines[-1])
    watcher.send("no\r")
    watcher.wait_for(lambda: "Watching" in watcher.lines[23])

    owner.send("\x07sgme")
    owner.wait_for(lambda: "X Lent" in owner.text)
    watcher.send("yes")
    owner.wait_for("yes")
    owner.send("\x07y!\r")
    assert h.parse_reply(mvs.accept().receive()).texts == ["yes!"]
    owner.send("\x07se")
    watcher.wait_for("Press a key for the menu.")
    owner.wait_for(lambda: "WELCOME" in owner.text and "watching" not in owner.text)
    assert b"Code" not in watcher.raw.partition(b"WELCOME")[2]


def test_a_watched_line_keeps_the_count_in_sight_as_it_scrolls(start_gateway, board):
    gateway = start_gateway({"hosts": {"unix": line_host(board)}})
    owner, host = seat(gateway), board.accept()
    watcher = gateway.ssh(options=["-t"], command=["watch", share(owner)])
    owner.wait_for("[1 watching]")
    host.sendall(b"".join(b"line %d\r\n" % n for n in range(60)) + b"$ ")
    watcher.wait_for("line 59")
    owner.wait_for(lambda: "line 59" in owner.text and "1 watching" in owner.lines[0]
                   and owner.cursor == (23, 2))
    watcher.send("rm\x07q")
    owner.wait_for("Nobody is watching any more")
    owner.send("ls")
    assert receive(host, 2) == b"ls"


def test_the_count_comes_back_on_a_line_that_is_never_quiet(start_gateway, board):
    gateway = start_gateway({"hosts": {"unix": line_host(board, baud=1200)}})
    owner, host = seat(gateway), board.accept()
    gateway.ssh(options=["-t"], command=["watch", share(owner)])
    owner.wait_for("[1 watching]")
    host.sendall(b"\033[H\033[2J" + b"busy " * 2000)
    owner.wait_for(lambda: owner.lines[0].startswith("busy") and "1 watching" in owner.text)


@pytest.mark.parametrize("term, wipe", [("vt52", b"\033H\033J"), ("adm3a", b"\032"),
                                        ("adm3a", b"x" * 2000)], ids=["vt52", "adm3a", "wrapped"])
def test_an_old_terminal_is_told_the_count_again_once_it_is_gone(start_gateway, board, term, wipe):
    row = {"line": "0", "name": "big", "watchers": "anyone"}
    gateway = start_gateway({"hosts": {"unix": line_host(board, terminals=[row])}})
    owner, host = make_strict(gateway.ssh("unix/big", term=term), term), board.accept()
    gateway.ssh(options=["-t"], command=["watch", "unix/big"])
    owner.wait_for("[1 watching]")
    host.sendall(wipe + b"\r\nready")
    owner.wait_for(lambda: "[1 watching]" in owner.text.partition("ready")[2])


def test_the_watcher_of_a_row_sees_a_notice_between_its_sessions(start_gateway, mvs, vm):
    row = {"device": "0700", "name": "big", "watchers": "anyone"}
    gateway = start_gateway({"hosts": {"mvs": mvs.host(terminals=[row]), "vm": vm.host()}})
    watcher = arrive(gateway, MENU)
    watcher.send("w\r")
    watcher.wait_for("These need no code")
    watcher.send("mvs/big\r")
    for _ in range(2):
        watcher.wait_for("mvs/big is not in use")
        owner = gateway.ssh("mvs/big")
        owner.wait_for("WELCOME")
        watcher.wait_for("WELCOME")
        owner.send("\x07q")
    watcher.wait_for("not in use")
    watcher.send("\x07\r\x07b")
    watcher.wait_for(MENU)
