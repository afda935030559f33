"""A CDC host's end of a Mode 4A line, written from the protocol's description alone."""

import functools
import operator
import socket
from typing import NamedTuple

from support.system import TIMEOUT, wait_until

SOH, ETX, SYNC, ESC = 0x01, 0x03, 0x16, 0x1B
POLL, ACK, ALERT, RESET_WRITE, DIAGNOSTIC, WRITE, CLEAR_WRITE, READ, ERROR, REJECT = (
    0x05, 0x06, 0x07, 0x0C, 0x10, 0x11, 0x12, 0x13, 0x15, 0x18)
DISPLAY, PRINTER, CARDS = b"\x1b\x42", b"\x1b\x20", b"\x1b\x21"

ODD = bytes(value if value.bit_count() % 2 else value | 0x80 for value in range(128)) * 2
PLAIN = bytes(range(128)) * 2


class Reply(NamedTuple):
    code: int
    station: int
    data: bytes = b""  # with its ESC and E-code


def frame(site: int, station: int, code: int, data: bytes = b"") -> bytes:
    body = bytes([SOH, site, station, code]) + data + bytes([ETX])
    mp = functools.reduce(operator.xor, body) ^ 0x7F
    return bytes([SYNC] * 4) + (body + bytes([mp])).translate(ODD)


def damage(wire: bytes, at: int = -1) -> bytes:
    damaged = bytearray(wire)
    damaged[at] ^= 0x04
    return bytes(damaged)


class CdcLine:
    def __init__(self, connection: socket.socket) -> None:
        self.socket = connection
        connection.settimeout(TIMEOUT)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unread = b""
        self._last: dict[int, int] = {}

    def close(self) -> None:
        self.socket.close()

    def reply(self, site: int) -> Reply:
        """The next frame, which must be from `site` and right in every bit."""
        while not 0 <= (end := self._unread.find(ODD[ETX])) < len(self._unread) - 1:
            more = self.socket.recv(65536)
            assert more, "the gateway hung up"
            self._unread += more
        wire, self._unread = self._unread[:end + 2], self._unread[end + 2:]
        plain = wire.translate(PLAIN)
        reply = Reply(plain[7], plain[6], plain[8:-2])
        assert wire == self.on_the_wire(site, reply)
        return reply

    def on_the_wire(self, site: int, reply: Reply) -> bytes:
        return frame(site, reply.station, reply.code, reply.data)

    def ask(self, site: int, station: int, code: int, data: bytes = b"") -> Reply:
        self.socket.sendall(frame(site, station, code, data))
        return self.reply(site)

    def poll(self, site: int = 0x70) -> Reply:
        return self.ask(site, 0x60, POLL)

    def read(self, site: int = 0x70) -> bytes:
        """Polls until there is a READ."""
        return wait_until(lambda: self.poll(site).data, f"a READ from site {site:X}")

    def write(self, text: bytes, site: int = 0x70, to: bytes = DISPLAY, code: int = WRITE) -> bool:
        """True for ACK, and false for REJECT."""
        station = self._last.get(site, 0x61) ^ 0x10
        reply = self.ask(site, station, code, text + to)
        assert reply in (Reply(ACK, station), Reply(REJECT, station))
        if reply.code == ACK:
            self._last[site] = station
        return reply.code == ACK


BCD = "-JKLMNOPQR!$*'?>+ABCDEFGHI<.)\\^;:1234567890=\"@%[ /STUVWXYZ],(_#&"
E1, E2, E3, EOL = b"\x3e\x42", b"\x3e\x20", b"\x3e\x21", b"\x3e\x50"


def bcd(text: str) -> bytes:
    return EOL.join(bytes(0x20 + BCD.index(c) for c in line) for line in text.split("\n"))


class Ei200Line(CdcLine):
    """EXPORT/IMPORT 200's end. It sends no parity and no MP, as no station may check them."""

    def ask(self, site: int, station: int, code: int, data: bytes = b"") -> Reply:
        self.socket.sendall(frame(site, station, code, data).translate(PLAIN)[:-1])
        return self.reply(site)

    def on_the_wire(self, site: int, reply: Reply) -> bytes:
        return super().on_the_wire(site, reply)[:-1] + b"\0"

    def say(self, text: str, to: bytes = E1) -> None:
        assert self.write(bcd(text), to=to)
