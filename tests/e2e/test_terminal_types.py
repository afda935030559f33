"""Each terminal is spoken to in its own language, and shows the same screen."""

import os
import re
import termios

import pytest

import test_3270_differential as differential
import test_3270_recordings as recorded
from support import host3270 as h
from support import recordings
from support.clients import ssh_command
from support.gateway import password_hash
from support.hercules import reach_primary_menu
from support.s3270 import S3270
from support.terminal import PtyTerminal, Terminal
from support.terminfo import make_strict
from support.vterm import Vterm

TYPES = ["xterm-256color", "linux", "screen", "vt100"]
TELNET = [{"protocol": "telnet", "auth": "none"}]
BOX = h.GE + b"\xc5" + h.GE + b"\xa2" + h.GE + b"\xd5"
FULL = h.EW + h.RESTORE + h.ebcdic("".join(chr(65 + n % 26) for n in range(1920)))


class TwoEmulators:
    """A client whose bytes go to libvterm too."""

    def __init__(self, own, gateway, term, columns, rows):
        self.terminal = gateway.socket(term=term, columns=columns, rows=rows)
        self.terminal._stream.use_utf8 = self._unicode = term != "vt100"
        self._vterm = own(Vterm(columns, rows, self._unicode))
        self._fed = 0

    def expect(self, lines, cursor):
        """A VT100 has some stand-in for what is not ASCII."""
        wanted = "\n".join(recorded.trimmed(lines))
        pattern = re.compile(re.escape(wanted) if self._unicode else
                             re.sub("[^\0-~]", ".", re.escape(wanted)))

        def agrees(emulator):
            rows = emulator.lines
            status = next((n for n, row in enumerate(rows) if "Ctrl+G" in row), len(rows))
            return emulator.cursor == cursor and pattern.fullmatch(
                "\n".join(recorded.trimmed(rows[:status])))

        self.terminal.wait_for(lambda: agrees(self.terminal))
        self._vterm.feed(bytes(self.terminal.raw[self._fed:]))
        self._fed = len(self.terminal.raw)
        assert agrees(self._vterm), "\n".join(self._vterm.lines)


def test_random_forms_look_the_same_in_two_emulators_under_four_types(own, start_gateway):
    host = own(h.Host3270(greeting=h.form("FIRST")))
    reference, lines = own(S3270(host.address, 3)), [host.accept()]
    gateway = start_gateway({"listeners": TELNET, "hosts": {"mvs": host.host(model=3)}})
    clients = []
    for term in TYPES:
        clients.append(TwoEmulators(own, gateway, term, 80, 32))
        clients[-1].terminal.wait_for("FIRST")
        lines.append(host.accept())
    forms = differential.Forms(14, 3)
    for _ in range(20):
        records = forms.records()
        for line in lines:
            line.ask(*records, h.RB)
        expected = reference.lines, reference.cursor
        for client in clients:
            client.expect(*expected)


class Lines:
    """Several of the host's lines as one, for the player of recordings."""

    def __init__(self, lines):
        self.socket = self
        self._lines = lines

    def sendall(self, data):
        for line in self._lines:
            recorded.play(line, data[:-3])

    def recv(self, _):
        return bytes([recorded.IAC, recorded.WONT, recorded.UNKNOWN_OPTION])


@recordings.needs_recordings
@pytest.mark.parametrize("name", recordings.NAMES)
def test_recorded_hosts_look_the_same_in_two_emulators_under_four_types(own, start_gateway, name):
    model, host, gateway = recorded.start(own, start_gateway, name)
    clients, lines = [], []
    for term in TYPES:
        clients.append(TwoEmulators(own, gateway, term, 80, 44))
        clients[-1].terminal.wait_for(lambda: host.calls == len(clients))
        lines.append(host.accept())
    reference = own(S3270(host.address, model))
    for expected in recorded.screens_of(name, host, reference, Lines(lines),
                                        recorded.double_nvt_data):
        for client in clients:
            client.expect(*expected)


@pytest.fixture
def mvs(own):
    return own(h.Host3270(greeting=h.form("READY") + h.sba(5, 0) + BOX + h.ebcdic("café")))


@pytest.fixture
def gateway(start_gateway, mvs):
    return start_gateway({"hosts": {"mvs": mvs.host()}})


