"""A certificate authority, made by the script that operators use."""

import subprocess
from pathlib import Path
from typing import NamedTuple

from support.system import LOOPBACK, ROOT

MAKE_CERT = ROOT / "certs/make-cert"


class Identity(NamedTuple):
    certificate: Path
    key: Path


class Authority:
    """`certificate` is the authority's own, and `localhost` is a server's for loopback."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.certificate = folder / "ca.crt"
        self.localhost = self.server("localhost", LOOPBACK, "::1")

    def server(self, name: str, *other_names: str) -> Identity:
        return self._issue("server", name, *other_names)

    def client(self, user: str) -> Identity:
        return self._issue("client", user)

    def _issue(self, kind: str, name: str, *other_names: str) -> Identity:
        identity = Identity(*(self.folder / f"{kind}-{name}.{end}" for end in ("crt", "key")))
        if not identity.certificate.exists():
            subprocess.run([MAKE_CERT, "-d", self.folder, kind, name, *other_names],
                           check=True, stdout=subprocess.DEVNULL)
        return identity
