"""The machine's Chromium, and checks that any page can be put to."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.processes import program

AXE = Path(__file__).resolve().parents[2] / "node_modules" / "axe-core" / "axe.min.js"
SCREENS = {"desktop": (1280, 800), "tablet": (768, 1024)}

# Playwright keeps an event loop running in this thread, which Django takes for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"


def chromium_path():
    """The headless shell is the same engine without the browser's own windows, at half the cost."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return program(os.environ.get("QOELAB_CHROMIUM") or next(filter(shutil.which, names), names[1]))


@contextmanager
def launch_chromium(*flags):
    path = chromium_path()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic", *flags]
        )
        yield browser
        browser.close()


def assert_usable(page, screens=SCREENS):
    """No serious axe-core finding, and no sideways scrolling on any of the screens."""
    program("npm")  # which brings axe-core
    page.evaluate(AXE.read_text())
    violations = page.evaluate("axe.run().then((result) => result.violations)")
    serious = [v for v in violations if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == [], page.url
    before = page.viewport_size
    for name, (width, height) in screens.items():
        page.set_viewport_size({"width": width, "height": height})
        excess = page.evaluate("document.documentElement.scrollWidth - innerWidth")
        assert excess <= 0, f"{page.url} is {excess} px too wide for a {name}"
    page.set_viewport_size(before)
