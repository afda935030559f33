"""scripts/demo, on a terminal of its own and on free ports."""

import re
import shlex
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from support.clients import ssh_command
from support.gateway import TERMGATE
from support.system import ROOT, Port
from support.terminal import PtyTerminal

DEMO = ROOT / "scripts/demo"
READY = "Ctrl+C here stops the demo"


def port_names() -> list[str]:
    return sorted(set(re.findall(r"@(\w+)@", (ROOT / "scripts/demo.d/termgate.json").read_text())))


class Demo(PtyTerminal):
    """The host key that it shares with `serve URL` is under `folder`/home, and not the user's."""

    def __init__(self, folder: Path, options: Sequence[str] = ()) -> None:
        self._owned = ExitStack()
        self.ports = {name: self._owned.enter_context(closing(Port())) for name in port_names()}
        command = ["env", f"XDG_STATE_HOME={folder}/home",
                   str(DEMO), "--termgate", str(TERMGATE), "--folder", str(folder)]
        for name, port in self.ports.items():
            command += [f"--{name}-port", str(port.number)]
        super().__init__([*command, *options], columns=160, rows=100)

    def advice(self, start: str) -> str:
        """The command that the demo tells the user to type."""
        self.wait_for(READY)
        return next(line.strip() for line in self.lines if line.startswith(f"    {start}"))

    def ssh(self, ip: str | None = None, **terminal: Any) -> PtyTerminal:
        """Does as advised, except that it leaves ~/.ssh alone."""
        _, _, port, target = shlex.split(self.advice("ssh"))
        user, host = target.split("@")
        client = PtyTerminal(ssh_command(ip or host, int(port), user), **terminal)
        return self._owned.enter_context(closing(client))

    def interrupt(self) -> int:
        self.send("\x03")
        return self.wait_exit()

    def close(self) -> None:
        self._owned.close()
        super().close()
