"""A host with a logon, which like a guest of Hercules never learns that a connection has gone."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable

from support import host3270 as h

USER, PASSWORD = "HERC01", "Cul8tr{x}"
LOGON = {"until": "READY", "rules": [
    {"on": "Logon ===>", "type": USER}, {"on": "ENTER CURRENT PASSWORD", "type": PASSWORD},
    {"on": "***", "key": "Enter"}]}
LOGOUT = {"until": "Logon ===>", "rules": [
    {"on": "READY", "type": "LOGOFF"}, {"on": "***", "key": "Enter"}, {"key": "PF3"}]}

SCREENS = {"logon": "Logon ===>", "password": "ENTER CURRENT PASSWORD", "news": "WELCOME ***",
           "ready": "READY", "editor": "EDIT MODE", "stuck": "NO WAY OUT"}
AIDS = {h.ENTER: "Enter", h.CLEAR: "Clear", h.PF[3]: "PF3"}


class Tso(h.Host3270):
    """`states` has a key of SCREENS for each device, and `typed` all that has come: text or a key.

    A terminal that names no device gets the lowest that is free. `before_answer` is called with the
    line, and may wait or write. `echoes` makes each screen repeat what was last typed.
    """

    def __init__(self, echoes: bool = False, hangs_up: bool = False) -> None:
        self.states: dict[str, str] = defaultdict(lambda: "logon")
        self.typed: list[str] = []
        self.lines: dict[str, h.Line] = {}
        self.before_answer: Callable[[h.Line], object] = lambda line: None
        self._echoes, self._hangs_up = echoes, hangs_up
        self._lock = threading.Lock()
        super().__init__()

    def negotiate(self, line: h.Line) -> None:
        line.negotiate()
        line.socket.settimeout(None)
        with self._lock:
            device = line.terminal_type.partition("@")[2] or next(
                name for name in map(str, range(99)) if name not in self.lines)
            self.lines[device] = line
        try:
            self._serve(line, device)
        finally:
            with self._lock:
                if self.lines.get(device) is line:
                    del self.lines[device]

    def hold_answers(self) -> Callable[[], None]:
        """Until the function that it gives is called, the host takes keys and does not answer."""
        released = threading.Event()
        self.before_answer = lambda line: released.wait(60)
        return released.set

    def _serve(self, line: h.Line, device: str) -> None:
        line.send(self._screen(device, ""))
        while True:
            reply = h.parse_reply(line.receive())
            entered = "".join(reply.texts).strip() if reply.aid == h.ENTER else ""
            text = entered or AIDS.get(reply.aid, "?")
            self.typed.append(text)
            self.before_answer(line)
            self.states[device] = self._next_state(self.states[device], text)
            line.send(self._screen(device, text))
            if self._hangs_up and text == "LOGOFF":
                return line.close()

    def _screen(self, device: str, typed: str) -> bytes:
        state = self.states[device]
        title = SCREENS[state] + (f" (you said {typed})" if self._echoes else "")
        return h.form(title, attribute=h.HIDDEN if state == "password" else 0)

    @staticmethod
    def _next_state(state: str, text: str) -> str:
        return {("logon", USER): "password", ("password", PASSWORD): "ready",
                ("password", "PF3"): "logon", ("ready", "EDIT"): "editor",
                ("ready", "HANG"): "stuck", ("editor", "PF3"): "news", ("news", "Enter"): "ready",
                ("ready", "LOGOFF"): "logon"}.get((state, text), state)


def answer_late(line: h.Line) -> None:
    """As OS/VS1 does: an empty Write that keeps the keyboard locked, and only later the answer."""
    line.send(h.W + h.KEEP_LOCKED)
    time.sleep(0.6)  # longer than any wait for quiet
