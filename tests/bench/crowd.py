"""Many ssh users in one process. crowd.c lists its orders."""

import subprocess

from rig import PROGRAMS


class Crowd:
    def __init__(self, port: int, channels: int = 1) -> None:
        self._process = subprocess.Popen([PROGRAMS / "bench_crowd", str(port), str(channels)],
                                         stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                                         bufsize=1)

    def begin(self, order: str) -> None:
        print(order, file=self._process.stdin)

    def finish(self) -> list[float]:
        answer = self._process.stdout.readline()
        assert answer, "the crowd has failed"
        return [float(word) for word in answer.split()]

    def do(self, order: str) -> list[float]:
        self.begin(order)
        return self.finish()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
