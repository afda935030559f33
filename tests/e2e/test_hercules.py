"""Real clients, through the gateway, to real Hercules. s3270 on a second Hercules is the judge."""

import re
import signal

import pytest

from support.hercules import LOGO, PASSWORD, let_zzsa_settle, reach_primary_menu
from support.s3270 import S3270

CLOCK = re.compile(r"\d\d/\d\d/\d{4}$|\d\d:\d\d:\d\d$")

# What to type before Enter, and what then appears.
TOUR = [("", "ZZSAPSWD"), (PASSWORD, "ZZSAPRIM"), ("0", "Device List")]


def picture(terminal):
    return [CLOCK.sub("(clock)", line) for line in terminal.lines[:24]], terminal.cursor


def assert_same_screen(terminal, s3270, text):
    s3270.wait_for(text)
    try:
        terminal.wait_for(lambda: picture(terminal) == picture(s3270))
    except AssertionError:
        assert picture(terminal) == picture(s3270)  # for the difference
        raise


@pytest.mark.parametrize("rows", [24, 30])
@pytest.mark.parametrize("client", ["ssh", "telnet", "tls"])
def test_each_screen_equals_what_s3270_shows(start_gateway, start_hercules, own, client, rows):
    gateway = start_gateway({"hosts": {"mvs": start_hercules().host()}})
    terminal = getattr(gateway, client)(rows=rows)
    s3270 = own(S3270(start_hercules().address))
    assert_same_screen(terminal, s3270, LOGO)
    for typed, next_screen in TOUR:
        let_zzsa_settle()
        terminal.send(typed + "\r")
        s3270.run(f'String("{typed}") Enter()')
        assert_same_screen(terminal, s3270, next_screen)
    assert PASSWORD.encode() not in terminal.raw and PASSWORD not in gateway.log


def test_the_table_picks_the_device(start_gateway, hercules):
    gateway = start_gateway({"hosts": {"mvs": hercules.host(terminals=[{"device": "0701"}])}})
    terminal = gateway.socket()
    reach_primary_menu(terminal)
    terminal.wait_for("Console     0701")


def test_a_full_hercules_turns_away_only_the_newcomer(start_gateway, start_hercules):
    gateway = start_gateway({"hosts": {"mvs": start_hercules(devices=["0700"]).host()}})
    first = gateway.socket()
    first.wait_for(LOGO)
    second = gateway.ssh()
    second.wait_for("Connection rejected")
    second.wait_for("hung up")
    reach_primary_menu(first)


def test_eight_visitors_at_once_each_get_a_device(start_gateway, start_hercules):
    hercules = start_hercules(devices=["0700.8"])
    gateway = start_gateway({"hosts": {"mvs": hercules.host(), "other": hercules.host()}})
    terminals = [gateway.socket() for _ in range(8)]
    for terminal in terminals:
        terminal.wait_for("other")
    gateway.process.send_signal(signal.SIGSTOP)  # so that it finds all eight choices at once
    for terminal in terminals:
        terminal.send("mvs\r")
    gateway.process.send_signal(signal.SIGCONT)
    for terminal in terminals:
        terminal.wait_for(LOGO)


def test_a_device_is_free_again_when_its_user_leaves(start_gateway, start_hercules):
    hercules = start_hercules(devices=["0700"])
    gateway = start_gateway({"hosts": {"mvs": hercules.host(terminals=[{"device": "0700"}])}})
    first = gateway.ssh()
    first.wait_for(LOGO)
    first.close()
    hercules.wait_for_log("HHCTE007I")  # the device's connection has closed
    reach_primary_menu(gateway.socket())


def test_a_killed_hercules_leaves_its_screen_and_disturbs_no_other(start_gateway, start_hercules):
    doomed, spared = start_hercules(), start_hercules()
    gateway = start_gateway({"hosts": {"doomed": doomed.host(), "spared": spared.host()}})
    victim, bystander = gateway.ssh("doomed", rows=30), gateway.ssh("spared")
    reach_primary_menu(victim)
    victim.wait_for("List all devices")
    bystander.wait_for(LOGO)
    doomed.kill()
    victim.wait_for("hung up")
    assert "List all devices" in victim.text
    reach_primary_menu(bystander)
