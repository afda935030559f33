"""What `serve` gives up, tried from inside the process."""

import ctypes
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.cdc import CdcLine
from support.gateway import TERMGATE
from support.host3270 import Host3270, form
from support.inside import inside, probed
from support.operator import operate, reload, status
from support.system import wait_until

LANDLOCK_CREATE_RULESET = 444
needs_landlock = pytest.mark.skipif(
    ctypes.CDLL(None).syscall(LANDLOCK_CREATE_RULESET, None, 0, 1) < 1,
    reason="this kernel has no Landlock")

# Runs a command as a kernel without Landlock would.
WITHOUT_LANDLOCK = (sys.executable, "-c", f"""
import ctypes, errno, os, sys
ALLOW, ERRNO = 0x7FFF0000, 0x50000
seccomp = ctypes.CDLL("libseccomp.so.2")
seccomp.seccomp_init.restype = ctypes.c_void_p
rules = ctypes.c_void_p(seccomp.seccomp_init(ALLOW))
assert seccomp.seccomp_rule_add(rules, ERRNO | errno.ENOSYS, {LANDLOCK_CREATE_RULESET}, 0) == 0
assert seccomp.seccomp_load(rules) == 0
os.execv(sys.argv[1], sys.argv[1:])
""")


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def elsewhere(tmp_path):
    """A folder that is not the configuration's."""
    (tmp_path / "elsewhere").mkdir()
    return tmp_path / "elsewhere"


def by_name(host, **keys):
    settings = host.host(**keys)
    return {**settings, "address": settings["address"].replace("127.0.0.1", "localhost")}


def tls_listener(certificate, key):
    return {"protocol": "tls", "auth": "none", "certificate": certificate, "key": key}


def printing_to(folder, port):
    return {"type": "mode4a", "address": port.address,
            "terminals": [{"site": "70", "printer": folder}]}


def refused_reload(gateway, **changes):
    before = gateway.config
    gateway.write_config({**before, **changes})
    result = operate(gateway, "reload")
    gateway.config = before
    assert result.returncode != 0 and "restart" in result.stderr
    return result.stderr


def test_every_thread_is_refused_what_a_gateway_never_needs(start_gateway, mvs, elsewhere):
    gateway = start_gateway({"hosts": {"mvs": by_name(mvs)}},
                            env=inside(PROBE_PATHS=elsewhere / "new"))
    gateway.socket().wait_for("WELCOME")
    for thread in ("loop", "thread"):
        assert probed(gateway, thread) == {
            **dict.fromkeys(["execve", "execveat", "fork", "thread_in_namespace", "ptrace", "mount",
                             "unshare", "setns", "module", "bpf", "chmod", "type_into_shell"],
                            "EPERM"),
            "clone3": "ENOSYS", "io_uring": "ENOSYS", "done": "ok", f"write:{elsewhere}/new": "ok",
            f"read:{elsewhere}/new": "ENOENT" if thread == "loop" else "ok"}
    for task in Path(f"/proc/{gateway.process.pid}/task").iterdir():
        assert re.search(r"NoNewPrivs:\s1\nSeccomp:\s2", (task / "status").read_text())
    assert status(gateway)["sandbox"] == {
        "no_new_privileges": True, "seccomp": True, "landlock": False}


@needs_landlock
def test_a_confined_gateway_has_only_the_files_that_it_was_given(start_gateway, mvs, elsewhere,
                                                                 tmp_path, closed_port):
    for name in ("banner", "secret"):
        (elsewhere / name).write_text("House rules\n")
    home = tmp_path / "gateway1"
    expected = {
        elsewhere / "secret": ("EACCES", "EACCES"), elsewhere / "new": ("ENOENT", "EACCES"),
        elsewhere / "banner": ("ok", "EACCES"), home / "termgate.json": ("ok", "EACCES"),
        home / "state/ssh_host_ed25519_key": ("ok", "ok")}
    gateway = start_gateway(
        {"confine": True, "hosts": {
            "mvs": by_name(mvs, record=True),
            "cdc": {**printing_to(elsewhere / "printer", closed_port),
                    "banner": {"file": elsewhere / "banner"}}}},
        env=inside(PROBE_PATHS=":".join(map(str, [*expected, elsewhere / "printer/new"]))))
    gateway.ssh("mvs").wait_for("WELCOME")
    for thread in ("loop", "thread"):
        results = probed(gateway, thread)
        assert {path: (results[f"read:{path}"], results[f"write:{path}"])
                for path in expected} == expected
        assert results[f"write:{elsewhere}/printer/new"] == "ok"
    wait_until(lambda: list(home.glob("state/recordings/mvs/*.cast")), "the recording")
    assert status(gateway)["sandbox"]["landlock"]
    assert "Landlock" in operate(gateway, "status").stdout


