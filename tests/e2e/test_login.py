"""Who gets in. Whoever is refused must not cause a host to be dialled."""

import re
import ssl
import stat
import subprocess
from unittest import mock

import paramiko
import pytest

from support.gateway import password_hash
from support.host3270 import Host3270, form


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME TO MVS")))


@pytest.fixture
def vm(own):
    return own(Host3270(greeting=form("WELCOME TO VM")))


@pytest.fixture
def key(make_ssh_key):
    return make_ssh_key()


@pytest.fixture
def config(mvs, vm, key):
    return {
        "hosts": {"mvs": mvs.host(), "vm": vm.host()},
        "users": {
            "anna": {"password_hash": password_hash("sésame ouvre"), "ssh_keys": [key.public],
                     "hosts": ["mvs"]},
            "boris": {"password_hash": password_hash("other")},
        },
    }


@pytest.fixture
def gateway(start_gateway, config):
    return start_gateway(config)


@pytest.fixture
def certified(start_gateway, config, authority):
    server = authority.localhost
    return start_gateway({**config, "listeners": [{
        "protocol": "tls", "certificate": server.certificate, "key": server.key,
        "client_ca": authority.certificate}]})


@pytest.fixture
def transport(own, gateway):
    return open_transport(own, gateway)


def open_transport(own, gateway):
    transport = own(paramiko.Transport(gateway.connect("ssh")))
    transport.start_client(timeout=30)
    return transport


def test_a_password_logs_in_through_every_listener(gateway):
    gateway.ssh("anna", password="sésame ouvre").wait_for("WELCOME TO MVS")
    for terminal in gateway.telnet(), gateway.tls():
        terminal.log_in("anna", "sésame ouvre")
        terminal.wait_for("WELCOME TO MVS")
        assert b"same" not in terminal.raw
    assert "same" not in gateway.log


@pytest.mark.parametrize("kind", ["ed25519", "ecdsa", "rsa"])
def test_a_key_logs_in(start_gateway, config, make_ssh_key, kind):
    key = make_ssh_key(kind)
    config["users"]["anna"]["ssh_keys"].append(key.public)
    start_gateway(config).ssh("anna", key=key).wait_for("WELCOME TO MVS")


def test_a_login_typed_ahead_in_one_piece_loses_nothing(gateway, vm):
    gateway.socket(negotiate=False).send("borix\x7fs+vm\r\nother\r\nhello\r\n")
    assert "hello".encode("cp037") in vm.accept().receive()


def test_a_wrong_password_and_an_unknown_user_look_the_same(gateway, mvs):
    seen = []
    for user, password in ("anna", "other"), ("nobo", "other"):
        terminal = gateway.socket()
        terminal.log_in(user, password)
        terminal.wait_for(lambda: terminal.raw.count(b"login: ") == 2)
        seen.append(terminal.raw.replace(user.encode(), b"USER"))
    assert seen[0] == seen[1] and b"Login incorrect." in seen[0]
    ssh = gateway.ssh("anna", password="wrong")
    assert ssh.wait_exit() == 255 and "Permission denied" in ssh.text
    assert mvs.calls == 0


def test_an_unknown_user_cannot_use_the_password_of_its_decoy(start_gateway, config, mvs):
    del config["users"]["anna"]
    terminal = start_gateway(config).socket()
    terminal.log_in("nobody", "other")
    terminal.wait_for("Login incorrect.")
    assert mvs.calls == 0


def test_a_wrong_key_is_refused(gateway, make_ssh_key, key, mvs):
    assert gateway.ssh("anna", key=make_ssh_key()).wait_exit() == 255
    assert gateway.ssh("boris", key=key).wait_exit() == 255
    gateway.wait_for_event("login_failed", "unknown key", count=2)
    assert mvs.calls == 0


def test_an_unknown_key_is_one_failure_also_if_the_gateway_hangs_up(gateway, make_ssh_key):
    ssh = gateway.ssh("anna", key=make_ssh_key(), options=["-oBatchMode=no"])
    ssh.wait_for("assword: ")
    gateway.stop()
    assert len(gateway.events("login_failed")) == 1


def test_a_host_password_that_lands_in_the_menu_is_not_logged(gateway, mvs):
    terminal = gateway.socket()
    terminal.log_in("boris", "other")
    terminal.answer("> ", "mvs")
    terminal.wait_for("WELCOME TO MVS")
    mvs.accept().close()
    terminal.wait_for("Press a key for the menu.")
    terminal.send("ZZSECRET\r")
    terminal.wait_for("is refused")
    gateway.wait_for_event("access_refused")
    assert "SECRET" not in gateway.log


def test_a_known_key_with_the_signature_of_another_is_refused(start_gateway, config, own, key,
                                                              make_ssh_key, mvs):
    # libssh may drop such a request unanswered, and then the login's deadline ends it.
    gateway = start_gateway({**config, "limits": {"login_seconds": 8}})
    transport = open_transport(own, gateway)
    forged = paramiko.Ed25519Key(filename=str(key.path))
    other = paramiko.Ed25519Key(filename=str(make_ssh_key().path))
    forged.sign_ssh_data = mock.Mock(wraps=other.sign_ssh_data)
    with pytest.raises(paramiko.SSHException):
        transport.auth_publickey("anna", forged)
    assert forged.sign_ssh_data.called and not gateway.events("login") and mvs.calls == 0


