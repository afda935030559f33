"""termgate as a 3287: it must put on paper what pr3287 does."""

import pytest

from support import host3270 as h
from support import tn3270e as e
from support.batch import Users
from support.host3270 import ebcdic
from support.peers import need
from support.system import Server

NL, LF, CR, FF, EM = b"\x15", b"\x25", b"\x0d", b"\x0c", b"\x19"
HT, VT, BS, IRS = b"\x05", b"\x0b", b"\x16", b"\x1e"
UNFORMATTED, WIDTH_40, WIDTH_64, WIDTH_80 = b"\xc8", b"\xd8", b"\xe8", b"\xf8"
A, B, C = ebcdic("ALPHA"), ebcdic("beta"), ebcdic("Gamma, [3] ¬")

DATA_3270 = {
    "lines": [h.EW + UNFORMATTED + A + NL + NL + B + NL + C + EM + A],
    "no last NL": [h.EW + UNFORMATTED + A + NL + B],
    "pages": [h.EW + UNFORMATTED + A + NL + FF + B + NL + EM],
    "long line": [h.EW + UNFORMATTED + A * 40 + NL + A * 26 + B[:2] + NL + B + EM],
    "overprint": [h.EW + UNFORMATTED + ebcdic("ONE    TWO") + CR + ebcdic("     X") + NL + EM],
    "two buffers": [h.EW + UNFORMATTED + A + NL + EM, h.EW + UNFORMATTED + B + NL + EM],
    "started late": [h.EW + b"\xc0" + A + NL, h.W + UNFORMATTED + B + NL + EM],
    "gap": [h.EW + UNFORMATTED + A + h.sba(0, 20) + B + h.sf() + C + NL + EM],
    "80 columns": [h.EW + WIDTH_80 + A * 20 + h.sba(3, 10) + B + h.sba(5, 0) + ebcdic(" ")
                   + h.sba(6, 0) + FF + B],
    "64 columns": [h.EW + WIDTH_64 + A * 20 + NL + B],
    "40 columns": [h.EW + WIDTH_40 + A + b"\x3c" + h.address(100) + ebcdic("-") + B],
    "fields": [h.EW + WIDTH_80 + h.sf() + A + h.sf(h.HIDDEN) + B + h.sf(h.PROTECTED) + A],
    "structured": [h.structured(b"\x40\x00" + h.EW + UNFORMATTED + A + NL + EM)],
}

SCS = {
    "lines": [A + NL + NL + B + IRS + C + NL],
    "line feed": [A + LF + B + NL + C + NL],
    "pages": [A + NL + FF + B + NL],
    "long line": [A * 60 + NL + A * 26 + B[:2] + NL + B + NL],
    "overprint": [ebcdic("    ") + A + CR + B + NL + A + ebcdic("  ") + BS + B + NL],
    "tabs": [b"\x2b\xc1\x06\x28\x01\x28\x0a\x14" + A + HT + B + HT + A + HT + B + NL + A * 10 + NL],
    "vertical tabs": [b"\x2b\xc2\x07\x14\x01\x14\x04\x08\x0c" + A + NL + VT + B + NL + VT + C + NL],
    "margin": [b"\x2b\xc1\x04\x14\x05\x14" + A + NL + A * 6 + NL],
    "ignored": [A + b"\x28\x41\xf4\x14\x24\x2b\xc6\x02\x0c" + B + NL],
    "transparent": [A + NL + b"\x35\x06ascii\n" + B + NL],
}


def on_paper(text):
    """Each page's lines as they look. pr3287 merges what is printed over a line."""
    def line(strikes):
        marks = {at: c for strike in strikes.split("\r") for at, c in enumerate(strike) if c != " "}
        return "".join(marks.get(at, " ") for at in range(max(marks, default=-1) + 1))

    return [[line(each) for each in page.rstrip("\n").split("\n")]
            for page in text.strip("\f").split("\f")]


@pytest.fixture
def attach(own, start_gateway, make_ssh_key):
    def start(address, source, **settings):
        key = make_ssh_key()
        printer = {**source, "users": ["anna"], "quiet_seconds": 1}
        return own(Users(start_gateway({
            "listeners": [{"protocol": "ssh"}], "users": {"anna": {"ssh_keys": [key.public]}},
            "hosts": {"mvs": {"type": "tn3270", "address": address, "printers": {"tso": printer},
                              **settings}}}), key.path))

    return start


