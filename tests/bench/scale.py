"""termgate against itself: thousands of ssh sessions against 400, at rest and under logins."""

import math
import resource
import statistics
import time
from collections.abc import Iterator

from crowd import Crowd
from rig import Rig, Row, alternately, cpu_us, memory_kb, wakes
from support.gateway import password_hash

FEW, SMALL, LARGE, HUGE, ROUNDS = 40, 400, 4000, 15000, 5
IDLE_SECONDS, BUSY_SECONDS, KEYS_A_SECOND, LOGINS_A_SECOND = 10, 15, 200, 20
FLAT = 1.2
SPARE_FILES, FILES_A_CONNECTION, CHANNELS_MAX = 500, 2, 10


class Site:
    def __init__(self, rig: Rig, host: str, sessions: int, channels: int) -> None:
        self.gateway = rig.gateway({
            "listeners": [{"protocol": "ssh", "auth": "none", "host": "mvs"}, {"protocol": "ssh"}],
            "hosts": {"mvs": {"type": "tn3270", "address": host}},
            "users": {"user": {"password_hash": password_hash("password")}},
            "limits": {"linger_seconds": 0, "sessions": 2 * HUGE}})
        self.crowd = rig.own(Crowd(self.gateway.address(0)[1], channels))
        before = self._fill(FEW)
        self.memory = (self._fill(sessions) - before) / (sessions - FEW)
        self.cpu: list[float] = []

    def play_round(self, screens: int) -> None:
        before = cpu_us(self.gateway)
        self.crowd.do(f"screens {screens}")
        self.cpu.append((cpu_us(self.gateway) - before) / screens)

    def _fill(self, sessions: int) -> int:
        self.crowd.do(f"open {sessions}")
        self.crowd.do(f"screens {sessions}")
        return memory_kb(self.gateway)


def channels_to_fit(sessions: int) -> int:
    """Each session takes a descriptor toward its host. Where the hard limit leaves too few for a
    connection each, sessions share their connections, as with ControlMaster."""
    left = resource.getrlimit(resource.RLIMIT_NOFILE)[1] - SPARE_FILES - sessions
    channels = math.ceil(sessions * FILES_A_CONNECTION / max(left, 1))
    assert channels <= CHANNELS_MAX, f"too few descriptors for {sessions} sessions: see ulimit -Hn"
    return channels


def measure_size(rig: Rig, sessions: int) -> Iterator[Row]:
    host, channels = rig.listing_host(), channels_to_fit(sessions)
    small, large = Site(rig, host, SMALL, channels), Site(rig, host, sessions, channels)
    for site in alternately(ROUNDS, [small, large]):
        site.play_round(sessions)

    median, peer = statistics.median, f"{SMALL} sessions"
    yield Row(f"{sessions}, {channels} a connection: CPU a screen", "µs", median(large.cpu), peer,
              median(small.cpu), FLAT)
    yield Row("Memory a session", "KB", large.memory, peer, small.memory, FLAT)

    time.sleep(1)
    before = wakes(large.gateway)
    time.sleep(IDLE_SECONDS)
    yield Row(f"Wakes in {IDLE_SECONDS} idle seconds", "", wakes(large.gateway) - before,
              "one", 1, 0)

    arrivals = rig.own(Crowd(large.gateway.address(1)[1]))
    arrivals.begin(f"logins {BUSY_SECONDS * LOGINS_A_SECOND}")
    _, slowest, _ = large.crowd.do(f"keys {BUSY_SECONDS * KEYS_A_SECOND}")
    [rate] = arrivals.finish()
    yield Row("Password logins a second", "", rate, "the aim", LOGINS_A_SECOND, .98, at_least=True)
    yield Row("Echo of 99% of keys meanwhile", "ms", slowest / 1000, "the limit", 10, 1)


def measure(rig: Rig) -> Iterator[Row]:
    for sessions in [HUGE] if channels_to_fit(HUGE) == 1 else [LARGE, HUGE]:
        folder = rig.folder / str(sessions)
        folder.mkdir()
        with Rig(folder) as inner:
            yield from measure_size(inner, sessions)
