"""What a TLS handshake costs for a client that comes back with a ticket, and for one without.

A call lasts until the gateway's first words. The same call to a telnet listener is taken off each
figure, so that what is left is the cost of TLS, and not of accepting, logging and closing.
"""

import ssl
import statistics

from rig import Rig, Row, alternately, cpu_us
from support.clients import connect
from support.gateway import Gateway
from support.tls import P256, issue

ROUNDS, CALLS_A_ROUND = 15, 40
KEYS = {"RSA": ("-newkey", "rsa:2048"), "ECDSA": P256}

# A resumed TLS 1.3 handshake exchanges keys again, for forward secrecy: it saves only a signature.
VERSIONS = {"1.2": ssl.TLSVersion.TLSv1_2, "1.3": ssl.TLSVersion.TLSv1_3}


class Caller:
    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._rounds: list[float] = []
        self._call()

    @property
    def cpu(self) -> float:
        return statistics.median(self._rounds)

    def play_round(self) -> None:
        before = cpu_us(self._gateway)
        for _ in range(CALLS_A_ROUND):
            self._call()
        self._rounds.append((cpu_us(self._gateway) - before) / CALLS_A_ROUND)

    def _call(self) -> None:
        with connect(*self._gateway.address("telnet")) as connection:
            assert connection.recv(4096)


class TlsCaller(Caller):
    def __init__(self, gateway: Gateway, version: ssl.TLSVersion, resumes: bool) -> None:
        self._resumes = resumes
        self._session: ssl.SSLSession | None = None
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._context.check_hostname, self._context.verify_mode = False, ssl.CERT_NONE
        self._context.maximum_version = version
        super().__init__(gateway)

    def _call(self) -> None:
        with self._context.wrap_socket(connect(*self._gateway.address("tls")),
                                       session=self._session) as connection:
            assert connection.recv(4096)
            assert connection.session_reused == (self._session is not None)
            self._session = connection.session if self._resumes else None


def measure(rig: Rig) -> list[Row]:
    hosts = {"mvs": {"type": "tn3270", "address": f"127.0.0.1:{rig.port()}"}}
    rows = []
    for kind, key in KEYS.items():
        gateway = rig.gateway({"hosts": hosts, "listeners": [
            {"protocol": "telnet", "auth": "none"},
            {"protocol": "tls", "auth": "none", **issue(rig.folder, kind, key=key)._asdict()}]})
        for name, version in VERSIONS.items():
            resumed, full = TlsCaller(gateway, version, True), TlsCaller(gateway, version, False)
            plain = Caller(gateway)
            for caller in alternately(ROUNDS, [resumed, full, plain]):
                caller.play_round()
            rows.append(Row(f"TLS {name} resumed, {kind}: CPU a handshake", "µs",
                            resumed.cpu - plain.cpu, "not resumed", full.cpu - plain.cpu, 0.5))
    return rows
