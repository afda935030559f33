"""`termgate tape`, with the tools of Hercules and SIMH as judges."""

import io
import os
import random
import re
import signal
import struct
import subprocess
import tarfile
from pathlib import Path

import pytest

from support.gateway import TERMGATE
from support.lines import NO_QUARANTINE
from support.peers import need
from support.system import TIMEOUT, wait_until
from support.tape import MARK, image_of, make_image, tape, tool
from support.terminal import PtyTerminal

TEXT = "".join(f"LINE {number} OF THE DECK\n" for number in range(250)) + "\n  INDENTED\n"
NOISE = random.Random(5003).randbytes(65535 + 4)
BOTH = pytest.mark.parametrize("suffix", [".aws", ".tap"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("deck.jcl").write_text(TEXT)
    Path("noise").write_bytes(NOISE)


def files_here():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_hetmap_and_hetget_read_an_unlabelled_tape():
    assert tape("put", "t.aws", "deck.jcl", "--text").stdout == b"File 1: 3 blocks\n"
    tape("put", "t.aws", "noise", "--blksize", 65535)
    assert re.findall(r"Blocks +: (\d+)\nMin Blocksize +: (\d+)\nMax Blocksize +: (\d+)",
                      tool("hetmap", "t.aws"))[:2] == [("3", "4160", "8000"), ("2", "4", "65535")]
    tool("hetget", "-n", "-a", "-s", "t.aws", "text", 1, "F", 80, 8000)
    tool("hetget", "-n", "t.aws", "binary", 2, "U", 0, 65535)
    assert Path("text").read_text().split() == TEXT.split()
    assert Path("binary").read_bytes() == NOISE


def test_mtdump_reads_odd_blocks_and_the_end_of_the_tape():
    need("mtdump")
    tape("put", "t.tap", "noise", "--blksize", 40001)
    tape("put", "t.tap", "deck.jcl", "--text", "--blksize", 16000)
    dump = tool("mtdump", "t.tap")
    assert re.findall(r"length = (\d+)", dump) == ["40001", "25538", "16000", "4160"]
    assert "end of tape file 2" in dump and "end of logical tape" in dump


@pytest.mark.parametrize("options", [["-d"], []], ids=["plain", "compressed"])
def test_a_tape_from_hetinit_takes_data_sets_that_hetget_finds(options):
    tool("hetinit", *options, "t.het", "VOL001", "ANNA")
    assert re.search(rb"VOL1  VOL001 +ANNA\n  HDR1  no data set", tape("list", "t.het").stdout)
    tape("put", "t.het", "deck.jcl", "--text", "--lrecl", 40, "--blksize", 400)
    put = tape("put", "t.het", "noise", "--name", "sys1.noise")
    assert put.stdout == b"File 5: 9 blocks, as data set 2, SYS1.NOISE\n"

    labels = tool("hetmap", "t.het")
    assert re.findall(r"Dataset ID +: '(\S+)", labels) == 2 * ["DECK.JCL"] + 2 * ["SYS1.NOISE"]
    assert re.findall(r"Block Count Low +: '0*(\d+)", labels) == ["0", "26", "0", "9"]
    assert re.findall(r"Block Attribute +: '(.)", labels) == ["B", "B", " ", " "]
    tool("hetget", "-a", "-s", "t.het", "text", 1)
    tool("hetget", "t.het", "binary", 2)
    assert Path("text").read_text().split() == TEXT.split()
    assert Path("binary").read_bytes() == NOISE
    assert tape("get", "t.het", 2, "--text").stdout.decode() == TEXT
    assert b"HDR2  RECFM=FB, LRECL=40, BLKSIZE=400" in tape("list", "t.het").stdout


@pytest.mark.parametrize("how", ["-z", "-b", "-s"], ids=["zlib", "bzip2", "chunks"])
def test_what_hetupd_repacks_reads_the_same(how):
    tape("put", "t.aws", "deck.jcl", "--text")
    tool("hetupd", how, "t.aws", "t.het")
    assert Path("t.het").read_bytes() != Path("t.aws").read_bytes()
    tape("convert", "t.het", "back.aws")
    assert Path("back.aws").read_bytes() == Path("t.aws").read_bytes()


def test_convert_keeps_every_block_and_mark_and_spares_an_existing_image():
    blocks = [MARK, b"A", NOISE[:65535], MARK, MARK, b"BC", MARK, MARK]
    make_image(Path("t.aws"), blocks)
    tape("convert", "t.aws", "t.tap")
    assert Path("t.tap").read_bytes() == image_of(".tap", blocks)
    make_image(Path("other.aws"), [b"X", MARK])
    assert b"--force" in tape("convert", "t.tap", "other.aws", status=1).stderr
    tape("convert", "t.tap", "other.aws", "--force")
    assert b"same file" in tape("convert", "t.aws", "./t.aws", "--force", status=1).stderr
    assert Path("other.aws").read_bytes() == Path("t.aws").read_bytes() == image_of(".aws", blocks)


def test_list_gives_sizes_and_check_characters():
    make_image(Path("t.tap"), [b"\0", b"ABC", MARK, MARK])
    assert re.fullmatch(r"Block 1.1: 1 byte, CRC 527, LRC 127\nBlock 1.2: 3 bytes, CRC .*\n"
                        r"File 1: 2 blocks of 1 to 3 bytes, 4 in all\n"
                        r"1 file; the image ends at offset 30\n",
                        tape("list", "t.tap", "--blocks").stdout.decode())
    assert b"no file 2" in tape("get", "t.tap", 2, status=1).stderr


def test_an_empty_file_keeps_its_number():
    assert b"empty file" in tape("put", "t.aws", "-", input=b"").stderr
    tape("put", "t.aws", "-", input=b"second")
    assert [tape("get", "t.aws", number).stdout for number in (1, 2)] == [b"", b"second"]


def test_variable_records_become_lines():
    def described(data, segment=0):
        return struct.pack(">HBB", len(data) + 4, segment, 0) + data

    one, tw, o = (word.encode("cp037") for word in ("ONE  ", "TW", "O"))
    make_image(Path("t.aws"), [
        "HDR2V0100000255".ljust(80).encode("cp037"), MARK,
        described(described(one) + described(tw, 1)), described(described(o, 2)), MARK])
    assert tape("get", "t.aws", 2, "--text").stdout == b"ONE\nTWO\n"


def test_text_as_windows_saves_it_gives_the_same_tape():
    clean = "ПРИВЕТ, ЕС ЭВМ\n\nA       B\n"
    windows = clean.replace("\n", "\r\n")
    expected = image_of(".aws", [subprocess.check_output(
        ["iconv", "-f", "UTF-8", "-t", "IBM1025"],
        input="".join(line.ljust(80) for line in clean.splitlines()).encode()), MARK, MARK])
    for number, (content, *options) in enumerate([
        [clean.encode()], [windows.encode("utf-8-sig")], [windows.encode("utf-16")],
        [windows.rstrip().encode() + b"\x1a"], [windows.encode("cp1251"), "--encoding", "CP1251"],
        [clean.replace("       ", "\t").replace("B", "B" + 90 * " ").encode()],
    ]):
        tape("put", f"{number}.aws", "-", "--text", "--codepage", "dkoi", *options, input=content)
        assert Path(f"{number}.aws").read_bytes() == expected, content
    assert tape("get", "0.aws", 1, "--text", "--codepage", "1025").stdout.decode() == clean


@pytest.mark.parametrize("last_line, complaint", [
    (b"X" * 81, b"-:253: the line is longer than 80"),
    ("Ж".encode(), b"-:253: code page 037 lacks U+0416"),
    (b"\xc6\xc6", b"-:253: the byte C6 is not UTF-8"),
])
def test_text_that_does_not_fit_is_refused_with_its_line(last_line, complaint):
    before = files_here()
    result = tape("put", "t.aws", "-", "--text", input=TEXT.encode() + last_line, status=1)
    assert complaint in result.stderr and files_here() == before


@BOTH
def test_a_cut_image_gives_the_offset_and_all_before_it(suffix):
    whole = image_of(suffix, [b"abc", b"de", MARK])
    image = Path("t" + suffix)
    # The unit tests try every byte. These are in each header, block and mark, and between them.
    for cut in {".aws": (0, 3, 7, 9, 16, 17, 22), ".tap": (0, 2, 5, 7, 10, 12, 17, 22, 25)}[suffix]:
        image.write_bytes(whole[:cut])
        result = tape("get", image, 1, status=1)
        assert result.stdout == bytes(filter(b"abcde".__contains__, whole[:cut]))
        assert re.search(rb"offset %d\b" % cut, result.stderr)


@BOTH
def test_a_damaged_image_is_listed_and_saved_but_not_added_to(suffix):
    cut = image_of(suffix, [b"first", MARK, b"second", b"0123456789"])[:-7]
    image = Path("t" + suffix)
    image.write_bytes(cut)
    assert tape("list", image, status=1).stdout.count(b": 1 block of") == 2
    assert tape("get", image, 1).stdout == b"first"
    tape("put", image, "noise", status=1)
    tape("convert", image, "saved.tap", status=1)
    assert image.read_bytes() == cut
    assert Path("saved.tap").read_bytes() == image_of(
        ".tap", [b"first", MARK, b"second", MARK, MARK])


def test_a_block_marked_as_bad_is_given_with_a_complaint():
    Path("t.tap").write_bytes(b"\2\0\0\x80XY\2\0\0\x80" + image_of(".tap", [b"Z", MARK]))
    result = tape("get", "t.tap", 1, status=1)
    assert result.stdout == b"XYZ" and b"offset 0: block 1 of file 1 is marked" in result.stderr


@pytest.mark.parametrize("command", [
    ["put", "t.aws", "noise"], ["put", "new.aws", "noise"], ["dump", "t.aws", "tree"],
    ["dump", "new.tap", "tree"], ["convert", "big.tap", "t.aws", "--force"]], ids=" ".join)
def test_a_write_that_fails_midway_leaves_everything_as_it_was(command):
    make_image(Path("t.aws"), [b"old", MARK, MARK])
    Path("tree").mkdir()
    os.link(make_image(Path("big.tap"), [NOISE[:20000], NOISE[:20000], MARK]), "tree/big")
    before = files_here()
    result = tape(*command, prefix=["prlimit", "--fsize=30000"], status=1)
    assert b"File too large" in result.stderr and files_here() == before


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_put_keeps_others_out_and_a_signal_leaves_the_image_as_it_was(number):
    image = make_image(Path("t.aws"), [b"old", MARK, MARK])
    before = files_here()
    with subprocess.Popen([TERMGATE, "tape", "put", image, "-"], stdin=subprocess.PIPE) as put:
        put.stdin.write(NOISE)
        put.stdin.flush()
        wait_until(lambda: any(draft.stat().st_size > 60000 for draft in Path().glob("t.aws.*")),
                   "the draft")
        assert b"open for writing" in tape("put", image, "noise", status=1).stderr
        put.send_signal(number)
        assert put.wait(TIMEOUT) == -number
    assert image.read_bytes() == before[image]
    assert number == signal.SIGKILL or files_here() == before


def test_put_keeps_the_mode_of_an_image_and_a_link_to_it():
    make_image(Path("t.aws"), [b"old", MARK]).chmod(0o640)
    Path("link.aws").symlink_to("t.aws")
    tape("put", "link.aws", "-", input=b"new")
    assert Path("t.aws").read_bytes() == image_of(".aws", [b"old", MARK, b"new", MARK, MARK])
    assert Path("t.aws").stat().st_mode & 0o777 == 0o640


def test_long_work_shows_progress_and_its_memory_does_not_grow(own):
    def peak_after(blocks):
        for _ in range(blocks):
            pipe.write(NOISE)
        return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])

    os.mkfifo("pipe")
    terminal = own(PtyTerminal([TERMGATE, "tape", "put", "t.aws", "pipe"], env=NO_QUARANTINE))
    status = Path(f"/proc/{terminal.process.pid}/status")
    with open("pipe", "wb", buffering=0) as pipe:
        early_kb = peak_after(10)
        assert peak_after(400) - early_kb < 2000
        terminal.wait_for(lambda: pipe.write(b"x") and "Writing: 26.9 MB" in terminal.text)
    assert terminal.wait_exit() == 0
    assert re.fullmatch(r"File 1: \d+ blocks", terminal.text.strip())


