"""Painted over ssh: termgate against sshd running c3270, and against its own native relay.

All three are driven alike, since what a server spends on a screen depends on how long its caches
have cooled, and on whom it wakes. A user is a client process on a pseudo-terminal that only passes
bytes on: OpenSSH, or for the relay `openssl s_client`. Ten users press Enter in turn, and each
reads its screen and then waits for a millisecond of quiet. The servers take turns of 200 screens.
"""

import getpass
import os
import select
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from listing import MARKS
from rig import Rig, Row, alternately, cpu_us, memory_kb
from support.certs import Authority
from support.clients import DO, IAC, TTYPE, WILL, SshKey, ssh_command, subnegotiation
from support.system import TIMEOUT, Server
from support.terminal import PtyTerminal

FEW, MANY, ROUNDS, SCREENS_A_ROUND = 10, 60, 10, 200
BINARY, EOR, END_OF_RECORD = 0, 25, b"\xff\xef"


class User:
    """Reads the pseudo-terminal directly, since drawing the screen would swamp the wait."""

    enter: bytes

    def __init__(self, rig: Rig, command: list[str]) -> None:
        self._fd = rig.own(PtyTerminal(command, rows=25)).fileno()
        self._poll = select.poll()
        self._poll.register(self._fd, select.POLLIN)
        self.screens = self.received = 0

    def press_enter(self) -> float:
        start = time.perf_counter()
        os.write(self._fd, self.enter)
        self._wait_for_screen()
        return (time.perf_counter() - start) * 1e6

    def drain(self, quiet_ms: int) -> None:
        while self._poll.poll(quiet_ms):
            self._read()

    def _mark(self) -> bytes:
        """What shows that the next screen has come."""
        raise NotImplementedError

    def _wait_for_screen(self) -> None:
        self._wait_for(self._mark())
        self.screens += 1

    def _wait_for(self, mark: bytes) -> None:
        data = b""
        while mark not in data:
            assert self._poll.poll(TIMEOUT * 1000), f"no {mark!r} came"
            data += self._read()

    def _read(self) -> bytes:
        data = os.read(self._fd, 65536)
        self.received += len(data)
        return data


class SshUser(User):
    enter = b"\r"

    def __init__(self, rig: Rig, port: int, key: SshKey) -> None:
        super().__init__(rig, ssh_command("127.0.0.1", port, getpass.getuser(), key.path))
        self._wait_for_screen()

    def _mark(self) -> bytes:
        return bytes([MARKS[self.screens % 2]])


class NativeUser(User):
    enter = b"\x7d\x40\x4e" + END_OF_RECORD

    def __init__(self, rig: Rig, port: int) -> None:
        super().__init__(rig, ["sh", "-c", "stty raw -echo && exec openssl s_client -quiet "
                                           f"-connect 127.0.0.1:{port} 2>/dev/null"])
        self._wait_for(bytes([IAC, DO, TTYPE]))
        os.write(self._fd, bytes([IAC, WILL, TTYPE]))
        self._wait_for(subnegotiation(TTYPE, b"\x01"))
        os.write(self._fd, subnegotiation(TTYPE, b"\x00IBM-3278-2"))
        self._wait_for(bytes([IAC, DO, EOR]))
        os.write(self._fd, b"".join(bytes([IAC, verb, option])
                                    for option in (EOR, BINARY) for verb in (WILL, DO)))
        self._wait_for_screen()

    def _mark(self) -> bytes:
        return END_OF_RECORD


class Contender:
    def __init__(self, server: Server, connect: Callable[[], User]) -> None:
        self.server, self._connect = server, connect
        self.users = [self._arrive() for _ in range(FEW)]
        self.waits: list[float] = []
        self.cpu: list[float] = []
        self.bytes: list[float] = []

    def memory_a_session(self) -> float:
        before = memory_kb(self.server)
        for _ in range(MANY - FEW):
            self._arrive()
        return (memory_kb(self.server) - before) / (MANY - FEW)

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

    def _arrive(self) -> User:
        user = self._connect()
        for _ in range(2):
            user.press_enter()
        user.drain(5)
        return user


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


def painting(rig: Rig, host: str, key: SshKey) -> Contender:
    gateway = rig.gateway({"listeners": [{"protocol": "ssh"}],
                           "hosts": {"mvs": {"type": "tn3270", "address": host}},
                           "users": {getpass.getuser(): {"ssh_keys": [key.public]}}})
    return Contender(gateway, lambda: SshUser(rig, gateway.address("ssh")[1], key))


def relaying(rig: Rig, host: str) -> Contender:
    identity = Authority(rig.folder / "certs").localhost
    gateway = rig.gateway({"listeners": [{"protocol": "tls", "auth": "none", **identity._asdict()}],
                           "hosts": {"mvs": {"type": "tn3270", "address": host}}})
    return Contender(gateway, lambda: NativeUser(rig, gateway.address("tls")[1]))


def measure(rig: Rig) -> list[Row]:
    host, key = rig.listing_host(), SshKey(rig.folder / "key")
    ours = painting(rig, host, key)
    our_memory = ours.memory_a_session()
    sshd, port = start_sshd(rig, host, key)
    theirs = Contender(sshd, lambda: SshUser(rig, port, key))
    their_memory = theirs.memory_a_session()
    relay = relaying(rig, host)
    for contender in alternately(ROUNDS, [ours, theirs, relay]):
        contender.play_round()

    median, peer = statistics.median, "sshd + c3270"
    return [
        Row("Painted over ssh: CPU a screen", "µs", median(ours.cpu), peer,
            median(theirs.cpu), .05),
        Row("The same", "µs", median(ours.cpu), "native relay", median(relay.cpu), 1.5),
        Row("Median wait for the screen", "µs", median(ours.waits), peer,
            median(theirs.waits), .33),
        Row("Bytes a screen", "B", median(ours.bytes), peer, median(theirs.bytes), .9),
        Row("Memory a session", "KB", our_memory, peer, their_memory, .01),
        Row("Memory a session", "KB", our_memory, "the target", 30, 1),
    ]
