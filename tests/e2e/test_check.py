"""What `termgate check` finds beyond the file: hosts that answer, ports, folders, and its size."""

import contextlib
import re
import socket
import threading

import pytest

from support.config import check, sample_with
from support.gateway import run_termgate
from support.host3270 import Host3270


class Greeter:
    """Says its greeting to each caller, and hangs up unless that is None."""

    def __init__(self, greeting):
        self._socket = socket.create_server(("127.0.0.1", 0))
        self.address = "127.0.0.1:%d" % self._socket.getsockname()[1]
        if greeting is not None:
            threading.Thread(target=self._serve, args=[greeting], daemon=True).start()

    def _serve(self, greeting):
        with contextlib.suppress(OSError), self._socket.accept()[0] as caller:
            caller.sendall(greeting)

    def close(self):
        self._socket.close()


def connect(folder, hosts):
    check(folder, sample_with({"hosts": hosts, "users": {"anna": {}},
                               "listeners": [{"protocol": "ssh", "address": "127.0.0.1:2222"}]}))
    result = run_termgate("check", "--connect", cwd=folder)
    return result.returncode, dict(re.findall(r"(?m)^  (?=ok|FAILED| {7}\w).{7}(\w+)(.*)",
                                              result.stdout)), result.stdout


def test_connect_says_what_answered_or_what_to_try(own, tmp_path, closed_port):
    simh = b"\xff\xfb\x01\r\nConnected to the \x1b[2JPDP-11"
    cases = {
        "ssh": ("tn3270", b"SSH-2.0-OpenSSH\r\n", 'an ssh server answered: "SSH-2.0-OpenSSH"'),
        "simh": ("tn3270", simh, 'try "type": "telegraph"'),
        "mute": ("tn3270", None, 'Try "tls": true'),
        "busy": ("telegraph", b"", "hung up without a word"),
        "polled": ("mode4a", simh, "has no telnet"),
    }
    hosts = {name: {"type": kind, "address": own(Greeter(greeting)).address}
             for name, (kind, greeting, _) in cases.items()}
    status, said, output = connect(tmp_path, {
        **hosts, "down": {"type": "tn3270", "address": closed_port.address},
        "plain": {"type": "tn3270", "address": own(Greeter(simh)).address, "tls": True}})
    assert status == 1 and output.count("FAILED") == len(said) == 7 and "\x1b" not in output
    assert [name for name in cases if cases[name][2] not in said[name]] == []
    assert "Start the emulator" in said["down"] and 'take out "tls"' in said["plain"]


def test_connect_succeeds_when_all_answer(own, tmp_path, closed_port):
    status, said, _ = connect(tmp_path, {
        "mvs": own(Host3270()).host(),
        "pdp": {"type": "telegraph",
                "terminals": [{"line": 0, "address": own(Greeter(b"login: ")).address}]},
        "cyber": {"type": "mode4a", "listen": closed_port.address}})
    assert status == 0
    assert "TN3270" in said["mvs"] and "login: " in said["pdp"] and "dials in" in said["cyber"]


def test_a_port_that_is_taken_and_a_folder_that_cannot_be_made_get_warnings(own, tmp_path):
    taken = own(Greeter(None)).address
    result = check(tmp_path, sample_with({"listeners/0/address": taken,
                                          "state_dir": "termgate.json/state"}))
    assert result.returncode == 0
    assert f"warning: cannot listen on {taken}" in result.stdout
    assert f"warning: cannot write {tmp_path}/termgate.json/state" in result.stdout


def test_the_ports_of_the_running_gateway_get_none(start_gateway, board):
    gateway = start_gateway({"hosts": {"pdp": {"type": "telegraph", "address": board.address}}})
    assert "warning" not in run_termgate("check", "-c", gateway.config_file).stdout


@pytest.mark.parametrize("twin, complaint", [(None, ""), ("U0", "differs only in case")])
def test_thousands_of_users_hosts_and_rows_find_each_other(tmp_path, twin, complaint):
    numbers = range(2000)
    users = {f"u{n}": {"hosts": [f"H{n}", f"big/r{n}"]} for n in numbers}
    hosts = {f"h{n}": {"type": "tn3270", "address": "127.0.0.1:1"} for n in numbers}
    hosts["big"] = {"type": "tn3270", "address": "127.0.0.1:1", "terminals": [
        {"lu": f"L{n}", "name": f"r{n}", "users": [f"u{n}"]} for n in numbers]}
    result = check(tmp_path, sample_with({"users": users | ({twin: {}} if twin else {}),
                                          "hosts": hosts, "listeners/2/host": "big"}))
    assert complaint in result.stderr and result.returncode == (2 if twin else 0)
    assert twin or "h1999, big/r1999\n" in result.stdout
