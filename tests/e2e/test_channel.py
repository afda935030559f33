"""The `channel` host, driven by a channel that was written from the standard."""

import random
import re
import socket

import pytest

from support import channel as c
from support.channel import BUSY, CHANNEL_END, CHECK, DEVICE_END, ENDED, EXCEPTION, Channel
from support.config import check
from support.gateway import password_hash
from support.hercules import LOGO, PASSWORD, let_zzsa_settle
from support.host3270 import HIDDEN, ebcdic, form
from support.operator import operate, reload, trace
from support.system import TIMEOUT, Port
from support.tape import MARK, image_of, make_image, tape

DISPLAY, VACANT, TAPE, PROTECTED, NOBODY = 0xC0, 0xC1, 0x80, 0x81, 0x55
SCREEN = form("HELLO")[1:]
BOTH_MODES = pytest.mark.parametrize("multiplex", [False, True], ids=["selector", "multiplexer"])


class Rig:
    """A gateway with two displays and two tapes, and a channel that has dialled it."""

    def __init__(self, start_gateway, own, folder, tape_row=(), prefix=(), **settings):
        self.port, self._own = own(Port()), own
        self.scratch = folder / "scratch.aws"
        self.master = make_image(folder / "master.tap", [b"ONE", b"TWO!", MARK, b"3", MARK])
        self.host = {
            "type": "channel", "listen": self.port.address, "terminals": [{"device": "C0-C1"}],
            "tapes": [{"device": "80", "image": self.scratch, "writable": True, **dict(tape_row)},
                      {"device": "81", "image": self.master}], **settings}
        self.gateway = start_gateway({"hosts": {"es": self.host}}, prefix=prefix)
        self.gateway.wait_for_event("tape_mounted", count=2)
        self.channel = self.dial()

    def dial(self):
        channel = self._own(Channel.dial(self.port.number))
        assert channel.address(NOBODY) == c.PWR_A
        channel.release()
        return channel

    def arrive(self, client="socket"):
        terminal = getattr(self.gateway, client)()
        terminal.wait_for(self.channel.has_news)
        return terminal

    def user(self, client="socket"):
        terminal = self.arrive(client)
        assert self.channel.interruption() == (DISPLAY, DEVICE_END)
        return terminal

    def breaches(self):
        """The letters, once the whole log has been written."""
        self.gateway.stop()
        return "".join(re.findall(r"interlock_breach.*rule (\w):", self.gateway.log))


@pytest.fixture
def make_rig(start_gateway, own, tmp_path):
    return lambda **options: Rig(start_gateway, own, tmp_path, **options)


@pytest.fixture
def rig(make_rig):
    yield (rig := make_rig())
    assert rig.breaches() == ""


def stream_out(channel, data):
    """Answers INF-A ahead of time, as the manual allows."""
    channel.next_tag(TAPE)
    for start in range(0, len(data), 4096):
        piece = data[start:start + 4096]
        channel.socket.sendall(b"".join(
            c.frame(channel.out | c.INF_K, byte) + c.frame(channel.out, byte) for byte in piece))
        due = 3 * (2 * len(piece) - (start + 4096 >= len(data)))
        while due:
            due -= len(answers := channel.socket.recv(due))
            assert answers
    channel.lines &= ~c.INF_A


def test_only_its_own_addresses_with_good_parity_are_answered(rig):
    channel = rig.channel
    channel.socket.sendall(bytes.fromhex("8003C0 8033C0"))
    channel.out = c.PRC_K | c.ADR_K | c.SELECT
    channel.until_up(c.PRC_A)
    channel.disconnect()
    for device, spoil in (0xC2, False), (DISPLAY, True):
        assert channel.address(device, spoil) == c.PWR_A
        channel.release()
    assert channel.is_quiet()


def test_commands_that_cannot_run_give_unit_check_and_their_sense(rig):
    channel = rig.channel
    assert channel.run(TAPE, c.TEST_IO) == (0, b"")
    assert channel.run(TAPE, c.NO_OP) == channel.run(TAPE, 0xCB) == (ENDED, b"")
    for device, command, sense in [
        (VACANT, c.WRITE, c.INTERVENTION), (VACANT, c.NO_OP, c.INTERVENTION),
        (VACANT, c.TEST_IO, c.INTERVENTION), (TAPE, 0x08, c.REJECT), (TAPE, 0x14, c.REJECT),
        (PROTECTED, c.WRITE, c.REJECT), (PROTECTED, c.WRITE_MARK, c.REJECT),
    ]:
        assert channel.run(device, command).status == CHECK
        assert channel.sense(device)[0] == channel.sense(device)[0] == sense
    assert channel.sense(PROTECTED) == bytes([c.REJECT, 0x4A, 0, 0, 0, 0])
    channel.run(PROTECTED, c.READ)
    assert channel.sense(PROTECTED)[:2] == b"\0\x42"


