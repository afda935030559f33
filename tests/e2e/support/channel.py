"""A channel, written from sections 3 and 4 of BN-74/3105-01. It shares nothing with the product.

It checks every frame of the control unit for parity, and against the rules of 3.6 that bind a unit.
"""

import select
import socket
import struct
from collections.abc import Callable
from typing import NamedTuple

from support.clients import DO, IAC, SB, TELNET_TOKEN, TTYPE, WILL, connect, escape, subnegotiation
from support.system import LOOPBACK, TIMEOUT

PRC_K, ADR_K, STR_K, INF_K, WBR_K, PWB_K, BLK_K, POM_K, ZMS_K = (1 << bit for bit in range(9))
PRC_A, ADR_A, STS_A, INF_A, PWR_A, ZGL_A, _, POM_A = (1 << bit for bit in range(8))
PARITY = 0x8000
SELECT = WBR_K | PWB_K
TAGS_K, TAGS_A = ADR_K | STR_K | INF_K, ADR_A | STS_A | INF_A

ATTENTION, MODIFIER, UNIT_END, BUSY, CHANNEL_END, DEVICE_END, CHECK, EXCEPTION = (
    0x80 >> bit for bit in range(8))
ENDED = CHANNEL_END | DEVICE_END
REJECT, INTERVENTION, BUS_OUT, EQUIPMENT, DATA_CHECK, OVERRUN = (0x80 >> bit for bit in range(6))

TEST_IO, WRITE, READ, NO_OP, SENSE, READ_BACKWARD = 0x00, 0x01, 0x02, 0x03, 0x04, 0x0C
ERASE_WRITE, READ_MODIFIED = 0x05, 0x06
REWIND, UNLOAD, ERASE_GAP, WRITE_MARK = 0x07, 0x0F, 0x17, 0x1F
BLOCK_BACK, FILE_BACK, BLOCK_FORWARD, FILE_FORWARD = 0x27, 0x2F, 0x37, 0x3F


def frame(tags: int, bus: int = 0, spoil: bool = False) -> bytes:
    return struct.pack(">HB", tags | PARITY * ((bus.bit_count() + 1 + spoil) % 2), bus)


class Ending(NamedTuple):
    status: int  # all that was presented, up to device end
    data: bytes = b""


