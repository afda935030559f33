"""A terminal made from a terminfo entry by ncurses. Any byte that the entry lacks fails."""

import functools
import json
import re
import subprocess
import sys
from typing import Any

from support.terminal import Terminal

ROWS, COLUMNS = 24, 80
WITHOUT_EFFECT = "bel sgr0 bold smul blink rev smso rmso smkx rmkx enacs smcup rmcup".split()
ACTIONS = "cr ind cub1 cuf1 cuu1 clear ed el smacs rmacs".split()
GRAPHICS = dict(zip("lkmjtuwvnqx", "┌┐└┘├┤┬┴┼─│"))

# ncurses takes one terminal for each process.
DUMP = f"""
import curses, json, sys
curses.setupterm(sys.argv[1], 1)
entry = {{name: curses.tigetstr(name) for name in sys.argv[2:]}}
entry.update((f"cup {{row}} {{column}}", curses.tparm(curses.tigetstr("cup"), row, column))
             for row in range({ROWS}) for column in range({COLUMNS}))
entry.update((f"cuf {{count}}", curses.tparm(curses.tigetstr("cuf"), count))
             for count in range({COLUMNS}) if curses.tigetstr("cuf"))
entry["wraps"] = b"yes" * (curses.tigetflag("am") > curses.tigetflag("xenl"))
print(json.dumps({{name: text.decode("latin-1") for name, text in entry.items() if text}}))
"""


@functools.cache
def entry_of(name: str) -> dict[str, str]:
    """Its strings, without their padding."""
    keys = ["kbs", "kcuu1", "kcud1", "kcub1", "kcuf1", *(f"kf{n}" for n in range(1, 17))]
    dump = subprocess.check_output(
        [sys.executable, "-c", DUMP, name, "acsc", *WITHOUT_EFFECT, *ACTIONS, *keys])
    return {key: re.sub(r"\$<.*?>", "", text) for key, text in json.loads(dump).items()}


class StrictScreen:
    """Stands in for both pyte's screen and its stream."""

    lines, columns, title = ROWS, COLUMNS, ""

    def __init__(self, name: str) -> None:
        self.entry = entry_of(name)
        self.x = self.y = 0
        self.cursor = self
        self._rows = [[" "] * COLUMNS for _ in range(ROWS)]
        self._actions = {text: key.split() for key, text in self.entry.items()
                         if key.split()[0] in ("cup", "cuf", *WITHOUT_EFFECT, *ACTIONS)}
        self._beginnings = {text[:n] for text in self._actions for n in range(1, len(text))}
        pairs = self.entry.get("acsc", "")
        self._graphics = {sent: GRAPHICS.get(letter, "*")
                          for letter, sent in zip(pairs[::2], pairs[1::2])}
        self._drawing = False
        self._begun = ""

    def text_of(self, row: int) -> str:
        return "".join(self._rows[row])

    def feed(self, data: bytes) -> None:
        for character in data.decode("latin-1"):
            self._begun += character
            if self._begun in self._actions:
                self._act(*self._actions[self._begun])
            elif self._begun in self._beginnings:
                continue
            elif self._begun != "\0":
                assert re.fullmatch("[ -~]", self._begun), f"{self._begun!r} is not in the entry"
                self._print(self._graphics[character] if self._drawing else character)
            self._begun = ""

    def _print(self, character: str) -> None:
        self._rows[self.y][self.x] = character
        if self.x < COLUMNS - 1:
            self.x += 1
        elif "wraps" in self.entry:
            self.x = 0
            self._act("ind")

    def _act(self, name: str, *numbers: Any) -> None:
        if name == "cup":
            self.y, self.x = map(int, numbers)
        elif name in ("clear", "cr"):
            self.y, self.x = self.y * (name == "cr"), 0
        elif name == "ind" and self.y == ROWS - 1:
            self._rows = [*self._rows[1:], [" "] * COLUMNS]
        elif name in ("smacs", "rmacs"):
            self._drawing = name == "smacs"
        else:
            self.y += {"ind": 1, "cuu1": -1}.get(name, 0)
            self.x += int(numbers[0]) if numbers else {"cuf1": 1, "cub1": -1}.get(name, 0)
        if name in ("clear", "ed", "el"):
            self._rows[self.y][self.x:] = " " * (COLUMNS - self.x)
        if name in ("clear", "ed"):
            self._rows[self.y + 1:] = [[" "] * COLUMNS for _ in range(ROWS - 1 - self.y)]


def make_strict(terminal: Terminal, name: str) -> Terminal:
    """Gives a client that has read nothing yet the screen of that entry."""
    terminal.screen = terminal._stream = StrictScreen(name)
    return terminal
