"""The network between a browser and a server: slow, held up or broken, as a test wishes."""

import contextlib
import queue
import socket
import threading
import time

from support.system import LOOPBACK, join_address


class Passage:
    """One connection. `request` is the first thing that its client sent."""

    def __init__(self, client: socket.socket, server: socket.socket) -> None:
        self.sockets = (client, server)
        self.request = b""
        self.received = 0  # by the client
        self.lost = False  # it stays open, and carries nothing

    def close(self) -> None:
        for each in self.sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()


class Network:
    """Passes connections on to `server`. Answers wait while `answers` is not set."""

    def __init__(self, server: tuple[str, int], round_trip: float = 0) -> None:
        self._server, self.round_trip = server, round_trip
        self._listener = socket.create_server((LOOPBACK, 0))
        self.site = f"http://{join_address(*self._listener.getsockname())}"
        self.passages: list[Passage] = []
        self.down = False
        self.answers = threading.Event()
        self.answers.set()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    @property
    def received(self) -> int:
        return sum(passage.received for passage in self.passages)

    @property
    def http_connections(self) -> int:
        """Those that carried a request, other than for a WebSocket."""
        return sum(b"upgrade: websocket" not in passage.request.lower()
                   for passage in self.passages if passage.request)

    def cut(self) -> None:
        """Breaks and forgets every connection."""
        passages, self.passages = self.passages, []
        for passage in passages:
            passage.close()

    def close(self) -> None:
        self._listener.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._listener.close()
        self.answers.set()
        self.cut()

    def _listen(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                self._connect(self._listener.accept()[0])

    def _connect(self, client: socket.socket) -> None:
        passage = Passage(client, socket.socket())
        if self.down or passage.sockets[1].connect_ex(self._server) != 0:
            return passage.close()
        self.passages.append(passage)
        for side, each in enumerate(passage.sockets):
            each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            under_way: queue.Queue[tuple[float, bytes]] = queue.Queue()
            for step in (self._read, self._deliver):
                threading.Thread(target=step, args=[passage, side, under_way], daemon=True).start()

    def _read(self, passage: Passage, side: int,
              under_way: queue.Queue[tuple[float, bytes]]) -> None:
        with contextlib.suppress(OSError):
            while data := passage.sockets[side].recv(65536):
                passage.request = passage.request or data
                under_way.put((time.monotonic() + self.round_trip / 2, data))
        under_way.put((0, b""))

    def _deliver(self, passage: Passage, side: int,
                 under_way: queue.Queue[tuple[float, bytes]]) -> None:
        with contextlib.suppress(OSError):
            for due, data in iter(under_way.get, (0, b"")):
                time.sleep(max(0, due - time.monotonic()))
                if side == 1:
                    self.answers.wait()
                    passage.received += len(data)
                if not passage.lost:
                    passage.sockets[1 - side].sendall(data)
            if not passage.lost:
                passage.sockets[1 - side].shutdown(socket.SHUT_WR)
