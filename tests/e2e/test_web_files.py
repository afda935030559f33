"""Transfers, decks and listings in the page."""

import random
import threading
from urllib.parse import urlencode

import pytest
import websocket

from support.batch import Lister, pdf_text
from support.browser import OPEN, WebTerminal, site
from support.gateway import password_hash
from support.indfile import IndFileHost
from support.operator import reload
from support.peers import need
from support.system import wait_until

pytest_plugins = ["support.page"]


@pytest.fixture
def host(own):
    return own(IndFileHost("dft"))


@pytest.fixture
def serve(start_gateway, host, tmp_path):
    users = dict.fromkeys(["anna", "boris"], {"password_hash": password_hash("pw")})
    return lambda **settings: start_gateway({
        "listeners": [{"protocol": "http"}, {**OPEN, "host": "mvs"}],
        "hosts": {"mvs": host.host(**settings)}, "users": users, "state_dir": tmp_path / "state"})


@pytest.fixture
def download(browser, tmp_path):
    """download(pattern) waits for the file, and gives its content."""
    folder = tmp_path / "downloads"
    folder.mkdir()
    browser.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                   {"behavior": "allow", "downloadPath": str(folder)})

    def wait(pattern):
        wait_until(lambda: any(each.stat().st_size for each in folder.glob(pattern)), pattern)
        return next(folder.glob(pattern)).read_bytes()

    return wait


def log_in(browser, gateway):
    browser.open(site(gateway))
    browser.wait_for("login:")
    browser.send("anna\rpw\r")
    browser.wait_for("READY")


def test_a_file_goes_to_the_host_and_back_with_progress(serve, host, browser, download, tmp_path):
    content = random.Random(17).randbytes(300000)
    (tmp_path / "sent").write_bytes(content)
    log_in(browser, serve())
    browser.find("#show-files").click()
    assert not browser.find("#reader").is_displayed()
    browser.find("#host-name").send_keys("'ANNA.LOAD$(A)'")
    browser.find("#binary").click()
    browser.find("#put").send_keys(str(tmp_path / "sent"))
    browser.wait_for_words("#outcome", "done")
    assert b"".join(host.files["'ANNA.LOAD$(A)'"]) == content

    go_on = threading.Event()
    host.before_frame = lambda line: go_on.wait(0.1)
    browser.find("#get").click()
    browser.wait_for_words("#outcome", "bytes")
    assert browser.find("#progress").is_displayed()
    go_on.set()
    assert download("ANNA.LOAD$_A") == content

    go_on.clear()
    browser.find("#get").click()
    browser.wait_for_words("#outcome", "bytes")
    browser.find("#cancel").click()
    browser.wait_for_words("#outcome", "failed")
    wait_until(lambda: len(host.outcomes) == 3, "the host to give up")
    assert len(list((tmp_path / "downloads").iterdir())) == 1
    browser.find("#close-files").click()
    browser.send("hello\r")
    browser.wait_for("DID hello")


def test_a_dropped_deck_runs_on_hercules_and_its_listing_is_read_and_saved(
        serve, start_server, browser, download, tmp_path):
    need("pdftotext")
    hercules = start_server(Lister)
    log_in(browser, serve(
        reader={"address": hercules.reader.address, "users": ["anna"]},
        printers={"prt": {"address": hercules.printer.address, "quiet_seconds": 0.4}}))
    (tmp_path / "deck.jcl").write_text("//FIRST JOB\n<B>A CARD</B>\n")
    for kind in ("dragEnter", "dragOver", "drop"):
        browser.driver.execute_cdp_cmd("Input.dispatchDragEvent", {
            "type": kind, "x": 500, "y": 300,
            "data": {"items": [], "files": [str(tmp_path / "deck.jcl")], "dragOperationsMask": 1}})
    browser.wait_for_words("#paper", "<B>A CARD</B>")
    browser.wait_for_words("#listings", "on mvs")
    browser.find("[aria-label^='Save text']").click()
    assert b"A CARD" in download("*.txt")
    browser.find("[aria-label^='Save PDF']").click()
    assert "A CARD" in pdf_text(download("*.pdf"))


def test_a_command_needs_the_token_of_a_user_who_has_the_right(serve, host, closed_port):
    gateway = serve(reader={"address": closed_port.address, "users": ["anna"]})

    def tab(listener, keys=""):
        terminal = WebTerminal(gateway.connect(listener), subprotocols=["terminal"])
        terminal.send(keys)
        terminal.wait_for("READY")
        return terminal

    def command(token, line, listener=0, **options):
        return WebTerminal(gateway.connect(listener), urlencode({"line": line}), "command",
                           subprotocols=["terminal", token], **options)

    boris = tab(0, "boris\rpw\r")
    token = boris.note("token")
    assert boris.note("offers").split() == ["get"]
    assert command(token, "submit").note("exit") == "1"
    assert command(token, "nonsense").note("exit") == "2"
    assert "log in" in command(tab(1).note("token"), "get X", 1).note("say")
    assert "logged in" in command("0" * 32, "get X").note("farewell")
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        command(token, "get X", origin="http://other.example")
    assert host.commands == []

    second = tab(0, "boris\rpw\r")
    second.send("second\r")
    second.wait_for("DID second")
    assert command(token, "type first").note("exit") == "0"
    boris.wait_for("DID first")
    reload(gateway, users={"anna": {}})
    assert "logged in" in command(token, "get X").note("farewell")