@pytest.mark.parametrize("term, unknown", [
    ("xterm-256color", rb"\t|\x1bH|\x1b\[\d*g"),
    ("linux", rb"\t|\x1bH|\x1b\[\d*[gt]|\x1b\]|\?1049|\?2004|9\dm"),
    ("screen", rb"\t|\x1b\[\d*[gtX]|\x1b\]|9\dm"),
    ("vt100", rb"\t|[\x80-\xff]|\x1b\[[\d;]*[gtX]|\x1b\]|\?(25|1049|2004)|[34]\dm"),
])
def test_no_tab_stop_is_touched_and_nothing_unknown_is_sent(gateway, mvs, term, unknown):
    terminal = gateway.socket(term=term)
    terminal.wait_for("READY")
    line = mvs.accept()
    for page in range(8):
        rows = (f"{page * 23 + n:08}          MVC{' ' * n}R{page}".ljust(80) for n in range(23))
        line.send(h.EW + h.RESTORE + h.ebcdic("".join(rows)))
        terminal.wait_for(f"{page * 23 + 22:08}")
    terminal.send("\x07q")
    terminal.wait_closed()
    assert not re.search(unknown, terminal.raw)


@pytest.mark.parametrize("term, box", [("vt52", "+─+"), ("ADM3A", "+-+"), ("wy50", "┌─┐"),
                                       ("tvi925", "+-+"), ("hp2621", "+-+")])
def test_an_old_terminal_gets_only_its_own_sequences_in_menus_and_screens(
        start_gateway, mvs, term, box):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "vm": mvs.host(description="Машина")}})
    terminal = make_strict(gateway.socket(term=term), term.lower())
    terminal.wait_for("Ctrl+C leaves")
    terminal.send("nx\x7f\x7fvm\r")
    terminal.wait_for(box + "cafe")
    line = mvs.accept()
    line.send(FULL)
    terminal.wait_for(lambda: terminal.lines[23].startswith("UVWXYZ") and terminal.cursor == (0, 0))
    assert terminal.lines[0].startswith("ABCD") and len(terminal.lines[22]) == 80
    line.send(h.form("AGAIN"))
    terminal.wait_for(lambda: terminal.lines == [" AGAIN"] + [""] * 23)
    terminal.send("\x07h")
    terminal.wait_for("PF24")
    terminal.send("\r\x07q")
    terminal.wait_closed()
    assert [line for line in terminal.lines if line] == ["Goodbye."]


@pytest.mark.parametrize("term, keys, aid", [
    ("adm3a", ["\x1b3"], h.PF[3]), ("adm3a", ["\x1b", "0"], h.PF[10]),
    ("vt52", ["\x1b#"], h.PF[15]),
    ("vt52", ["\x1bQ"], h.PF[2]), ("vt52", ["\x1b,"], h.PA1), ("vt100", ["\x1bOt"], h.PF[5]),
    ("vt100", ["\x1b="], h.PF[12]), ("wy50", ["\x01", "C\r"], h.PF[4]), ("xterm", ["\x1b1"], h.PA1),
    ("nsterm", ["\x1b[25~"], h.PF[17]), ("linux", ["\x1b[25~"], h.PF[13]),
    ("rxvt", ["\x1b[23$"], h.PF[23]),
])
def test_function_keys_are_the_terminal_s_own_or_esc_and_a_digit(gateway, mvs, term, keys, aid):
    terminal = gateway.socket(term=term)
    terminal.wait_for(lambda: b"READY" in terminal.raw)
    for piece in keys:
        terminal.send(piece)
    assert mvs.accept().receive()[0] == aid


def test_the_arrows_of_an_adm3a_move_the_cursor(gateway):
    terminal = make_strict(gateway.socket(term="adm3a"), "adm3a")
    terminal.wait_for("READY")
    terminal.send("\n\n\x0c\x0c\x0c\x0b\x08")
    terminal.wait_for(lambda: terminal.cursor == (3, 3))


def test_putty_is_known_by_its_banner(own, gateway, mvs, tmp_path):
    ip, port = gateway.address("ssh")
    key = gateway.wait_for_event("listening", "ssh on").split()[-1]
    command = ["plink", "-batch", "-t", "-hostkey", key, "-P", str(port), f"mvs@{ip}"]
    plink = own(PtyTerminal(command, env={"HOME": str(tmp_path)}))
    plink.wait_for("READY")
    plink.send("\x1b[25~")
    assert mvs.accept().receive()[0] == h.PF[15]


