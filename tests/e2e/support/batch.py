"""Readers and printers for the gateway to use, real and scripted, and users who submit to them."""

import contextlib
import json
import os
import queue
import socket
import subprocess
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from support import clients
from support.gateway import Gateway
from support.hercules import wait_idle
from support.system import LOOPBACK, ROOT, TIMEOUT, Port, Server, join_address

DEMO_FILES = ROOT / "scripts/demo.d"


def deck(name: str, *cards: str) -> str:
    return "".join(f"{card}\n" for card in [f"//{name:8} JOB (1),CLASS=A", *cards])


def separator(word: str, name: str, number: int, kind: str = "JOB") -> str:
    """A page as JES2 prints it on TK5. `word` is START or END."""
    line = (f"****A  {word:^5}  {kind} {number:4}  {name:8}  {'PROGRAMMER':20}  ROOM 1234  "
            f"10.15.00 AM 24 DEC 26  PRINTER1  SYS TK5R  {kind} {number:4}  {word:^5}  A****")
    assert len(line) == 132
    return f"\n    {'   '.join(letter * 8 for letter in name)}\n\n" + f"{line}\n" * 4 + "\f"


def jes2(name: str, number: int, text: str, kind: str = "JOB") -> str:
    return f"{separator('START', name, number, kind)}{text}\f{separator('END', name, number, kind)}"


class Lister(Server):
    """Real Hercules with the demo's program, which prints the cards that it reads.

    With `file`, its printer writes there.
    """

    def __init__(self, folder: Path, file: Path | None = None) -> None:
        folder.mkdir(exist_ok=True)
        self.reader, self.printer = Port(), Port()
        config = (DEMO_FILES / "batch.cnf").read_text()
        if file:
            config = config.replace("127.0.0.1:@printer@ sockdev", str(file))
        config = config.replace("@reader@", str(self.reader.number))
        (folder / "batch.cnf").write_text(config.replace("@printer@", str(self.printer.number)))
        super().__init__(["hercules", "-d", "-f", "batch.cnf"], folder / "hercules.log", cwd=folder,
                         env={**os.environ, "HERCULES_RC": str(DEMO_FILES / "batch.rc")})
        self.wait_for_log("HHCPN038I")  # the restart key
        wait_idle(self.process.pid)

    def close(self) -> None:
        self.kill()
        self.reader.close()
        self.printer.close()


class Device:
    """A port where the test plays a `sockdev` device."""

    def __init__(self) -> None:
        self._listener = socket.create_server((LOOPBACK, 0))
        self.address = join_address(*self._listener.getsockname())
        self._connections: list[socket.socket] = []
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        for each in [self._listener, *self._connections]:
            each.close()

    def _listen(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                connection = self._listener.accept()[0]
                connection.settimeout(TIMEOUT)
                self._connections.append(connection)
                self._serve(connection)

    def _serve(self, connection: socket.socket) -> None:
        raise NotImplementedError


class Reader(Device):
    """Reads each deck at once, but hangs up on its callers while it is `busy`.

    With `manual`, the test takes the connections from `calls`.
    """

    def __init__(self) -> None:
        self.busy = self.manual = False
        self.refusals = 0
        self.decks: queue.Queue[bytes] = queue.Queue()
        self.calls: queue.Queue[socket.socket] = queue.Queue()
        super().__init__()

    def next_deck(self) -> bytes:
        return self.decks.get(timeout=TIMEOUT)

    def _serve(self, connection: socket.socket) -> None:
        if self.manual:
            return self.calls.put(connection)
        if self.busy:
            self.refusals += 1
        elif cards := read_to_end(connection):
            self.decks.put(cards)
        connection.close()


def read_to_end(connection: socket.socket) -> bytes:
    return b"".join(iter(lambda: connection.recv(65536), b""))


class Printer(Device):
    def __init__(self) -> None:
        self._calls: queue.Queue[socket.socket] = queue.Queue()
        self._line: socket.socket | None = None
        super().__init__()

    def print(self, text: str | bytes) -> None:
        self._line = self._line or self._calls.get(timeout=TIMEOUT)
        self._line.sendall(text.encode() if isinstance(text, str) else text)

    def hang_up(self) -> None:
        """The next print() waits for another call."""
        self.print("")
        assert self._line
        self._line.close()
        self._line = None

    def _serve(self, connection: socket.socket) -> None:
        self._calls.put(connection)


class Command:
    """`ssh USER@GATEWAY LINE`, under way."""

    def __init__(self, ssh: Sequence[str], line: str, input: str | bytes, folder: Path) -> None:
        folder.mkdir()
        self._output, self._messages = folder / "output", folder / "messages"
        (folder / "input").write_bytes(input.encode() if isinstance(input, str) else input)
        with (open(folder / "input") as stdin, open(self._output, "w") as stdout,
              open(self._messages, "w") as stderr):
            self.process = subprocess.Popen([*ssh, line], stdin=stdin, stdout=stdout, stderr=stderr)

    @property
    def messages(self) -> str:
        return self._messages.read_text()

    def finish(self, status: int = 0) -> bytes:
        assert self.process.wait(4 * TIMEOUT) == status, self.messages
        return self._output.read_bytes()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()


class Users:
    """Everybody's shell. They all have one key."""

    def __init__(self, gateway: Gateway, key: Path) -> None:
        self.gateway, self._key = gateway, key
        self._commands: list[Command] = []

    def start(self, user: str, line: str, input: str | bytes = "",
              options: Sequence[str] = ()) -> Command:
        ssh = clients.ssh_command(*self.gateway.address("ssh"), user, self._key, options)
        folder = self._key.parent / f"command{len(self._commands)}"
        self._commands.append(Command(ssh, line, input, folder))
        return self._commands[-1]

    def run(self, user: str, line: str, input: str | bytes = "") -> str:
        return self.start(user, line, input).finish().decode()

    def refused(self, user: str, line: str, input: str | bytes = "", status: int = 1) -> str:
        """Gives the messages of a command that must fail, and print nothing."""
        command = self.start(user, line, input)
        assert command.finish(status) == b""
        return command.messages

    def listings(self, user: str) -> list[dict[str, Any]]:
        return json.loads(self.run(user, "listings --json"))

    def texts(self, user: str) -> list[str]:
        return [self.run(user, f"listing {each['id']}") for each in self.listings(user)]

    def close(self) -> None:
        for command in self._commands:
            command.close()


def pdf_text(pdf: bytes, *options: str) -> str:
    result = subprocess.run(["pdftotext", *options, "-", "-"], input=pdf, capture_output=True,
                            check=True)
    assert result.stderr == b""
    return result.stdout.decode()
