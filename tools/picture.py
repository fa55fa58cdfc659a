"""Write the README's picture from a report: python tools/picture.py runs/carbon-100/report.html

Use a run of the starter model. The boundaries on a regional map are not ours to publish.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import ViewportSize, sync_playwright

PICTURE = Path(__file__).parent.parent / "docs" / "report.png"
WINDOW = ViewportSize(width=1280, height=1330)
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-lcd-text"]


def main() -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport=WINDOW, device_scale_factor=0.7)
        page.goto(Path(sys.argv[1]).resolve().as_uri())
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        if not page.evaluate("Object.values(DATA.shapes).every((shape) => shape.centre)"):
            sys.exit("This report shows boundaries. Use a run of the starter model.")
        page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
