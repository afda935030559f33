"""What a load of the page costs, and the HTTP that it rests on."""

import gzip
import http.server
import re
import threading

import pytest

from support.browser import OPEN, fetch, site
from support.host3270 import EW, GE, RESTORE, Host3270, form
from support.network import Network
from support.system import LOOPBACK, ROOT, wait_until

pytest_plugins = ["support.page"]


@pytest.fixture
def host(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def serve(start_gateway, host):
    return lambda *listeners, **settings: start_gateway(
        {"listeners": listeners or [OPEN], "hosts": {"mvs": host.host(**settings)}})


def test_a_first_load_is_small_and_a_second_takes_one_connection(serve, browser, own):
    network = own(Network(serve().address(0)))
    browser.open(network.site)
    browser.wait_for("WELCOME")
    assert network.received < 170000
    browser.driver.get("about:blank")
    network.cut()
    browser.open(network.site)
    browser.wait_for("WELCOME")
    assert network.received < 5000 and network.http_connections == 1


def test_cyrillic_and_lines_bring_their_own_parts_of_the_font(serve, host, browser):
    def fonts():
        return set(browser.run("return performance.getEntriesByType('resource').map(one => "
                               "/font-?(\\w*).woff2/.exec(one.name)?.[1])")) - {None}

    browser.open(site(serve(codepage="880")))
    browser.wait_for("WELCOME")
    assert fonts() == {"latin"}
    host.accept().send(EW + RESTORE + b"\xec" * 40 + (GE + b"\xa2") * 39 + b"\xe7")
    browser.wait_for("Ж" * 40 + "─" * 39 + "X")
    wait_until(lambda: fonts() == {"latin", "cyrillic", "lines"}, "the parts")
    wait_until(lambda: abs(browser.box(".xterm-rows > div > span:last-child")["right"] -
                           browser.box("#screen")["right"]) < 3, "the last column to be in line")


def test_files_are_compressed_as_the_client_allows_and_share_a_connection(serve):
    connection = serve().connect(0)
    page = fetch(connection, "/").body.decode()
    path = "/" + re.findall(r'"(\w+/xterm\.js)"', page)[0]
    plain = fetch(connection, path, "Accept-Encoding: gzip;q=0, br ; q=0.0, zstd")
    assert "Content-Encoding" not in plain.headers and "immutable" in plain.headers["Cache-Control"]
    packed = fetch(connection, path, "Accept-Encoding: deflate, GZIP;q=0.5")
    assert gzip.decompress(packed.body) == plain.body
    assert packed.headers["Vary"] == "Accept-Encoding"
    assert packed.headers["ETag"] != plain.headers["ETag"]
    smallest = fetch(connection, path, "Accept-Encoding: gzip, br")
    assert smallest.headers["Content-Encoding"] == "br" and len(smallest.body) < len(packed.body)
    assert fetch(connection, "/xterm.js").headers["Cache-Control"] == "no-cache"
    scripts = {each.name for each in (ROOT / "web/page").glob("*.js")}
    assert set(re.findall(r'/(\w+\.js)"', page)) == scripts | {"xterm.js"}


def test_requests_in_a_row_are_answered_in_order_and_a_body_is_no_request(serve):
    gateway = serve()

    def statuses(requests):
        connection = gateway.connect(0)
        connection.sendall(requests)
        answers = b"".join(iter(lambda: connection.recv(1 << 20), b""))
        return [int(each) for each in re.findall(rb"HTTP/1.1 (\d+) ", answers)]

    last = b"GET /nothing HTTP/1.1\r\n\r\n"
    assert statuses(b"GET /xterm.js HTTP/1.1\r\n\r\n" * 30 + last) == [200] * 30 + [404]
    for header in (b"Content-Length: 25", b"Transfer-Encoding: chunked", b"Connection: close"):
        assert statuses(b"GET / HTTP/1.1\r\n" + header + b"\r\n\r\n" + last) == [200]
    for header in (b"Origin : x", b"A: b\r\n c", b"A: b\rOrigin: x", b"no colon"):
        assert statuses(b"GET / HTTP/1.1\r\n" + header + b"\r\n\r\n") == [400]


def test_a_prefix_is_believed_from_a_proxy_alone_and_only_if_it_is_a_path(serve):
    gateway = serve({**OPEN, "forwarded_for": "127.0.0.1"})

    def base(prefix, source=None):
        page = fetch(gateway.connect(0, source), "/", f"X-Forwarded-Prefix: {prefix}").body
        return re.findall(r'<base href="(.*?)"', page.decode())

    assert base("/a/b") == base("/a/b/") == ["/a/b/"]
    assert base("/a", "127.0.0.2") == []
    for prefix in ("//other.example", "/\\other.example", "https://other.example", '/"><b', "/",
                   "/a" * 200):
        assert base(prefix) == [], prefix


class Museum(http.server.ThreadingHTTPServer):
    """Another site, whose page frames the address in its query."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<iframe src="{self.path[2:]}" width=800 height=500>'.encode())

    def __init__(self):
        super().__init__((LOOPBACK, 0), self.Handler)
        self.site = f"http://localhost:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()


def test_only_the_named_sites_may_frame_the_page(serve, host, browser, own):
    museum = own(Museum())
    gateway = serve({**OPEN, "frame_ancestors": [museum.site]}, OPEN,
                    {**OPEN, "frame_ancestors": ["https://museum.example"]})
    for listener in (1, 2):
        browser.open(f"{museum.site}/?{site(gateway, listener)}/")
        wait_until(lambda: any("frame-ancestors" in each for each in browser.complaints()),
                   "the browser to refuse")
    assert host.calls == 0
    browser.open(f"{museum.site}/?{site(gateway)}/?bare=1")
    browser.driver.switch_to.frame(0)
    browser.wait_for("WELCOME")
    assert browser.box("#frame")["height"] == 500
    browser.driver.switch_to.default_content()
