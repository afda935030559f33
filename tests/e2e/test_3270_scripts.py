"""`logon` and `logout` scripts on 3270 hosts: nobody inherits a login."""

import json

import pytest

from support import channel as c
from support import hercules as zzsa
from support import host3270 as h
from support import tn3270e as e
from support.config import check
from support.gateway import password_hash
from support.operator import operate, reload, status, trace
from support.s3270 import S3270
from support.system import Port, wait_until
from support.tso import LOGON, LOGOUT, PASSWORD, USER, Tso, answer_late

TELNET = [{"protocol": "telnet", "auth": "none"}]
ONE_DEVICE = [{"device": "0700"}]
WAY_OUT = ["PF3", "Enter", "LOGOFF"]

ZZSA_LOGON = {"until": "Device List", "rules": [
    {"on": "ZZSAPSWD", "type": zzsa.PASSWORD}, {"on": "ZZSAPRIM", "type": "0"}, {"key": "Enter"}]}
ZZSA_LOGOUT = {"until": "ZZSAPRIM", "rules": [
    {"on": "ZZSAPSWD", "type": zzsa.PASSWORD}, {"key": "PF3"}]}


@pytest.fixture
def serve(start_gateway, tmp_path):
    """Every gateway of a test has the same state folder."""
    def start(host, top={}, **settings):
        entry = host.host(**{"terminals": ONE_DEVICE, **settings})
        hosts = {"mvs": {key: value for key, value in entry.items() if value is not None}}
        return start_gateway({"listeners": TELNET, "state_dir": tmp_path / "state", "hosts": hosts,
                              **top})

    return start


@pytest.fixture
def tso(own):
    return own(Tso())


def edit(gateway):
    """A user who has logged on and is in the editor."""
    terminal = gateway.socket()
    terminal.send(f"{USER}\r{PASSWORD}\rEDIT\r")
    terminal.wait_for("EDIT MODE")
    return terminal


def emulator(own, gateway, prefix="", **options):
    return own(S3270(prefix + gateway.config["listeners"][0]["address"], **options))


def crash(gateway, tmp_path, owed):
    note = tmp_path / "state/logouts/mvs"
    wait_until(lambda: note.exists() and note.read_text() == owed, "the logout to be noted")
    gateway.kill()
    gateway.stop = lambda: None


def terminal_states(gateway):
    return json.dumps(status(gateway)["hosts"])


@pytest.mark.parametrize("ending", ["drop", "kick", "sigterm", "withdrawal", "lost link"])
def test_the_logout_runs_however_the_session_ends(serve, tso, ending):
    gateway = serve(tso, logout=LOGOUT)
    terminal = edit(gateway)
    if ending == "drop":
        terminal.close()
    elif ending == "kick":
        operate(gateway, "kick", str(status(gateway)["sessions"][0]["id"]))
    elif ending == "sigterm":
        gateway.stop()
    elif ending == "withdrawal":
        reload(gateway, hosts={"other": tso.host()})
    else:
        tso.lines["0700"].socket.shutdown(2)
    gateway.wait_for_event("logout_done")
    assert tso.typed[3:] == WAY_OUT and tso.calls == (2 if ending == "lost link" else 1)


def test_the_terminal_is_busy_until_the_logout_is_done(serve, tso, tmp_path):
    gateway = serve(tso, logout=LOGOUT)
    terminal = edit(gateway)
    release = tso.hold_answers()
    terminal.close()
    wait_until(lambda: "PF3" in tso.typed, "the first step")
    gateway.socket().wait_for("busy")
    release()
    gateway.wait_for_event("logout_done")
    wait_until(lambda: not (tmp_path / "state/logouts/mvs").exists(), "the note to go")
    gateway.socket().wait_for("Logon ===>")


def test_a_logout_that_a_crash_left_owed_runs_at_the_next_start(serve, tso, tmp_path):
    gateway = serve(tso, logout=LOGOUT)
    edit(gateway)
    crash(gateway, tmp_path, "0700\n")
    serve(tso, logout=LOGOUT).wait_for_event("logout_done")
    assert tso.states == {"0700": "logon"}


def test_after_a_crash_every_device_that_a_pool_has_had_in_use_is_logged_out(serve, tso, tmp_path):
    gateway = serve(tso, logout=LOGOUT, terminals=None)
    first, _ = edit(gateway), edit(gateway)
    first.close()
    gateway.wait_for_event("logout_done")
    crash(gateway, tmp_path, "* 2\n")
    wait_until(lambda: not tso.lines, "the host to free its devices")
    serve(tso, logout=LOGOUT, terminals=None).wait_for_event("logout_done", count=2)
    assert tso.states == {"0": "logon", "1": "logon"}


