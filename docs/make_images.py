"""Make the manual's pictures from the bundled examples: `python docs/make_images.py [NAME ...]`.

The pictures of pages need `chromium` on the path.
"""

import contextlib
import io
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

import reserving
from reserving.documents.charts import Axis, Bars, Chart, Colour, Guide, Panel, Ranges
from reserving.documents.drawing import png

DOCS = Path(__file__).resolve().parent
WIDTH = 1000


def triangle_on(page: str) -> pd.DataFrame:
    """Read the data that a task has the reader save."""
    text = (DOCS / "tasks" / page).read_text(encoding="utf-8")
    return pd.read_csv(io.StringIO(re.findall(r"```csv\n(.*?)```", text, re.DOTALL)[0]))


def drawn(panel: Panel, height: float = 3.2) -> bytes:
    return png(Chart(key="picture", caption="", panels=[panel], height=height))


def ledger() -> bytes:
    result = reserving.run(
        triangle_on("ledger.md"),
        column="incurred",
        model="link",
        tail=1.02,
        tail_years=4,
        rates="3%",
    )
    parts: list[tuple[str, str, Colour]] = [
        ("paid", "Paid", "blue"),
        ("case_reserve", "Case reserves", "sky"),
        ("ibnr", "IBNR", "orange"),
    ]
    bars, base = [], np.zeros(len(result.origins))
    for key, name, colour in parts:
        height = np.array([getattr(origin, key) for origin in result.origins])
        bars.append(Bars(name=name, colour=colour, at=range(len(base)), height=height, base=base))
        base = base + height
    origins = Axis(categories=[origin.origin for origin in result.origins])
    return drawn(Panel(series=bars, x=origins, y=Axis(label="EUR thousand")))


def select() -> bytes:
    text = (DOCS / "tasks" / "select.md").read_text(encoding="utf-8")
    choices = tomllib.loads(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)[0])
    result = reserving.chain_ladder(triangle_on("select.md"), selections=choices)
    return chart_of(result, "selection")


def priors() -> bytes:
    choices = {"No prior": None} | {
        f"{centre:.0%}, log_sd {log_sd}": {"loss_ratio": {"centre": centre, "log_sd": log_sd}}
        for centre, log_sd in [(0.75, 0.1), (0.85, 0.1), (0.85, 0.03)]
    }
    triangle = reserving.read_triangle(triangle_on("first-reserve.md"))
    reserves = [
        reserving.Link(each, value="paid").fit(triangle).reserves() for each in choices.values()
    ]
    ranges = Ranges(
        name="90% range, and the mean",
        at=range(len(reserves)),
        low=[each.quantile(0.05) for each in reserves],
        high=[each.quantile(0.95) for each in reserves],
        middle=[each.mean for each in reserves],
        horizontal=True,
    )
    chain_ladder = Guide(
        name="Chain ladder", x=reserving.chain_ladder(triangle).classical.reserve, dashes="dashed"
    )
    panel = Panel(
        series=[ranges, chain_ladder], x=Axis(label="Reserve"), y=Axis(categories=list(choices))
    )
    return drawn(panel, height=2.4)


def chart_of(result: reserving.JobResult, key: str) -> bytes:
    return png(result.document().charts[key])


def top_of(page: Path, height: int) -> bytes:
    """Photograph the top of a saved page."""
    image = page.resolve().with_suffix(".png")
    quiet = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    view = ["--hide-scrollbars", f"--window-size={WIDTH},{height}", f"--screenshot={image}"]
    address = page.resolve().as_uri()
    subprocess.run(["chromium", *quiet, *view, address], check=True, capture_output=True)
    return image.read_bytes()


def first_reserve() -> bytes:
    triangle = triangle_on("first-reserve.md")
    return chart_of(reserving.run(triangle, model="link", value="paid", rates="3%"), "one_year")


def validate() -> bytes:
    validation = reserving.validate(example="lob-b", segment=1, draws=500, scenarios=10_000)
    return top_of(validation.save(Path("pack")), 840)


def example_book() -> Path:
    """Take a copy of the example book, so that its page names no folder of this computer."""
    if not Path("book").exists():
        copy = ["close", "--example", "book", "--copy-to", "book"]
        subprocess.run([sys.executable, "-m", "reserving", *copy], check=True)
    return Path("book/book.toml")


def close() -> bytes:
    reserving.close(example_book(), out="2026q4")
    return top_of(Path("2026q4/summary.html"), 900)


def walk() -> bytes:
    old = reserving.close(example_book(), out="2026q4")
    new = reserving.close(example_book(), valuation_date="2027-03-31", out="2027q1")
    return chart_of(reserving.compare(old, new), "walk")


PICTURES: dict[str, Callable[[], bytes]] = {
    "one-year": lambda: chart_of(reserving.run(example="lob-a"), "one_year"),
    "first-reserve": first_reserve,
    "ledger": ledger,
    "select": select,
    "priors": priors,
    "validate": validate,
    "severity": lambda: chart_of(
        reserving.severity(example="fire", threshold=800, limit=20_000, retention=10_000), "layer"
    ),
    "layer": lambda: chart_of(reserving.treaty(example="fire", scenarios=20_000), "options"),
    "large-claims": lambda: chart_of(
        reserving.reserve_claims(example="liability", rates="3%", scenarios=500), "origins"
    ),
    "annuities": lambda: chart_of(reserving.value_annuities(example="injury"), "annuities"),
    "close": close,
    "walk": walk,
}


def save(name: str, picture: bytes) -> None:
    """Keep a picture small, with one width and few colours."""
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    image.thumbnail((WIDTH, image.height), Image.Resampling.LANCZOS)
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(
        DOCS / "images" / f"{name}.png", optimize=True
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in sys.argv[1:] or PICTURES:
            save(name, PICTURES[name]())
