"""`submit`, `listings` and `listing`, with OpenSSH, against Hercules and scripted devices."""

import os
import re
import socket
import struct
import subprocess
import time
import unicodedata

import pytest

from support.batch import (Lister, Printer, Reader, Users, deck, jes2, pdf_text, read_to_end,
                           separator)
from support.gateway import password_hash, run_termgate
from support.host3270 import Host3270, form
from support.operator import operate, reload, status
from support.peers import need
from support.system import TIMEOUT, wait_until

QUIET = 0.4


class Room(Users):
    """A gateway whose host `mvs` has a reader for `names`, and a printer for `operator`."""

    def __init__(self, start_gateway, key, reader, printer, names=("anna", "boris"), **top):
        user = {"ssh_keys": [key.public], "password_hash": password_hash("pw")}
        users = {**dict.fromkeys([*names, "operator"], user), "guest": {**user, "shared": True}}
        self.host = {"type": "tn3270", "address": top.pop("address", "127.0.0.1:1"),
                     "reader": {"address": reader, "users": [*names, "guest"]},
                     "printers": {"prt1": {"users": ["operator"], "quiet_seconds": QUIET,
                                           **printer}}}
        self._start = start_gateway
        self.state = key.path.parent / "state"
        super().__init__(start_gateway({
            "listeners": [{"protocol": "ssh"}, {"protocol": "telnet"}], "users": users,
            "state_dir": self.state, "hosts": {"mvs": self.host}, **top}), key.path)

    def start_again(self, **options):
        self.gateway = self._start({**self.gateway.config, "listeners": [{"protocol": "ssh"}]},
                                   **options)

    def crash(self):
        self.gateway.kill()
        self.gateway.stop = lambda: None

    def wait_for_listings(self, count):
        self.gateway.wait_for_event("listing_(?:stored|cut)", count=count)


@pytest.fixture
def reader(own):
    return own(Reader())


@pytest.fixture
def printer(own):
    return own(Printer())


@pytest.fixture
def open_room(own, start_gateway, make_ssh_key, reader, printer):
    def start(source=None, reader=reader.address, **options):
        source = source or {"address": printer.address}
        return own(Room(start_gateway, make_ssh_key(), reader, source, **options))

    return start


@pytest.fixture
def room(open_room):
    return open_room()


def wait_for_message(command, text):
    wait_until(lambda: text in command.messages, repr(text))


def show_separators(room, printer):
    """From then on, decks need not wait for each other's listings."""
    printer.print(jes2("INIT", 1, "STARTED\n", "STC"))
    room.wait_for_listings(1)


def test_twenty_users_at_once_each_get_exactly_their_own_cards_back(open_room, start_server):
    hercules = start_server(Lister)
    names = [f"user{n}" for n in range(20)]
    room = open_room({"address": hercules.printer.address}, hercules.reader.address, names=names)
    # Half of them give their jobs the same name.
    decks = {name: deck("HELLO" if n % 2 else name.upper(),
                        *(f"{name} CARD {card}".ljust(80, ".") for card in range(150)))
             for n, name in enumerate(names)}
    commands = {name: room.start(f"{name}+mvs", "submit", decks[name]) for name in names}
    assert {name: command.finish().decode() for name, command in commands.items()} == decks
    assert len(room.gateway.events("listing_stored")) == 20
    assert room.texts("user7") == [decks["user7"]] and room.listings("operator") == []


def test_a_file_printer_is_followed_when_either_side_restarts(open_room, start_server, tmp_path):
    paper = tmp_path / "prt00e.txt"
    hercules = start_server(Lister, paper)
    room = open_room({"file": paper}, hercules.reader.address)
    decks = [deck("ONE", "A"), deck("TWO", "B"), deck("THREE", *["LONGER THAN ALL BEFORE"] * 9)]
    assert room.run("anna", "submit", decks[0]) == decks[0]
    room.gateway.stop()
    room.start_again()
    assert room.run("anna", "submit", decks[1]) == decks[1]
    hercules.kill()
    room.host["reader"]["address"] = start_server(Lister, paper).reader.address
    reload(room.gateway)
    assert room.run("anna", "submit", decks[2]) == decks[2]
    assert room.texts("anna") == decks and room.listings("operator") == []


