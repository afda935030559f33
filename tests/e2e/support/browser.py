"""Headless browsers on the gateway's page, and cheaper clients for HTTP and the WebSocket."""

import http.client
import os
import shutil
import socket
import ssl
from collections.abc import Iterable
from typing import Any, NamedTuple

import websocket
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.firefox.service import Service as FirefoxService
from selenium.webdriver.remote.webelement import WebElement

from support.display import Screen, Stream
from support.gateway import Gateway
from support.system import LOOPBACK, TIMEOUT, join_address, wait_until

# The last one keeps Chromium from looking up any name, its maker's included.
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--disable-dev-shm-usage", "--ignore-certificate-errors", "--disable-lcd-text",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"]

# The request for the WebSocket, and a first message.
UPGRADE = (b"GET /terminal HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
           b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
           b"\x82\x83\0\0\0\0abc")

OPEN = {"protocol": "http", "auth": "none"}

DESKTOP, TABLET, TABLET_UPRIGHT = (1440, 900), (1024, 768), (768, 1024)
PHONE, PHONE_UPRIGHT = (844, 340), (390, 740)


def site(gateway: Gateway, listener: str | int = 0, scheme: str = "http") -> str:
    return f"{scheme}://{join_address(*gateway.address(listener))}"


class Browser:
    driver: webdriver.Remote

    def run(self, script: str, *arguments: object) -> Any:
        return self.driver.execute_script(script, *arguments)

    def find(self, selector: str) -> WebElement:
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    @property
    def lines(self) -> list[str]:
        return self.run("return Array.from(document.querySelectorAll('.xterm-rows > div'), "
                        "row => row.textContent.replaceAll('\\xa0', ' '))")

    @property
    def cursor(self) -> tuple[int, int] | None:
        """Its row and column."""
        found = self.run("""const cursor = document.querySelector('.xterm-cursor');
            if (!cursor) return null;
            const row = cursor.parentNode, before = new Range();
            before.setStart(row, 0);
            before.setEndBefore(cursor);
            return [Array.from(row.parentNode.children).indexOf(row), before.toString().length]""")
        return found and (found[0], found[1])

    def wait_for(self, text: str) -> None:
        try:
            wait_until(lambda: text in "\n".join(self.lines), repr(text))
        except AssertionError as error:
            raise AssertionError("\n".join([str(error), *self.lines, *self.complaints()])) from None

    def send(self, keys: str) -> None:
        """Types on the keyboard, into whatever has the focus. Shift holds for the next key."""
        actions = ActionChains(self.driver, 0)
        first, *shifted = keys.replace("\r", Keys.ENTER).split(Keys.SHIFT)
        actions.send_keys(first)
        for run in shifted:
            actions.key_down(Keys.SHIFT).send_keys(run[0]).key_up(Keys.SHIFT).send_keys(run[1:])
        actions.perform()

    def press(self, labels: Iterable[str]) -> None:
        """Clicks the keypad's buttons."""
        for label in labels:
            self.driver.find_element(By.XPATH, f"//*[@id='keypad']//button[.='{label}']").click()

    def click_cell(self, row: int, column: int, columns: int = 80) -> None:
        box = self.box("#screen")
        actions = ActionChains(self.driver, 0)
        actions.w3c_actions.pointer_action.move_to_location(
            box["left"] + box["width"] * (column + 0.5) / columns,
            box["top"] + box["height"] * (row + 0.5) / len(self.lines)).click()
        actions.perform()

    def box(self, selector: str) -> dict[str, float]:
        return self.run("return arguments[0].getBoundingClientRect().toJSON()", self.find(selector))

    def wait_for_words(self, selector: str, words: str) -> None:
        try:
            wait_until(lambda: words in self.find(selector).text, repr(words))
        except AssertionError as error:
            raise AssertionError(f"{error}, but found {self.find(selector).text!r}") from None

    def complaints(self) -> list[str]:
        return []

    def close(self) -> None:
        self.driver.quit()


