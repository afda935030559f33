"""The log stays readable, whatever is put into it and wherever it goes."""

import json
import re
import resource
import signal

import pytest

from support.gateway import Gateway, password_hash
from support.system import wait_until
from support.tls import metric


@pytest.fixture
def config(closed_port):
    return {"hosts": {"mvs": {"type": "tn3270", "address": closed_port.address}},
            "users": {"anna": {"password_hash": password_hash("gatekey")}},
            "listeners": [{"protocol": "ssh"}, {"protocol": "http", "metrics": True}]}


def limit_files(gateway, size):
    resource.prlimit(gateway.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def test_lines_that_a_full_disk_cost_are_counted_and_none_is_glued_on(start_gateway, config):
    gateway = start_gateway(config)
    whole = gateway.log
    limit_files(gateway, len(whole) + 10)
    for reloads in range(1, 4):
        gateway.process.send_signal(signal.SIGHUP)
        wait_until(lambda: metric(gateway, "log_lines_lost_total") == 3 * reloads, "the loss")
    limit_files(gateway, resource.RLIM_INFINITY)
    gateway.process.send_signal(signal.SIGHUP)
    gateway.wait_for_event("reloaded")
    gateway.wait_for_event("log_overrun", " 9 lines could not be written")
    torn, *later = gateway.log[len(whole):].splitlines()
    assert len(torn) == 10 and all(re.match(r"\S{20} (info|warning) ", line) for line in later)


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_characters_that_hide_or_turn_text_round_are_escaped(start_server, config, log_format):
    name = "é\u202e\u2066\u200b\ufeff\u2028\U000e0041z"
    gateway = start_server(Gateway, {**config, "log_format": log_format})
    gateway.wait_for_log("ready")
    gateway.ssh(name)
    line = gateway.wait_for_log(".*disconnected.*")[0]
    assert json.dumps(name).replace("\\u00e9", "é") in line

    gateway.write_config({**gateway.config, name: 1})
    gateway.process.send_signal(signal.SIGHUP)
    gateway.wait_for_log("reload_failed")
    assert not set(name[1:-1]) & set(gateway.log)
