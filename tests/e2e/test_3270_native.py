"""3270 emulators and printers as clients: s3270, pr3287, and a scripted one."""

import contextlib
import random
import re
import select
import socket
import threading

import pytest

from support import host3270 as h
from support import tn3270e as e
from support.clients import start_tls
from support.gateway import password_hash
from support.hercules import LOGO, PASSWORD
from support.operator import operate, status, trace
from support.peers import need
from support.s3270 import S3270
from support.system import TIMEOUT, Server, wait_until

PLAIN = "N:"  # in front of an address, has s3270 refuse TN3270E
EITHER = pytest.mark.parametrize("prefix", ["", PLAIN], ids=["tn3270e", "tn3270"])
TELNET = [{"protocol": "telnet", "auth": "none"}]
PRINT = h.EW + b"\xc8" + h.ebcdic("PAYROLL") + b"\x15\x19"  # start printer; new line; end


def users(**limits):
    return {"anna": {"password_hash": password_hash("Secret 1!"), **limits}}


def address_of(gateway, listener=0):
    return gateway.config["listeners"][listener]["address"]


def log_in(client, claim="anna", password="Secret 1!"):
    client.wait_for("password:")
    client.enter(claim, password)


@pytest.fixture
def serve(own, start_gateway):
    """serve(host, ...) gives a gateway with one telnet listener in front of that host."""
    def start(host, limits={}, **settings):
        gateway = start_gateway({"listeners": TELNET, "limits": limits,
                                 "hosts": {"mvs": own(host).host(**settings)}})
        own(host)  # it hangs up first, so the gateway need not wait for it to stop
        return gateway

    return start


@pytest.fixture
def start_printer(own, tmp_path):
    """start_printer(address, options...) gives a pr3287, whose log takes what it prints too."""
    need("pr3287")
    return lambda address, *options: own(
        Server(["pr3287", "-command", "cat", *options, address], tmp_path / "pr3287.log"))


def test_s3270_over_tls_logs_in_reaches_the_tables_device_and_comes_back_to_the_menu(
        own, start_gateway, hercules, authority, closed_port):
    gateway = start_gateway({
        "listeners": [{"protocol": "tls", **authority.localhost._asdict()}], "users": users(),
        "hosts": {"down": {"type": "tn3270", "address": closed_port.address},
                  "zzsa": hercules.host(description="Utilities", terminals=[{"device": "0701"}])}})
    client = own(S3270(f"L:0700@{address_of(gateway)}", options=[
        "-cafile", authority.certificate, "-accepthostname", "localhost"]))
    log_in(client, password="wrong")
    client.wait_for("Login incorrect.")
    log_in(client)
    client.wait_for("Utilities")
    client.enter("1")
    client.wait_for("down is down")
    client.enter("ZZSA")
    client.wait_for(LOGO)
    client.enter()
    client.wait_for("ZZSAPSWD")
    client.enter(PASSWORD)
    client.wait_for("ZZSAPRIM")
    hercules.wait_for_log("connected to 3270 device 0:0701")
    hercules.kill()
    client.wait_for("Choose a host, anna")
    assert "zzsa" in client.lines[23] and "Secret" not in gateway.log
    client.run("PF(3)")
    client.wait_closed()


@EITHER
@pytest.mark.parametrize("functions", [None, [], [e.RESPONSES], range(5)], ids=str)
def test_any_mix_of_the_two_protocols_works_and_leads_back_to_the_menu(
        own, start_gateway, prefix, functions):
    host = own(h.Host3270() if functions is None else e.EnhancedHost(functions))
    gateway = start_gateway({"listeners": TELNET, "hosts": {
        "one": host.host(), "two": host.host(terminals=[{"lu": "LU7"}])}})
    client = own(S3270(prefix + address_of(gateway), model=4))
    header = b"" if functions is None else e.header()
    for _ in range(2):
        client.wait_for("Choose a host")
        client.run("MoveCursor(4,10)")
        client.enter()
        line = host.accept()
        assert re.fullmatch(r"IBM-327[89]-4-E@LU7", line.terminal_type)
        if header and e.BIND_IMAGE in host.granted[-1]:
            line.send(e.bind(43), header + h.W + h.RESTORE)
        line.send(header + h.EWA + h.KEEP_LOCKED + h.sba(42, 0) + h.sf(h.PROTECTED) +
                  h.ebcdic("LAST") + h.sf() + h.IC)
        client.wait_for("LAST")
        client.run("Wait(Unlock)")
        client.enter("typed")
        assert h.parse_reply(line.receive()[len(header):]).texts == ["typed"]
        line.close()
    client.wait_for("two has hung up.")


