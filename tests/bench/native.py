"""Native 3270 over TLS: termgate against stunnel and HAProxy, on one certificate."""

import statistics

from rig import Rig, Row, alternately, cpu_us, memory_kb
from support.certs import Authority
from support.clients import (DO, DONT, IAC, SB, TELNET_TOKEN, TTYPE, WILL, WONT, connect,
                             start_tls, subnegotiation)
from support.system import Server

FEW, MANY, ROUNDS, SCREENS_A_ROUND = 20, 520, 15, 1000
OPTIONS = (0, TTYPE, 25)
END_OF_RECORD = b"\xff\xef"


class Emulator:
    """A TN3270 client that looks into no record."""

    def __init__(self, rig: Rig, port: int) -> None:
        self._socket = rig.own(start_tls(connect("127.0.0.1", port)))
        data, agreed = b"", set()
        while not data.startswith(END_OF_RECORD):
            token = TELNET_TOKEN.match(data)
            if not token:
                data += self._receive()
                continue
            data = data[token.end():]
            if not token["text"] and token[0] not in agreed:
                agreed.add(token[0])
                self._answer(token[0])

    def press_enter(self) -> None:
        self._socket.sendall(b"\x7d\x40\x4e" + END_OF_RECORD)
        while not self._receive().endswith(END_OF_RECORD):
            pass

    def _receive(self) -> bytes:
        data = self._socket.recv(65536)
        assert data, "the server hung up"
        return data

    def _answer(self, command: bytes) -> None:
        if command[1] == SB:
            self._socket.sendall(subnegotiation(TTYPE, b"\x00IBM-3278-2"))
        elif command[1] in (DO, WILL):
            yes, no = (WILL, WONT) if command[1] == DO else (DO, DONT)
            self._socket.sendall(bytes([IAC, yes if command[2] in OPTIONS else no, command[2]]))


class Contender:
    def __init__(self, rig: Rig, name: str, server: Server, port: int) -> None:
        self.name, self.server = name, server
        self.users = [self._arrive(rig, port) for _ in range(FEW)]
        before = memory_kb(server)
        for _ in range(MANY - FEW):
            self._arrive(rig, port)
        self.memory = (memory_kb(server) - before) / (MANY - FEW)
        self.rounds: list[float] = []

    @property
    def cpu(self) -> float:
        return statistics.median(self.rounds)

    def play_round(self) -> None:
        before = cpu_us(self.server)
        for number in range(SCREENS_A_ROUND):
            self.users[number % FEW].press_enter()
        self.rounds.append((cpu_us(self.server) - before) / SCREENS_A_ROUND)

    @staticmethod
    def _arrive(rig: Rig, port: int) -> Emulator:
        emulator = Emulator(rig, port)
        emulator.press_enter()
        return emulator


def measure(rig: Rig) -> list[Row]:
    host, identity = rig.listing_host(), Authority(rig.folder / "certs").localhost
    both = rig.file("both.pem", identity.certificate.read_text() + identity.key.read_text())
    gateway = rig.gateway({"hosts": {"mvs": {"type": "tn3270", "address": host}}, "listeners": [
        {"protocol": "tls", "auth": "none", **identity._asdict()}]})
    ours = Contender(rig, "termgate", gateway, gateway.address("tls")[1])

    port = rig.port()
    stunnel = Contender(rig, "stunnel", rig.serve(port, "stunnel4", rig.file("stunnel.conf", f"""
        foreground = yes
        syslog = no
        debug = 3
        [tn3270]
        accept = 127.0.0.1:{port}
        connect = {host}
        cert = {both}
        """)), port)

    port = rig.port()
    haproxy = Contender(rig, "HAProxy", rig.serve(port, "haproxy", "-db", "-f", rig.file(
        "haproxy.cfg", f"""
        global
            maxconn 1000
            nbthread 1
        listen tn3270
            mode tcp
            timeout connect 5s
            timeout client 1h
            timeout server 1h
            bind 127.0.0.1:{port} ssl crt {both}
            server host {host}\n""")), port)

    for contender in alternately(ROUNDS, [ours, stunnel, haproxy]):
        contender.play_round()
    best = min(stunnel, haproxy, key=lambda peer: peer.cpu)
    return [Row("Native 3270 over TLS: CPU a screen", "µs", ours.cpu, best.name, best.cpu, 0.9),
            Row("Memory a session", "KB", ours.memory, haproxy.name, haproxy.memory, 0.9)]
