"""`termgate init`: from emulators' own files to a configuration."""

import getpass
import json
import os
import re
import shutil
import subprocess

import pytest

from support.clients import open_ssh, ssh_command
from support.emulators import Simh
from support.gateway import TERMGATE, run_termgate
from support.hercules import ZZSA_STARTING, reach_primary_menu, wait_idle
from support.system import LOOPBACK, Port, Server, wait_until

ME = getpass.getuser()

TURNKEY = {
    "conf/turnkey.cnf": """\
* Größe: a comment in Latin-1
DEFSYM   WEB "HTTP PORT 8038"
CNSLPORT ${TEST_CONSOLE:=3270}     # the terminals
$(WEB)
${TEST_OFF:=#} 0900 3270
000C     3505 ${TEST_READER=3505} sockdev ascii trunc eof
000E,000F 1403 'prt/prt #$(cuu).txt' $(TEST_CRLF)
0002     3211 127.0.0.1:1403 sockdev
030E     1403 "|touch ran"
0009     3215-C /
001F     1052 noprompt
00C0.7   3270
00C7     3287
0:00C8-00C9,0700 3270 * 127.0.0.0 255.0.0.0
00CA     3270 * 192.168.0.7
00C0     3215
03C0.2   3270 TCAM
0010     3270 MSTCONS
${TEST_LOCAL:=INCLUDE conf/lines.cnf}
sh touch ran
""",
    "conf/lines.cnf": """\
0660 2703 dial=in lport=37051
0661 2703 dial=in lhost=127.0.0.1 lport=37052
0662 2703 dial=OUT lport=37053
0610 CTCT 18620 127.0.0.1 18610
IGNORE INCLUDE_ERRORS
INCLUDE conf/absent.cnf
""",
    "prt/prt #00e.txt": "",
}

SIMH = """\
; a PDP-11
set env PORT=4000
! touch ran
att rk0 1234
ATT -am DZ %PORT%
SET DZ LINES=16   ; after the attach
at dz Line=2,127.0.0.1:4002
attach vh 127.0.0.1:4100;notelnet
attach dmc0 5555
attach xq nat:tcp=2323:10.0.2.15:23
# attach dci 4300
set console telnet=4200
set remote telnet=4201
d 1000 mov #160100,r0
boot rk0
"""

CYBER = """\
[cyber]
equipment\u00a0= equipment.nos   ; the one that counts
npuConnections=npu.nos
operator=operator.nos
telnetport=5010
[equipment.other]
MUX6676,0,0,05,9999
[equipment.nos]
CO6612,0,0,10,36612
MUX6671,0,0,04,0,2,6671,1
MUX6676,7,0,05,6676,10,6677
MUX6676,7,0,06
;MUX6676,7,0,07,9998
[npu.nos]
terminals=2323,0x04,16,telnet
terminals=2553,0x24,1,hasp,B400
[operator.nos]
set_operator_port 6661
"""


@pytest.fixture(autouse=True)
def key(tmp_path, monkeypatch, make_ssh_key):
    """The caller's only key, in a home folder of its own."""
    key = make_ssh_key()
    (tmp_path / "home/.ssh").mkdir(parents=True)
    shutil.copy(f"{key.path}.pub", tmp_path / "home/.ssh")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in "SUDO_USER", "XDG_STATE_HOME", "TERMGATE_CONFIG":
        monkeypatch.delenv(name, raising=False)
    return key


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "emulator").mkdir()
    return tmp_path / "emulator"


def lay_out(folder, files, encoding="latin-1", newline="\n"):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding, newline=newline)


def init(folder, *arguments, **options):
    """Gives what it printed, and what it wrote."""
    result = run_termgate("init", *arguments, cwd=folder, **options)
    assert result.returncode == 0, result.stderr
    assert run_termgate("check", cwd=folder).stderr == ""
    assert not (folder / "ran").exists()
    text = (folder / "termgate.json").read_text()
    return result.stdout, json.loads(re.sub(r"(?m)^ *//.*", "", text))