def test_bad_parity_on_the_bus_is_a_bus_out_check(rig):
    channel = rig.channel
    assert (channel.offer(TAPE, c.WRITE, spoil=True), channel.accept()) == (CHECK, CHECK)
    channel.release()
    assert channel.sense(TAPE)[0] == c.BUS_OUT
    channel.start(TAPE, c.WRITE)
    channel.next_tag(TAPE)
    channel.answer(c.INF_K, 0x41, spoil=True)
    assert channel.finish(TAPE, b"B").status == ENDED | CHECK
    assert channel.sense(TAPE)[0] == c.BUS_OUT


@BOTH_MODES
def test_a_tape_is_written_and_read_forward_and_backward(rig, multiplex):
    channel = rig.channel
    channel.multiplex = multiplex
    blocks = [b"A", random.Random(1).randbytes(257), MARK, b"LAST", MARK]
    for block in blocks:
        assert channel.run(TAPE, c.WRITE if block else c.WRITE_MARK, block).status == ENDED
    assert rig.scratch.read_bytes() == image_of(".aws", blocks)
    assert tape("get", rig.scratch, 2).stdout == b"LAST"
    for block in reversed(blocks):
        assert channel.run(TAPE, c.READ_BACKWARD) == (ENDED | EXCEPTION * (not block), block[::-1])
    assert channel.run(TAPE, c.READ_BACKWARD) == (ENDED | CHECK, b"")
    assert channel.sense(TAPE)[:2] == b"\0\x48"
    before = channel.connections
    for block in blocks:
        assert channel.run(TAPE, c.READ) == (ENDED | EXCEPTION * (not block), block)
    assert channel.connections - before == len(blocks), "a tape insists on a burst"
    assert channel.run(TAPE, c.READ).status == ENDED | CHECK
    assert channel.sense(TAPE)[0] == c.DATA_CHECK


def test_spacing_and_stop_leave_the_tape_between_blocks(rig):
    def run(command, **options):
        return rig.channel.run(PROTECTED, command, **options)

    assert run(c.READ, count=2) == (ENDED, b"ON")
    assert run(c.FILE_FORWARD).status == ENDED and run(c.READ).data == b"3"
    assert run(c.BLOCK_FORWARD).status == ENDED | c.UNIT_END | EXCEPTION
    assert run(c.FILE_BACK).status == run(c.FILE_BACK).status == run(c.BLOCK_BACK).status == ENDED
    assert run(c.READ).data == b"TWO!"
    assert run(c.FILE_BACK).status == ENDED | c.UNIT_END | CHECK
    assert run(c.BLOCK_FORWARD).status == run(c.REWIND).status == ENDED
    assert run(c.READ).data == b"ONE"


def test_a_block_has_1_to_65535_bytes_and_more_is_an_overrun(rig):
    channel, block = rig.channel, random.Random(2).randbytes(65535)
    assert channel.run(TAPE, c.WRITE, b"").status == ENDED | CHECK
    for more, status, sense in (b"", ENDED, 0), (b"!", ENDED | CHECK, c.OVERRUN):
        channel.start(TAPE, c.WRITE)
        stream_out(channel, block)
        assert (channel.finish(TAPE, more).status, channel.sense(TAPE)[0]) == (status, sense)
    channel.run(TAPE, c.BLOCK_BACK)
    assert channel.run(TAPE, c.ERASE_GAP).status == ENDED
    assert rig.scratch.read_bytes() == image_of(".aws", [block])


def test_a_full_disk_is_an_equipment_check_and_leaves_the_image_as_it_was(make_rig, tmp_path):
    blocks = [bytes(49900), b"KEPT"]
    make_image(tmp_path / "scratch.aws", blocks)
    rig = make_rig(prefix=["prlimit", "--fsize=50000"])
    rig.channel.run(TAPE, c.BLOCK_FORWARD)
    assert rig.channel.run(TAPE, c.WRITE, bytes(200)).status == ENDED | CHECK
    assert rig.channel.sense(TAPE)[0] == c.EQUIPMENT
    rig.gateway.wait_for_event("tape_fault", "offset 49906.*File too large")
    assert rig.scratch.read_bytes() == image_of(".aws", blocks)


