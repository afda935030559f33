"""The http and https listeners, as seen by clients that are not a browser."""

import contextlib
import re
import socket
import ssl
import subprocess
from urllib.parse import urlsplit

import pytest
import websocket

from support.browser import WebTerminal, fetch, read_answer
from support.clients import connect, start_tls
from support.config import check, sample_with
from support.demo import Demo
from support.gateway import password_hash
from support.hercules import LOGO
from support.host3270 import EW, RB, RESTORE, Host3270, ebcdic, form, parse_reply
from support.operator import reload, status
from support.system import ROOT, wait_until

OPEN = {"protocol": "http", "auth": "none"}
MESSAGE_MAX, REQUESTS_MAX = 16384, 512


@pytest.fixture
def host(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def serve(start_gateway, host):
    return lambda *listeners, **rest: start_gateway(
        {"listeners": listeners or [OPEN], "hosts": {"mvs": host.host()}, **rest})


def visit(connection, query="", **options):
    terminal = WebTerminal(connection, query, **options)
    terminal.wait_for("WELCOME")
    return terminal


def handshake_status(connection, **options):
    try:
        return WebTerminal(connection, **options).socket.status
    except websocket.WebSocketBadStatusException as refusal:
        return refusal.status_code


def read_to_the_end(connection):
    with contextlib.suppress(ConnectionError):
        return b"".join(iter(lambda: connection.recv(65536), b""))
    return b""


def test_files_and_health_are_served_without_a_line_in_the_log(serve):
    gateway = serve()
    log = gateway.log

    def get(path, *headers, **options):
        return fetch(gateway.connect(0), path, *headers, **options)

    page = get("/?host=mvs")
    assert re.sub(rb"[0-9a-f]{12}/", b"", page.body) == (ROOT / "web/page/index.html").read_bytes()
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and set(re.findall(r"\S*[:*]\S*|unsafe", policy)) == set()
    assert b"xterm.js authors" in get("/xterm-licence.txt").body
    assert len(get("/xterm.js").body) > 300000
    assert get("/", f"If-None-Match: {page.headers['ETag']}").status == 304
    assert get("/healthz").body == get("/healthz", "Connection: Upgrade", "Upgrade: h2c").body
    assert get("/healthz", method="HEAD").headers["Content-Length"] == "3"
    assert get("/", "Content-Length: 0", method="POST").status == 405
    for path in ("/metrics", "/terminal", "/../../etc/passwd", "/xterm.d.ts"):
        assert get(path).status == 404, path
    assert gateway.log == log


def test_a_request_may_come_a_byte_at_a_time(serve):
    connection = serve().connect(0)
    for byte in b"GET /healthz HTTP/1.0\r\n\r\n":
        connection.send(bytes([byte]))
    assert read_answer(connection).body == b"ok\n"


def test_an_oversized_or_senseless_request_is_refused(serve):
    gateway = serve()
    assert fetch(gateway.connect(0), "/healthz", "Cookie: " + "a" * 12000).status == 200
    assert fetch(gateway.connect(0), "/healthz", "Cookie: " + "a" * 17000).status == 431
    assert fetch(gateway.connect(0), "/" + "a" * 17000).status == 431
    for nonsense in (b"SSH-2.0-OpenSSH\r\n\r\n", bytes(range(256)), b"GET /%zz HTTP/1.1\r\n\r\n",
                     b"GET /terminal HTTP/1.1\r\nUpgrade: websocket\r\n\r\n"):
        connection = gateway.connect(0)
        connection.sendall(nonsense)
        assert not re.match(rb"HTTP/1.. [123]", read_to_the_end(connection)), nonsense
    assert not gateway.events("connected")


@pytest.mark.parametrize("pieces", [1, 3])
def test_an_oversized_message_closes_the_websocket(serve, host, pieces):
    gateway = serve()
    terminal = visit(gateway.connect(0))
    line = host.accept()
    terminal.send("\x1b[H" * (MESSAGE_MAX // 3) + "\r")
    assert parse_reply(line.receive()).texts == []
    for piece in range(pieces):
        terminal.socket.send_frame(websocket.ABNF.create_frame(
            b"x" * (MESSAGE_MAX // pieces + 1), 0 if piece else 2, piece == pieces - 1))
    assert terminal.wait_closed() == 1009
    line.wait_closed()
    gateway.wait_for_event("connection_failed", "too large")


def test_only_a_page_of_the_same_origin_or_a_listed_one_opens_a_terminal(serve):
    gateway = serve(OPEN, {**OPEN, "origins": "https://museum.example"},
                    {**OPEN, "forwarded_for": "127.0.0.1"})
    for listener, origin, host, expected in [
        (0, "http://localhost:8080", "localhost:8080", 101),
        (0, "http://[::1]", "[::1]", 101),
        (0, "http://other.example", "localhost:8080", 403),
        (0, "http://localhost:8081", "localhost:8080", 403),
        (0, "null", "localhost", 403),
        (0, "http://rebound.example", "rebound.example", 403),
        (1, "https://museum.example", "127.0.0.1", 101),
        (1, "https://museum.example.org", "museum.example.org", 403),
        (2, "https://museum.example", "museum.example", 101),
        (2, "https://other.example", "museum.example", 403),
    ]:
        found = handshake_status(gateway.connect(listener), origin=origin, host=host)
        assert found == expected, (listener, origin, host)
    gateway.wait_for_event("refused", "other.example")


def test_a_forwarded_address_is_believed_only_from_a_trusted_proxy(serve):
    gateway = serve({**OPEN, "forwarded_for": ["127.0.0.2", "10.0.0.0/8"]},
                    {**OPEN, "proxy_protocol": "127.0.0.1"})
    for source, chains, expected in [
        ("127.0.0.3", ["192.0.2.1"], "127.0.0.3"),
        ("127.0.0.2", ["192.0.2.66, 192.0.2.2, 10.1.1.1"], "192.0.2.2"),
        ("127.0.0.2", ["192.0.2.66", "2001:db8::3"], "2001:db8::3"),
        ("127.0.0.2", ["192.0.2.66, unknown"], "127.0.0.2"),
    ]:
        visit(gateway.connect(0, source), header=[f"X-Forwarded-For: {one}" for one in chains])
        assert status(gateway)["sessions"][-1]["address"] == expected
    connection = gateway.connect(1)
    connection.sendall(b"PROXY TCP4 192.0.2.4 192.0.2.100 1000 80\r\n")
    visit(connection)
    gateway.wait_for_event("connected", "address=192.0.2.4 ")


def test_a_flood_of_requests_pushes_out_only_itself(serve):
    gateway = serve()
    early = gateway.connect(0)
    flood = [gateway.connect(0, "127.0.0.2") for _ in range(REQUESTS_MAX)]
    assert read_to_the_end(flood[0]) == b""
    visit(early)
    visit(gateway.connect(0, "127.0.0.2"))


def test_a_link_names_the_host_through_a_login_and_a_dropped_session_resumes(start_gateway, host):
    gateway = start_gateway({"listeners": [{"protocol": "http"}],
                             "hosts": {"other": host.host(), "mvs": host.host()},
                             "users": {"anna": {"password_hash": password_hash("secret")}}})
    first = WebTerminal(gateway.connect(0), "host=mvs")
    first.send("anna\rsecret\rhalf done")
    first.wait_for("half done")
    first.socket.shutdown()
    wait_until(lambda: status(gateway)["sessions"][0]["state"] == "detached", "the detach")
    second = WebTerminal(gateway.connect(0), "host=mvs")
    second.send("anna\rsecret\r")
    second.wait_for("half done")
    assert [session["host"] for session in status(gateway)["sessions"]] == ["mvs"]


def test_a_request_that_outlasts_a_reload_meets_the_new_rules(serve):
    gateway = serve()
    early = gateway.connect(0)
    assert fetch(gateway.connect(0), "/healthz").status == 200
    reload(gateway, listeners=[{**gateway.config["listeners"][0], "auth": "required"}],
           users={"anna": {}})
    WebTerminal(early).wait_for("login:")


def test_https_changes_its_certificate_on_reload_and_keeps_its_sessions(serve, host, authority,
                                                                        other_authority):
    gateway = serve({**OPEN, "protocol": "https", **authority.localhost._asdict()})
    terminal = visit(start_tls(gateway.connect(0), authority.certificate))
    reload(gateway,
           listeners=[{**gateway.config["listeners"][0], **other_authority.localhost._asdict()}])
    terminal.send("still here\r")
    assert parse_reply(host.accept().receive()).texts == ["still here"]
    renewed = start_tls(gateway.connect(0), other_authority.certificate)
    assert len(fetch(renewed, "/xterm.js").body) > 300000
    assert handshake_status(start_tls(gateway.connect(0)), origin="http://localhost") == 403


def test_a_client_certificate_is_a_login(serve, authority, other_authority):
    gateway = serve({"protocol": "https", "client_ca": authority.certificate}, users={"anna": {}})
    visit(start_tls(gateway.connect(0), identity=authority.client("anna")))
    gateway.wait_for_event("login", "anna")
    stranger = WebTerminal(start_tls(gateway.connect(0), identity=authority.client("boris")))
    stranger.wait_closed()
    assert "does not belong to a user" in stranger.notes[-1]
    with pytest.raises((ssl.SSLError, ConnectionError)):
        fetch(start_tls(gateway.connect(0), identity=other_authority.client("anna")), "/")
    gateway.wait_for_event("refused")


def test_a_stalled_browser_gets_the_latest_screen_and_no_backlog(serve, host):
    gateway = serve({**OPEN, "metrics": True})
    terminal = visit(gateway.connect(0))
    line = host.accept()

    def painted_after(screens):
        for number in range(screens):
            line.ask(EW + RESTORE + ebcdic("AB"[number % 2] * 1900), RB)
        return read_metrics(gateway)['session_bytes_total{host="mvs",type="tn3270",'
                                     'direction="to_users"}']

    wait_until(lambda: painted_after(50) == painted_after(50), "the painting to stop")
    assert painted_after(0) < 1000 * 1900 / 2  # as for a stalled ssh client
    line.ask(form("THE LAST ONE"), RB)
    terminal.wait_for("THE LAST ONE")


def test_keys_that_the_host_cannot_take_yet_wait_and_none_is_lost(serve, host):
    terminal = visit(serve().connect(0))
    line = host.accept()
    terminal.send("\r")
    line.receive()
    terminal.socket.settimeout(None)
    terminal.socket.sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
    for _ in range(4):
        terminal.send("\t" * MESSAGE_MAX)
    terminal.send("at last\r")
    line.send(form("GO ON"))
    assert parse_reply(line.receive()).texts == ["at last"]


def test_a_stop_tells_visitors_and_leaves_nothing_behind(serve):
    gateway = serve()
    told, deaf = visit(gateway.connect(0)), visit(gateway.connect(0))
    gateway.connect(0).sendall(b"GET / HT")
    gateway.connect(0)
    gateway.process.terminate()
    assert told.wait_closed() == 1000
    assert told.notes[-1] == "farewell The gateway is shutting down."
    deaf.socket.shutdown()
    gateway.stop()


def read_metrics(gateway):
    text = fetch(gateway.connect(0), "/metrics").body.decode()
    return {name: int(value) for name, value in re.findall(r"^termgate_(\S+) (\d+)$", text, re.M)}


def test_metrics_count_pass_promtool_and_name_no_user_or_address(start_gateway, host, closed_port):
    gateway = start_gateway({
        "listeners": [{"protocol": "http", "metrics": True}, {"protocol": "http"}],
        "hosts": {"mvs": host.host(terminals=[{"device": "0700-0702"}]),
                  "cyber": {"type": "mode4a", "address": closed_port.address, "ring_bytes": 4096}},
        "users": {"anna": {"password_hash": password_hash("secret")}}})
    terminal = WebTerminal(gateway.connect(1), "host=mvs")
    terminal.send("anna\rwrong\ranna\rsecret\rtyped")
    terminal.wait_for("typed")
    gateway.wait_for_event("host_down")

    text = fetch(gateway.connect(0), "/metrics").body
    verdict = subprocess.run(["promtool", "check", "metrics"], input=text, capture_output=True)
    assert verdict.returncode == 0, verdict
    assert b"anna" not in text and b"127.0.0.1" not in text
    mvs, cyber = 'host="mvs",type="tn3270"', 'host="cyber",type="mode4a"'
    expected = {
        'connections{protocol="http"}': 1,
        'logins_total{result="succeeded"}': 1, 'logins_total{result="failed"}': 1,
        f"host_up{{{mvs}}}": 1, f"host_up{{{cyber}}}": 0,
        f'sessions{{{mvs},state="attached"}}': 1, f'sessions{{{mvs},state="detached"}}': 0,
        f'terminals{{{mvs},state="free"}}': 2, f'terminals{{{mvs},state="busy"}}': 1,
        f"ring_size_bytes{{{cyber}}}": 4096, f"line_retries_total{{{cyber}}}": 0}
    metrics = read_metrics(gateway)
    assert {name: metrics[name] for name in expected} == expected
    manual = (ROOT / "docs/web.md").read_text()
    assert all(f"`termgate_{name.split('{')[0]}`" in manual for name in metrics)
    assert fetch(gateway.connect(1), "/metrics").status == 404


def test_the_keys_of_web_listeners_are_checked(tmp_path):
    result = check(tmp_path, sample_with({
        "listeners/0/metrics": True, "listeners/1/protocol": "https",
        "listeners/1/origins": ["https://museum.example/", "museum.example"]}))
    assert "metrics: only an http or https listener" in result.stderr
    assert result.stderr.count("expected an origin without a path") == 2


def test_the_demo_prints_a_link_that_leads_to_its_mainframe(own, tmp_path):
    demo = own(Demo(tmp_path))
    link = urlsplit(demo.advice("http"))
    assert fetch(own(connect(link.hostname, link.port)), link.path).status == 200
    WebTerminal(own(connect(link.hostname, link.port)), link.query).wait_for(LOGO)
    assert demo.interrupt() == 0
