"""Local echo in the page. While the network holds the answers back, only guesses can appear."""

import random

import pytest
from selenium.webdriver import Keys

from support import host3270 as h
from support.browser import OPEN
from support.network import Network
from support.system import wait_until

pytest_plugins = ["support.page"]

BACK_TAB = Keys.SHIFT + Keys.TAB


def field(row, column, width, attribute=0, text="", after=h.PROTECTED | h.NUMERIC):
    return (h.sba(row, column) + h.sf(attribute) + h.ebcdic(text) +
            h.sba(row, column + 1 + width) + h.sf(after))


LOGON = (h.EW + h.RESTORE + h.sf(h.PROTECTED) + h.ebcdic("WELCOME") + field(2, 0, 8) +
         field(3, 0, 8, h.HIDDEN) + field(4, 0, 8, after=h.PROTECTED) + h.sba(2, 1) + h.IC)


class Typing:
    def __init__(self, browser, network, line):
        self.browser, self.network, self.line = browser, network, line

    def guess(self, keys, cursor):
        """Gives the rows of the fields."""
        self.network.answers.clear()
        self.browser.send(keys)
        wait_until(lambda: self.browser.cursor == cursor, f"the cursor to be at {cursor}")
        return self.fields

    def answer(self, status):
        self.network.answers.set()
        self.browser.wait_for(status)
        self.settle()
        return self.fields

    def settle(self):
        """Waits until the page has drawn all that the network has brought."""
        def is_quiet():
            before = self.network.received
            self.browser.run("return new Promise(done => setTimeout(done, 100))")
            return before == self.network.received

        wait_until(is_quiet, "the network to be quiet")

    @property
    def fields(self):
        return [row.strip() for row in self.browser.lines[2:5]]


@pytest.fixture
def sit(start_gateway, own, browser):
    def start(greeting=LOGON, **settings):
        host = own(h.Host3270(greeting=greeting))
        gateway = start_gateway({"listeners": [OPEN], "hosts": {"mvs": host.host(**settings)}})
        network = own(Network(gateway.address(0)))
        browser.open(network.site)
        typing = Typing(browser, network, host.accept())
        typing.answer("Ready")
        return typing

    return start


def test_keys_are_drawn_before_the_answer_but_never_into_a_hidden_or_protected_field(sit):
    typing = sit()
    assert typing.guess("anxna" + Keys.LEFT * 2 + Keys.BACKSPACE, (2, 3)) == ["anna", "", ""]
    assert typing.guess(Keys.TAB + "secret", (3, 7)) == ["anna", "", ""]
    assert typing.guess("!!12345678", (4, 10)) == ["anna", "", "12345678"]
    assert typing.guess(BACK_TAB + Keys.DELETE + Keys.RIGHT, (4, 2)) == ["anna", "", "2345678"]
    guessed = typing.guess(Keys.HOME + Keys.UP + "no", (1, 1))
    assert typing.browser.lines[1].strip() == ""
    assert typing.answer("X Protected") == guessed

    typing.network.answers.clear()
    typing.browser.send("locked")
    typing.settle()
    assert "locked" not in "".join(typing.browser.lines)


def test_nothing_is_guessed_after_enter_or_while_the_host_has_the_keyboard(sit):
    typing = sit()
    typing.guess("anna\rsecret", (2, 5))
    typing.line.receive()
    assert typing.answer("X Wait") == ["anna", "", ""]
    typing.network.answers.clear()
    typing.browser.send("more")
    typing.settle()
    assert typing.fields == ["anna", "", ""]
    typing.line.send(h.form("PASSWORD", attribute=h.HIDDEN))
    assert typing.answer("03/012") == ["", "", ""]


def test_a_field_that_the_host_hides_without_a_trace_is_not_drawn_into(sit):
    typing = sit()
    typing.line.ask(h.W + h.RESTORE + h.sba(2, 0) + h.sf(h.HIDDEN), h.RB)
    typing.settle()
    assert typing.guess("secret", (2, 7)) == ["", "", ""]


