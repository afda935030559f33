"""`scripts/lint` keeps gateway/'s includes pointing down."""

import re
import shutil
import subprocess

import pytest

from support.system import ROOT, TIMEOUT


def run(script):
    return subprocess.run([script], capture_output=True, text=True, timeout=TIMEOUT)


def test_the_tree_keeps_to_its_layers():
    result = run(ROOT / "scripts/check-layers")
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("path, line", [
    ("gateway/log/a.c", '#include "gateway/net/timer.h"'),
    ("gateway/session/a.h", '#include "gateway/hosts/trunk/trunk.h"'),
    ("gateway/hosts/lines/a.c", '#include "gateway/viewers/ansi/console.h"'),
    ("gateway/viewers/ansi/a.c", '#include "gateway/hosts/trunk/trunk.h"'),
    ("gateway/net/a.c", "#  include <gateway/config/config.h>"),
    ("gateway/net/a.c", '#include "../config/config.h"'),
    ("gateway/net/a.c", '#include "gateway/net/../config/config.h"'),
    ("protocols/base/a.c", '#include "gateway/log/log.h"'),
    ("gateway/misc/a.c", "int a;"),
])
def test_lint_fails_on_an_include_that_does_not_point_down(tmp_path, path, line):
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    for folder in "gateway", "protocols", (tmp_path / path).parent:
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    (tmp_path / path).write_text(line + "\n")
    result = run(tmp_path / "scripts/lint")
    assert result.returncode == 1 and re.match(rf"{path}:1: .*\nlint: an include", result.stderr)
