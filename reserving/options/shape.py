"""The grain and the tail, for the classical and Bayesian methods alike."""

from dataclasses import dataclass
from typing import Literal

from reserving.support.options import Group, option

Grain = Literal["annual", "native"]


@dataclass(frozen=True)
class Shape(Group):
    title = "Grain and tail"

    grain: Grain = option("annual", "Model by years, or as in the file.")
    tail: float | str | None = option(
        None, "A factor beyond the last development.", "FACTOR|fit", place="line"
    )
    tail_se: float | None = option(None, "The tail factor's standard error.", place="line")
    tail_sigma: float | None = option(None, "Mack's sigma for the tail.", place="line")
    tail_years: int | None = option(None, "The years over which the tail is paid.", place="line")
