"""What a watcher costs: 500 of one session, over ssh."""

from crowd import Crowd
from rig import Rig, Row, pss_kb

FEW, MANY, SCREENS = 20, 500, 4


def measure(rig: Rig) -> list[Row]:
    row = {"device": "0700", "name": "wall", "watchers": "anyone"}
    gateway = rig.gateway({
        "listeners": [{"protocol": "ssh", "auth": "none"}],
        "hosts": {"mvs": {"type": "tn3270", "address": rig.listing_host(),
                          "terminals": [{"device": "0701"}, row]}}})
    owner = gateway.ssh("mvs/wall", rows=25)
    owner.wait_for("PAGE 1 ")
    audience, page = rig.own(Crowd(gateway.address(0)[1])), 1

    def memory_with(watchers: int) -> int:
        nonlocal page
        audience.do(f"watch {watchers}")
        for page in range(page + 1, page + 1 + SCREENS):
            owner.send("\r")
            owner.wait_for(f"PAGE {page} ")
            audience.do("follow 1")
        return pss_kb(gateway)

    before = memory_with(FEW)
    return [Row(f"{MANY} watchers: memory of each", "KB",
                (memory_with(MANY) - before) / (MANY - FEW), "the limit", 40, 1)]
