"""What a user sees and types, whichever client carries it.

A terminal reads only inside its wait and send methods, so one that a test leaves alone is a client
that has stopped reading. Rows and columns count from 0.
"""

import fcntl
import os
import select
import struct
import subprocess
import termios
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from support.display import Screen, Stream
from support.system import TIMEOUT

READ_SIZE = 65536


class Terminal:
    def __init__(self, descriptor: int, columns: int, rows: int) -> None:
        self.screen = Screen(columns, rows)
        self.raw = bytearray()  # all that reached the screen
        self.closed = False
        self._stream = Stream(self.screen)
        self._descriptor = descriptor
        self._unsent = bytearray()
        self._answered: tuple[str, int] | None = None
        os.set_blocking(descriptor, False)

    @property
    def lines(self) -> list[str]:
        """Every row, without its trailing blanks."""
        return [self.screen.text_of(row).rstrip(" ") for row in range(self.screen.lines)]

    @property
    def text(self) -> str:
        """The rows with their trailing blanks, so that a prompt such as "login: " is found."""
        return "\n".join(self.screen.text_of(row) for row in range(self.screen.lines))

    @property
    def cursor(self) -> tuple[int, int]:
        """Row and column."""
        return self.screen.cursor.y, min(self.screen.cursor.x, self.screen.columns - 1)

    @property
    def title(self) -> str:
        return self.screen.title

    def fileno(self) -> int:
        return self._descriptor

    def send(self, keys: str | bytes) -> None:
        self.send_wire(self._encode(keys.encode() if isinstance(keys, str) else keys))

    def send_wire(self, data: bytes) -> None:
        """Sends bytes without telnet's escaping."""
        self._unsent += data
        self._write_some()
        self._run_until(lambda: not self._unsent or self.closed, "room to send", TIMEOUT)

    def wait_for(self, wanted: str | Callable[[], Any], timeout: float = TIMEOUT) -> None:
        """Reads until the screen holds a text, or until a function of no arguments is true."""
        if isinstance(wanted, str):
            self._run_until(lambda: wanted in self.text, repr(wanted), timeout)
        else:
            self._run_until(wanted, "the condition", timeout)

    def wait_closed(self, timeout: float = TIMEOUT) -> None:
        self._run_until(lambda: self.closed, "the connection to close", timeout)

    def answer(self, prompt: str, reply: str) -> None:
        """Types a line once the cursor stands after `prompt`, which it has yet to answer."""
        def prompted() -> bool:
            row, column = self.cursor
            return (self.screen.text_of(row)[:column].endswith(prompt)
                    and self._answered != (prompt, len(self.raw)))

        self._run_until(prompted, f"the prompt {prompt!r}", TIMEOUT)
        self._answered = prompt, len(self.raw)
        self.send(reply + "\r")

    def log_in(self, user: str, password: str) -> None:
        self.answer("login: ", user)
        self.answer("password: ", password)

    def resize(self, columns: int, rows: int) -> None:
        self.screen.resize(rows, columns)
        self._announce_size()

    def close(self) -> None:
        """Drops the connection without a goodbye. May be called again."""
        raise NotImplementedError

    def __str__(self) -> str:
        rows = "".join(f"{number:3}|{line}\n" for number, line in enumerate(self.lines))
        return f"{rows}cursor {self.cursor}, title {self.title!r}"

    def _announce_size(self) -> None:
        raise NotImplementedError

    def _encode(self, keys: bytes) -> bytes:
        return keys

    def _decode(self, data: bytes) -> bytes:
        return data

    def _read(self) -> bytes:
        return os.read(self._descriptor, READ_SIZE)

    def _write(self, data: bytes) -> int:
        return os.write(self._descriptor, data)

    def _run_until(self, done: Callable[[], Any], what: str, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while not done():
            assert not self.closed, f"closed while waiting for {what}:\n{self}"
            assert time.monotonic() < deadline, f"gave up waiting for {what}:\n{self}"
            poll = select.poll()
            poll.register(self._descriptor, select.POLLIN | (select.POLLOUT if self._unsent else 0))
            poll.poll(100)  # the condition may be about something else, such as a host
            self._read_some()
            self._write_some()

    def _read_some(self) -> None:
        try:
            data = self._read()
        except BlockingIOError:
            return
        except OSError:  # a reset, or a pty whose program has gone
            data = b""
        self.closed = not data
        data = self._decode(data)
        self.raw += data
        self._stream.feed(data)

    def _write_some(self) -> None:
        try:
            if self._unsent:
                del self._unsent[:self._write(bytes(self._unsent[:READ_SIZE]))]
        except BlockingIOError:
            pass
        except OSError:  # the peer's last words are still to be read
            self._unsent.clear()


class PtyTerminal(Terminal):
    """A real program on a pseudo-terminal."""

    def __init__(self, command: Sequence[str | Path], columns: int = 80, rows: int = 24,
                 term: str = "xterm-256color", env: dict[str, str] | None = None) -> None:
        master, slave = os.openpty()
        super().__init__(master, columns, rows)
        self._announce_size()
        # A test run in the background of a script has SIGINT ignored, and would pass that on.
        self.process = subprocess.Popen(
            ["env", "--default-signal", "setsid", "--ctty", *command],
            stdin=slave, stdout=slave, stderr=slave,
            env={**os.environ, "TERM": term, "LC_ALL": "C.UTF-8", **(env or {})})
        os.close(slave)

    def wait_exit(self) -> int:
        self.wait_closed()
        return self.process.wait(TIMEOUT)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        if self._descriptor >= 0:
            os.close(self._descriptor)
        self._descriptor = -1
        self.closed = True

    def _announce_size(self) -> None:
        size = struct.pack("4H", self.screen.lines, self.screen.columns, 0, 0)
        fcntl.ioctl(self._descriptor, termios.TIOCSWINSZ, size)
