"""A relay that passes a client's bytes on one at a time."""

import contextlib
import select
import socket
import threading
import time

from support.clients import connect
from support.system import LOOPBACK, join_address


class Dribbler:
    """Serves one client."""

    def __init__(self, server: tuple[str, int]) -> None:
        self._listener = socket.create_server((LOOPBACK, 0))
        self.address = join_address(*self._listener.getsockname())
        threading.Thread(target=self._relay, args=[server], daemon=True).start()

    def close(self) -> None:
        self._listener.close()

    def _relay(self, server: tuple[str, int]) -> None:
        with contextlib.suppress(OSError), self._listener.accept()[0] as near, \
                connect(*server) as far:
            while True:
                ready = select.select([near, far], [], [])[0][0]
                data = ready.recv(1 if ready is near else 65536)
                if not data:
                    return
                (far if ready is near else near).sendall(data)
                if ready is near:
                    time.sleep(0.0002)  # so that each byte is a packet, and mostly a read
