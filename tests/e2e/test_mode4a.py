"""The `mode4a` host against a scripted CDC host."""

import random
import re
import resource
import signal
import socket
import ssl

import pytest

from support import cdc_gateway
from support.cdc import (ACK, ALERT, CARDS, CLEAR_WRITE, DIAGNOSTIC, DISPLAY, ERROR, PLAIN, POLL,
                         PRINTER, READ, REJECT, RESET_WRITE, WRITE, CdcLine, Reply, damage, frame)
from support.cdc_gateway import BATCH, deck_folder, listings, read_deck, reconfigure, type_line
from support.clients import connect
from support.config import check, sample_with
from support.gateway import TERMGATE, Gateway, password_hash
from support.lines import NO_QUARANTINE, Switchboard, gulp, receive, resident_kb, seat
from support.operator import operate, trace
from support.system import LOOPBACK, Port, Server, wait_until

LOGOUT = b"LOGOUT" + DISPLAY
EOR, EOF = b"\x1b\x57" + b" " * 79, b"\x1b\x56" + b" " * 79

start = cdc_gateway.start


@pytest.mark.parametrize("piece", [100, 1])
def test_the_papers_frames_and_dialogues_pass_byte_for_byte(start, piece):
    gateway, line = start(terminals=[{"site": "71-77"}])
    user = seat(gateway)

    def exchange(wire, expected):
        for at in range(0, len(wire), piece):
            line.socket.sendall(wire[at:at + piece])
        assert receive(line.socket, len(expected)) == expected

    def paper(text):
        return bytes.fromhex("16161616" + text)

    def write(station):
        return frame(0x71, station, WRITE, b"COMMAND-" + DISPLAY)

    exchange(write(0x71), frame(0x71, 0x71, ACK))
    for _ in range(2):
        exchange(paper("01F1E08583E9"), frame(0x71, 0x70, REJECT))
    exchange(write(0x61), paper("01F16186836B"))
    type_line(user, "EDITOR")
    exchange(frame(0x71, 0x70, POLL), paper("01F1611345C449544F529BC28326"))
    exchange(damage(write(0x71)), frame(0x71, 0x61, ERROR))
    exchange(write(0x71), frame(0x71, 0x71, ACK))
    exchange(frame(0x71, 0x61, POLL), frame(0x71, 0x70, REJECT))
    exchange(write(0x61), frame(0x71, 0x61, ACK))
    exchange(damage(write(0x71)), frame(0x71, 0x61, ERROR))
    exchange(frame(0x71, 0x71, POLL), frame(0x71, 0x60, REJECT))
    exchange(write(0x71), frame(0x71, 0x71, ACK))
    exchange(damage(frame(0x72, 0x60, POLL)), paper("01F2611583FB"))
    exchange(paper("01F46191434FCDCDC1CEC4AD9BC2834A"), frame(0x74, 0x61, ACK))


def test_a_bad_frame_gets_error_or_nothing_and_is_not_shown(start):
    gateway, line = start(terminals=[{"site": "70"}])
    user = seat(gateway)
    good = frame(0x70, 0x71, WRITE, b"BAD" + DISPLAY)
    for wire in (damage(good), damage(good, 6), damage(good, 7), damage(good, 9),
                 frame(0x70, 0x62, POLL), frame(0x70, 0x60, 0x04), frame(0x70, 0x60, POLL, b"BAD"),
                 frame(0x70, 0x71, WRITE, b"BAD\x1b\x43"), frame(0x70, 0x71, WRITE, b"BAD"),
                 frame(0x70, 0x71, READ, b"BAD" + DISPLAY),
                 frame(0x70, 0x71, WRITE, b"B" * 1041 + DISPLAY)):
        line.socket.sendall(wire)
        assert line.reply(0x70) == Reply(ERROR, 0x61)
    line.socket.sendall(damage(good, 5) + frame(0x71, 0x60, POLL) + frame(0x70, 0x61, ALERT))
    assert line.write(b"BAD", code=DIAGNOSTIC) and line.write(b"G" * 1040, to=b"\x1b\x22")
    user.wait_for(lambda: user.raw == b"G" * 1040)


