"""Watching another's session, by a code or as the `watchers` of its row."""

import re
import select

import pytest

from support.cdc import DISPLAY, CdcLine
from support.gateway import password_hash
from support.host3270 import HIDDEN, Host3270, form, parse_reply
from support.lines import GREETING, NO_QUARANTINE, gulp, receive, resident_kb
from support.operator import operate, reload, status
from support.s3270 import S3270
from support.system import join_address, wait_until

OPEN = [{"protocol": name, "auth": "none"} for name in ("ssh", "telnet", "http")]
TO_MVS = {**OPEN[0], "host": "mvs"}
WRONG = "No session is being shared with you"
WAITING = "mvs/wall is not in use"


@pytest.fixture
def mvs(own):
    return own(Host3270(greeting=form("WELCOME")))


@pytest.fixture
def start(start_gateway, mvs):
    def start(watchers="anyone", **top):
        rows = [{"device": "0700-0703"}, {"device": "0710", "name": "wall", "watchers": watchers}]
        return start_gateway({"listeners": OPEN, "hosts": {"mvs": mvs.host(terminals=rows)}, **top})

    return start


def users(**more):
    return {name: {"password_hash": password_hash("secret"), **more.get(name, {})}
            for name in ("anna", "boris")}


def sit(gateway, target="mvs", shown="WELCOME"):
    owner = gateway.ssh(target)
    owner.wait_for(shown)
    return owner


def share(owner):
    owner.send("\x07s")
    owner.wait_for("Return to the session")
    code = re.search(r"Code: (\w+)", owner.text)[1]
    owner.send("r")
    owner.wait_for(lambda: code not in owner.text)
    return code


def watch(gateway, what, user="guest", **options):
    return gateway.ssh(user, options=["-t"], command=["watch", what], **options)


def lend(owner):
    owner.send("\x07s")
    owner.wait_for("1 watching:")
    owner.send("g")


def test_a_code_shows_the_session_live_until_the_sharing_ends(start, mvs):
    gateway = start()
    owner, line = sit(gateway), mvs.accept()
    owner.send("\x07s")
    owner.wait_for("Return to the session")
    code = re.search(r"Code: (\w{20})\b", owner.text)[1]
    assert f"http://{join_address(*gateway.address('http'))}/?watch={code}" in owner.text
    watcher = watch(gateway, code.upper())
    watcher.wait_for("WELCOME")
    line.send(form("SECOND"))
    watcher.wait_for("SECOND")
    assert code.encode() not in watcher.raw and b"Sharing" not in watcher.raw

    owner.send("r")
    owner.wait_for(lambda: "SECOND" in owner.text and "1 watching" in owner.text)
    attached, watching = status(gateway)["sessions"]
    assert (watching["state"], watching["watching"]) == ("watching", attached["id"])
    assert mvs.calls == 1 and gateway.events("watch_began") and code not in gateway.log

    owner.send("\x07se")
    watcher.wait_for("The sharing has ended.")
    owner.wait_for(lambda: "SECOND" in owner.text and "watching" not in owner.text)
    watch(gateway, code).wait_for(WRONG)
    assert share(owner) != code


def test_a_watcher_types_only_while_it_has_been_given_the_keyboard(start, mvs):
    gateway = start()
    owner, line = sit(gateway), mvs.accept()
    watcher = watch(gateway, share(owner))
    watcher.wait_for("WELCOME")

    def assert_only(holder, other):
        other.send("lost\r\x07")
        other.wait_for("Return to")
        other.send("r")
        holder.send("heard\r")
        assert parse_reply(line.receive()).texts == ["heard"]
        line.send(form("WELCOME"))
        for terminal in holder, other:
            terminal.wait_for(lambda: "WELCOME" in terminal.text and "heard" not in terminal.text)

    assert_only(owner, watcher)
    lend(owner)
    gateway.wait_for_event("keyboard_lent")
    assert_only(watcher, owner)
    owner.send("\x07st")
    gateway.wait_for_event("keyboard_returned")
    assert_only(owner, watcher)

    lend(owner)
    gateway.wait_for_event("keyboard_lent", count=2)
    watcher.close()
    gateway.wait_for_event("keyboard_returned", count=2)
    owner.send("mine\r")
    assert parse_reply(line.receive()).texts == ["mine"]