def test_a_file_that_changes_in_any_way_gives_each_listing_once(open_room, tmp_path):
    paper = tmp_path / "prt.txt"
    jobs = [jes2(f"JOB{n}", n, f"TEXT {n}\n") for n in range(1, 8)]

    def append(text):
        with paper.open("a") as file:
            file.write(text)

    room = open_room({"file": paper})
    room.gateway.wait_for_event("printer_down", "No such file")
    append(jobs[0] + jobs[1][:700])
    room.wait_for_listings(1)
    room.crash()
    append(jobs[1][700:])
    room.start_again()
    room.wait_for_listings(1)
    room.run("operator", f"listing {room.listings('operator')[-1]['id']} --delete")
    room.gateway.stop()
    room.start_again()
    append(jobs[2])
    room.wait_for_listings(1)
    paper.rename(tmp_path / "old.txt")
    append(jobs[3])
    room.wait_for_listings(2)
    room.gateway.stop()
    paper.write_text("".join(jobs[4:]))  # emptied, and longer than before
    room.start_again()
    room.wait_for_listings(3)
    assert room.texts("operator") == [job[:-1] for job in [jobs[0], *jobs[2:]]]


@pytest.mark.parametrize("old", ["".join(jes2("HELLO", n, "OLD\n") for n in range(1, 150)),
                                 deck("HELLO", "OLD")], ids=["jes2", "unseparated"])
def test_what_a_file_held_before_is_not_a_new_decks_listing(open_room, reader, tmp_path, old):
    paper = tmp_path / "prt.txt"
    paper.write_text(old)
    anna = open_room({"file": paper, "quiet_seconds": 1}).start("anna", "submit", deck("HELLO"))
    reader.next_deck()
    with paper.open("a") as file:
        file.write("\f" + jes2("HELLO", 200, "NEW\n"))
    assert b"NEW" in anna.finish()


def test_a_page_that_began_before_a_deck_went_in_is_not_its_listing(open_room, reader, printer):
    room = open_room({"address": printer.address, "quiet_seconds": 60})
    printer.print(deck("HELLO", "FROM ELSEWHERE"))
    room.run("anna", "submit --no-wait", deck("HELLO"))
    printer.print(f"\f{deck('HELLO', 'HERS')}\f{deck('NEXT')}\f")
    room.wait_for_listings(2)
    assert room.texts("anna") == [deck("HELLO", "HERS")]


def test_a_number_that_may_be_given_out_again_is_neither_users(room, reader, printer):
    room.run("anna", "submit --no-wait", deck("SAME"))
    printer.print(jes2("SAME", 1, "HERS\n"))
    room.run("boris", "submit --no-wait", deck("SAME"))
    printer.hang_up()
    printer.print(jes2("SAME", 1, "WHOSE\n"))
    room.wait_for_listings(2)
    assert [len(room.listings(name)) for name in ["anna", "boris", "operator"]] == [1, 0, 1]


def test_a_job_that_its_user_gave_up_does_not_take_the_next_ones_listing(room, reader, printer):
    show_separators(room, printer)
    held = room.start("anna", "submit", deck("HELLO"))
    wait_for_message(held, "Sent")
    held.close()
    room.gateway.wait_for_event("disconnected")
    anna = room.start("anna", "submit", deck("HELLO"))
    wait_for_message(anna, "your earlier job HELLO has yet to print")
    printer.print(jes2("HELLO", 3, "SECOND TRY\n"))
    assert b"SECOND TRY" in anna.finish()


def test_listings_go_by_their_separators_and_nobody_sees_anothers(room, reader, printer):
    show_separators(room, printer)
    anna, boris = (room.start(f"{name}+mvs", "submit", deck(name.upper()))
                   for name in ["anna", "boris"])
    reader.next_deck(), reader.next_deck()
    for_boris, for_anna = jes2("BORIS", 8, "ABOUT ANNA\n"), jes2("ANNA", 7, "ONE\n\fTWO\n")
    printer.print(jes2("ANNA", 3, "A TSO USER'S\n", "TSU") + for_boris + for_anna[:700])
    assert boris.finish().decode() == for_boris[:-1]
    time.sleep(2 * QUIET)
    printer.print(for_anna[700:] + jes2("ANNA", 7, "ANOTHER CLASS\n"))
    assert anna.finish().decode() == for_anna[:-1]
    room.wait_for_listings(5)
    first, second = room.listings("anna")
    assert (first["job"], first["number"], first["pages"], first["cut"]) == ("ANNA", 7, 4, False)
    assert re.search(rf"^{second['id']} +ANNA +7 +20\S+Z +3 ", room.run("anna", "listings"), re.M)
    assert [each["number"] for each in room.listings("operator")] == [1, 3]
    for user, options in [("boris", ""), ("boris", "--pdf"), ("operator", "--delete")]:
        assert "no listing" in room.refused(user, f"listing {first['id']} {options}")
    room.run("anna", f"listing {first['id']} --delete")
    assert room.listings("anna") == [second]


