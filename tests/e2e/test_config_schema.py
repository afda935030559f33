"""The schema, the examples and the manual say what the loader does."""

import copy
import json
import re

import jsonschema
import pytest

import support.config
from support.config import ABSENT, SAMPLE, check
from support.gateway import password_hash, run_termgate
from support.system import ROOT

SCHEMA_FILE = ROOT / "config/termgate.schema.json"
SCHEMA = json.loads(SCHEMA_FILE.read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
EXAMPLES = sorted(set((ROOT / "config").glob("*.json")) - {SCHEMA_FILE})
MANUAL = "".join((ROOT / f"docs/{page}.md").read_text()
                 for page in ("configuration", "mode4a", "telegraph", "channel", "batch", "scripts")
                 if (ROOT / f"docs/{page}.md").exists())
ROWS = "hosts/mvs/terminals"

OTHER_HOSTS = {
    "hosts/cyber": {"type": "mode4a", "address": "127.0.0.1:6671", "terminals": [{"site": "70"}]},
    "hosts/caller": {"type": "mode4a", "listen": "127.0.0.1:6672"},
    "hosts/es": {"type": "channel", "address": "127.0.0.1:7922", "terminals": [{"device": "C0"}],
                 "tapes": [{"device": "80", "image": "work.aws", "writable": True}]},
    "hosts/adapter": {"type": "channel", "listen": "127.0.0.1:7923"},
    "hosts/pdp": {"type": "telegraph", "address": "127.0.0.1:4000", "terminals": [{"line": 0}]},
    "hosts/mux": {"type": "telegraph", "transport": "multiplexed", "listen": "127.0.0.1:4001"},
    "hosts/real": {"type": "telegraph", "transport": "serial", "address": "/dev/ttyUSB8"},
    "hosts/batch": {"type": "tn3270", "address": "127.0.0.1:3271",
                    "reader": {"address": "127.0.0.1:3505", "users": ["anna"]},
                    "printers": {"prt": {"address": "127.0.0.1:1403"}},
                    "logout": {"until": "Logon", "rules": [{"key": "PF3"}]}},
    "listeners": [*SAMPLE["listeners"], {"protocol": "serial", "address": "/dev/ttyUSB9"}],
}

# Each kind of object in the schema, and where the sample has one or more.
PLACES = {
    "listener": ["listeners/0/", "listeners/1/", "listeners/2/", "listeners/3/"],
    "tn3270": ["hosts/mvs/"],
    "telegraph": ["hosts/pdp/", "hosts/mux/", "hosts/real/"],
    "telegraph_row": ["hosts/pdp/terminals/0/"],
    "tls": ["hosts/mvs/tls/"],
    "tn3270_row": [f"{ROWS}/0/"],
    "mode4a": ["hosts/cyber/", "hosts/caller/"],
    "mode4a_row": ["hosts/cyber/terminals/0/"],
    "channel": ["hosts/es/", "hosts/adapter/"],
    "channel_row": ["hosts/es/terminals/0/"],
    "tape": ["hosts/es/tapes/0/"],
    "reader": ["hosts/batch/reader/"],
    "printer": ["hosts/batch/printers/prt/"],
    "script": ["hosts/batch/logout/"],
    "rule": ["hosts/batch/logout/rules/0/"],
    "user": ["users/anna/"],
    "limits": ["limits/"],
    "top": [""],
}
KINDS = {name: kind["properties"]
         for name, kind in {**SCHEMA["definitions"], "top": SCHEMA}.items() if "properties" in kind}
RULES = {PLACES[kind][0] + key: rule for kind in KINDS for key, rule in KINDS[kind].items()}

RULES["listeners/3/flow"] = RULES.pop("listeners/0/flow")


def sample_with(changes):
    return support.config.sample_with({**copy.deepcopy(OTHER_HOSTS), **changes})


def expected_words(errors, place):
    """What the loader says that it expects at a place."""
    [words] = re.findall(rf"\b{place.split('/')[-1]}: .*expected ([^;\n]*)", errors)
    return set(re.split(", | or ", words))


def verdicts(folder, changes):
    """The schema's and the loader's."""
    config = sample_with(changes)
    return VALIDATOR.is_valid(config), check(folder, config).returncode == 0


def test_the_schema_is_well_formed():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    assert VALIDATOR.is_valid(SAMPLE)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_examples_pass_the_schema_and_the_loader(example):
    VALIDATOR.validate(json.loads(example.read_text()))
    result = run_termgate("check", "-c", example)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_manual_has_every_key_and_its_example_loads(tmp_path):
    assert [key for keys in KINDS.values() for key in keys if f"`{key}`" not in MANUAL] == []
    assert check(tmp_path, re.search("```json(.*?)```", MANUAL, re.DOTALL)[1]).stderr == ""


@pytest.mark.parametrize("kind", KINDS)
def test_both_know_the_same_keys(kind, tmp_path):
    known = set()
    for place in PLACES[kind]:
        config = sample_with({"hosts/mvs/tls": {"ca": "ca.crt"}, "listeners/1/protocol": "https",
                              place + "zzzzzz": 1})
        assert not VALIDATOR.is_valid(config)
        known |= expected_words(check(tmp_path, config).stderr, "zzzzzz")
    assert known == set(KINDS[kind])


@pytest.mark.parametrize("place", [place for place in RULES if "enum" in RULES[place]])
def test_both_know_the_same_words(place, tmp_path):
    errors = check(tmp_path, sample_with({place: "zzzzzz"})).stderr
    assert expected_words(errors, place) == {str(word) for word in RULES[place]["enum"]}


@pytest.mark.parametrize("place", [place for place in RULES if "minimum" in RULES[place]])
def test_both_have_the_same_bounds(place, tmp_path):
    least, most = RULES[place]["minimum"], RULES[place]["maximum"]
    for number in least - 1, least, most, most + 1:
        assert verdicts(tmp_path, {place: number}) == (least <= number <= most,) * 2


def test_the_defaults_of_the_schema_change_nothing(tmp_path):
    defaults = {place: rule["default"] for place, rule in RULES.items() if "default" in rule}
    plain = check(tmp_path, sample_with({})).stdout
    assert check(tmp_path, sample_with(defaults)).stdout == plain != ""


@pytest.mark.parametrize("place, good, bad", [
    ("listeners", [SAMPLE["listeners"]], [ABSENT, [], [{}]]),
    ("listeners/0/protocol", ["telnet"], [ABSENT]),
    ("listeners/0/address", ["[::1]:65535", "localhost:1"], [ABSENT, "a:1", "[::1]:65536"]),
    ("listeners/0/host", [["mvs", "mvs/console"]], [[], "mvs/"]),
    ("listeners/0/proxy_protocol", [["10.0.0.0/8", "::1"]], [[], ["proxy"]]),
    ("hosts", [{**SAMPLE["hosts"], "comment": "x"}], [ABSENT, {}]),
    ("hosts/mvs/type", [], [ABSENT]),
    ("hosts/mvs/address", ["mvs.example.org:23"], [ABSENT, "mvs", "mvs:0", "::1:23"]),
    ("hosts/mvs/description", [""], ["a\nb"]),
    ("hosts/mvs/tls", [True, False], [{}, "yes"]),
    ("hosts/mvs/record", [True], [1]),
    (f"{ROWS}/1", [{"device": "FFFF"}, {"lu": "NET.LU#1"}],
     [{}, {"device": "10000"}, {"device": "1", "lu": "A"}, {"lu": "A B"}, {"group": "G" * 18}]),
    (f"{ROWS}/1/name", ["n" * 32], ["n" * 33, ".n", "a/b"]),
    (f"{ROWS}/1/users", [["anna"]], [[]]),
    ("users/anna", [{}, {"hosts": []}], [None, {"password_hash": "x"}, {"ssh_keys": ["x"]}]),
    ("state_dir", ["/var/lib/termgate"], [""]),
])
def test_both_accept_and_refuse_the_same_values(place, good, bad, tmp_path):
    for value in good:
        assert verdicts(tmp_path, {place: value}) == (True, True), value
    for value in bad:
        assert verdicts(tmp_path, {place: value}) == (False, False), value


def test_both_accept_real_credentials_only_where_they_belong(tmp_path, authority, make_ssh_key):
    key, ca = make_ssh_key(), authority.certificate
    certificate, tls_key = authority.localhost
    assert verdicts(tmp_path, {
        "users/anna": {"password_hash": password_hash("secret"), "ssh_keys": [key.public]},
        "listeners/0/host_key": key.path, "listeners/1/client_ca": ca, "hosts/mvs/tls": {"ca": ca},
        "listeners/1/certificate": certificate, "listeners/1/key": tls_key}) == (True, True)
    for changes in (
        {"listeners/1/host_key": key.path},
        {"listeners/1/key": tls_key},
        {"listeners/0/certificate": certificate, "listeners/0/key": tls_key},
        {"listeners/1/client_ca": ca, "listeners/1/auth": "none", "listeners/1/host": "mvs"},
    ):
        assert verdicts(tmp_path, changes) == (False, False), changes
