"""`termgate tape restore` gives a file its name only when it is whole."""

import os
import random
import resource
import signal
import struct
import subprocess
from pathlib import Path

import pytest

from support.gateway import TERMGATE
from support.system import TIMEOUT
from support.tape import tape

NOISE = random.Random(15).randbytes(100_000)


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    """tree/ is on the tape, and copy/ has good files of the same names."""
    monkeypatch.chdir(tmp_path)
    for name in "tree/in", "copy/in":
        Path(name).mkdir(parents=True)
    Path("tree/in/a").write_bytes(NOISE)
    os.link("tree/in/a", "tree/in/b")
    tape("dump", "t.tap", "tree")
    for name in "a", "b":
        Path("copy/in", name).write_text(f"good {name}")


def files():
    return {file.name: file.read_bytes() for file in Path("copy/in").iterdir()}


def mark_a_block_as_bad():
    with open("t.tap", "r+b") as image:
        for offset in 3 * 10248, 4 * 10248 - 4:
            image.seek(offset)
            image.write(struct.pack("<I", 0x80000000 | 10240))


def test_a_whole_file_replaces_the_old_one_again_and_again():
    for _ in range(2):
        tape("restore", "t.tap", 1, "copy")
        assert files() == {"a": NOISE, "b": NOISE}
        assert os.path.samefile("copy/in/a", "copy/in/b")


@pytest.mark.parametrize("damage", ["cut", "bad block"])
def test_a_damaged_file_leaves_the_old_one_and_what_was_read_beside_it(damage):
    if damage == "cut":
        os.truncate("t.tap", 50_000)
    else:
        mark_a_block_as_bad()
    assert b" is incomplete" in tape("restore", "t.tap", 1, "copy", status=1).stderr
    found = files()
    (saved,) = [found.pop(name) for name in list(found) if name.endswith(".part")]
    assert found == {"a": b"good a", "b": b"good b"}
    assert len(saved) > 40_000 and NOISE.startswith(saved)


def test_a_full_disk_leaves_the_old_files_and_nothing_else():
    errors = tape("restore", "t.tap", 1, "copy", status=1,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000)))
    assert b"File too large" in errors.stderr and files() == {"a": b"good a", "b": b"good b"}


def test_a_signal_leaves_the_old_file_and_no_draft():
    """The complaint about a block in mid-file raises SIGPIPE."""
    mark_a_block_as_bad()
    unread, errors = os.pipe()
    os.close(unread)
    status = subprocess.call([TERMGATE, "tape", "restore", "t.tap", "1", "copy"], stderr=errors,
                             timeout=TIMEOUT)
    os.close(errors)
    assert status == -signal.SIGPIPE
    assert files() == {"a": b"good a", "b": b"good b"}
