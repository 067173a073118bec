"""The grain and the tail, for the classical and Bayesian methods alike."""

from dataclasses import dataclass
from typing import Any, Literal

from reserving.options.declaring import Options, option

Grain = Literal["auto", "annual", "native"]


@dataclass(frozen=True, kw_only=True)
class Grained(Options):
    title = "Grain and tail"

    grain: Grain = option("auto", "Choose the grain on evidence, sum to years, or keep the file's.")


@dataclass(frozen=True, kw_only=True)
class Tailed(Options):
    title = Grained.title

    tail: float | str | Any | None = option(
        None,
        "A factor beyond the last development, or fit to extrapolate one.",
        "FACTOR|fit",
        place="line",
    )
    tail_from: int | None = option(
        None,
        "The age in months from which the tail factor runs. Default: the last development.",
        "MONTHS",
        place="line",
        within=(1, 1200),
    )
    tail_se: float | None = option(None, "The tail factor's standard error.", place="line")
    tail_sigma: float | None = option(None, "Mack's sigma for the tail.", place="line")
    tail_years: int | None = option(None, "The years over which the tail is paid.", place="line")


@dataclass(frozen=True, kw_only=True)
class Shape(Grained, Tailed):
    """The grain and the tail together."""
