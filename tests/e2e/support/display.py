"""pyte, with the parts of xterm that it lacks."""

import copy
from typing import Any

import pyte
from pyte.screens import Char

ALTERNATE_SCREEN = 1049
PUSH_TITLE, POP_TITLE = 22, 23
SGR_BLINK, SGR_NO_BLINK = 5, 25
SGR_EXTENDED = (38, 48)

COLOURS = ("black", "red", "green", "yellow", "blue", "magenta", "cyan", "white")


class Screen(pyte.Screen):
    """Colours have the names in COLOURS, or those with "bright" in front, or are RRGGBB.

    A cell of pyte's has no place for blinking, so that shows as `strikethrough`.
    """

    def __init__(self, columns: int, rows: int) -> None:
        super().__init__(columns, rows)
        self.bells = 0
        self._titles: list[str] = []
        self._primary: tuple[Any, Any] | None = None

    @property
    def alternate(self) -> bool:
        return self._primary is not None

    def has_private_mode(self, mode: int) -> bool:
        return mode << 5 in self.mode

    def cell(self, row: int, column: int) -> Char:
        return self.buffer[row][column]

    def text_of(self, row: int) -> str:
        line = self.buffer[row]
        return "".join(line[column].data for column in range(self.columns))

    def bell(self, *_: int) -> None:
        self.bells += 1

    def window_operation(self, operation: int = 0, *_: int) -> None:
        if operation == PUSH_TITLE:
            self._titles.append(self.title)
        elif operation == POP_TITLE and self._titles:
            self.title = self._titles.pop()

    def set_mode(self, *modes: int, **options: bool) -> None:
        super().set_mode(*modes, **options)
        if options.get("private") and ALTERNATE_SCREEN in modes and self._primary is None:
            self._primary = (dict(self.buffer), copy.copy(self.cursor))
            self.buffer.clear()

    def reset_mode(self, *modes: int, **options: bool) -> None:
        super().reset_mode(*modes, **options)
        if options.get("private") and ALTERNATE_SCREEN in modes and self._primary is not None:
            (lines, cursor), self._primary = self._primary, None
            cursor.hidden = self.cursor.hidden
            self.cursor = cursor
            self.buffer.clear()
            self.buffer.update(lines)

    def select_graphic_rendition(self, *codes: int) -> None:
        rest = list(codes or [0])
        while rest:
            length = 1 if rest[0] not in SGR_EXTENDED else 3 if rest[1:2] == [5] else 5
            self._select_one(*rest[:length])
            del rest[:length]

    def _select_one(self, code: int, *arguments: int) -> None:
        tens, units = divmod(code, 10)
        if tens in (3, 4, 9, 10) and units < len(COLOURS):
            name = ("bright" if tens >= 9 else "") + COLOURS[units]
            self._set_attribute("fg" if tens in (3, 9) else "bg", name)
        elif code in (SGR_BLINK, SGR_NO_BLINK):
            self._set_attribute("strikethrough", code == SGR_BLINK)
        else:
            super().select_graphic_rendition(code, *arguments)

    def _set_attribute(self, name: str, value: str | bool) -> None:
        self.cursor.attrs = self.cursor.attrs._replace(**{name: value})


class Stream(pyte.ByteStream):
    csi = {**pyte.ByteStream.csi, "t": "window_operation"}
