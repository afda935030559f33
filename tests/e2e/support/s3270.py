"""s3270, the scriptable x3270: the yardstick for screens, keys and replies."""

import functools
import os
import re
import socket
import subprocess
from collections.abc import Sequence

from support.system import TIMEOUT, wait_until


@functools.cache
def version() -> tuple[int, ...]:
    said = subprocess.run(["s3270", "-v"], capture_output=True, text=True)
    return tuple(map(int, re.findall(r"v(\d+)\.(\d+)", said.stdout + said.stderr)[0]))


class S3270:
    """It connects in the background, and never waits for the host after an attention key.

    `address` is as s3270 takes it, such as "0700@127.0.0.1:3270". Rows and columns count from 0.
    """

    def __init__(self, address: str, model: int = 2, codepage: str = "037",
                 options: Sequence[str] = ()) -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.settimeout(TIMEOUT)
        codepage_name = f"cp{codepage}" if codepage.isdigit() else codepage
        with theirs:
            self.process = subprocess.Popen(
                ["s3270", "-utf8", "-model", f"3279-{model}-E", "-codepage", codepage_name,
                 "-set", "blankFill", "-clear", "aidWait", "-xrm", "s3270.unlockDelay: false",
                 *options],
                stdin=theirs, stdout=theirs, env={**os.environ, "LC_ALL": "C.UTF-8"})
        self._output = self._socket.makefile(encoding="utf-8", newline="\n")
        self._status: list[str] = []
        self._socket.sendall(f'Connect("{address}")\n'.encode())
        self._unanswered = 1

    def run(self, action: str, check: bool = True) -> list[str]:
        """Gives the action's output. The host must have sent its first screen."""
        self._socket.sendall(action.encode() + b"\n")
        for _ in range(self._unanswered):
            self._read_answer("Connect", check=False)
        self._unanswered = 0
        return self._read_answer(action, check)

    @property
    def lines(self) -> list[str]:
        """Every row, without its trailing blanks."""
        return [line.rstrip(" ") for line in self.run("Ascii()")]

    @property
    def cursor(self) -> tuple[int, int]:
        status = self._fresh_status()
        return int(status[8]), int(status[9])

    @property
    def size(self) -> tuple[int, int]:
        status = self._fresh_status()
        return int(status[6]), int(status[7])

    @property
    def formatted(self) -> bool:
        return self._fresh_status()[1] == "F"

    def enter(self, *fields: str) -> None:
        """Fills the fields from the cursor on, and presses Enter."""
        self.run('String("' + "\\t".join(fields) + '")')
        self.run("Enter()")

    def wait_closed(self) -> None:
        wait_until(lambda: self._fresh_status()[3] == "N", "s3270 to be disconnected")

    def wait_for(self, text: str) -> None:
        wait_until(lambda: text in "\n".join(self.run("Ascii()")), f"{text!r} in s3270")

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._output.close()
        self._socket.close()

    def _fresh_status(self) -> list[str]:
        self.run("")
        return self._status

    def _read_answer(self, action: str, check: bool) -> list[str]:
        data = []
        while (line := self._output.readline().rstrip("\n")).startswith("data:"):
            data.append(line[len("data: "):])
        self._status = line.split()
        verdict = self._output.readline().strip()
        assert verdict == "ok" or (verdict and not check), f"{action}: {verdict} {data}"
        return data