def test_responses_sysreq_attn_and_the_networks_dialogue_pass_through(own, serve):
    host = e.EnhancedHost()
    client = own(S3270(address_of(serve(host))))
    line = host.accept()
    line.send(e.header(e.SSCP_LU_DATA) + h.ebcdic("USS> "))
    client.wait_for("USS>")
    client.enter("tso")
    assert line.receive() == e.header(e.SSCP_LU_DATA) + h.ebcdic("tso")
    line.send(e.bind(), e.header(e.DATA, e.ALWAYS_RESPONSE, 77) + h.form("TSO"))
    assert line.receive() == e.header(e.RESPONSE, 0, 77) + b"\0"
    assert client.run("Query(BindPluName)") == ["APP"]
    client.run("Attn()")
    assert line.receive_command() == bytes([h.IAC, e.INTERRUPT])
    client.run("Reset()")
    client.run("SysReq()")
    assert line.receive_command() == bytes([h.IAC, e.ABORT_OUTPUT])


def test_attn_and_sysreq_reach_a_plain_host_in_its_own_terms(own, serve):
    host = h.Host3270(h.form("PLAIN"))
    client = own(S3270(address_of(serve(host))))
    client.wait_for("PLAIN")
    line = host.accept()
    client.run("Attn()")
    assert line.receive_command() == bytes([h.IAC, h.BREAK])
    client.run("Reset()")
    client.run("SysReq()")
    assert line.receive() == bytes.fromhex("016c6102")


def test_a_plain_client_gets_nvt_data_as_a_screen_with_an_input_line(own, serve):
    host = e.EnhancedHost()
    client = own(S3270(PLAIN + address_of(serve(host))))
    line = host.accept()
    line.send(e.header(e.NVT_DATA) + b"Welcome\r\nservice? ")
    client.wait_for("service?")
    client.enter("tso")
    assert line.receive() == e.header(e.NVT_DATA) + b"tso\r\n"
    line.send(e.header(e.NVT_DATA) + b"No such thing\r\n")
    client.wait_for("No such thing")
    assert client.lines[:3] == ["Welcome", "service? tso", "No such thing"]


def test_records_pass_unchanged_while_the_host_repeats_its_options(serve):
    host = h.Host3270()
    gateway = serve(host, record=True)
    client = e.plain_client(gateway.connect(0), "IBM-3477-FC", "ibm-dynamic")
    line = host.accept()
    assert line.terminal_type == "IBM-DYNAMIC"
    negotiated = len(client.commands)
    for size in (1, 2, 1920, 17000, 65536):
        record = random.Random(size).randbytes(size)
        line.socket.sendall(bytes.fromhex("fffd18 fffa1801fff0 fffd19 fffb19 fffd00 fffb00"))
        line.send(record)
        assert client.receive() == record
        client.send(record)
        assert line.receive() == record
    assert len(client.commands) == negotiated
    assert not list(gateway.folder.glob("state/**/*.cast"))