@needs_landlock
def test_a_reload_that_reaches_outside_is_refused_whole(start_gateway, mvs, elsewhere, authority,
                                                        closed_port):
    gateway = start_gateway({"confine": True, "hosts": {"mvs": mvs.host()}})
    cdc = {"type": "mode4a", "address": closed_port.address}
    (gateway.folder / "link").symlink_to(elsewhere)
    for path in (elsewhere, elsewhere / "new/deeper", gateway.folder / "link/new",
                 gateway.folder / "state/../../elsewhere", gateway.folder / "read_only"):
        errors = refused_reload(gateway, hosts={"cdc": printing_to(path, closed_port)})
        assert path.name in errors
    assert str(authority.localhost.key) in refused_reload(
        gateway, listeners=[tls_listener(*authority.localhost)], hosts={"cdc": cdc})
    assert "confine" in refused_reload(gateway, confine=False, hosts={"cdc": cdc})
    gateway.socket().wait_for("WELCOME")

    beside = [shutil.copy(file, gateway.folder) for file in authority.localhost]
    reload(gateway, hosts={"mvs": mvs.host(), "cdc": printing_to("state/printer", closed_port)},
           listeners=[*gateway.config["listeners"], tls_listener(*beside),
                      {"protocol": "http", "auth": "none"}])
    gateway.tls_socket(3, ca=authority.certificate).wait_for("mvs")


@needs_landlock
def test_what_certbot_renews_is_loaded(start_gateway, mvs, elsewhere, authority, other_authority):
    live, archive = elsewhere / "live/gate.example", elsewhere / "archive/gate.example"
    links = live / "fullchain.pem", live / "privkey.pem"

    def renew(number, identity):
        for folder in (live, archive):
            folder.mkdir(parents=True, exist_ok=True)
        for link, source in zip(links, identity):
            shutil.copy(source, archive / f"{link.stem}{number}.pem")
            link.unlink(missing_ok=True)
            link.symlink_to(f"../../archive/gate.example/{link.stem}{number}.pem")

    renew(1, authority.localhost)
    gateway = start_gateway({"confine": True, "hosts": {"mvs": mvs.host()},
                             "listeners": [tls_listener(*links)]})
    renew(2, other_authority.localhost)
    reload(gateway)
    gateway.tls_socket(ca=other_authority.certificate).wait_for("WELCOME")


@needs_landlock
def test_a_configuration_that_an_editor_has_replaced_is_reloaded(start_gateway, mvs):
    gateway = start_gateway({"confine": True, "hosts": {"mvs": mvs.host()}})
    gateway.config_file.rename(gateway.folder / "termgate.json~")
    reload(gateway, hosts={"mvs": mvs.host(codepage="273")})
    gateway.socket().wait_for("WELCOME")


@needs_landlock
def test_a_link_opens_the_folder_that_it_points_into_and_not_its_own(start_gateway, mvs, elsewhere):
    (elsewhere / "texts").mkdir()
    for name in ("texts/banner", "secret"):
        (elsewhere / name).write_text("House rules\n")
    (elsewhere / "banner").symlink_to("texts/banner")
    gateway = start_gateway({"confine": True, "hosts": {"mvs": mvs.host()},
                             "banner": {"file": elsewhere / "banner"}})
    reload(gateway)
    refused_reload(gateway, banner={"file": elsewhere / "secret"})


@needs_landlock
def test_what_kubernetes_replaces_is_loaded(start_gateway, mvs, elsewhere):
    def publish(version):
        (elsewhere / version).mkdir()
        (elsewhere / version / "banner").write_text(version)
        (elsewhere / "..data").unlink(missing_ok=True)
        (elsewhere / "..data").symlink_to(version)

    publish("first")
    (elsewhere / "banner").symlink_to("..data/banner")
    gateway = start_gateway({"confine": True, "hosts": {"mvs": mvs.host()},
                             "banner": {"file": elsewhere / "banner"}})
    publish("second")
    reload(gateway)
    gateway.socket().wait_for("second")


@needs_landlock
def test_under_the_first_landlock_a_deck_is_still_put_away(start_gateway, board):
    gateway = start_gateway(
        {"confine": True, "hosts": {"cdc": {"type": "mode4a", "address": board.address,
                                            "terminals": [{"site": "70", "reader": "decks"}]}}},
        env=inside(LANDLOCK_VERSION=1))
    assert status(gateway)["sandbox"]["landlock"]
    line, deck, text = CdcLine(board.accept()), gateway.folder / "decks/wide", "X" * 81
    deck.write_text(text)
    wait_until(lambda: line.poll() and not deck.exists(), "the deck to move")
    assert (gateway.folder / "decks/rejected/wide").read_text() == text


@needs_landlock
@pytest.mark.parametrize("server", ["127.0.0.53", "::1"])
def test_names_are_found_after_resolv_conf_was_replaced(tmp_path, server):
    apart = ["unshare", "--map-root-user", "--mount", "--net"]
    if subprocess.run([*apart, "true"]).returncode != 0:
        pytest.skip("this user may not make namespaces")
    subprocess.run([*apart, sys.executable, "-m", "support.new_lease", tmp_path, server],
                   env={**os.environ, "TERMGATE": str(TERMGATE)}, cwd=Path(__file__).parent,
                   check=True)


def test_without_landlock_it_says_so_and_goes_on(start_gateway, mvs, authority):
    gateway = start_gateway({"confine": True, "hosts": {"mvs": mvs.host()}},
                            prefix=WITHOUT_LANDLOCK)
    gateway.wait_for_event("sandbox_incomplete", "Landlock")
    assert status(gateway)["sandbox"] == {
        "no_new_privileges": True, "seccomp": True, "landlock": False}
    reload(gateway, listeners=[tls_listener(*authority.localhost)])
    gateway.tls_socket().wait_for("WELCOME")