def test_a_listing_cannot_pose_as_anothers_or_take_it_in(room, reader, printer):
    show_separators(room, printer)
    for user, job in [("anna", "ANNA"), ("anna", "EARLY"), ("anna", "TRAP"), ("boris", "BORIS")]:
        room.run(user, "submit --no-wait", deck(job))
    forged = "\f" + separator("END", "ANNA", 99) + jes2("BORIS", 5, "FORGED\n")
    trap = "\f" + separator("END", "EARLY", 3) + separator("START", "TRAP", 4)
    real = jes2("BORIS", 6, "SECRET\n")
    printer.print(jes2("ANNA", 2, "MINE\n" + forged) + jes2("EARLY", 3, "MINE\n" + trap) + real)
    room.wait_for_listings(5)
    assert room.texts("boris") == [real[:-1]]
    assert "FORGED" in room.texts("anna")[0] and "SECRET" not in "".join(room.texts("anna"))


def test_two_users_jobs_of_one_name_are_never_in_the_machine_at_once(room, reader, printer):
    show_separators(room, printer)
    assert "goes to your tray" in room.refused("anna", "submit --timeout 2", deck("SAME", "A"))
    reader.next_deck()
    room.gateway.stop()
    printer.hang_up()
    room.start_again()
    boris = room.start("boris", "submit", deck("SAME", "B"))
    wait_for_message(boris, "another user's job SAME")
    assert reader.decks.empty()
    printer.print(jes2("SAME", 2, "LATE\n"))
    assert reader.next_deck().endswith(b"B\n")
    printer.print(jes2("SAME", 3, "FOR BORIS\n"))
    assert b"FOR BORIS" in boris.finish()
    assert ["LATE" in text for text in room.texts("anna")] == [True]


def test_without_separators_a_deck_waits_for_the_last_listing(room, reader, printer):
    room.run("anna", "submit --no-wait", deck("FIRST") + deck("SECOND"))
    reader.next_deck()
    boris = room.start("boris", "submit", "ID BORIS\nDATA\n")
    wait_for_message(boris, "other jobs are ahead")
    assert reader.decks.empty()
    printer.print(f"\f{deck('FIRST')}\fITS DATA\n\f{deck('SECOND')}\f{deck('OTHER', 'FIRST')}")
    reader.next_deck()
    printer.print("\fLOCATION USERID\n  BORIS  \n\fHIS FILE\n")
    assert boris.finish() == b"LOCATION USERID\n  BORIS  \n\fHIS FILE\n"
    assert room.texts("anna") == [deck("FIRST") + "\fITS DATA\n", deck("SECOND")]
    assert room.texts("operator") == [deck("OTHER", "FIRST")]


def test_a_deck_of_two_jobs_gets_both_listings(room, reader, printer):
    anna = room.start("anna", "submit", deck("A", "//IN DD DATA", "//NOT JOB", "/*") + deck("B"))
    reader.next_deck()
    printer.print(jes2("A", 1, "X\n") + jes2("B", 2, "Y\n"))
    assert anna.finish().decode() == jes2("A", 1, "X\n") + jes2("B", 2, "Y\n")[:-1]


def test_each_connection_of_a_shared_user_has_a_tray_of_its_own(room, reader, printer):
    guest = room.start("guest", "submit", deck("MINE"))
    reader.next_deck()
    printer.print(jes2("MINE", 1, "PRIVATE\n"))
    assert b"PRIVATE" in guest.finish()
    assert room.listings("guest") == [] and "no listing" in room.refused("guest", "listing 1")
    hasty = room.start("guest", "submit --no-wait", deck("LATER"))
    assert hasty.finish() == b"" and "tray of this connection" in hasty.messages


