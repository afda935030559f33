"""What a TLS client costs that comes back with a ticket, beside one that comes without."""

import ssl
import statistics

from rig import Rig, Row, alternately, cpu_us
from support.clients import connect
from support.gateway import Gateway
from support.tls import P256, issue

ROUNDS, CALLS_A_ROUND = 15, 40
KEYS = {"RSA": ("-newkey", "rsa:2048"), "ECDSA": P256}

# TLS 1.3 has no target: a resumed handshake still exchanges keys, and saves only the signature.
VERSIONS = {"1.2": (ssl.TLSVersion.TLSv1_2, 0.5), "1.3": (ssl.TLSVersion.TLSv1_3, None)}


class Caller:
    """Calls until the gateway's first words. All that the gateway spends on that counts."""

    def __init__(self, gateway: Gateway, version: ssl.TLSVersion, resumes: bool) -> None:
        self._gateway, self._resumes = gateway, resumes
        self._session: ssl.SSLSession | None = None
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._context.check_hostname, self._context.verify_mode = False, ssl.CERT_NONE
        self._context.maximum_version = version
        # Systems differ in the group that they prefer, and P-384 costs ten times as much.
        self._context.set_ecdh_curve("prime256v1")
        self._rounds: list[float] = []
        self._call()

    @property
    def cpu(self) -> float:
        return statistics.median(self._rounds)

    def play_round(self) -> None:
        before = cpu_us(self._gateway)
        for _ in range(CALLS_A_ROUND):
            assert self._call() == self._resumes
        self._rounds.append((cpu_us(self._gateway) - before) / CALLS_A_ROUND)

    def _call(self) -> bool:
        with self._context.wrap_socket(connect(*self._gateway.address("tls")),
                                       session=self._session) as connection:
            assert connection.recv(4096)
            self._session = connection.session if self._resumes else None
            return bool(connection.session_reused)


def measure(rig: Rig) -> list[Row]:
    hosts = {"mvs": {"type": "tn3270", "address": f"127.0.0.1:{rig.port()}"}}
    rows = []
    for kind, key in KEYS.items():
        gateway = rig.gateway({"hosts": hosts, "listeners": [
            {"protocol": "tls", "auth": "none", **issue(rig.folder, kind, key=key)._asdict()}]})
        for name, (version, target) in VERSIONS.items():
            resumed, full = Caller(gateway, version, True), Caller(gateway, version, False)
            for caller in alternately(ROUNDS, [resumed, full]):
                caller.play_round()
            rows.append(Row(f"TLS {name} resumed, {kind}: CPU a call", "µs", resumed.cpu,
                            "not resumed", full.cpu, target))
    return rows
