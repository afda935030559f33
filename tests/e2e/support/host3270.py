"""A TN3270 host that does what a test tells it, and the pieces to build its records from.

    host = own(Host3270(greeting=form("HELLO")))
    terminal = start_gateway({"hosts": {"mvs": host.host()}}).socket()
    terminal.wait_for("HELLO")
    line = host.accept()
    terminal.send("abc\\r")
    assert parse_reply(line.receive()).texts == ["abc"]
"""

import contextlib
import queue
import re
import socket
import ssl
import threading
from dataclasses import dataclass

from support.certs import Identity
from support.clients import (BINARY, DO, IAC, SB, TELNET_TOKEN, TTYPE, TTYPE_SEND, WILL, escape,
                             subnegotiation)
from support.system import LOOPBACK, TIMEOUT, join_address

END_OF_RECORD, EOR, BREAK = 25, 239, 243

W, EW, EWA, EAU = b"\xf1", b"\xf5", b"\x7e", b"\x6f"
RB, RM, RMA, WSF = b"\xf2", b"\xf6", b"\x6e", b"\xf3"
RESTORE, KEEP_LOCKED, ALARM = b"\xc2", b"\xc0", b"\xc6"  # write control characters
IC, PT, GE = b"\x13", b"\x05", b"\x08"
PROTECTED, NUMERIC, INTENSE, HIDDEN, MODIFIED = 0x20, 0x10, 0x08, 0x0C, 0x01
FIELD, HIGHLIGHT, FOREGROUND, CHARSET, BACKGROUND = 0xC0, 0x41, 0x42, 0x43, 0x45

ENTER, CLEAR, PA1, PA2, PA3 = 0x7D, 0x6D, 0x6C, 0x6E, 0x6B
PF = dict(enumerate(bytes.fromhex("f1f2f3f4f5f6f7f8f97a7b7cc1c2c3c4c5c6c7c8c94a4b4c"), start=1))


def ebcdic(text: str) -> bytes:
    return text.encode("cp037")


def address(position: int) -> bytes:
    """The 14-bit form."""
    return position.to_bytes(2, "big")


def sba(row: int, column: int, columns: int = 80) -> bytes:
    return b"\x11" + address(row * columns + column)


def sf(attribute: int = 0) -> bytes:
    return bytes([0x1D, 0x40 | attribute])


def pairs(attributes: dict[int, int]) -> bytes:
    return bytes([len(attributes), *(byte for pair in attributes.items() for byte in pair)])


def sfe(attributes: dict[int, int]) -> bytes:
    return b"\x29" + pairs(attributes)


def sa(kind: int, value: int) -> bytes:
    return bytes([0x28, kind, value])


def structured(*fields: bytes) -> bytes:
    return WSF + b"".join((len(field) + 2).to_bytes(2, "big") + field for field in fields)


def form(title: str, fields: int = 1, width: int = 20, attribute: int = 0) -> bytes:
    """`title` at row 0, column 1, and input fields at column 1 of rows 2, 3 and so on."""
    inputs = b"".join(
        sba(2 + n, 0) + sf(attribute) + sba(2 + n, 1 + width) + sf(PROTECTED | NUMERIC)
        for n in range(fields))
    return EW + RESTORE + sf(PROTECTED) + ebcdic(title) + inputs + sba(2, 1) + IC


@dataclass
class Reply:
    aid: int
    texts: list[str]  # of the modified fields, read as code page 037


def parse_reply(record: bytes) -> Reply:
    fields = re.split(rb"\x11..", record[3:], flags=re.DOTALL)
    return Reply(record[0], [field.decode("cp037") for field in fields[0 if fields[0] else 1:]])


class Line:
    """The host's end of one terminal's connection."""

    def __init__(self, connection: socket.socket) -> None:
        self.socket = connection
        self.terminal_type = ""
        self.commands: list[bytes] = []  # all that the terminal has sent but end of record
        self._input = b""

    def negotiate(self) -> None:
        """As Hercules does."""
        self.socket.sendall(bytes([IAC, DO, TTYPE]))
        self.receive_command()
        self.socket.sendall(subnegotiation(TTYPE, bytes([TTYPE_SEND])))
        answer = self.receive_command()
        assert answer[1] == SB, answer
        self.terminal_type = answer[4:-2].decode()
        for option in (END_OF_RECORD, BINARY):
            self.socket.sendall(bytes([IAC, DO, option, IAC, WILL, option]))
            self.receive_command()
            self.receive_command()

    def send(self, *records: bytes) -> None:
        self.socket.sendall(b"".join(escape(record) + bytes([IAC, EOR]) for record in records))

    def receive(self) -> bytes:
        record = bytearray()
        while (token := self._token())[0] != bytes([IAC, EOR]):
            record += token["text"] or token["escaped"] or b""
        return bytes(record)

    def ask(self, *records: bytes) -> bytes:
        """Sends records of which the last is a read, and gives the answer."""
        self.send(*records)
        return self.receive()

    def receive_command(self) -> bytes:
        token = self._token()
        assert not token["text"] and not token["escaped"], token
        return token[0]

    def skip_to_command(self) -> bytes:
        while (token := self._token())["text"] or token["escaped"]:
            pass
        return token[0]

    def wait_closed(self) -> None:
        with contextlib.suppress(ConnectionError):
            while self.socket.recv(65536):
                pass

    def close(self) -> None:
        self.socket.close()

    def _token(self) -> re.Match[bytes]:
        while not (token := TELNET_TOKEN.match(self._input)):
            data = self.socket.recv(65536)
            if not data:
                raise ConnectionError("the terminal hung up")
            self._input += data
        self._input = self._input[token.end():]
        if not token["text"] and not token["escaped"] and token[0][1] != EOR:
            self.commands.append(token[0])
        return token


class Host3270:
    """Answers every call in the background, up to its `greeting`. Then the test takes over.

    Without `negotiate` it accepts and says nothing. With `identity` it speaks TLS. `calls` counts
    the connections so far, also those that failed.
    """

    def __init__(self, greeting: bytes | None = None, negotiate: bool = True,
                 identity: Identity | None = None) -> None:
        self._greeting = greeting
        self._negotiate = negotiate
        self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER) if identity else None
        if self._tls and identity:
            self._tls.load_cert_chain(identity.certificate, identity.key)
        self._listener = socket.create_server((LOOPBACK, 0), backlog=1024)
        self.port: int = self._listener.getsockname()[1]
        self.address = join_address(LOOPBACK, self.port)
        self.calls = 0
        self._lines: list[Line] = []
        self._ready: queue.Queue[Line] = queue.Queue()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def host(self, **settings: object) -> dict[str, object]:
        """An entry for the gateway's "hosts"."""
        return {"type": "tn3270", "address": self.address, **settings}

    def negotiate(self, line: Line) -> None:
        line.negotiate()

    def accept(self) -> Line:
        """The next line that has been answered."""
        return self._ready.get(timeout=TIMEOUT)

    def close(self) -> None:
        """Hangs up on everyone. May be called again."""
        with contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._listener.close()
        for line in self._lines:
            line.close()

    def _listen(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                line = Line(self._listener.accept()[0])
                self.calls += 1
                self._lines.append(line)
                threading.Thread(target=self._answer, args=[line], daemon=True).start()

    def _answer(self, line: Line) -> None:
        with contextlib.suppress(OSError):
            line.socket.settimeout(TIMEOUT)
            line.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._tls:
                line.socket = self._tls.wrap_socket(line.socket, server_side=True)
            if self._negotiate:
                self.negotiate(line)
            if self._greeting:
                line.send(self._greeting)
            self._ready.put(line)
