"""What an audience costs: 500 watchers of one session, over ssh."""

from crowd import Crowd
from rig import Rig, Row, memory_kb

FEW, MANY, SCREENS, KEYS = 20, 500, 4, 60


def measure(rig: Rig) -> list[Row]:
    row = {"device": "0700", "name": "wall", "watchers": "anyone"}
    gateway = rig.gateway({
        "listeners": [{"protocol": "ssh", "auth": "none", "host": "mvs/wall"}],
        "hosts": {"mvs": {"type": "tn3270", "address": rig.listing_host(), "terminals": [row]}}})
    owner, audience = (rig.own(Crowd(gateway.address(0)[1])) for _ in range(2))
    owner.do("open 1")

    def memory_with(watchers: int) -> int:
        audience.do(f"watch {watchers}")
        for _ in range(SCREENS):
            owner.do("screens 1")
            audience.do("follow 1")
        return memory_kb(gateway)

    before = memory_with(FEW)
    memory = (memory_with(MANY) - before) / (MANY - FEW)
    _, _, longest = owner.do(f"keys {KEYS}")
    return [Row(f"{MANY} watchers: memory of each", "KB", memory, "the limit", 40, 1),
            Row("Longest echo of the user whom they watch", "ms", longest / 1000, "the limit", 50,
                1)]