@pytest.mark.parametrize("sender", ["host", "client"])
def test_a_side_that_does_not_read_holds_the_other_up_and_nothing_is_lost(serve, sender):
    host = h.Host3270()
    ends = e.plain_client(serve(host).connect(0)), host.accept()
    source, sink = reversed(ends) if sender == "host" else ends
    records = [number.to_bytes(2, "big") + b"x" * 30000 for number in range(600)]
    thread = threading.Thread(target=source.send, args=records)
    thread.start()
    wait_until(lambda: not select.select([], [source.socket], [], 0)[1], "back-pressure")
    assert all(sink.receive() == record for record in records)
    thread.join()


def test_a_3270_that_answers_late_is_still_served_as_one(serve):
    gateway = serve(h.Host3270(h.form("HELLO")))
    connection = gateway.connect(0)
    wait_until(lambda: b"HELLO" in connection.recv(65536, socket.MSG_PEEK), "a painted screen")
    assert e.plain_client(connection).receive() == h.form("HELLO")


@EITHER
def test_an_lu_name_picks_a_place_under_the_users_permissions(own, start_gateway, prefix):
    host = own(h.Host3270(h.form("INSIDE")))
    gateway = start_gateway({
        "listeners": [{"protocol": "telnet"}], "users": users(hosts=["mvs"]),
        "hosts": {"mvs": host.host(terminals=[{"device": "0700", "name": "console"},
                                              {"device": "0701"}]), "vm": host.host()}})
    allowed = own(S3270(f"{prefix}mvs/console@{address_of(gateway)}"))
    log_in(allowed)
    allowed.wait_for("INSIDE")
    assert host.accept().terminal_type.endswith("@0700")
    refused = own(S3270(f"{prefix}vm@{address_of(gateway)}"))
    log_in(refused)
    refused.wait_closed()
    assert 'Access to "vm" is refused' in refused.lines[23] and host.calls == 1


def test_a_native_session_never_lingers_and_never_takes_up_a_painted_one(own, start_gateway):
    host = own(h.Host3270(h.form("INSIDE")))
    gateway = start_gateway({"users": users(), "hosts": {"mvs": host.host()}})
    painted = gateway.socket()
    painted.log_in("anna", "Secret 1!")
    painted.wait_for("INSIDE")
    painted.close()
    gateway.wait_for_event("session_detached")
    client = own(S3270(address_of(gateway, 1)))
    log_in(client, "anna+mvs")
    client.wait_for("INSIDE")
    client.close()
    gateway.wait_for_event("session_closed")
    assert host.calls == 2
    assert [session["state"] for session in status(gateway)["sessions"]] == ["detached"]


def test_a_client_certificate_stands_for_the_login(own, start_gateway, authority):
    gateway = start_gateway({
        "listeners": [{"protocol": "tls", "client_ca": authority.certificate}], "users": users(),
        "hosts": {"mvs": own(h.Host3270(h.form("INSIDE"))).host()}})
    anna = authority.client("anna")
    own(S3270(f"L:Y:{address_of(gateway)}",
              options=["-certfile", anna.certificate, "-keyfile", anna.key])).wait_for("INSIDE")


def test_a_3270_that_answers_late_leaves_no_session_behind(own, start_gateway, authority):
    host = own(h.Host3270(h.form("HELLO")))
    gateway = start_gateway({
        "listeners": [{"protocol": "tls", "client_ca": authority.certificate}], "users": users(),
        "hosts": {"mvs": host.host(terminals=[{"device": "0700"}])}})
    connection = own(start_tls(gateway.connect(0), identity=authority.client("anna")))
    painted = host.accept()
    client = e.plain_client(connection)
    assert client.receive() == h.form("HELLO")
    painted.wait_closed()


def test_a_long_menu_has_pages_and_a_silent_host_can_be_left(own, start_gateway):
    host = own(h.Host3270(negotiate=False))
    gateway = start_gateway({"listeners": TELNET,
                             "hosts": {f"host{n}": host.host() for n in range(1, 21)}})
    client = own(S3270(address_of(gateway)))
    client.wait_for("host15")
    client.run("PF(8)")
    client.wait_for("host20")
    client.enter("20")
    client.wait_for("host20 has not answered yet. PF3 gives up.")
    client.run("PF(3)")
    client.wait_for("Choose a host")
    host.accept().wait_closed()


