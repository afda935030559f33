"""The `telegraph` host with all its lines on one link."""

import select

import pytest

from support.clients import connect
from support.lines import METERED, receive, ring_used, seat
from support.multiplexed import (ATTENTION, BLOCK, BLOCK_ALL, DONE, INPUT, INPUT_EBCDIC, NO_COMMAND,
                                 NO_LINE, NO_TERMINAL, OUTPUT, OUTPUT_EBCDIC, START, ZERO_COUNT,
                                 Answer, Link)
from support.operator import operate, reload, trace
from support.system import LOOPBACK, TIMEOUT, Port, wait_until

PRIVET_DKOI = bytes.fromhex("DCDECBEDBDEA")


@pytest.fixture
def start(start_gateway, board):
    def start(**keys):
        host = {"type": "telegraph", "transport": "multiplexed", "address": board.address, **keys}
        gateway = start_gateway({"hosts": {"es": host}, "listeners": METERED})
        gateway.wait_for_event("host_up")
        return gateway, Link(board.accept())

    return start


def leave(gateway, user):
    count = len(gateway.events("session_closed"))
    user.close()
    gateway.wait_for_event("session_closed", count=count + 1)


def test_sixteen_lines_run_side_by_side_and_each_in_order(start):
    gateway, link = start()
    for line in range(16):
        link.send(START, line)
    users = [seat(gateway) for _ in range(16)]
    for line in range(16):
        link.send(OUTPUT, line, b"%02d? " % line)
        link.send(INPUT, line, 80)
        link.send(OUTPUT, line, b"OK")
    link.settle()
    for line, user in reversed(list(enumerate(users))):
        user.send("#")
        user.wait_for(f"{line:02}? ")
        user.send(f"I am {line}\r")
        assert [link.answer() for _ in range(4)] == [
            Answer(START, line), Answer(OUTPUT, line, DONE, 4),
            Answer(INPUT, line, DONE, b"I am %d" % line), Answer(OUTPUT, line, DONE, 2)]
        user.wait_for(lambda: user.raw == b"%02d? I am %d\r\nOK" % (line, line))


def test_errors_are_checked_in_order_and_their_data_is_passed_over(start):
    gateway, link = start(terminals=[{"line": "0-3"}])
    for command, line, argument, error in [
            (0x99, 16, 0, NO_COMMAND), (ATTENTION, 0, 5, NO_COMMAND), (OUTPUT, 16, 0, NO_LINE),
            (OUTPUT, 4, b"\x30\0\0\0", NO_LINE), (START, 255, 0, NO_LINE),
            (INPUT, 0, 0, ZERO_COUNT), (OUTPUT_EBCDIC, 0, 0, ZERO_COUNT),
            (OUTPUT, 0, b"x" * 65535, NO_TERMINAL), (INPUT_EBCDIC, 3, 1, NO_TERMINAL)]:
        assert link.ask(command, line, argument) == Answer(command, line, error)


def test_ebcdic_transfers_are_dkoi_and_the_others_are_in_the_charset(start):
    gateway, link = start(charset="koi7", terminal="vt340")
    user = seat(gateway)
    assert link.ask(OUTPUT_EBCDIC, 0, PRIVET_DKOI + b"\x15\xc1\x25").result == 9
    assert link.ask(OUTPUT, 0, b"mir\n").result == 4
    user.send("ПРИВЕТ\rмирр\x7f\r")
    assert link.ask(INPUT_EBCDIC, 0, 80).result == PRIVET_DKOI
    assert link.ask(INPUT, 0, 80).result == b"mir"
    user.wait_for(lambda: user.lines[:6] == ["ПРИВЕТ", "A", "МИР", "ПРИВЕТ", "МИР", ""])


def test_input_ends_at_return_etx_or_its_count_and_type_ahead_waits(start):
    gateway, link = start(charset="utf8")
    user = seat(gateway)
    user.send("abcde\x03\r5%x\raЖb")
    assert [link.ask(INPUT, 0, count).result for count in (3, 9, 9, 9, 2)] == [
        b"abc", b"de", b"", b"5%x", b"ab"]
    lines = [b"%070d" % n for n in range(200)]
    user.send(b"\r".join(lines) + b"\r")
    assert [link.ask(INPUT, 0, 80).result for _ in lines] == lines


def test_attention_is_recognised_only_while_no_operation_is_open(start):
    gateway, link = start()
    user = seat(gateway)
    user.send("%R%D%E%S%C%a")
    assert [link.answer() for _ in range(6)] == [Answer(ATTENTION, 0, byte) for byte in b"RDESCA"]
    link.send(INPUT, 0, 80)
    link.settle()
    user.send("%A\r")
    assert link.answer() == Answer(INPUT, 0, DONE, b"%A")


def test_any_key_pauses_output_until_etx(start):
    gateway, link = start()
    user = seat(gateway)
    link.socket.sendall(bytes([OUTPUT, 0, 0, 8]) + b"HALF")
    user.wait_for("HALF")
    user.send("xy\x07")
    user.wait_for("Return to the session")
    user.send("r")
    user.wait_for("HALF")
    link.socket.sendall(b"REST")
    link.settle()
    user.send("\x03")
    assert link.answer() == Answer(OUTPUT, 0, DONE, 8)
    user.wait_for("HALFREST")


