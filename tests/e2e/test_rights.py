"""Every way in, against every way to lose the right to it."""

import contextlib
import copy
import select
import subprocess

import paramiko
import pytest

from support import clients
from support.browser import WebTerminal
from support.gateway import password_hash
from support.host3270 import Host3270, form, parse_reply
from support.operator import operate, reload, status
from support.s3270 import S3270
from support.system import TIMEOUT, join_address, wait_until

BY_KEY = {"ssh key", "type", "put"}
BY_PASSWORD = {"ssh password", "telnet", "native", "browser", "watcher"}
BY_CERTIFICATE = {"certificate"}
EVERY_WAY = BY_KEY | BY_PASSWORD | BY_CERTIFICATE
ROWS = {way: way.replace(" ", "-") for way in sorted(EVERY_WAY)}


class Museum:
    """Anna is in by every way at once, each at a row of its own. Boris is on another host."""

    def __init__(self, start_gateway, own, key, authority):
        self.own, self.key, self.authority = own, key, authority
        self.mvs = own(Host3270(greeting=form("WELCOME", width=70)))
        password = {"password_hash": password_hash("secret")}
        rows = [{"device": f"07{n:02}", "name": name, "watchers": ["anna"]}
                for n, name in enumerate(ROWS.values())]
        self.gateway = start_gateway({
            "listeners": [{"protocol": "ssh"}, {"protocol": "telnet"}, {"protocol": "http"},
                          {"protocol": "tls", "client_ca": authority.certificate},
                          {"protocol": "telnet"}],
            "users": {"anna": {**password, "ssh_keys": [key.public]}, "boris": password},
            "hosts": {"mvs": self.mvs.host(terminals=rows), "other": self.mvs.host()}})
        self.boris, self.boris_line = self.telnet("boris+other", listener=4), self.mvs.accept()
        self.clients, self.lines = {}, {}
        for way, row in ROWS.items():
            self.clients[way] = getattr(self, way.replace(" ", "_"))(f"anna+mvs/{row}")
            self.lines[way] = self.mvs.accept()

    def ssh_key(self, claim):
        return welcomed(self.gateway.ssh(claim, key=self.key))

    def ssh_password(self, claim):
        return welcomed(self.gateway.ssh(claim, password="secret"))

    def telnet(self, claim, listener="telnet"):
        terminal = self.gateway.socket(listener)
        terminal.log_in(claim, "secret")
        return welcomed(terminal)

    def certificate(self, claim):
        terminal = self.gateway.tls_socket(identity=self.authority.client("anna"))
        terminal.wait_for("mvs/certificate")
        terminal.send(claim.partition("+")[2] + "\r")
        return welcomed(terminal)

    def native(self, claim):
        s3270 = self.own(S3270(join_address(*self.gateway.address("telnet"))))
        s3270.wait_for("password:")
        s3270.enter(claim, "secret")
        return welcomed(s3270)

    def browser(self, claim):
        page = WebTerminal(self.gateway.connect("http"))
        for prompt, answer in ("login: ", claim), ("password: ", "secret"):
            page.wait_for(prompt)
            page.send(answer + "\r")
        return welcomed(page)

    def watcher(self, claim):
        """She watches Boris, who may stay when she may not."""
        target = claim.partition("+")[2]
        self.watched = self.telnet(f"boris+{target}", listener=4)
        return welcomed(self.gateway.ssh("anna", password="secret", options=["-t"],
                                         command=["watch", target]))

    def put(self, claim):
        """It waits for the end of its input."""
        return self.command(claim, "put", "A.B")

    def type(self, claim):
        """It waits for the host."""
        return self.command(claim, "screen", "--until", "SECRET")

    def command(self, claim, *words):
        earlier = [len(self.gateway.events(event)) for event in ("session_detached", "command")]
        self.ssh_key(claim).close()
        self.gateway.wait_for_event("session_detached", count=earlier[0] + 1)
        ssh = self.start(claim, *words)
        self.gateway.wait_for_event("command", count=earlier[1] + 1)
        return ssh

    def start(self, claim, *words):
        ssh = clients.ssh_command(*self.gateway.address("ssh"), claim, self.key.path,
                                  ["-oBatchMode=yes"])
        process = subprocess.Popen([*ssh, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                   stderr=subprocess.PIPE)
        process.close = lambda: (process.kill(), process.communicate())
        self.own(process)
        return process

    def annas(self):
        return [each for each in status(self.gateway)["sessions"] if each["user"] == "anna"]

    def assert_out(self, way):
        client = self.clients[way]
        if isinstance(client, subprocess.Popen):
            assert client.wait(TIMEOUT) != 0, way
            assert_silent(self.lines[way], way)
            return
        if way == "certificate" and "mvs" not in self.gateway.config["hosts"]:
            client.wait_for("withdrawn. Press a key for the menu.")
        else:
            client.wait_closed()
        if way != "watcher":
            assert_silent(self.lines[way], way, until_closed=True)

    def assert_in(self, way):
        client, line = self.clients[way], self.lines[way]
        if way == "put":
            client.stdin.close()
            client.stdin = None
            assert "IND$FILE PUT" in parse_reply(line.receive()).texts[0]
        elif way == "type":
            line.send(form("SECRET"))
            assert client.wait(TIMEOUT) == 0 and b"SECRET" in client.stdout.read()
        elif way == "watcher":
            line.send(form("LATER"))
            client.wait_for("LATER")
        else:
            type_line(client)
            assert parse_reply(line.receive()).texts == ["alive"], way


def welcomed(client):
    client.wait_for("WELCOME")
    return client


def type_line(client):
    client.enter("alive") if isinstance(client, S3270) else client.send("alive\r")


def assert_silent(line, way, until_closed=False):
    if until_closed or select.select([line.socket], [], [], 0)[0]:
        with contextlib.suppress(ConnectionError):
            assert line.socket.recv(100) == b"", way


@pytest.fixture
def museum(start_gateway, own, make_ssh_key, authority):
    return Museum(start_gateway, own, make_ssh_key(), authority)


def lose_user(config):
    del config["users"]["anna"]
    for row in config["hosts"]["mvs"]["terminals"]:
        del row["watchers"]


def lose_key(config):
    del config["users"]["anna"]["ssh_keys"]


def lose_password(config):
    del config["users"]["anna"]["password_hash"]


def change_password(config):
    config["users"]["anna"]["password_hash"] = password_hash("another")


def lose_authority(config):
    del config["listeners"][3]["client_ca"]


def lose_users_target(config):
    config["users"]["anna"]["hosts"] = ["other"]


def lose_listeners_target(config):
    for listener in config["listeners"][:4]:
        listener["host"] = "other"


def replace_listeners(config):
    config["listeners"] = [{"protocol": "ssh", "host": "other"},
                           {**config["listeners"][4], "host": "other"}]


def reserve_rows(config):
    for row in config["hosts"]["mvs"]["terminals"]:
        row.update(users=["boris"], watchers=["boris"])


def lose_rows(config):
    config["hosts"]["mvs"]["terminals"] = [{"device": "0799"}]


def lose_host(config):
    del config["hosts"]["mvs"]


def lose_nothing(config):
    config["users"]["vera"] = config["users"]["boris"]


LOSSES = {lose_nothing: set(), lose_key: BY_KEY, lose_password: BY_PASSWORD,
          change_password: BY_PASSWORD, lose_authority: BY_CERTIFICATE,
          **dict.fromkeys([lose_user, lose_users_target, lose_listeners_target, replace_listeners,
                           reserve_rows, lose_rows, lose_host], EVERY_WAY)}


@pytest.mark.parametrize("change", LOSSES, ids=lambda change: change.__name__)
def test_a_reload_ends_each_way_in_that_it_no_longer_allows_and_no_other(museum, change):
    config = copy.deepcopy(museum.gateway.config)
    change(config)
    reload(museum.gateway, **config)
    for way in ROWS:
        (museum.assert_out if way in LOSSES[change] else museum.assert_in)(way)
    type_line(museum.boris)
    assert parse_reply(museum.boris_line.receive()).texts == ["alive"]


def test_a_kick_ends_each_way_in(museum):
    for each in museum.annas():
        if each["state"] != "detached":
            assert operate(museum.gateway, "kick", str(each["id"])).returncode == 0
    for way in ROWS:
        museum.assert_out(way)
    assert [each["state"] for each in museum.annas()] == ["detached"] * 2


def test_a_kick_of_a_session_ends_its_command(museum):
    for each in museum.annas():
        if each["state"] == "detached":
            operate(museum.gateway, "kick", str(each["id"]))
    museum.assert_out("type")
    museum.assert_out("put")


def test_nothing_is_typed_at_a_blocked_host_and_nobody_new_comes_in(museum):
    operate(museum.gateway, "block", "mvs")
    museum.clients["put"].stdin.close()
    museum.clients["put"].stdin = None
    for way in EVERY_WAY - {"put", "type"}:
        type_line(museum.clients[way])
    for words in ["type", "x"], ["screen"], ["get", "A.B"], ["put", "A.B"]:
        _, messages = museum.start("anna+mvs/ssh-key", *words).communicate(timeout=TIMEOUT)
        assert b"blocked" in messages
    museum.gateway.ssh("anna", key=museum.key, options=["-t"],
                       command=["watch", "mvs/telnet"]).wait_for("blocked")
    for way, line in museum.lines.items():
        assert_silent(line, way)


@pytest.mark.parametrize("loss", ["kick", "key", "user", "target"])
def test_a_connection_that_has_lost_its_right_opens_no_new_channel(start_gateway, own, make_ssh_key,
                                                                   loss):
    mvs, key = own(Host3270(greeting=form("WELCOME"))), make_ssh_key()
    boris = {"password_hash": password_hash("secret")}
    anna = {**boris, "ssh_keys": [key.public]}
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "other": mvs.host()},
                             "users": {"anna": anna, "boris": boris}})
    transport = own(paramiko.Transport(gateway.connect("ssh")))
    transport.start_client(timeout=TIMEOUT)
    transport.auth_publickey("anna+mvs", paramiko.Ed25519Key(filename=key.path))
    if loss == "kick":
        operate(gateway, "kick", str(status(gateway)["sessions"][0]["id"]))
    else:
        reload(gateway, users={"key": {"anna": boris}, "user": {"boris": boris},
                               "target": {"anna": {**anna, "hosts": ["other"]}}}[loss])
    with contextlib.suppress(paramiko.SSHException, EOFError, OSError):
        channel = transport.open_session(timeout=TIMEOUT)
        channel.get_pty()
        channel.invoke_shell()
        wait_until(lambda: channel.eof_received or channel.closed, "the channel's end")
    assert mvs.calls == 0