def test_writing_past_the_end_of_tape_marker_is_a_unit_exception(make_rig, tmp_path):
    make_image(tmp_path / "scratch.aws", 20 * [bytes(49993)] + [MARK])
    channel = make_rig(tape_row={"megabytes": 1}).channel
    channel.run(TAPE, c.FILE_FORWARD)
    assert [channel.run(TAPE, c.WRITE, b"AB").status for _ in "12"] == [ENDED, ENDED | EXCEPTION]


@BOTH_MODES
def test_a_display_is_written_raises_attention_and_is_read(rig, multiplex):
    channel = rig.channel
    channel.multiplex = multiplex
    terminal = rig.user()
    before = channel.connections
    assert channel.run(DISPLAY, c.ERASE_WRITE, SCREEN).status == ENDED
    assert channel.connections - before == (len(SCREEN) + 1 if multiplex else 1)
    terminal.wait_for("HELLO")
    terminal.send("one\rtwo\r")
    for typed in "one", "two":
        assert channel.interruption() == (DISPLAY, c.ATTENTION)
        reply = channel.run(DISPLAY, c.READ_MODIFIED).data
        assert reply[0] == 0x7D and reply.endswith(ebcdic(typed))
        assert channel.run(DISPLAY, 0x0F).status == ENDED  # erase all unprotected
    assert ebcdic("HELLO") in channel.run(DISPLAY, c.READ, count=20).data
    assert channel.run(DISPLAY, c.READ_BACKWARD).status == CHECK
    assert channel.run(DISPLAY, c.WRITE, b"\0\x11").status == ENDED | CHECK
    assert channel.sense(DISPLAY) == b"\1"


def test_a_query_is_answered_through_attention(rig):
    rig.user()
    assert rig.channel.run(DISPLAY, 0x11, b"\0\5\1\xff\2").status == ENDED
    assert rig.channel.interruption() == (DISPLAY, c.ATTENTION)
    assert rig.channel.run(DISPLAY, c.READ_MODIFIED).data[0] == 0x88


def test_a_new_user_never_gets_the_screen_meant_for_the_last(rig):
    first = rig.user()
    rig.channel.start(DISPLAY, c.ERASE_WRITE)
    first.close()
    rig.gateway.wait_for_event("session_closed")
    second = rig.gateway.socket()
    second.wait_for(lambda: len(rig.gateway.events("session_opened")) == 2)
    assert rig.channel.finish(DISPLAY, SCREEN).status == ENDED | CHECK
    assert rig.channel.run(DISPLAY, c.WRITE, SCREEN).status == BUSY | DEVICE_END
    assert rig.channel.run(DISPLAY, c.READ, count=50).data[3:] == bytes(47)


def test_32_displays_are_served_at_once(make_rig):
    rig = make_rig(terminals=[{"device": "C0-DF"}])
    terminals = [rig.gateway.socket() for _ in range(32)]
    for terminal in terminals:
        terminal.wait_for(lambda: terminal.screen.alternate)
    assert {rig.channel.interruption() for _ in terminals} == {
        (DISPLAY + number, DEVICE_END) for number in range(32)}
    for number in range(32):
        rig.channel.run(DISPLAY + number, c.ERASE_WRITE, form(f"SEAT {number}.")[1:])
    for number, terminal in enumerate(terminals):
        terminal.wait_for(f"SEAT {number}.")


def test_a_busy_unit_answers_short_and_later_gives_control_unit_end(rig):
    channel = rig.channel
    rig.user()
    channel.multiplex = True
    channel.start(DISPLAY, c.WRITE)
    channel.next_tag(DISPLAY)
    channel.answer(c.INF_K, 0)
    channel.until_down(c.PRC_A)
    assert (channel.address(TAPE), channel.bus) == (c.STS_A, BUSY | c.MODIFIER)
    channel.release()
    assert channel.run(DISPLAY, c.TEST_IO).status == channel.run(DISPLAY, c.READ).status == BUSY
    assert channel.finish(DISPLAY, b"").status == ENDED
    assert channel.interruption() == (TAPE, c.UNIT_END)
    assert channel.is_quiet()