def test_a_known_key_without_a_signature_is_refused(gateway, key, mvs):
    key.path.unlink()
    ssh = gateway.ssh("anna", options=["-v", f"-oIdentityFile={key.path}.pub"])
    assert ssh.wait_exit() == 255 and b"Server accepts key" in ssh.raw
    assert not gateway.events("login") and mvs.calls == 0


def test_a_channel_before_login_is_refused(transport, mvs):
    with pytest.raises((paramiko.SSHException, EOFError)):
        transport.open_session(timeout=30).invoke_shell()
    assert mvs.calls == 0


def test_ssh_offers_no_subsystem_and_no_forwarding(transport, mvs, vm):
    transport.auth_password("boris", "other")
    with pytest.raises(paramiko.ChannelException):
        transport.open_channel("direct-tcpip", ("127.0.0.1", vm.port), ("127.0.0.1", 1))
    with pytest.raises(paramiko.SSHException):
        transport.request_port_forward("127.0.0.1", 0)
    channel = transport.open_session()
    with pytest.raises((paramiko.SSHException, EOFError)):
        channel.invoke_subsystem("sftp")
    assert mvs.calls == vm.calls == 0


def test_a_host_outside_the_list_is_refused_like_one_that_is_not_there(gateway, key, mvs, vm):
    for host in "vm", "nowhere", "mvs/console":
        ssh = gateway.ssh(f"anna+{host}", key=key)
        assert ssh.wait_exit() == 1
        assert ssh.lines[0] == f'Access to "{host}" is refused: no such host is open to you.'
    assert mvs.calls == vm.calls == 0


def test_the_limits_of_the_listener_and_of_the_user_both_apply(start_gateway, config, mvs, vm):
    gateway = start_gateway({**config, "listeners": [{"protocol": "telnet", "host": "vm"}]})
    for user, password, answer in (("anna", "sésame ouvre", "No host is open to you."),
                                   ("boris+mvs", "other", "is refused")):
        terminal = gateway.socket()
        terminal.log_in(user, password)
        terminal.wait_for(answer)
    assert mvs.calls == vm.calls == 0


def test_a_client_certificate_stands_in_for_the_password(certified, authority):
    terminal = certified.tls(ca=authority.certificate, identity=authority.client("anna"))
    terminal.wait_for("WELCOME TO MVS")
    assert b"login" not in terminal.raw


def test_a_missing_untrusted_or_unknown_certificate_is_refused(certified, authority,
                                                               other_authority, mvs):
    for identity in None, other_authority.client("anna"), authority.client("stranger"):
        terminal = certified.tls(identity=identity)
        terminal.wait_closed()
        assert b"login" not in terminal.raw
    assert "does not belong to a user" in terminal.text
    certified.wait_for_event("login_failed", count=3)
    assert mvs.calls == 0


def test_tls_is_1_2_or_later(gateway):
    def shakes_hands(version):
        command = ["openssl", "s_client", version, "-cipher", "ALL:@SECLEVEL=0", "-connect",
                   "%s:%d" % gateway.address("tls")]
        return subprocess.run(command, input=b"", capture_output=True).returncode == 0

    assert [shakes_hands(f"-tls1_{minor}") for minor in (1, 2, 3)] == [False, True, True]


def test_keys_make_themselves_once_and_their_fingerprints_are_logged(start_gateway, config,
                                                                     tmp_path):
    state = tmp_path / "made" / "state"
    first = start_gateway({**config, "state_dir": state})
    files = [path for path in state.iterdir() if path.is_file() and path.stat().st_size]
    assert len(files) == 3 and {stat.S_IMODE(path.stat().st_mode) for path in files} == {0o600}

    ip, port = first.address("ssh")
    scan = subprocess.run(f"ssh-keyscan -t ed25519 -p {port} {ip} | ssh-keygen -lf -", shell=True,
                          capture_output=True, text=True)
    assert scan.stdout.split()[1] in first.log
    served = first.tls_socket(ca=state / "server.crt").socket.getpeercert(binary_form=True)
    printed = subprocess.run(["openssl", "x509", "-noout", "-fingerprint", "-sha256"], text=True,
                             input=ssl.DER_cert_to_PEM_cert(served), capture_output=True)
    assert printed.stdout.strip().split("=")[1] in first.log

    first.stop()
    second = start_gateway({**config, "state_dir": state})
    assert re.findall("SHA256.*", second.log) == re.findall("SHA256.*", first.log)


def test_repeated_failures_slow_that_address_and_no_other(gateway):
    def fail():
        terminal = gateway.socket(source="127.0.0.2")
        terminal.log_in("anna", "wrong")
        terminal.wait_for(lambda: terminal.cursor[0] >= 2)
        return terminal

    for _ in range(5):
        fail().wait_for("Login incorrect.")
    for _ in range(3):
        fail()
    other = gateway.socket(source="127.0.0.3")
    other.log_in("anna", "sésame ouvre")
    other.wait_for("WELCOME TO MVS")
    assert len(gateway.events("login_failed")) < 8


def test_three_wrong_passwords_end_the_connection(gateway):
    terminal = gateway.socket()
    terminal.send("anna\rone\ranna\rtwo\ranna\rthree\ranna\rsésame ouvre\r")
    terminal.wait_closed()
    assert "Too many failed logins." in terminal.text and not gateway.events("login")


def test_a_login_that_takes_too_long_is_ended(start_gateway, config):
    gateway = start_gateway({**config, "limits": {"login_seconds": 1}})
    terminal, silent = gateway.socket(), [gateway.connect("ssh"), gateway.connect("tls")]
    terminal.wait_closed()
    assert "The login took too long." in terminal.text
    for connection in silent:
        while connection.recv(4096):
            pass
