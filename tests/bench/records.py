"""The dearest records that a host can send to the largest screen, again and again."""

import contextlib
import threading
from collections.abc import Iterator

from crowd import Crowd
from rig import Rig, Row, cpu_us
from support import host3270 as h
from support.gateway import Gateway

COLUMNS, ROWS, LONGEST = 129, 127, 64 * 1024 - 8
KEYS, LIMIT_MS = 400, 50
WRITE = h.W + h.RESTORE


def longest(order: bytes) -> bytes:
    return order * (LONGEST // len(order))


RECORDS = {
    "8,191 fields": h.EWA + h.RESTORE + COLUMNS * ROWS // 2 * (h.sf() + h.ebcdic("x")),
    "64 KB of Repeat": WRITE + longest(b"\x3c\x00\x00\x5c"),
    "64 KB of Erase": WRITE + longest(b"\x12\x00\x00"),
    "64 KB of Tab": WRITE + longest(h.PT),
    "64 KB of Erase All": h.WSF + longest(h.structured(b"\x40\x00" + h.EAU)[1:]),
}


class Flood:
    """One session whose host sends nothing but a record, and whose user reads all that comes."""

    def __init__(self, gateway: Gateway, host: h.Host3270, record: bytes) -> None:
        self._terminal = gateway.socket(1, columns=COLUMNS, rows=ROWS)
        self._terminal.wait_for("FIRST")
        self.line, self._record = host.accept(), record
        self.line.socket.settimeout(None)
        self.line.ask(h.EWA + h.RESTORE, h.RM)
        self._terminal.socket.setblocking(True)
        self._threads = [threading.Thread(target=job) for job in (self._read, self._repeat)]
        self._threads[0].start()

    def start(self) -> None:
        self._threads[1].start()

    def close(self) -> None:
        for connection in self._terminal.socket, self.line.socket:
            with contextlib.suppress(OSError):
                connection.shutdown(2)
        for thread in self._threads:
            thread.join()

    def _read(self) -> None:
        with contextlib.suppress(OSError):
            while self._terminal.socket.recv(1 << 20):
                pass

    def _repeat(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                self.line.send(self._record)


def measure(rig: Rig) -> Iterator[Row]:
    host = rig.own(h.Host3270(h.form("FIRST")))
    gateway = rig.gateway({
        "listeners": [{"protocol": "ssh", "auth": "none", "host": "mvs"},
                      {"protocol": "telnet", "auth": "none", "host": "dear"}],
        "hosts": {"mvs": {"type": "tn3270", "address": rig.listing_host()},
                  "dear": host.host(model=f"{COLUMNS}x{ROWS}")}})
    neighbour = rig.own(Crowd(gateway.address(0)[1]))
    neighbour.do("open 20")
    costs = []
    for name, record in RECORDS.items():
        with contextlib.closing(Flood(gateway, host, record)) as flood:
            before = cpu_us(gateway)
            flood.line.ask(record, h.RM)
            costs.append((cpu_us(gateway) - before) / 1000)
            flood.start()
            _, _, echo = neighbour.do(f"keys {KEYS}")
        neighbour.do("screens 20")
        yield Row(f"CPU for a record: {name}", "ms", costs[-1], "8,191 fields", costs[0], None)
        yield Row("Longest echo beside it", "ms", echo / 1000, "the limit", LIMIT_MS, 1)
