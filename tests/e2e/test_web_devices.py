"""The page on other keyboards, tablets and phones, in each theme, and without a mouse."""

import re

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from support import host3270 as h
from support.browser import OPEN, PHONE, PHONE_UPRIGHT, TABLET, site
from support.lines import receive
from support.operator import operate
from support.system import wait_until

pytest_plugins = ["support.page"]

ALT, CTRL = 1, 2


@pytest.fixture
def host(own):
    return own(h.Host3270(greeting=h.form("WELCOME", fields=2)))


@pytest.fixture
def serve(start_gateway, host):
    return lambda **settings: start_gateway(
        {"listeners": [OPEN], "hosts": {"mvs": host.host(**settings)}})


def enter(browser, url, *arguments, **options):
    browser.open(url, *arguments, **options)
    browser.wait_for("WELCOME")


def strike(browser, key, code, number, modifiers=0, **rest):
    for kind in ("keyDown", "keyUp"):
        browser.driver.execute_cdp_cmd("Input.dispatchKeyEvent", {
            "type": kind, "key": key, "code": code, "windowsVirtualKeyCode": number,
            "modifiers": modifiers, "text": key if len(key) == 1 else "", **rest})


def compose(browser, word):
    browser.driver.execute_cdp_cmd("Input.imeSetComposition", {
        "text": word, "selectionStart": len(word), "selectionEnd": len(word)})


def answer(line):
    reply = h.parse_reply(line.receive())
    line.send(h.form("WELCOME", fields=2))
    return reply.aid, reply.texts


@pytest.mark.parametrize("platform, modifiers", [("MacIntel", ALT), ("Win32", CTRL | ALT)])
def test_what_a_layout_types_is_text(serve, host, browser, platform, modifiers):
    def pretend(**settings):
        browser.driver.execute_cdp_cmd("Emulation.setUserAgentOverride", settings)

    pretend(userAgent="Mozilla/5.0", platform=platform)
    try:
        enter(browser, site(serve()))
    finally:
        pretend(userAgent="")
    for sign, code in [("#", "Digit3"), ("@", "KeyL"), ("|", "Digit7"), ("[", "Digit5")]:
        strike(browser, sign, code, ord(code[-1]), modifiers)
    strike(browser, "Dead", "KeyN", ord("N"), modifiers)
    compose(browser, "~")
    browser.driver.execute_cdp_cmd("Input.insertText", {"text": "ñ"})
    browser.send("\r")
    line = host.accept()
    assert answer(line) == (h.ENTER, ["#@|[ñ"])
    strike(browser, *(("F3", "F3", 114) if modifiers == ALT else ("3", "Digit3", 51)), ALT)
    assert answer(line)[0] == h.PA3


def test_nothing_overtakes_a_word_that_a_tablet_holds_open(serve, host, browser):
    enter(browser, site(serve()) + "/?keypad=keys", TABLET, touch=True)
    line = host.accept()
    browser.driver.set_permissions("clipboard-read", "granted")
    browser.run("return navigator.clipboard.writeText('ed')")
    for act, expected in [
        (lambda: browser.press(["Enter"]), ["logon"]),
        (lambda: strike(browser, "Enter", "Enter", 13), ["logon"]),
        (lambda: (browser.click_cell(3, 1), browser.send("x\r")), ["logon", "x"]),
        (lambda: (browser.find("#paste").click(), browser.wait_for("logoned"),
                  browser.press(["Enter"])), ["logoned"]),
    ]:
        compose(browser, "log")
        compose(browser, "logon")
        act()
        assert answer(line) == (h.ENTER, expected)
        browser.wait_for("03/002")
    browser.press(["Enter"])
    assert answer(line) == (h.ENTER, [])


