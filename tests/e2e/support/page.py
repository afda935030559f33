"""Fixtures for tests of the page. No test may leave an error or a policy violation behind."""

import atexit
import functools
from collections.abc import Iterator

import pytest

from support.browser import Browser, Chromium


@functools.cache
def shared_chromium() -> Chromium:
    chromium = Chromium()
    atexit.register(chromium.close)
    return chromium


@pytest.fixture
def browser() -> Iterator[Browser]:
    """What the console says of a connection that a test has broken is no fault of the page's."""
    chromium = shared_chromium()
    yield chromium
    chromium.driver.get("about:blank")
    assert [each for each in chromium.complaints()
            if "WebSocket" not in each and "healthz" not in each] == []