def describe_tree(top):
    return {path.relative_to(top): os.readlink(path) if path.is_symlink() else
            (path.is_file() and path.read_bytes(), path.stat().st_mode, int(path.stat().st_mtime),
             path.stat().st_nlink) for path in top.rglob("*")}


@BOTH
def test_a_folder_survives_dump_and_restore(suffix):
    tree = Path("tree")
    deep = tree / ("d" * 200) / ("каталог" * 15)
    deep.mkdir(parents=True)
    (tree / "empty folder").mkdir()
    (deep / ("n" * 255)).write_bytes(NOISE)
    (tree / "Отчёт 1982.txt").write_text("ЕС-1010")
    (tree / os.fsdecode("кои".encode("koi8-r"))).write_text("not UTF-8")
    (tree / "empty").touch(0o755)
    (tree / "link").symlink_to("Отчёт 1982.txt")
    os.link(tree / "Отчёт 1982.txt", tree / "twin")
    with (tree / "holes").open("wb") as holes:
        holes.truncate(100000)
    os.utime(tree / "empty", (405216000, 405216000))
    image = "t" + suffix
    tape("put", image, "noise")
    tape("dump", image, tree)
    tape("restore", image, 2, "new/copy")
    assert describe_tree(Path("new/copy")) == describe_tree(tree)
    with tarfile.open(fileobj=io.BytesIO(tape("get", image, 2).stdout)) as archive:
        assert archive.extractfile("./Отчёт 1982.txt").read().decode() == "ЕС-1010"
    assert b"not a tar archive" in tape("restore", image, 1, "nothing", status=1).stderr


