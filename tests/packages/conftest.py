"""One build serves all checks: the Dockerfile's, from a `git clone` that is gone afterwards."""

import itertools
import shutil
from contextlib import ExitStack, closing

import pytest

import dockerfile
from roots import Network, Root, run
from support.hercules import LOGO, PASSWORD, ZZSA_STARTING, wait_idle
from support.system import ROOT, Server


@pytest.fixture(scope="session")
def stages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("image")
    clone = folder / "clone"
    run("git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), clone)
    stages = {}
    try:
        dockerfile.build(clone / "docker/Dockerfile", clone, folder, stages)
        shutil.rmtree(clone)
        yield stages
    finally:
        for stage in stages.values():
            stage.close()


@pytest.fixture(scope="session")
def deb(stages):
    return stages["build"].path("/termgate.deb")


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def bare(cleanup, tmp_path):
    return cleanup.enter_context(closing(Root(tmp_path / "bare")))


@pytest.fixture
def network(cleanup, tmp_path):
    return cleanup.enter_context(closing(Network(tmp_path / "network.log")))


@pytest.fixture
def start(cleanup, network, tmp_path):
    """start(command, ready) gives a Server on the network, once `ready` is in its log."""
    numbers = itertools.count(1)

    def start(command, ready=" info ready"):
        server = Server([*network.enter, *command], tmp_path / f"server{next(numbers)}.log")
        cleanup.enter_context(closing(server)).wait_for_log(ready)
        return server

    return start


@pytest.fixture
def reach_zzsa(stages, start):
    """Starts the image's Hercules on port 3270. reach_zzsa(terminal) goes to its main menu."""
    hercules = start(stages["zzsa"].confined(stages["zzsa"].main), "HHCTE003I")
    hercules.wait_for_log(ZZSA_STARTING)

    def reach(terminal):
        for screen, answer in (LOGO, ""), ("ZZSAPSWD", PASSWORD):
            terminal.wait_for(screen)
            wait_idle(hercules.process.pid)  # an Enter on the heels of a screen can be lost
            terminal.send(answer + "\r")
        terminal.wait_for("ZZSAPRIM")

    return reach
