"""The ES EVM channel against the top rate of its standard."""

import re
import subprocess

from rig import PROGRAMS, Rig, Row
from support.gateway import TERMGATE

STANDARD_KB_S = 1300


def measure(rig: Rig) -> list[Row]:
    """Only the protocol core, which comes first, has a target. Each row is its slower direction."""
    output = subprocess.check_output([PROGRAMS / "bench_channel", TERMGATE], text=True)
    found = re.findall(r"^(.*?) +write +(\d+) KB/s, read +(\d+) KB/s", output, re.MULTILINE)
    return [Row(what.rstrip(":"), "KB/s", min(int(write), int(read)), "the standard", STANDARD_KB_S,
                None if number else 1, at_least=True)
            for number, (what, write, read) in enumerate(found)]
