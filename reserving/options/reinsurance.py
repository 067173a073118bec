"""The options of `severity` and `treaty`."""

from dataclasses import dataclass
from typing import Literal

from reserving.options.common import Capital, Seeded
from reserving.options.reading import Spelling
from reserving.support.options import File, Group, option


@dataclass(frozen=True)
class Fitting(Group):
    title = "The fit"

    threshold: float | str | None = option(
        None,
        "Fit the claims over this as-if amount. Default: the reporting threshold.",
        "AMOUNT|mean-excess",
        main=True,
    )
    reporting_threshold: float | None = option(
        None, "The file lists every claim over this amount, before indexing.", "AMOUNT"
    )
    fit: Literal["truncated", "excess"] = option(
        "truncated", "Fit each law cut off at the threshold, or to the excess over it."
    )
    per: Literal["risk", "event"] = option("risk", "Fit each risk's loss, or each event's total.")


@dataclass(frozen=True)
class AsIf(Group):
    title = "As-if"

    years: File | None = option(None, "A table of premium, exposure and index by year.", main=True)
    target_year: int | None = option(None, "The year to price. Default: the table's last.", "YEAR")
    first_year: int | None = option(None, "The first year observed.", "YEAR")
    last_year: int | None = option(None, "The last year observed.", "YEAR")
    superimposed_inflation: float = option(0.0, "A year, on top of the index, as 0.03.", "RATE")


@dataclass(frozen=True)
class HighLayer(Group):
    limit: float | None = option(None, "Of the layer that each law prices.", "AMOUNT", main=True)
    retention: float | None = option(
        None, "Of that layer. Default: about the 95th percentile.", "AMOUNT", main=True
    )


@dataclass(frozen=True)
class Simulating(Group):
    scenarios: int | None = option(
        None, "Years to simulate. Default: up to 500,000.", "N", main=True
    )
    margin: str | None = option(
        None, "proportional, mean-path, lognormal, duration or percentage.", "METHOD", main=True
    )


SEVERITY = (Fitting, HighLayer, AsIf, Seeded, Spelling)
TREATY = (
    Simulating,
    Seeded,
    Capital.declared("valuation_date", "rates", "regime", "segment", "regulation"),
)
