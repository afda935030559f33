"""The page, in headless Chromium. Its main path also in Firefox."""

from selenium.webdriver import ActionChains, Keys

from support.browser import DESKTOP, OPEN, TABLET, TABLET_UPRIGHT, Firefox, site
from support.gateway import TERMGATE
from support.hercules import LOGO, PASSWORD, let_zzsa_settle, reach_primary_menu
from support.host3270 import (BREAK, CLEAR, EWA, PA2, PF, RESTORE, Host3270, ebcdic, form,
                              parse_reply, sba)
from support.network import Network
from support.operator import operate, status
from support.peers import need
from support.system import ROOT, Port, Server, wait_until

pytest_plugins = ["support.page"]

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"


def is_inside(inner, outer):
    return (all(inner[edge] >= outer[edge] - 1 for edge in ("left", "top")) and
            all(inner[edge] <= outer[edge] + 1 for edge in ("right", "bottom")))


def test_zzsa_by_keyboard_and_by_keypad_alone(start_gateway, start_hercules, browser):
    gateway = start_gateway({"listeners": [OPEN, {**OPEN, "protocol": "https"}],
                             "hosts": {name: start_hercules().host() for name in ("one", "two")}})
    browser.open(site(gateway) + "/?host=one")
    reach_primary_menu(browser)

    browser.open(site(gateway, 1, "https"), TABLET, touch=True)
    browser.wait_for("Choose a host")
    browser.press(["↓", "Enter"])
    browser.wait_for(LOGO)
    let_zzsa_settle()
    browser.press(["Enter"])
    browser.wait_for("ZZSAPSWD")
    let_zzsa_settle()
    browser.press(["Shift", "Z", *PASSWORD[1:].lower(), "Enter"])
    browser.wait_for("ZZSAPRIM")


def test_zzsa_with_local_echo_and_a_reload_in_firefox(start_gateway, hercules, own, closed_port):
    need("geckodriver", "firefox-esr")
    gateway = start_gateway({"listeners": [OPEN], "hosts": {"zzsa": hercules.host()}})
    network = own(Network(gateway.address(0)))
    firefox = own(Firefox(closed_port.number))
    firefox.driver.get(network.site)
    reach_primary_menu(firefox)
    firefox.wait_for("03/014")
    network.answers.clear()
    firefox.send("guess")
    firefox.wait_for("guess")
    network.answers.set()
    firefox.wait_for("03/019")
    firefox.driver.refresh()
    firefox.wait_for("guess")
    assert "ZZSAPRIM" in firefox.lines[0] and len(gateway.events("connected")) == 1


