"""Random forms and keystrokes go to the gateway and to s3270 alike.

The gateway does not copy these faults of s3270 4.1, so the random play stays clear of them:
- an insert loses an underscore before a null, and garbles a field that goes round the screen's end
- the last column of an unformatted screen cannot be deleted
- Repeat to Address leaves out the background colour
- Erase Unprotected to Address goes by the wrong field unless an address was set just before
"""

import os
import random

import pytest

from support import host3270 as h
from support.s3270 import S3270, version

SIZES = {2: (24, 80), 3: (32, 80), 4: (43, 80), 5: (27, 132), "160x62": (62, 160),
         "96x40": (40, 96), "300x54": (54, 300)}
SEEDS = range(int(os.environ.get("TERMGATE_SEEDS", 8)))
ROUNDS = 12

# The painter avoids the soft hyphen, and the C library has an overline for code page 285's macron.
LOOK_ALIKES = str.maketrans("\xad‾", "-¯")

TEXT = "abcxyzABC0189 .[]¢é"
KEYS = {
    "Tab()": "\t", "BackTab()": "\x1b[Z", "Home()": "\x1b[H", "FieldEnd()": "\x1b[F",
    "Up()": "\x1b[A", "Down()": "\x1b[B", "Right()": "\x1b[C", "Left()": "\x1b[D",
    "ToggleInsert()": "\x1b[2~", "Delete()": "\x1b[3~", "Erase()": "\x7f", "EraseEOF()": "\x0b",
    "Reset()": "\x12",
}
MENU_KEYS = ["EraseInput", "Dup", "FieldMark", "NewLine"]
ATTENTION_KEYS = {
    "Enter()": "\r", "PF(1)": "\x1bOP", "PF(7)": "\x1b[5~", "PF(12)": "\x1b[24~",
    "PF(15)": "\x1b[1;2R", "PA(1)": "\x1b1", "PA(3)": "\x1b[1;3R", "Clear()": "\x03",
    "SysReq()": "\x07kSysReq\r",
}


class Pair:
    """The gateway and s3270, each on a line of its own to the host."""

    def __init__(self, own, start_gateway, model=2, codepage="037"):
        host = own(h.Host3270(greeting=h.form("FIRST")))
        oversize = ["-oversize", model] if isinstance(model, str) else []
        self.reference = own(S3270(host.address, 2 if oversize else model, codepage, oversize))
        self.reference_line = host.accept()
        gateway = start_gateway({
            "listeners": [{"protocol": "telnet", "auth": "none"}],
            "hosts": {"mvs": host.host(model=model, codepage=codepage)}})
        own(host)  # it hangs up first, so the gateway need not wait for it to stop
        self.terminal = gateway.socket(rows=SIZES[model][0], columns=SIZES[model][1])
        self.terminal.wait_for("FIRST")
        self.line = host.accept()
        self.compare_screens()

    def write(self, *records):
        self.ask(*records, h.RB)

    def ask(self, *records):
        assert self.line.ask(*records).hex(" ") == self.reference_line.ask(*records).hex(" ")

    def press(self, action, keys):
        if not self.meets_a_fault_of_s3270(action):
            self.reference.run(action, check=False)
            self.terminal.send(keys)

    def meets_a_fault_of_s3270(self, action):
        (rows, columns), (row, column) = self.reference.size, self.reference.cursor
        # Without fields, 4.3 shifts characters round the whole screen, and 4.1 does not.
        shifts_far = not self.reference.formatted and version() >= (4, 2)
        if action in ("Delete()", "Erase()"):
            if shifts_far:
                return True
            return not self.reference.formatted and column == (columns - 1) * (action == "Delete()")
        if action.startswith(("Key", "Dup", "FieldMark")):
            if self.reference.run("Set(insertMode)") == ["true"]:
                rest = f"Ebcdic({row},{column},{(rows - row) * columns - column})"
                codes = " ".join(self.reference.run(rest))
                # 4.1 inserts into a blank that stands before a null, and 4.3 shifts it.
                return shifts_far or "00" not in codes or (version() >= (4, 2) and "40 00" in codes)
        return False

    def compare_replies(self):
        assert self.line.receive().hex(" ") == self.reference_line.receive().hex(" ")

    def compare_screens(self):
        lines = [line.translate(LOOK_ALIKES) for line in self.reference.lines]
        expected = lines, self.reference.cursor

        def shown():
            rows = self.terminal.lines[:len(lines)]
            return [row.translate(LOOK_ALIKES) for row in rows], self.terminal.cursor

        try:
            self.terminal.wait_for(lambda: self.terminal.cursor == expected[1] and
                                   shown() == expected)
        finally:
            assert shown() == expected


