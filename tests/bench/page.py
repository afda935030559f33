"""The page in Chromium, and its WebSocket: termgate against ttyd running c3270."""

import json
import shutil
import statistics
from collections.abc import Iterator

import websocket

from listing import MARKS
from rig import Rig, Row, alternately, cpu_us, memory_kb
from support.browser import OPEN, Chromium
from support.host3270 import Host3270, form
from support.network import Network
from support.system import LOOPBACK, TIMEOUT, Server

ROUND_TRIP_MS, TYPED = 200, "thequickbrownfoxjumpsover"
FEW, MANY, ROUNDS, SCREENS_A_ROUND = 5, 35, 10, 100
PEER = "ttyd + c3270"

# From the next key's going down to the frame that has the text.
TIME_THE_KEY = """const [text] = arguments, rows = document.querySelector('.xterm-rows');
    window.drawn = new Promise(done => addEventListener('keydown', ({timeStamp}) => {
        new MutationObserver((_, observer) => {
            if (!rows.textContent.includes(text)) return;
            observer.disconnect();
            done(performance.now() - timeStamp);
        }).observe(rows, {childList: true, subtree: true});
    }, {once: true, capture: true}))"""


def start_termgate(rig: Rig, host: str) -> tuple[Server, int]:
    gateway = rig.gateway({"listeners": [OPEN],
                           "hosts": {"mvs": {"type": "tn3270", "address": host}}})
    return gateway, gateway.address(0)[1]


def start_ttyd(rig: Rig, host: str) -> tuple[Server, int]:
    port = rig.port()
    return rig.serve(port, "ttyd", "-i", LOOPBACK, "-p", str(port), "-W", "-P", "3600",
                     "-t", "rendererType=dom", "-t", "disableLeaveAlert=true",
                     "env", f"HOME={rig.folder}", "c3270", "-secure",
                     "-model", "3279-2", host), port


class Visit:
    """Two loads with an empty cache at first, and then some typing from far away."""

    def __init__(self, rig: Rig, browser: Chromium, port: int) -> None:
        self._browser, self._network = browser, rig.own(Network((LOOPBACK, port)))
        self.first_kb, self.second_kb = self._load(), self._load()
        self.connections = self._network.http_connections
        self._network.round_trip = ROUND_TRIP_MS / 1000
        self.key_ms = statistics.median(self._type(TYPED[:end + 1]) for end in range(len(TYPED)))
        browser.driver.get("about:blank")

    def _load(self) -> float:
        self._browser.driver.get("about:blank")
        self._network.cut()
        self._browser.open(self._network.site)
        self._browser.wait_for("WELCOME")
        return self._network.received / 1000

    def _type(self, text: str) -> float:
        self._browser.run(TIME_THE_KEY, " " + text)
        self._browser.send(text[-1])
        return self._browser.run("return window.drawn")


class User:
    """Asks for what the server's own page asks for, and draws nothing."""

    def __init__(self, rig: Rig, port: int, of_ttyd: bool) -> None:
        path, protocol = ("ws", "tty") if of_ttyd else ("terminal?size=80x25", "terminal")
        self._socket = rig.own(websocket.create_connection(
            f"ws://{LOOPBACK}:{port}/{path}", TIMEOUT, subprotocols=[protocol],
            skip_utf8_validation=True))
        rig.callback(self._socket.shutdown)
        self._prefix = b"0" if of_ttyd else b""  # of the terminal's bytes, both ways
        self._screens = 0
        if of_ttyd:
            self._socket.send(json.dumps({"columns": 80, "rows": 25}))
        self._wait_for_screen()
        self.press_enter()

    def press_enter(self) -> None:
        self._socket.send_binary(self._prefix + b"\r")
        self._wait_for_screen()

    def _wait_for_screen(self) -> None:
        while MARKS[self._screens % 2] not in self._read():
            pass
        self._screens += 1

    def _read(self) -> bytes:
        kind, data = self._socket.recv_data()
        is_output = kind == websocket.ABNF.OPCODE_BINARY and data.startswith(self._prefix)
        return data if is_output else b""


class Contender:
    def __init__(self, rig: Rig, server: Server, port: int, of_ttyd: bool) -> None:
        self._server = server
        self._users = [User(rig, port, of_ttyd) for _ in range(FEW)]
        before = memory_kb(server)
        for _ in range(MANY - FEW):
            User(rig, port, of_ttyd)
        self.memory = (memory_kb(server) - before) / (MANY - FEW)
        self.cpu: list[float] = []

    def play_round(self) -> None:
        before = cpu_us(self._server)
        for number in range(SCREENS_A_ROUND):
            self._users[number % FEW].press_enter()
        self.cpu.append((cpu_us(self._server) - before) / SCREENS_A_ROUND)


def measure(rig: Rig) -> Iterator[Row]:
    host = rig.own(Host3270(greeting=form("WELCOME", width=40))).address
    browser = rig.own(Chromium())
    ours = Visit(rig, browser, start_termgate(rig, host)[1])
    yield Row("Page: a key is drawn", "ms", ours.key_ms, "round trip", ROUND_TRIP_MS, .15)
    yield Row("First load, to the first screen", "KB", ours.first_kb, "170 KB", 170, 1)
    yield Row("Second load", "KB", ours.second_kb, "5 KB", 5, 1)
    yield Row("Its HTTP connections", "", ours.connections, "one", 1, 1)
    if not shutil.which("ttyd"):
        print("ttyd is not installed: its rows are left out.")
        return

    theirs = Visit(rig, browser, start_ttyd(rig, host)[1])
    yield Row("A key is drawn", "ms", ours.key_ms, PEER, theirs.key_ms, None)
    yield Row("First load", "KB", ours.first_kb, PEER, theirs.first_kb, None)
    yield Row("Second load", "KB", ours.second_kb, PEER, theirs.second_kb, None)

    host = rig.listing_host()
    pair = [Contender(rig, *start_termgate(rig, host), False),
            Contender(rig, *start_ttyd(rig, host), True)]
    for contender in alternately(ROUNDS, pair):
        contender.play_round()
    cpu = [statistics.median(each.cpu) for each in pair]
    yield Row("CPU a screen", "µs", cpu[0], PEER, cpu[1], None)
    yield Row("Memory a session", "KB", pair[0].memory, PEER, pair[1].memory, None)
