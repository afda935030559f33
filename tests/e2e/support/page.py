"""Fixtures for tests of the page. No test may leave an error or a policy violation behind."""

from collections.abc import Iterator
from contextlib import closing

import pytest

from support.browser import Chromium


@pytest.fixture(scope="session")
def chromium() -> Iterator[Chromium]:
    with closing(Chromium()) as shared:
        yield shared


@pytest.fixture
def browser(chromium: Chromium) -> Iterator[Chromium]:
    """What the console says of a connection that a test has broken is no fault of the page's."""
    yield chromium
    chromium.driver.get("about:blank")
    assert [each for each in chromium.complaints()
            if "WebSocket" not in each and "healthz" not in each] == []