@pytest.mark.parametrize("term", ["no-such-type", "../v/vt52", "/lib/terminfo/v/vt52", "unknown"])
def test_a_type_that_is_not_known_is_ansi_and_never_a_path(gateway, term):
    terminal = gateway.socket(term=term)
    terminal.wait_for(lambda: "┌─┐café" in terminal.text and terminal.title.startswith("mvs"))


def test_a_terminal_that_only_scrolls_gets_each_screen_as_lines(gateway, mvs):
    terminal = gateway.socket(term="dumb")
    terminal.wait_for("+-+cafe")
    terminal.send("typed\r")
    line = mvs.accept()
    assert h.parse_reply(line.receive()).texts == ["typed"]
    line.send(h.form("SECOND"))
    terminal.wait_for("SECOND")
    assert b"\x1b" not in terminal.raw


@pytest.mark.parametrize("term, locale, shown", [
    ("vt100", "en_GB.UTF-8", "Жук é".encode()), ("xterm", "C", b"??? e"),
    ("xterm", "ru_RU.KOI8-R", "Жук e".encode("koi8-r")), ("vt100", "", b"??? e"),
    ("xterm", "", "Жук é".encode())])
def test_ssh_s_locale_decides_the_character_set_and_else_the_type(
        own, start_gateway, mvs, term, locale, shown):
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "vm": mvs.host(description="Жук é")}})
    options = [f"-oSetEnv=LANG={locale}"] if locale else []
    ssh = own(PtyTerminal(ssh_command(*gateway.address("ssh"), "any", options=options), term=term))
    ssh.wait_for(lambda: shown in ssh.raw)


def test_a_listener_s_term_and_charset_win_in_both_directions(start_gateway, own):
    host = own(h.Host3270(h.form("") + h.sba(0, 1) + b"\xb9\xbf"))
    gateway = start_gateway({"listeners": [{**TELNET[0], "term": "vt52", "charset": "koi8r"}],
                             "confine": True,
                             "hosts": {"es": host.host(codepage="dkoi")}})
    terminal = gateway.socket()
    terminal.wait_for(lambda: "АГ".encode("koi8-r") in terminal.raw)
    terminal.send("ГА\r".encode("koi8-r"))
    assert host.accept().receive().endswith(b"\xbf\xb9") and b"\x1b[" not in terminal.raw


def test_the_user_names_another_type_and_character_set(gateway):
    terminal = gateway.socket()
    terminal.wait_for("┌─┐café")
    terminal.send("\x07cvt99999\r")
    terminal.wait_for("No type is called vt99999.")
    terminal.send("ascii\r\r")
    terminal.wait_for("cafe")
    terminal.send("\x07cadm3a\r\r")
    terminal.wait_for(lambda: re.search(rb"\x1a\x1b=.*READY.*\+-\+cafe", terminal.raw, re.DOTALL))


class SerialTerminal(Terminal):
    """The far end of a pseudo-terminal that stands for a serial port."""

    def __init__(self):
        master, self._port = os.openpty()
        settings = termios.tcgetattr(self._port)
        settings[3] &= ~termios.ECHO
        termios.tcsetattr(self._port, termios.TCSANOW, settings)
        super().__init__(master, 80, 24)
        self.path = os.ttyname(self._port)

    def close(self):
        os.close(self._descriptor)
        os.close(self._port)


@pytest.mark.parametrize("term", ["vt52", "adm3a"])
def test_an_old_terminal_on_a_serial_line_logs_in_to_zzsa(own, start_gateway, hercules, term):
    terminal = make_strict(own(SerialTerminal()), term)
    start_gateway({
        "listeners": [{"protocol": "serial", "address": terminal.path, "baud": 9600, "term": term}],
        "users": {"anna": {"password_hash": password_hash("secret")}},
        "hosts": {"mvs": hercules.host()}})
    terminal.log_in("anna", "secret")
    reach_primary_menu(terminal)


@pytest.mark.parametrize("flow, padding", [("none", 48), ("xonxoff", 0)])
def test_a_vt100_without_flow_control_gets_time_to_clear(own, start_gateway, mvs, flow, padding):
    terminal = own(SerialTerminal())
    start_gateway({"hosts": {"mvs": mvs.host()}, "listeners": [
        {"protocol": "serial", "address": terminal.path, "baud": 9600, "flow": flow,
         "term": "vt100", "auth": "none"}]})
    terminal.send("\r")
    terminal.wait_for("READY")
    assert {len(pad) for pad in re.findall(rb"\x1b\[H\x1b\[J(\0*)", terminal.raw)} == {padding}