def test_stacked_status_waits_while_it_is_suppressed_and_test_io_fetches_it(rig):
    channel = rig.channel
    channel.start(PROTECTED, c.READ)
    channel.next_tag(PROTECTED)
    channel.answer(c.STR_K, 0)
    assert channel.stack() == ENDED
    assert (channel.serve(), channel.stack()) == (PROTECTED, ENDED)
    channel.set(c.BLK_K)
    assert channel.is_quiet()
    assert (channel.offer(PROTECTED, c.READ), channel.stack()) == 2 * (BUSY | ENDED,)
    assert channel.run(PROTECTED, c.TEST_IO).status == ENDED
    assert channel.run(PROTECTED, c.TEST_IO).status == 0


def test_suppressed_data_waits(rig):
    channel = rig.channel
    channel.start(PROTECTED, c.READ)
    channel.next_tag(PROTECTED)
    channel.set(c.BLK_K)
    assert channel.answer(c.INF_K) == ord("O")
    channel.set(c.ADR_K, down=c.SELECT)
    channel.until(lambda lines: lines & c.INF_A or not lines & c.PRC_A)
    assert not channel.lines & c.INF_A
    channel.set(down=c.ADR_K | c.BLK_K)
    assert channel.interruption() == (PROTECTED, ENDED)

    channel.start(PROTECTED, c.READ)
    channel.set(c.BLK_K)
    channel.next_tag(PROTECTED)
    channel.answer(c.INF_K)
    channel.set(down=c.BLK_K)
    assert channel.finish(PROTECTED) == (ENDED, b"WO!")


@BOTH_MODES
def test_a_chain_runs_to_its_end_while_other_status_waits(rig, multiplex):
    channel = rig.channel
    channel.multiplex = multiplex
    assert channel.run(PROTECTED, c.BLOCK_FORWARD, chain=True).status == ENDED
    assert multiplex or channel.connections == 1
    terminal = rig.gateway.socket()
    terminal.wait_for(lambda: terminal.screen.alternate)
    assert channel.is_quiet()
    assert channel.run(PROTECTED, c.READ) == (ENDED, b"TWO!")
    assert channel.interruption() == (DISPLAY, DEVICE_END)


def test_a_disconnect_stops_a_write_and_before_the_initial_status_cancels_it(rig):
    channel = rig.channel
    assert channel.offer(TAPE, c.WRITE) == 0
    channel.disconnect()
    assert channel.is_quiet()
    channel.start(TAPE, c.WRITE)
    channel.next_tag(TAPE)
    channel.answer(c.INF_K, 0x41)
    channel.next_tag(TAPE)
    channel.disconnect()
    assert channel.interruption() == (TAPE, ENDED)
    assert rig.scratch.read_bytes() == image_of(".aws", [b"A"])


@pytest.mark.parametrize("selective", [True, False], ids=["selective", "system"])
def test_a_reset_clears_one_device_or_all_and_moves_no_tape(rig, selective):
    channel = rig.channel
    channel.run(PROTECTED, c.READ)
    terminal = rig.user()
    terminal.send("\r")
    terminal.wait_for(channel.has_news)
    channel.start(TAPE, c.WRITE)
    channel.next_tag(TAPE)
    channel.answer(c.INF_K, 0x41)
    channel.next_tag(TAPE)
    channel.reset(selective)
    if not selective:
        assert channel.is_quiet()
        terminal.send("\r")
    assert channel.interruption() == (DISPLAY, c.ATTENTION)
    assert channel.run(TAPE, c.TEST_IO).status == 0 and rig.scratch.read_bytes() == b""
    assert channel.run(PROTECTED, c.READ).data == b"TWO!"


def test_metering_is_up_from_the_command_to_device_end_and_during_test_io(rig):
    channel = rig.channel
    channel.set(c.POM_K)
    assert channel.offer(TAPE, c.REWIND) == CHANNEL_END and channel.lines & c.POM_A
    channel.accept()
    channel.release()
    channel.serve(TAPE)
    channel.until_up(c.STS_A)
    assert channel.bus == DEVICE_END and not channel.lines & c.POM_A
    channel.accept()
    channel.release()
    assert channel.offer(TAPE, c.TEST_IO) == 0 and channel.lines & c.POM_A
    channel.accept()
    channel.release()
    assert not channel.lines & c.POM_A


def in_a_write(channel):
    channel.start(TAPE, c.WRITE)
    channel.next_tag(TAPE)


def passed_on(channel):
    channel.set(c.SELECT)
    channel.until_up(c.PWR_A)


