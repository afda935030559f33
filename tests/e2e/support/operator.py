"""What an operator does to a running gateway."""

import json
import subprocess

from support.gateway import TERMGATE, Config, Gateway, run_termgate
from support.terminal import PtyTerminal


def operate(gateway: Gateway, *arguments: str) -> subprocess.CompletedProcess[str]:
    return run_termgate(*arguments, "-c", gateway.config_file)


def status(gateway: Gateway) -> Config:
    return json.loads(operate(gateway, "status", "--json").stdout)


def reload(gateway: Gateway, **changes: object) -> None:
    """Replaces top-level keys of the file, and demands that the reload succeeds."""
    gateway.write_config({**gateway.config, **changes})
    result = operate(gateway, "reload")
    assert (result.returncode, result.stdout) == (0, "Reloaded.\n"), result.stderr


def trace(gateway: Gateway, host: str) -> PtyTerminal:
    """`termgate trace` in a wide window, once the gateway is telling it. The caller closes it."""
    earlier = len(gateway.events("tracing"))
    terminal = PtyTerminal([TERMGATE, "trace", host, "-c", gateway.config_file], 250, 100)
    gateway.wait_for_event("tracing", count=earlier + 1)
    return terminal