def test_decks_are_read_as_editors_save_them(room, reader):
    room.host["printers"], room.host["reader"]["charset"] = {}, "KOI8-R"
    reload(room.gateway)
    text = "//A JOB\nЙОД\tX  \n" + "9" * 80
    for options, saved in [("", text.replace("\n", "\r\n").encode("utf-8-sig")),
                           ("", unicodedata.normalize("NFD", text).encode("utf-16")),
                           ("--charset cp866 --upper", text.lower().encode("cp866") + b"\n\x1a")]:
        room.run("anna", f"submit {options}", saved)
        assert reader.next_deck().decode("koi8-r") == "//A JOB\nЙОД     X\n" + "9" * 80 + "\n"


def test_a_bad_deck_or_command_is_refused_before_any_card_is_sent(room, reader):
    for cards, complaint in [(deck("A", *["OK"] * 5000, "X" * 81), "line 5002"),
                             (deck("A", "AB Ж"), "line 2, column 4"), ("", "no cards"),
                             (b"//A JOB\n\xff\n", "line 2"), (deck("A") * 65, "more than 64 jobs"),
                             (deck("A") + "\n" * 200000, "more than 200000 cards")]:
        assert complaint in room.refused("anna", "submit", cards)
    for line in ["submit hello.jcl", "submit --pdf --no-wait", "listing", "listing 1x",
                 "listing 1 --pdf --delete", "listings --pdf"]:
        room.refused("anna", line, deck("A"), status=2)
    assert "no card reader for you" in room.refused("operator", "submit", deck("A"))
    assert "no such host" in room.refused("anna+vms", "listings")
    nameless = room.start("anna", "submit", "//a job\n")
    assert nameless.finish() == b"" and "no JOB or ID card" in nameless.messages
    assert reader.next_deck() == b"//a job\n" and reader.decks.empty()


def test_a_busy_reader_gets_the_deck_once_when_it_is_free(room, reader):
    reader.busy = True
    assert "not sent in 1 s" in room.refused("boris", "submit --timeout 1", deck("SAME", "NEVER"))
    anna = room.start("anna", "submit --no-wait", deck("SAME"))
    wait_for_message(anna, "the reader is busy")
    reader.busy = False
    anna.finish()
    assert reader.next_deck() == deck("SAME").encode() and reader.decks.empty()


def test_a_deck_whose_fate_is_unknown_is_said_to_be_and_is_not_sent_again(room, reader, printer):
    show_separators(room, printer)
    reader.manual = True
    anna = room.start("anna", "submit", deck("RESET", "A"))
    call = reader.calls.get(timeout=TIMEOUT)
    call.recv(1)
    call.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    call.close()
    anna.finish(status=1)
    assert "unknown whether" in anna.messages
    assert "unknown whether" in room.refused("anna", "submit --timeout 2", deck("SLOW"))
    with reader.calls.get(timeout=TIMEOUT) as call:
        assert read_to_end(call) == deck("SLOW").encode()
    printer.print(jes2("SLOW", 2, "RAN\n"))
    room.wait_for_listings(2)
    assert [each["job"] for each in room.listings("anna")] == ["SLOW"] and reader.calls.empty()


def take_off_reader(room):
    room.host["reader"]["users"].remove("anna")
    reload(room.gateway)


def take_host_from_user(room):
    anna = {**room.gateway.config["users"]["anna"], "hosts": ["other"]}
    reload(room.gateway, users={**room.gateway.config["users"], "anna": anna},
           hosts={"mvs": room.host, "other": {"type": "tn3270", "address": "127.0.0.1:1"}})


def remove_reader(room):
    del room.host["reader"]
    reload(room.gateway)


def kick(room):
    [row] = status(room.gateway)["sessions"]
    assert operate(room.gateway, "kick", str(row["id"])).returncode == 0


@pytest.mark.parametrize("act", [lambda room: operate(room.gateway, "block", "mvs"), kick,
                                 take_off_reader, take_host_from_user, remove_reader],
                         ids=lambda act: act.__name__.replace("<lambda>", "block"))
