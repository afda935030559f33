"""A listing of 1,000 full pages, fetched by ssh as a PDF."""

import random
import re
import string
import time
from pathlib import Path

from rig import Rig, Row
from support.batch import Printer, Users
from support.clients import SshKey

PAGES, ROWS, COLUMNS = 1000, 66, 132
SECONDS, MEGABYTES = 3, 50


def line(choose: random.Random) -> str:
    """Every column is printed, no line is like another, and one in ten is Russian."""
    letters = "АБВГДЕЖЗИКЛМНОПРСТУФЭЮЯ" if choose.random() < .1 else string.ascii_uppercase
    return "".join(choose.choices(letters + string.digits + " ,.*", k=COLUMNS - 1)) + "|\n"


def listing() -> str:
    choose = random.Random(1)
    return "\f".join("".join(line(choose) for _ in range(ROWS)) for _ in range(PAGES))


def peak_megabytes(pid: int) -> float:
    return int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1000


def measure(rig: Rig) -> list[Row]:
    printer, key = rig.own(Printer()), SshKey(rig.folder / "key")
    gateway = rig.gateway({
        "listeners": [{"protocol": "ssh"}], "users": {"anna": {"ssh_keys": [key.public]}},
        "hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:1",
                          "printers": {"prt": {"address": printer.address, "users": ["anna"]}}}}})
    printer.print(listing())
    gateway.wait_for_event("listing_stored", f" {PAGES} pages")
    start = time.perf_counter()
    pdf = rig.own(Users(gateway, key.path)).start("anna", "listing 1 --pdf").finish()
    seconds = time.perf_counter() - start
    return [Row("PDF of 1,000 pages: time", "s", seconds, "the limit", SECONDS, 1),
            Row("PDF of 1,000 pages: gateway's peak memory", "MB",
                peak_megabytes(gateway.process.pid), "the limit", MEGABYTES, 1),
            Row("PDF of 1,000 pages: size", "MB", len(pdf) / 1e6, "the limit", MEGABYTES, 1)]
