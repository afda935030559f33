"""The line hosts: a telegraph line against socat, and a Mode 4A poll against an echo server."""

import socket
import statistics
import subprocess
import threading
import time

import listing
from rig import PROGRAMS, Rig, Row, alternately
from support.clients import connect

ROUNDS, PIECE, PIECES, POLLS = 7, 1 << 20, 300, 50000


def send_text(listener: socket.socket) -> None:
    text = listing.printed(PIECE)
    with listener.accept()[0] as line:
        for _ in range(PIECES):
            line.sendall(text)


def megabytes_a_second(listener: socket.socket, port: int) -> float:
    """From the first piece's end to the last byte, which leaves out negotiation."""
    sender = threading.Thread(target=send_text, args=[listener])
    sender.start()
    room, received = bytearray(PIECE), 0
    with connect("127.0.0.1", port) as reader:
        while received < PIECE:
            received += reader.recv_into(room)
        start, early = time.perf_counter(), received
        while count := reader.recv_into(room):
            received += count
        seconds = time.perf_counter() - start
    sender.join()
    assert received >= PIECE * PIECES
    return (received - early) / seconds / 1e6


def telegraph(rig: Rig) -> Row:
    listener = rig.own(socket.create_server(("127.0.0.1", 0)))
    host, port = "127.0.0.1:%d" % listener.getsockname()[1], rig.port()
    rig.serve(port, "socat", f"TCP-LISTEN:{port},bind=127.0.0.1,reuseaddr,fork", f"TCP:{host}")
    gateway = rig.gateway({"hosts": {
        "besm6": {"type": "telegraph", "address": host, "rest_seconds": 0}}})
    rates: dict[int, list[float]] = {gateway.address("telnet")[1]: [], port: []}
    for each in alternately(ROUNDS, list(rates)):
        rates[each].append(megabytes_a_second(listener, each))
    ours, theirs = map(statistics.median, rates.values())
    return Row("Telegraph line: throughput", "MB/s", ours, "socat", theirs, .8, at_least=True)


def mode4a(rig: Rig) -> Row:
    line, echo = rig.port(), rig.port()
    rig.gateway({"hosts": {"cyber": {"type": "mode4a", "listen": f"127.0.0.1:{line}"}}})
    rig.serve(echo, PROGRAMS / "bench_server", str(echo))
    ours, theirs = map(float, subprocess.check_output(
        [PROGRAMS / "bench_poller", str(POLLS), str(line), str(echo)]).split())
    return Row("Mode 4A: time to answer a poll", "µs", ours, "libuv echo", theirs, 1.2)


def measure(rig: Rig) -> list[Row]:
    return [telegraph(rig), mode4a(rig)]