def open_ports(output):
    return {int(port): place for place, port in re.findall(r"(\S+): port (\d+) gives", output)}


def test_init_and_serve_alone_lead_from_a_hercules_file_to_zzsa(own, folder, key):
    console, listener = own(Port()), own(Port())
    lay_out(folder, {
        "conf/zzsa.cnf": f"""\
CPUSERIAL 000611
CPUMODEL  3090
MAINSIZE  ${{TEST_SIZE:=16}}
NUMCPU    1
ARCHMODE  ESA/390
TIMERINT  20000
DEFSYM    PORT {console.number}
CNSLPORT  127.0.0.1:$(PORT)
DEFSYM    DISPLAYS 0700.2
INCLUDE   conf/${{TEST_DEVICES:=devices}}.cnf
""",
        "conf/devices.cnf": """\
000C 3505 /usr/share/hercules/zzsacard.bin ebcdic eof
0009 3215
0600 3270 SPARE
$(DISPLAYS) 3270
""",
        "hercules.rc": "ipl 00c\n"})
    hercules = own(Server(["hercules", "-d", "-f", "conf/zzsa.cnf"], folder / "log", cwd=folder))
    hercules.wait_for_log(ZZSA_STARTING)

    output, _ = init(folder, "conf/zzsa.cnf", "--listen", listener.address)
    assert open_ports(output) == {} and "\n  termgate serve\n" in output
    probed = run_termgate("check", "--connect", cwd=folder)
    assert probed.returncode == 0 and "as TN3270 does" in probed.stdout
    own(Server([TERMGATE, "serve"], folder / "gateway.log", cwd=folder)).wait_for_log(" ready ")
    wait_idle(hercules.process.pid)

    [(port, login)] = re.findall(r"ssh -p (\d+) (\S+)@localhost", output)
    terminal = own(open_ssh(LOOPBACK, int(port), login, key=key))
    reach_primary_menu(terminal)
    terminal.wait_for("Console     0700")
    own(open_ssh(LOOPBACK, int(port), f"{login}/spare", key=key)).wait_for("0600")
    own(open_ssh(LOOPBACK, int(port), f"{login}-console", key=key)).wait_for("0009")
    own(open_ssh(LOOPBACK, int(port), login)).wait_for("Permission denied")


