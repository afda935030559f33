"""Headless Chromium on the gateway's page, and cheaper clients for HTTP and the WebSocket."""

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
from selenium.webdriver.remote.webelement import WebElement

from support.display import Screen, Stream
from support.gateway import Gateway
from support.system import TIMEOUT, join_address, wait_until

# The last one keeps Chromium from looking up any name, its maker's included.
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--disable-dev-shm-usage", "--ignore-certificate-errors", "--disable-lcd-text",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"]

# The request for the WebSocket, and a first message.
UPGRADE = (b"GET /terminal HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
           b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
           b"\x82\x83\0\0\0\0abc")

DESKTOP, TABLET, TABLET_UPRIGHT = (1440, 900), (1024, 768), (768, 1024)


def site(gateway: Gateway, listener: str | int = 0, scheme: str = "http") -> str:
    return f"{scheme}://{join_address(*gateway.address(listener))}"


class Browser:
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

    def run(self, script: str, *arguments: object) -> Any:
        return self.driver.execute_script(script, *arguments)

    def find(self, selector: str) -> WebElement:
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    @property
    def lines(self) -> list[str]:
        return self.run("return Array.from(document.querySelectorAll('.xterm-rows > div'), "
                        "row => row.textContent.replaceAll('\\xa0', ' '))")

    def wait_for(self, text: str) -> None:
        try:
            wait_until(lambda: text in "\n".join(self.lines), repr(text))
        except AssertionError as error:
            raise AssertionError("\n".join([str(error), *self.lines, *self.complaints()])) from None

    def send(self, keys: str) -> None:
        """Types on the keyboard, into whatever has the focus."""
        ActionChains(self.driver, 0).send_keys(keys.replace("\r", webdriver.Keys.ENTER)).perform()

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

    def complaints(self) -> list[str]:
        """What the console has got since the last call: errors, and violations of the policy."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def close(self) -> None:
        self.driver.quit()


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
                 **options: Any) -> None:
        options.setdefault("suppress_origin", "origin" not in options)
        self.socket = websocket.create_connection(
            f"ws://localhost/terminal?{query}", TIMEOUT, socket=connection, **options)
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
