"""Real Hercules, running ZZSA: a 3270 program that needs no operating system.

ZZSA serves only the first terminal that presses Enter. The others keep the Hercules logo.
"""

import contextlib
import os
import re
from collections.abc import Sequence
from pathlib import Path

from support.system import Port, Server, process_tree, wait_until
from support.terminal import Terminal

LOGO = "My PC thinks it's a MAINFRAME"
PASSWORD = "ZZSECRET"
ZZSA_STARTING = "CODE=0015"  # in the log, when ZZSA has looked past the last subchannel

# Left alone, the timer wakes every 50 microseconds at top priority and the CPU runs at nice 15.
CONFIG = """\
CPUSERIAL 000611
CPUMODEL  3090
MAINSIZE  16
NUMCPU    1
ARCHMODE  ESA/390
TIMERINT  20000
TODPRIO   0
CPUPRIO   0
DEVPRIO   0
CNSLPORT  {address}
000C 3505 /usr/share/hercules/zzsacard.bin ebcdic eof
0009 3215
"""


def wait_idle(pid: int) -> None:
    """ZZSA loses an Enter that comes while it starts. Sleep is the only sign that it is done."""
    def asleep() -> bool:
        try:
            threads = Path(f"/proc/{pid}/task").iterdir()
            return all(re.search(r"\) [SZ] ", (each / "stat").read_text()) for each in threads)
        except OSError:  # a thread has just ended, or all of them
            return not Path(f"/proc/{pid}").exists()

    # Twice, because one thread can wake another in the middle of a look.
    wait_until(lambda: asleep() and asleep(), "Hercules to be idle")


def let_zzsa_settle() -> None:
    """It can also lose one that comes right after a write. Waits for each that we started."""
    for process in process_tree(os.getpid()):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            if (process / "comm").read_text() == "hercules\n":
                wait_idle(int(process.name))


class Hercules(Server):
    """Has a 3270 at each of `devices`, and a 3215 line console at 0009."""

    def __init__(self, folder: Path, devices: Sequence[str] = ("0700", "0701")) -> None:
        folder.mkdir(exist_ok=True)
        self._port = Port()
        self.port = self._port.number
        self.address = self._port.address
        displays = "".join(f"{device} 3270\n" for device in devices)
        (folder / "hercules.cnf").write_text(CONFIG.format(address=self.address) + displays)
        (folder / "hercules.rc").write_text("ipl 00c\n")
        super().__init__(["hercules", "-d", "-f", "hercules.cnf"], folder / "hercules.log",
                         cwd=folder, env={**os.environ, "HERCULES_RC": "hercules.rc"})

    def wait_ready(self) -> None:
        self.wait_for_log("HHCTE003I")  # waiting for console connections
        self.wait_for_log(ZZSA_STARTING)
        wait_idle(self.process.pid)

    def host(self, **settings: object) -> dict[str, object]:
        """An entry for the gateway's "hosts"."""
        return {"type": "tn3270", "address": self.address, **settings}

    def close(self) -> None:
        self.kill()
        self._port.close()


def reach_primary_menu(terminal: Terminal) -> None:
    """From the Hercules logo through ZZSAPSWD to ZZSAPRIM."""
    terminal.wait_for(LOGO)
    let_zzsa_settle()
    terminal.send("\r")
    terminal.wait_for("ZZSAPSWD")
    let_zzsa_settle()
    terminal.send(PASSWORD + "\r")
    terminal.wait_for("ZZSAPRIM")
