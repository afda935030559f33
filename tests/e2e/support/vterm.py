"""libvterm, the terminal inside Neovim and Vim: a second opinion beside pyte."""

import ctypes


class Rect(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int) for name in ("start_row", "end_row", "start_col", "end_col")]


class Position(ctypes.Structure):
    _fields_ = [("row", ctypes.c_int), ("col", ctypes.c_int)]


class Vterm:
    def __init__(self, columns: int, rows: int, utf8: bool = True) -> None:
        self._library = library = ctypes.CDLL("libvterm.so.0")
        for maker in library.vterm_new, library.vterm_obtain_screen, library.vterm_obtain_state:
            maker.restype = ctypes.c_void_p
        self._size = columns, rows
        self._handle = ctypes.c_void_p(library.vterm_new(rows, columns))
        library.vterm_set_utf8(self._handle, utf8)
        self._screen = ctypes.c_void_p(library.vterm_obtain_screen(self._handle))
        self._state = ctypes.c_void_p(library.vterm_obtain_state(self._handle))
        library.vterm_screen_enable_altscreen(self._screen, 1)
        library.vterm_screen_reset(self._screen, 1)

    def feed(self, data: bytes) -> None:
        self._library.vterm_input_write(self._handle, data, ctypes.c_size_t(len(data)))

    @property
    def lines(self) -> list[str]:
        """Every row, without its trailing blanks."""
        return [self._text_of(row).rstrip(" ") for row in range(self._size[1])]

    @property
    def cursor(self) -> tuple[int, int]:
        position = Position()
        self._library.vterm_state_get_cursorpos(self._state, ctypes.byref(position))
        return position.row, position.col

    def close(self) -> None:
        self._library.vterm_free(self._handle)

    def _text_of(self, row: int) -> str:
        text = ctypes.create_string_buffer(8 * self._size[0])
        length = self._library.vterm_screen_get_text(
            self._screen, text, ctypes.c_size_t(len(text)), Rect(row, row + 1, 0, self._size[0]))
        return text.raw[:length].decode()
