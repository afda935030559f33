"""Certificates, host keys and authorities: which are taken, and what is said of the others."""

import json
import os
import socket
import re
import ssl
import subprocess

import pytest

from support import clients
from support.browser import WebTerminal
from support.gateway import password_hash, run_termgate
from support.host3270 import Host3270, form
from support.lines import GREETING
from support.operator import operate, reload
from support.tls import P256, expired, fingerprint, issue, joined, metric, openssl

VERSIONS = [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3]


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


def check(folder, **listener):
    (folder / "check.json").write_text(json.dumps({
        "hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:3270"}},
        "listeners": [{"address": "127.0.0.1:9992", "auth": "none", **listener}]},
        default=os.fspath))
    return run_termgate("check", "-c", folder / "check.json")


def users(*names):
    return {name: {"password_hash": password_hash("gatekey"), "shared": True} for name in names}


def test_check_names_the_cure_for_each_file_that_cannot_serve(tmp_path):
    def converted(name, *command):
        openssl(*command, "-out", tmp_path / name)
        return tmp_path / name

    root = issue(tmp_path, "root", authority=True)
    certificate, key = issue(tmp_path, "gate", root)
    secret = ("-aes128", "-passout", "pass:secret")
    pfx = converted("pfx", "pkcs12", "-export", "-in", certificate, "-inkey", key, *secret[1:])
    (tmp_path / "cut").write_text(certificate.read_text() + root.certificate.read_text()[:200])
    (tmp_path / "wide").write_text(certificate.read_text(), "utf-16")
    for files, cure in [
        ((joined(tmp_path / "chain", root.certificate, certificate), key), "wrong order"),
        ((certificate, root.key), "does not match"),
        ((converted("der", "x509", "-in", certificate, "-outform", "DER"), key), "x509 -inform"),
        ((certificate, converted("k", "pkey", "-in", key, "-outform", "DER")), "pkey -inform DER"),
        ((pfx, pfx), "openssl pkcs12"),
        ((certificate, converted("pkcs8", "pkey", "-in", key, *secret)), "passphrase"),
        ((certificate, converted("sec1", "ec", "-in", key, *secret)), "passphrase"),
        ((converted("p7b", "crl2pkcs7", "-nocrl", "-certfile", certificate), key), "openssl pkcs7"),
        ((converted("csr", "req", "-new", "-key", key, "-subj", "/CN=a"), key), "signing request"),
        ((key, certificate), "swapped"),
        ((tmp_path / "cut", key), "cut short"),
        ((tmp_path / "wide", key), "iconv -f UTF-16"),
        ((joined(tmp_path / "empty"), key), "empty"),
        (issue(tmp_path, "weak", key=("-newkey", "rsa:512")), "2048 bits"),
    ]:
        result = check(tmp_path, protocol="tls", certificate=files[0], key=files[1])
        assert result.returncode == 2 and cure in result.stderr, (cure, result.stderr)

    # The cure for PFX works.
    both = converted("both", "pkcs12", "-nodes", "-in", pfx, "-passin", "pass:secret")
    result = check(tmp_path, protocol="https", certificate=both, key=both)
    assert (result.returncode, result.stderr) == (0, "")


def test_check_warns_of_what_serves_but_clients_refuse(tmp_path):
    root = issue(tmp_path, "root", authority=True)
    middle = issue(tmp_path, "middle", root, authority=True)
    own, key = issue(tmp_path, "gate", middle)
    for files, warning in [
        ((joined(tmp_path / "right", own, middle.certificate, root.certificate), key), "^$"),
        ((joined(tmp_path / "wrong", own, root.certificate, middle.certificate), key),
         "put number 3 right after number 1"),
        (issue(tmp_path, "odd", key=(*P256[:-1], "ec_paramgen_curve:secp256k1")), "on secp256k1"),
    ]:
        result = check(tmp_path, protocol="tls", certificate=files[0], key=files[1])
        assert result.returncode == 0 and re.search(warning, result.stderr), result.stderr


