#!/usr/bin/python3
"""Takes docs/page.png: the demo's page in Chromium, at tablet size.

It uses the build that scripts/test makes, or $TERMGATE, and needs python3-pil.
"""

import io
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/e2e"))

from support.browser import TABLET, Browser  # noqa: E402
from support.demo import Demo  # noqa: E402
from support.hercules import reach_primary_menu  # noqa: E402
from support.system import ROOT  # noqa: E402

COLOURS = 128


def main() -> None:
    with (tempfile.TemporaryDirectory() as folder, closing(Demo(Path(folder))) as demo,
          closing(Browser()) as browser):
        browser.open(demo.advice("http"), TABLET, touch=True)
        reach_primary_menu(browser)
        browser.wait_for("03/014")  # in the status row, once all is painted
        picture = Image.open(io.BytesIO(browser.driver.get_screenshot_as_png())).convert("RGB")
        small = picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        small.save(ROOT / "docs/page.png", optimize=True)
        demo.interrupt()


if __name__ == "__main__":
    main()