def test_the_operator_traces_blocks_and_kicks_a_native_session(own, serve):
    host = h.Host3270(h.form("FIRST"))
    gateway = serve(host)
    client, line = e.plain_client(gateway.connect(0)), host.accept()
    assert client.receive() == h.form("FIRST")
    tracer = own(trace(gateway, "mvs"))
    assert operate(gateway, "block", "mvs").returncode == 0
    line.send(h.form("SECOND"))
    client.send(bytes([h.PA1]))
    status(gateway)
    assert not select.select([client.socket, line.socket], [], [], 0)[0]
    assert operate(gateway, "unblock", "mvs").returncode == 0
    assert (client.receive(), line.receive()) == (h.form("SECOND"), bytes([h.PA1]))
    tracer.wait_for("PA1")
    assert operate(gateway, "kick", str(status(gateway)["sessions"][0]["id"])).returncode == 0
    assert h.ebcdic("operator") in client.receive()
    line.wait_closed()


def test_an_idle_native_client_is_disconnected(serve):
    gateway = serve(h.Host3270(), limits={"idle_seconds": 1})
    assert h.ebcdic("1 idle second") in e.plain_client(gateway.connect(0)).receive()


def test_pr3287_prints_what_a_plain_host_sends(serve, start_printer):
    host = h.Host3270()
    gateway = serve(host, terminals=[{"device": "0700"}, {"device": "000E", "name": "printer"}])
    printer = start_printer(f"mvs/printer@{address_of(gateway)}")
    line = host.accept()
    assert line.terminal_type == "IBM-3287-1@000E"
    line.send(PRINT)
    line.socket.sendall(bytes([h.IAC, e.ABORT_OUTPUT]))
    printer.wait_for_log("^PAYROLL$")


def test_pr3287_is_given_the_printer_of_a_logged_in_display(own, start_gateway, start_printer):
    host = own(e.EnhancedHost(greeting=e.bind()))
    gateway = start_gateway({"listeners": [{"protocol": "telnet"}], "users": users(),
                             "hosts": {"mvs": host.host(terminals=[{"group": "POOL"}])}})
    display = own(S3270(address_of(gateway)))
    log_in(display)
    host.accept().send(e.header() + h.form("INSIDE"))
    display.wait_for("INSIDE")
    name = display.run("Query(LuName)")[0]

    for options in (["-assoc", "LU0001"], []):
        assert start_printer(address_of(gateway), *options).process.wait(TIMEOUT) != 0
    stranger = h.Line(gateway.connect(0, source="127.0.0.2"))
    stranger.socket.sendall(b"\xff\xfb\x18\xff\xfa\x18\0IBM-3287-1\xff\xf0")
    gateway.wait_for_event("native_client", "3287", count=3)
    stranger.socket.sendall(b"\xff\xfb\x28\xff\xfa\x28\2\7IBM-3287-1\0%b\xff\xf0" % name.encode())
    with contextlib.suppress(ConnectionError):
        stranger.receive()
    assert stranger.commands[-1][3:-2] == bytes([e.DEVICE_TYPE, e.REJECT, e.REASON, 2])
    assert host.calls == 1

    assert operate(gateway, "block", "mvs").returncode == 0
    assert start_printer(address_of(gateway), "-assoc", name).process.wait(TIMEOUT) != 0
    assert operate(gateway, "unblock", "mvs").returncode == 0 and host.calls == 1

    printer = start_printer(address_of(gateway), "-assoc", name)
    line = host.accept()
    assert line.terminal_type == "IBM-3287-1&LU0001"
    line.send(e.header(e.SCS_DATA, e.ALWAYS_RESPONSE, 5) + h.ebcdic("INVOICE") + b"\x15",
              e.header(e.PRINT_EOJ))
    assert line.receive() == e.header(e.RESPONSE, 0, 5) + b"\0"
    printer.wait_for_log("^INVOICE$")
