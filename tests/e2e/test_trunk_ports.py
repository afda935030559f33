"""A reload of the ports on which hosts dial in happens whole, or not at all."""

import pytest

from support.cdc import REJECT, CdcLine
from support.clients import connect
from support.operator import operate, reload, status
from support.system import LOOPBACK, Port


def dial(own, port):
    return own(CdcLine(connect(LOOPBACK, port.number)))


def host(address):
    return {"type": "mode4a", "listen": address}


@pytest.mark.parametrize("name, keys", [
    ("cyber", {"type": "mode4a"}), ("other", {"type": "mode4a"}),
    ("other", {"type": "telegraph", "transport": "multiplexed"})])
def test_a_reload_whose_port_is_taken_fails_and_changes_nothing(start_gateway, own, board, name,
                                                                keys):
    port, spare = own(Port()), own(Port())
    gateway = start_gateway({"hosts": {"cyber": host(port.address)}})
    line = dial(own, port)
    assert line.poll().code == REJECT
    gateway.write_config({**gateway.config, "hosts": {
        "new": host(spare.address), "cyber": host(port.address),
        name: {**keys, "listen": board.address}}})
    result = operate(gateway, "reload")
    assert result.returncode == 1 and f"cannot listen on {board.address}" in result.stderr
    assert line.poll().code == REJECT and len(status(gateway)["hosts"]) == 1
    with pytest.raises(ConnectionRefusedError):
        dial(own, spare)
    line.close()
    assert dial(own, port).poll().code == REJECT


def test_two_hosts_may_swap_their_ports(start_gateway, own):
    first, second = own(Port()), own(Port())
    odd = {"terminals": [{"site": "7F"}]}
    gateway = start_gateway({"hosts": {"a": host(first.address),
                                       "b": {**host(second.address), **odd}}})
    reload(gateway, hosts={"a": host(second.address), "b": {**host(first.address), **odd}})
    assert dial(own, second).poll(0x70).code == dial(own, first).poll(0x7F).code == REJECT