@pytest.mark.parametrize("kind, jobs", [(e.DATA, DATA_3270), (e.SCS_DATA, SCS)],
                         ids=["3270", "SCS"])
def test_each_job_is_printed_as_pr3287_prints_it(own, attach, tmp_path, kind, jobs):
    need("pr3287")
    host = own(e.EnhancedHost())
    users = attach(host.address, {"lu": "PRT1"})
    lines = [host.accept()]
    assert lines[0].terminal_type == "IBM-3287-1@PRT1"
    peer = own(Server(["env", "LC_ALL=C.UTF-8", "pr3287", "-charset", "us", "-ffthru",
                       "-command", "cat; echo @END@", host.address], tmp_path / "pr3287.log"))
    lines.append(host.accept())
    for line in lines:
        for records in jobs.values():
            line.send(e.bind(), *(e.header(kind) + each for each in records), e.header(e.PRINT_EOJ),
                      e.header(e.UNBIND) + b"\x01")
    peer.wait_for_log("@END@\n", len(jobs))
    users.gateway.wait_for_event("listing_stored", count=len(jobs))
    theirs = peer.log_file.read_bytes().decode().split("@END@\n")
    assert (dict(zip(jobs, map(on_paper, users.texts("anna"))))
            == dict(zip(jobs, map(on_paper, theirs))))


def test_it_answers_the_host_and_prints_in_its_code_page(own, attach):
    host = own(e.EnhancedHost())
    users = attach(host.address, {"lu": "PRT1"}, codepage="1025")
    line = host.accept()
    assert line.ask(e.header() + h.structured(b"\x01\xff\x02"))[5:10] == b"\x88\x00\x07\x81\x80"
    refusal = line.ask(e.header(e.DATA, e.ERROR_RESPONSE, 6) + h.RB)
    assert refusal[:5] == bytes([e.RESPONSE, 0, 1, 0, 6])
    line.send(e.header(e.SCS_DATA) + b"\xbe\xde\x2b\xc1")  # a control that spans two records
    assert line.ask(e.header(e.SCS_DATA, e.ALWAYS_RESPONSE, 7) + b"\x02\x04\xc1\xc2\xc3") == bytes(
        [e.RESPONSE, 0, 0, 0, 7, 0])
    line.ask(e.header(e.SCS_DATA, e.ALWAYS_RESPONSE)
             + b"\x34\xc0\x03\xc4\x0d\x6d\x15"  # to column 3
             + b"\x2b\xc2\x02\x02" + (b"\xf1" + NL) * 4 + FF + b"\xf2")  # pages of 2 lines
    line.close()
    users.gateway.wait_for_event("listing_cut")
    assert users.texts("anna") == ["ФРAB\nC D\r_\n1\n1\n\f1\n1\n\f2\n"]
    host.accept()


def test_hercules_gives_it_the_device_that_it_names(attach, start_server, closed_port):
    class Machine(Server):
        """Writes one buffer to the 3287 when that has connected."""

        def __init__(self, folder, port):
            folder.mkdir()
            (folder / "cnf").write_text("MAINSIZE 2\nNUMCPU 1\nMAXCPU 1\nARCHMODE S/370\n"
                                        f"CNSLPORT {port.address}\nTIMERINT 20000\n"
                                        "00C6 3287\n00C7 3287\n")
            # The restart key starts the device (SIO), and then the program waits (LPSW).
            (folder / "rc").write_text(
                "r 0=0000000000000400\nr 48=00000500\nr 400=9C0000C7820004080002000000000000\n"
                f"r 500=0500060020000008\nr 600={(UNFORMATTED + A + NL + EM).hex()}\n"
                "hao tgt HHCTE009I\nhao cmd restart\n")
            super().__init__(["env", "HERCULES_RC=rc", "hercules", "-d", "-f", "cnf"],
                             folder / "log", cwd=folder)
            self.wait_for_log("HHCPN013I")

    start_server(Machine, closed_port)
    users = attach(closed_port.address, {"device": "00C7"})
    users.gateway.wait_for_event("listing_stored")
    assert users.texts("anna") == ["ALPHA\n"]
