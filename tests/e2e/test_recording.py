"""Sessions as asciicast v2 files."""

import json
import os
import time

import pytest

from support import tn3270e as e
from support.display import Screen, Stream
from support.gateway import password_hash
from support.host3270 import HIDDEN, RESTORE, W, Host3270, ebcdic, form, sba
from support.lines import seat
from support.operator import reload
from support.peers import need
from support.system import wait_until
from support.terminal import PtyTerminal


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME", attribute=HIDDEN)))


def recordings(gateway):
    return sorted((gateway.folder / "state/recordings/mvs").glob("*.cast"))


def replay(path):
    """The last screen of a recording, every line of which must be whole."""
    assert path.read_bytes().endswith(b"\n")
    header, *events = map(json.loads, path.read_text().splitlines())
    assert header["version"] == 2 and events == sorted(events, key=lambda event: event[0])
    screen = Screen(header["width"], header["height"])
    Stream(screen).feed("".join(text for _, kind, text in events if kind == "o").encode())
    return screen


def test_asciinema_plays_a_recording_that_holds_no_secret(start_gateway, mvs, own):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(record=True), "other": mvs.host()},
                             "users": {"anna": {"password_hash": password_hash("gatekey")}}})
    terminal = gateway.socket()
    terminal.log_in("anna+mvs", "gatekey")
    terminal.wait_for("WELCOME")
    terminal.send("hostkey\r")
    line = mvs.accept()
    line.receive()
    line.send(form("Grüße \"\\"))
    terminal.wait_for("Grüße")
    gateway.stop()

    [path] = recordings(gateway)
    assert "gatekey" not in path.read_text() and "hostkey" not in path.read_text()
    assert path.stat().st_mode & 0o077 == 0
    need("asciinema")
    player = own(PtyTerminal(["asciinema", "play", "--speed", "100", path],
                             env={"HOME": str(gateway.folder)}))
    assert player.wait_exit() == 0
    assert player.lines[0] == " Grüße \"\\"


def test_a_line_typed_at_a_hosts_plain_prompt_is_not_recorded(start_gateway, own):
    host = own(e.EnhancedHost())
    gateway = start_gateway({"hosts": {"mvs": host.host(record=True)}})
    terminal = gateway.socket()
    terminal.wait_for(lambda: host.calls)
    line = host.accept()
    line.send(e.header(e.NVT_DATA) + b"Password: ")
    terminal.wait_for("Password: ")
    terminal.send("hostkey")
    terminal.wait_for("Password: hostkey")
    line.send(e.bind(), e.header() + W + RESTORE + sba(5, 0) + ebcdic("LOGGED ON"))
    terminal.wait_for("LOGGED ON")
    gateway.stop()
    [path] = recordings(gateway)
    assert "hostkey" not in path.read_text() and replay(path).text_of(5).strip() == "LOGGED ON"


def test_a_full_disk_stops_the_recording_whole_and_not_the_session(start_gateway, mvs):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(record=True)}},
                            prefix=["prlimit", "--fsize=20000"])
    terminal = gateway.socket()
    terminal.wait_for("WELCOME")
    line = mvs.accept()
    for number in range(100):
        line.send(form(f"SCREEN {number}." + "AB"[number % 2] * 1000, fields=0))
        terminal.wait_for(f"SCREEN {number}.")
    gateway.wait_for_event("recording_stopped", "File too large")
    gateway.stop()
    assert replay(*recordings(gateway)).text_of(0).split()[0] in ("SCREEN", "WELCOME")


def test_sigterm_with_100_sessions_tells_each_user_and_closes_each_recording(start_gateway, mvs):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(record=True)}})
    terminals = []
    for connect, count in (gateway.ssh, 10), (gateway.tls_socket, 30), (gateway.socket, 60):
        for _ in range(count):
            terminals.append(connect())
            terminals[-1].wait_for("WELCOME")
    gateway.stop()
    for terminal in terminals:
        terminal.wait_closed()
        assert "The gateway is shutting down." in terminal.lines
    assert [replay(path).text_of(0).strip() for path in recordings(gateway)] == ["WELCOME"] * 100


def test_what_a_command_does_to_a_detached_session_is_recorded(start_gateway, mvs, make_ssh_key):
    key = make_ssh_key()
    gateway = start_gateway({"hosts": {"mvs": mvs.host(record=True)},
                             "users": {"anna": {"ssh_keys": [key.public]}}})
    terminal = gateway.ssh("anna+mvs", key=key)
    terminal.wait_for("WELCOME")
    line = mvs.accept()
    terminal.send("\ad")
    gateway.wait_for_event("session_detached")

    command = gateway.ssh("anna+mvs", key=key, command=["type", "DELETE X"])
    line.receive()
    line.send(form("ENTRY X DELETED"))
    assert command.wait_exit() == 0
    gateway.stop()
    assert replay(*recordings(gateway)).text_of(0).strip() == "ENTRY X DELETED"


def old_recording(tmp_path, name, size, days):
    path = tmp_path / "gateway1/state/recordings" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(size))
    os.utime(path, (time.time() - days * 24 * 60 * 60,) * 2)
    return path


def test_the_oldest_recordings_go_first_and_by_default_none(start_gateway, mvs, tmp_path):
    files = [old_recording(tmp_path, name, 1000, days) for name, days in (
        ("mvs/z.cast", 400), ("gone/y.cast", 9), ("mvs/x.cast", 3), ("gone/w.cast", 1))]
    notes = old_recording(tmp_path, "mvs/notes.txt", 9000, 500)
    gateway = start_gateway({"hosts": {"mvs": mvs.host()}})
    reload(gateway)
    assert all(path.exists() for path in files)

    reload(gateway, limits={"recording_days": 10})
    gateway.wait_for_event("recordings_removed")
    assert [path.exists() for path in files] == [False, True, True, True]
    reload(gateway, limits={"recording_bytes": 2000})
    gateway.wait_for_event("recordings_removed", count=2)
    assert [path.exists() for path in files] == [False, False, True, True] and notes.exists()


def test_recordings_under_way_keep_within_the_limit_too(start_gateway, board, tmp_path):
    earlier = old_recording(tmp_path, "mvs/earlier.cast", 15000, 1)
    gateway = start_gateway({"limits": {"recording_bytes": 20000, "recording_days": 2}, "hosts": {
        "mvs": {"type": "telegraph", "address": board.address, "record": True}}})
    quiet_user, quiet_line = seat(gateway), board.accept()
    [quiet] = wait_until(lambda: set(recordings(gateway)) - {earlier}, "the first recording")
    wait_until(lambda: quiet.stat().st_size, "its header")
    os.utime(quiet, (0, 0))

    user, line = seat(gateway), board.accept()
    for number in range(30):
        line.sendall(b"x" * 1000 + b"\r\n<%d>" % number)
        user.wait_for(f"<{number}>")
    gateway.wait_for_event("recording_stopped", "recording_bytes")
    quiet_line.sendall(b"still recorded")
    quiet_user.wait_for("still recorded")
    wait_until(lambda: not earlier.exists() and "still recorded" in quiet.read_text(), "pruning")
    wait_until(lambda: sum(path.stat().st_size for path in recordings(gateway)) <= 20000, "room")
