"""Time the workbench in a real browser: `python benchmarks/workbench.py`.

The first screen is timed from the start of `reserving open` until the link ratios are painted,
with the browser already running. A click is timed from its event until the frame that shows the
new figures is painted, and includes saving the selections. It needs `chromium` on the path.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

STARTS, CLICKS = 3, 20
LIMITS_MS = {10: 100, 40: 250}
FIRST_SCREEN_SECONDS = 2
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
CLICK = f"""async (name) => {{
    const cell = document.querySelector(`[role=gridcell][aria-label^="${{name}}"]`);
    const watched = {{ attributeFilter: ["data-revision"] }};
    const revised = new Promise((ok) => new MutationObserver(ok).observe(document.body, watched));
    const start = performance.now();
    cell.click();
    await revised;
    await ({PAINTED})();
    if (!cell.ariaLabel.includes("dropped")) throw new Error("The link was not dropped.");
    return performance.now() - start;
}}"""


def triangle(size: int) -> str:
    """Make up a paid triangle of annual origins, with premium."""
    random = np.random.default_rng(size)
    shares = np.diff(1 - np.exp(-np.arange(size + 1) * 4 / size))
    amounts = np.cumsum(1e6 * shares * random.lognormal(0, 0.1, (size, size)), axis=1)
    rows = [["origin", *range(12, 12 * size + 1, 12), "premium"]]
    for row in range(size):
        rows.append([2027 - size + row, *amounts[row, : size - row].round(), *[""] * row, 1.4e6])
    return "\n".join(",".join(map(str, row)) for row in rows)


def session(browser: Browser, size: int) -> tuple[float, list[float]]:
    """Give the seconds to the first screen, and the milliseconds of each click."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "motor.csv")).write_text(triangle(size))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        command = [sys.executable, "-m", "reserving", "open", str(file), "--no-browser"]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                page.goto(server.stdout.readline().strip())
                page.wait_for_function("() => document.querySelector('[role=gridcell]')")
                page.evaluate(PAINTED)
                first = time.perf_counter() - start
                links = [(2027 - size + n // 5, 12 + 12 * (n % 5)) for n in range(CLICKS)]
                clicks = [page.evaluate(CLICK, f"{origin}, {age} to") for origin, age in links]
            finally:
                page.close()
                server.terminate()
    return first, clicks


def main() -> None:
    missed = False
    with sync_playwright() as driver:
        flags = ["--disable-background-networking", "--disable-gpu"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        for size, limit in LIMITS_MS.items():
            firsts, clicks = zip(*(session(browser, size) for _ in range(STARTS)), strict=True)
            first, click = statistics.median(firsts), np.median(clicks)
            print(
                f"{size} by {size}: first screen {first:.2f} s (median of {STARTS}; limit "
                f"{FIRST_SCREEN_SECONDS}), click {click:.0f} ms (median of {np.size(clicks)}; "
                f"slowest {np.max(clicks):.0f}; limit {limit})"
            )
            missed |= first >= FIRST_SCREEN_SECONDS or click >= limit
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
