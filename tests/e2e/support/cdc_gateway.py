"""A gateway with one `mode4a` host, `cyber`, and the host's end of its line."""

import pytest

from support.cdc import CARDS, DISPLAY, CdcLine, Ei200Line
from support.operator import reload
from support.system import wait_until

BATCH = [{"site": "70", "printer": "out", "reader": "in"}]


@pytest.fixture
def start(start_gateway, board):
    """start(**host keys) gives a gateway and its line, which is up."""
    lines = []

    def start(top=None, env=None, **keys):
        host = {"type": "mode4a", "address": board.address, **keys}
        gateway = start_gateway({"hosts": {"cyber": host}, **(top or {})}, env=env)
        gateway.wait_for_event("host_up")
        lines.append((Ei200Line if keys.get("dialect") == "ei200" else CdcLine)(board.accept()))
        return gateway, lines[-1]

    yield start
    # Or the gateway, as it stops, would wait a while for the host to take its logouts.
    for line in lines:
        line.close()


def type_line(user, text):
    """Returns when the gateway has it."""
    before = len(user.raw)
    user.send(text + "\r")
    user.wait_for(lambda: b"\r\n" in user.raw[before:])


def reconfigure(gateway, **keys):
    reload(gateway, hosts={"cyber": {**gateway.config["hosts"]["cyber"], **keys}})


def listings(gateway, count):
    gateway.wait_for_event("listing_printed", count=count)
    return [file.read_text() for file in sorted((gateway.folder / "out").iterdir())]


def read_deck(line):
    assert line.read() == b"READ" + DISPLAY
    blocks = [line.read()]
    while blocks[-1].endswith(CARDS):
        assert line.write(b"", to=CARDS)
        blocks.append(line.read())
    return blocks


def deck_folder(gateway):
    return wait_until(lambda: next(gateway.folder.glob("in"), None), "the reader's folder")
