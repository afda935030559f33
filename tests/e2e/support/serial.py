"""A serial cable: the gateway gets one end of a pseudo-terminal, and the test has the other."""

import os
import termios
import tty
from pathlib import Path

from support.terminal import Terminal


class Cable(Terminal):
    """`path` is a link to the device, as /dev/serial/by-id has them. Closing it unplugs it."""

    def __init__(self, path: Path, columns: int = 80, rows: int = 24) -> None:
        master, self._slave = os.openpty()
        tty.setraw(self._slave)
        super().__init__(master, columns, rows)
        self.path = path
        path.symlink_to(os.ttyname(self._slave))

    @property
    def modes(self) -> list:
        return termios.tcgetattr(self._slave)

    def close(self) -> None:
        if self._descriptor >= 0:
            self.path.unlink()
            os.close(self._slave)
            os.close(self._descriptor)
        self._descriptor = -1
        self.closed = True
