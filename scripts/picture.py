#!/usr/bin/python3
"""Draws docs/session.svg from a real session: OpenSSH to the demo, read with pyte.

It uses the build that scripts/test makes, or $TERMGATE.
"""

import itertools
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from xml.sax.saxutils import escape

from pyte.screens import Char

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/e2e"))

from support.demo import Demo  # noqa: E402
from support.display import COLOURS, Screen  # noqa: E402
from support.hercules import reach_primary_menu  # noqa: E402
from support.system import ROOT  # noqa: E402

TITLE = "ssh -p 2222 mvs@localhost"
CELL_WIDTH, CELL_HEIGHT, BASELINE, MARGIN, TITLE_HEIGHT = 9, 17, 13, 14, 30
FONT = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace"
BACKGROUND, FOREGROUND = "#0d1117", "#d0d7de"
PALETTE = dict(zip(COLOURS, ("#0d1117", "#ff6b63", "#3fd15b", "#e3c341",
                             "#6ea8ff", "#d78cff", "#4fd6de", "#f0f6fc")))


def colour(name: str, default: str) -> str:
    return default if name == "default" else PALETTE.get(name.removeprefix("bright"), f"#{name}")


def box(row: int, column: int, length: int, fill: str) -> str:
    return (f'<rect x="{column * CELL_WIDTH}" y="{row * CELL_HEIGHT}" '
            f'width="{length * CELL_WIDTH}" height="{CELL_HEIGHT}" fill="{fill}"/>')


def draw_run(row: int, column: int, text: str, style: Char) -> Iterator[str]:
    ink, paper = colour(style.fg, FOREGROUND), colour(style.bg, BACKGROUND)
    if style.reverse:
        ink, paper = paper, ink
    if paper != BACKGROUND:
        yield box(row, column, len(text), paper)
    # Each character has its own place, so the columns line up in whatever font the reader has.
    places = [str(at * CELL_WIDTH) for at, char in enumerate(text, column) if char != " "]
    if places:
        weight = ' font-weight="bold"' if style.bold else ""
        yield (f'<text x="{" ".join(places)}" y="{row * CELL_HEIGHT + BASELINE}" '
               f'fill="{ink}"{weight}>{escape(text.replace(" ", ""))}</text>')


def draw_cells(screen: Screen) -> Iterator[str]:
    for row in range(screen.lines):
        column = 0
        cells = (screen.cell(row, at) for at in range(screen.columns))
        for style, run in itertools.groupby(cells, lambda cell: cell._replace(data="")):
            text = "".join(cell.data for cell in run)
            yield from draw_run(row, column, text, style)
            column += len(text)
    yield box(screen.cursor.y, screen.cursor.x, 1, FOREGROUND)


def draw_window(screen: Screen) -> str:
    width = screen.columns * CELL_WIDTH + 2 * MARGIN
    height = screen.lines * CELL_HEIGHT + 2 * MARGIN + TITLE_HEIGHT
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="15">',
        f'<rect width="{width}" height="{height}" rx="8" fill="#30363d"/>',
        f'<rect x="1" y="{TITLE_HEIGHT}" width="{width - 2}" height="{height - TITLE_HEIGHT - 1}" '
        f'rx="7" fill="{BACKGROUND}"/>',
        f'<text x="{width // 2}" y="20" text-anchor="middle" fill="{FOREGROUND}">{TITLE}</text>',
        f'<g transform="translate({MARGIN} {MARGIN + TITLE_HEIGHT})">',
        *draw_cells(screen),
        "</g>",
        "</svg>\n",
    ])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, closing(Demo(Path(folder))) as demo:
        ssh = demo.ssh(rows=25)
        reach_primary_menu(ssh)
        ssh.wait_for(lambda: ssh.cursor == (2, 13))  # in the option field, once all is painted
        (ROOT / "docs/session.svg").write_text(draw_window(ssh.screen))
        demo.interrupt()


if __name__ == "__main__":
    main()