@pytest.mark.parametrize("letter, prepare, changes", [
    ("a", in_a_write, [(c.INF_K | c.STR_K, 0)]),
    ("e", None, [(c.INF_K, 0)]),
    ("e", None, [(c.STR_K, 0)]),
    ("f", passed_on, [(c.ADR_K, 0)]),
    ("g", None, [(c.ADR_K, 0), (c.WBR_K, 0), (0, c.ADR_K)]),
    ("h", in_a_write, [(c.ADR_K, 0), (0, c.ADR_K)]),
    ("i", in_a_write, [(0, c.PRC_K)]),
    ("j", in_a_write, [(0, c.WBR_K), (c.WBR_K, 0)]),
])
def test_each_rule_that_a_channel_can_break_is_logged_by_letter(make_rig, letter, prepare, changes):
    rig = make_rig()
    if prepare:
        prepare(rig.channel)
    for up, down in changes:
        rig.channel.set(up, down)
    rig.gateway.wait_for_event("interlock_breach")
    rig.channel.close()
    assert rig.dial().is_quiet()
    assert rig.breaches() == letter


def test_data_that_moved_during_a_breach_ends_in_an_equipment_check(make_rig):
    channel = make_rig().channel
    in_a_write(channel)
    channel.set(c.ADR_K)
    channel.set(down=c.ADR_K)
    assert channel.finish(TAPE, b"A").status == ENDED | CHECK
    assert channel.sense(TAPE)[0] == c.EQUIPMENT


@pytest.mark.parametrize("stall", [in_a_write, lambda channel: channel.socket.send(b"\0")],
                         ids=["sequence", "frame"])
def test_a_stall_is_a_fault_that_ends_the_link_and_no_session(make_rig, stall):
    rig = make_rig()
    terminal = rig.user()
    stall(rig.channel)
    reload(rig.gateway, hosts={"es": {**rig.host, "stall_seconds": 1}})
    rig.gateway.wait_for_event("channel_stalled")
    assert rig.channel.socket.recv(3) == b""
    reload(rig.gateway, hosts={"es": rig.host})
    channel = rig.dial()
    assert channel.interruption() == (DISPLAY, DEVICE_END)
    channel.run(DISPLAY, c.ERASE_WRITE, SCREEN)
    terminal.wait_for("HELLO")


def test_block_takes_the_unit_off_line_once_that_does_no_harm(rig):
    def answers():
        tag = channel.address(TAPE)
        channel.disconnect() if tag == c.PRC_A else channel.release()
        return tag == c.PRC_A

    channel = rig.channel
    channel.offer(TAPE, c.NO_OP)
    channel.stack()
    assert operate(rig.gateway, "block", "es").returncode == 0
    assert answers(), "status is pending"
    channel.set(c.ZMS_K)
    assert channel.interruption() == (TAPE, ENDED)
    assert answers(), "ZMS-K forbids the change"
    channel.set(down=c.ZMS_K)
    assert not answers()
    rig.gateway.wait_for_event("unit_off_line")
    operate(rig.gateway, "unblock", "es")
    assert answers()


def test_a_display_goes_on_while_its_user_is_detached(rig):
    listeners = [{**each, "auth": "required"} for each in rig.gateway.config["listeners"]]
    reload(rig.gateway, listeners=listeners,
           users={"anna": {"password_hash": password_hash("secret")}})
    first = rig.gateway.ssh("anna", password="secret")
    first.wait_for(rig.channel.has_news)
    assert rig.channel.interruption() == (DISPLAY, DEVICE_END)
    first.close()
    rig.gateway.wait_for_event("session_detached")
    assert rig.channel.run(DISPLAY, c.ERASE_WRITE, SCREEN).status == ENDED
    again = rig.gateway.socket()
    again.log_in("anna", "secret")
    again.wait_for("HELLO")


def test_a_reload_keeps_link_session_and_position_and_mounts_new_tapes(rig, tmp_path):
    channel, terminal = rig.channel, rig.user()
    channel.run(PROTECTED, c.READ)
    assert b"open for writing" in tape("put", rig.scratch, "-", input=b"X", status=1).stderr
    assert channel.run(TAPE, c.UNLOAD).status == ENDED
    assert channel.run(TAPE, c.READ).status == CHECK
    assert channel.sense(TAPE)[:2] == bytes([c.INTERVENTION, 0x20])
    tape("put", rig.scratch, "-", input=b"NEW")
    reload(rig.gateway, hosts={"es": {**rig.host, "tapes": rig.host["tapes"][::-1],
                                      "terminals": [{"device": "C5"}]}})
    assert channel.interruption() == (TAPE, DEVICE_END)
    assert channel.run(TAPE, c.READ).data == b"NEW"
    assert channel.run(PROTECTED, c.READ).data == b"TWO!"
    assert channel.sense(0xC5) == bytes([c.INTERVENTION])
    channel.run(DISPLAY, c.ERASE_WRITE, SCREEN)
    terminal.wait_for("HELLO")
    terminal.close()
    rig.gateway.wait_for_event("session_closed")
    for device in DISPLAY, VACANT:
        assert channel.address(device) == c.PWR_A
        channel.release()


