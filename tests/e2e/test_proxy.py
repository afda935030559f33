"""The PROXY protocol, with real HAProxy on the example configuration."""

import re

import pytest

from support import clients
from support.host3270 import Host3270, form
from support.peers import need
from support.system import ROOT, Port, Server, wait_until

HEADER = b"PROXY TCP4 192.0.2.55 192.0.2.1 40000 23\r\n"


@pytest.fixture
def start_behind(start_gateway, own):
    mvs = own(Host3270(greeting=form("WELCOME")))
    return lambda trusted: start_gateway({"hosts": {"mvs": mvs.host()}, "listeners": [
        {"protocol": name, "auth": "none", "proxy_protocol": [trusted]}
        for name in ("ssh", "tls", "telnet")]})


def accepts(port):
    try:
        clients.connect("127.0.0.1", port).close()
    except ConnectionError:
        return False
    return True


@pytest.mark.parametrize("version", ["send-proxy-v2", "send-proxy"])
def test_haproxy_spreads_clients_over_two_gateways_and_passes_their_address(start_behind, own,
                                                                            tmp_path, version):
    gateways = [start_behind("127.0.0.1"), start_behind("127.0.0.1")]
    protocols = {"2222": "ssh", "9992": "tls", "2223": "telnet"}
    fronts = {name: own(Port()).address for name in protocols.values()}
    need("haproxy")
    text = (ROOT / "config/haproxy.cfg").read_text().replace("send-proxy-v2", version)
    text = re.sub(r"bind :(\d+)", lambda found: f"bind {fronts[protocols[found[1]]]}", text)
    text = re.sub(r"192\.0\.2\.1(\d):(\d+)", lambda found: "%s:%d" % gateways[
        int(found[1]) - 1].address(protocols[found[2]]), text)
    (tmp_path / "haproxy.cfg").write_text(text.replace("maxconn 8000", "maxconn 100"))
    own(Server(["/usr/sbin/haproxy", "-db", "-f", tmp_path / "haproxy.cfg"], tmp_path / "log"))
    ports = {name: int(address.split(":")[1]) for name, address in fronts.items()}
    wait_until(lambda: accepts(ports["telnet"]), "HAProxy")

    sources = [f"127.0.{number}.9" for number in range(1, 13)]
    for source in sources:
        connection = clients.start_tls(clients.connect("127.0.0.1", ports["tls"], source))
        own(clients.SocketTerminal(connection)).wait_for("WELCOME")
    own(clients.open_ssh("127.0.0.1", ports["ssh"], "mvs",
                         options=["-b", sources[0]])).wait_for("WELCOME")

    def seen():
        found = [re.findall(r"session_opened address=(\S+)", each.log) for each in gateways]
        return found if sum(map(len, found)) == len(sources) + 1 else None

    first, second = map(set, wait_until(seen, "every session in the logs"))
    assert first and second and not first & second and first | second == set(sources)


def test_a_header_from_anyone_else_is_not_believed(start_behind):
    gateway = start_behind("127.0.0.2")
    terminal = gateway.socket(source="127.0.0.3")
    terminal.send(HEADER)
    gateway.wait_for_event("session_opened", "address=127.0.0.3 ")
    assert "192.0.2.55" not in gateway.log


def test_a_header_may_come_a_byte_at_a_time(start_behind):
    gateway = start_behind("127.0.0.0/30")
    terminal = gateway.socket(source="127.0.0.2")
    for byte in HEADER:
        terminal.send(bytes([byte]))
    terminal.wait_for("WELCOME")
    gateway.wait_for_event("session_opened", "address=192.0.2.55 ")


def test_a_trusted_proxy_must_send_its_header(start_behind):
    gateway = start_behind("127.0.0.1")
    terminal = gateway.socket()
    terminal.send("hello\r\n")
    terminal.wait_closed()
    gateway.wait_for_event("proxy_header_missing")
