"""`termgate tape` on tapes that other systems have labelled."""

import re
from pathlib import Path

import pytest

from support.tape import MARK, make_image, tape, tool

LINES = ["PROGRAM ONE", "", "  X = 2^3", "END"]
TEXT = "".join(line + "\n" for line in LINES)
DUBNA = bytes.fromhex("bcebbadab9f1")  # ДУБНА1 in DKOI


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def labelled(blocks, recfm="F", lrecl=80, blksize=800, control=" ", attribute=" ", offset="  ",
             code="ascii", size=80):
    """A tape of one data set, which has no HDR2 if it has no `recfm`."""
    def labels(kind):
        first = f"{kind}1{'DATA':17}VOL00100010001       82060 000000{0:06}"
        second = f"{kind}2{recfm}{blksize:05}{lrecl:05}{'':21}{control} {attribute}{'':11}{offset}"
        return [text.ljust(size).encode(code) for text in ([first, second] if recfm else [first])]

    return make_image(Path("t.aws"), ["VOL1VOL001".ljust(size).encode(code), *labels("HDR"), MARK,
                                      *blocks, MARK, *labels("EOF"), MARK, MARK])


def test_every_record_format_is_hetmaps():
    formats = [f"{kind}80000{'':26}{control} {attribute}"
               for kind in "FVU" for attribute in " BSR" for control in " AM"]
    labels = ["VOL1VOL001", *("EOF2" + text for text in formats)]
    make_image(Path("t.aws"), [item for text in labels
                               for item in (text.ljust(80).encode("cp037"), MARK)])
    theirs = [letters.replace(" ", "")
              for letters in re.findall("recfm=(...)", tool("hetmap", "-d", "t.aws"))]
    ours = tape("list", "t.aws").stdout.decode()
    assert re.findall(r"RECFM=(\w+),", ours) == theirs and len(theirs) == len(formats)
    assert "(VBSA in JCL)" in ours


def initialised():
    volume = "VOL1".encode("cp037") + DUBNA + b"\x40" * 70
    return make_image(Path("t.aws"), [volume, "HDR1".ljust(80, "0").encode("cp037"), MARK])


def test_cyrillic_labels_are_listed_and_written():
    initialised()
    Path("отчёт.txt").write_text("ДА\n")
    Path("tree").mkdir()
    tape("put", "t.aws", "отчёт.txt", "--text", "--codepage", "dkoi")
    tape("dump", "t.aws", "tree", "--name", "данные.82", "--codepage", "dkoi")
    listed = tape("list", "t.aws", "--codepage", "dkoi").stdout.decode()
    assert "VOL1  ДУБНА1\n" in listed and "?" not in listed
    assert "data set 1, ОТЧЁТ.TXT," in listed and "data set 2, ДАННЫЕ.82," in listed
    tape("put", "t.aws", "отчёт.txt", "--name", "данные", status=2)


@pytest.mark.parametrize("page", ["dkoi", "037"])
def test_the_serial_is_copied_byte_for_byte_in_any_code_page(page):
    image = initialised()
    tape("put", "t.aws", "-", "--codepage", page, input=b"x")
    assert image.read_bytes().count(DUBNA) == 3


def counted(lines):
    return "".join(f"{len(line) + 4:04}{line}" for line in lines).encode()


STREAM = TEXT.replace("\n", "\r\n").encode()


@pytest.mark.parametrize("blocks, labels", [
    ([counted(LINES[:2]).ljust(40, b"^"), counted(LINES[2:])], {"recfm": "D"}),
    ([b"0099" + counted(LINES)], {"recfm": "D", "offset": "04"}),
    ([counted(["PROGRAM ", "ONE\r\n\r", "\n  X = 2^3\r\nEND\r\n"])],
     {"recfm": "D", "control": "M"}),
    ([b"10009PROG", b"20008RAM^^", b"30009 ONE0000500014  X = 2^300008END"], {"recfm": "S"}),
    (["".join(line.ljust(12) for line in LINES).encode().ljust(72, b"^")], {"lrecl": 12}),
    (["".join(line.ljust(80) for line in LINES).encode()], {"recfm": ""}),
    ([STREAM[:14], STREAM[14:].ljust(512, b"\0")], {"recfm": "", "size": 512}),
    ([STREAM[:20], STREAM[20:]], {"lrecl": 20, "blksize": 20}),
    ([line.encode() or b" " for line in LINES], {"recfm": "U"}),
], ids=["D", "offset", "embedded", "S", "F", "no HDR2", "RT-11", "stream", "U"])
def test_text_under_ascii_labels_is_read(blocks, labels):
    labelled(blocks, **labels)
    result = tape("get", "t.aws", 2, "--text")
    assert (result.stdout.decode(), result.stderr) == (TEXT, b"")
    assert tape("get", "t.aws", 1, "--text").stdout.startswith(b"VOL1VOL001\n")


def test_ascii_records_that_are_not_what_the_label_says_fail():
    labelled([counted(LINES) + b"00x9"], "D")
    assert b"block 1 does not hold" in tape("get", "t.aws", 2, "--text", status=1).stderr


def test_an_ascii_tape_may_have_another_alphabet_or_no_labels():
    labelled([b"0006" + "да".encode("koi8-r")], "D")
    assert b"--codepage" in tape("get", "t.aws", 2, "--text").stderr
    assert tape("get", "t.aws", 2, "--text", "--codepage", "KOI8-R").stdout.decode() == "да\n"
    make_image(Path("t.tap"), [STREAM, MARK, MARK])
    assert tape("get", "t.tap", 1, "--text", "--codepage", "ascii").stdout.decode() == TEXT
    tape("put", "t.tap", "-", "--text", "--codepage", "ascii", status=2)
