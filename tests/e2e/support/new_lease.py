"""new_lease FOLDER SERVER: replaces /etc/resolv.conf under a confined gateway, as DHCP does.

Run it only in mount and network namespaces of its own. There it is also the name server.
"""

import fcntl
import socket
import struct
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

from support.gateway import Gateway
from support.host3270 import Host3270, form

SIOCSIFFLAGS, IFF_UP = 0x8914, 1
QUESTION = b"\3mvs\6museum\4test\0" + struct.pack("!HH", 1, 1)
ANSWER = struct.pack("!HHHIH4B", 0xC00C, 1, 1, 0, 4, 127, 0, 0, 1)


def answer_queries(server: socket.socket) -> None:
    while True:
        query, asker = server.recvfrom(512)
        known = query[12:] == QUESTION
        server.sendto(query[:2] + struct.pack("!5H", 0x8180, 1, known, 0, 0) + query[12:]
                      + ANSWER * known, asker)


def main(folder: Path, address: str) -> None:
    server = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM)
    fcntl.ioctl(server, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    server.bind((address, 53))
    threading.Thread(target=answer_queries, args=(server,), daemon=True).start()

    def renew(lease: str) -> None:
        (folder / lease).write_text(f"search museum.test\nnameserver {address}\n")
        subprocess.run(["mount", "-n", "--bind", folder / lease, "/etc/resolv.conf"], check=True)

    renew("first")
    with closing(Host3270(greeting=form("WELCOME"))) as host:
        config = {"confine": True, "hosts": {"mvs": host.host(address=f"mvs:{host.port}")},
                  "listeners": [{"protocol": "telnet", "auth": "none"}]}
        with closing(Gateway(folder / "gateway", config)) as gateway:
            gateway.wait_for_event("ready")
            for lease in ("second", "third"):
                renew(lease)
                gateway.socket().wait_for("WELCOME")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
