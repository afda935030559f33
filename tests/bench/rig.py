"""Starts the contenders, and reads what they cost from /proc."""

import itertools
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import listing
from support.gateway import TERMGATE, Config, Gateway
from support.system import Port, Server, process_tree, wait_until

PROGRAMS = TERMGATE.parent / "tests/bench"
Closable = TypeVar("Closable")


@dataclass
class Row:
    """`ours / theirs` must be at most `target`, or with `at_least` no less."""

    work: str
    unit: str
    ours: float
    peer: str
    theirs: float
    target: float | None
    at_least: bool = False

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs

    @property
    def holds(self) -> bool:
        if self.target is None:
            return True
        return self.ratio >= self.target if self.at_least else self.ratio <= self.target


class Rig(ExitStack):
    """Whatever is started through it stops with it."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self._numbers = itertools.count()

    def own(self, thing: Closable) -> Closable:
        return self.enter_context(closing(thing))

    def port(self) -> int:
        return self.own(Port()).number

    def file(self, name: str, content: str | bytes) -> Path:
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def serve(self, port: int, program: str | Path, *arguments: str | Path) -> Server:
        found = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin")
        server = self.own(Server([found or program, *arguments],
                                 self.folder / f"server{next(self._numbers)}.log"))
        listening = re.compile(rf" 0100007F:{port:04X} \S+ 0A ")
        wait_until(lambda: listening.search(Path("/proc/net/tcp").read_text()),
                   f"{program}, whose log is {server.log_file}")
        return server

    def listing_host(self) -> str:
        port = self.port()
        self.serve(port, PROGRAMS / "bench_server", str(port),
                   self.file("records", listing.records()))
        return f"127.0.0.1:{port}"

    def gateway(self, config: Config) -> Gateway:
        gateway = self.own(Gateway(self.folder / f"gateway{next(self._numbers)}", config))
        gateway.wait_for_event("ready")
        return gateway


def thread_totals(server: Server, column: int) -> int:
    return sum(int(stat.read_text().split()[column]) for process in process_tree(server.process.pid)
               for stat in process.glob("task/*/schedstat"))


def cpu_us(server: Server) -> float:
    return thread_totals(server, 0) / 1000


def wakes(server: Server) -> int:
    return thread_totals(server, 2)


def memory_kb(server: Server) -> int:
    """Without its share of the libraries' pages, which moves as other programs come and go."""
    rollups = [(each / "smaps_rollup").read_text() for each in process_tree(server.process.pid)]
    return sum(int(re.findall(r"^Pss_Anon: +(\d+)", rollup, re.M)[0]) for rollup in rollups)


def alternately(rounds: int, contenders: Sequence[Closable]) -> Iterator[Closable]:
    """Short turns, so that the machine's moods fall on all alike."""
    for _ in range(rounds):
        yield from contenders