def test_the_wheel_moves_no_cursor_and_a_click_moves_it_once(serve, host, browser):
    enter(browser, site(serve(mouse=True)))
    for distance in (300, -500):
        browser.driver.execute_cdp_cmd("Input.dispatchMouseEvent", {
            "type": "mouseWheel", "x": 700, "y": 300, "deltaX": 0, "deltaY": distance})
    browser.send("a")
    browser.click_cell(3, 3)
    browser.send("b\r")
    assert answer(host.accept()) == (h.ENTER, ["a", "  b"])


def test_right_ctrl_and_the_keypads_enter_can_be_bound(serve, host, browser):
    enter(browser, site(serve(keys={"Enter": "NewLine", "RightCtrl": "Enter", "Ctrl+J": "PF5",
                                    "KeypadEnter": "PF6"})))
    line = host.accept()
    browser.send("one" + Keys.RETURN + "two")
    strike(browser, "Control", "ControlRight", 17, location=2)
    assert answer(line) == (h.ENTER, ["one", "two"])
    strike(browser, "Enter", "NumpadEnter", 13, isKeypad=True)
    assert answer(line)[0] == h.PF[6]
    strike(browser, "j", "KeyJ", ord("J"), CTRL)
    assert answer(line)[0] == h.PF[5]
    browser.press(["Enter"])
    assert answer(line)[0] == h.ENTER


def test_a_line_host_gets_break_and_plain_bytes(start_gateway, board, browser):
    gateway = start_gateway({"listeners": [OPEN],
                             "hosts": {"pdp": {"type": "telegraph", "address": board.address}}})
    browser.open(site(gateway))
    line = board.accept()
    browser.wait_for("Ctrl+G opens")
    browser.press(["Break", "Tab"])
    strike(browser, "Control", "ControlRight", 17, location=2)
    strike(browser, "j", "KeyJ", ord("J"), CTRL)
    assert receive(line, 4) == b"\xff\xf3\t\n"
    strike(browser, "Pause", "Pause", 19)
    assert receive(line, 2) == b"\xff\xf3"


def test_the_screen_comes_first_on_a_phone(serve, browser):
    address = site(serve())
    for size, query, least in [(PHONE, "", 10), (PHONE, "keypad=keys", 10), ((667, 320), "", 9),
                               (PHONE, "keypad=none", 10), (PHONE_UPRIGHT, "", 7),
                               ((390, 400), "keypad=keys", 7)]:
        enter(browser, f"{address}/?{query}", size, touch=True)
        wait_until(lambda: browser.box("#screen")["width"] / 80 / 0.602 >= least,
                   f"a font of {least} px in {size}")
        assert browser.run("""return Array.from(document.querySelectorAll('button')).filter(key => {
            const {width, height, right, bottom} = key.getBoundingClientRect();
            return width > 0 && (right > innerWidth || bottom > innerHeight || height < 16);
        }).map(key => key.textContent)""") == [], size


CONTRASTS = """
    const light = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(part => part / 255)
        .map(part => part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4)
        .reduce((sum, part, index) => sum + part * [0.2126, 0.7152, 0.0722][index], 0.05);
    const ground = one => getComputedStyle(one).backgroundColor.startsWith('rgba')
        ? ground(one.parentNode) : getComputedStyle(one).backgroundColor;
    return Array.from(document.querySelectorAll('.xterm-rows span, button:enabled, header *'))
        .filter(one => one.offsetWidth > 0 && one.textContent.trim())
        .map(one => [one.textContent, light(getComputedStyle(one).color) / light(ground(one))])
        .map(([text, ratio]) => [text, Math.max(ratio, 1 / ratio)])"""


