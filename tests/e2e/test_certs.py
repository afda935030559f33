"""certs/make-cert, judged by openssl verify."""

import subprocess

import pytest

from support.certs import MAKE_CERT


def verifies(authority, identity, *checks):
    command = ["openssl", "verify", "-x509_strict", "-CAfile", authority.certificate, *checks]
    return subprocess.run([*command, identity.certificate], capture_output=True).returncode == 0


def make_cert(folder, *arguments):
    return subprocess.run([MAKE_CERT, "-d", folder, *arguments], capture_output=True, text=True)


def test_a_server_certificate_holds_for_its_names_only(authority):
    server = authority.server("gate.example.org", "192.0.2.7", "2001:db8::7")
    assert verifies(authority, server, "-verify_hostname", "gate.example.org")
    assert verifies(authority, server, "-verify_ip", "192.0.2.7")
    assert verifies(authority, server, "-verify_ip", "2001:db8::7")
    assert not verifies(authority, server, "-verify_hostname", "other.example.org")


def test_a_client_cannot_pose_as_a_server_nor_the_reverse(authority):
    anna = authority.client("anna")
    assert verifies(authority, anna, "-purpose", "sslclient")
    assert not verifies(authority, anna, "-purpose", "sslserver")
    assert verifies(authority, authority.localhost, "-purpose", "sslserver")
    assert not verifies(authority, authority.localhost, "-purpose", "sslclient")


def test_another_authority_is_not_trusted(authority, other_authority):
    assert not verifies(authority, other_authority.client("anna"))


def test_keys_are_for_their_owner_alone(authority):
    assert {key.stat().st_mode & 0o777 for key in authority.folder.glob("*.key")} == {0o600}


def test_nothing_is_overwritten(authority):
    before = {file: file.read_bytes() for file in authority.folder.iterdir()}
    result = make_cert(authority.folder, "server", "localhost")
    assert result.returncode == 2 and "exists" in result.stderr
    assert {file: file.read_bytes() for file in authority.folder.iterdir()} == before


@pytest.mark.parametrize("arguments", [
    ["client", "../anna"], ["client", "anna/CN=root"], ["client", "anna", "boris"],
    ["server", "a,DNS:b"], ["server", "localhost:9992"], ["server"], ["peer", "anna"],
])
def test_bad_usage_is_refused_and_writes_nothing(tmp_path, arguments):
    result = make_cert(tmp_path, *arguments)
    assert result.returncode == 2 and result.stderr
    assert not list(tmp_path.iterdir())
