"""termgate against itself: 4,000 ssh sessions against 400, at rest and under password logins."""

import statistics
import subprocess
import time

from rig import PROGRAMS, Rig, Row, alternately, cpu_us, pss_kb, wakes
from support.gateway import password_hash

FEW, SMALL, LARGE, ROUNDS, SCREENS_A_ROUND = 40, 400, 4000, 5, 4000
IDLE_SECONDS, BUSY_SECONDS, KEYS_A_SECOND, LOGINS_A_SECOND = 10, 15, 200, 20
FLAT = 1.2


class Crowd:
    def __init__(self, port: int) -> None:
        self._process = subprocess.Popen([PROGRAMS / "bench_crowd", str(port)], text=True,
                                         stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=1)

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


class Site:
    def __init__(self, rig: Rig, host: str, sessions: int) -> None:
        self.gateway = rig.gateway({
            "listeners": [{"protocol": "ssh", "auth": "none", "host": "mvs"}, {"protocol": "ssh"}],
            "hosts": {"mvs": {"type": "tn3270", "address": host}},
            "users": {"user": {"password_hash": password_hash("password")}},
            "limits": {"linger_seconds": 0}})
        self.crowd = rig.own(Crowd(self.gateway.address(0)[1]))
        before = self._fill(FEW)
        self.memory = (self._fill(sessions) - before) / (sessions - FEW)
        self.cpu: list[float] = []

    def play_round(self) -> None:
        before = cpu_us(self.gateway)
        self.crowd.do(f"screens {SCREENS_A_ROUND}")
        self.cpu.append((cpu_us(self.gateway) - before) / SCREENS_A_ROUND)

    def _fill(self, sessions: int) -> int:
        self.crowd.do(f"open {sessions}")
        self.crowd.do(f"screens {sessions}")
        return pss_kb(self.gateway)


def measure(rig: Rig) -> list[Row]:
    host = rig.listing_host()
    small, large = Site(rig, host, SMALL), Site(rig, host, LARGE)
    for site in alternately(ROUNDS, [small, large]):
        site.play_round()

    time.sleep(1)
    before = wakes(large.gateway)
    time.sleep(IDLE_SECONDS)
    woken = wakes(large.gateway) - before

    arrivals = rig.own(Crowd(large.gateway.address(1)[1]))
    arrivals.begin(f"logins {BUSY_SECONDS * LOGINS_A_SECOND}")
    _, slowest = large.crowd.do(f"keys {BUSY_SECONDS * KEYS_A_SECOND}")
    [rate] = arrivals.finish()

    median, peer = statistics.median, f"{SMALL} sessions"
    return [
        Row(f"{LARGE} sessions: CPU a screen", "µs", median(large.cpu), peer, median(small.cpu),
            FLAT),
        Row("Memory a session", "KB", large.memory, peer, small.memory, FLAT),
        Row("Memory a session", "KB", large.memory, "the limit", 80, 1),
        Row(f"Wakes in {IDLE_SECONDS} idle seconds", "", woken, "one", 1, 0),
        Row("Password logins a second", "", rate, "the aim", LOGINS_A_SECOND, .98, at_least=True),
        Row("Echo of 99% of keys meanwhile", "ms", slowest / 1000, "the limit", 20, 1),
    ]