def test_a_newcomer_to_a_pool_does_not_get_the_device_of_a_lost_connection(serve, tso):
    gateway = serve(tso, logout=LOGOUT, terminals=None)
    terminal = edit(gateway)
    tso.lines["0"].socket.shutdown(2)
    terminal.wait_for("hung up")
    newcomer = gateway.socket()
    newcomer.wait_for(lambda: "busy" in newcomer.text or "Logon" in newcomer.text)
    gateway.wait_for_event("logout_done")
    assert b"EDIT" not in newcomer.raw


def test_a_logout_that_cannot_be_noted_at_first_is_noted_when_it_can(serve, tso, tmp_path):
    (tmp_path / "state").mkdir(mode=0o700)
    (tmp_path / "state/logouts").touch()
    gateway = serve(tso, logout=LOGOUT)
    edit(gateway)
    gateway.wait_for_event("logout_not_noted")
    (tmp_path / "state/logouts").unlink()
    crash(gateway, tmp_path, "0700\n")
    assert len(gateway.events("logout_not_noted")) == 1


def test_a_logout_that_fails_blocks_the_terminal_across_a_restart_until_unblock(serve, tso):
    gateway = serve(tso, logout={**LOGOUT, "seconds": 1})
    terminal = gateway.socket()
    terminal.send(f"{USER}\r{PASSWORD}\rHANG\r")
    terminal.wait_for("NO WAY OUT")
    terminal.close()
    gateway.wait_for_event("logout_failed", "after 1 seconds")
    gateway.stop()
    calls = tso.calls

    gateway = serve(tso, logout=LOGOUT)
    assert "the logout failed" in terminal_states(gateway)
    assert "the logout failed" in operate(gateway, "status").stdout
    gateway.socket().wait_for("blocked")
    assert tso.calls == calls
    tso.states.clear()
    operate(gateway, "unblock", "mvs/0700")
    gateway.socket().wait_for("Logon ===>")


def test_a_script_gets_30_steps(serve, tso):
    gateway = serve(tso, logout={"until": "NEVER", "rules": [{"key": "PF3"}]})
    terminal = gateway.socket()
    terminal.wait_for("Logon")
    terminal.close()
    wait_until(lambda: len(tso.typed) == 30, "30 steps", timeout=30)
    gateway.wait_for_event("logout_failed", "30 steps")
    assert len(tso.typed) == 30


def test_a_user_cannot_pass_for_logged_out_by_typing_the_words(serve, tso):
    gateway = serve(tso, logout=LOGOUT)
    terminal = edit(gateway)
    terminal.send("Logon ===>")
    terminal.wait_for("Logon ===>")
    terminal.close()
    gateway.wait_for_event("logout_done")
    assert tso.typed[3:] == WAY_OUT


def test_what_a_user_has_typed_and_not_sent_does_not_go_with_the_logouts_keys(serve, tso):
    gateway = serve(tso, logout=LOGOUT)
    terminal = edit(gateway)
    terminal.send("\x1bORDELETE ALL")
    terminal.wait_for("DELETE ALL")
    terminal.close()
    gateway.wait_for_event("logout_done")
    assert tso.typed[3:] == WAY_OUT


def test_a_logout_sends_no_half_edited_field_and_types_where_the_host_put_the_cursor(serve, own):
    host = own(h.Host3270(h.EW + h.RESTORE + h.ebcdic("READY") + h.sf() + h.IC + h.sba(1, 0) +
                          h.sf() + h.ebcdic("DATA") + h.sf(h.PROTECTED)))
    gateway = serve(host, logout={**LOGOUT, "seconds": 2})
    terminal = gateway.socket()
    terminal.wait_for("DATA")
    terminal.send("\txy")
    terminal.wait_for("xyTA")
    terminal.close()
    line = host.accept()
    assert h.parse_reply(line.receive()).texts == ["LOGOFF"]
    line.send(h.form("Logon ===>"))


