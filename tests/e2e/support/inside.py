"""The environment that puts inside.c into a gateway, and what it finds there."""

import errno
import os
import re

from support.gateway import TERMGATE, Gateway


def inside(**variables: object) -> dict[str, str]:
    return {"LD_PRELOAD": str(TERMGATE.parent / "tests/e2e/libinside.so"),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
            **{name: str(value) for name, value in variables.items()}}


def probed(gateway: Gateway, thread: str) -> dict[str, str]:
    """How each attempt on the "loop" or on another "thread" ended: "ok", or the errno's name."""
    gateway.wait_for_log(f"^probe {thread} done")
    results = re.findall(rf"^probe {thread} (\S+) (\d+)$", gateway.log, re.MULTILINE)
    return {attempt: errno.errorcode.get(int(code), "ok") for attempt, code in results}
