"""`ssh … get`, `put`, `type` and `screen`, with OpenSSH, against the tests' IND$FILE host."""

import contextlib
import itertools
import random
import subprocess
import threading

import pytest

from support import clients, indfile, recordings
from support import host3270 as h
from support.gateway import password_hash
from support.indfile import IndFileHost
from support.operator import operate, reload, status
from support.s3270 import S3270
from support.system import TIMEOUT, wait_until

MODES = pytest.mark.parametrize("mode", ["cut", "dft"])
EVERY_BYTE = bytes(range(256)) + random.Random(1).randbytes(40000)
RUSSIAN = "Съешь же ещё этих мягких французских булок, [да] выпей ЧАЮ!\n"
MEGABYTE = 1024 * 1024


def iconv(data, source, target):
    return subprocess.run(["iconv", "-f", source, "-t", target], input=data, check=True,
                          capture_output=True).stdout


class Seat:
    """Anna, with a session on the host, and a shell to give commands from."""

    def __init__(self, gateway, host, key):
        self.gateway, self.host, self._key = gateway, host, key

    def attach(self):
        self.terminal = self.gateway.socket(rows=44)
        self.terminal.log_in("anna+mvs", "pw")
        return self.terminal

    def start(self, *words, user="anna+mvs", options=(), **pipes):
        ssh = clients.ssh_command(*self.gateway.address("ssh"), user, self._key.path, options)
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        return subprocess.Popen([*ssh, *words], **{**streams, **pipes})

    def run(self, *words, input=b"", status=0, **options):
        """Gives the output, or the messages of a command that is to fail."""
        with self.start(*words, **options) as process:
            return self.finish(process, input, status)

    def finish(self, process, input=b"", status=0):
        try:
            output, messages = process.communicate(input, timeout=4 * TIMEOUT)
        finally:
            process.kill()
        assert process.returncode == status, messages
        self.messages = messages.decode()
        return self.messages if status else output

    def assert_usable(self):
        assert b"DID TIME READY" in self.run("type --until DID TIME")


@pytest.fixture
def open_seat(own, start_gateway, make_ssh_key):
    def start(host="dft", limits={}, **settings):
        host = own(IndFileHost(host) if isinstance(host, str) else host)
        key = make_ssh_key()
        user = {"password_hash": password_hash("pw"), "ssh_keys": [key.public]}
        gateway = start_gateway({
            "listeners": [{"protocol": "ssh"}, {"protocol": "telnet"}], "limits": limits,
            "users": {"anna": user, "boris": user},
            "hosts": {"mvs": host.host(**settings), "other": host.host()}})
        seat = Seat(gateway, own(host), key)
        seat.attach().wait_for(lambda: host.calls)
        return seat

    return start


@MODES
def test_the_tests_host_is_proved_by_s3270(own, tmp_path, mode):
    host = own(IndFileHost(mode))
    s3270 = own(S3270(host.address))
    text = "".join(map(chr, [*range(0x21, 0x7F), *range(0xA1, 0x100)]))
    for kind, content in ("binary", EVERY_BYTE), ("ascii", f"{text}\n\nend\n".encode() * 50):
        (tmp_path / "sent").write_bytes(content)
        for direction, name in ("send", "sent"), ("receive", kind):
            s3270.wait_for("READY")
            ended = len(host.outcomes)
            s3270.run(f"Transfer(Direction={direction},HostFile=DATA,LocalFile={tmp_path / name},"
                      f"Host=tso,Mode={kind})")
            wait_until(lambda: len(host.outcomes) > ended, "the transfer")  # 4.3 does not wait
        assert (tmp_path / kind).read_bytes() == content
        stored = host.files["DATA"]
        assert b"".join(stored) == content if kind == "binary" else stored[0] == h.ebcdic(text)


