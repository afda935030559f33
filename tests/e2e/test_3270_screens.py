"""Screen sizes, code pages, Graphic Escape, pastes and partitions, with s3270 as the judge."""

import unicodedata

import pytest

from support import host3270 as h
from support import tn3270e as e
from support.config import check
from support.s3270 import S3270
from test_3270_differential import Pair

QUERY = h.structured(b"\x01\xff\x02")
USABLE_AREA, PARTITIONS, CHARACTER_SETS, IMPLICIT_PARTITION = 0x81, 0x84, 0x85, 0xA6


def query_replies(line):
    rest, replies = line.ask(QUERY)[1:], {}
    while rest:
        length = int.from_bytes(rest[:2], "big")
        replies[rest[3]], rest = rest[4:length], rest[length:]
    return replies


def check_host(folder, **settings):
    return check(folder, {
        "listeners": [{"protocol": "telnet", "address": "127.0.0.1:2323", "auth": "none"}],
        "hosts": {"mvs": {"type": "tn3270", "address": "127.0.0.1:3270", **settings}}})


def pasted(text):
    return f"\x1b[200~{text}\x1b[201~"


@pytest.mark.parametrize("model", ["160x62", "300x54"])
def test_a_large_screen_is_named_described_and_addressed_as_by_s3270(own, start_gateway, model):
    pair = Pair(own, start_gateway, model)
    assert pair.line.terminal_type == pair.reference_line.terminal_type == "IBM-DYNAMIC"
    ours, theirs = query_replies(pair.line), query_replies(pair.reference_line)
    for code in USABLE_AREA, PARTITIONS, IMPLICIT_PARTITION:
        assert ours[code] == theirs[code]
    columns, rows = map(int, model.split("x"))
    pair.write(h.EWA + h.RESTORE + h.sba(rows - 1, columns - 9, columns) + h.sf() + h.IC)
    pair.press('String("end") Enter()', "end\r")
    pair.compare_replies()
    pair.compare_screens()


@pytest.mark.parametrize("model, window, size", [
    ("62x160", (80, 24), (160, 62)), ("dynamic", (100, 30), (100, 30)),
    ("dynamic", (40, 10), (80, 24)), ("dynamic", (250, 100), (250, 65))])
def test_the_size_comes_from_the_model_or_the_window(own, start_gateway, model, window, size):
    host = own(h.Host3270(h.form("FIRST")))
    gateway = start_gateway({"hosts": {"mvs": host.host(model=model)}})
    gateway.socket(columns=window[0], rows=window[1]).wait_for(lambda: host.calls)
    assert query_replies(host.accept())[USABLE_AREA][2:6] == b"".join(map(h.address, size))


def test_tn3270e_is_asked_for_a_dynamic_device_too(own, start_gateway):
    host = own(e.EnhancedHost())
    start_gateway({"hosts": {"mvs": host.host(model="160x62")}}).socket()
    own(S3270(host.address, options=["-oversize", "160x62"]))
    assert host.accept().terminal_type == host.accept().terminal_type == "IBM-DYNAMIC"


@pytest.mark.parametrize("settings", [
    *({"model": size} for size in ["128x128", "79x24", "80x23", "160x", "160x62x2", "0x0", "-80x24",
                                   "4294967376x24", "COLUMNSxROWS"]),
    *({"codepage": page} for page in ["930", "437", "UTF-8", "IBM037//TRANSLIT"])], ids=str)
def test_a_size_or_a_code_page_that_no_3270_has_is_refused(tmp_path, settings):
    result = check_host(tmp_path, **settings)
    assert result.returncode == 2 and f"hosts.mvs.{next(iter(settings))}" in result.stderr


def test_every_listed_code_page_loads_and_so_do_iconvs_names(tmp_path):
    listed = check_host(tmp_path, codepage="?").stderr.partition("expected ")[2].partition(";")[0]
    names = [*listed.strip().replace(" or ", ", ").split(", "), "EBCDIC-US", "ebcdic-cp-tr"]
    assert {"275", "870", "875", "1026", "1154", "bracket"} < set(names)
    result = check(tmp_path, {
        "listeners": [{"protocol": "telnet", "address": "127.0.0.1:2323", "auth": "none"}],
        "hosts": {name: {"type": "tn3270", "address": "127.0.0.1:3270", "codepage": name}
                  for name in names}})
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("codepage", ["275", "424", "803", "870", "875", "1026", "bracket"])
def test_more_code_pages_show_as_in_s3270(own, start_gateway, codepage):
    pair = Pair(own, start_gateway, codepage=codepage)
    assert (query_replies(pair.line)[CHARACTER_SETS][12:16] ==
            query_replies(pair.reference_line)[CHARACTER_SETS][12:16])
    disputed = b"\xb4\xb8\xcc\xcd" if codepage == "875" else b""  # s3270 has ϊ ϋ for ΐ ΰ
    pair.write(h.EW + h.RESTORE + bytes(range(0x42, 0xFF)).translate(None, disputed))
    pair.compare_screens()