def start_nginx(own, folder, locations):
    front = own(Port())
    folders = "".join(f"{kind}_temp_path {folder};"
                      for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(f"""
        daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {{}}
        http {{ access_log off; {folders} server {{ listen {front.address}; {locations} }} }}""")
    own(Server(["/usr/sbin/nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"],
               folder / "nginx.log")).wait_for_log("getrlimit")
    return f"http://{front.address}"


def manuals_location(gateway, listener=0):
    location = (ROOT / "docs/web.md").read_text().split("```nginx")[1].split("```")[0]
    return location.replace("http://127.0.0.1:8080", site(gateway, listener))


def test_behind_a_proxy_the_page_needs_no_last_slash_and_names_a_fault(start_gateway, browser, own,
                                                                       tmp_path):
    host = own(Host3270(greeting=form("WELCOME")))
    gateway = start_gateway({"listeners": [{**OPEN, "forwarded_for": "127.0.0.1"}, OPEN],
                             "hosts": {"mvs": host.host()}})

    def stripping(prefix, listener):
        return manuals_location(gateway, listener).replace(
            "/mainframe/ {", f"{prefix} {{ proxy_set_header X-Forwarded-Prefix {prefix};")

    front = start_nginx(own, tmp_path, stripping("/mainframe", 0) + stripping("/untrusted", 1) +
                        f"location /plain/ {{ proxy_pass {site(gateway)}/; }}")
    for path in ("/mainframe", "/mainframe/", "/mainframe?host=mvs"):
        browser.open(front + path)
        browser.wait_for("WELCOME")
    assert browser.complaints() == []
    browser.open(front + "/plain/")
    browser.wait_for_words("#reason", "Upgrade")
    browser.open(front + "/untrusted")
    browser.wait_for_words("body", "last slash")
    browser.driver.get("about:blank")
    assert browser.complaints()


def test_a_mode4a_site_behind_the_manuals_nginx(start_gateway, browser, own, tmp_path):
    line = own(Port())
    own(Server([TERMGATE, "simulate", "mode4a", "--listen", line.address],
               tmp_path / "simulator.log")).wait_for_log("is listening")
    gateway = start_gateway({"listeners": [{**OPEN, "forwarded_for": "127.0.0.1"}],
                             "hosts": {"cyber": {"type": "mode4a", "address": line.address}}})
    gateway.wait_for_event("host_up")
    browser.open(start_nginx(own, tmp_path, manuals_location(gateway)) + "/mainframe?host=cyber")
    browser.wait_for("Ctrl+G opens")
    browser.send("\r")
    browser.wait_for("COMMAND-")
    browser.send("site\r")
    browser.wait_for("SITE 70")
    assert not browser.driver.find_element("xpath", "//button[.='Clear']").is_enabled()


def test_keys_clicks_and_paste_reach_the_host_and_markup_stays_text(start_gateway, browser, own):
    host = own(Host3270(greeting=form(MARKUP, fields=3)))
    gateway = start_gateway({"listeners": [OPEN], "hosts": {
        "one": host.host(), "two": host.host(description=MARKUP)}})
    browser.open(site(gateway) + f"/?host={MARKUP}")
    browser.wait_for(MARKUP)
    browser.click_cell(4, 10)
    browser.wait_for("Ready")
    assert MARKUP in browser.lines[0]
    assert browser.run("return document.querySelectorAll('img, b').length") == 0
    line = host.accept()

    def answer():
        reply = parse_reply(line.receive())
        line.send(form("AGAIN", fields=3))
        return reply.aid, reply.texts

    browser.click_cell(3, 4)
    browser.send("x" + Keys.F5)
    assert answer() == (PF[5], ["   x"])
    browser.driver.set_permissions("clipboard-read", "granted")
    browser.run("return navigator.clipboard.writeText('één\\ntwee')")
    ActionChains(browser.driver, 0).key_down(Keys.CONTROL).send_keys("v").key_up(Keys.CONTROL) \
        .key_down(Keys.SHIFT).send_keys(Keys.F1).key_up(Keys.SHIFT).perform()
    assert answer() == (PF[13], ["één", "twee"])
    browser.wait_for("AGAIN")
    browser.run("return navigator.clipboard.writeText('drie')")
    browser.find("#paste").click()
    browser.wait_for("drie")
    browser.press(["PF12", "Shift", "PF24", "PA2", "Clear"])
    assert [answer()[0] for _ in range(4)] == [PF[12], PF[24], PA2, CLEAR]
    browser.wait_for("Ready")
    browser.press(["Attn"])
    assert line.receive_command()[1] == BREAK


def test_the_screen_fits_any_window_and_model_and_comes_back(start_gateway, browser, own):
    host = own(Host3270(greeting=form("WELCOME")))
    gateway = start_gateway({"listeners": [OPEN], "hosts": {
        "tall": host.host(model=4), "wide": host.host(model=5)}})

    def fills_the_glass():
        screen, glass = browser.box("#screen"), browser.box("#glass")
        share = max(screen[side] / glass[side] for side in ("width", "height"))
        return is_inside(screen, glass) and share > 0.85

    for name, columns, rows in [("tall", 80, 43), ("wide", 132, 27)]:
        browser.open(site(gateway) + f"/?host={name}&keypad=letters")
        browser.wait_for("WELCOME")
        host.accept().send(EWA + RESTORE + sba(rows - 1, columns - 6, columns) + ebcdic("CORNER"))
        browser.wait_for("CORNER")
        assert browser.lines[rows - 1].index("CORNER") == columns - 6
        for size in (TABLET, TABLET_UPRIGHT, DESKTOP):
            browser.resize(size)
            wait_until(fills_the_glass, f"the screen to fit {size}")
            assert is_inside(browser.box("#keypad"), browser.box("body"))

    operate(gateway, "kick", str(status(gateway)["sessions"][-1]["id"]))
    wait_until(browser.find("#notice").is_displayed, "the notice")
    assert "operator" in browser.find("#reason").text
    browser.find("#reconnect").click()
    browser.wait_for("WELCOME")
    assert not browser.find("#notice").is_displayed()


def test_another_origin_is_refused_and_true_colour_breaks_no_policy(start_gateway, browser, own):
    host = own(Host3270(greeting=form("WELCOME")))
    gateway = start_gateway({"listeners": [{**OPEN, "origins": "https://museum.example"}],
                             "hosts": {"mvs": host.host()}})
    browser.open(site(gateway))
    wait_until(browser.find("#notice").is_displayed, "the notice")
    assert '"origins"' in browser.find("#reason").text
    assert host.calls == 0

    browser.run("""return import('./xterm.js').then(({Terminal}) => {
        const terminal = new Terminal();
        terminal.open(document.getElementById('glass'));
        terminal.write('\\x1b[38;2;1;2;3mCOLOURED');
    })""")
    browser.wait_for("COLOURED")
    span = browser.driver.find_element("xpath", "//*[@class='xterm-rows']//span[.='COLOURED']")
    assert span.value_of_css_property("color") == "rgba(1, 2, 3, 1)"
    browser.driver.get("about:blank")
    assert {"403" in complaint for complaint in browser.complaints()} == {True}
