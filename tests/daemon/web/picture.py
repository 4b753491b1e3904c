"""Make docs/console.png from the demo's site: `uv run python -m tests.daemon.web.picture`."""

import tempfile

from daemon.cli.demo import files
from tests.daemon.web.browsing import chromium, serving
from tests.harness import ROOT, Market, tieline

SIZE = {"width": 1280, "height": 803}


def main():
    with tempfile.TemporaryDirectory() as folder:
        assert tieline("demo", folder).status == 0
        market = Market(folder)
        # So that something waits for approval.
        corrected = files.metering("", {("GLEN-1", 3): 9000})
        market.send("readings.csv", corrected.content, "2005-12-02T09:50")
        with serving(folder) as console, chromium() as browser:
            page = browser.new_page(viewport=SIZE, color_scheme="light")
            page.goto(console.address)
            page.get_by_role("link", name="Wed 30 Nov").first.click()
            page.locator("canvas").first.wait_for()
            page.mouse.move(0, 0)
            page.screenshot(path=ROOT / "docs/console.png")


if __name__ == "__main__":
    main()