class Chromium(Browser):
    def __init__(self) -> None:
        options = webdriver.ChromeOptions()
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        program = shutil.which("chromedriver")
        assert program, "chromedriver is not on the path"
        self.driver = webdriver.Chrome(service=Service(program), options=options)

    def open(self, url: str, size: tuple[int, int] = DESKTOP, touch: bool = False) -> None:
        self.resize(size)
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": touch})
        self.driver.get(url)

    def resize(self, size: tuple[int, int]) -> None:
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})

    def complaints(self) -> list[str]:
        """What the console has got since the last call: errors, and violations of the policy."""
        return [entry["message"] for entry in self.driver.get_log("browser")]


class Firefox(Browser):
    """It reaches loopback directly, and all else by a proxy on a port that refuses it."""

    def __init__(self, closed_port: int) -> None:
        options = webdriver.FirefoxOptions()
        options.add_argument("-headless")
        options.binary_location = shutil.which("firefox-esr")
        options.set_preference("network.proxy.type", 1)
        options.set_preference("network.proxy.failover_direct", False)
        options.set_preference("network.dns.disabled", True)
        for scheme in ("http", "ssl"):
            options.set_preference(f"network.proxy.{scheme}", LOOPBACK)
            options.set_preference(f"network.proxy.{scheme}_port", closed_port)
        service = FirefoxService(shutil.which("geckodriver"), log_path=os.devnull)
        self.driver = webdriver.Firefox(service=service, options=options)


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


def read_answer(connection: socket.socket, method: str = "GET") -> Answer:
    with http.client.HTTPResponse(connection, method=method) as response:
        response.begin()
        return Answer(response.status, response.headers, response.read())


def fetch(connection: socket.socket, path: str, *headers: str, method: str = "GET") -> Answer:
    lines = [f"{method} {path} HTTP/1.1", "Host: localhost", *headers, "", ""]
    connection.sendall("\r\n".join(lines).encode())
    return read_answer(connection, method)


class WebTerminal:
    """The page's WebSocket without the page. `options` are those of websocket-client."""

    def __init__(self, connection: socket.socket | ssl.SSLSocket, query: str = "",
                 path: str = "terminal", **options: Any) -> None:
        options.setdefault("suppress_origin", "origin" not in options)
        self.socket = websocket.create_connection(
            f"ws://localhost/{path}?{query}", TIMEOUT, socket=connection, **options)
        self.screen = Screen(80, 25)
        self.notes: list[str] = []
        self.close_code: int | None = None
        self._stream = Stream(self.screen)

    @property
    def text(self) -> str:
        return "\n".join(self.screen.text_of(row) for row in range(self.screen.lines))

    def send(self, text: str) -> None:
        self.socket.send_binary(text.encode())

    def wait_for(self, text: str, or_closed: bool = False) -> None:
        while text not in self.text and self.close_code is None:
            self._receive()
        assert text in self.text or or_closed, f"closed before {text!r}:\n{self.text}"

    def note(self, word: str) -> str:
        """Takes the next text message that starts with `word`, and gives the rest of it."""
        while not (found := [each for each in self.notes if each.startswith(word + " ")]):
            assert self.close_code is None, f"closed before {word!r}: {self.notes}"
            self._receive()
        self.notes.remove(found[0])
        return found[0].partition(" ")[2]

    def wait_closed(self) -> int:
        while self.close_code is None:
            self._receive()
        return self.close_code

    def _receive(self) -> None:
        frame = self.socket.recv_frame()
        if frame.opcode == websocket.ABNF.OPCODE_CLOSE:
            self.close_code = int.from_bytes(frame.data[:2], "big")
            self.socket.shutdown()
        elif frame.opcode == websocket.ABNF.OPCODE_TEXT:
            self.notes.append(frame.data.decode())
        else:
            self._stream.feed(frame.data)
