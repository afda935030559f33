"""TN3270E (RFC 2355) for the scripted host, and a scripted 3270 client."""

import socket
from collections.abc import Sequence
from typing import Any

from support.clients import DO, IAC, SB, TTYPE, WILL, WONT, subnegotiation
from support.host3270 import Host3270, Line

TN3270E, INTERRUPT, ABORT_OUTPUT = 40, 244, 245
ASSOCIATE, CONNECT, DEVICE_TYPE, FUNCTIONS, IS, REASON, REJECT, REQUEST, SEND = range(9)
BIND_IMAGE, DATA_STREAM_CTL, RESPONSES, SCS_CTL_CODES, SYSREQ = range(5)
DATA, SCS_DATA, RESPONSE, BIND, UNBIND, NVT_DATA, _, SSCP_LU_DATA, PRINT_EOJ = range(9)
ERROR_RESPONSE, ALWAYS_RESPONSE = 1, 2
DEVICE_IN_USE = 1


def header(kind: int = DATA, response: int = 0, sequence: int = 0) -> bytes:
    return bytes([kind, 0, response]) + sequence.to_bytes(2, "big")


def bind(rows: int = 24, columns: int = 80) -> bytes:
    """A record that binds a display with that alternate size."""
    return (header(BIND) + bytes.fromhex("31010303b1903080008787f88700028000000000") +
            bytes([24, 80, rows, columns, 0x7F, 0, 0, 3]) + "APP".encode("cp037") + b"\0")


class EnhancedHost(Host3270):
    """Offers TN3270E, and grants the `functions` that are asked for, and the name LU0001.

    With `reject` it gives that reason instead, and goes on in plain TN3270 or else hangs up.
    A line's `terminal_type` is the request, with @ for CONNECT and & for ASSOCIATE.
    """

    def __init__(self, functions: Sequence[int] = range(5), reject: int | None = None,
                 plain_too: bool = True, **options: Any) -> None:
        self.granted: list[list[int]] = []  # for each line
        self._functions, self._reject, self._plain_too = functions, reject, plain_too
        super().__init__(**options)

    def negotiate(self, line: Line) -> None:
        def ask(*body: int) -> bytes:
            line.socket.sendall(subnegotiation(TN3270E, bytes(body)))
            return line.receive_command()

        line.socket.sendall(bytes([IAC, DO, TN3270E]))
        assert line.receive_command() == bytes([IAC, WILL, TN3270E])
        request = ask(SEND, DEVICE_TYPE)[5:-2].decode()
        line.terminal_type = request.replace(chr(CONNECT), "@").replace(chr(ASSOCIATE), "&")
        if self._reject is not None:
            assert ask(DEVICE_TYPE, REJECT, REASON, self._reject) == bytes([IAC, WONT, TN3270E])
            return line.negotiate() if self._plain_too else line.close()
        kind = line.terminal_type.replace("&", "@").partition("@")[0]
        asked = list(ask(DEVICE_TYPE, IS, *kind.encode(), CONNECT, *b"LU0001")[5:-2])
        granted = [function for function in asked if function in self._functions]
        self.granted.append(granted)
        if granted == asked:
            line.socket.sendall(subnegotiation(TN3270E, bytes([FUNCTIONS, IS, *granted])))
        else:
            assert list(ask(FUNCTIONS, REQUEST, *granted)[3:-2]) == [FUNCTIONS, IS, *granted]


def plain_client(connection: socket.socket, *types: str) -> Line:
    """A client that refuses TN3270E, once it has agreed to records. It names each type in turn."""
    names = iter([*types, "IBM-3278-2"])
    line = Line(connection)
    agreed = 0
    while agreed < 5:  # its type, and end of record and binary both ways
        _, verb, option, *_ = line.skip_to_command()
        if verb == SB:
            connection.sendall(subnegotiation(TTYPE, b"\0" + next(names).encode()))
        elif option == TN3270E:
            connection.sendall(bytes([IAC, WONT, option]))
        else:
            connection.sendall(bytes([IAC, WILL if verb == DO else DO, option]))
            agreed += 1
    return line
