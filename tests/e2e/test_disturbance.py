"""Whatever one client or host does, a neighbour goes on working and nothing leaks."""

import contextlib
import os
import signal
import socket
import struct
import zlib

import pytest

from support.clients import IAC, SB, SE, subnegotiation
from support.host3270 import EW, RB, RESTORE, Host3270, ebcdic, form, parse_reply

COMPRESS2, NEW_ENVIRON, MSSP, TTYPE = 86, 39, 70, 24
TCP_REPAIR = 19

LIBTELNET_KILLERS = {
    "inflation": subnegotiation(COMPRESS2, b"") + subnegotiation(0, zlib.compress(b"A" * 10**7)),
    "compression twice": subnegotiation(COMPRESS2, b"") * 2,
    "recursion": subnegotiation(NEW_ENVIRON, b"") * 7000,
    "mssp": subnegotiation(MSSP, b"\x01name\x02value\x01"),
    "overlong": subnegotiation(TTYPE, b"\x00" + b"A" * 40000),
    "abandoned": bytes([IAC, SB, TTYPE, 0, 65, IAC, SB, COMPRESS2, IAC, SE]),
}


@pytest.fixture
def host(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def gateway(start_gateway, host):
    """With a neighbour who is checked after the test."""
    gateway = start_gateway({"hosts": {"mvs": host.host()}})
    neighbour = gateway.ssh()
    neighbour.wait_for("WELCOME")
    line = host.accept()
    yield gateway
    neighbour.send("still here\r")
    assert parse_reply(line.receive()).texts == ["still here"]


def test_what_breaks_libtelnet_never_reaches_it_from_either_side(gateway, host):
    terminal = gateway.socket()
    terminal.wait_for("WELCOME")
    line = host.accept()
    for name, attack in LIBTELNET_KILLERS.items():
        terminal.send_wire(attack + b"typed\r")
        assert parse_reply(line.receive()).texts == ["typed"], name
        line.socket.sendall(attack)
        line.send(form(name))
        terminal.wait_for(name)


@pytest.mark.parametrize("client", ["ssh", "socket", "tls_socket"])
def test_a_client_that_stops_reading_gets_the_latest_screen_and_no_backlog(gateway, host, client):
    terminal = getattr(gateway, client)()
    terminal.wait_for("WELCOME")
    line = host.accept()
    if client == "ssh":
        terminal.process.send_signal(signal.SIGSTOP)
    screens = 1000
    for number in range(screens):
        line.ask(EW + RESTORE + ebcdic("AB"[number % 2] * 1900), RB)
    line.ask(form("THE LAST ONE"), RB)
    if client == "ssh":
        terminal.process.send_signal(signal.SIGCONT)
    terminal.wait_for("THE LAST ONE")
    assert len(terminal.raw) < screens * 1900 / 2


def test_a_host_that_resets_in_mid_record_ends_only_its_session(gateway, host):
    terminal = gateway.socket()
    terminal.wait_for("WELCOME")
    line = host.accept()
    line.socket.sendall(form("HALF")[:6])
    line.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    line.close()
    terminal.wait_closed()
    assert "The connection to mvs was lost." in terminal.lines


@pytest.mark.parametrize("listener", ["ssh", "tls"])
def test_a_client_of_another_protocol_is_hung_up_on(gateway, listener):
    connection = gateway.connect(listener)
    with contextlib.suppress(ConnectionError):
        connection.sendall(b"GET / HTTP/1.1\r\n\r\n" + bytes(range(256)) * 40)
        while connection.recv(4096):
            pass
    gateway.wait_for_event("connection_failed")


def test_keepalive_frees_the_terminal_of_a_client_that_vanished(gateway, host):
    terminal = gateway.socket()
    terminal.wait_for(lambda: "WELCOME" in terminal.text and terminal.title)
    line = host.accept()
    terminal.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
    try:
        # A socket in repair mode closes without a word to its peer.
        terminal.socket.setsockopt(socket.IPPROTO_TCP, TCP_REPAIR, 1)
    except PermissionError:
        pytest.skip(f"user {os.getuid()} may not make a socket vanish")
    terminal.close()
    line.socket.settimeout(120)
    line.wait_closed()
    gateway.wait_for_event("session_closed", "the user has gone")