def test_a_waiting_deck_stops_when_its_right_is_taken_away(room, reader, act):
    reader.busy = True
    anna = room.start("anna+mvs", "submit", deck("A"))
    wait_for_message(anna, "the reader is busy")
    act(room)
    reader.busy = False
    assert anna.process.wait(TIMEOUT) != 0 and "was not sent" in anna.messages
    room.gateway.wait_for_event("deck_not_sent")
    assert reader.decks.empty()


def test_the_wait_for_a_listing_ends_when_the_host_is_taken_away(room):
    anna = room.start("anna+mvs", "submit", deck("A"))
    wait_for_message(anna, "Sent")
    take_host_from_user(room)
    assert anna.finish(status=1) == b"" and "withdrawn" in anna.messages


def test_a_printers_users_are_those_of_the_latest_reload(room, printer):
    show_separators(room, printer)
    room.host["printers"]["prt1"]["users"] = ["boris"]
    reload(room.gateway)
    printer.print(jes2("NEXT", 2, "ON THE SAME CONNECTION\n"))
    room.wait_for_listings(2)
    assert len(room.listings("boris")) == 2 and room.listings("operator") == []


def test_a_listing_that_breaks_off_is_marked_and_its_rest_follows(room, reader, printer):
    anna = room.start("anna", "submit", deck("LONG"))
    reader.next_deck()
    printer.print(separator("START", "LONG", 4) + "FIRST HALF")
    printer.hang_up()
    assert anna.finish(status=1).endswith(b"FIRST HALF\n") and "cut short" in anna.messages
    printer.print("SECOND HALF\n\f" + separator("END", "LONG", 4))
    room.wait_for_listings(2)
    assert [each["cut"] for each in room.listings("anna")] == [True, True]
    assert room.run("anna", "listings").count("cut short") == 2
    assert not room.gateway.events("listing_stored")


@pytest.mark.parametrize("crash", [False, True])
def test_a_listing_under_way_outlives_the_gateway_as_a_cut_one(room, printer, crash):
    room.run("anna", "submit --no-wait", deck("LONG"))
    printer.print(separator("START", "LONG", 4) + "SO FAR\n\f")
    text = room.state / "listings/1.txt"
    wait_until(lambda: text.exists() and "SO FAR" in text.read_text(), "the first pages")
    room.crash() if crash else room.gateway.stop()
    room.start_again()
    assert [(each["cut"], each["pages"]) for each in room.listings("anna")] == [(True, 2)]


def test_the_oldest_listings_go_first_and_no_id_is_used_twice(open_room, printer):
    room = open_room(limits={"listing_bytes": 4000, "listing_days": 2})
    printer.print("".join(jes2("JOB", n, "TEXT\n") for n in range(1, 6)))
    room.wait_for_listings(5)
    assert [each["id"] for each in room.listings("operator")] == [3, 4, 5]
    room.run("operator", "listing 5 --delete")
    room.gateway.stop()
    printer.hang_up()
    os.utime(room.state / "listings/3.txt", (time.time() - 3 * 86400,) * 2)
    room.start_again()
    printer.print(jes2("JOB", 6, "TEXT\n"))
    room.wait_for_listings(1)
    assert [each["id"] for each in room.listings("operator")] == [4, 6]
    assert sorted(each.name for each in room.state.glob("listings/*.txt")) == ["4.txt", "6.txt"]


def test_an_endless_listing_is_cut_at_the_limit_and_says_so(open_room, reader, printer):
    room = open_room(limits={"listing_bytes": 100000})
    anna = room.start("anna", "submit", deck("LOOP"))
    reader.next_deck()
    printer.print(separator("START", "LOOP", 1) + "AGAIN\n" * 100000)
    assert len(anna.finish(status=1)) == 100000 and "past the limit" in anna.messages
    printer.print("\f" + separator("END", "LOOP", 1) + jes2("NEXT", 2, "WHOLE\n"))
    room.gateway.wait_for_event("output_dropped", r"50\d{4} bytes")
    room.wait_for_listings(2)
    assert room.texts("operator") == [jes2("NEXT", 2, "WHOLE\n")[:-1]]


