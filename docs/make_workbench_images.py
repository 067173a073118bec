"""Take the manual's pictures of the workbench: `python docs/make_workbench_images.py`.

It works through the bundled line A in a real browser, so it needs `chromium` on the path.
"""

import io
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from reserving.triangles.sources import example_file

IMAGES = Path(__file__).resolve().parent / "images"


def click(page: Page, role: str, start: str, typed: str = "") -> None:
    page.get_by_role(role, name=re.compile(f"^{start}")).click()
    page.wait_for_selector("body[data-busy=false]")
    page.keyboard.type(typed)
    page.wait_for_selector("body[data-busy=false]")


def explain(page: Page, reason: str) -> None:
    page.keyboard.press("Alt+r")
    page.keyboard.type(f"{reason}\n")
    page.wait_for_selector("body[data-busy=false]")


def picture(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    small = image.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    small.save(IMAGES / f"workbench-{name}.png", optimize=True)


def work_through(page: Page) -> None:
    click(page, "gridcell", "2011, 12 to 24")
    explain(page, "Almost nothing at 12 months")
    click(page, "gridcell", "Volume, last 5, 24 to 36")
    explain(page, "Settlement is quicker now")
    click(page, "gridcell", "Selected, 108 to 120", "1\n")
    explain(page, "The one ratio is a release")
    click(page, "button", "Exponential")
    click(page, "tab", "Ultimates")
    click(page, "gridcell", "2020, paid-cape-cod", " ")
    page.keyboard.press("ArrowLeft")
    page.keyboard.type("40\n")
    page.wait_for_selector("body[data-busy=false]")
    explain(page, "Too young for the chain ladder alone")
    click(page, "tab", "Capital")
    click(page, "combobox", "Rates", "2%\t")
    click(page, "button", "Fit")
    page.wait_for_selector(".cards")
    picture(page, "capital")
    for screen in ("Ultimates", "Factors"):
        click(page, "tab", screen)
        picture(page, screen.lower())
    click(page, "tab", "Book")
    page.get_by_label("Name", exact=True).fill("Liability")
    click(page, "button", "Add to the book")
    click(page, "button", "Run the close")
    page.wait_for_selector(".report .document")
    picture(page, "book")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        file = shutil.copy(example_file("lob-a"), Path(folder, "liability.csv"))
        command = [sys.executable, "-m", "reserving", "open", str(file), "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                flags = ["--disable-gpu", "--disable-background-networking", "--disable-lcd-text"]
                browser = driver.chromium.launch(
                    executable_path=shutil.which("chromium"), args=flags
                )
                tab = browser.new_page(viewport={"width": 1366, "height": 768})
                tab.set_default_timeout(300_000)
                tab.goto(server.stdout.readline().strip())
                work_through(tab)
            finally:
                server.terminate()
