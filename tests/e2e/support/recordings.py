"""The x3270 project's recordings of real hosts, which are kept outside this repository."""

import re

import pytest

from support.clients import TELNET_TOKEN
from support.host3270 import EOR, IAC
from support.system import ROOT

FOLDER = ROOT.parent / "shared/x3270-traces"
NAMES = sorted(path.stem for path in FOLDER.glob("*.trc"))
needs_recordings = pytest.mark.skipif(not NAMES, reason=f"there are no recordings in {FOLDER}")


def packets(name: str) -> list[tuple[bool, bytes]]:
    """Whether the host spoke, and what was said, for each turn."""
    turns: list[tuple[bool, bytes]] = []
    text = (FOLDER / f"{name}.trc").read_text()
    for direction, digits in re.findall(r"^([<>]) \S+ +(\w+)", text, re.MULTILINE):
        earlier = turns.pop()[1] if turns and turns[-1][0] == (direction == "<") else b""
        turns.append((direction == "<", earlier + bytes.fromhex(digits)))
    return turns


def split_after_records(data: bytes) -> list[bytes]:
    """Pieces that each end with the end of a record, still as they were on the wire."""
    ends = [token.end() for token in TELNET_TOKEN.finditer(data) if token[0] == bytes([IAC, EOR])]
    return [data[start:end] for start, end in zip([0, *ends], ends)]
