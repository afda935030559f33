"""Floods, shortages and dropped handshakes: real users get in, and nothing stays taken."""

import contextlib
import ctypes
import itertools
import mmap
import resource
import signal
import ssl
import subprocess
from pathlib import Path

import paramiko
import pytest
from websocket import WebSocketException

from support import gateway as gateway_module
from support.browser import UPGRADE, WebTerminal
from support.clients import DO, IAC, NAWS, TTYPE, WILL, subnegotiation
from support.dribble import Dribbler
from support.gateway import password_hash
from support.host3270 import EW, RB, RESTORE, Host3270, ebcdic, form, parse_reply
from support.operator import status
from support.system import wait_until
from support.terminal import PtyTerminal

PENDING_MAX, PENDING_PER_ADDRESS_MAX = 512, 32
PROXY = "127.0.0.9"
PROGRAMS = gateway_module.TERMGATE.parent / "tests/e2e"


@pytest.fixture
def host(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def config(host):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    return {
        "hosts": {"mvs": host.host()},
        "users": {"anna": {"password_hash": password_hash("secret")}},
        "listeners": [{"protocol": name, "proxy_protocol": [PROXY], **rest}
                      for rest in ({"auth": "none", "host": "mvs"}, {})
                      for name in ("ssh", "telnet", "tls")]}


class Shared(ctypes.Structure):
    _fields_ = [("countdown", ctypes.c_int), ("heap_bytes", ctypes.c_int)]


@pytest.fixture
def start_starved(start_gateway, tmp_path, monkeypatch):
    """Starts the program that is built with support/starve.c."""
    monkeypatch.setattr(gateway_module, "TERMGATE", PROGRAMS / "termgate-starved")
    (path := tmp_path / "shared").write_bytes(bytes(Shared()))
    monkeypatch.setenv("STARVE_FILE", str(path))
    with path.open("r+b") as file:
        shared = Shared.from_buffer(mmap.mmap(file.fileno(), 0))
    return lambda config: (start_gateway({**config, "limits": {"linger_seconds": 0}}), shared)


def neighbour_of(gateway, host):
    """Gives a function that checks that this user still works."""
    terminal = gateway.socket()
    terminal.wait_for("WELCOME")
    line, numbers = host.accept(), itertools.count()

    def check():
        word = f"alive {next(numbers)}."
        terminal.send("here\r")
        assert parse_reply(line.receive()).texts == ["here"]
        line.send(form(word))
        terminal.wait_for(word)

    return check


def terminal_from(gateway, address, listener="telnet"):
    """Loopback is exempt from the limits, so a PROXY header stands for an address outside."""
    terminal = gateway.socket(listener, source=PROXY)
    terminal.send(f"PROXY TCP{6 if ':' in address else 4} {address} {address} 1 1\r\n")
    return terminal


def descriptors(gateway):
    return len(list(Path(f"/proc/{gateway.process.pid}/fd").iterdir()))


def test_one_address_has_only_so_many_logins_under_way(start_gateway, config):
    gateway = start_gateway(config)
    for number in range(PENDING_PER_ADDRESS_MAX):
        terminal_from(gateway, f"2001:db8::{number:x}", 4).wait_for("login: ")
    refused = terminal_from(gateway, "2001:db8::ffff", 4)
    refused.wait_closed()
    assert refused.lines[0] == "Too many logins are under way from your address."
    terminal_from(gateway, "2001:db8:1::1", 4).wait_for("login: ")


def test_a_flood_of_unfinished_handshakes_pushes_out_only_itself(start_gateway, config):
    gateway = start_gateway(config)
    early = gateway.socket(4, source="127.0.1.1")
    early.answer("login: ", "anna")
    for number in range(PENDING_MAX + 100):
        gateway.connect(3 + number % 3, f"127.0.2.{1 + number % 20}")
    gateway.wait_for_event("disconnected", "Too many logins are under way", count=101)
    assert len(status(gateway)["sessions"]) == PENDING_MAX
    early.answer("password: ", "secret")
    early.wait_for("WELCOME")
    gateway.ssh("anna", 3, password="secret").wait_for("WELCOME")


def test_sessions_per_address_holds_for_all_but_loopback(start_gateway, config):
    gateway = start_gateway({**config, "limits": {"sessions_per_address": 1}})
    first = terminal_from(gateway, "192.0.2.1")
    first.wait_for("WELCOME")
    terminal_from(gateway, "192.0.2.1").wait_for("Too many sessions are open from your address.")
    for terminal in terminal_from(gateway, "192.0.2.2"), gateway.socket(), gateway.socket():
        terminal.wait_for("WELCOME")
    first.close()
    gateway.wait_for_event("session_closed")
    terminal_from(gateway, "192.0.2.1").wait_for("WELCOME")


def test_those_who_sit_at_the_menu_make_way_for_newcomers(start_gateway, host):
    gateway = start_gateway({"hosts": {"mvs": host.host(), "vm": host.host()},
                             "limits": {"sessions": 1}})
    sitters = []
    for _ in range(1 + 256):
        sitters.append(gateway.socket(columns=40, rows=10))
        sitters[-1].wait_for(lambda: b"Choose" in sitters[-1].raw)
    gateway.ssh("mvs").wait_for("WELCOME")
    sitters[0].wait_closed()
    assert b"The gateway is full, and needs this place." in sitters[0].raw


def test_running_out_of_descriptors_turns_newcomers_away_and_passes(start_gateway, config, host):
    gateway = start_gateway(config, prefix=["prlimit", "--nofile=60"])
    check = neighbour_of(gateway, host)
    crowd = []
    for _ in range(30):
        crowd.append(terminal := gateway.socket())
        terminal.wait_for(lambda: terminal.closed or "WELCOME" in terminal.text)
    assert crowd[-1].closed and not crowd[0].closed
    for listener in range(6):
        with contextlib.suppress(ConnectionError):
            gateway.connect(listener).sendall(b"SSH-2.0-test\r\n")
    check()
    before = descriptors(gateway)
    for terminal in crowd[:10]:
        terminal.close()
    wait_until(lambda: descriptors(gateway) <= before - 10, "descriptors to come free")
    gateway.ssh().wait_for("WELCOME")


@pytest.mark.parametrize("client", ["ssh", "socket", "tls_socket"])
def test_a_failed_allocation_at_each_point_of_a_start_ends_at_most_that_session(
        start_starved, config, host, client):
    gateway, shared = start_starved({**config, "hosts": {"mvs": host.host(record=True)}})
    check = neighbour_of(gateway, host)

    def visit():
        if client == "ssh":
            terminal = gateway.ssh("anna", 3, options=["-oBatchMode=no"])
        else:
            terminal = getattr(gateway, client)(4 if client == "socket" else 5)
            terminal.send("anna\r")
        with contextlib.closing(terminal):
            terminal.wait_for(lambda: terminal.closed or b"assword: " in terminal.raw)
            terminal.send("secret\r")
            terminal.wait_for(lambda: terminal.closed or b"WELCOME" in terminal.raw)
        return b"WELCOME" in terminal.raw

    failed = 0
    for point in itertools.count(1):
        shared.countdown = point
        try:
            failed += not visit()
        except (ssl.SSLError, ConnectionError):
            failed += 1
        reached, shared.countdown = shared.countdown == 0, 0
        check()
        if not reached:
            break
    assert failed >= 10 and visit()


def test_a_failed_allocation_in_a_web_visit_ends_at_most_that_visit(start_starved, config, host):
    config["listeners"].append({"protocol": "http", "auth": "none", "host": "mvs"})
    gateway, shared = start_starved(config)
    check = neighbour_of(gateway, host)
    for point in itertools.count(1):
        shared.countdown = point
        with (contextlib.suppress(WebSocketException, ConnectionError),
              gateway.connect("http") as connection):
            WebTerminal(connection).wait_for("WELCOME", or_closed=True)
        reached, shared.countdown = shared.countdown == 0, 0
        check()
        if not reached:
            break
    assert point > 10


def test_a_stalled_browser_holds_no_more_memory_than_a_stalled_ssh(start_starved, host):
    gateway, shared = start_starved({"hosts": {"mvs": host.host()}, "listeners": [
        {"protocol": name, "auth": "none"} for name in ("ssh", "http")]})

    def heap_after_stalling(terminal):
        terminal.wait_for("WELCOME")
        if isinstance(terminal, PtyTerminal):
            terminal.process.send_signal(signal.SIGSTOP)
        line = host.accept()
        for number in range(300):
            line.ask(EW + RESTORE + ebcdic("AB"[number % 2] * 1900), RB)
        shared.heap_bytes = 0
        gateway.connect("http").close()
        return wait_until(lambda: shared.heap_bytes, "an allocation")

    clients = [gateway.ssh, lambda: WebTerminal(gateway.connect("http"))]
    *_, before, with_ssh, with_both = (heap_after_stalling(client()) for client in clients * 2)
    assert with_both - with_ssh <= with_ssh - before


def test_ssh_input_that_nobody_takes_is_capped_for_one_client_and_for_all(start_gateway, config,
                                                                          host, own):
    gateway = start_gateway(config)
    check = neighbour_of(gateway, host)

    def hoard(size, beyond_window=False):
        """Sends input to a channel that asks for no terminal. False if that ended it."""
        transport = own(paramiko.Transport(gateway.connect("ssh")))
        transport.start_client()
        transport.auth_none("mvs")
        channel = transport.open_session()
        if beyond_window:
            channel.out_window_size = size
        with contextlib.suppress(OSError, EOFError, paramiko.SSHException):
            channel.sendall(bytes(size))
            channel.get_pty()
            return True
        return False

    assert not hoard(3 << 20, beyond_window=True)
    # Less its first packet, which the gateway takes, each is just under 1 MiB. The cap is 32.
    assert [hoard(1_070_000) for _ in range(34)] == [True] * 32 + [False] * 2
    check()


def test_a_name_that_does_not_resolve_ends_only_that_session(start_gateway, config, host):
    # No resolver sends a query for a name with an empty label, so this stays on the machine.
    gateway = start_gateway({**config, "hosts": {
        "mvs": host.host(), "lost": {"type": "tn3270", "address": "no..such.invalid:23"}}})
    check = neighbour_of(gateway, host)
    ssh = gateway.ssh("anna+lost", 3, password="secret")
    assert ssh.wait_exit() == 1 and "lost is down: its address cannot be found." in ssh.lines
    check()


def test_a_host_is_found_by_name(start_gateway, host):
    gateway = start_gateway({"hosts": {"mvs": host.host(address=f"localhost:{host.port}")}})
    gateway.socket().wait_for("WELCOME")


@pytest.mark.parametrize("client", ["ssh", "telnet", "tls"])
def test_a_client_that_dribbles_is_served_and_troubles_nobody(start_gateway, config, host, own,
                                                              client):
    gateway = start_gateway(config)
    check = neighbour_of(gateway, host)
    relay = own(Dribbler(gateway.address(client)))
    gateway.config["listeners"].append({"protocol": client, "address": relay.address})
    terminal = getattr(gateway, client)(listener=6)
    check()
    terminal.wait_for("WELCOME")
    terminal.send("\x1b[200~drop\x1b[201~ by drop\x1bOR")
    assert parse_reply(host.accept().receive()).texts == ["drop by drop"]
    check()


def test_after_10000_dropped_handshakes_memory_and_descriptors_are_back(start_starved, config, host,
                                                                        make_ssh_key, tmp_path):
    key = make_ssh_key()
    config["users"]["anna"]["ssh_keys"] = [key.public]
    config["listeners"].append({"protocol": "telnet", "proxy_protocol": ["127.0.0.1"]})
    config["listeners"].append({"protocol": "http", "auth": "none", "host": "mvs"})
    gateway, shared = start_starved(config)
    check = neighbour_of(gateway, host)
    at_rest = descriptors(gateway)

    def greeting(terminal_type):
        return (bytes([IAC, WILL, TTYPE]) + subnegotiation(TTYPE, b"\0" + terminal_type)
                + bytes([IAC, WILL, 25, IAC, DO, 25, IAC, WILL, 0, IAC, DO, 0, IAC, WILL, NAWS])
                + subnegotiation(NAWS, b"\0P\0\x18") + b"anna\rsecr\x1b[A")

    callers = [("ssh", 3, 800, key.path.read_bytes()),
               ("tls", 5, 700, greeting(b"xterm")),
               ("tls", 2, 500, greeting(b"IBM-3278-2")),
               ("plain", 1, 2500, greeting(b"xterm")),
               ("plain", 7, 1000, UPGRADE),
               ("plain", 4, 2500, greeting(b"IBM-3279-4-E")),
               ("plain", 6, 2000, b"PROXY TCP4 192.0.2.1 192.0.2.2 1 1\r\n" + greeting(b"vt100"))]

    def drop(share):
        for kind, listener, count, script in callers:
            (tmp_path / "script").write_bytes(script)
            subprocess.run([PROGRAMS / "dropper", kind, str(gateway.address(listener)[1]),
                            str(int(count * share)), tmp_path / "script"], check=True)
            check()
        wait_until(lambda: descriptors(gateway) == at_rest, "descriptors to come back")

    def heap_bytes():
        shared.heap_bytes = 0
        gateway.connect("telnet").close()
        return wait_until(lambda: shared.heap_bytes, "an allocation")

    drop(0.02)  # the libraries set up their tables on first use
    before = heap_bytes()
    drop(1)
    assert sum(count for _, _, count, _ in callers) == 10000
    wait_until(lambda: heap_bytes() - before < 10000, "the heap to come back to within a byte each")
