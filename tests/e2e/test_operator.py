"""The control socket, the commands behind it, the log, and SIGTERM."""

import json
import os
import stat
import subprocess

import paramiko
import pytest

from support.gateway import Gateway, password_hash
from support.host3270 import Host3270, form, parse_reply
from support.operator import operate, status
from support.peers import need
from support.system import ROOT


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def gateway(start_gateway, mvs):
    return start_gateway({"hosts": {"mvs": mvs.host(
        terminals=[{"device": "0700", "name": "console"}, {"device": "0701-0704"}])}})


def visit(gateway):
    terminal = gateway.socket(source="127.0.0.7")
    terminal.wait_for("WELCOME")
    return terminal


def test_status_shows_hosts_terminals_and_sessions(gateway):
    visit(gateway)
    lines = [line.split() for line in operate(gateway, "status").stdout.splitlines()]
    assert " ".join(lines[1]) == "mvs tn3270 up 1 0700 console free, 0701 busy, 0702..0704 free"
    assert lines[4][:7] == ["1", "-", "127.0.0.7", "telnet", "attached", "mvs", "0701"]
    [host], [session] = map(status(gateway).get, ["hosts", "sessions"])
    assert host["terminals"][0] == {"terminal": "0700", "name": "console", "state": "free"}
    assert (session["id"], session["user"], session["terminal"]) == (1, None, "0701")


def test_a_status_larger_than_any_queue_comes_whole(start_gateway, mvs):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(terminals=[{"device": "0000-3FFF"}])}})
    assert len(status(gateway)["hosts"][0]["terminals"]) == 0x4000


def test_only_the_owner_can_open_the_socket_and_it_goes_with_the_gateway(start_gateway, mvs,
                                                                         tmp_path):
    state = tmp_path / ("a-long-name-" * 12)
    gateway = start_gateway({"hosts": {"mvs": mvs.host()}, "state_dir": state})
    socket = state / "termgate.json.sock"
    assert (stat.S_IMODE(socket.stat().st_mode), socket.stat().st_uid) == (0o600, os.getuid())
    assert status(gateway)["sessions"] == []
    gateway.stop()
    result = operate(gateway, "status")
    assert result.returncode == 1 and "no gateway is running" in result.stderr
    assert not socket.exists()


def test_a_second_gateway_on_the_same_file_is_refused_but_one_after_a_crash_is_not(own, gateway):
    folder, config = gateway.folder, {"hosts": gateway.config["hosts"]}
    gateway.stop()
    crashed = Gateway(folder, config)
    try:
        crashed.wait_for_event("ready")
        result = operate(crashed, "serve")
        assert result.returncode == 1 and "another gateway answers" in result.stderr
    finally:
        crashed.kill()
    after = own(Gateway(folder, config))
    after.wait_for_event("ready")
    assert status(after)["sessions"] == []


def test_kick_tells_the_user_and_hangs_up_on_the_host(gateway, mvs):
    terminal = visit(gateway)
    assert operate(gateway, "kick", "1").returncode == 0
    terminal.wait_closed()
    assert "The operator has ended this session." in terminal.lines
    mvs.accept().wait_closed()


@pytest.mark.parametrize("arguments, exit_status, words", [
    (["kick", "9"], 1, "there is no session 9"),
    (["block", "vm"], 1, "there is no host vm; the hosts are: mvs"),
    (["unblock", "mvs/tape"], 1, "mvs has no terminal tape"),
    (["trace", "vm"], 1, "there is no host vm"),
    (["kick"], 2, "ID is missing"),
    (["reload", "--json"], 2, "unknown option --json"),
])
def test_a_wrong_request_says_what_is_wrong(gateway, arguments, exit_status, words):
    result = operate(gateway, *arguments)
    assert result.returncode == exit_status and words in result.stderr


def test_a_blocked_host_passes_nothing_loses_no_output_and_says_so(gateway, mvs):
    terminal, line = visit(gateway), mvs.accept()
    operate(gateway, "block", "mvs")
    terminal.wait_for("The operator has blocked this terminal.")
    gateway.socket().wait_for("The operator has blocked mvs.")
    line.send(form("MEANWHILE"))
    terminal.send("dropped\r")
    terminal.wait_for(lambda: terminal.screen.bells)
    assert "MEANWHILE" not in terminal.text
    operate(gateway, "unblock", "mvs")
    terminal.wait_for("MEANWHILE")
    terminal.send("passed\r")
    assert parse_reply(line.receive()).texts == ["passed"]


def test_a_blocked_terminal_is_passed_over(gateway, mvs):
    operate(gateway, "block", "mvs/0701")
    operate(gateway, "block", "mvs/console")
    visit(gateway)
    assert mvs.accept().terminal_type.endswith("@0702")
    gateway.ssh("mvs/console").wait_for("The operator has blocked mvs/console.")


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_fail2ban_matches_a_failed_login_and_no_forged_one(own, tmp_path, mvs, log_format):
    gateway = own(Gateway(tmp_path / "gateway", {
        "log_format": log_format, "hosts": {"mvs": mvs.host()},
        "users": {"anna": {"password_hash": password_hash("secret")}}}))
    gateway.wait_for_log("ready")
    forgeries = ["x\n2026-01-01T00:00:00Z warning login_failed address=192.0.2.1 session=1 ",
                 '\r{"time":"","level":"warning","event":"login_failed","address":"192.0.2.2"',
                 '","address":"192.0.2.3" \u2028 warning login_failed address=192.0.2.4 ']
    for number, name in enumerate(forgeries):
        transport = own(paramiko.Transport(gateway.connect("ssh", f"127.0.0.{10 + number}")))
        transport.start_client()
        with pytest.raises(paramiko.AuthenticationException):
            transport.auth_password(name, "wrong")
    transport.auth_password("anna+" + forgeries[0], "secret")
    transport.open_session().invoke_shell()
    gateway.wait_for_log("access_refused")
    gateway.stop()

    need("fail2ban-regex")
    found = subprocess.run(
        ["fail2ban-regex", "-o", "ip", gateway.log_file, ROOT / "config/fail2ban-filter.conf"],
        capture_output=True, text=True, check=True)
    assert found.stdout.split() == ["127.0.0.10", "127.0.0.11", "127.0.0.12"]
    if log_format == "json":
        events = [json.loads(line) for line in gateway.log.splitlines()]
        assert [each["user"] for each in events if each["event"] == "login_failed"] == forgeries


def test_a_log_that_nobody_reads_holds_up_no_user(mvs, own, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDWR), "rb", buffering=0) as reader:
        gateway = own(Gateway(tmp_path / "gateway", {"hosts": {"mvs": mvs.host()}},
                              prefix=["sh", "-c", f'exec "$@" 2>{pipe}', "sh"]))
        while b" ready " not in reader.readline():
            pass
        for _ in range(600):
            connection = gateway.connect("telnet")
            connection.recv(1)
            connection.close()
        visit(gateway)
        drain = subprocess.Popen(["cat"], stdin=reader, stdout=subprocess.DEVNULL)
        gateway.stop()
        drain.kill()
        drain.wait()
