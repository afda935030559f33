"""A host with a command prompt and IND$FILE, in CUT or DFT mode, built after recordings.

Its data sets are lists of EBCDIC records in `files`. The tests prove it against s3270 first.
"""

import contextlib
import re
import string
import threading
from collections.abc import Callable, Iterator
from typing import Any

from support import host3270 as h

COMPLETE, SEGMENTED = "TRANS03 File transfer complete", "TRANS04 Complete with records segmented"
NOT_FOUND, CANCELLED = "TRANS17 Missing or incorrect data set name", "TRANS35 Transfer cancelled"


def translation() -> bytes:
    """IND$FILE's table from ASCII to EBCDIC: code page 037 but for four signs, then the rest."""
    table = bytearray(bytes(range(0x9F)).decode("latin-1").encode("cp037")) + b"\xe1"
    for sign, code in zip(b"[]^|", b"\x4a\x4f\x5f\x6a"):
        table[sign] = code
    return bytes(table) + bytes(code for code in range(0x40, 0x100) if code not in table)


TO_EBCDIC = translation()
TO_ASCII = bytes.maketrans(TO_EBCDIC, bytes(range(256)))

SIX_BITS = h.ebcdic(string.ascii_lowercase + "&-.,:+" + string.ascii_uppercase + "012345")
SYMBOLS = h.ebcdic(" " + string.ascii_uppercase + string.ascii_lowercase + string.digits +
                   "%&_()<+,-./:>?")
QUADRANTS = {  # by selector, the bytes that SYMBOLS stand for; "--" for none
    h.ebcdic(";"): SYMBOLS.hex(),
    h.ebcdic("="): (" " + string.ascii_uppercase + string.ascii_lowercase + string.digits +
                    "%&'()*+,-./:;?").encode().hex(),
    h.ebcdic("*"): "--" + bytes(range(26)).hex() + "--" * 26 +
                   "3c3d3e--fafbfcfdfeff7b7c7d7e7f1a1b1c1d1e1f------",
    h.ebcdic("'"): "--a0a1eaebecedeeefe0e1" + bytes(range(0xAA, 0xBA)).hex() +
                   "80--cacbcccdcecfc0--8a8b8c8d8e8f90--dadbdcdddedfd0----212223245b5c--5e5f--"
                   "9c9d9e9fbabbbcbdbebf9a9b--",
}
MEANINGS = {selector: {symbol: int(byte, 16) for symbol, byte in
                       zip(SYMBOLS, re.findall("..", row)) if byte != "--"}
            for selector, row in QUADRANTS.items()}
DECODE = {selector: bytes.maketrans(bytes(row), bytes(row.values()))
          for selector, row in MEANINGS.items()}
ENCODE = [(selector, bytes.maketrans(bytes(row.values()), bytes(row)))
          for selector, row in MEANINGS.items()]
RUN = re.compile(b"|".join(b"([" + re.escape(bytes(row.values())) + b"]+)"
                           for row in MEANINGS.values()))
SELECTOR = re.compile(b"([" + re.escape(b"".join(QUADRANTS)) + b"])")


def cut_encode(data: bytes) -> bytes:
    runs = ((*ENCODE[(run.lastindex or 1) - 1], run[0]) for run in RUN.finditer(data))
    return b"".join(selector + run.translate(table) for selector, table, run in runs)


def cut_decode(symbols: bytes) -> bytes:
    parts = SELECTOR.split(symbols)
    return b"".join(run.translate(DECODE[selector])
                    for selector, run in zip(parts[1::2], parts[2::2]))


def checksum(symbols: bytes) -> int:
    """All the bytes XORed, by folding them in half again and again."""
    value, size = int.from_bytes(symbols, "big"), 8 << len(symbols).bit_length()
    while size > 8:
        size //= 2
        value = (value >> size) ^ (value & ((1 << size) - 1))
    return SIX_BITS[value & 0x3F]


def pieces(data: bytes, size: int) -> Iterator[bytes]:
    return (data[at:at + size] for at in range(0, len(data), size))


class Cancelled(Exception):
    pass


class Cut:
    def __init__(self, line: h.Line, before_frame: Callable[[], None]) -> None:
        self._line, self._before_frame, self._number = line, before_frame, 0

    def open(self) -> None:
        self._control("aa", "")

    def send(self, data: bytes) -> None:
        for piece in [*pieces(cut_encode(data), 1909), h.ebcdic("*z")]:
            length = bytes(SIX_BITS[part] for part in divmod(len(piece), 64))
            self._exchange(b"\xc1" + self._sequence() + bytes([checksum(piece)]) + length + piece +
                           self._response_area())

    def receive(self) -> bytes:
        symbols = bytearray()
        while True:
            start = b"\xc1" + self._sequence()
            field = self._exchange(b"\xc2" + h.sf(h.MODIFIED) + start + h.IC + h.sba(23, 79) +
                                   b"\x1d\x7c")[6:]
            data = field[5:5 + SIX_BITS.index(field[3]) * 64 + SIX_BITS.index(field[4])]
            assert field[:3] == start + bytes([checksum(data)])
            if data == h.ebcdic("*z"):
                return cut_decode(bytes(symbols))
            symbols += data

    def close(self, message: str) -> None:
        self._control("ai" if message in (COMPLETE, SEGMENTED) else "am", message)

    def _sequence(self) -> bytes:
        self._number += 1
        return bytes([SIX_BITS[self._number % 64]])

    def _response_area(self) -> bytes:
        return h.sba(23, 74) + h.sf(h.MODIFIED) + h.IC + h.sba(23, 79) + b"\x1d\x7c"

    def _control(self, status: str, message: str) -> None:
        self._line.ask(h.EW + h.RESTORE + b"\xc3" + self._sequence() + h.ebcdic(status + message) +
                       self._response_area())

    def _exchange(self, frame: bytes) -> bytes:
        self._before_frame()
        reply = self._line.ask(h.EW + h.RESTORE + frame)
        if reply[0] == h.PF[2]:
            raise Cancelled
        return reply


