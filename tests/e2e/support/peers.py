"""Programs of others that a system may not offer."""

import shutil

import pytest


def need(*programs: str) -> None:
    """Skips the test, with the reason in the summary, unless all are installed."""
    for program in programs:
        if not shutil.which(program) and not shutil.which(program, path="/usr/sbin"):
            pytest.skip(f"{program} is not installed")