@pytest.mark.parametrize("place", ["session", "menu"])
@pytest.mark.parametrize("port", ["same", "new"])
def test_an_anonymous_visitor_goes_when_every_listener_asks_for_a_login(start_gateway, own, place,
                                                                        port):
    mvs = own(Host3270(greeting=form("WELCOME")))
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "vm": mvs.host()}})
    visitor = gateway.ssh("mvs" if place == "session" else "nobody")
    visitor.wait_for("WELCOME" if place == "session" else "vm")
    kept = gateway.config["listeners"][0] if port == "same" else {"protocol": "ssh"}
    reload(gateway, listeners=[{**kept, "auth": "required"}],
           users={"anna": {"password_hash": password_hash("secret")}},
           hosts={**gateway.config["hosts"], "private": mvs.host()})
    visitor.send("\x07bprivate\r")
    visitor.wait_closed()
    assert "Your access has been withdrawn." in visitor.text
    assert mvs.calls == (place == "session")


def test_an_anonymous_visitor_outlasts_its_listener_only_where_another_leads(start_gateway, own):
    mvs = own(Host3270(greeting=form("WELCOME")))
    gateway = start_gateway({"hosts": {"mvs": mvs.host(), "vm": mvs.host()}})
    stays, line = welcomed(gateway.ssh("mvs")), mvs.accept()
    goes = welcomed(gateway.ssh("vm"))
    reload(gateway, users={"anna": {"password_hash": password_hash("secret")}},
           listeners=[{"protocol": "ssh"}, {"protocol": "ssh", "auth": "none", "host": "mvs"}])
    goes.wait_closed()
    type_line(stays)
    assert parse_reply(line.receive()).texts == ["alive"]
