"""A tab that comes back, after a reload or a lost connection, and who else may not."""

import pytest

from support.browser import OPEN, WebTerminal, site
from support.clients import start_tls
from support.gateway import password_hash
from support.host3270 import Host3270, form, parse_reply
from support.network import Network
from support.operator import operate, reload, status

pytest_plugins = ["support.page"]

ANYONE = {**OPEN, "host": "mvs"}
LOGIN = {"protocol": "http"}
PROXIED = {"protocol": "http", "forwarded_for": "127.0.0.1", "user_header": "X-User"}


@pytest.fixture
def host(own):
    return own(Host3270(greeting=form("WELCOME", width=60)))


@pytest.fixture
def serve(start_gateway, host):
    users = dict.fromkeys(["anna", "boris"], {"password_hash": password_hash("pw")})
    return lambda *listeners, **rest: start_gateway(
        {"listeners": listeners, "hosts": {"mvs": host.host()}, "users": users, **rest})


def page(connection, token=None, query="", **options):
    return WebTerminal(connection, query, subprotocols=["terminal", *filter(None, [token])],
                       **options)


def park(gateway, terminal):
    """Gives its token."""
    terminal.wait_for("WELCOME")
    token, earlier = terminal.note("token"), len(gateway.events("parked"))
    terminal.socket.shutdown()
    gateway.wait_for_event("parked", count=earlier + 1)
    return token


def test_a_session_without_login_outlasts_a_reload_and_a_lost_network(serve, host, browser, own):
    gateway = serve(ANYONE)
    network = own(Network(gateway.address(0)))
    browser.open(network.site)
    browser.wait_for("WELCOME")
    browser.send("one ")
    browser.wait_for("03/006")
    browser.driver.refresh()
    browser.wait_for("one")

    network.answers.clear()
    browser.send("two ")
    network.down = True
    network.cut()
    network.answers.set()
    browser.wait_for_words("#reason", "cannot be reached")
    browser.send("three ")
    network.down = False
    browser.wait_for("one two three")

    for passage in network.passages:
        passage.lost = True
    browser.send("four\r")
    line = host.accept()
    line.socket.settimeout(30)
    assert parse_reply(line.receive()).texts == ["one two three four"]
    assert host.calls == 1 and not browser.find("#notice").is_displayed()


def test_a_copy_of_the_tab_has_no_token_and_keys_reach_no_later_session(serve, host, browser, own):
    gateway = serve(ANYONE)
    network = own(Network(gateway.address(0)))
    browser.open(network.site)
    browser.wait_for("WELCOME")
    browser.driver.refresh()
    browser.wait_for("WELCOME")
    assert browser.run("return [sessionStorage.length, localStorage.length, document.cookie]") \
        == [0, 0, ""]

    network.down = True
    network.cut()
    gateway.wait_for_event("parked", count=2)
    browser.send("password")
    host.accept().close()
    gateway.wait_for_event("session_closed")
    network.down = False
    browser.wait_for_words("#reason", "a new one")
    browser.send("fresh\r")
    assert parse_reply(host.accept().receive()).texts == ["fresh"]


def test_a_line_host_shows_its_last_lines_after_a_reload(start_gateway, board, browser):
    gateway = start_gateway({"listeners": [OPEN],
                             "hosts": {"pdp": {"type": "telegraph", "address": board.address}}})
    browser.open(site(gateway))
    board.accept().sendall(b"remove thesis? ")
    browser.wait_for("remove thesis?")
    browser.driver.refresh()
    browser.wait_for("remove thesis?")


def test_a_place_is_kept_for_thirty_seconds_and_no_longer(serve, host):
    gateway = serve(ANYONE)
    token = park(gateway, page(gateway.connect(0)))
    line = host.accept()
    line.socket.settimeout(40)
    line.wait_closed()
    assert page(gateway.connect(0), token).note("welcome") == "new"


@pytest.mark.parametrize("end", ["kick", "user", "hosts", "hang up", "resume elsewhere"])
def test_a_token_dies_with_its_session_and_its_users_rights(serve, host, end):
    gateway = serve(LOGIN, hosts={"mvs": host.host(), "other": host.host()})
    first = page(gateway.connect(0), query="host=mvs")
    first.send("anna\rpw\rhalf done")
    token = park(gateway, first)
    again = page(gateway.connect(0), token)
    assert again.note("welcome") == str(len("anna\rpw\rhalf done"))
    again.wait_for("half done")
    again.socket.shutdown()
    gateway.wait_for_event("parked", count=2)

    if end == "kick":
        operate(gateway, "kick", str(status(gateway)["sessions"][0]["id"]))
    elif end == "user":
        reload(gateway, users={"boris": {}})
    elif end == "hosts":
        reload(gateway, users={"anna": {**gateway.config["users"]["anna"], "hosts": ["other"]}})
    elif end == "hang up":
        host.accept().close()
        gateway.wait_for_event("session_closed")
    else:
        other = WebTerminal(gateway.connect(0), "host=mvs")
        other.send("anna\rpw\r")
        other.wait_for("half done")
    late = page(gateway.connect(0), token)
    assert late.note("welcome") == "new"
    late.wait_for("login:")
    assert token not in gateway.log


def test_a_token_is_for_its_own_listener_and_the_name_that_came_with_it(serve, authority):
    gateway = serve(PROXIED, ANYONE, {"protocol": "https", "client_ca": authority.certificate})
    token = park(gateway, page(gateway.connect(0), header=["X-User: anna"]))
    for listener, header, guess in [(0, ["X-User: boris"], token), (0, [], token), (1, [], token),
                                    (0, ["X-User: anna"], token[::-1])]:
        assert page(gateway.connect(listener), guess, header=header).note("welcome") == "new"

    def certified(name, token=None):
        return page(start_tls(gateway.connect(2), identity=authority.client(name)), token)

    token = park(gateway, certified("boris"))
    assert certified("anna", token).note("welcome") == "new"
    assert certified("boris", token).note("welcome") == "0"


def test_the_user_header_is_believed_from_a_proxy_alone_and_must_name_one_user(serve):
    gateway = serve(PROXIED)
    WebTerminal(gateway.connect(0), header=["x-user: anna", "X-Forwarded-For: 192.0.2.7"]) \
        .wait_for("WELCOME")
    assert [(each["user"], each["address"]) for each in status(gateway)["sessions"]] \
        == [("anna", "192.0.2.7")]
    for source, header in [("127.0.0.2", ["X-User: anna", "X-Forwarded-For: 127.0.0.1"]),
                           (None, []), (None, ["X-User:"]), (None, ["X-User-Name: anna"])]:
        WebTerminal(gateway.connect(0, source), header=header).wait_for("login:")
    for header in (["X-User: nobody"], ["X-User: anna+mvs"], ["X-User: anna", "X-User: boris"]):
        assert "not as a user" in WebTerminal(gateway.connect(0), header=header).note("farewell")