class Channel:
    """A selector channel, or with `multiplex` one that drops WBR-K as early as it may."""

    def __init__(self, connection: socket.socket) -> None:
        self.socket = connection
        self.socket.settimeout(TIMEOUT)
        self.out = self.bus_out = self.lines = self.bus = 0
        self.multiplex = False
        self.connections = 0
        self._seen = 0  # every line of ours that has been up since the unit's tags last changed
        self.set(PRC_K)

    @classmethod
    def dial(cls, port: int) -> "Channel":
        return cls(connect(LOOPBACK, port))

    def close(self) -> None:
        self.socket.close()

    # Lines

    def set(self, up: int = 0, down: int = 0, bus: int | None = None, spoil: bool = False) -> None:
        """The bus keeps its byte until it gets another, as a register would."""
        self.out = self.out & ~down | up
        self._seen |= self.out
        self.bus_out = self.bus_out if bus is None else bus
        self.socket.sendall(frame(self.out, self.bus_out, spoil))

    def receive(self) -> None:
        data = b""
        while len(data) < 3:
            data += (more := self.socket.recv(3 - len(data)))
            assert more, "the unit has hung up"
        lines, self.bus = struct.unpack(">HB", data)
        self._check(lines & ~self.lines, self.lines & ~lines, lines)
        if (lines ^ self.lines) & TAGS_A:
            self._seen = self.out
        self.lines = lines

    def _check(self, risen: int, fallen: int, lines: int) -> None:
        assert (lines & TAGS_A).bit_count() <= 1, "rule b"
        if risen & (ADR_A | STS_A):
            assert ((lines & PARITY).bit_count() + self.bus.bit_count()) % 2, "parity"
        if not self.out & PRC_K:
            assert not risen & PRC_A, "rule l"
        elif (lines | self.lines) & PRC_A:
            assert not (risen & TAGS_A and self.out & (STR_K | INF_K)), "rule c"
            assert not fallen & TAGS_A or self._seen & TAGS_K, "rule d"
            assert not fallen & PRC_A or self.out & SELECT != SELECT, "rule k"

    def until(self, holds: Callable[[int], object]) -> None:
        while not holds(self.lines):
            self.receive()

    def until_up(self, lines: int) -> None:
        self.until(lambda now: now & lines)

    def until_down(self, lines: int) -> None:
        self.until(lambda now: not now & lines)

    def has_news(self) -> bool:
        while select.select([self.socket], [], [], 0)[0]:
            self.receive()
        return bool(self.lines & ZGL_A)

    # Sequences

    def answer(self, tag: int, bus: int | None = None, spoil: bool = False) -> int:
        """Answers the unit's tag, and gives the byte that came with it."""
        byte, theirs = self.bus, self.lines & TAGS_A
        self.set(tag, bus=bus, spoil=spoil)
        self.until_down(theirs)
        self.set(down=tag)
        return byte

    def release(self) -> None:
        self.set(down=SELECT)
        self.until_down(PRC_A | PWR_A | STS_A)
        self.set(down=TAGS_K)

    def address(self, device: int, spoil: bool = False) -> int:
        """Gives the tag that answers: PRC_A, STS_A for a busy unit, or PWR_A for nobody."""
        self.set(ADR_K, bus=device, spoil=spoil)
        self.set(SELECT, spoil=spoil)
        self.until_up(PRC_A | STS_A | PWR_A)
        return self.lines & (PRC_A | STS_A | PWR_A)

    def offer(self, device: int, command: int, spoil: bool = False) -> int:
        """The initial selection, up to a status that is not yet answered."""
        assert self.address(device) == PRC_A
        self.set(down=ADR_K)
        self._take_address(device)
        self.answer(STR_K, command, spoil)
        self.until_up(STS_A)
        return self.bus

    def _take_address(self, expected: int | None) -> None:
        self.connections += 1
        self.until_up(ADR_A)
        assert expected in (None, self.bus)
        if self.multiplex:
            self.set(down=SELECT)

    def serve(self, device: int | None = None) -> int:
        """Waits for a request, and lets the unit proceed. Gives the address."""
        self.until_up(ZGL_A)
        self.set(SELECT)
        self.until_up(PRC_A)
        assert not self.lines & ZGL_A
        self._take_address(device)
        return self.answer(STR_K, 0)

    def accept(self, chain: bool = False) -> int:
        self.until_up(STS_A)
        self.set(**{"up" if chain else "down": BLK_K})
        return self.answer(INF_K)

    def stack(self) -> int:
        self.until_up(STS_A)
        status = self.bus
        self.set(STR_K, bus=0)
        self.until_down(STS_A)
        self.release()
        return status

    def disconnect(self) -> None:
        self.set(down=SELECT)
        self.set(ADR_K)
        self.until_down(PRC_A | TAGS_A)
        self.set(down=ADR_K)

    def reset(self, selective: bool) -> None:
        self.set(**{"up" if selective else "down": BLK_K})
        self.set(down=~BLK_K)
        self.until_down(~PARITY)
        self.set(PRC_K)
        self.set(down=BLK_K)

    def is_quiet(self) -> bool:
        """Whether a poll comes back as PWR-A, which also shows that all before it was seen."""
        self.set(SELECT)
        self.until_up(PWR_A | PRC_A)
        quiet = self.lines & (PWR_A | ZGL_A) == PWR_A
        if quiet:
            self.release()
        return quiet

    def interruption(self) -> tuple[int, int]:
        device, status = self.serve(), self.accept()
        self.release()
        return device, status

    # Operations

    def start(self, device: int, command: int) -> None:
        assert (self.offer(device, command), self.accept()) == (0, 0)

    def next_tag(self, device: int) -> int:
        """INF_A or STS_A, on this connection or on the next."""
        self.until(lambda now: now & (INF_A | STS_A) or not now & PRC_A)
        if not self.lines & PRC_A:
            self.serve(device)
            self.until_up(INF_A | STS_A)
        return self.lines & (INF_A | STS_A)

    def finish(self, device: int, data: bytes | None = None, count: int = 65535,
               chain: bool = False) -> Ending:
        """Writes `data`, or without it reads up to `count` bytes, and takes the ending."""
        moved = bytearray()
        while self.next_tag(device) == INF_A:
            if len(moved) == (count if data is None else len(data)):
                self.answer(STR_K, 0)
            elif data is None:
                assert ((self.lines & PARITY).bit_count() + self.bus.bit_count()) % 2, "parity"
                moved.append(self.answer(INF_K))
            else:
                moved.append(self.answer(INF_K, data[len(moved)]))
        status = self.accept(chain)
        self.release()
        return Ending(status, bytes(moved) if data is None else b"")

    def run(self, device: int, command: int, data: bytes | None = None, count: int = 65535,
            chain: bool = False) -> Ending:
        status = self.offer(device, command)
        self.accept(chain and status != 0)
        if status == 0 and command != TEST_IO:
            return self.finish(device, data, count, chain)
        if status != CHANNEL_END or not chain:
            self.release()
        if status == CHANNEL_END:
            status |= self.finish(device, chain=chain).status
        return Ending(status)

    def sense(self, device: int) -> bytes:
        ending = self.run(device, SENSE)
        assert ending.status == ENDED
        return ending.data


class Bridge:
    """A TN3270 client that hands what its host sends to a display on the channel, and back."""

    LOCAL_COMMANDS = {0xF1: WRITE, 0xF2: READ, 0xF5: ERASE_WRITE, 0xF6: READ_MODIFIED, 0x7E: 0x0D}
    END_OF_RECORD = b"\xff\xef"

    def __init__(self, channel: Channel, device: int, port: int) -> None:
        self._channel, self._device = channel, device
        self._host = connect(LOOPBACK, port)
        self._unread = self._record = b""

    def close(self) -> None:
        self._host.close()

    def pump(self) -> None:
        if self._channel.has_news():
            assert self._channel.interruption() == (self._device, ATTENTION)
            self._execute(READ_MODIFIED, b"")
        while select.select([self._host], [], [], 0)[0]:
            self._unread += (more := self._host.recv(65536))
            assert more, "the host has hung up"
        while token := TELNET_TOKEN.match(self._unread):
            self._unread = self._unread[token.end():]
            self._take(token["text"] or token["escaped"], token[0])

    def _take(self, data: bytes | None, token: bytes) -> None:
        if data:
            self._record += data
        elif token == self.END_OF_RECORD:
            record, self._record = self._record, b""
            self._execute(self.LOCAL_COMMANDS.get(record[0], record[0]), record[1:])
        elif token[1] == SB:
            self._host.sendall(subnegotiation(TTYPE, b"\0IBM-3278-2"))
        elif token[1] in (DO, WILL):
            self._host.sendall(bytes([IAC, DO + WILL - token[1], token[2]]))

    def _execute(self, command: int, data: bytes) -> None:
        ending = self._channel.run(self._device, command, data if command & 3 == WRITE else None)
        assert ending.status == ENDED
        if ending.data:
            self._host.sendall(escape(ending.data) + self.END_OF_RECORD)
