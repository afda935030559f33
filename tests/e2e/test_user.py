"""`termgate user`, public keys as people paste them, and the file that commands take by default."""

import json
import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.config import check, sample_with
from support.gateway import run_termgate

HEAD = """\
// Музей: "users": {}
{
\t"listeners": [{"protocol": "ssh", "address": "127.0.0.1:2222"}],
\t"hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:3270",
\t                  "terminals": [{"device": 0700, "users": ["anna"]}]}},
"""
LAYOUTS = {
    "lines": ('\t"users": {\n\t\t"anna": {} // }, the first\n\t}\n}\n',
              '\t"users": {\n\t\t"anna": {}, // }, the first\n\t\tNEW\n\t}\n}\n'),
    "trailing comma": ('"Users": {\n "anna": {},\n /* "boris": {} */\n},}',
                       '"Users": {\n "anna": {},\n NEW,\n /* "boris": {} */\n},}'),
    "one line": ('"users": {"anna": {"comment": "}"}}}',
                 '"users": {"anna": {"comment": "}"}, NEW}}'),
}
FILE = HEAD + LAYOUTS["lines"][0]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "termgate.json").write_text(FILE)
    return tmp_path / "termgate.json"


@pytest.fixture
def key(make_ssh_key):
    return make_ssh_key()


def user(path, *arguments, status=0, **options):
    result = run_termgate("user", *arguments, "-c", path, **options)
    assert result.returncode == status, result.stderr
    return result.stdout + result.stderr


@pytest.mark.parametrize("layout, encoding, newline", [
    *((layout, "utf-8", "\n") for layout in LAYOUTS), ("lines", "utf-8-sig", "\r\n"),
    ("lines", "utf-16", "\r\n"), ("trailing comma", "utf-16-be", "\r")])
def test_adding_and_removing_change_no_other_byte(path, key, layout, encoding, newline):
    before, after = ((HEAD + text).replace("\n", newline) for text in LAYOUTS[layout])
    path.write_bytes(before.encode(encoding))
    user(path, "add", "boris", "--key", f"{key.path}.pub", "--hosts", "mvs", "--shared")
    new = f'"boris": {{"shared": true, "hosts": ["mvs"], "ssh_keys": ["{key.public}"]}}'
    assert path.read_bytes() == after.replace("NEW", new).encode(encoding)
    assert re.search(r"boris +no password, 1 ssh key, shared +mvs\n", user(path, "list"))
    user(path, "remove", "boris")
    assert path.read_bytes() == before.encode(encoding)


@pytest.mark.parametrize("users", [None, {}])
def test_the_first_user_mends_a_file_that_has_none(path, users):
    config = json.loads(re.sub(r"(?m)^//.*|,\s+\"terminals.*\]", "", HEAD) + '"limits": {}}')
    path.write_text(json.dumps(config | ({} if users is None else {"users": users}), indent=2))
    user(path, "add", "anna", input="secret\n")
    assert list(json.loads(path.read_text())["users"]["anna"]) == ["password_hash"]


def test_owner_mode_and_link_stay(path, key, tmp_path):
    path.chmod(0o440)
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    before = path.stat()
    link = tmp_path / "link.json"
    link.symlink_to(path)
    user(link, "add", "boris", "--key", f"{key.path}.pub")
    after = path.stat()
    assert link.is_symlink() and "boris" in path.read_text() and after.st_ino != before.st_ino
    assert (after.st_mode, after.st_uid, after.st_gid) == (
        before.st_mode, before.st_uid, before.st_gid)
    assert not list(tmp_path.glob("termgate.json.*"))


def test_of_many_changes_at_once_none_is_lost(path, key):
    names = [f"user{number}" for number in range(8)]
    with ThreadPoolExecutor(len(names)) as pool:
        list(pool.map(lambda name: user(path, "add", name, "--key", f"{key.path}.pub"), names))
    assert sorted(re.findall(r"user\d", user(path, "list"))) == names


@pytest.mark.parametrize("arguments, complaint", [
    (["add", "ANNA"], "already has"), (["add", 'a"b'], "letters"), (["add", "comment"], "comment"),
    (["add", "boris", "--hosts", "mvs,vsm"], 'expected the name of one of "hosts"'),
    (["add", "boris", "--key", "/dev/null"], ".pub file"), (["add", "boris"], "empty"),
    (["add", "boris", "hunter2"], "one name"), (["add", "boris", "--password=hunter2"], "asks"),
    (["remove", "anna"], "terminals[0].users"), (["remove", "Anna"], "no user"),
    (["passwd", "boris"], "no user"), (["list", "--shared"], "only add"), ([], "expected list")])
