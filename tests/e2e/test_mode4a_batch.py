"""A Mode 4A site's card reader and printer: `submit`, and where its folders can go wrong."""

import json
import subprocess

import pytest

from support import cdc_gateway
from support.cdc import CARDS, DISPLAY, PRINTER, REJECT, CdcLine
from support.cdc_gateway import BATCH, deck_folder, listings, read_deck, reconfigure
from support.clients import SshKey, ssh_command
from support.gateway import TERMGATE
from support.system import TIMEOUT, Port, Server, wait_until

NAMES = ["anna", "boris"]
SITE = {"site": "70", "users": NAMES}

start = cdc_gateway.start


class Users:
    """`config` goes in the gateway's file. Each name has the same key."""

    def __init__(self, folder):
        self.key = SshKey(folder / "key")
        self.config = {"users": {name: {"ssh_keys": [self.key.public]}
                                 for name in [*NAMES, "stranger"]}}
        self.folder = folder

    def start(self, gateway, name, command, deck=""):
        (self.folder / name).write_text(deck)
        with (self.folder / name).open() as cards:
            return subprocess.Popen(
                [*ssh_command(*gateway.address("ssh"), f"{name}+cyber", self.key.path), command],
                stdin=cards, stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def run(self, *arguments, status=0):
        return finish(self.start(*arguments), status)


def finish(process, status=0):
    output, errors = process.communicate(timeout=TIMEOUT)
    assert process.returncode == status, errors
    return output.decode(), errors.decode()


@pytest.fixture
def users(tmp_path):
    return Users(tmp_path)


def test_users_who_submit_at_once_to_the_simulator_get_their_own_cards(start_gateway, users, own,
                                                                       tmp_path):
    port = own(Port())
    simulator = Server([TERMGATE, "simulate", "mode4a", "-d", "ei200", "-l", port.address],
                       tmp_path / "log")
    simulator.wait_for_log("simulator.* is listening")
    gateway = start_gateway({**users.config, "hosts": {"cyber": {
        "type": "mode4a", "address": port.address, "dialect": "ei200",
        "terminals": [{**SITE, "login": "LOGIN,GUEST,GUEST"}]}}})
    running = {name: users.start(gateway, name, "submit", "job.\n~eor\n" + f"{name}\n" * 30)
               for name in NAMES}
    for name, process in running.items():
        listing, errors = finish(process)
        assert listing.splitlines()[3:] == ["JOB.", "--EOR--", *[name.upper()] * 30, "--EOF--"]
        assert "33 CARDS READ" in errors
        assert len(json.loads(users.run(gateway, name, "listings --json")[0])) == 1
    assert "no card reader" in users.run(gateway, "stranger", "submit", "JOB.\n", status=1)[1]
    assert "line 2, column 2" in users.run(gateway, "anna", "submit", "JOB.\nA{\n", status=1)[1]
    simulator.process.terminate()
    assert simulator.process.wait() == 0, simulator.log


def test_a_submitted_listing_goes_to_the_folder_too_and_obeys_its_carriage_control(start, users):
    gateway, line = start(users.config, terminals=[{**SITE, "printer": "out"}])
    process = users.start(gateway, "anna", "submit", "JOB.\n")
    read_deck(line)
    assert line.write(b"AONE\nJT", to=PRINTER) and line.write(b"WO\nATHREE\n", to=PRINTER)
    assert line.write(b"")
    assert finish(process)[0] == "ONE\n\nTWO\n\fTHREE\n"
    assert listings(gateway, 1) == ["AONE\nJTWO\nATHREE\n"]


def test_a_submitted_listing_is_not_shown_to_whoever_sits_at_the_site(start, users):
    gateway, line = start(users.config, terminals=[SITE])
    boris = gateway.ssh("boris+cyber", key=users.key)
    boris.wait_for("cyber 70")
    process = users.start(gateway, "anna", "submit", "JOB.\n")
    read_deck(line)
    for text in b" PRIVATE\n", b" UNCLAIMED\n":
        assert line.write(text, to=PRINTER) and line.write(b"")
    boris.wait_for("UNCLAIMED")
    assert finish(process)[0] == "PRIVATE\n" and "PRIVATE" not in boris.text


def test_a_fall_repeats_a_half_sent_deck_but_not_one_that_may_have_run(start, users, board):
    gateway, line = start(users.config, terminals=[SITE])
    process = users.start(gateway, "anna", "submit", "JOB.\n" * 20)
    assert line.read() == b"READ" + DISPLAY and line.read().endswith(CARDS)
    line.close()
    line = CdcLine(board.accept())
    assert len(read_deck(line)) == 2
    line.close()
    assert "the line fell" in finish(process, 1)[1]
    assert CdcLine(board.accept()).poll().code == REJECT
    gateway.wait_for_event("deck_in_doubt")


def test_a_submitted_listing_that_the_line_cuts_is_marked(start, users):
    gateway, line = start(users.config, terminals=[SITE])
    process = users.start(gateway, "anna", "submit", "JOB.\n")
    read_deck(line)
    assert line.write(b" HALF\n", to=PRINTER)
    line.close()
    listing, errors = finish(process, 1)
    assert "HALF" in listing and "the line fell" in errors


def test_a_deck_that_could_not_be_put_away_is_not_run(start):
    gateway, line = start(terminals=BATCH)
    folder = deck_folder(gateway)
    (folder / "done").write_text("")
    (folder / "job").write_text("JOB.\n")

    def refused():
        assert line.poll().code == REJECT
        return gateway.events("reader_failed")

    assert "cannot move a deck to done/" in wait_until(refused, "the complaint")[0]
    (folder / "done").unlink()
    read_deck(line)
    line.write(b"ACCEPTED")
    wait_until((folder / "done/job.log").exists, "the host's answer")
    assert (folder / "done/job").exists()


def test_a_reload_that_takes_the_folder_away_lets_its_deck_end(start):
    gateway, line = start(terminals=BATCH)
    folder = deck_folder(gateway)
    (folder / "job").write_text("CARD\n" * 20)
    assert line.read() == b"READ" + DISPLAY and line.read().endswith(CARDS)
    reconfigure(gateway, terminals=[{"site": "70"}])
    assert line.read().endswith(PRINTER) and line.poll().code == REJECT
    wait_until((folder / "done/job").exists, "the deck to move")


@pytest.mark.parametrize("why", ["the line fell", "the gateway stopped", "the site was closed"])
def test_a_cut_listing_is_marked_in_its_name_and_the_log(start, why):
    gateway, line = start(terminals=BATCH)
    assert line.write(b"WHOLE\n", to=PRINTER) and line.write(b"")
    assert "cut short" not in gateway.wait_for_event("listing_printed")
    assert line.write(b"HALF\n", to=PRINTER)
    {"the line fell": line.close, "the gateway stopped": gateway.stop,
     "the site was closed": lambda: reconfigure(gateway, terminals=[{"site": "71"}])}[why]()
    assert listings(gateway, 2) == ["WHOLE\n", "HALF\n"]
    (cut,) = gateway.folder.glob("out/*.cut.txt")
    gateway.wait_for_event("listing_printed", f"{cut.name} is cut short: {why}")