def test_an_image_inside_the_folder_is_not_dumped_into_itself():
    tape("dump", "t.aws", ".")
    tape("restore", "t.aws", 1, "copy")
    assert sorted(os.listdir("copy")) == ["deck.jcl", "noise"]


def test_a_restore_writes_nothing_outside_its_folder(tmp_path):
    outside = tmp_path / "outside"
    outside.mkdir()
    (outside / "victim").write_text("untouched")
    Path("in").mkdir()
    Path("in/planted").symlink_to(outside)
    file, link, hard = tarfile.REGTYPE, tarfile.SYMTYPE, tarfile.LNKTYPE
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, kind, target in [
            ("../outside/a", file, ""), ("x/../../outside/b", file, ""), (f"{outside}/c", file, ""),
            ("up", link, "../outside"), ("up/d", file, ""), ("planted/e", file, ""),
            ("soft", link, f"{outside}/victim"), ("soft", file, ""),
            ("hard1", hard, "../outside/victim"), ("hard2", hard, "up/victim"),
            ("hard3", hard, f"{outside}/victim"), ("hard2", file, ""),
            ("aim", link, "../outside/victim"), ("hard4", hard, "aim"),
            ("late", tarfile.DIRTYPE, ""), ("late", link, "../outside"),
            ("device", tarfile.CHRTYPE, ""), ("good", file, ""),
        ]:
            entry = tarfile.TarInfo(name)
            entry.type, entry.linkname, entry.size, entry.mode = kind, target, kind == file, 0o4700
            archive.addfile(entry, io.BytesIO(b"!"))
    tape("put", "t.aws", "-", input=stream.getvalue())
    before = describe_tree(outside), outside.stat().st_ctime_ns
    result = tape("restore", "t.aws", 1, "in", status=1)
    assert (describe_tree(outside), outside.stat().st_ctime_ns) == before
    assert b"../outside/a is left out" in result.stderr and b"up/d" in result.stderr
    assert Path("in/good").stat().st_mode & 0o7777 == 0o700 and not Path("in/device").exists()


def test_a_cut_dump_restores_what_it_can():
    Path("tree").mkdir()
    Path("noise").rename("tree/noise")
    tape("dump", "t.aws", "tree")
    os.truncate("t.aws", 30000)
    errors = tape("restore", "t.aws", 1, "copy", status=1).stderr
    assert b"offset 30000" in errors and b"noise is incomplete" in errors
    saved = Path("copy/noise.part").read_bytes()
    assert len(saved) > 28000 and NOISE.startswith(saved) and os.listdir("copy") == ["noise.part"]


@pytest.mark.parametrize("arguments, complaint", [
    ("", "expected list, put"), ("lsit t.aws", "did you mean 'list'"),
    ("get t.aws", "expected get IMAGE N"), ("get t.aws 0", "N is '0'"),
    ("list t.img", "must end in .aws"), ("list t.aws --text", "list has no --text"),
    ("put t.aws noise --blksize 65536", "from 1 to 65535"),
    ("put t.aws noise --text --blksize 100", "not a multiple"),
    ("get t.aws 1 --codepage 999", "unknown code page"),
])
def test_bad_usage_is_explained(arguments, complaint):
    assert complaint in tape(*arguments.split(), status=2).stderr.decode()
