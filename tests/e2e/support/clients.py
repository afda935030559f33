"""The clients: OpenSSH, telnet and openssl s_client, and a cheap one that needs no process."""

import re
import socket
import ssl
import struct
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from support.certs import Identity
from support.system import TIMEOUT, join_address
from support.terminal import READ_SIZE, PtyTerminal, Terminal

IAC, DONT, DO, WONT, WILL, SB, SE = 255, 254, 253, 252, 251, 250, 240
BINARY, ECHO, SGA, TTYPE, NAWS = 0, 1, 3, 24, 31
TTYPE_IS, TTYPE_SEND = 0, 1

ACCEPTED = {(DO, BINARY), (DO, SGA), (DO, TTYPE), (DO, NAWS),
            (WILL, BINARY), (WILL, SGA), (WILL, ECHO)}

TELNET_TOKEN = re.compile(rb"""
      (?P<text> [^\xff]+ )
    | \xff (?P<escaped> \xff )
    | \xff \xfa (?: [^\xff] | \xff\xff )* \xff \xf0  # a subnegotiation
    | \xff [\xfb-\xfe] .                             # WILL, WONT, DO, DONT
    | \xff [^\xfa-\xff]
""", re.VERBOSE | re.DOTALL)


def ssh_command(ip: str, port: int, user: str, key: Path | None = None,
                options: Sequence[str] = ()) -> list[str]:
    """OpenSSH, blind to ~/.ssh and to any agent. Its `options` win over the ones here."""
    settings = [
        "StrictHostKeyChecking=no", "UserKnownHostsFile=/dev/null",
        "GlobalKnownHostsFile=/dev/null", "IdentityAgent=none", "IdentitiesOnly=yes",
        f"IdentityFile={key or 'none'}", "NumberOfPasswordPrompts=1", "LogLevel=ERROR",
    ]
    return ["ssh", "-F", "/dev/null", *options, *(f"-o{setting}" for setting in settings),
            "-p", str(port), "-l", user, ip]


class SshKey:
    """A new key pair: `path` is for the client, and `public` for a user's `ssh_keys`."""

    def __init__(self, path: Path, kind: str = "ed25519") -> None:
        subprocess.run(["ssh-keygen", "-q", "-t", kind, "-N", "", "-C", "", "-f", path], check=True)
        self.path = path
        self.public = Path(f"{path}.pub").read_text().strip()


def escape(data: bytes) -> bytes:
    return data.replace(b"\xff", b"\xff\xff")


def subnegotiation(option: int, data: bytes) -> bytes:
    return bytes([IAC, SB, option]) + escape(data) + bytes([IAC, SE])


class SocketTerminal(Terminal):
    """Telnet on a connected socket, plain or TLS.

    It offers each of `term` in turn as its terminal type. Without `negotiate` it answers nothing,
    like netcat. Either way, telnet commands go to `commands` and not to the screen.
    """

    def __init__(self, connection: socket.socket, columns: int = 80, rows: int = 24,
                 term: str | Sequence[str] = "xterm-256color", negotiate: bool = True) -> None:
        self.socket = connection
        self.socket.setblocking(False)
        super().__init__(connection.fileno(), columns, rows)
        self.commands: list[bytes] = []
        self._types = [term] if isinstance(term, str) else list(term)
        self._negotiate = negotiate
        self._agreed: set[tuple[int, int]] = set()
        self._partial = b""

    def close(self) -> None:
        self.socket.close()
        self.closed = True

    def _read(self) -> bytes:
        try:
            return self.socket.recv(READ_SIZE)
        except (ssl.SSLWantReadError, ssl.SSLWantWriteError) as error:
            raise BlockingIOError from error

    def _write(self, data: bytes) -> int:
        try:
            return self.socket.send(data)
        except (ssl.SSLWantReadError, ssl.SSLWantWriteError) as error:
            raise BlockingIOError from error

    def _encode(self, keys: bytes) -> bytes:
        return escape(keys)

    def _decode(self, data: bytes) -> bytes:
        data = self._partial + data
        shown = bytearray()
        at = 0
        while match := TELNET_TOKEN.match(data, at):
            at = match.end()
            if match["text"] or match["escaped"]:
                shown += match["text"] or match["escaped"]
            else:
                self.commands.append(match[0])
                if self._negotiate:
                    self._unsent += self._reply_to(match[0])
        self._partial = data[at:]
        return bytes(shown)

    def _reply_to(self, command: bytes) -> bytes:
        if command == bytes([IAC, SB, TTYPE, TTYPE_SEND, IAC, SE]):
            name = self._types.pop(0) if len(self._types) > 1 else self._types[0]
            return subnegotiation(TTYPE, bytes([TTYPE_IS]) + name.encode())
        if command[1] not in (DO, WILL) or (command[1], command[2]) in self._agreed:
            return b""
        request = verb, option = command[1], command[2]
        if request not in ACCEPTED:
            return bytes([IAC, WONT if verb == DO else DONT, option])
        self._agreed.add(request)
        reply = bytes([IAC, WILL if verb == DO else DO, option])
        return reply + self._size_report() if request == (DO, NAWS) else reply

    def _size_report(self) -> bytes:
        return subnegotiation(NAWS, struct.pack(">HH", self.screen.columns, self.screen.lines))

    def _announce_size(self) -> None:
        if (DO, NAWS) in self._agreed:
            self.send_wire(self._size_report())


def connect(ip: str, port: int, source: str | None = None) -> socket.socket:
    """`source` is another loopback address to come from, such as 127.0.0.2."""
    connection = socket.create_connection((ip, port), TIMEOUT, (source, 0) if source else None)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def start_tls(connection: socket.socket, ca: Path | None = None,
              identity: Identity | None = None) -> ssl.SSLSocket:
    """Verifies the server as `localhost` only if there is a `ca`."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if ca:
        context.load_verify_locations(ca)
    else:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    if identity:
        context.load_cert_chain(identity.certificate, identity.key)
    return context.wrap_socket(connection, server_hostname="localhost")


class OpensslTerminal(SocketTerminal):
    """openssl s_client, which knows no telnet: that is spoken from here, through its pipes."""

    def __init__(self, ip: str, port: int, ca: Path | None = None, identity: Identity | None = None,
                 options: Sequence[str] = (), **terminal: Any) -> None:
        command = ["openssl", "s_client", "-quiet", "-connect", join_address(ip, port), *options]
        if ca:
            command += ["-CAfile", str(ca), "-verify_return_error", "-verify_hostname", "localhost"]
        if identity:
            command += ["-cert", str(identity.certificate), "-key", str(identity.key)]
        ours, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(command, stdin=theirs, stdout=theirs)
        super().__init__(ours, **terminal)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        super().close()


def open_ssh(ip: str, port: int, user: str, password: str | None = None, key: SshKey | None = None,
             options: Sequence[str] = (), command: Sequence[str] = (),
             **terminal: Any) -> PtyTerminal:
    """With neither a password nor a key, it tries only the method "none"."""
    if password is None:
        options = [*options, "-oBatchMode=yes"]
    ssh = PtyTerminal([*ssh_command(ip, port, user, key and key.path, options), *command],
                      env={"SSH_ASKPASS_REQUIRE": "never"}, **terminal)
    if password is not None:
        ssh.answer("assword: ", password)
    return ssh


def open_telnet(ip: str, port: int, **terminal: Any) -> PtyTerminal:
    return PtyTerminal(["telnet", ip, str(port)], env={"HOME": "/nonexistent"}, **terminal)