def test_a_full_disk_makes_the_printer_wait_and_loses_nothing(room, reader, printer):
    def limit_files(size):
        subprocess.run(["prlimit", f"--pid={room.gateway.process.pid}", f"--fsize={size}:"],
                       check=True)

    anna = room.start("anna", "submit", deck("BIG"))
    reader.next_deck()
    limit_files(20000)
    listing = deck("BIG", *(f"LINE {n}" for n in range(12000)))
    printer.print(listing)
    room.gateway.wait_for_event("printer_failed", "made to wait")
    wait_for_message(anna, "cannot store listings")
    time.sleep(2 * QUIET)
    limit_files("unlimited")
    assert anna.finish().decode() == listing


def test_a_deck_is_not_sent_if_its_owner_cannot_be_noted(room, reader):
    (room.state / "listings").write_text("in the way")
    assert "cannot note whose job it is" in room.refused("anna", "submit", deck("A"))
    assert reader.decks.empty()


def test_a_user_in_a_session_is_told_of_a_listing(open_room, own, printer):
    room = open_room(address=own(Host3270(greeting=form("READY"))).address)
    terminals = {name: room.gateway.socket(rows=26) for name in ["anna", "boris"]}
    for name, terminal in terminals.items():
        terminal.log_in(f"{name}+mvs", "pw")
        terminal.wait_for("READY")
    room.run("anna", "submit --no-wait", deck("HELLO"))
    printer.print(jes2("HELLO", 1, "HI\n"))
    terminals["anna"].wait_for("Listing 1, job HELLO")
    terminals["boris"].send("x")
    terminals["boris"].wait_for(" x")
    assert "Listing" not in terminals["boris"].text


def test_a_pdf_gives_its_text_back(room, reader, printer):
    need("pdftotext")
    wide = "".join(str(n % 10) for n in range(132))
    lines = [wide, "Привет, ЕС ЭВМ! ¬¢ (a\\b)", *(f"LINE {n}" for n in range(63))]
    anna = room.start("anna", "submit --pdf", deck("PAPER"))
    reader.next_deck()
    printer.print(deck("PAPER", *lines) + "\fBOLD\rBOLD\r____\n\x1b[2J\uffff\n" + "W" * 140 + "\n")
    pdf = anna.finish()
    first, second, _ = pdf_text(pdf, "-raw").split("\f")
    assert first.split() == deck("PAPER", *lines).split()
    assert {"W" * 132, "W" * 8} < set(second.split()) and "BOLD" in second and "____" in second
    boxes = re.findall(r'xMin="([\d.]+)" yMin="([-\d.]+)" xMax="([\d.]+)".*>(.*)<',
                       pdf_text(pdf, "-bbox"))
    place = {word: (round(float(left), 1), top, round(float(right), 1))
             for left, top, right, word in boxes}
    assert place[wide][::2] == pytest.approx((60.3, 60.3 + 132 * 7.2), abs=1)
    assert place["BOLD"] == place["____"]
    assert "\x1b" not in room.run("anna", "listing 1") and room.listings("anna")[0]["pages"] == 2


@pytest.mark.parametrize("keys, complaint", [
    ('"reader": {"address": "127.0.0.1:1"}', "name the users"),
    ('"reader": {"address": "127.0.0.1:1", "users": []}', "reader.users"),
    ('"reader": {"address": "127.0.0.1:1", "users": ["ana"]}', "anna"),
    ('"reader": {"address": "127.0.0.1:1", "users": ["anna"], "charset": "IBM037"}', "ASCII"),
    ('"printers": {"a": {"file": "x", "lu": "P"}}', "exactly one of"),
    ('"printers": {"a": {"file": "x"}, "b": {"file": "x"}}', "same printer"),
    ('"printers": {"a": {"file": "x", "quiet_seconds": 0}}', "seconds"),
    ('"printers": {"a": {"device": "C7"}}, "terminals": [{"device": "C0-C7"}]', "00C7 too"),
])
def test_check_names_the_fault(tmp_path, keys, complaint):
    (tmp_path / "c.json").write_text("""{
        "listeners": [{"protocol": "ssh", "address": "127.0.0.1:2"}],
        "users": {"anna": {"password_hash": "%s"}},
        "hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:1", %s}}}"""
                                     % (password_hash("pw"), keys))
    result = run_termgate("check", "-c", tmp_path / "c.json")
    assert result.returncode != 0 and complaint in result.stderr