@pytest.mark.parametrize("codepage", ["290", "420", "1137", "1160", "12712"])
def test_wide_and_combining_characters_keep_to_their_cells(own, start_gateway, codepage):
    host = own(h.Host3270(h.EW + h.RESTORE + bytes(range(0x41, 0xF0)) + b"\xf1\xf2\xf3"))
    terminal = start_gateway({"hosts": {"mvs": host.host(codepage=codepage)}}).socket()
    terminal.wait_for("123")
    before = terminal.lines[2].partition("123")[0]
    assert sum(unicodedata.category(each) != "Mn" for each in before) == 0xF0 - 0x41 - 160
    assert codepage != "1160" or " \u0e31".encode() in terminal.raw


@pytest.mark.parametrize("codepage, text", [("880", "a{b}[~]"), ("037", "≤⍴┌─┐⍎")])
def test_what_the_page_lacks_is_typed_through_graphic_escape(own, start_gateway, codepage, text):
    pair = Pair(own, start_gateway, codepage=codepage)
    for character in text:
        pair.press(f"Key(U+{ord(character):04x})", character)
    pair.compare_screens()
    pair.press("Enter()", "\r")
    pair.compare_replies()


def editor(rows=6):
    """Each row has a number field and a text field, as in ISPF and RPF."""
    return h.EW + h.RESTORE + b"".join(
        h.sba(row, 0) + h.sf() + h.ebcdic(f"{row:06}") + h.sf() for row in range(rows)
    ) + h.sf(h.PROTECTED).join([h.sba(rows, 0), h.sba(1, 8) + h.IC])


@pytest.mark.parametrize("text", [
    "//A JOB\n//B EXEC\n//C DD", "one\n\nthree", "x" * 72 + "\nnext", "x" * 100 + "\nnext",
    "\n".join("abcdefgh"), "a\tb"], ids=["jcl", "blank", "full", "long", "too many", "tab"])
def test_a_paste_keeps_its_column_as_in_s3270(own, start_gateway, text):
    pair = Pair(own, start_gateway)
    pair.write(editor())
    pair.reference.run(f"PasteString({text.encode().hex()})", check=False)
    pair.terminal.send(pasted(text) + "\r")
    pair.reference.run("Reset() Enter()")
    assert pair.line.receive()[3:] == pair.reference_line.receive()[3:]


def test_one_pasted_line_runs_on_in_a_field_of_two_rows(own, start_gateway):
    host = own(h.Host3270(h.EW + h.RESTORE + h.ebcdic("HI") + h.sba(2, 70) + h.sf() + h.IC))
    terminal = start_gateway({"hosts": {"mvs": host.host()}}).socket()
    terminal.wait_for("HI")
    terminal.send(pasted("LISTCAT LEVEL(SYS1)") + "\r")
    assert h.parse_reply(host.accept().receive()).texts == ["LISTCAT LEVEL(SYS1)HI"]


@pytest.mark.parametrize("key, aid", [("\r", h.ENTER), ("\x03", h.CLEAR), ("\x1bOR", h.PF[3])])
def test_an_attention_key_clears_an_operator_error(own, start_gateway, key, aid):
    host = own(h.Host3270(h.EW + h.RESTORE + h.sf(h.PROTECTED) + h.ebcdic("LOGO")))
    terminal = start_gateway({"hosts": {"mvs": host.host()}}).socket()
    terminal.wait_for("LOGO")
    terminal.send("hello" + key)
    assert host.accept().receive()[0] == aid


@pytest.mark.parametrize("create", [b"\x0c\x00", b"\x0c\x00\x00\x00\x00\x18\x00\x50"])
def test_partition_0_can_be_created_and_written_to(own, start_gateway, create):
    pair = Pair(own, start_gateway)
    pair.write(h.structured(create, b"\x40\x00" + h.W + h.RESTORE + h.ebcdic("IN PARTITION 0")))
    pair.compare_screens()
    pair.terminal.wait_for("IN PARTITION 0")


def test_partition_0_can_be_activated_reset_and_destroyed(own, start_gateway):
    host = own(h.Host3270(h.form("FIRST")))
    gateway = start_gateway({"hosts": {"mvs": host.host()}})
    terminal = gateway.socket()
    host.accept().send(h.structured(b"\x0c\x00", b"\x0e\x00", b"\x00\x00", b"\x0d\x00",
                                    b"\x40\x00" + h.W + h.RESTORE + h.ebcdic("END")))
    terminal.wait_for(lambda: terminal.text.strip() == "END")
    assert not gateway.events("broken_record")


@pytest.mark.parametrize("dear", [
    h.W + h.RESTORE + 300 * b"\x3c\x00\x00\x5c", h.W + h.RESTORE + 300 * h.PT,
    h.structured(*100 * [b"\x40\x00" + h.W + h.RESTORE + 3 * b"\x12\x00\x00"])],
    ids=["repeat", "tab", "fields"])
def test_a_record_that_takes_many_turns_ends_as_in_s3270(own, start_gateway, dear):
    pair = Pair(own, start_gateway, "160x62")
    last = h.W + h.RESTORE + h.sba(30, 5, 160) + h.ebcdic("LAST")
    pair.write(h.EWA + h.RESTORE, dear, h.structured(b"\x40\x00" + last))
    pair.compare_screens()