def test_82_blocks_one_line_until_30_and_loses_no_output(start):
    gateway, link = start()
    user, other = seat(gateway), seat(gateway)
    assert link.ask(BLOCK, 0) == Answer(BLOCK, 0)
    link.send(OUTPUT, 0, b"KEPT")
    assert link.ask(OUTPUT, 1, b"FREE").line == 1
    other.wait_for("FREE")
    user.send("%A")
    user.wait_for(lambda: "has blocked this line" in user.text and b"\a" in user.raw)
    assert link.ask(START, 0) == Answer(OUTPUT, 0, DONE, 4)
    user.wait_for("KEPT")
    user.send(" ")
    assert link.answer() == Answer(START, 0)


def test_81_blocks_every_line_until_the_next_other_command(start):
    gateway, link = start()
    users = seat(gateway), seat(gateway)
    link.send(INPUT, 1, 1)
    for _ in range(2):
        assert link.ask(BLOCK_ALL, 0) == Answer(BLOCK_ALL, 0)
    for user in users:
        user.send("x")
        user.wait_for(lambda: "has blocked this line" in user.text and b"\a" in user.raw)
    assert link.ask(OUTPUT, 0, b"GO").status == DONE
    users[1].wait_for("no longer blocked")
    users[1].send("y")
    assert link.answer() == Answer(INPUT, 1, DONE, b"y")


def test_a_user_who_leaves_ends_the_transfers_and_the_next_inherits_nothing(start):
    gateway, link = start()
    user = seat(gateway)
    for command, argument in (INPUT, 80), (START, 0), (OUTPUT, b"PRIVATE"):
        link.send(command, 0, argument)
    link.settle()
    leave(gateway, user)
    assert [link.answer(), link.answer()] == [Answer(INPUT, 0, NO_TERMINAL),
                                              Answer(OUTPUT, 0, NO_TERMINAL)]
    user = seat(gateway)
    user.send(" ")
    assert link.answer() == Answer(START, 0) and link.ask(OUTPUT, 0, b"IN").status == DONE
    leave(gateway, user)
    user = seat(gateway)
    assert link.ask(OUTPUT, 0, b"PRIVATE").status == NO_TERMINAL
    assert link.ask(OUTPUT, 0, b"NEW").status == DONE
    user.wait_for(lambda: user.raw == b"NEW")


def test_the_logout_answers_the_next_inputs_before_the_line_is_free(start):
    gateway, link = start(logout=["END", "BYE"], terminals=[{"line": 0}])
    user = seat(gateway)
    link.send(INPUT, 0, 80)
    link.settle()
    leave(gateway, user)
    assert link.answer().result == b"END" and link.ask(OUTPUT, 0, b"?").status == DONE
    gateway.socket().wait_for("is full")
    assert link.ask(INPUT_EBCDIC, 0, 80).result == "BYE".encode("cp037")
    seat(gateway)


def test_a_stalled_line_holds_up_no_other_and_loses_nothing(start):
    gateway, link = start(ring_bytes=1350)
    stalled, other = seat(gateway), seat(gateway)
    sent = bytearray()

    def flood():
        """True once a transfer stays unanswered."""
        sent.extend(data := (b"%09d " % len(sent) * 6554)[:65535])
        link.send(OUTPUT, 0, data)
        answers = [link.ask(OUTPUT, 1, b".")]
        if answers[0].line == 0:
            answers.append(link.answer())
        return len(answers) == 1

    while not flood():
        pass
    other.wait_for(".")
    stalled.socket.settimeout(TIMEOUT)
    assert receive(stalled.socket, len(sent)) == sent
    assert link.answer() == Answer(OUTPUT, 0, DONE, 65535)


def test_a_host_that_sends_far_ahead_is_only_made_to_wait(start):
    gateway, link = start()
    user = seat(gateway)
    operate(gateway, "block", "es")
    blocks = [b"%0200d" % n for n in range(400)]
    for block in blocks:
        link.send(OUTPUT, 0, block)
    wait_until(lambda: ring_used(gateway), "the output to wait")
    assert not select.select([link.socket], [], [], 0)[0]
    operate(gateway, "unblock", "es")
    user.wait_for(lambda: user.raw.endswith(b"".join(blocks)))
    assert [link.answer().result for _ in blocks] == [200] * 400


def test_the_host_dials_in_and_users_outlast_a_link_that_falls_in_mid_block(start_gateway, own):
    port = own(Port())
    gateway = start_gateway({"hosts": {"es": {"type": "telegraph", "transport": "multiplexed",
                                              "listen": port.address}}})
    watcher = own(trace(gateway, "es"))
    with connect(LOOPBACK, port.number) as first:
        gateway.wait_for_event("host_up")
        user = seat(gateway)
        first.sendall(bytes([INPUT, 0, 0, 9, OUTPUT, 0, 0, 9]) + b"CUT")
    user.wait_for("is down")
    user.send("secret\r")
    assert Link(own(connect(LOOPBACK, port.number))).ask(INPUT, 0, 9).result == b"secret"
    watcher.wait_for("0 < 41 input, status 00, count 6")
    assert "secret" not in watcher.text


def test_a_reload_keeps_the_link_unless_the_transport_changes(start):
    gateway, link = start()
    user, host = seat(gateway), gateway.config["hosts"]["es"]
    reload(gateway, hosts={"es": {**host, "terminals": [{"line": 5}]}})
    assert [link.ask(OUTPUT, line, b"x").status for line in (0, 1)] == [DONE, NO_LINE]
    reload(gateway, hosts={"es": {**host, "transport": "raw"}})
    user.wait_for("has been withdrawn")
    assert link.socket.recv(1) == b""
