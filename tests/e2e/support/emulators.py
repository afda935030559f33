"""Real emulators with terminal lines, whose guests echo."""

import os
from pathlib import Path

from support.gateway import TERMGATE
from support.peers import need
from support.system import ROOT, Port, Server

# It turns the receivers on, and then sends each byte back on the line that it came from.
PROGRAM = """\
set throttle 20%
set dz lines=8
set dz 8b
attach dz {port}
d 1000 mov #160100,r0
d 1004 mov #40,(r0)
d 1010 mov #10007,r1
d 1014 mov r1,2(r0)
d 1020 dec r1
d 1022 bit #10000,r1
d 1026 bne 1014
d 1030 mov 2(r0),r1
d 1034 bpl 1030
d 1036 mov r1,r3
d 1040 swab r3
d 1042 bic #177770,r3
d 1046 mov #1,r2
d 1052 ash r3,r2
d 1054 movb r2,4(r0)
d 1060 tst (r0)
d 1062 bpl 1062
d 1064 movb r1,6(r0)
d 1070 clrb 4(r0)
d 1074 br 1030
go 1000
quit
"""


class Simh(Server):
    """A PDP-11 with the eight lines of a DZ11 multiplexer."""

    def __init__(self, folder: Path) -> None:
        need("pdp11")
        folder.mkdir(exist_ok=True)
        self._port = Port()
        self.address = self._port.address
        (folder / "echo.ini").write_text(PROGRAM.format(port=self._port.number))
        confine = TERMGATE.parent / "tests/e2e/libloopback.so"
        assert confine.exists(), "without it SIMH would listen on every address"
        super().__init__(["stdbuf", "-oL", "pdp11", "echo.ini"], folder / "simh.log", cwd=folder,
                         env={**os.environ, "LD_PRELOAD": str(confine)})
        self.wait_for_log("Listening on port")

    def close(self) -> None:
        self.kill()
        self._port.close()


class Console3215(Server):
    """Hercules as the demo has it, with a line console at 0009."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        self._port = Port()
        self.address = self._port.address
        demo = ROOT / "scripts/demo.d"
        config = (demo / "console.cnf").read_text().replace("@console@", str(self._port.number))
        (folder / "console.cnf").write_text(config)
        super().__init__(["hercules", "-d", "-f", "console.cnf"], folder / "hercules.log",
                         cwd=folder, env={**os.environ, "HERCULES_RC": str(demo / "console.rc")})
        self.wait_for_log("HHCTE003I")  # waiting for console connections
        self.wait_for_log("HHCPN038I")  # the restart key

    def close(self) -> None:
        self.kill()
        self._port.close()
