"""Measures termgate and its peers on the same work, and prints the ratios. See scripts/bench."""

import resource
import sys
import tempfile
from pathlib import Path

import batch
import channel
import lines
import native
import neighbour
import page
import painted
import records
import resumption
import scale
import watchers
from rig import Rig, Row

PARTS = {part.__name__: part for part in (
    painted, page, native, resumption, lines, channel, batch, neighbour, records, watchers, scale)}
LAYOUT = "{:42} {:>12}  {:13} {:>12} {:>7} {:>8}  {}"


def figure(value: float, unit: str) -> str:
    return f"{value:,.{0 if value >= 100 else 1}f} {unit:4}"


def show(row: Row) -> None:
    verdict = ["", ""] if row.target is None else [
        f"{'>=' if row.at_least else '<='} {row.target:.2f}", "ok" if row.holds else "MISSED"]
    print(LAYOUT.format(row.work, figure(row.ours, row.unit), row.peer,
                        figure(row.theirs, row.unit), f"{row.ratio:.3f}", *verdict), flush=True)


def main(names: list[str]) -> int:
    if not set(names) <= set(PARTS):
        sys.exit(f"The parts are: {' '.join(PARTS)}")
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))

    print(LAYOUT.format("Work", "termgate     ", "Peer", "", "Ratio", "Target", ""))
    rows = []
    for name in names or PARTS:
        with tempfile.TemporaryDirectory() as folder, Rig(Path(folder)) as rig:
            for row in PARTS[name].measure(rig):
                show(row)
                rows.append(row)
    return 0 if all(row.holds for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