class Dft:
    OPEN = bytes.fromhex("00120106010104030a0a000000001101010050055203f00309")

    def __init__(self, line: h.Line, before_frame: Callable[[], None]) -> None:
        self._line, self._before_frame = line, before_frame

    def open(self) -> None:
        assert b"\x81\x95" in self._line.ask(h.structured(b"\x01\xff\x02"))
        assert self._ask(self.OPEN + b"FT:DATA") == b"\x00\x09"

    def send(self, data: bytes) -> None:
        for number, piece in enumerate(pieces(data, 16000), start=1):
            self._before_frame()
            assert self._insert(piece) == b"\x47\x05\x63\x06" + number.to_bytes(4, "big")

    def receive(self) -> bytes:
        data = bytearray()
        while True:
            self._before_frame()
            reply = self._ask(*map(bytes.fromhex, ["451101050006000905010300", "461101040080"]))
            if reply == bytes.fromhex("460869042200"):
                return bytes(data)
            assert int.from_bytes(reply[11:13], "big") == len(reply) - 8
            data += reply[13:]

    def close(self, message: str) -> None:
        assert self._ask(b"\x41\x12") == b"\x41\x09"
        assert self._ask(self.OPEN + b"FT:MSG ") == b"\x00\x09"
        self._insert((message + "$").ljust(85).encode())

    def _insert(self, data: bytes) -> bytes:
        return self._ask(bytes.fromhex("47110105008000"),
                         b"\x47\x04\xc0\x80\x61" + (len(data) + 5).to_bytes(2, "big") + data)

    def _ask(self, *requests: bytes) -> bytes:
        reply = self._line.ask(h.structured(b"\x40\x00" + h.W + h.RESTORE,
                                            *(b"\xd0" + request for request in requests)))
        assert reply[:4] == b"\x88" + (len(reply) - 1).to_bytes(2, "big") + b"\xd0"
        if reply[5:] == bytes.fromhex("0869040100"):
            raise Cancelled
        return reply[4:]


class IndFileHost(h.Host3270):
    """Every command goes to `commands`, and how each transfer ended to `outcomes`.

    Any other command is answered with "DID" and its text. `before_frame` is called with the line
    before each frame of data; it may wait, hang up, or raise Cancelled.
    """

    def __init__(self, mode: str) -> None:
        self.files: dict[str, list[bytes]] = {}
        self.commands: list[str] = []
        self.outcomes: list[str] = []
        self.installed = True
        self.default_lrecl = 32756
        self.before_frame: Callable[[h.Line], Any] = lambda line: None
        self._mode = {"cut": Cut, "dft": Dft}[mode]
        super().__init__()

    def negotiate(self, line: h.Line) -> None:
        line.negotiate()
        line.socket.settimeout(None)
        threading.Thread(target=self._serve, args=[line], daemon=True).start()

    def _serve(self, line: h.Line) -> None:
        said = "HELLO"
        with contextlib.suppress(OSError):
            while True:
                prompt = h.form(said + " READY", width=150)
                command = "".join(h.parse_reply(line.ask(prompt)).texts).strip()
                self.commands.append(command)
                call = re.fullmatch(
                    r"IND\$FILE (GET|PUT) (.+?)(( \(?(ASCII|BINARY|RECFM|LRECL).*)?)", command)
                if call and self.installed:
                    self.outcomes.append(self._transfer(line, *call.group(1, 2, 3)))
                    said = self.outcomes[-1]
                else:
                    said = "NOT FOUND" if call else "DID " + command

    def _transfer(self, line: h.Line, verb: str, name: str, options: str) -> str:
        link = self._mode(line, lambda: self.before_frame(line))
        link.open()
        outcome = COMPLETE
        try:
            if verb == "PUT":
                outcome = self._store(name, link.receive(), options)
            elif name in self.files:
                link.send(self._fetch(name, options))
            else:
                outcome = NOT_FOUND
        except Cancelled:
            outcome = CANCELLED
        with contextlib.suppress(Cancelled):  # a terminal that has given up refuses this too
            link.close(outcome)
        return outcome

    def _fetch(self, name: str, options: str) -> bytes:
        if "ASCII" not in options:
            return b"".join(self.files[name])
        return b"".join(record.translate(TO_ASCII) + b"\r\n"
                        for record in self.files[name]) + b"\x1a"

    def _store(self, name: str, data: bytes, options: str) -> str:
        given = re.search(r"LRECL.(\d+)", options)
        lrecl = int(given[1]) if given else self.default_lrecl
        if "ASCII" not in options:
            self.files[name] = list(pieces(data, lrecl))
            return COMPLETE
        lines = [line.translate(TO_EBCDIC) for line in data.split(b"\r\n")[:-1]]
        self.files[name] = [part for line in lines for part in list(pieces(line, lrecl)) or [b""]]
        return COMPLETE if len(lines) == len(self.files[name]) else SEGMENTED