def test_a_read_is_repeated_until_confirmed_and_a_repeated_write_is_shown_once(start):
    gateway, line = start()
    user = seat(gateway)
    for text in "ONE", "TWO", "":
        type_line(user, text)
    assert line.ask(0x70, 0x61, POLL) == Reply(REJECT, 0x60)
    assert line.poll() == line.ask(0x70, 0x71, POLL) == Reply(READ, 0x61, b"ONE" + DISPLAY)
    line.socket.sendall(damage(frame(0x70, 0x71, WRITE, DISPLAY), 7))
    assert line.reply(0x70).code == ERROR and line.ask(0x70, 0x61, POLL).code == READ
    line.socket.sendall(damage(frame(0x70, 0x71, WRITE, DISPLAY)))
    assert line.reply(0x70).code == ERROR and line.ask(0x70, 0x61, POLL).code == REJECT
    for expected in b"TWO", b"":
        for _ in range(3):
            assert line.ask(0x70, 0x71, WRITE, b"x" + DISPLAY) == Reply(ACK, 0x71)
            assert line.ask(0x70, 0x61, POLL) == Reply(REJECT, 0x70)
        assert line.poll().data == expected + DISPLAY
    line.ask(0x70, 0x61, WRITE, b"." + DISPLAY)
    user.wait_for(lambda: user.raw.endswith(b"\nxx."))


def test_twelve_users_share_1350_bytes_on_a_line_that_spoils_a_quarter_of_the_exchanges(start):
    gateway, line = start(ring_bytes=1350)
    chance = random.Random(738)
    users = {0x70 + i: seat(gateway) for i in range(12)}
    typed = {site: [f"{site:X} SAYS {n // 2}" for n in range(20)] for site in users}
    heard = {site: [] for site in users}
    last = dict.fromkeys(users, 0x61)

    def exchange(site, station, code, data=b""):
        """None if the host got no good reply."""
        wire, fate = frame(site, station, code, data), chance.randrange(12)
        if fate == 0:
            return None
        line.socket.sendall(damage(wire, chance.randrange(6, len(wire) - 2)) if fate == 1 else wire)
        reply = line.reply(site)
        assert (reply.code == ERROR) == (fate == 1)
        return None if fate <= 2 else reply

    def deliver(site, text):
        last[site] ^= 0x10
        while exchange(site, last[site], WRITE, text + DISPLAY) != Reply(ACK, last[site]):
            retry = chance.random() < 0.5 and exchange(site, 0x61, POLL)
            if retry == Reply(REJECT, last[site] & ~1):
                return

    def answer_to(text):
        return f"{text}:{' ' * 40}{'=' * 990}".encode()

    def serve():
        for site in users:
            reply = exchange(site, 0x60, POLL)
            while not reply:
                reply = exchange(site, 0x61, POLL)
            if reply.code == READ:
                heard[site].append(reply.data.removesuffix(DISPLAY).decode())
                deliver(site, answer_to(heard[site][-1])[:1038] + b"\x1b\x41")
        return sum(map(len, heard.values())) >= 12 * 20

    for site, user in users.items():
        user.send("".join(text + "\r" for text in typed[site]))
        user.wait_for(lambda: user.raw.count(b"\n") == 20)
    wait_until(serve, "every line")
    assert heard == typed
    for site, user in users.items():
        expected = b"".join(answer_to(text)[:1038] + b"\r\n" for text in typed[site])
        assert line.poll(site).code == REJECT
        user.socket.settimeout(30)
        assert receive(user.socket, len(expected)) == expected


def test_a_terminal_that_stops_reading_gets_reject_alone_and_loses_nothing(start):
    gateway, line = start(env=NO_QUARANTINE)
    stalled, neighbour = seat(gateway), seat(gateway)
    accepted = bytearray()
    while line.write(block := b"%09d." % len(accepted) * 104):
        accepted += block
    before = resident_kb(gateway)
    refused = 0
    for _ in range(1000):
        if line.write(block := b"%09d." % len(accepted) * 104):
            accepted += block
        else:
            refused += 1
        assert line.write(b"N" * 1040, 0x71)
        gulp(neighbour, 0)
    assert refused > 500 and resident_kb(gateway) - before < 512
    stalled.socket.settimeout(30)
    assert receive(stalled.socket, len(accepted)) == accepted
    assert line.write(b"MORE") and receive(stalled.socket, 4) == b"MORE"


