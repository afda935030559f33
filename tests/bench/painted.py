"""Painted over ssh: termgate against sshd running c3270, with OpenSSH as the client of both."""

import getpass
import os
import select
import statistics
import time
from pathlib import Path

from listing import MARKS
from native import Emulator
from rig import Rig, Row, alternately, cpu_us, pss_kb
from support.certs import Authority
from support.clients import SshKey, ssh_command
from support.system import TIMEOUT, Server
from support.terminal import PtyTerminal

FEW, MANY, ROUNDS, SCREENS_A_ROUND = 10, 60, 10, 200


class User:
    """Reads the pseudo-terminal directly, since drawing the screen would swamp the wait."""

    def __init__(self, rig: Rig, port: int, key: SshKey) -> None:
        command = ssh_command("127.0.0.1", port, getpass.getuser(), key.path)
        self._fd = rig.own(PtyTerminal(command, rows=25)).fileno()
        self._poll = select.poll()
        self._poll.register(self._fd, select.POLLIN)
        self.screens = self.received = 0
        self._wait_for_screen()

    def press_enter(self) -> float:
        start = time.perf_counter()
        os.write(self._fd, b"\r")
        self._wait_for_screen()
        return (time.perf_counter() - start) * 1e6

    def drain(self, quiet_ms: int) -> None:
        while self._poll.poll(quiet_ms):
            self._read()

    def _wait_for_screen(self) -> None:
        while True:
            assert self._poll.poll(TIMEOUT * 1000), "no screen came"
            if MARKS[self.screens % 2] in self._read():
                break
        self.screens += 1

    def _read(self) -> bytes:
        data = os.read(self._fd, 65536)
        self.received += len(data)
        return data


class Contender:
    def __init__(self, rig: Rig, server: Server, port: int, key: SshKey) -> None:
        self.server = server
        self.users = [self._warm(User(rig, port, key)) for _ in range(FEW)]
        before = pss_kb(server)
        for _ in range(MANY - FEW):
            self._warm(User(rig, port, key))
        self.memory = (pss_kb(server) - before) / (MANY - FEW)
        self.waits: list[float] = []
        self.cpu: list[float] = []
        self.bytes: list[float] = []

    def play_round(self) -> None:
        received, before = self._received(), cpu_us(self.server)
        for number in range(SCREENS_A_ROUND):
            user = self.users[number % FEW]
            self.waits.append(user.press_enter())
            user.drain(1)
        self.cpu.append((cpu_us(self.server) - before) / SCREENS_A_ROUND)
        self.bytes.append((self._received() - received) / SCREENS_A_ROUND)

    def _received(self) -> int:
        return sum(user.received for user in self.users)

    @staticmethod
    def _warm(user: User) -> User:
        for _ in range(2):
            user.press_enter()
        user.drain(5)
        return user


class Relay:
    """The gateway's own native relay. A painted user rests between screens, and caches cool."""

    def __init__(self, rig: Rig, host: str) -> None:
        identity = Authority(rig.folder / "certs").localhost
        self.server = rig.gateway({
            "hosts": {"mvs": {"type": "tn3270", "address": host}},
            "listeners": [{"protocol": "tls", "auth": "none", **identity._asdict()}]})
        self.users = [Emulator(rig, self.server.address("tls")[1]) for _ in range(FEW)]
        self.cpu: list[float] = []
        self.cpu_with_rests: list[float] = []

    def play_round(self) -> None:
        for costs, rest in (self.cpu, 0), (self.cpu_with_rests, 0.001):
            before = cpu_us(self.server)
            for number in range(SCREENS_A_ROUND):
                self.users[number % FEW].press_enter()
                if rest:
                    time.sleep(rest)
            costs.append((cpu_us(self.server) - before) / SCREENS_A_ROUND)


def start_sshd(rig: Rig, host: str, key: SshKey) -> tuple[Server, int]:
    port = rig.port()
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    config = rig.file("sshd_config", f"""
        ListenAddress 127.0.0.1:{port}
        HostKey {SshKey(rig.folder / "host_key").path}
        AuthorizedKeysFile {key.path}.pub
        AuthenticationMethods publickey
        StrictModes no
        PidFile none
        PrintMotd no
        SetEnv HOME={rig.folder}
        ForceCommand exec c3270 -secure -model 3279-2 {host}
        """)
    return rig.serve(port, "sshd", "-D", "-e", "-f", config), port


def measure(rig: Rig) -> list[Row]:
    host, key = rig.listing_host(), SshKey(rig.folder / "key")
    gateway = rig.gateway({"listeners": [{"protocol": "ssh"}],
                           "hosts": {"mvs": {"type": "tn3270", "address": host}},
                           "users": {getpass.getuser(): {"ssh_keys": [key.public]}}})
    ours = Contender(rig, gateway, gateway.address("ssh")[1], key)
    theirs = Contender(rig, *start_sshd(rig, host, key), key)
    relay = Relay(rig, host)
    for contender in alternately(ROUNDS, [ours, theirs, relay]):
        contender.play_round()

    median, peer = statistics.median, "sshd + c3270"
    return [
        Row("Painted over ssh: CPU a screen", "µs", median(ours.cpu), peer,
            median(theirs.cpu), .05),
        Row("The same", "µs", median(ours.cpu), "native relay", median(relay.cpu), 1.5),
        Row("The same, with the relay resting as long", "µs", median(ours.cpu), "native relay",
            median(relay.cpu_with_rests), None),
        Row("Median wait for the screen", "µs", median(ours.waits), peer,
            median(theirs.waits), .33),
        Row("Bytes a screen", "B", median(ours.bytes), peer, median(theirs.bytes), .9),
        Row("Memory a session", "KB", ours.memory, peer, theirs.memory, .01),
        Row("Memory a session", "KB", ours.memory, "the target", 30, 1),
    ]
