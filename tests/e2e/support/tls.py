"""Keys and certificates as openssl makes them, and what a gateway says of its own."""

import http.client
import re
import subprocess
import time
from contextlib import closing
from pathlib import Path

from support.certs import Identity
from support.gateway import Gateway
from support.system import TIMEOUT, wait_until

P256 = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256")


def openssl(*arguments: str | Path) -> str:
    return subprocess.run(["openssl", *arguments], check=True, capture_output=True,
                          text=True).stdout


def issue(folder: Path, name: str, issuer: Identity | None = None, authority: bool = False,
          key: tuple[str, ...] = P256) -> Identity:
    """A certificate whose only name is its common name. Without `issuer` it signs itself."""
    made = Identity(folder / f"{name}.crt", folder / f"{name}.key")
    signer = ["-CA", issuer.certificate, "-CAkey", issuer.key] if issuer else []
    openssl("req", "-x509", "-nodes", *key, "-subj", f"/CN={name}", *signer, "-addext",
            f"basicConstraints=CA:{str(authority).upper()}", "-out", made.certificate, "-keyout",
            made.key)
    return made


def expired(identity: Identity) -> Identity:
    path = identity.certificate.with_suffix(".old")
    openssl("x509", "-in", identity.certificate, "-key", identity.key, "-days", "0", "-out", path)
    made = int(time.time())
    wait_until(lambda: time.time() > made + 1.1, "the certificate to expire")
    return identity._replace(certificate=path)


def joined(path: Path, *parts: Path) -> Path:
    path.write_bytes(b"".join(part.read_bytes() for part in parts))
    return path


def fingerprint(identity: Identity) -> str:
    printed = openssl("x509", "-in", identity.certificate, "-noout", "-fingerprint", "-sha256")
    return printed.strip().partition("=")[2]


def metric(gateway: Gateway, name: str) -> int:
    """The first value of that name on the gateway's http listener."""
    with closing(http.client.HTTPConnection(*gateway.address("http"), TIMEOUT)) as connection:
        connection.request("GET", "/metrics")
        text = connection.getresponse().read().decode()
    return int(re.findall(rf"^termgate_{name}\S* (\d+)$", text, re.MULTILINE)[0])
