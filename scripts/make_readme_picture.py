"""Write docs/rideshare-plan.png: the charts on the first page of the report on `rideshare`.

Run from the checkout, with the `dev` extra installed and Chromium on PATH.
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import orbitspares

PICTURE, SCALE = Path("docs/rideshare-plan.png"), 1.5
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def photograph(report: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(device_scale_factor=SCALE)
        page.goto(report.as_uri())
        panels = page.locator(".panels").first
        panels.locator("figure").last.locator(".plot-container").wait_for()
        panels.screenshot(path=PICTURE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        photograph(Path(orbitspares.report("rideshare", Path(folder, "report.html")).written))