def test_host_text_is_never_a_control_and_typed_text_is_never_framing(start):
    gateway, line = start()
    user = seat(gateway)
    controls = bytes(set(range(32)) - {0x01, 0x03, 0x0A, 0x0D, 0x16, 0x1B}) + b"\x7f"
    assert line.write(b"\x1b[2J\x1b]0;x\x07\x1b\x1b[H" + controls + b"END")
    user.wait_for(lambda: user.raw == b"2J0;x[HEND")
    user.send(b"A\x03\x01\x16\x83\x1b[A\x1bOP\xd0\xafB\r")
    assert line.read() == b"AB" + DISPLAY
    user.wait_for(lambda: user.raw.count(b"\a") >= 4)


def test_a_line_is_edited_across_the_wrap_and_holds_80_characters(start):
    gateway, line = start()
    user = seat(gateway)
    line.write(b"COMMAND- ")
    user.send("junk\x15one two\x17" + "x" * 90)
    user.wait_for(lambda: user.raw.count(b"\a") == 14)
    user.send("\x7f" * 38 + "\x1b[D" * 36 + "!")
    user.wait_for(lambda: user.lines[1:3] == ["COMMAND- one xx!", ""])
    line.write(b"\x1b\x41MESSAGE\x1b\x41")
    user.wait_for(lambda: user.lines[1:4] == ["COMMAND-", "MESSAGE", "one xx!"])
    user.send("\r")
    assert line.read() == b"one xx!" + DISPLAY


def test_a_long_paste_waits_in_order(start):
    gateway, line = start()
    lines = [b"%070d" % n for n in range(400)]
    seat(gateway).send(b"\r\n".join(lines) + b"\r\n")
    assert [line.read()[:-2] for _ in lines] == lines


@pytest.mark.parametrize("screen, rows", [("roll", ["ONE", "SECOND", "NEW"]),
                                          ("page", ["NEWOND", "", ""])])
def test_clear_and_reset_follow_the_screen_mode(start, screen, rows):
    gateway, line = start(screen=screen)
    user = seat(gateway)
    line.write(b"ONE\r")
    line.write(b"\n")
    line.write(b"SECOND", code=CLEAR_WRITE)
    line.write(b"NEW", code=RESET_WRITE)
    user.wait_for(lambda: user.lines[screen == "roll":][:3] == rows)


def test_ei200_speaks_bcd_and_checks_nothing(start):
    gateway, line = start(dialect="ei200")
    user = seat(gateway)
    line.socket.sendall(frame(0x70, 0x71, WRITE, b"\x38\x39\x3e\x50\x3e\x42").translate(PLAIN)[:-1])
    assert line.reply(0x70) == Reply(ACK, 0x71)
    user.wait_for("HI")
    user.send("a^{ 1\r")
    assert line.read() == b"\x31\x50\x41\x3e\x50\x3e\x42"


def test_a_site_is_free_only_when_the_host_has_the_whole_logout(start):
    gateway, line = start(terminals=[{"site": "70"}], logout=["%A", "BYE"])
    user = seat(gateway)
    type_line(user, "LAST")
    user.close()
    gateway.wait_for_event("session_closed")
    for expected in b"LAST", b"%A", b"BYE":
        assert line.read() == expected + DISPLAY
        gateway.socket().wait_for("is full")
    assert line.write(b"FOR THE LAST USER")
    user = seat(gateway)
    line.write(b"NEW")
    user.wait_for(lambda: user.raw == b"NEW")


def test_max_active_counts_a_detached_session_whose_output_waits(start):
    gateway, line = start({"users": {"anna": {"password_hash": password_hash("pw")},
                                     "boris": {"password_hash": password_hash("pw")}}},
                          max_active=1, logout="")
    anna = gateway.socket()
    anna.log_in("anna", "pw")
    anna.wait_for("cyber 70")
    anna.close()
    gateway.wait_for_event("session_detached")
    assert line.write(b"MISSED")
    for name, text in ("boris", "is full"), ("anna", "MISSED"):
        user = gateway.socket()
        user.log_in(name, "pw")
        user.wait_for(text)
    user.send("\x07q")
    gateway.wait_for_event("session_closed")
    assert line.poll().code == REJECT


