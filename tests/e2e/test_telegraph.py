"""The `telegraph` host with a connection for each line: real emulators, and scripted hosts."""

import hashlib
import random
import re
import select
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.clients import DO, DONT, ECHO, IAC, SB, SE, TTYPE, WILL, ssh_command
from support.config import check, sample_with
from support.emulators import Console3215, Simh
from support.gateway import password_hash
from support.lines import (GREETING, METERED, NO_QUARANTINE, expect, gulp, receive, resident_kb,
                           ring_used, seat)
from support.operator import operate, reload, trace
from support.peers import need
from support.system import TIMEOUT, wait_until

BREAK, INTERRUPT = bytes([IAC, 243]), bytes([IAC, 244])
UP, DOWN, RIGHT, LEFT, HOME, F1 = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D", "\x1b[H", "\x1bOP"


@pytest.fixture
def start(start_gateway, board):
    def start(top=None, env=None, **keys):
        host = {"type": "telegraph", "address": board.address, "transport": "raw", **keys}
        return start_gateway({"hosts": {"pdp": host}, **(top or {"listeners": METERED})}, env=env)

    return start


@pytest.fixture
def call(start, board):
    """call(**host keys) gives a user, and the host's end of that user's line."""
    return lambda **keys: (seat(start(**keys)), board.accept())


def test_eight_ssh_users_on_simh_get_back_what_they_typed_and_a_ninth_waits(start, start_server):
    simh = start_server(Simh)
    gateway = start(address=simh.address, transport="telnet", terminals=[{"line": "0-7"}])

    def converse(users):
        for user in users:
            user.wait_for(lambda: re.search(rb"simulator.*line \d\r\n\n", user.raw))
            user.raw.clear()
        for user in users:
            typed = b"%d says\rhi.\r" % user.process.pid
            user.resize(100, 30)
            user.send(typed)
            user.wait_for(lambda: user.raw.count(b"\r") >= 2)
            user.send(".")
            user.wait_for(lambda: len(user.raw) > len(typed))
            assert user.raw == typed + b"."

    users = [gateway.ssh() for _ in range(8)]
    converse(users)
    gateway.ssh().wait_for("all its lines are busy")
    users[0].send("\x07q")
    users[1].close()
    gateway.wait_for_event("session_closed", count=2)
    converse([gateway.ssh(), gateway.ssh()])


def test_a_user_types_at_the_3215_console_of_hercules_with_local_editing(start, start_server):
    hercules = start_server(Console3215)
    ssh = start(address=hercules.address, transport="telnet", discipline="line", line_end="crlf",
                terminals=[{"line": 0, "device": "0009"}]).ssh()
    ssh.wait_for("0009")
    ssh.send("HELXX\x7f" + LEFT + "LO\r")
    ssh.wait_for(lambda: "HELLO" in ssh.lines and "THE GUEST READ: HELLO" in ssh.lines)


@pytest.mark.parametrize("transport", ["raw", "telnet"])
@pytest.mark.parametrize("upload", [True, False])
def test_binary_carries_all_256_values_by_xmodem(start, board, tmp_path, transport, upload):
    need("sx", "rx")
    gateway = start(charset="binary", transport=transport)
    content = bytes(range(256)) * 8 + b"\r\0\r\n\xff\xff\n~.\x07\x07".ljust(128)
    (tmp_path / "sent").write_bytes(content)
    sender, receiver = ["sx", "-q", "sent"], ["rx", "-q", "-c", "got"]
    pipe, quiet = subprocess.PIPE, {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    ssh = subprocess.Popen(ssh_command(*gateway.address("ssh"), "pdp", options=["-tt", "-enone"]),
                           stdin=pipe, stdout=pipe, **quiet)
    line = board.accept()
    near = subprocess.Popen(sender if upload else receiver, stdin=ssh.stdout, stdout=ssh.stdin,
                            **quiet)
    far = subprocess.Popen(receiver if upload else sender, stdin=pipe, stdout=pipe, bufsize=0,
                           **quiet)
    iac = b"\xff\xff" if transport == "telnet" else b"\xff"
    try:
        while True:
            ready = select.select([line, far.stdout], [], [], TIMEOUT)[0]
            assert ready
            if line in ready:
                data = line.recv(4096)
                if transport == "telnet" and data.count(b"\xff") % 2:
                    data += receive(line, 1)
                far.stdin.write(data.replace(iac, b"\xff"))
            elif data := far.stdout.read(4096):
                line.sendall(data.replace(b"\xff", iac))
            else:
                break
        assert far.wait(TIMEOUT) == near.wait(TIMEOUT) == 0
    finally:
        for process in near, far, ssh:
            process.kill()
            process.wait()
    assert (tmp_path / "got").read_bytes() == content


def test_100_mb_to_a_slow_reader_lose_nothing_in_flat_memory_beside_other_lines(start, board):
    gateway = start(env=NO_QUARANTINE)
    slow, flood = seat(gateway), board.accept()
    other, other_line = seat(gateway), board.accept()
    block = bytes(random.Random(790).choices(b"ABC   \r\n", k=1_000_000))
    sent, got, size, sizes = hashlib.sha1(), hashlib.sha1(), 0, []

    def send():
        for number in range(100):
            sent.update(data := b"%d" % number + block[len(str(number)):])
            flood.sendall(data)

    with ThreadPoolExecutor() as pool:
        sending = pool.submit(send)
        for stop in 1_000_000, 20_000_000, 40_000_000, 60_000_000, 100_000_000:
            wait_until(lambda: ring_used(gateway) > 2000, "a full share")
            other.send("?")
            expect(other_line, b"?")
            other_line.sendall(b"<%d>" % stop)
            other.wait_for(f"<{stop}>")
            sizes.append(resident_kb(gateway))
            while size < stop:
                got.update(data := gulp(slow))
                assert data
                size += len(data)
        sending.result()
    assert got.digest() == sent.digest() and max(sizes) - sizes[0] < 2048


@pytest.mark.parametrize("columns", [80, 100])
def test_every_vt340_control_comes_out_right(start, board, columns):
    user, host = seat(start(terminal="vt340", charset="koi7"), columns=columns), board.accept()

    def shows(data, rows, cursor):
        host.sendall(data)
        user.wait_for(lambda: user.lines == rows + [""] * (24 - len(rows)) and
                      user.cursor == cursor)

    shows(b"priwet, MIR\n\0\xffAB", ["ПРИВЕТ, MIR", "AB"], (1, 2))
    shows(b"\x1f" + bytes(range(0x60, 0x7F)), ["ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЫЗШЭЩЧ"], (0, 31))
    shows(b"\x1fONE\nTWO\nSIX", ["ONE", "TWO", "SIX"], (2, 3))
    shows(b"\x08\x08\x19x\x18\x1a!\x0c*", ["*NE", "TЬO", "SIX!"], (0, 1))
    shows(b"\x1c-\x1a\x1d\x03\x1b", ["*-NE", "TЬ", "SIX!"], (1, 2))
    shows(b"\x0bNEW", ["*-NE", "NEW", "TЬ", "SIX!"], (1, 3))
    shows(b"\x1a\x1e", ["*-NE", "NEW", "SIX!"], (2, 0))
    shows(b"\x1f" + b"=" * 79 + b"AB", ["=" * 79 + "A", "B"], (1, 1))
    shows(b"\x08\x08Z\x0c\x1c", [" " + "=" * 79, "B"], (0, 0))
    shows(b"\x1f" + b"\n".join(b"%d" % n for n in range(20)), [*map(str, range(4, 20))], (15, 2))
    shows(b"\x1a\x0c\x19\x0b", ["", *map(str, range(4, 19))], (0, 0))


def test_a_vt340_keyboard_sends_koi7_capitals_and_its_own_codes(call):
    user, host = call(terminal="vt340", charset="koi7", line_end="etx")
    user.send("Привет, ёж mir" + "ъ{" + F1 + UP + DOWN + RIGHT + LEFT + HOME + "\x7f\x01\r")
    expect(host, b"priwet, ev MIR\x19\x1a\x18\x08\x0c\x08\x01\x03")
    user.wait_for(lambda: user.raw.count(b"\a") == 2)


def test_a_vt340_screen_with_its_half_typed_line_comes_back_on_resume(start, board):
    gateway = start({"users": {"anna": {"password_hash": password_hash("pw")}}},
                    terminal="vt340", discipline="line", record=True)
    first = gateway.socket()
    first.log_in("anna", "pw")
    host = board.accept()
    host.sendall(b"BEFORE\n")
    first.wait_for("BEFORE")
    first.send("secrex\x7ft")
    first.wait_for("secret")
    first.close()
    gateway.wait_for_event("session_detached")
    host.sendall(b"MISSED\n")
    second = gateway.socket()
    second.log_in("anna", "pw")
    second.wait_for(lambda: second.lines[:4] == ["BEFORE", "MISSED", "secret", ""])
    second.send("\r")
    expect(host, b"secret\r")
    gateway.stop()
    [recording] = [file.read_text() for file in gateway.folder.rglob("*.cast")]
    assert "MISSED" in recording and "secre" not in recording


@pytest.mark.parametrize("charset, wire, text", [
    ("utf8", "Ъ café".encode(), "Ъ café"), ("koi8r", "Ъ ёж".encode("koi8_r"), "Ъ ёж"),
    ("cp866", "Ъ ░ёж".encode("cp866"), "Ъ ░ёж"), ("koi7", b"\x1b[1mev\x1b[0m", "\x1b[1mЕЖ\x1b[0m"),
    ("ascii", b"\x1b[1mplain\x7f\n", "\x1b[1mplain\x7f\n")])
def test_each_charset_passes_both_ways_split_at_every_byte(call, charset, wire, text):
    user, host = call(charset=charset)
    for byte in text.encode():
        user.send(bytes([byte]))
    expect(host, wire)
    for byte in wire:
        host.sendall(bytes([byte, 0]))
    user.wait_for(lambda: user.raw.decode(errors="replace") == text)


def test_ascii_strips_bit_7_hides_padding_and_refuses_other_letters(call):
    user, host = call()
    host.sendall(b"\xc8i\0\xff\x80!")
    user.wait_for(lambda: user.raw == b"Hi!")
    user.send("aЖb")
    expect(host, b"ab")
    user.wait_for(lambda: user.raw == b"Hi!\a")


@pytest.mark.parametrize("discipline", ["character", "line"])
@pytest.mark.parametrize("name, end", [("cr", b"\r"), ("crlf", b"\r\n"), ("lf", b"\n"),
                                       ("etx", b"\x03")])
def test_every_form_of_enter_sends_one_line_end(call, discipline, name, end):
    user, host = call(discipline=discipline, line_end=name)
    user.send("a\r\nb\r\0c\rd\r")
    expect(host, b"a%sb%sc%sd%s" % (end, end, end, end))


def test_the_handler_edits_echoes_and_knows_attention(call):
    user, host = call(transport="telnet", discipline="line",
                      attention={"A": "break", "s": "interrupt", "R": "READ\r"})
    host.sendall(bytes([IAC, WILL, ECHO]) + b"> ")
    expect(host, bytes([IAC, DONT, ECHO]))
    user.wait_for("> ")
    user.send(LEFT + "\x7fab" + LEFT + F1 + UP + "Жc\x03" + "%a%S%R" + "%%A\r%D\rx%A\r")
    expect(host, b"ac\r" + BREAK + INTERRUPT + b"READ\r" + b"%A\r%D\rx%A\r")
    user.wait_for(lambda: user.lines[1:8] == ["> ac", "%A", "%S", "%R", "%A", "%D", "x%A"])


def test_ctrl_g_sends_a_break_and_telnet_only_answers(call):
    user, host = call(transport="telnet", terminals=[{"line": "4-5", "device": "1E-1F"}])
    user.send("early")
    host.sendall(bytes([IAC, DO, TTYPE, IAC, SB, TTYPE, 1, IAC, SE]))
    expect(host, bytes([IAC, WILL, TTYPE, IAC, SB, TTYPE, 0]) + b"ANSI@001E" + bytes([IAC, SE]))
    host.sendall(b"hello")
    expect(host, b"early")
    user.send("\x07k")
    user.wait_for("Break")
    user.send("break\r")
    expect(host, BREAK)


def test_any_key_pauses_paced_output_and_return_resumes_it(start, board):
    gateway = start(discipline="line", baud=600)
    user, host = seat(gateway), board.accept()
    host.sendall(b"0123456789" * 400)
    user.wait_for("012")
    user.send("xy\x07")
    user.wait_for("Return to the session")
    user.send("r")
    user.wait_for("012")
    paused = ring_used(gateway)
    # A second line is the clock: it shows twenty characters while the first shows none.
    clock = seat(gateway)
    board.accept().sendall(b"." * 20)
    clock.wait_for("." * 20)
    assert ring_used(gateway) == paused > 0
    user.send("\r")
    wait_until(lambda: ring_used(gateway) < paused, "output to go on")
    assert not select.select([host], [], [], 0)[0]


def test_output_outlasts_a_block_and_the_hosts_hang_up(start, board):
    gateway = start()
    user, host = seat(gateway), board.accept()
    operate(gateway, "block", "pdp")
    user.wait_for("has blocked")
    host.sendall(b"LAST WORDS")
    host.close()
    wait_until(lambda: ring_used(gateway), "the output to wait")
    operate(gateway, "unblock", "pdp")
    user.wait_closed()
    assert re.search("LAST WORDS.*has hung up", user.text, re.DOTALL)


def test_a_row_has_its_own_address_and_is_free_after_its_logout(start_gateway, board):
    gateway = start_gateway({"hosts": {"pdp": {
        "type": "telegraph", "logout": ["\x03", "bye"],
        "terminals": [{"line": 12, "address": board.address}]}}})
    user, host = seat(gateway), board.accept()
    assert "pdp 12" in user.text
    host.sendall(b"$")
    user.wait_for("$")
    user.close()
    expect(host, b"\x03\rbye\r")
    assert host.recv(1) == b""
    gateway.socket().wait_for(GREETING)


@pytest.mark.parametrize("end", ["stop", "withdraw"])
def test_the_guest_has_its_second_to_read_the_logout_when_the_host_goes(start, board, end):
    gateway = start(logout="bye")
    user, host = seat(gateway), board.accept()
    host.sendall(b"$")
    user.wait_for("$")
    before = time.monotonic()
    if end == "stop":
        gateway.process.terminate()
    else:
        reload(gateway, hosts={"other": gateway.config["hosts"]["pdp"]})
    expect(host, b"bye\r")
    assert host.recv(1) == b""
    assert time.monotonic() - before > 0.9  # a lower bound, which no load can break
    if end == "stop":
        assert gateway.process.wait(TIMEOUT) == 0


@pytest.mark.parametrize("client", ["ssh", "telnet"])
def test_the_last_output_waits_for_a_reader_who_looks_away_as_the_host_hangs_up(start, board,
                                                                                client):
    gateway = start({"limits": {}}, charset="binary")
    ip, port = gateway.address(client)
    command = ssh_command(ip, port, "pdp") if client == "ssh" else [
        "bash", "-c", f"exec cat </dev/tcp/{ip}/{port}"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as reader, \
            ThreadPoolExecutor() as pool:
        host, text = board.accept(), b"0123456789" * 100000
        pool.submit(lambda: (host.sendall(text), host.close()))
        time.sleep(4)  # the user's pause, which is longer than a goodbye waits
        assert reader.stdout.read().endswith(text)


@pytest.mark.parametrize("mode, undoing", [(b"\x0e", b"\x0f"), (b"\x1b[?25l", b"\x1b[?25h")])
def test_a_mode_that_the_host_set_is_undone_at_the_end(call, mode, undoing):
    user, host = call()
    host.sendall(mode + b"set")
    host.close()
    user.wait_closed()
    assert undoing in user.raw.partition(mode)[2]


def test_missed_output_comes_back_on_resume_through_another_listener(start, board):
    gateway = start({"users": {"anna": {"password_hash": password_hash("secret")}}})
    ssh, host = gateway.ssh("anna", password="secret"), board.accept()
    ssh.close()
    gateway.wait_for_event("session_detached")
    host.sendall(b"WHILE YOU WERE OUT")
    again = gateway.tls()
    again.log_in("anna", "secret")
    again.wait_for("WHILE YOU WERE OUT")
    again.send("back")
    expect(host, b"back")


def test_ssh_changes_its_keys_in_mid_stream_and_loses_nothing(start, board):
    gateway = start({"limits": {}}, charset="binary")
    command = ssh_command(*gateway.address("ssh"), "pdp", options=["-oRekeyLimit=64K"])
    text = random.Random(1).randbytes(3000000)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as ssh, \
            ThreadPoolExecutor() as pool:
        host = board.accept()
        pool.submit(lambda: (ssh.stdin.write(text), ssh.stdin.flush()))
        pool.submit(lambda: [host.sendall(data) for data in iter(lambda: host.recv(65536), b"")])
        try:
            assert ssh.stdout.read(len(text)) == text
        finally:
            ssh.kill()


def test_a_reload_keeps_a_line_and_the_trace_shows_no_input(start, board, own):
    gateway = start()
    user, host = seat(gateway), board.accept()
    watcher = own(trace(gateway, "pdp"))
    reload(gateway, hosts={"pdp": {**gateway.config["hosts"]["pdp"], "line_end": "lf",
                                   "ring_bytes": 1350, "terminals": [{"line": 7}]}})
    user.send("secret\r")
    expect(host, b"secret\r")
    host.sendall(b"x" * 5000)
    user.wait_for(lambda: user.raw == b"x" * 5000)
    watcher.wait_for("output, count")
    assert "input, count 7" in watcher.text and "secret" not in watcher.text


def test_a_host_that_is_down_gets_one_sentence(start, closed_port):
    start(address=closed_port.address).socket().wait_for("pdp is down")


@pytest.mark.parametrize("keys, fault", [
    ({"terminals": [{"line": "A"}]}, "expected a decimal number from 0 to 255"),
    ({"terminals": [{"line": "8-12"}, {"line": 10}]}, "which has 10 too"),
    ({"terminals": [{"line": "0-1", "device": 9}]}, "as many devices as the row has lines"),
    ({"transport": "multiplexed", "terminals": [{"line": 16}]}, "from 0 to 15"),
    ({"transport": "multiplexed", "discipline": "character"}, 'always "line"'),
    ({"transport": "raw", "attention": {"A": "break"}}, "only the telnet transport"),
    ({"attention": {"X": "x"}}, "attention.X: unknown key"),
    ({"charset": "binary", "terminal": "vt340"}, "changes no byte"),
    ({"logout": "выход"}, "that the charset can carry"),
    ({"transport": "multiplexed", "rest_seconds": 1}, "needs no rest"),
    ({"logout": {"until": "x", "rules": [{"key": "PF3"}]}}, "Break"),
    ({"terminals": [{"line": 0, "logon": {"until": "$", "rules": [{"type": "Ж"}]}}]}, "can carry"),
    ({"format": "8N1"}, "only the serial transport"),
    ({"address": None}, r"pdp\.address: missing"),
    ({"address": None, "terminals": [{"line": 0}]}, r"terminals\[0\]\.address: missing"),
    ({"address": None, "listen": "127.0.0.1:4000"}, "only a multiplexed host can dial in"),
])
def test_a_host_that_cannot_work_is_refused(tmp_path, keys, fault):
    host = {"type": "telegraph", "address": "127.0.0.1:4000", **keys}
    host = {key: value for key, value in host.items() if value is not None}
    assert re.search(fault, check(tmp_path, sample_with({"hosts/pdp": host})).stderr)
