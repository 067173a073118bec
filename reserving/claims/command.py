"""`reserving claims`: its options, and its entry in the registry."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from reserving.jobs.command import Command, LineKind
from reserving.options.common import Capital, Seeded, Timed
from reserving.options.declaring import Options, argument, option
from reserving.options.job import JobOptions
from reserving.options.reading import Spelling
from reserving.options.values import Amount, File, Share


@dataclass(frozen=True, kw_only=True)
class Entering(Options):
    """Which claims count, and in what money."""

    title = "The listing"

    threshold: Amount | None = option(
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
    reporting_threshold: Amount | None = option(
        None, "The amount from which claims were listed, not indexed.", "AMOUNT", place="line"
    )
    as_if: bool = option(
        False, "Apply the layer to indexed amounts, and report those. Not to book.", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Layered(Options):
    """The terms of the layer that is reserved, or a programme in its place."""

    title = "The layer"

    limit: Amount | None = option(
        None, "The layer's width, for each claim.", "AMOUNT", main=True, place="line"
    )
    retention: Amount | None = option(
        None, "Where the layer starts. Default: no layer.", "AMOUNT", main=True, place="line"
    )
    aad: Amount | None = option(None, "Each origin's annual deductible.", "AMOUNT", place="line")
    aal: Amount | None = option(None, "Each origin's annual limit.", "AMOUNT", place="line")
    reinstatements: int | None = option(
        None,
        "How often the limit is restored. Default: always.",
        "N",
        within=(0, math.inf),
        place="line",
    )
    share: Share | None = option(None, "The share of the layer placed, or held.", "1", place="line")
    programme: File | None = option(
        None, "A TOML file of treaties by origin, in place of one layer.", main=True, place="line"
    )
    holder: Literal["cedant", "reinsurer"] = option(
        "cedant", "Whose liability a close holds. A reinsurer's is the layer.", place="line"
    )


@dataclass(frozen=True, kw_only=True)
class Developing(Seeded):
    """How the claims are taken to their ultimate cost."""

    title = "The method"

    method: Literal["moves", "slides"] = option(
        "moves", "slides is the published method, for comparison.", place="line"
    )
    scenarios: int = option(10_000, "How many futures to simulate.", within=(200, 1_000_000))
    tail_years: int = option(
        3,
        "Years past the oldest age in which open claims still move.",
        "N",
        within=(0, 60),
        place="line",
    )
    entry_sizes: Literal["past", "gpd"] = option(
        "past", "gpd gives the largest quarter a generalised Pareto tail.", place="line"
    )
    floor: Amount | None = option(
        None, "For slides: the least size of a new claim.", "AMOUNT", place="line"
    )
    booked: File | None = option(None, "The layer's booked IBNR by origin.", place="line")
    backtest: bool = option(False, "Cut at earlier year ends, and compare.", place="line")
    backtest_years: int = option(
        5, "How many year ends to cut at.", "N", within=(1, 100), place="line"
    )


@dataclass(frozen=True)
class OnListing(JobOptions):
    """The main input of `reserving claims`."""

    listing: File = argument(
        "Each claim's paid and incurred over the years. In Python, also a DataFrame.",
        "LISTING",
    )
    _: KW_ONLY
    example: str | None = option(
        None,
        "A made-up listing, with a layer or a programme.",
        "liability|programme",
        main=True,
        place="nowhere",
    )


@dataclass(frozen=True, kw_only=True)
class ClaimsOptions(OnListing, Entering, Layered, Developing, Capital, Timed, Spelling):
    """The options of `reserving claims`."""


CLAIMS = Command(
    name="claims",
    summary="Reserve large claims one by one: IBNeR and IBNyR for a layer, with its SCR and "
    "margin.",
    panel="Large claims and reinsurance",
    options=ClaimsOptions,
    job="reserving.claims.job:ClaimsJob",
    result="reserving.claims.result:ClaimsResult",
    reads=("reserving.claims.reading.kinds:LISTING",),
    line=LineKind("claims", data=("exposure",)),
)