def test_a_visitor_whom_a_full_hercules_rejects_does_not_block_the_pool(serve, start_hercules):
    gateway = serve(start_hercules(devices=["0700"]), logout=ZZSA_LOGOUT, terminals=None)
    first = gateway.socket()
    zzsa.reach_primary_menu(first)
    second = gateway.socket()
    second.wait_for("Connection rejected")
    second.send("\r")
    second.close()
    reload(gateway, hosts={"mvs": {**gateway.config["hosts"]["mvs"], "logon": ZZSA_LOGON}})
    gateway.socket().wait_for("no free terminal")
    first.close()
    gateway.stop()
    assert len(gateway.events("logout_done")) == 1 and not gateway.events("logout_failed")


def test_a_host_that_a_reload_brings_back_is_still_owed_its_logout(serve, tso, tmp_path):
    gateway = serve(tso, logout=LOGOUT)
    edit(gateway)
    crash(gateway, tmp_path, "0700\n")
    hosts = gateway.config["hosts"]
    gateway = serve(tso, {"hosts": {"other": tso.host()}})
    reload(gateway, hosts=hosts)
    gateway.wait_for_event("logout_done")
    assert tso.states == {"0700": "logon"}


def test_a_logout_waits_for_the_answer_to_the_users_last_key(serve, tso):
    """The screen still says "Logon ===>", but the host is about to go on."""
    gateway = serve(tso, logout=LOGOUT)
    tso.before_answer = answer_late
    terminal = gateway.socket()
    terminal.send(USER + "\r")
    wait_until(lambda: tso.typed, "the user id")
    terminal.close()
    gateway.wait_for_event("logout_done")
    assert tso.typed == [USER, "PF3"]


def test_a_write_that_keeps_the_keyboard_locked_is_no_answer_to_a_logon(serve, tso):
    tso.before_answer = answer_late
    serve(tso, logon=LOGON).socket().wait_for("READY")
    assert tso.typed == [USER, PASSWORD]


def test_a_host_that_hangs_up_on_its_last_screen_is_not_dialled_again(serve, own):
    tso = own(Tso(hangs_up=True))
    gateway = serve(tso, logout=LOGOUT)
    edit(gateway).close()
    gateway.wait_for_event("logout_done")
    assert tso.calls == 1


def test_a_host_that_is_down_or_turns_the_terminal_away_is_owed_nothing(serve, own):
    host = own(h.Host3270(h.form("Connection rejected")))
    gateway = serve(host, logout={**LOGOUT, "seconds": 1})
    terminal = gateway.socket()
    terminal.wait_for("rejected")
    host.close()
    terminal.wait_for("hung up")
    gateway.socket().wait_for("is down")
    gateway.socket().wait_for("is down")
    gateway.stop()
    assert not gateway.events("logout_failed")


def test_a_rows_script_wins(serve, tso):
    rows = [{"device": "0700", "logon": False,
             "logout": {"until": "EDIT", "rules": {"key": "PA1"}}}]
    gateway = serve(tso, logon=LOGON, logout=LOGOUT, terminals=rows)
    edit(gateway).close()
    gateway.wait_for_event("logout_done")
    assert tso.typed == [USER, PASSWORD, "EDIT"]


def test_what_a_logon_types_reaches_no_screen_log_trace_or_recording(serve, own, tmp_path):
    tso = own(Tso(echoes=True))
    gateway = serve(tso, logon=LOGON, record=True)
    tracer = own(trace(gateway, "mvs"))
    terminal = gateway.socket()
    terminal.wait_for("Logging on")
    terminal.wait_for("READY (you said")
    terminal.send("EDIT\r")
    terminal.wait_for("EDIT MODE")
    tracer.wait_for(lambda: tracer.text.count("Enter") == 3)
    gateway.stop()
    recording, = (tmp_path / "state").rglob("*.cast")
    checked = operate(gateway, "check")
    for text in (terminal.raw.decode(errors="replace"), gateway.log, tracer.text,
                 recording.read_text(), checked.stdout + checked.stderr):
        assert USER not in text and PASSWORD not in text
    assert "EDIT MODE" in recording.read_text()


def test_keys_and_commands_wait_for_the_logon(serve, tso, make_ssh_key):
    key = make_ssh_key()
    users = {"anna": {"password_hash": password_hash("pw"), "ssh_keys": [key.public]}}
    gateway = serve(tso, {"listeners": [{"protocol": "telnet"}, {"protocol": "ssh"}],
                          "users": users}, logon=LOGON)
    release = tso.hold_answers()
    terminal = gateway.socket()
    terminal.log_in("anna", "pw")
    wait_until(lambda: tso.typed, "the first step")
    terminal.send("\x12EDIT\r")
    screen = gateway.ssh("anna+mvs", key=key, command=["screen"])
    gateway.wait_for_event("command")
    release()
    assert screen.wait_exit() == 0 and USER not in screen.text and "Logon" not in screen.text
    terminal.wait_for("EDIT MODE")
    assert tso.typed == [USER, PASSWORD, "EDIT"]


