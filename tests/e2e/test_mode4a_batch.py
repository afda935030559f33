"""A Mode 4A site's card reader and printer: `submit`, and where its folders can go wrong."""

import json
import subprocess
import time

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


def test_a_submitted_listing_that_the_line_cuts_is_marked_and_stays_its_users(start, users, board):
    gateway, line = start(users.config, terminals=[SITE])
    process = users.start(gateway, "anna", "submit", "JOB.\n")
    read_deck(line)
    assert line.write(b" HALF\n", to=PRINTER)
    line.close()
    listing, errors = finish(process, 1)
    assert "HALF" in listing and "the line fell" in errors
    line = CdcLine(board.accept())
    assert line.write(b" HALF\n JOB.\n", to=PRINTER) and line.write(b"")
    assert "anna" in gateway.wait_for_event("listing_stored")


def test_decks_from_the_folder_and_from_users_wait_for_each_others_listings(start, users):
    gateway, line = start(users.config, terminals=[{**SITE, "reader": "in"}])
    for name in "AB":
        (deck_folder(gateway) / name).write_text(f"FOLDER{name}.\n")

    def print_after_a_pause(text):
        pause_ends = time.monotonic() + 0.7
        wait_until(lambda: line.poll().code != REJECT or time.monotonic() > pause_ends, "a pause")
        assert time.monotonic() > pause_ends, "a deck has come before the last one's listing"
        assert line.write(text, to=PRINTER) and line.write(b"")

    assert read_deck(line)[0].startswith(b"FOLDERA.") and line.write(b" OLD\n", to=PRINTER)
    process = users.start(gateway, "anna", "submit", "JOB.\n")
    assert b"ahead of it" in process.stderr.readline()
    assert line.write(b"") and read_deck(line)[0].startswith(b"JOB.")
    print_after_a_pause(b" PRIVATE\n")
    assert finish(process)[0] == "PRIVATE\n"
    assert read_deck(line)[0].startswith(b"FOLDERB.")
    process = users.start(gateway, "anna", "submit", "FOLDERB.\n")
    assert b"ahead of it" in process.stderr.readline()
    print_after_a_pause(b" PUBLIC\n")
    read_deck(line)
    assert line.write(b" MINE\n", to=PRINTER) and line.write(b"")
    assert finish(process)[0] == "MINE\n"
    assert len(json.loads(users.run(gateway, "boris", "listings --json")[0])) == 2


def test_a_deck_that_cannot_be_put_away_runs_once(start, tmp_path):
    folder, state = tmp_path / "decks", {"state_dir": tmp_path / "state"}
    folder.mkdir()
    for name, text in ("done", ""), ("a", "FIRST.\n"), ("b", "SECOND.\n"):
        (folder / name).write_text(text)
    for first_card in b"FIRST.", b"SECOND.":
        gateway, line = start(state, terminals=[{"site": "70", "reader": str(folder)}])
        assert read_deck(line)[0].startswith(first_card) and line.write(b"ACCEPTED")
        gateway.wait_for_event("reader_failed", "cannot move a deck")
        gateway.stop()
    answers = tmp_path.glob("state/unmoved-decks/*.log")
    assert [answer.read_text() for answer in answers] == ["ACCEPTED\n"] * 2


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
