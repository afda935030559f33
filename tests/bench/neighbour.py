"""The longest echo of one user, while another pastes junk at the gateway's own pages."""

import contextlib
import select
import socket
import threading
from collections.abc import Iterator

from crowd import Crowd
from rig import Rig, Row
from support.clients import NAWS, subnegotiation
from support.gateway import Gateway, password_hash

KEYS, PASTE, LIMIT_MS = 400, 64 * 1024, 50
MENU, LOGIN, SESSION = 1, 2, 3
RESIZES = b"".join(subnegotiation(NAWS, bytes([0, size, 0, size])) for size in (200, 201))
FLOODS = {"x at the menu": (MENU, b"x"), "wrong answers": (MENU, b"x\r"),
          "resizes": (MENU, RESIZES), "empty logins": (LOGIN, b"\r"),
          "Ctrl+G, Enter": (SESSION, b"\x07\r")}


def flood(gateway: Gateway, listener: int, junk: bytes, over: threading.Event) -> None:
    """It reads all that it is sent, and comes back whenever it is hung up on."""
    paste = junk * (PASTE // len(junk))
    while not over.is_set():
        terminal = gateway.socket(listener)
        terminal.wait_for(lambda: terminal.text.strip())
        connection: socket.socket = terminal.socket
        unsent = paste
        with contextlib.suppress(ConnectionError):
            while not over.is_set():
                readable, writable, _ = select.select([connection], [connection], [], 0.1)
                if readable and not connection.recv(1 << 20):
                    break
                if writable:
                    unsent = unsent[connection.send(unsent):] or paste
        terminal.close()


def measure(rig: Rig) -> Iterator[Row]:
    address = rig.listing_host()
    rows = [{"device": "0100-01FF"}, *({"device": f"{0x200 + n:04X}", "name": f"t{n}"}
                                       for n in range(32))]
    host = {"type": "tn3270", "address": address, "terminals": rows}
    gateway = rig.gateway({
        "listeners": [{"protocol": "ssh", "auth": "none", "host": "mvs"},
                      {"protocol": "telnet", "auth": "none", "host": ["one", "two"]},
                      {"protocol": "telnet"},
                      {"protocol": "telnet", "auth": "none", "host": "mvs"}],
        "users": {"user": {"password_hash": password_hash("password")}},
        "hosts": {"mvs": {"type": "tn3270", "address": address}, "one": host, "two": host}})
    neighbour = rig.own(Crowd(gateway.address(0)[1]))
    neighbour.do("open 20")
    for name, (listener, junk) in FLOODS.items():
        over = threading.Event()
        stranger = threading.Thread(target=flood, args=[gateway, listener, junk, over])
        stranger.start()
        _, _, longest = neighbour.do(f"keys {KEYS}")
        over.set()
        stranger.join()
        neighbour.do("screens 20")
        yield Row(f"Longest echo beside {name}", "ms", longest / 1000, "the limit", LIMIT_MS, 1)