def test_a_change_that_cannot_be_right_leaves_the_file_alone(path, arguments, complaint):
    said = user(path, *arguments, status=2)
    assert complaint in said and "hunter2" not in said and path.read_text() == FILE


def test_a_running_gateway_follows(start_gateway, board, key):
    gateway = start_gateway({"hosts": {"pdp": {"type": "telegraph", "address": board.address}},
                             "users": {"anna": {}}, "confine": True})
    path = gateway.config_file
    assert "Reloaded" in user(path, "add", "boris", "--key", f"{key.path}.pub")
    terminal = gateway.ssh("boris", key=key)
    gateway.wait_for_event("login", "boris")
    for count, password in enumerate(["first", "second"], 1):
        user(path, "passwd", "anna", input=password)
        gateway.ssh("anna", password=password)
        gateway.wait_for_event("login", "anna", count)
    user(path, "remove", "boris")
    terminal.wait_closed()


def test_commands_take_the_option_then_the_variable_then_the_file_here(path, monkeypatch):
    monkeypatch.delenv("TERMGATE_CONFIG", raising=False)
    assert "anna" in run_termgate("user", "list", cwd=path.parent).stdout
    monkeypatch.setenv("TERMGATE_CONFIG", "absent.json")
    for command in ("serve", "check", "status", "reload", "user list", "kick 1", "block a",
                    "unblock a", "trace a", "wall a"):
        result = run_termgate(*command.split(), cwd=path.parent)
        assert result.returncode == 2 and result.stderr.startswith("absent.json: "), command
    assert run_termgate("check", "-c", path).returncode == 0


def as_putty_saves(key):
    block = subprocess.check_output(["ssh-keygen", "-e", "-f", f"{key.path}.pub"], text=True)
    return re.sub("Comment: .*", 'Comment: "a long \\\\\ncomment"', block).replace("\n", "\r\n")


def test_keys_log_in_however_they_were_pasted(start_gateway, board, make_ssh_key):
    keys = [make_ssh_key(kind) for kind in ["ecdsa"] * 2 + ["ed25519"] * 6]
    public = [key.public for key in keys]
    gateway = start_gateway({
        "hosts": {"pdp": {"type": "telegraph", "address": board.address}},
        "users": {"anna": {"ssh_keys": [
            as_putty_saves(keys[0]), " ".join(as_putty_saves(keys[1]).split()),
            f"# two lines\n{public[2]} home\n\n{public[3]}\n", f"{public[4]} a@b{public[5]} c@d",
            public[6].replace(" ", "\t") + "\tx", "\ufeff" + public[7].replace(" ", "\u00a0")]}}})
    for count, key in enumerate(keys, 1):
        gateway.ssh("anna", key=key)
        gateway.wait_for_event("login", "by key", count)


def test_a_raw_tab_in_a_key_is_a_blank(tmp_path, key):
    text = json.dumps(sample_with({"users/anna/ssh_keys": [key.public.replace(" ", "\t")]}))
    assert "1 ssh key" in check(tmp_path, text.replace("\\t", "\t")).stdout


@pytest.mark.parametrize("text, status, said", [
    ('KEY a from="::1" KEY', 0, "is left out"), ("KEY restrict KEY", 0, "is left out"),
    ("KEY\nrestrict KEY", 2, "without options"), ("KEY\nssh-ed25519 AAAA", 2, "whole"),
    ("-----BEGIN PUBLIC KEY-----\nMCow", 2, "ssh-keygen -i"),
    ("PuTTY-User-Key-File-3: ssh-rsa", 2, "Save public key")])
def test_no_key_is_dropped_in_silence_or_freed_of_its_options(tmp_path, key, text, status, said):
    result = check(tmp_path, sample_with({"users/anna/ssh_keys": text.replace("KEY", key.public)
                                          if text.startswith("KEY") else text}))
    assert result.returncode == status and said in result.stderr
    assert status != 0 or "1 ssh key" in result.stdout
