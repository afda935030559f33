"""Fixtures. Whatever they start is stopped when the test ends, and a failure shows its log."""

import itertools
from contextlib import ExitStack, closing

import pytest

from support.certs import Authority
from support.clients import SshKey
from support.gateway import Gateway
from support.hercules import Hercules
from support.lines import Switchboard
from support.system import Port

SERVERS = pytest.StashKey[list]()
LOG_TAIL = 5000


@pytest.fixture
def own():
    """own(thing) gives the thing back, and closes it after the test, last first."""
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


@pytest.fixture
def start_server(own, tmp_path, request):
    """start_server(kind, ...) makes a Server in a folder of its own."""
    numbers = itertools.count(1)

    def start(kind, *arguments, **options):
        folder = tmp_path / f"{kind.__name__.lower()}{next(numbers)}"
        server = own(kind(folder, *arguments, **options))
        request.node.stash.setdefault(SERVERS, []).append(server)
        return server

    return start


@pytest.fixture
def start_gateway(start_server):
    """start_gateway(config) gives a Gateway that is ready. It must exit cleanly afterwards."""
    def start(config, **options):
        gateway = start_server(Gateway, config, **options)
        gateway.wait_for_event("ready")
        return gateway

    return start


@pytest.fixture
def start_hercules(start_server):
    def start(**options):
        hercules = start_server(Hercules, **options)
        hercules.wait_ready()
        return hercules

    return start


@pytest.fixture
def hercules(start_hercules):
    return start_hercules()


@pytest.fixture
def board(own):
    """A port for the gateway to dial, where the test plays the host."""
    return own(Switchboard())


@pytest.fixture
def closed_port(own):
    """A Port that refuses connections."""
    return own(Port())


@pytest.fixture(scope="session")
def authority(tmp_path_factory):
    return Authority(tmp_path_factory.mktemp("authority"))


@pytest.fixture(scope="session")
def other_authority(tmp_path_factory):
    """For certificates that must not be trusted."""
    return Authority(tmp_path_factory.mktemp("other_authority"))


@pytest.fixture
def make_ssh_key(tmp_path):
    numbers = itertools.count(1)
    return lambda kind="ed25519": SshKey(tmp_path / f"id{next(numbers)}", kind)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.failed:
        for server in item.stash.get(SERVERS, []):
            report.sections.append((str(server.log_file), server.log[-LOG_TAIL:]))
