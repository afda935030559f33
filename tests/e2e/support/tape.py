"""`termgate tape`, the tools of Hercules and SIMH, and images made and read by hand."""

import struct
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from support.gateway import SANITIZER_REPORT, TERMGATE, environment
from support.system import TIMEOUT

MARK = b""


def tape(*arguments: object, status: int | None = 0, prefix: Sequence[str] = (),
         **options: Any) -> subprocess.CompletedProcess[bytes]:
    """Demands the exit `status`, unless that is None."""
    result = subprocess.run([*prefix, TERMGATE, "tape", *map(str, arguments)], capture_output=True,
                            timeout=TIMEOUT, env=environment({"LC_ALL": "C"}), **options)
    errors = result.stderr.decode(errors="replace")
    assert not SANITIZER_REPORT.search(errors), errors
    assert status in (None, result.returncode), errors
    return result


def tool(*command: object) -> str:
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True,
                          timeout=TIMEOUT).stdout


def image_of(suffix: str, blocks: Iterable[bytes]) -> bytes:
    image, behind = b"", 0
    for block in blocks:
        if suffix == ".tap":
            length = struct.pack("<I", len(block))
            image += length + (block and block + bytes(len(block) % 2) + length)
        else:
            image += struct.pack("<HHH", len(block), behind, 0xA0 if block else 0x40) + block
            behind = len(block)
    return image


def make_image(path: Path, blocks: Iterable[bytes]) -> Path:
    path.write_bytes(image_of(path.suffix, blocks))
    return path
