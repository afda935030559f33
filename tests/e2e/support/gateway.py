"""The program under test: $TERMGATE, or the build with sanitizers."""

import functools
import ipaddress
import json
import os
import re
import subprocess
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from socket import socket as Socket
from typing import Any, TypeVar

from support import clients
from support.certs import Identity
from support.system import LOOPBACK, ROOT, TIMEOUT, Port, Server
from support.terminal import PtyTerminal

TERMGATE = Path(os.environ.get("TERMGATE", ROOT / "build/test/termgate")).resolve()
PROTOCOLS = ("ssh", "telnet", "tls")
SANITIZER_REPORT = re.compile(r"^==\d+==.*Sanitizer|^\S+: runtime error: ", re.MULTILINE)

Config = dict[str, Any]
Closable = TypeVar("Closable")


def environment(extra: dict[str, str] | None = None) -> dict[str, str]:
    return {"UBSAN_OPTIONS": "print_stacktrace=1", **os.environ, **(extra or {})}


def run_termgate(*arguments: str | Path, input: str = "",
                 **options: Any) -> subprocess.CompletedProcess[str]:
    """Runs a command to its end, whatever its exit status."""
    result = subprocess.run([TERMGATE, *arguments], input=input, capture_output=True, text=True,
                            timeout=TIMEOUT, env=environment(), **options)
    assert not SANITIZER_REPORT.search(result.stderr), result.stderr
    return result


@functools.cache
def password_hash(password: str) -> str:
    result = run_termgate("passwd", input=password + "\n")
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


class Gateway(Server):
    """`termgate serve` on a configuration, and the clients that a test points at it.

    Without "listeners" there is one of each protocol, with login if there are "users". A listener
    without "address" gets a free port on loopback, and one with a bare "::1" or "127.0.0.2" gets a
    free port there. Paths may be Path objects. `prefix` is a command to run it under, like prlimit.

    The client methods take `listener`: a protocol, for its first listener, or an index.
    They pass `columns`, `rows` and `term` on to the terminal.
    """

    def __init__(self, folder: Path, config: Config, env: dict[str, str] | None = None,
                 prefix: Sequence[str] = ()) -> None:
        folder.mkdir(exist_ok=True)
        self.folder = folder
        self.config_file = folder / "termgate.json"
        self._owned = ExitStack()
        self.write_config(config)
        super().__init__([*prefix, TERMGATE, "serve", "-c", self.config_file],
                         folder / "gateway.log", env=environment(env))

    def write_config(self, config: Config) -> None:
        """Keeps it, with its addresses filled in, as `config`."""
        auth = {} if config.get("users") else {"auth": "none"}
        listeners = config.get("listeners", [{"protocol": name, **auth} for name in PROTOCOLS])
        self.config = {**config, "listeners": [self._with_port(each) for each in listeners]}
        self.config_file.write_text(json.dumps(self.config, indent=2, default=os.fspath))

    def address(self, listener: str | int) -> tuple[str, int]:
        listeners = self.config["listeners"]
        if isinstance(listener, str):
            listener = [each["protocol"] for each in listeners].index(listener)
        ip, _, port = listeners[listener]["address"].rpartition(":")
        return ip.strip("[]"), int(port)

    def wait_for_event(self, event: str, pattern: str = "", count: int = 1) -> str:
        """Gives the line that logs `event`, with `pattern` somewhere after that word."""
        return self.wait_for_log(rf"^\S+ \w+ {event}\b.*(?:{pattern}).*$", count)[0]

    def events(self, event: str) -> list[str]:
        """The lines that have logged `event` so far."""
        return re.findall(rf"^\S+ \w+ {event}\b.*$", self.log, re.MULTILINE)

    def ssh(self, user: str = "guest", listener: str | int = "ssh", **options: Any) -> PtyTerminal:
        """OpenSSH. Takes `password`, `key`, `options` for ssh, and a `command`."""
        return self._own(clients.open_ssh(*self.address(listener), user, **options))

    def telnet(self, listener: str | int = "telnet", **options: Any) -> PtyTerminal:
        """The system's telnet."""
        return self._own(clients.open_telnet(*self.address(listener), **options))

    def tls(self, listener: str | int = "tls", **options: Any) -> clients.OpensslTerminal:
        """openssl s_client. Takes `ca`, `identity`, `negotiate`, and `options` for s_client."""
        return self._own(clients.OpensslTerminal(*self.address(listener), **options))

    def socket(self, listener: str | int = "telnet", source: str | None = None,
               **options: Any) -> clients.SocketTerminal:
        """The cheap telnet client. Takes `negotiate`."""
        return self._own(clients.SocketTerminal(self.connect(listener, source), **options))

    def tls_socket(self, listener: str | int = "tls", source: str | None = None,
                   ca: Path | None = None, identity: Identity | None = None,
                   **options: Any) -> clients.SocketTerminal:
        """The cheap telnet client, inside TLS."""
        connection = clients.start_tls(self.connect(listener, source), ca, identity)
        return self._own(clients.SocketTerminal(connection, **options))

    def connect(self, listener: str | int, source: str | None = None) -> Socket:
        """A bare connection."""
        return self._own(clients.connect(*self.address(listener), source))

    def stop(self) -> None:
        """Sends SIGTERM, and demands a clean exit. May be called again."""
        self.process.terminate()
        try:
            status = self.process.wait(TIMEOUT)
        finally:
            self.kill()
        assert status == 0 and not SANITIZER_REPORT.search(self.log), f"exit {status}:\n{self.log}"

    def close(self) -> None:
        self._owned.close()
        self.stop()

    def _own(self, thing: Closable) -> Closable:
        return self._owned.enter_context(closing(thing))

    def _with_port(self, listener: Config) -> Config:
        ip = listener.get("address", LOOPBACK)
        try:
            ipaddress.ip_address(ip)
        except ValueError:
            return listener
        return {**listener, "address": self._own(Port(ip)).address}