def test_the_gateway_dials_a_channel_and_a_user_may_come_first(start_gateway, own):
    port = own(Port())
    gateway = start_gateway({"hosts": {"es": {"type": "channel", "address": port.address}}})
    terminal = gateway.socket()
    terminal.wait_for("is down")
    server = own(socket.create_server(("127.0.0.1", port.number)))
    server.settimeout(TIMEOUT)
    channel = own(Channel(server.accept()[0]))
    assert channel.interruption() == (DISPLAY, DEVICE_END)
    channel.run(DISPLAY, c.ERASE_WRITE, SCREEN)
    terminal.wait_for("HELLO")


@BOTH_MODES
def test_the_trace_names_the_tags_and_tells_no_two_passwords_apart(rig, own, multiplex):
    def traced_login(password):
        tracing = own(trace(rig.gateway, "es"))
        channel.run(DISPLAY, c.ERASE_WRITE, form("PW", attribute=HIDDEN)[1:] + ebcdic(password))
        terminal.send(password + "\r")
        channel.interruption()
        assert ebcdic(password) in channel.run(DISPLAY, c.READ_MODIFIED).data
        channel.run(TAPE, c.REWIND, chain=True)
        channel.reset(selective=False)
        tracing.wait_for(lambda: b"system reset" in tracing.raw)
        return tracing.raw.decode().replace("\r", "")

    channel, terminal = rig.channel, rig.user()
    channel.multiplex = multiplex
    assert channel.is_quiet()
    first = traced_login("abc")
    assert channel.is_quiet()
    second = traced_login("Q7$")
    for line in ("< PRC-K ADR-K WBR-K PWB-K: address C0\n", "> ZGŁ-A\n", ": command 05\n",
                 "> PRC-A STS-A POM-A: status 80 attention\n", ": proceed\n", ": stop\n",
                 ": chain\n", "C0 > Enter", "80 Rewind\n"):
        assert line in first
    assert set(first.partition("address 80")[0].splitlines()) == set(
        second.partition("address 80")[0].splitlines())


def test_an_ssh_user_reaches_zzsa_on_real_hercules_through_the_channel(rig, hercules, own):
    terminal = rig.user("ssh")
    bridge = own(c.Bridge(rig.channel, DISPLAY, hercules.port))
    for shown, typed in (LOGO, "\r"), ("ZZSAPSWD", PASSWORD + "\r"), ("ZZSAPRIM", ""):
        terminal.wait_for(lambda: bridge.pump() or shown in terminal.text)
        let_zzsa_settle()
        terminal.send(typed)
    assert PASSWORD.encode() not in terminal.raw


@pytest.mark.parametrize("settings, complaint", [
    ({"terminals": [{"device": "00-1F"}, {"device": "20"}]}, "33 displays"),
    ({"terminals": [{"device": "100"}]}, "up to 2 digits"),
    ({"tapes": 5 * [{}]}, "found 5 tapes"),
    ({"tapes": [{"device": "80", "image": "missing.aws"}]}, "cannot read"),
    ({"tapes": [{"device": "80-81", "image": "a.aws", "writable": True}]}, "not a range"),
    ({"tapes": [{"device": "C0", "image": "a.aws", "writable": True}]}, "C0-DF are displays"),
    ({"tapes": [{"device": "80", "image": "a.img", "writable": True}]}, "ends in .aws"),
    ({"tapes": 2 * [{"device": "80", "image": "a.aws", "writable": True}]}, "device 80 too"),
    ({"tapes": [{"device": device, "image": "a.aws", "writable": True} for device in (80, 81)]},
     "this image too"),
    ({"tapes": [{"device": 80, "image": "a.aws", "writable": True}], "terminals": [{"device": 80}]},
     "80 is a tape"),
])
def test_a_wrong_configuration_is_explained(tmp_path, settings, complaint):
    result = check(tmp_path, {
        "listeners": [{"protocol": "telnet", "address": "127.0.0.1:2323", "auth": "none"}],
        "hosts": {"es": {"type": "channel", "listen": "127.0.0.1:7922", **settings}}})
    assert result.returncode == 2 and complaint in result.stderr