def test_every_theme_is_readable_and_a_choice_is_kept(serve, host, browser):
    address = site(serve())
    enter(browser, address + "/?keypad=letters")
    host.accept().send(h.EW + h.RESTORE + b"".join(
        h.sfe({h.FIELD: 0x60, h.FOREGROUND: 0xF0 + ink, **look}) + h.ebcdic(f"INK{ink}")
        for ink in range(16)
        for look in ({}, {h.FIELD: 0x68}, {h.HIGHLIGHT: 0xF2}, {h.BACKGROUND: 0xF1})))
    browser.wait_for("INK15")
    looks = set()

    def look():
        return browser.run("return ['#frame', '.xterm-rows'].map(one => getComputedStyle("
                           "document.querySelector(one))).map(s => s.color + s.background).join()")

    for theme in ("light", "3279", "green", "amber"):
        Select(browser.find("#theme")).select_by_value(theme)
        browser.run("return new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        ratios = browser.run(CONTRASTS)
        assert len(ratios) > 140 and [each for each in ratios if each[1] < 4.5] == [], theme
        looks.add(look())
    amber = look()
    assert len(looks) == 4
    enter(browser, address + "/?theme=light")
    assert look() != amber
    enter(browser, address + "/?theme=nonsense")
    assert look() == amber


def test_menu_and_keypad_work_without_a_mouse_and_have_names(start_gateway, host, browser):
    gateway = start_gateway({"listeners": [OPEN],
                             "hosts": {"one": host.host(), "two": host.host()}})
    browser.open(site(gateway) + "/?keypad=letters")
    browser.wait_for("Choose a host")
    browser.send(Keys.DOWN)
    voice = browser.find("#spoken")
    wait_until(lambda: re.search("Chosen: .*two", voice.get_property("textContent")), "the voice")
    browser.send("\r")
    browser.wait_for("WELCOME")
    browser.send(Keys.ESCAPE + Keys.TAB * 3)
    assert browser.driver.switch_to.active_element.text == "PF3"
    browser.send(" ")
    line = host.accept()
    assert answer(line)[0] == h.PF[3]
    browser.send(Keys.ESCAPE + "back\r")
    assert answer(line) == (h.ENTER, ["back"])

    nodes = browser.driver.execute_cdp_cmd("Accessibility.getFullAXTree", {})["nodes"]
    names = [(node["role"]["value"], node["name"]["value"]) for node in nodes if "name" in node]
    controls = [name for role, name in names if role in ("button", "combobox", "textbox")]
    assert len(controls) > 80 and all(re.match(r"[A-Za-z0-9]", name) for name in controls)
    assert any("WELCOME" in name for _, name in names)


def test_banners_and_the_operators_message_show(start_gateway, host, browser):
    gateway = start_gateway({"listeners": [OPEN], "banner": "House rules",
                             "hosts": {"one": host.host(banner="Log on as HERC01"),
                                       "two": host.host()}})
    browser.open(site(gateway))
    browser.wait_for("House rules")
    browser.send("\r")
    browser.wait_for("Log on as HERC01")
    browser.send("\r")
    browser.wait_for("WELCOME")
    assert operate(gateway, "wall", "Closing <b>soon</b>").returncode == 0
    browser.wait_for("Closing <b>soon</b>")


def test_a_link_watches_a_session_and_its_keys_reach_no_host(start_gateway, host, browser):
    gateway = start_gateway({"listeners": [OPEN, {"protocol": "telnet", "auth": "none"}],
                             "hosts": {"mvs": host.host(terminals=[
                                 {"device": "0700", "name": "wall", "watchers": "anyone"}])}})
    browser.open(site(gateway) + "/?watch=mvs/wall&bare=1")
    wait_until(lambda: "mvs/wall" in "".join(browser.lines), "the notice")
    assert not browser.find("header").is_displayed() and not browser.find("#keypad").is_displayed()
    owner = gateway.socket(rows=25)
    browser.wait_for("WELCOME")
    owner.wait_for("1 watching")
    owner.send("\x07s")
    owner.wait_for("Link: ")
    browser.open(re.findall(r"Link: (\S+)", owner.text)[0])
    browser.wait_for("WELCOME")
    browser.send("intruder\r")
    browser.driver.get("about:blank")
    gateway.wait_for_event("disconnected", count=2)
    line = host.accept()
    assert h.ebcdic("intruder") not in line.ask(h.RB)