def test_a_wrong_guess_is_put_right(sit):
    typing = sit()
    typing.network.answers.clear()
    typing.line.ask(h.W + h.RESTORE + h.sba(4, 1) + h.IC, h.RB)
    assert typing.guess("moved", (2, 6)) == ["moved", "", ""]
    assert typing.answer("05/007") == ["", "", "moved"]


def test_a_bound_key_and_a_letter_that_the_code_page_lacks_are_left_to_the_gateway(sit):
    typing = sit(keys={"Tab": {"text": "TAB"}})
    assert typing.guess("a" + Keys.TAB + "b", (2, 2))[0] == "a"
    assert typing.answer("aTABb")[0] == "aTABb"
    assert typing.guess("cжd", (2, 7))[0] == "aTABbc"


CELLS = """return Array.from(document.querySelectorAll('.xterm-rows > div'), row =>
    Array.from(row.children).flatMap(span => Array.from(span.textContent, letter =>
        letter.trim() || /underline|bg-/.test(span.className) ? letter + span.className : ' '))
    .join('').trimEnd())"""


def random_form(chance):
    record = h.EW + h.RESTORE
    for row in range(0, 24, 2):
        attribute = chance.choice([0, 0, h.INTENSE, h.HIDDEN, h.NUMERIC])
        record += h.sba(row, chance.randrange(3)) + h.sfe({
            h.FIELD: 0x40 | attribute, h.FOREGROUND: chance.choice([0, 0xF2, 0xF5]),
            h.HIGHLIGHT: chance.choice([0, 0xF2, 0xF4])}) + h.ebcdic("OLD TEXT"[:row])
        record += h.sba(row, chance.choice([12, 30, 90])) + h.sf(
            chance.choice([h.PROTECTED, h.PROTECTED | h.NUMERIC, 0])) + h.ebcdic("LABEL")
    return record + h.sba(2, 4) + h.IC


def test_random_typing_over_a_slow_network_ends_with_the_gateways_screen(sit):
    chance = random.Random(19)
    typing = sit(random_form(chance))
    browser = typing.browser
    keys = [*"abcXYZ019 é", *"etaoin" * 3, Keys.BACKSPACE, Keys.BACKSPACE, Keys.DELETE, Keys.TAB,
            BACK_TAB, Keys.HOME, Keys.END, Keys.INSERT, Keys.LEFT, Keys.RIGHT, Keys.UP, Keys.DOWN]
    for _ in range(2):
        typing.network.round_trip = 0.2
        for _ in range(6):
            browser.send("".join(chance.choices(keys, k=10)))
            typing.line.send(h.W + h.RESTORE + h.sba(chance.randrange(24), chance.randrange(12)) +
                             chance.choice([h.ebcdic("HOST"), h.IC, h.sf(h.PROTECTED)]))
        typing.network.round_trip = 0
        browser.send(Keys.HOME + "\r")
        typing.line.receive()
        typing.answer("X Wait")
        typed = browser.run(CELLS), browser.cursor
        browser.driver.refresh()
        typing.answer("X Wait")
        assert (browser.run(CELLS), browser.cursor) == typed
        typing.line.send(random_form(chance))
        typing.answer("Ready")


def test_guesses_agree_with_the_gateway(sit):
    chance = random.Random(3)
    typing = sit(h.form("WELCOME", fields=3, width=6))
    keys = [*"abcdef", Keys.BACKSPACE, Keys.DELETE, Keys.TAB, BACK_TAB, Keys.HOME]
    for _ in range(2):
        typing.network.answers.clear()
        typing.browser.send("".join(chance.choices(keys, k=30)))
        typing.settle()
        guessed, (row, column) = typing.browser.run(CELLS)[:24], typing.browser.cursor
        typing.answer(f"{row + 1:02}/{column + 1:03}")
        assert typing.browser.run(CELLS)[:24] == guessed
