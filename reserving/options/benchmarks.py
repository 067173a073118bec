"""The actuary's selections, and the methods shown beside the chain ladder."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reserving.options.declaring import Options, option
from reserving.options.values import File

Average = Literal["volume", "simple"]


@dataclass(frozen=True, kw_only=True)
class Benchmarking(Options):
    title = "Selections and benchmarks"

    loss_ratio: File | float | Sequence[float] | None = option(
        None,
        "For Bornhuetter-Ferguson and Benktander: 0.75, 75%, or a file by origin.",
        "RATIO|FILE",
        place="line",
    )
    average: Average | None = option(None, "How link ratios are averaged. Default: volume.")
    last: int | None = option(
        None, "Average only the last N link ratios of each step.", "N", within=(1, math.inf)
    )
    drop_high_low: bool = option(False, "Drop each step's highest and lowest link ratio.")
    factors: File | Sequence[float] | None = option(
        None, "Selected factors, one for each step.", place="line"
    )
    bootstrap: int | None = option(
        None, "Add the ODP bootstrap, with N scenarios.", "N", within=(100, 1_000_000)
    )