def test_a_watcher_never_sees_a_hidden_field(start, mvs):
    gateway = start()
    owner, line = sit(gateway, "mvs/wall"), mvs.accept()
    watcher = watch(gateway, "mvs/wall")
    line.send(form("PASSWORD", attribute=HIDDEN))
    owner.wait_for("PASSWORD")
    watcher.wait_for("PASSWORD")
    owner.send("zq9zq9\r")
    assert parse_reply(line.receive()).texts == ["zq9zq9"]
    line.send(form("DONE"))
    watcher.wait_for("DONE")
    assert b"zq" not in watcher.raw and b"9z" not in watcher.raw


def test_a_wrong_code_is_a_failed_login_and_the_third_ends_the_connection(start, mvs):
    gateway = start(hosts={"mvs": mvs.host(), "vm": mvs.host()})
    visitor = gateway.socket()
    visitor.wait_for("vm")
    visitor.send("".join(f"watch {letter * 20}\r" for letter in "abcd"))
    visitor.wait_closed()
    assert "Too many failed logins." in visitor.text
    gateway.wait_for_event("disconnected")
    assert len(gateway.events("login_failed")) == 3


def test_a_code_gets_nobody_past_a_login_or_a_list_of_hosts(start, mvs):
    gateway = start(listeners=[TO_MVS, {"protocol": "ssh"}, {**TO_MVS, "host": "vm"}],
                    hosts={"mvs": mvs.host(), "vm": mvs.host()},
                    users=users(boris={"hosts": ["vm"]}))
    code = share(sit(gateway))
    watch(gateway, code, listener=1).wait_for("Permission denied")
    watch(gateway, code, listener=2).wait_for(WRONG)
    watch(gateway, code, "boris", listener=1, password="secret").wait_for(WRONG)
    watch(gateway, code, "anna", listener=1, password="secret").wait_for("WELCOME")


def test_a_watcher_of_a_row_stays_from_one_session_to_the_next(start, mvs, own):
    gateway = start(limits={"idle_seconds": 2})
    watcher = watch(gateway, "mvs/wall")
    watcher.wait_for(WAITING)
    for title in "FIRST", "SECOND":
        owner, line = sit(gateway, "mvs/wall"), mvs.accept()
        line.send(form(title))
        watcher.wait_for(title)
        owner.wait_for("1 watching")
        owner.wait_closed() if title == "FIRST" else owner.close()
        watcher.wait_for(lambda: WAITING in watcher.text and title not in watcher.text)


def test_a_native_clients_session_is_not_shown(start, mvs, own):
    gateway = start(listeners=[OPEN[0], {**OPEN[1], "host": "mvs/wall"}])
    watcher = watch(gateway, "mvs/wall")
    watcher.wait_for(WAITING)
    native = own(S3270(join_address(*gateway.address("telnet"))))
    native.wait_for("WELCOME")
    watcher.wait_for("cannot be shown")
    native.close()
    watcher.wait_for(WAITING)
    assert b"WELCOME" not in watcher.raw


def test_only_those_whom_a_row_names_watch_it_and_only_for_so_long(start):
    gateway = start(["anna"], users=users(), listeners=[{"protocol": "ssh"}, TO_MVS])
    watch(gateway, "mvs/wall", listener=1).wait_for("is refused")
    watch(gateway, "mvs/wall", "boris", password="secret").wait_for("is refused")
    watch(gateway, "mvs/0700", "anna", password="secret").wait_for("is refused")
    anna = watch(gateway, "mvs/wall", "anna", password="secret")
    anna.wait_for(WAITING)
    mvs = gateway.config["hosts"]["mvs"]
    reload(gateway, hosts={"mvs": {**mvs, "terminals": [{"device": "0710", "name": "wall"}]}})
    anna.wait_for("Your access has been withdrawn.")


def test_watchers_count_against_the_limit_and_can_be_kicked(start):
    gateway = start(limits={"sessions": 2})
    owner, watcher = sit(gateway, "mvs/wall"), watch(gateway, "mvs/wall")
    watcher.wait_for("WELCOME")
    watch(gateway, "mvs/wall").wait_for("The gateway is full.")
    gateway.ssh("mvs").wait_for("The gateway is full.")
    [number] = [each["id"] for each in status(gateway)["sessions"] if each["state"] == "watching"]
    operate(gateway, "kick", str(number))
    watcher.wait_closed()
    owner.wait_for(lambda: "watching" not in owner.text)
    sit(gateway)