def test_users_hear_of_the_line_and_a_logout_outlives_its_fall(start, board):
    gateway, line = start()
    leaver, stayer = seat(gateway), seat(gateway)
    line.write(b"", 0x71)
    leaver.close()
    assert line.read() == LOGOUT
    line.close()
    stayer.wait_for("The line to cyber is down")
    type_line(stayer, "MEANWHILE")
    line = CdcLine(board.accept())
    stayer.wait_for("is up again")
    assert line.read() == LOGOUT
    assert line.poll(0x71) == Reply(READ, 0x61, b"MEANWHILE" + DISPLAY)


@pytest.mark.parametrize("crash", [False, True])
def test_a_logout_outlives_a_restart(start, board, tmp_path, crash):
    state = {"state_dir": tmp_path / "state"}
    first = Gateway(tmp_path / "first",
                    {"hosts": {"cyber": {"type": "mode4a", "address": board.address}}, **state})
    board.accept()
    seat(first)
    note = tmp_path / "state/logouts/cyber"
    if crash:
        wait_until(note.exists, "the note")
        first.kill()
        first.stop = first.kill
    first.close()
    gateway, line = start(state)
    assert "cyber 71" in seat(gateway).text
    assert line.read() == LOGOUT and line.poll().code == REJECT
    wait_until(lambda: note.read_text() == "71\n", "the note to change")


def test_a_reload_keeps_the_line_and_a_retired_site_until_its_logout(start):
    gateway, line = start(ring_bytes=1350)
    user = seat(gateway)
    reconfigure(gateway, terminals=[{"site": "75"}], ring_bytes=9000, logout="BYE")
    assert line.write(b"STILL HERE")
    user.wait_for("STILL HERE")
    user.close()
    assert line.read() == b"BYE" + DISPLAY and line.poll().code == REJECT
    line.socket.sendall(frame(0x70, 0x60, POLL))
    assert line.poll(0x75).code == REJECT


def test_a_reload_dials_a_new_address(start, own):
    gateway, line = start()
    other = own(Switchboard())
    reconfigure(gateway, address=other.address)
    assert CdcLine(other.accept()).poll().code == REJECT and line.socket.recv(1) == b""


def test_a_blocked_site_passes_nothing_and_loses_nothing(start):
    gateway, line = start()
    user = seat(gateway)
    type_line(user, "WAITS")
    operate(gateway, "block", "cyber")
    assert line.poll().code == REJECT and line.write(b"KEPT")
    user.wait_for("has blocked")
    assert "KEPT" not in user.text
    operate(gateway, "unblock", "cyber")
    user.wait_for("KEPT")
    assert line.read() == b"WAITS" + DISPLAY


def test_the_trace_has_the_papers_form(start, own):
    gateway, line = start()
    watcher = own(trace(gateway, "cyber"))
    line.write(b"")
    watcher.wait_for("707111707106")


def test_the_host_may_dial_in_once_and_only_from_allow(start_gateway, own):
    port = own(Port())
    gateway = start_gateway({"hosts": {"cyber": {"type": "mode4a", "listen": port.address,
                                                 "allow": ["127.0.0.2"]}}})
    user = seat(gateway)
    user.wait_for("is down")
    assert own(connect(LOOPBACK, port.number)).recv(1) == b""
    line = own(CdcLine(connect(LOOPBACK, port.number, "127.0.0.2")))
    assert line.write(b"FIRST")
    assert own(connect(LOOPBACK, port.number, "127.0.0.2")).recv(1) == b""
    assert line.poll().code == REJECT
    line.close()
    assert own(CdcLine(connect(LOOPBACK, port.number, "127.0.0.2"))).write(b"AGAIN")
    user.wait_for("AGAIN")


def test_a_host_that_dials_in_right_after_it_was_dropped_keeps_its_line(start_gateway, own):
    port = own(Port())
    gateway = start_gateway({"hosts": {"cyber": {"type": "mode4a", "listen": port.address}}})
    dropped = own(CdcLine(connect(LOOPBACK, port.number)))
    assert dropped.poll().code == REJECT
    gateway.write_config({**gateway.config, "hosts": {"cyber": {
        **gateway.config["hosts"]["cyber"], "allow": ["127.0.0.2"]}}})
    gateway.process.send_signal(signal.SIGHUP)
    assert dropped.socket.recv(1) == b""
    line = own(CdcLine(connect(LOOPBACK, port.number, "127.0.0.2")))
    assert line.poll().code == REJECT
    # A second call is refused only after a wait that is as long as the first back-off.
    assert own(connect(LOOPBACK, port.number, "127.0.0.2")).recv(1) == b""
    assert line.poll().code == REJECT and len(gateway.events("host_down")) == 2


