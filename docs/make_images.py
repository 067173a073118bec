"""Make the manual's pictures from the bundled examples: `python docs/make_images.py [NAME ...]`.

The pictures of pages need `chromium` on the path.
"""

import io
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

import reserving
from reserving.documents.charts import Axis, Bars, Chart, Colour, Guide, Panel, Ranges
from reserving.documents.drawing import png

DOCS = Path(__file__).parent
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


PICTURES: dict[str, Callable[[], bytes]] = {
    "ledger": ledger,
    "priors": priors,
}


def save(name: str, picture: bytes) -> None:
    """Keep a picture small, with one width and few colours."""
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    image.thumbnail((WIDTH, image.height), Image.Resampling.LANCZOS)
    image.quantize(128, Image.Quantize.MAXCOVERAGE).save(
        DOCS / "images" / f"{name}.png", optimize=True
    )


if __name__ == "__main__":
    for name in sys.argv[1:] or PICTURES:
        save(name, PICTURES[name]())