@pytest.mark.parametrize("encoding, newline", [
    ("latin-1", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_hercules(folder, key, encoding, newline):
    lay_out(folder, TURNKEY, encoding, newline)
    output, config = init(folder, "conf/turnkey.cnf")
    mine = {"users": [ME]}
    assert config == {
        "listeners": [{"protocol": "ssh", "address": "0.0.0.0:2222"}],
        "hosts": {
            "turnkey": {
                "type": "tn3270", "address": "127.0.0.1:3270", "description": "Hercules",
                "terminals": [{"device": "00C0-00C6"}, {"device": "00C8-00C9"}, {"device": "0700"},
                              {"group": "TCAM", "name": "tcam"},
                              {"group": "MSTCONS", "name": "mstcons", **mine}],
                "reader": {"address": "127.0.0.1:3505", **mine},
                "printers": {"prt00e": {"file": f"{folder}/prt/prt #00e.txt", **mine},
                             "prt00f": {"file": f"{folder}/prt/prt #00f.txt", **mine},
                             "prt002": {"address": "127.0.0.1:1403", **mine},
                             "prt0c7": {"device": "00C7", **mine}}},
            "turnkey-console": {
                "type": "telegraph", "address": "127.0.0.1:3270", "discipline": "line",
                "line_end": "crlf", "description": "Hercules' line console",
                "terminals": [{"line": "0", "device": "001F", **mine}]}},
        "users": {ME: {"ssh_keys": [key.public]}},
        "confine": True}
    assert open_ports(output) == {
        3270: "conf/turnkey.cnf:3", 8038: "conf/turnkey.cnf:4", 3505: "conf/turnkey.cnf:6",
        37051: "conf/lines.cnf:1", 18620: "conf/lines.cnf:4"}
    for said in ("CNSLPORT 127.0.0.1:3270", "lhost=127.0.0.1", "operator's console", "TEST_CRLF",
                 "conf/lines.cnf:6: cannot read conf/absent.cnf", "00CA is only", "030E prints"):
        assert said in output


def test_includes_are_found_from_any_folder_and_symbols_in_the_environment(
        folder, tmp_path, monkeypatch):
    lay_out(folder, TURNKEY)
    monkeypatch.setenv("TEST_CONSOLE", "localhost:3271")
    output, config = init(tmp_path / "home", folder / "conf/turnkey.cnf")
    assert config["hosts"]["turnkey"]["address"] == "localhost:3271"
    assert set(open_ports(output)) == {8038, 3505, 37051, 18620}


def test_hercules_listens_to_the_world_without_a_cnslport(folder):
    lay_out(folder, {"h.cnf": "0700 3270\n"})
    output, _ = init(folder, "h.cnf")
    assert open_ports(output) == {3270: "h.cnf"} and "Add: CNSLPORT 127.0.0.1:3270" in output


def test_no_include_can_keep_it_busy(folder):
    names = ["pipe", "/dev/zero", *["h.cnf"] * 9]
    lay_out(folder, {"h.cnf": "0700 3270\n" + "".join(f"INCLUDE {name}\n" for name in names)})
    os.mkfifo(folder / "pipe")
    assert "include each other too often" in init(folder, "h.cnf")[0]


def test_simh(folder):
    lay_out(folder, {"pdp11.ini": "do more.ini\n", "more.ini": SIMH})
    output, config = init(folder, "pdp11.ini")
    assert {name: (host["address"], host.get("transport"), host["terminals"])
            for name, host in config["hosts"].items()} == {
        "pdp11": ("127.0.0.1:4000", None, [
            {"line": "0-1"}, {"line": "2", "address": "127.0.0.1:4002"}, {"line": "3-15"}]),
        "pdp11-vh": ("127.0.0.1:4100", "raw", [{"line": "0-7"}]),
        "pdp11-console": ("127.0.0.1:4200", None, [{"line": "0", "users": [ME]}])}
    assert open_ports(output) == {4000: "more.ini:5", 5555: "more.ini:9", 2323: "more.ini:10",
                                  4200: "more.ini:12", 4201: "more.ini:13"}
    assert "how many lines vh has" in output


def test_the_file_of_a_running_simh_leads_to_its_lines(own, start_server, folder, key):
    simh, listener = start_server(Simh), own(Port())
    output, _ = init(folder, simh.log_file.with_name("echo.ini"), "--listen", listener.address)
    assert len(open_ports(output)) == 1
    own(Server([TERMGATE, "serve"], folder / "gateway.log", cwd=folder)).wait_for_log(" ready ")
    terminal = own(open_ssh(LOOPBACK, listener.number, f"{ME}+echo", key=key))
    terminal.wait_for("Connected to the PDP-11")
    terminal.send("hello")
    terminal.wait_for("hello")


def test_a_printer_file_that_comes_later_is_followed_in_confinement(own, folder, key):
    console, listener = own(Port()), own(Port())
    lay_out(folder, {"conf/h.cnf": f"CNSLPORT {console.address}\n0700 3270\n0E 1403 prt/e.txt\n",
                     "prt/other.txt": ""})
    home = folder.with_name("home")
    init(home, folder / "conf/h.cnf", "--listen", listener.address)
    own(Server([TERMGATE, "serve"], home / "gateway.log", cwd=home)).wait_for_log(" ready ")
    command = ssh_command(LOOPBACK, listener.number, f"{ME}+h", key.path)
    subprocess.run([*command, "listings"], check=True, capture_output=True)
    (folder / "prt/e.txt").write_text("PRINTED LATER\n")
    wait_until(lambda: b"PRINTED LATER" in subprocess.run(
        [*command, "listing", "1"], capture_output=True).stdout, "the listing")


def test_dtcyber(folder):
    lay_out(folder, {"cyber.ini": CYBER, "safe.ini": CYBER.replace(
        "telnetport", "ipAddress=127.0.0.1\ntelnetport")})
    output, config = init(folder, "cyber.ini", "safe.ini")
    batch = config["hosts"].pop("cyber-batch")
    assert (batch["type"], batch["address"], batch["dialect"]) == (
        "mode4a", "127.0.0.1:6671", "ei200")
    assert batch["terminals"][0]["users"] == [ME]
    assert {host["address"]: host["terminals"][0]["line"]
            for name, host in config["hosts"].items() if name.startswith("cyber")} == {
        "127.0.0.1:6676": "0-9", "127.0.0.1:6677": "0-53", "127.0.0.1:5010": "0-63",
        "127.0.0.1:2323": "0-15"}
    assert open_ports(output) == {port: f"cyber.ini:{line}" for port, line in {
        36612: 9, 6671: 10, 6676: 11, 6677: 11, 5010: 12, 2323: 15, 2553: 16, 6661: 18}.items()}


def test_any_file_name_gives_a_host_of_its_own_and_no_other_setting(folder):
    names = ["a/h.cnf", "b/H.cnf", "comment.cnf", "ЕС.cnf", 'x\n"x": 1,\x1b.cnf']
    lay_out(folder, {name: "0700 3270\n" for name in names})
    output, config = init(folder, *names)
    assert list(config["hosts"]) == ["h", "h-2", "comment-2", "host", "x-x-1"]
    assert "\x1b" not in output


@pytest.mark.parametrize("content, complaint", [
    (b"Dear Anna,\n", "is no configuration of"), (b"\0\0\0\0\1", "cannot read"),
    (b"MAINSIZE 16\n", "nothing to serve"), (None, "No such file")])
def test_a_file_that_gives_no_host_writes_nothing(folder, content, complaint):
    if content:
        (folder / "file").write_bytes(content)
    result = run_termgate("init", "file", cwd=folder)
    assert result.returncode == 2 and complaint in result.stderr
    assert not (folder / "termgate.json").exists()


def test_it_never_overwrites_nor_writes_through_a_link(folder):
    (folder / "termgate.json").write_text("mine")
    (folder / "link").symlink_to("target")
    for options in [], ["-o", "link"]:
        result = run_termgate("init", *options, cwd=folder)
        assert result.returncode == 2 and "exists" in result.stderr
    assert (folder / "termgate.json").read_text() == "mine" and not (folder / "target").exists()


def test_a_key_that_is_named_replaces_those_at_home(folder, make_ssh_key):
    other = make_ssh_key("ecdsa")
    _, config = init(folder, "--key", f"{other.path}.pub", "--user", "anna")
    assert config["users"] == {"anna": {"ssh_keys": [other.public]}}
    result = run_termgate("init", "-o", "other.json", "--key", other.path, cwd=folder)
    assert result.returncode == 2 and "private key" in result.stderr


def test_without_a_usable_key_it_takes_a_password(folder, tmp_path):
    (tmp_path / "home/.ssh/id1.pub").write_text("ssh-dss AAAA\n")
    assert run_termgate("init", cwd=folder).returncode == 2
    _, config = init(folder, input="secret\n")
    assert list(config["users"][ME]) == ["password_hash"]
    assert (folder / "termgate.json").stat().st_mode & 0o777 == 0o600


def test_it_keeps_the_host_key_that_a_url_was_served_with(folder, tmp_path):
    known = tmp_path / "home/.local/state/termgate/ssh_host_ed25519_key"
    known.parent.mkdir(parents=True)
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", known], check=True)
    assert init(folder)[1]["listeners"][0]["host_key"] == str(known)