def test_a_listen_port_that_is_taken_fails_the_start(board, tmp_path):
    gateway = Gateway(tmp_path, {"hosts": {"cyber": {"type": "mode4a", "listen": board.address}}})
    gateway.wait_for_event("host_listen_failed", board.address)
    assert gateway.process.wait() == 1


def test_a_reload_whose_listen_port_is_taken_changes_nothing(start_gateway, own, board):
    port = own(Port())
    host = {"type": "mode4a", "listen": port.address}
    taken = {**host, "listen": board.address}
    gateway = start_gateway({"hosts": {"cyber": host}})
    line = own(CdcLine(connect(LOOPBACK, port.number)))
    for hosts in {"cyber": taken}, {"other": taken}:
        gateway.write_config({**gateway.config, "hosts": hosts})
        result = operate(gateway, "reload")
        assert result.returncode == 1 and f"cannot listen on {board.address}" in result.stderr
        assert line.write(b"STILL UP")
    line.close()
    assert own(CdcLine(connect(LOOPBACK, port.number))).write(b"AGAIN")


def test_a_line_in_tls_comes_up_only_with_a_trusted_host(start_gateway, board, own, authority,
                                                         other_authority):
    def answer_as(identity):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*identity)
        return context.wrap_socket(board.accept(), server_side=True)

    impostors = other_authority.localhost, authority.server("elsewhere.example")
    gateway = start_gateway({"hosts": {"cyber": {"type": "mode4a", "address": board.address,
                                                 "tls": {"ca": authority.certificate}}}})
    user = seat(gateway)
    type_line(user, "SECRET")
    for impostor in impostors:
        with pytest.raises(ssl.SSLError):
            answer_as(impostor)
    assert not gateway.events("host_up")
    line = own(CdcLine(answer_as(authority.localhost)))
    assert line.read() == b"SECRET" + DISPLAY and line.write(b"WELCOME")
    user.wait_for("WELCOME")


def test_a_host_that_starts_late_is_dialled_again(start_gateway, closed_port, own):
    gateway = start_gateway({"hosts": {"c": {"type": "mode4a", "address": closed_port.address}}})
    gateway.wait_for_event("host_down")
    server = own(socket.create_server((LOOPBACK, closed_port.number)))
    server.settimeout(30)
    assert own(CdcLine(server.accept()[0])).poll().code == REJECT


def test_each_listing_is_a_file_that_is_named_when_it_ends(start):
    gateway, line = start(terminals=BATCH)
    for number in 1, 2:
        assert line.write(b"APAGE\x1b\x26%d\x1b\x50" % number, to=PRINTER)
        assert line.poll().data == CARDS
        assert line.write(b"JLINE\x1b\x43\x1b\x50", to=PRINTER)
        assert len(list((gateway.folder / "out").glob("*.txt"))) == number - 1
        assert line.write(b"") and line.poll().code == REJECT
        assert listings(gateway, number)[-1] == f"APAGE      {number}\nJLINE000\n"


def test_with_the_disk_full_print_blocks_get_reject_and_none_is_lost(start):
    gateway, line = start(terminals=BATCH)
    blocks = [b"%03d" % n * 333 + b"\n" for n in range(30)]
    unlimited = resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (20500, unlimited[1]))
    assert all(line.write(block, to=PRINTER) for block in blocks[:20])
    assert not any(line.write(blocks[20], to=PRINTER) for _ in range(5))
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, unlimited)
    assert all(line.write(block, to=PRINTER) for block in blocks[20:])
    gateway.stop()
    assert listings(gateway, 1) == [b"".join(blocks).decode()]
    assert len(gateway.events("printer_failed")) == 1


