"""The loader forgives how a file was saved, and is strict about what it means."""

import json
import re
import shutil
import subprocess

import pytest

from support.config import ABSENT, SAMPLE, check, sample_with
from support.gateway import password_hash, run_termgate

TEXT = json.dumps(SAMPLE, indent=1, ensure_ascii=False)
ROWS = "hosts/mvs/terminals"


@pytest.fixture(scope="module")
def sample_output(tmp_path_factory):
    return accepted(tmp_path_factory.mktemp("sample"), SAMPLE)


def accepted(folder, content):
    result = check(folder, content)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def refused(folder, content):
    result = check(folder, content)
    assert (result.returncode, result.stdout) == (2, "")
    return result.stderr


def test_check_prints_listeners_and_terminals_and_creates_nothing(tmp_path):
    lines = [" ".join(line.split()) for line in accepted(tmp_path, SAMPLE).splitlines()]
    assert lines[:13] == [
        "Listeners",
        "ssh 127.0.0.1:2222 login all hosts",
        "tls [::]:9992 login all hosts",
        "telnet 127.0.0.1:2323 no login mvs",
        "",
        "Host mvs: tn3270 at 127.0.0.1:3270 (ЕС ЭВМ)",
        "mvs/console 0700 only anna",
        "mvs (pool) 0701-070A anyone",
        "mvs (pool) LU1 anyone",
        "mvs (pool) group TSO anyone",
        "",
        "Users",
        "anna no password, 0 ssh keys mvs/console",
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["termgate.json"]


SAVED = {
    "marked": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": TEXT.encode("utf-16-be"),
    "old mac": "// comment\r" + TEXT.replace("\n", "\r"),
    "dos": TEXT.replace("\n", "\r\n") + "\r\n\x1a",
    "comments": "/* {\n */" + TEXT.replace(",\n", ', // "a": /*\n').replace(": ", " /**/ : "),
    "trailing commas": TEXT.replace('"\n', '", /* */\n').replace("]\n", "],\n"),
    "web page": TEXT.replace("\n ", "\n\u00a0").replace('"ssh"', '" ssh\u00a0"'),
    "letter case": re.sub("ssh|none|tn3270|address|mvs/console|070A",
                          lambda word: word[0].swapcase(), TEXT),
    "number with a leading zero": TEXT.replace('"0700"', "0700"),
    "number as hex": sample_with({f"{ROWS}/0/device": 700, f"{ROWS}/1/device": "0x701 - 70A"}),
    "numbers as text": sample_with({"limits": {"sessions": "4096", "login_seconds": 60.0}}),
    "lists of one": sample_with({"listeners/2/host": ["mvs"], f"{ROWS}/0/users": "anna"}),
    "comment keys": sample_with({"$schema": "x", "hosts/comment": "x", "users/comment": "x",
                                 f"{ROWS}/0/comment": ["x"]}),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_a_file_was_saved_it_means_the_same(way, tmp_path, sample_output):
    assert accepted(tmp_path, SAVED[way]) == sample_output


def test_a_device_that_looks_like_an_exponent_is_hexadecimal(tmp_path):
    assert " 01E0 " in accepted(tmp_path, TEXT.replace('"0700"', "1E0"))


def test_comment_marks_and_commas_inside_strings_stay(tmp_path):
    text = 'http://x /* "y": 1,] \\'
    assert f"({text})" in accepted(tmp_path, sample_with({"hosts/mvs/description": text}))


@pytest.mark.parametrize("place, value, message", [
    ("listners", [], 'listners: unknown key; did you mean "listeners"?'),
    ("listeners", ABSENT, "listeners: missing; expected at least one listener"),
    ("listeners/0/protocol", "shh",
     'expected ssh, telnet, tls, http, https or serial; did you mean "ssh"'),
    ("listeners/0/address", "127.0.0.1:65536", 'listeners[0].address: found "127.0.0.1:65536"'),
    ("listeners/0/address", 2222, "found 2222, expected HOST:PORT"),
    ("listeners/0/address", "example.org:22", "expected a numeric address or localhost"),
    ("listeners/0/address", "127.0.0.1:2323", "listeners[2].address: the port is taken"),
    ("listeners/0/address", "0.0.0.0:2323", "listeners[0] has 0.0.0.0:2323"),
    ("listeners/0/auth", False, "found false, expected required or none"),
    ("listeners/0/client_ca", "ca.crt", "client_ca: only a tls or https listener"),
    ("listeners/1/host_key", "key", "host_key: only an ssh listener"),
    ("listeners/0/host_key", "nowhere", "nowhere: No such file"),
    ("listeners/0/host_key", "termgate.json", "expected a private ssh key"),
    ("listeners/1/client_ca", "termgate.json", "client_ca: cannot use the authority"),
    ("listeners/1/client_ca", ".", "is not a file"),
    ("listeners/1/certificate", "termgate.json", "listeners[1].key: missing"),
    ("listeners/1/proxy_protocol", ["10.0.0.0/33"], 'proxy_protocol[0]: found "10.0.0.0/33"'),
    ("listeners/2/host", ABSENT, "listeners[2].host: missing; in a file with users"),
    ("listeners/2/host", [], "found an empty list"),
    ("listeners/2/host", "msv", 'did you mean "mvs"?'),
    ("listeners/2/host", "mvs/consol", 'did you mean "console"?'),
    ("hosts/MVS", {"type": "tn3270", "address": "a:1"}, "differs only in case"),
    ("hosts/a+b", {"type": "tn3270", "address": "a:1"}, "hosts.a+b: expected a name"),
    ("hosts/mvs/type", "3270", 'did you mean "tn3270"?'),
    ("hosts/mvs/codepage", "1074", 'did you mean "1047"?'),
    ("hosts/mvs/description", "\x1b[2J", 'found "?[2J", expected one line of text'),
    ("hosts/mvs/tls", {"ca": "termgate.json"}, "tls: cannot use the authority"),
    (f"{ROWS}/1/device", "06FF-0702", "terminals[1]: overlaps terminals[0], which has 0700"),
    (f"{ROWS}/1/device", "0707-0701", "a rising range"),
    (f"{ROWS}/3", {"lu": "lu1"}, "terminals[3]: overlaps terminals[2]"),
    (f"{ROWS}/1/name", "Console", "terminals[1].name: repeated name"),
    (f"{ROWS}/0/users", ["Anna"], 'did you mean "anna"?'),
    ("users/Anna", {}, "differs only in case"),
    ("users/anna/hosts", None, "users.anna.hosts: found null"),
    ("limits/sessions", 2**64 + 1, "expected a whole number from 1 to"),
    ("limits/sessions", "1.000", "expected a whole number"),
    ("state_dir", "termgate.json", "is not a folder"),
])
def test_one_mistake_gets_one_message_that_names_it(place, value, message, tmp_path):
    [line] = refused(tmp_path, sample_with({place: value})).splitlines()
    assert line.startswith(str(tmp_path / "termgate.json"))
    assert message in line


def test_a_login_needs_users(tmp_path):
    errors = refused(tmp_path, sample_with({"users": ABSENT, ROWS: ABSENT}))
    assert errors.count("asks for a login, but there are no users") == 2


def test_all_errors_come_at_once_with_their_lines(tmp_path):
    errors = refused(tmp_path, """{ /* two
        lines */ "listeners": [{"protocol": "ssh", "address": "[::]:0", "auth": "none",
                                "auth": "none"}],
        "hosts": {"a": {"type": "tn3270", "address": "a:1", "model": 7},
                  "a": {"type": "tn3270", "address": "a:1"}},
        "limit": {}}""")
    places = sorted(line.split("termgate.json:")[1].split(": ")[:2] for line in errors.splitlines())
    assert places == [["2", "listeners[0].address"], ["3", "listeners[0].auth"],
                      ["4", "hosts.a.model"], ["5", "hosts.a"], ["6", "limit"]]


def test_a_flood_of_errors_is_counted(tmp_path):
    *told, last = refused(tmp_path, sample_with({ROWS: [{}] * 5000})).splitlines()
    assert last == f"... and {5001 - len(told)} more"


BROKEN = {
    "the file is empty": " // nothing\n",
    ":2: expected a comma or }": '{"a": 1\n"b": 2}',
    ":2: expected a key in straight double quotes": "{\n“a”: 1}",
    ":3: expected a key in straight double quotes": '{"hosts":\n{\n3270: {}}}',
    ":2: a backslash starts no escape": '{\n"a": "C:\\keys"}',
    ":1: a string does not end": '{"a": "b\n}',
    ":1: a string holds \\u0000": '{"a": "\\u0000"}',
    ":2: this comment never ends": "{}\n/* ",
    ":1: expected a value": '{"a": [,]}',
    "the file ends too early": '{"a": {}',
    ":2: text follows the closing }": "{}\n{}",
    ":2: the byte E9 is not UTF-8 text; save the file as UTF-8": b'{\n"\xe9": 1}',
    "nested too deeply": "[" * 100000,
    "found a list, expected an object": "[1]",
    "the file is too large": " " * 9000000,
}


@pytest.mark.parametrize("message", BROKEN)
def test_broken_json_is_explained(message, tmp_path):
    assert message in refused(tmp_path, BROKEN[message])


def test_a_file_that_cannot_be_read_is_named(tmp_path):
    for path, reason in (tmp_path / "nowhere", "No such file"), (tmp_path, "Is a directory"):
        result = run_termgate("check", "-c", path)
        assert result.returncode == 2
        assert result.stderr.startswith(f"{path}: ") and reason in result.stderr


@pytest.mark.parametrize("content", [
    sample_with({"users/anna/password": "hunter2hunter"}),
    sample_with({"users/anna/password_hash": "hunter2hunter"}),
    sample_with({"users/anna/password_hash": "$y$hunter2"}),
    sample_with({"users/anna/pasword_hash": "hunter2"}),
    sample_with({"users/anna": "hunter2"}),
    sample_with({"users": "anna:hunter2"}),
    sample_with({"users/anna/ssh_keys": ["-----BEGIN PRIVATE KEY----- hunter2"]}),
    sample_with({"listeners/0/host_key": "-----BEGIN PRIVATE KEY----- hunter2"}),
    '{"password_hash" "hunter2"}',
    '{"password_hash": hunter2}',
])
def test_no_error_shows_a_secret(content, tmp_path):
    assert "hunter" not in refused(tmp_path, content)


def test_a_plain_password_is_pointed_to_passwd(tmp_path):
    assert "termgate passwd" in refused(tmp_path, sample_with({"users/anna/password": "x"}))


def test_only_a_whole_hash_is_accepted(tmp_path):
    whole = password_hash("secret")
    sha512 = subprocess.check_output(["openssl", "passwd", "-6", "secret"], text=True)
    hashes = {"a": whole, "b": whole, "c": sha512, "cut": whole[:-1], "long": whole + "x",
              "mangled": whole[:-1] + "?"}
    errors = refused(tmp_path, sample_with(
        {f"users/{name}": {"password_hash": value} for name, value in hashes.items()}))
    assert [line.split(".")[-2] for line in errors.splitlines()] == ["cut", "long", "mangled"]


def test_ssh_keys_are_the_lines_of_pub_files(tmp_path, make_ssh_key):
    keys = [make_ssh_key(kind).public + " anna at home\n" for kind in ("ed25519", "ecdsa", "rsa")]
    assert "3 ssh keys" in accepted(tmp_path, sample_with({"users/anna/ssh_keys": keys}))

    kind, data = keys[0].split()[:2]
    bad = [data, f"{kind} {data[:-8]}", f"ssh-rsa {data}", f'from="::1" {keys[0]}', keys[2][:200],
           keys[1].replace("nistp256", "nistp384"), f"{kind} ????", ""]
    errors = refused(tmp_path, sample_with({"users/anna/ssh_keys": bad}))
    assert len(errors.splitlines()) == len(bad)


def test_relative_paths_start_at_the_folder_of_the_file(tmp_path, authority, make_ssh_key):
    certificate, key = authority.localhost
    for file in certificate, key, authority.certificate:
        shutil.copy(file, tmp_path)
    output = accepted(tmp_path, sample_with({
        "listeners/0/host_key": make_ssh_key().path.name, "hosts/mvs/tls": {"ca": "ca.crt"},
        "listeners/1/certificate": certificate.name, "listeners/1/key": key.name,
        "listeners/1/client_ca": "ca.crt"}))
    assert "client certificate" in output and "over TLS" in output


def test_keys_that_cannot_be_used_are_found_before_serving(tmp_path, authority):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-a", "1", "-N", "passphrase",
                    "-f", tmp_path / "locked"], check=True)
    errors = refused(tmp_path, sample_with({
        "listeners/0/host_key": "locked",
        "listeners/1/certificate": authority.localhost.certificate,
        "listeners/1/key": authority.client("anna").key}))
    assert "without a passphrase" in errors and "cannot use the key" in errors