def test_a_logon_that_fails_shows_nothing_and_is_logged_out(serve, tso):
    logon = {"until": "READY", "seconds": 1, "rules": LOGON["rules"][:1]}
    gateway = serve(tso, logon=logon, logout=LOGOUT)
    terminal = gateway.socket()
    terminal.wait_for("could not log on")
    gateway.wait_for_event("logon_failed", "no rule fits")
    gateway.wait_for_event("logout_done")
    assert tso.typed == [USER, "PF3"] and b"PASSWORD" not in terminal.raw


@pytest.mark.parametrize("prefix", ["", "N:"], ids=["tn3270e", "tn3270"])
def test_a_native_client_is_logged_on_and_out_on_one_connection(serve, own, prefix):
    tso = own(Tso(echoes=True))
    gateway = serve(tso, logon=LOGON, logout=LOGOUT)
    client = emulator(own, gateway, prefix)
    client.wait_for("READY")
    assert PASSWORD not in "".join(client.lines) and client.cursor == (2, 1)
    client.enter("EDIT")
    client.wait_for("EDIT MODE")
    client.close()
    gateway.wait_for_event("logout_done")
    assert tso.typed == [USER, PASSWORD, "EDIT", *WAY_OUT] and tso.calls == 1


def test_a_native_client_gets_the_screen_that_the_logon_ended_on(serve, own):
    """Its own Read Buffer equals that of an emulator to which the host has written the screen."""
    screen = (h.EWA + h.RESTORE + h.sfe({h.FIELD: 0x60, h.FOREGROUND: 0xF2}) + h.ebcdic("READY") +
              h.sa(h.HIGHLIGHT, 0xF4) + h.GE + b"\xa2" + h.sba(40, 3) + h.sf(h.MODIFIED) + h.IC)
    records = [h.structured(b"\x09\x00\x02\x41\x42"), screen[:1] + b"\x02" + screen[2:]]
    host = own(h.Host3270())
    own(S3270(host.address, model=4))
    expected = host.accept().ask(*records, h.RB)
    client = emulator(own, serve(host, logon=LOGON), model=4)
    line = host.accept()
    line.send(*records)
    client.wait_for("READY")
    assert line.ask(h.RB) == expected


def test_the_logout_reads_the_large_screen_of_a_dynamic_client(serve, own):
    host = own(h.Host3270(h.form("HELLO")))
    gateway = serve(host, logout=LOGOUT)
    client = emulator(own, gateway, options=["-oversize", "160x62"])
    line = host.accept()
    client.wait_for("HELLO")
    line.ask(h.structured(b"\x01\xff\x02"))
    line.send(h.EWA + h.RESTORE + h.sba(60, 0, 160) + h.sf() + h.ebcdic("READY") + h.sf() + h.IC)
    client.wait_for("READY")
    client.close()
    assert line.receive().endswith(h.ebcdic("LOGOFF"))
    line.send(h.form("Logon ===>"))
    gateway.wait_for_event("logout_done")


def test_a_logout_goes_through_the_dialogue_of_tn3270e(serve, own):
    host = own(e.EnhancedHost())
    gateway = serve(host, logout={"until": "ENDED", "rules": [
        {"on": "APPLICATION", "key": "SysReq"}, {"type": "LOGOFF"}]})
    terminal = gateway.socket()
    line = host.accept()
    line.send(e.bind(), e.header(e.DATA) + h.form("APPLICATION"))
    terminal.wait_for("APPLICATION")
    terminal.close()
    assert line.receive()[5:] == h.ebcdic("LOGOFF")
    line.send(e.header(e.SSCP_LU_DATA) + h.ebcdic("SESSION ENDED"))
    gateway.wait_for_event("logout_done")