def test_a_deck_from_windows_sends_the_same_cards_and_a_bad_one_none(start):
    gateway, line = start(terminals=BATCH)
    folder = deck_folder(gateway)
    text = "JOB.\n~eor\n" + "X" * 80 + "\n\n~\n~eof\n" + "DATA\n" * 7 + "~eoi\n"
    windows = "\ufeff" + text.replace("\n", "\r\n")
    decks = {"a": text.encode(), "b": windows.encode(), "c": windows.encode("utf-16-le")}
    for name, content in {"0-long": b"OK\n" + b"X" * 81, **decks}.items():
        (folder / name).write_bytes(content)
    data = b"DATA".ljust(80)
    first = b"JOB.".ljust(80) + EOR + b"X" * 80 + b" " * 80 + EOR + EOF + data * 6
    for _ in decks:
        assert read_deck(line) == [first + CARDS, data + EOF + PRINTER]
    line.poll()
    gateway.wait_for_event("deck_rejected", "0-long: line 2 is over 80 columns")
    wait_until((folder / "done/c").exists, "the last deck to move")
    assert {str(file.relative_to(folder)) for file in folder.rglob("*") if file.is_file()} == {
        "done/a", "done/b", "done/c", "rejected/0-long"}


def test_a_deck_is_sent_only_whole_despite_a_stalled_copy_and_a_fallen_line(start, board):
    gateway, line = start(terminals=BATCH)
    folder = deck_folder(gateway)
    with (folder / "a-slow").open("wb", buffering=0) as copy:
        copy.write(b"FIRST\n")
        (folder / "b-later").write_text("LATER\n")
        assert read_deck(line) == [b"LATER".ljust(80) + EOF + PRINTER]
        copy.write(b"REST\n" * 20)
    assert line.read() == b"READ" + DISPLAY and line.read().endswith(CARDS)
    line.close()
    cards = b"".join(block[:-2] for block in read_deck(CdcLine(board.accept())))
    assert cards == b"FIRST".ljust(80) + b"REST".ljust(80) * 20 + EOF


def test_the_simulator_says_what_it_is_answers_and_prints(start_gateway, own, tmp_path):
    port = own(Port())
    simulator = Server([TERMGATE, "simulate", "mode4a", "--listen", port.address], tmp_path / "log")
    simulator.wait_for_log("simulator.* is listening")
    gateway = start_gateway(
        {"hosts": {"cyber": {"type": "mode4a", "address": port.address, "terminals": BATCH}}})
    ssh = gateway.ssh()
    ssh.wait_for("cyber 70")
    ssh.send("print this\r")
    ssh.wait_for("NOT A REAL CDC SYSTEM")
    for command, answer in ("help", "ENDS THE SESSION"), ("site", "SITE 70"), ("x", "NO COMMAND x"):
        ssh.answer("COMMAND- ", command)
        ssh.wait_for(answer)
    assert listings(gateway, 1) == ["ASIMULATOR LISTING\nJthis\n"]
    (deck_folder(gateway) / "deck").write_text("CARD\n" * 30)
    ssh.wait_for("31 CARDS READ")
    simulator.process.terminate()
    assert simulator.process.wait() == 0, simulator.log


@pytest.mark.parametrize("keys, fault", [
    ({"terminals": [{"site": "60"}]}, "expected a site from 70 to 7F"),
    ({"terminals": [{"site": "70-72"}, {"site": 72}]}, r"overlaps terminals\[0\], which has 72"),
    ({"terminals": [{"site": "70-71", "reader": "in"}]}, "only a row of one site"),
    ({"terminals": [{"site": 70, "reader": "x"}, {"site": 71, "printer": "x"}]}, "of its own"),
    ({"terminals": [{"site": 70, "reader": "x"}, {"site": 71, "reader": ".//x/"}]}, "of its own"),
    ({"terminals": [{"site": 70, "reader": ".", "printer": "link"}]}, "a folder each"),
    ({"logout": "BYE\x03"}, "that the dialect can carry"),
    ({"logout": "A^", "dialect": "ei200"}, "that the dialect can carry"),
    ({"terminals": [{"site": 70, "login": "L,X"}]}, "only the dialect ei200 has a login"),
    ({"terminals": [{"site": 70, "login": "L,^"}], "dialect": "ei200"}, "the dialect can carry"),
    ({"logon": {"until": "X", "rules": [{"type": "Я"}]}}, "that the dialect can carry"),
    ({"logout": {"until": "X", "rules": [{"key": "PF3"}]}}, "Break"),
    ({"listen": "127.0.0.1:1"}, "not both"),
])
def test_a_host_that_cannot_work_is_refused(tmp_path, keys, fault):
    (tmp_path / "link").symlink_to(tmp_path)
    host = {"type": "mode4a", "address": "127.0.0.1:6671", **keys}
    assert re.search(fault, check(tmp_path, sample_with({"hosts/cyber": host})).stderr)
