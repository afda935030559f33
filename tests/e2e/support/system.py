"""Deadlines, ports and child processes."""

import contextlib
import os
import re
import socket
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[3]
LOOPBACK = "127.0.0.1"

# Only a failing test waits this long, so it can be generous to a loaded machine.
TIMEOUT = float(os.environ.get("TERMGATE_TEST_TIMEOUT", 30))

T = TypeVar("T")


def wait_until(condition: Callable[[], T | None], what: str, timeout: float = TIMEOUT) -> T:
    """Gives the first true value of `condition`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def join_address(ip: str, port: int) -> str:
    return f"[{ip}]:{port}" if ":" in ip else f"{ip}:{port}"


def process_tree(pid: int) -> list[Path]:
    """The folders in /proc of a process and all its descendants."""
    tree = [Path(f"/proc/{pid}")]
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        for children in tree[0].glob("task/*/children"):
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                for child in children.read_text().split():
                    tree += process_tree(int(child))
    return tree


class Port:
    """A free port, kept from everyone else until close().

    It is bound and not listening. The kernel then gives it to no one who asks for any port, a
    server that names it with SO_REUSEADDR can still have it, and until then it refuses connections.
    """

    def __init__(self, ip: str = LOOPBACK) -> None:
        self._socket = socket.socket(socket.AF_INET6 if ":" in ip else socket.AF_INET)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.bind((ip, 0))
        self.number: int = self._socket.getsockname()[1]
        self.address = join_address(ip, self.number)

    def close(self) -> None:
        self._socket.close()


def has_ipv6() -> bool:
    try:
        Port("::1").close()
    except OSError:
        return False
    return True


class Server:
    """A child that writes to a log file, and dies with the thread that started it at the latest."""

    def __init__(self, command: Sequence[str | Path], log_file: Path, **options: Any) -> None:
        self.log_file = log_file
        with log_file.open("wb") as log:
            self.process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *command],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)

    @property
    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def wait_for_log(self, pattern: str, count: int = 1, timeout: float = TIMEOUT) -> re.Match[str]:
        """Gives match number `count` in the whole log. ^ and $ stand for the ends of a line."""
        def find() -> re.Match[str] | None:
            running = self.process.poll() is None
            matches = list(re.finditer(pattern, self.log, re.MULTILINE))
            if len(matches) >= count:
                return matches[count - 1]
            assert running, f"exit {self.process.returncode} before {pattern!r}:\n{self.log}"
            return None

        return wait_until(find, f"{pattern!r} in {self.log_file}", timeout)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        self.kill()
