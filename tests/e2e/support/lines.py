"""What the tests of hosts with lines share: a port for the gateway to dial, and its users."""

import http.client
import re
import select
import socket
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from support.gateway import Gateway
from support.system import LOOPBACK, TIMEOUT, join_address
from support.terminal import Terminal

GREETING = "Ctrl+G opens the gateway's menu."


class Switchboard:
    """Takes the gateway's calls."""

    def __init__(self) -> None:
        self._owned = ExitStack()
        self._server = self._owned.enter_context(socket.create_server((LOOPBACK, 0)))
        self._server.settimeout(TIMEOUT)
        self.address = join_address(*self._server.getsockname())

    def fileno(self) -> int:
        return self._server.fileno()

    def accept(self) -> socket.socket:
        connection = self._owned.enter_context(self._server.accept()[0])
        connection.settimeout(TIMEOUT)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return connection

    def close(self) -> None:
        self._owned.close()


def receive(connection: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        more = connection.recv(count - len(data))
        assert more, f"the gateway hung up after {data!r}"
        data += more
    return data


def seat(gateway: Gateway, **options: Any) -> Terminal:
    """A telnet user who has been given a terminal. `raw` starts after the gateway's greeting."""
    user = gateway.socket(**options)
    greeting = GREETING.encode() + b"]\r\n"
    user.wait_for(lambda: greeting in user.raw)
    del user.raw[:user.raw.index(greeting) + len(greeting)]
    return user


def gulp(user: Any, wait: float = TIMEOUT) -> bytes:
    """What a telnet user has been sent, past the screen, which is slow."""
    return user.socket.recv(1 << 20) if select.select([user.socket], [], [], wait)[0] else b""


def resident_kb(gateway: Gateway) -> int:
    status = Path(f"/proc/{gateway.process.pid}/status").read_text()
    return int(re.findall(r"RssAnon:\s*(\d+)", status)[0])


# ASan keeps freed memory and old stack frames for a while, which would look like growth.
NO_QUARANTINE = {"ASAN_OPTIONS": "quarantine_size_mb=0:thread_local_quarantine_size_kb=0:"
                                 "detect_stack_use_after_return=0"}

# Listeners for ring_used().
METERED = [{"protocol": "ssh", "auth": "none"}, {"protocol": "telnet", "auth": "none"},
           {"protocol": "http", "auth": "none", "metrics": True}]


def ring_used(gateway: Gateway) -> int:
    with closing(http.client.HTTPConnection(*gateway.address("http"), TIMEOUT)) as connection:
        connection.request("GET", "/metrics")
        metrics = connection.getresponse().read()
    return int(re.findall(rb"ring_used_bytes{.*} (\d+)", metrics)[0])


def expect(connection: socket.socket, data: bytes) -> None:
    assert receive(connection, len(data)) == data


def is_quiet(source: Any, seconds: float = 0.3) -> bool:
    """Whether nothing comes from a socket, a Switchboard or a descriptor for so long."""
    return not select.select([source], [], [], seconds)[0]
