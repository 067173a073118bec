"""The page in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from reserving.documents.document import Document, Section, Table
from reserving.documents.page import render_page

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on the PATH"),
]

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files "
    "--enable-logging=stderr --dump-dom"
)
# A laptop, and A4 inside its margins. The narrow page takes the type sizes of print.
WIDTHS = (1366, 680)
MEASURE = """<pre></pre><script>
onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, edge = page.querySelector("main").getBoundingClientRect();
    return {
      broken: [...page.images].filter(image => !image.naturalWidth).length,
      requests: frame.contentWindow.performance.getEntriesByType("resource").map(r => r.name),
      cut: [...page.querySelectorAll("main *")]
        .filter(part => part.getBoundingClientRect().right > edge.right + 1)
        .map(part => part.tagName),
    };
  }));
</script>"""


def opened(files, folder):
    """What each file measures at each width, and the console's messages."""
    frames = "".join(
        f'<iframe src="{file.as_uri()}" width="{width}" scrolling="no"></iframe>'
        for file in files
        for width in WIDTHS
    )
    (folder / "frames.html").write_text(frames + MEASURE)
    flags = FLAGS.split()
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    profile, address = f"--user-data-dir={folder / 'profile'}", (folder / "frames.html").as_uri()
    done = subprocess.run([CHROMIUM, *flags, profile, address], capture_output=True, text=True)
    measures = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", done.stdout)[1]))
    return measures, [line for line in done.stderr.splitlines() if ":CONSOLE" in line]


def written(file, blocks=(), content=""):
    page = render_page(Document("Test", [Section("Test", blocks)]))
    file.write_text(page.replace("</main>", f"{content}</main>"), "utf-8")
    return file


def test_nothing_is_fetched_logged_or_cut_off(page, tmp_path):
    headings = ["Origin", *map(str, range(60))]
    tables = [
        Table(f"wide_{digits}", "Wide", headings, [["2020", *[8.0 * 10**digits] * 60]] * 3)
        for digits in range(13)
    ]
    measures, console = opened([page, written(tmp_path / "wide.html", tables)], tmp_path)
    assert measures == [{"broken": 0, "requests": [], "cut": []}] * 4
    assert console == []


def test_the_browser_would_notice(tmp_path):
    faults = '<img src="absent.png"><div style="width: 2000px">wide</div>'
    measures, console = opened([written(tmp_path / "faulty.html", content=faults)], tmp_path)
    assert all(measure["broken"] and measure["cut"] for measure in measures) and console