def test_a_visitor_lands_in_zzsa_and_the_next_does_not_find_his_screen(serve, start_hercules, own):
    hercules = start_hercules(devices=["0700"])
    gateway = serve(hercules, logon=ZZSA_LOGON, logout=ZZSA_LOGOUT)
    hasty = gateway.socket()
    hasty.wait_for("Logging on")
    hasty.close()
    gateway.wait_for_event("logout_done")
    hercules.wait_for_log("HHCTE007I")  # the device's connection has closed

    terminal = gateway.socket()
    terminal.wait_for("Device List")
    assert zzsa.PASSWORD.encode() not in terminal.raw and b"ZZSAPSWD" not in terminal.raw
    terminal.close()
    gateway.wait_for_event("logout_done", count=2)
    hercules.wait_for_log("HHCTE007I", count=2)

    client = emulator(own, gateway)
    client.wait_for("Device List")
    client.close()
    gateway.wait_for_event("logout_done", count=3)
    hercules.wait_for_log("HHCTE007I", count=3)

    reload(gateway, hosts={"mvs": {**gateway.config["hosts"]["mvs"], "logon": False}})
    terminal = gateway.socket()
    terminal.wait_for(zzsa.LOGO)
    zzsa.let_zzsa_settle()
    terminal.send("\r")
    terminal.wait_for("ZZSAPRIM")


def test_zzsa_is_logged_out_after_a_crash(serve, start_hercules, tmp_path):
    hercules = start_hercules(devices=["0700"])
    gateway = serve(hercules, logon=ZZSA_LOGON, logout=ZZSA_LOGOUT)
    gateway.socket().wait_for("Device List")
    crash(gateway, tmp_path, "0700\n")
    hercules.wait_for_log("HHCTE007I")  # the device's connection has closed
    serve(hercules, logout=ZZSA_LOGOUT).wait_for_event("logout_done")


class ChannelHost:
    def __init__(self, own):
        self.port, self._own = own(Port()), own

    def host(self, **settings):
        return {"type": "channel", "listen": self.port.address, **settings,
                "terminals": [{"device": "C0"}]}

    def dial(self):
        channel = self._own(c.Channel.dial(self.port.number))
        wait_until(channel.has_news, "the display to be ready")
        assert channel.interruption() == (0xC0, c.DEVICE_END)
        return channel


def test_zzsa_is_logged_on_and_out_through_the_channel(serve, own, hercules):
    host = ChannelHost(own)
    gateway = serve(host, logon=ZZSA_LOGON, logout=ZZSA_LOGOUT)
    terminal = gateway.socket()
    bridge = own(c.Bridge(host.dial(), 0xC0, hercules.port))
    terminal.wait_for(lambda: bridge.pump() or "Device List" in terminal.text)
    assert b"ZZSAPSWD" not in terminal.raw
    terminal.close()
    wait_until(lambda: bridge.pump() or gateway.events("logout_done"), "the logout")


def test_a_display_that_owes_a_logout_is_busy_until_the_channel_is_back(serve, own, tso, tmp_path):
    host = ChannelHost(own)
    gateway = serve(host, logout=LOGOUT)
    gateway.socket()
    crash(gateway, tmp_path, "C0\n")
    tso.states["0"] = "ready"

    gateway = serve(host, logout=LOGOUT)
    gateway.socket().wait_for("busy")
    bridge = own(c.Bridge(host.dial(), 0xC0, tso.port))
    wait_until(lambda: bridge.pump() or gateway.events("logout_done"), "the logout")
    assert tso.states == {"0": "logon"}


@pytest.mark.parametrize("script, complaint", [
    (["hunter2"], "found a list, expected an object"),
    ("hunter2", "not shown"),
    ({"rules": [{"type": "hunter2"}]}, "until: missing"),
    ({"until": "", "rules": [{"type": "hunter2"}]}, "1 to 255 bytes"),
    ({"until": "x", "rules": []}, "at least one rule"),
    ({"until": "x", "rules": ["hunter2"]}, "expected an object"),
    ({"until": "x", "rules": [{"on": "y"}]}, "exactly one of type and key"),
    ({"until": "x", "rules": [{"type": "hunter2", "key": "PF3"}]}, "exactly one of type and key"),
    ({"until": "x", "rules": [{"type": "hunter2\n"}]}, "one line"),
    ({"until": "x", "rules": [{"type": "hunter2Ж"}]}, "code page"),
    ({"until": "x", "rules": [{"key": "Entr"}]}, 'did you mean "Enter"?'),
    ({"until": "x", "rules": [{"key": "PF3"}], "seconds": 0}, "from 1 to 3600"),
])
def test_a_wrong_script_is_explained_and_not_quoted(tmp_path, script, complaint):
    result = check(tmp_path, {
        "listeners": [{"protocol": "telnet", "address": "127.0.0.1:2323", "auth": "none"}],
        "hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:3270", "logon": script}}})
    assert result.returncode == 2 and complaint in result.stderr and "hunter2" not in result.stderr
