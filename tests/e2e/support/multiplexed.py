"""The host's end of a multiplexed telegraph link."""

import socket
import struct
from typing import NamedTuple

from support.lines import receive

ATTENTION, START, INPUT_EBCDIC, INPUT, OUTPUT_EBCDIC, BLOCK_ALL, BLOCK, OUTPUT = (
    0x25, 0x30, 0x40, 0x41, 0x80, 0x81, 0x82, 0xC0)
DONE, NO_TERMINAL, NO_COMMAND, ZERO_COUNT, NO_LINE = 0x00, 0x4B, 0x5D, 0x5E, 0x60


class Answer(NamedTuple):
    command: int
    line: int
    status: int = DONE
    result: int | bytes = 0  # the data of an input, and else the count


class Link:
    def __init__(self, connection: socket.socket) -> None:
        self.socket = connection

    def send(self, command: int, line: int, argument: int | bytes = 0) -> None:
        """`argument` is the data of an output, and else the count."""
        data = argument if isinstance(argument, bytes) else b""
        self.socket.sendall(struct.pack(">BBH", command, line, len(data) or argument or 0) + data)

    def answer(self) -> Answer:
        command, line, status, count = struct.unpack(">BBBH", receive(self.socket, 5))
        has_data = command in (INPUT, INPUT_EBCDIC) and status == DONE
        return Answer(command, line, status, receive(self.socket, count) if has_data else count)

    def ask(self, command: int, line: int, argument: int | bytes = 0) -> Answer:
        self.send(command, line, argument)
        return self.answer()

    def settle(self) -> None:
        """Returns when the gateway has read all before, and demands that it answered none of it."""
        assert self.ask(BLOCK, 99) == Answer(BLOCK, 99, NO_LINE)