def test_an_expired_certificate_is_warned_of_and_its_date_is_a_metric(start_gateway, mvs, tmp_path):
    old = expired(issue(tmp_path, "gate"))
    result = check(tmp_path, protocol="tls", **old._asdict())
    assert result.returncode == 0 and "warning" in result.stderr and "expired" in result.stderr

    gateway = start_gateway({"hosts": {"mvs": mvs.host()}, "listeners": [
        {"protocol": "tls", "auth": "none", **old._asdict()},
        {"protocol": "http", "auth": "none", "metrics": True}]})
    assert "expired" in gateway.log and "expired" in operate(gateway, "reload").stderr
    date = openssl("x509", "-in", old.certificate, "-noout", "-enddate").strip().partition("=")[2]
    assert metric(gateway, "certificate_expiry_timestamp_seconds") == ssl.cert_time_to_seconds(date)


SSH_KEYGEN = ["ssh-keygen", "-q", "-N", "", "-t"]
GENPKEY = ["openssl", "genpkey", "-algorithm"]


@pytest.mark.parametrize("command, cure", [
    ([*SSH_KEYGEN, "ecdsa", "-b", "384", "-f"], None),
    ([*SSH_KEYGEN, "rsa", "-b", "1024", "-m", "PEM", "-f"], None),
    ([*GENPKEY, "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-out"], None),
    ([*GENPKEY, "rsa", "-out"], None),
    ([*GENPKEY, "ed25519", "-out"], "ssh-keygen -t"),
    ([*GENPKEY, "ed448", "-out"], "ssh-keygen -t"),
    ([*GENPKEY, "ec", "-pkeyopt", "ec_paramgen_curve:secp256k1", "-out"], "ssh-keygen -t"),
    ([*GENPKEY, "rsa", "-pkeyopt", "rsa_keygen_bits:768", "-out"], "too short"),
    ([*GENPKEY, "rsa-pss", "-pkeyopt", "rsa_keygen_bits:1024", "-out"], "ssh-keygen -t"),
    (["ssh-keygen", "-q", "-N", "secret", "-a", "1", "-t", "ed25519", "-f"], "ssh-keygen -p"),
])
def test_a_host_key_either_serves_or_is_refused_with_the_cure(start_gateway, mvs, tmp_path, command,
                                                              cure):
    subprocess.run([*command, tmp_path / "key"], check=True, capture_output=True)
    listener = {"protocol": "ssh", "host_key": tmp_path / "key", "auth": "none"}
    result = check(tmp_path, **listener)
    if result.returncode != 0:
        assert cure and cure in result.stderr, result.stderr
    else:
        start_gateway({"hosts": {"mvs": mvs.host()}, "listeners": [listener]}).ssh().wait_for(
            "WELCOME")


class Caller:
    """A TLS client that offers the session of its last call."""

    def __init__(self, gateway, own, version=ssl.TLSVersion.TLSv1_3, identity=None):
        self._gateway, self._own, self._session = gateway, own, None
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._context.check_hostname, self._context.verify_mode = False, ssl.CERT_NONE
        self._context.maximum_version = version
        if identity:
            self._context.load_cert_chain(*identity)

    def connect(self):
        return self._own(self._context.wrap_socket(self._gateway.connect(0), session=self._session))

    def call(self):
        """Gives whether the session was resumed, or None if the caller did not get in."""
        try:
            connection = self.connect()
            is_web = self._gateway.config["listeners"][0]["protocol"] == "https"
            self.user = (WebTerminal if is_web else clients.SocketTerminal)(connection)
            self.user.wait_for("WELCOME")
        except (OSError, AssertionError):
            return None
        self._session = connection.session
        return connection.session_reused


def start_with_ca(start_gateway, mvs, ca, protocol="tls"):
    return start_gateway({"hosts": {"mvs": mvs.host()}, "users": users("anna", "boris"),
                          "listeners": [{"protocol": protocol, "client_ca": ca}]})


