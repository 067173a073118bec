"""The actuary's selections, and the methods shown beside the chain ladder."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reserving.options.common import Seeded, Stated
from reserving.options.fitting import Fitting
from reserving.options.reading import Reading
from reserving.options.shape import Shape
from reserving.options.valuing import Beside
from reserving.support.options import File, Group, option

Average = Literal["volume", "simple"]


@dataclass(frozen=True)
class Benchmarking(Group):
    title = "Selections and benchmarks"

    loss_ratio: File | float | Sequence[float] | None = option(
        None,
        "For Bornhuetter-Ferguson and Benktander: 0.75, 75%, or a file by origin.",
        "RATIO|FILE",
        place="line",
    )
    average: Average | None = option(None, "How link ratios are averaged. Default: volume.")
    last: int | None = option(None, "Average only the last N link ratios of each step.", "N")
    drop_high_low: bool = option(False, "Drop each step's highest and lowest link ratio.")
    factors: File | Sequence[float] | None = option(
        None, "Selected factors, one for each step.", place="line"
    )
    bootstrap: int | None = option(None, "Add the ODP bootstrap, with N scenarios.", "N")


CLASSICAL = (
    Benchmarking,
    Seeded,
    Shape,
    Stated,
    Fitting.declared("value"),
    Beside,
    Reading,
)