def line_host(board, **keys):
    return {"type": "telegraph", "address": board.address, "transport": "raw",
            "terminals": [{"line": 1, "name": "wall", "watchers": "anyone"}], **keys}


def test_a_lines_watcher_gets_the_last_screenful_and_no_order_to_its_terminal(start_gateway, board):
    gateway = start_gateway({"listeners": OPEN, "hosts": {"pdp": line_host(board)}})
    owner, host = sit(gateway, "pdp/wall", GREETING), board.accept()
    host.sendall(b"remove thesis? ")
    owner.wait_for("remove thesis?")
    watcher = watch(gateway, "pdp/wall")
    watcher.wait_for("remove thesis?")
    owner.wait_for(lambda: "1 watching" in owner.text + owner.title)
    host.sendall(b"\x1b]52;c;cm0gLXJm\x07\x1b[6nend")
    watcher.wait_for("end")
    assert b"]52" not in watcher.raw and b"[6n" not in watcher.raw


def test_a_watcher_that_does_not_read_neither_slows_the_owner_nor_piles_up(start_gateway, board):
    gateway = start_gateway({"listeners": OPEN, "hosts": {"pdp": line_host(board)}},
                            env=NO_QUARANTINE)
    owner, host = gateway.socket(), board.accept()
    owner.wait_for(GREETING)
    watcher = watch(gateway, "pdp/wall")
    gateway.wait_for_event("watch_began")
    before, block = resident_kb(gateway), (b"x" * 78 + b"\r\n") * 400
    for _ in range(600):
        host.sendall(block)
        left = block.count(b"x")
        while left > 0:
            left -= gulp(owner).count(b"x")
    assert resident_kb(gateway) - before < 4000
    host.sendall(b"THE END")
    watcher._stream.feed = lambda data: None  # megabytes wait in ssh, and the screen is slow
    watcher.wait_for(lambda: b"THE END" in watcher.raw[-200:])
    assert len(watcher.raw) < 600 * len(block) / 2


def test_a_line_that_the_gateway_edits_reaches_no_watcher_even_with_the_keyboard(start_gateway,
                                                                                 board):
    gateway = start_gateway({"listeners": OPEN,
                             "hosts": {"cyber": {"type": "mode4a", "address": board.address}}})
    line = CdcLine(board.accept())
    gateway.wait_for_event("host_up")
    owner = sit(gateway, "cyber", GREETING)
    assert line.write(b"PASSWORD")
    watcher = watch(gateway, share(owner))
    watcher.wait_for("PASSWORD")
    owner.send("QQQQ\r")
    assert wait_until(line.read, "the line") == b"QQQQ" + DISPLAY
    owner.send("ZZZZ")
    owner.wait_for("ZZZZ")
    lend(owner)
    gateway.wait_for_event("keyboard_lent")
    watcher.send("\x12MINE\r")
    watcher.wait_for("MINE")
    assert line.write(b"NEXT")
    assert wait_until(line.read, "the line") == b"MINE" + DISPLAY
    watcher.wait_for("NEXT")
    assert b"QQ" not in watcher.raw and b"ZZ" not in watcher.raw


def test_a_binary_line_cannot_be_watched(start_gateway, board):
    gateway = start_gateway({"listeners": OPEN,
                             "hosts": {"pdp": line_host(board, charset="binary")}})
    owner, host = gateway.socket(), board.accept()
    owner.send("a")
    assert receive(host, 1) == b"a"
    watcher = watch(gateway, "pdp/wall")
    watcher.wait_for("cannot be shown")
    watcher.send("b")
    assert not select.select([host], [], [], 0.2)[0]


def test_each_of_a_large_audience_comes_to_see_the_last_screen(start, mvs):
    gateway = start(listeners=[TO_MVS, OPEN[1]],
                    hosts={"mvs": mvs.host(), "vm": mvs.host()})
    code, line = share(sit(gateway)), mvs.accept()
    audience = [gateway.socket() for _ in range(40)]
    for watcher in audience:
        watcher.wait_for("vm")
        watcher.send(f"watch {code}\r")
    gateway.wait_for_event("watch_began", count=len(audience))
    line.send(*(form(f"SCREEN {number}.") for number in range(50)))
    for watcher in audience[:20]:
        watcher.close()
    for watcher in audience[20:]:
        watcher.wait_for("SCREEN 49.")
