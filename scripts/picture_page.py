#!/usr/bin/python3
"""Takes docs/page.png and docs/page-phone.png: the page in Chromium, with ZZSA on Hercules.

It uses the build that scripts/test makes, or $TERMGATE, and needs python3-pil. Given a folder, it
also leaves a picture for each device there.
"""

import io
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from PIL import Image
from selenium.webdriver.support.select import Select

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/e2e"))

from support import browser as web  # noqa: E402
from support.gateway import Gateway  # noqa: E402
from support.hercules import Hercules, reach_primary_menu  # noqa: E402
from support.system import ROOT  # noqa: E402

COLOURS, MARGIN = 128, 24
DEVICES = {"desktop": (web.DESKTOP, "3279"), "tablet": (web.TABLET, "3279"),
           "tablet-upright": (web.TABLET_UPRIGHT, "green"),
           "phone-upright": (web.PHONE_UPRIGHT, "amber"), "phone": (web.PHONE, "light")}


def take(browser: web.Chromium, device: str) -> Image.Image:
    size, theme = DEVICES[device]
    browser.resize(size)
    browser.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled",
                                   {"enabled": device != "desktop"})
    Select(browser.find("#theme")).select_by_value(theme)
    browser.driver.refresh()
    browser.wait_for("03/014")  # in the status row, once all is painted
    return Image.open(io.BytesIO(browser.driver.get_screenshot_as_png())).convert("RGB")


def side_by_side(left: Image.Image, right: Image.Image) -> Image.Image:
    both = Image.new("RGB", (left.width + MARGIN + right.width, left.height), "white")
    both.paste(left)
    both.paste(right, (left.width + MARGIN, (left.height - right.height) // 2))
    return both


def save(picture: Image.Image, path: Path) -> None:
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE) \
        .save(path, optimize=True)


def take_all(folder: Path) -> dict[str, Image.Image]:
    with (closing(Hercules(folder / "hercules")) as hercules, closing(web.Chromium()) as browser,
          closing(Gateway(folder / "gateway", {"listeners": [web.OPEN],
                                               "hosts": {"zzsa": hercules.host()}})) as gateway):
        hercules.wait_ready()
        gateway.wait_for_event("ready")
        browser.open(web.site(gateway) + "/?host=zzsa")
        reach_primary_menu(browser)
        return {device: take(browser, device) for device in DEVICES}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        pictures = take_all(Path(folder))
    save(pictures["tablet"], ROOT / "docs/page.png")
    save(side_by_side(pictures["phone-upright"], pictures["phone"]), ROOT / "docs/page-phone.png")
    for folder in sys.argv[1:]:
        for device, picture in pictures.items():
            picture.save(Path(folder) / f"{device}.png")


if __name__ == "__main__":
    main()
