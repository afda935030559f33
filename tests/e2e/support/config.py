"""A configuration to vary, and `termgate check` on it."""

import copy
import json
import subprocess
from pathlib import Path
from typing import Any

from support.gateway import Config, run_termgate

ABSENT = object()
SAMPLE: Config = {
    "listeners": [
        {"protocol": "ssh", "address": "127.0.0.1:2222"},
        {"protocol": "tls", "address": "[::]:9992"},
        {"protocol": "telnet", "address": "localhost:2323", "auth": "none", "host": "mvs"},
    ],
    "hosts": {
        "mvs": {"type": "tn3270", "address": "127.0.0.1:3270", "description": "ЕС ЭВМ",
                "terminals": [{"device": "0700", "name": "console", "users": ["anna"]},
                              {"device": "0701-070A"}, {"lu": "LU1"}, {"group": "TSO"}]},
    },
    "users": {"anna": {"hosts": ["mvs/console"]}},
    "limits": {},
}


def sample_with(changes: dict[str, Any]) -> Config:
    """SAMPLE with each place, such as "listeners/0/auth", set to a value or made ABSENT."""
    config = copy.deepcopy(SAMPLE)
    for place, value in changes.items():
        *parents, key = (int(step) if step.isdigit() else step for step in place.split("/"))
        parent: Any = config
        for step in parents:
            parent = parent[step]
        if value is ABSENT:
            del parent[key]
        else:
            parent[key] = value
    return json.loads(json.dumps(config, default=str))


def check(folder: Path, content: Config | str | bytes) -> subprocess.CompletedProcess[str]:
    if isinstance(content, dict):
        content = json.dumps(content, indent=1)
    file = folder / "termgate.json"
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return run_termgate("check", "-c", file)