def sample(size, binary):
    """Mostly long runs of letters, which the tests' host codes quickly."""
    if binary:
        return (EVERY_BYTE + bytes(range(0x41, 0x5B)) * (size // 26))[:size]
    line = b"x[]^|~\t" + b"The quick brown fox " * 50 + b"jumps\n"
    return (line * (size // len(line)) + b"z" * (size % len(line)))[:-1] + b"\n" if size else b""


@MODES
@pytest.mark.parametrize("options", [[], ["--binary"]], ids=["text", "binary"])
def test_files_of_0_bytes_to_10_mb_come_back_the_same(open_seat, mode, options):
    seat = open_seat(mode)
    for size in (0, 1, 16357, 10 * MEGABYTE if options else MEGABYTE):
        content = sample(size, binary=bool(options))
        assert seat.run("put", *(options or ["--keep-blanks"]), "DATA", input=content) == b""
        assert f"DATA: {size} bytes sent." in seat.messages
        if options:
            assert b"".join(seat.host.files["DATA"]) == content
        assert seat.run("get", "DATA", *options) == content


@pytest.mark.parametrize("mode, charset, iconv_name", [
    ("cut", "utf8", "UTF-8"), ("dft", "koi8r", "KOI8-R"), ("cut", "cp866", "CP866"),
    ("dft", "mik", "MIK"), ("dft", "CP1251", "CP1251")])
def test_russian_text_passes_to_dkoi_and_back(open_seat, mode, charset, iconv_name):
    text = RUSSIAN.replace("ё", "е") if charset == "mik" else RUSSIAN
    local = iconv(text.encode(), "UTF-8", iconv_name)
    seat = open_seat(mode, codepage="dkoi")
    seat.run("put", "--charset", charset, "TEXT", input=local)
    assert seat.host.files["TEXT"] == [iconv(text[:-1].encode(), "UTF-8", "IBM1025")]
    assert seat.run("get", f"--charset={charset}", "TEXT") == local


def test_a_file_as_windows_saves_it_gives_the_same_data_set(open_seat):
    seat = open_seat(codepage="dkoi")
    text = RUSSIAN + "\n  last\n"
    seat.run("put", "CLEAN", input=text.encode())
    crlf = text.replace("\n", "\r\n")
    for saved in crlf.encode("utf-8-sig"), crlf.encode("utf-16"), crlf[:-2].encode() + b"\x1a":
        seat.run("put", "SAVED", input=saved)
        assert seat.host.files["SAVED"] == seat.host.files["CLEAN"]


def test_the_options_shape_the_command_and_the_records(open_seat):
    seat = open_seat("cut", codepage="dkoi")
    seat.run("put --upper --recfm FB --lrecl 8 --blksize 800", "'SYS1.LIB($A#)'",
             input="job ёж\n\n".encode())
    assert seat.run("get", "--keep-blanks", "'SYS1.LIB($A#)'") == "JOB ЁЖ  \n        \n".encode()
    assert seat.run("get", '"\'SYS1.LIB($A#)\'"') == "JOB ЁЖ\n\n".encode()
    seat.run("put --system vm --recfm v --lrecl 4 profile.exec.a", input=b"four\n")
    assert seat.run("get --binary 'profile exec a' --system vm") == h.ebcdic("four")
    assert seat.host.commands == [
        "IND$FILE PUT 'SYS1.LIB($A#)' ASCII CRLF RECFM(F) LRECL(8) BLKSIZE(800)",
        *["IND$FILE GET 'SYS1.LIB($A#)' ASCII CRLF"] * 2,
        "IND$FILE PUT profile exec a (ASCII CRLF RECFM V LRECL 4", "IND$FILE GET profile exec a"]


def test_text_that_cannot_be_carried_is_an_error_that_names_its_line(open_seat):
    seat = open_seat()
    for options, content, message in [
            ("--recfm f", b"a\n" + b"x" * 81,
             "line 2: it has 81 characters, and a record holds 80"),
            ("", "a\n\nЖ\n".encode(), "line 3: code page 037 has no Ж (U+0416)"),
            ("", b"a\n\xe9t\xe9\n", "line 2: the byte E9 is not UTF-8 text")]:
        assert message in seat.run("put", options, "DATA", input=content, status=1)
    assert not seat.host.commands
    late = b"line\n" * 100000 + "Ж".encode()
    assert "line 100001: code page" in seat.run("put DATA", input=late, status=1)
    assert seat.host.outcomes == [indfile.CANCELLED]
    seat.host.default_lrecl = 10
    assert "line 2, with 11" in seat.run("put DATA", input=b"a\n0123456789x\n", status=1)
    seat.host.files["DATA"] = [h.ebcdic("plain"), h.ebcdic("café")]
    assert "line 2: KOI8-R has no é" in seat.run("get --charset koi8r DATA", status=1)


def test_a_name_cannot_type_anything_else_and_there_is_no_shell(open_seat):
    seat = open_seat()
    for line in ["get 'A;LOGOFF'", 'get "A\nLOGOFF"', "put A APPEND", "get --system vm A B#LOGOFF",
                 "ls -l", "get `id`"]:
        assert "See `help`" in seat.run(line, status=2)
    assert "use ssh -T" in seat.run("get A", options=["-tt"], status=2)
    assert b"--keep-blanks" in seat.run("get --help")
    assert not seat.host.commands


def test_type_and_screen_act_on_the_users_own_last_used_session(open_seat):
    seat = open_seat()
    seat.terminal.wait_for("READY")
    first, second = seat.terminal, seat.attach()
    second.wait_for("READY")
    first.send("half typed")
    first.wait_for("half typed")
    screen = seat.run("type", "LISTDS 'SYS1.MACLIB'  MEMBERS").decode()
    assert screen == " DID LISTDS 'SYS1.MACLIB'  MEMBERS READY" + "\n" * 24
    first.wait_for("DID LISTDS")
    second.close()
    first.close()
    seat.gateway.wait_for_event("session_detached", count=2)
    assert seat.run("screen", user="anna").decode() == screen
    assert b"DID two words" in seat.run("type --until DID \"two words\"")
    assert "did not come to hold" in seat.run("screen --until NEVER --timeout 1", status=1)
    assert "U+0416 cannot be typed" in seat.run("type Ж", status=1)
    for user in ("boris+mvs", "anna+other"):
        assert "You have no session" in seat.run("screen", user=user, status=1)
    assert "LISTDS" not in seat.gateway.log


def test_screen_leaves_out_hidden_fields_and_type_may_end_the_session(open_seat):
    host = h.Host3270(h.form("LOGON", attribute=h.HIDDEN) + h.ebcdic("SECRET"))
    seat = open_seat(host)
    line = host.accept()
    seat.terminal.wait_for("LOGON")
    assert seat.run("screen").split() == [b"LOGON"]
    assert "no input field with room for 21" in seat.run("type", "x" * 21, status=1)
    with seat.start("type LOGOFF") as process:
        assert h.parse_reply(line.receive()).texts == ["LOGOFF"]
        line.send(h.EW + h.KEEP_LOCKED + h.ebcdic("BYE"))
        line.close()
        assert seat.finish(process).split() == [b"BYE"]


def test_an_anonymous_visitor_has_no_commands(own, start_gateway):
    gateway = start_gateway({"hosts": {"mvs": own(h.Host3270(h.form("PRIVATE"))).host()}})
    gateway.socket().wait_for("PRIVATE")
    ssh = gateway.ssh("mvs", command=["screen"])
    assert ssh.wait_exit() == 1 and "only for users who log in" in ssh.text


@contextlib.contextmanager
def transfer_held_at_its_third_frame(seat, verb, tmp_path, *options):
    """Gives the ssh process, and a function that lets the host go on, or do something else."""
    seat.host.files["BIG"] = [b"A" * 4 * MEGABYTE]
    (tmp_path / "big").write_bytes(seat.host.files["BIG"][0])
    reached, released, frames, actions = threading.Event(), threading.Event(), itertools.count(), []

    def before_frame(line):
        if next(frames) == 2:
            reached.set()
            released.wait()
            actions.pop()(line)

    def release(action=lambda line: None):
        actions.append(action)
        released.set()

    seat.host.before_frame = before_frame
    with (tmp_path / "big").open() as file, seat.start(verb, "--binary BIG", *options,
                                                       stdin=file) as process:
        try:
            assert reached.wait(TIMEOUT)
            yield process, release
        finally:
            process.kill()
            release()


def give_up(line):
    raise indfile.Cancelled


@MODES
@pytest.mark.parametrize("verb", ["get", "put"])
def test_a_transfer_cut_at_either_end_fails_and_leaves_the_session_usable(
        open_seat, tmp_path, mode, verb):
    seat = open_seat(mode)
    with transfer_held_at_its_third_frame(seat, verb, tmp_path) as (process, release):
        process.kill()
    seat.gateway.wait_for_event("disconnected")
    seat.assert_usable()
    assert seat.host.outcomes == [indfile.CANCELLED]

    with transfer_held_at_its_third_frame(seat, verb, tmp_path) as (process, release):
        release(give_up)
        assert "the host says: " + indfile.CANCELLED in seat.finish(process, None, status=1)
    seat.assert_usable()

    with transfer_held_at_its_third_frame(seat, verb, tmp_path) as (process, release):
        release(lambda line: line.close())
        assert "The session has ended: " in seat.finish(process, None, status=1)


def test_keys_wait_for_a_transfer_and_reset_cancels_it(open_seat, tmp_path):
    seat = open_seat("cut")
    with transfer_held_at_its_third_frame(seat, "get", tmp_path) as (process, release):
        seat.terminal.wait_for("X Command")
        seat.terminal.send("later\r")
        assert "Another command" in seat.run("type TIME", status=1)
        release()
        assert seat.finish(process, None) == seat.host.files["BIG"][0]
    seat.terminal.wait_for("DID later")
    with transfer_held_at_its_third_frame(seat, "put", tmp_path) as (process, release):
        seat.terminal.send("\x12\x1b[1;7Q")
        seat.terminal.wait_for("Cyrillic")
        release()
        assert "Reset was pressed" in seat.finish(process, None, status=1)
    assert seat.host.outcomes[-1] == indfile.CANCELLED


@MODES
def test_a_block_stops_a_running_transfer_and_the_host_hears_of_it_after_unblock(
        open_seat, tmp_path, mode):
    seat = open_seat(mode)
    with transfer_held_at_its_third_frame(seat, "put", tmp_path) as (process, release):
        operate(seat.gateway, "block", "mvs")
        assert "blocked" in seat.finish(process, None, status=1)
    operate(seat.gateway, "status")
    assert seat.host.outcomes == []
    operate(seat.gateway, "unblock", "mvs")
    seat.assert_usable()
    assert seat.host.outcomes == [indfile.CANCELLED]


def test_a_put_that_waits_for_its_input_types_nothing_after_a_block(open_seat):
    seat = open_seat()
    with seat.start("put", "DATA") as process:
        seat.gateway.wait_for_event("command")
        operate(seat.gateway, "block", "mvs")
        assert "blocked" in seat.finish(process, b"text\n", status=1)
    operate(seat.gateway, "unblock", "mvs")
    seat.assert_usable()
    assert seat.host.commands == ["TIME"]


def test_keys_typed_ahead_are_dropped_by_a_block(open_seat):
    host = h.Host3270(h.form("FIRST"))
    seat, line = open_seat(host), host.accept()
    seat.terminal.wait_for("FIRST")
    seat.terminal.send("one\rDELETE\r")
    line.receive()
    operate(seat.gateway, "block", "mvs")
    line.send(h.form("SECOND"))
    operate(seat.gateway, "unblock", "mvs")
    seat.terminal.wait_for("SECOND")
    seat.terminal.send("two\r")
    assert h.parse_reply(line.receive()).texts == ["two"]


def test_a_logout_first_cancels_the_transfer_that_its_user_has_left(open_seat, tmp_path):
    seat = open_seat(logout={"until": "DID LOGOFF", "rules": [{"type": "LOGOFF"}]})
    with transfer_held_at_its_third_frame(seat, "put", tmp_path) as (process, _):
        user, = (each for each in status(seat.gateway)["sessions"] if each["listener"] == "telnet")
        operate(seat.gateway, "kick", str(user["id"]))
        seat.finish(process, None, status=1)
    seat.gateway.wait_for_event("logout_done")
    assert seat.host.outcomes == [indfile.CANCELLED] and seat.host.commands[1:] == ["LOGOFF"]


@pytest.mark.parametrize("first", [h.W + h.KEEP_LOCKED, h.W + h.KEEP_LOCKED + h.ebcdic("..."),
                                   h.W + h.RESTORE], ids=["empty", "partial", "unlocking"])
def test_type_until_is_not_satisfied_by_the_last_answer(open_seat, first):
    host = h.Host3270(h.form("IEE136I OLD"))
    seat, line = open_seat(host), host.accept()
    with seat.start("type --until IEE136I", "'D T'") as process:
        line.receive()
        line.send(first)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.6)
        line.send(h.form("IEE136I NEW"))
        assert b"IEE136I NEW" in seat.finish(process)


@pytest.mark.parametrize("settings, size", [({}, 4096), ({"transfer_buffer": 1000}, 1000)])
def test_the_host_is_told_the_transfer_buffer_and_no_record_is_longer(open_seat, settings, size):
    host = h.Host3270(h.form("READY"))
    seat, line = open_seat(host, **settings), host.accept()
    claim = b"\x81\x95\0\0" + 2 * size.to_bytes(2, "big")
    assert claim in line.ask(h.structured(b"\x01\xff\x02"))
    with seat.start("put --binary DATA") as process:
        process.stdin.write(bytes(20000))
        process.stdin.close()
        line.receive()
        line.ask(h.structured(b"\xd0\x00\x12FT:DATA"))
        assert size - 30 < len(line.ask(h.structured(b"\xd0\x46\x11"))) <= size
        process.kill()


def test_a_transfer_that_nobody_has_asked_for_is_refused(open_seat):
    host = h.Host3270(h.form("READY"))
    open_seat(host)
    assert host.accept().ask(h.structured(b"\xd0\x00\x12FT:DATA"))[3:6] == b"\xd0\x00\x08"


def test_cics_is_called_as_x3270_calls_it(open_seat):
    seat = open_seat()
    seat.run("put --system cics QUEUE1", input=b"text\n")
    assert seat.run("get --system cics QUEUE1") == b"text\n"
    seat.run("put --system cics --binary Q2", input=b"\0\xff")
    assert seat.host.commands == ["IND$FILE PUT QUEUE1 (ASCII CRLF",
                                  "IND$FILE GET QUEUE1 (ASCII CRLF",
                                  "IND$FILE PUT Q2 (BINARY NOCRLF"]
    for misuse in "TOOLONGNAME", "--lrecl 80 Q", "'A B'":
        seat.run("put --system cics", misuse, status=2)


def test_a_kicked_transfer_says_so_and_is_cancelled(open_seat, tmp_path):
    seat = open_seat()
    with transfer_held_at_its_third_frame(seat, "put", tmp_path) as (process, _):
        guest, = (each for each in status(seat.gateway)["sessions"] if each["listener"] == "ssh")
        assert operate(seat.gateway, "kick", str(guest["id"])).returncode == 0
        assert "operator" in seat.finish(process, None, status=1)
    wait_until(lambda: seat.host.outcomes == [indfile.CANCELLED], "the host to be told")


def test_a_host_that_refuses_or_falls_silent_is_reported(open_seat, tmp_path):
    seat = open_seat()
    assert indfile.NOT_FOUND in seat.run("get NOTHING", status=1)
    seat.host.installed = False
    messages = seat.run("get --timeout 1 DATA", status=1)
    assert "NOT FOUND READY" in messages and "did not start IND$FILE" in messages
    seat.assert_usable()
    seat.host.installed = True
    with transfer_held_at_its_third_frame(seat, "get", tmp_path, "--timeout 2") as (process, _):
        messages = seat.finish(process, None, status=1)
        assert "stopped answering" in messages and "\rBIG: 32000 bytes" in messages


def test_a_reader_that_lags_holds_the_host_up_and_loses_nothing(open_seat):
    seat = open_seat()
    seat.host.files["BIG"] = [b"A" * 8 * MEGABYTE]
    frames = []
    seat.host.before_frame = frames.append
    with seat.start("get --binary BIG") as process:
        wait_until(lambda: len(frames) * 16000 > 1.9 * MEGABYTE, "ssh's window to fill")
        seat.run("screen")
        assert not seat.host.outcomes
        assert seat.finish(process) == seat.host.files["BIG"][0]


def test_a_download_that_is_cut_off_inside_ssh_does_not_exit_with_0(open_seat):
    seat = open_seat()
    seat.host.files["BIG"] = [b"A" * MEGABYTE]
    with seat.start("get --binary BIG") as process:
        seat.gateway.wait_for_event("command_ended", "exit status 0")
        seat.gateway.stop()
        output, _ = process.communicate(timeout=TIMEOUT)
    assert process.returncode != 0 or len(output) == MEGABYTE


@pytest.mark.parametrize("limit", ["linger_seconds", "idle_seconds"])
def test_a_command_that_waits_for_the_host_outlasts_the_limits_of_time(open_seat, limit):
    host = h.Host3270(h.form("READY"))
    seat = open_seat(host)
    line = host.accept()
    with seat.start("type --until ENDED --timeout 600 RUN") as process:
        line.receive()
        reload(seat.gateway, limits={limit: 1})
        if limit == "linger_seconds":
            seat.terminal.close()
        clock = seat.gateway.socket()  # a later session, which the limit does end
        clock.log_in("boris+other", "pw")
        clock.wait_for("READY")
        if limit == "linger_seconds":
            clock.close()
        seat.gateway.wait_for_event("session_closed", "boris")
        line.send(h.form("ENDED"))
        assert seat.finish(process).split() == [b"ENDED"]
    line.wait_closed()


def unescape(record):
    return record[:-2].replace(b"\xff\xff", b"\xff")


@recordings.needs_recordings
@pytest.mark.parametrize("name, model, arguments, exit_status", [
    ("ft_cut", 2, "--system vm ft text a", 1), ("ft_dft", 4, "fttext", 0)])
def test_a_recorded_transfer_gets_the_answers_that_x3270_gave(
        open_seat, name, model, arguments, exit_status):
    turns = [(from_host, recordings.split_after_records(data))
             for from_host, data in recordings.packets(name)[2:]]
    answers = [unescape(records[0]) for from_host, records in turns if not from_host]
    if name == "ft_cut":
        frames = [answer[11:] for answer in answers if answer[3:7] == b"\x11\x40\xc2\xc1"]
        frames[-2] = frames[-2][:frames[-2].rindex(h.ebcdic("*NK")) + 3]
        content = indfile.cut_decode(b"".join(frames[:-1]))
    else:
        content = b"".join(dict.fromkeys(a[17:] for a in answers if a[3:6] == b"\xd0\x46\x05"))
    text = content.translate(indfile.TO_EBCDIC).decode("cp037").encode()

    host = h.Host3270()
    seat = open_seat(host, model=model, transfer_buffer=16384)
    line = host.accept()
    last = max(number for number, (from_host, records) in enumerate(turns)
               if from_host and any(b"TRANS0" in r or h.ebcdic("TRANS0") in r for r in records))
    with seat.start("put", "--keep-blanks", arguments) as process:
        process.stdin.write(text)
        process.stdin.close()
        process.stdin = None
        for from_host, records in turns[:last + 2]:
            if from_host:
                line.socket.sendall(b"".join(records))
            elif (expected := unescape(records[0]))[3:5] == b"\x81\x80":  # a query reply
                assert b"\x81\x95" in line.receive()
            else:
                assert line.receive() == expected
        seat.finish(process, None, exit_status)
    assert "split lines" in seat.messages if exit_status else "bytes sent" in seat.messages
