"""The options of `reserving claims`, and of a line that names a listing."""

from dataclasses import dataclass
from typing import Literal

from reserving.options.common import Capital, Seeded
from reserving.options.reading import Spelling
from reserving.options.valuing import Valuing
from reserving.support.options import File, Group, option


@dataclass(frozen=True)
class Entering(Group):
    title = "The listing"

    threshold: float | None = option(
        None,
        "A claim counts once its indexed incurred reaches this.",
        "AMOUNT",
        main=True,
        place="line",
    )
    exposure: File | None = option(
        None, "Each origin's exposure, and its index if any.", main=True, place="line"
    )
    inflation: float | str | None = option(
        None, "Claims inflation between origins, in place of an index.", "4%", place="line"
    )
    reporting_threshold: float | None = option(
        None, "The amount from which claims were listed, not indexed.", "AMOUNT", place="line"
    )
    as_if: bool = option(
        False, "Apply the layer to indexed amounts, and report those. Not to book.", place="line"
    )


@dataclass(frozen=True)
class Layered(Group):
    title = "The layer"

    limit: float | None = option(
        None, "The layer's width, for each claim.", "AMOUNT", main=True, place="line"
    )
    retention: float | None = option(
        None, "Where the layer starts. Default: no layer.", "AMOUNT", main=True, place="line"
    )
    aad: float | None = option(None, "Each origin's annual deductible.", "AMOUNT", place="line")
    aal: float | None = option(None, "Each origin's annual limit.", "AMOUNT", place="line")
    reinstatements: int | None = option(
        None, "How often the limit is restored. Default: always.", "N", place="line"
    )
    share: float | None = option(None, "The share of the layer placed, or held.", "1", place="line")
    holder: Literal["cedant", "reinsurer"] = option(
        "cedant", "Whose liability a close holds. A reinsurer's is the layer.", place="line"
    )


@dataclass(frozen=True)
class Developing(Seeded):
    title = "The method"

    method: Literal["moves", "slides"] = option(
        "moves", "slides is the published method, for comparison.", place="line"
    )
    scenarios: int = option(10_000, "Simulated futures.")
    tail_years: int = option(
        3, "Years past the oldest age in which open claims still move.", "N", place="line"
    )
    entry_sizes: Literal["past", "gpd"] = option(
        "past", "gpd gives the largest quarter a generalised Pareto tail.", place="line"
    )
    floor: float | None = option(
        None, "For slides: the least size of a new claim.", "AMOUNT", place="line"
    )
    booked: File | None = option(None, "The layer's booked IBNR by origin.", place="line")
    backtest: bool = option(False, "Cut at earlier year ends, and compare.", place="line")
    backtest_years: int = option(5, "How many year ends to cut at.", "N", place="line")


CLAIMS = (Entering, Layered, Developing, Capital, Valuing.declared("timing"), Spelling)