class Forms:
    """Makes random records, and remembers the size that they leave the screen at."""

    def __init__(self, seed, model):
        self.random = random.Random(seed)
        self.model = model
        self.size = 1920

    def address(self):
        """Often near the ends of the screen or of a row, and in either form."""
        position = self.random.choice([
            self.random.randrange(self.size), self.random.randrange(-4, 4),
            self.random.randrange(-200, 200), 80 * self.random.randrange(24) - 1]) % self.size
        twelve_bits = bytes([0x40 | position >> 6 & 0x3F, 0xC0 | position & 0x3F])
        return self.random.choice([h.address(position), twelve_bits][:1 + (position < 4096)])

    def field_attribute(self):
        return self.random.choice([0, 0, 0, h.NUMERIC, h.INTENSE, h.HIDDEN, h.MODIFIED, h.PROTECTED,
                                   h.PROTECTED | h.NUMERIC, h.PROTECTED | h.MODIFIED])

    def attribute(self):
        kind = self.random.choice([h.HIGHLIGHT, h.FOREGROUND, h.BACKGROUND])
        values = [0, 0xF1, 0xF2, 0xF4] if kind == h.HIGHLIGHT else [0, *range(0xF1, 0xF8)]
        return kind, self.random.choice(values)

    def attributes(self):
        extended = dict(self.attribute() for _ in range(self.random.randrange(3)))
        return h.pairs({h.FIELD: 0x40 | self.field_attribute(), **extended})

    def character(self):
        return self.random.choice([h.ebcdic(self.random.choice(TEXT)), b"\x00", h.GE + b"\xa2",
                                   b"\x1c"])

    def text(self):
        return h.ebcdic("".join(self.random.choices(TEXT, k=self.random.randrange(1, 30))))

    def order(self, formatted):
        orders = [
            self.text, self.text, self.character, lambda: h.IC, lambda: h.PT,
            lambda: b"\x11" + self.address(), lambda: b"\x11" + self.address(),
            lambda: h.sa(*self.attribute()), lambda: h.sa(0, 0),
        ]
        if self.random.random() < 0.2:
            orders += [lambda: b"\x3c" + self.address() + self.character(),
                       lambda: b"\x11" + self.address() + b"\x12" + self.address()]
        if formatted:
            orders += [lambda: h.sf(self.field_attribute()), lambda: h.sf(self.field_attribute()),
                       lambda: b"\x29" + self.attributes(),
                       lambda: b"\x11" + self.address() + b"\x2c" + self.attributes()]
        return self.random.choice(orders)()

    def write(self):
        command = self.random.choice([h.W, b"\x01", h.EW, b"\x05", h.EWA, b"\x0d"])
        if command not in (h.W, b"\x01"):
            rows, columns = SIZES[self.model if command in (h.EWA, b"\x0d") else 2]
            self.size = rows * columns
        formatted = self.random.random() < 0.85
        orders = b"".join(self.order(formatted) for _ in range(self.random.randrange(80)))
        return command + self.random.choice([b"\x02", b"\xc2", b"\xc3"]) + orders

    def reply_mode(self):
        kinds = self.random.sample([h.HIGHLIGHT, h.FOREGROUND, h.CHARSET], k=2)
        return h.structured(b"\x09\x00" + self.random.choice([b"\0", b"\1", bytes([2, *kinds])]))

    def records(self):
        extras = [self.reply_mode(), h.EAU, h.structured(b"\x40\x00" + h.W + h.RESTORE + h.PT)]
        return [self.write(), *(extra for extra in extras if self.random.random() < 0.2)]

    def keys(self):
        for _ in range(self.random.randrange(25)):
            choice = self.random.random()
            if choice < 0.35:
                for character in self.random.choices(TEXT, k=self.random.randrange(1, 8)):
                    yield f"Key(U+{ord(character):04x})", character
            elif choice < 0.97:
                yield self.random.choice(list(KEYS.items()))
            else:
                name = self.random.choice(MENU_KEYS)
                yield f"{name}()", f"\x07k{name}\r"


@pytest.mark.parametrize("seed, model", [*((seed, 2 + seed % 4) for seed in SEEDS),
                                         (8, "96x40"), (9, "160x62")])
def test_random_forms_and_keys_give_the_screens_and_replies_of_s3270(own, start_gateway, seed,
                                                                     model):
    pair = Pair(own, start_gateway, model)
    forms = Forms(seed, model)
    for _ in range(ROUNDS):
        pair.write(*forms.records())
        pair.compare_screens()
        for key in forms.keys():
            pair.press(*key)
        pair.compare_screens()
        pair.press("Reset()", KEYS["Reset()"])
        pair.press(*forms.random.choice([("Enter()", "\r")] * 9 + list(ATTENTION_KEYS.items())))
        pair.compare_replies()
        for read in (h.RB, h.RM, h.RMA, h.structured(b"\x01\x00" + h.RM)):
            pair.ask(read)


@pytest.mark.parametrize("codepage", ["037", "273", "277", "278", "280", "284", "285", "297", "500",
                                      "871", "880", "1047", *map(str, range(1140, 1150))])
def test_code_pages_show_and_type_as_in_s3270(own, start_gateway, codepage):
    pair = Pair(own, start_gateway, codepage=codepage)
    graphics = bytes(range(0x42, 0xFF))
    pair.write(h.EW + h.RESTORE + graphics)
    pair.compare_screens()
    cells = pair.terminal.text.replace("\n", "")
    shown = {code: character for code, character in zip(graphics, cells) if character not in " -"}
    pair.line.ask(h.EW + h.RESTORE, h.RM)
    pair.terminal.send("".join(shown.values()) + "\r")
    assert pair.line.receive()[3:] == bytes(shown)