def test_an_intermediate_authority_lets_in_its_own_users_only(start_gateway, mvs, own, tmp_path):
    root = issue(tmp_path, "root", authority=True)
    ours, sibling = (issue(tmp_path, name, root, authority=True) for name in ("ours", "sibling"))
    anna, boris = issue(tmp_path, "anna", ours), issue(tmp_path, "boris", sibling)
    gateway = start_with_ca(start_gateway, mvs, ours.certificate)
    for user, issuer, outcome in ((anna, ours, False), (boris, sibling, None)):
        chain = joined(tmp_path / "chain", user.certificate, issuer.certificate, root.certificate)
        for identity in (user, (chain, user.key)):
            assert Caller(gateway, own, identity=identity).call() is outcome


@pytest.mark.parametrize("protocol", ["tls", "https"])
@pytest.mark.parametrize("version", VERSIONS)
def test_a_session_is_resumed_until_its_user_or_authority_is_taken_away(
        start_gateway, mvs, own, authority, other_authority, tmp_path, version, protocol):
    ca = joined(tmp_path / "ca", authority.certificate)
    gateway = start_with_ca(start_gateway, mvs, ca, protocol)
    anna, boris = (Caller(gateway, own, version, authority.client(name))
                   for name in ("anna", "boris"))
    assert [anna.call(), anna.call(), anna.call(), boris.call()] == [False, True, True, False]

    reload(gateway, users={"boris": gateway.config["users"]["boris"]})
    assert [anna.call(), boris.call(), boris.call()] == [None, False, True]
    joined(ca, other_authority.certificate)
    reload(gateway)
    assert boris.call() is None


def test_a_reload_ends_the_visits_that_a_withdrawn_authority_vouched_for(
        start_gateway, mvs, own, authority, other_authority, tmp_path):
    ca = joined(tmp_path / "ca", authority.certificate, other_authority.certificate)
    gateway = start_with_ca(start_gateway, mvs, ca)
    anna = Caller(gateway, own, identity=authority.client("anna"))
    boris = Caller(gateway, own, identity=other_authority.client("boris"))
    assert [anna.call(), boris.call(), anna.call(), boris.call()] == [False, False, True, True]

    joined(ca, other_authority.certificate)
    reload(gateway)
    anna.user.wait_for("withdrawn")
    boris.user.send("still here")
    boris.user.wait_for("still here")


def test_a_connection_from_before_a_reload_opens_no_terminal_after_it(
        start_gateway, mvs, own, authority, other_authority, tmp_path):
    ca = joined(tmp_path / "ca", authority.certificate)
    gateway = start_with_ca(start_gateway, mvs, ca, "https")
    anna = Caller(gateway, own, identity=authority.client("anna"))
    connection = anna.connect()
    joined(ca, other_authority.certificate)
    reload(gateway)
    WebTerminal(connection).wait_closed()
    assert not mvs.calls


def test_a_host_is_trusted_by_name_or_fingerprint(start_gateway, board, tmp_path):
    zos, other = issue(tmp_path, "zos.example"), issue(tmp_path, "other.example")
    right, wrong = fingerprint(zos), fingerprint(other)
    accepted = [{"fingerprint": right}, {"fingerprint": right, "name": "ZOS.example"},
                {"ca": zos.certificate, "name": "zos.example"},
                {"ca": zos.certificate, "fingerprint": right}]
    refused = [True, {"ca": zos.certificate}, {"name": "zos.example"}, {"fingerprint": wrong},
               {"fingerprint": right, "name": "other.example"},
               {"ca": other.certificate, "fingerprint": right},
               {"ca": zos.certificate, "name": "zos.example", "fingerprint": wrong}]
    gateway = start_gateway({"hosts": {
        f"host{number}": {"type": "telegraph", "address": board.address, "tls": tls,
                          "rest_seconds": 0}
        for number, tls in enumerate(accepted + refused)}})
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*zos)

    for number, tls in enumerate(accepted + refused):
        user = gateway.socket()
        user.wait_for("host0")
        user.send(f"host{number}\r")
        try:
            line: socket.socket = context.wrap_socket(board.accept(), server_side=True)
        except OSError:
            assert tls in refused
            user.wait_for(lambda: f"zos.examplewiththefingerprint{right}" in "".join(
                user.text.split()))
            gateway.wait_for_event("host_link_failed", f"host{number} .*zos.example.*{right}")
        else:
            with line:
                assert tls in accepted
                user.wait_for(GREETING)
