"""`termgate trace` on a 3270 host."""

from support.host3270 import HIDDEN, Host3270, ebcdic, form
from support.operator import trace


def test_the_trace_decodes_records_and_holds_no_text(start_gateway, own):
    mvs = own(Host3270(greeting=form("PASSWORD", attribute=HIDDEN) + ebcdic("PRESET")))
    gateway = start_gateway({"hosts": {"mvs": mvs.host(terminals=[{"device": "0701"}])}})
    tracing = own(trace(gateway, "mvs"))
    terminal = gateway.socket()
    terminal.wait_for("PASSWORD")
    terminal.send("topsecret\x1bOR")
    tracing.wait_for("0701 > PF3 cursor(170) SBA(161) text(9)")
    assert ("0701 < EraseWrite restore SF(protected) text(8) SBA(160) SF(input,hidden) SBA(181) "
            "SF(protected,numeric) SBA(161) IC text(6)") in tracing.lines
    gateway.stop()
    assert tracing.wait_exit() == 0
