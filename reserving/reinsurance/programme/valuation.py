"""The `[valuation]` table of a programme file."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from reserving.capital.discounting.pattern import read_pattern
from reserving.capital.terms import Terms, read_terms
from reserving.options.common import Capital
from reserving.reinsurance import keys
from reserving.reinsurance.command import ValuationKeys
from reserving.reinsurance.keys import Amount, Growth, Name, Part, Positive, ProgrammeKeys, Share
from reserving.reinsurance.losses.distortion import Distortion
from reserving.reinsurance.losses.reporting import (
    DevelopmentListing,
    read_listing,
    smoothed_reporting,
)
from reserving.reinsurance.losses.years import Payments
from reserving.reinsurance.programme.options import Setting
from reserving.support.arrays import Floats
from reserving.support.errors import InputError

METHODS = ("proportional", "mean-path", "lognormal", "duration", "percentage")
_WITHIN_YEAR = {"start": 0.0, "middle": 0.5, "mid": 0.5, "end": 1.0}
_LONGEST = 150
_Yearly = Annotated[list[float], Field(min_length=1, max_length=_LONGEST)]


class ValuationTable(ProgrammeKeys):
    pattern: _Yearly | Name = Field(default_factory=lambda: [1.0])
    timing: Literal["start", "middle", "mid", "end"] = "middle"
    rates: float | Name | None = None
    valuation_date: date | Name | None = None
    regime: int | Name | None = None
    segment: int | Name | None = None
    cost_of_capital: Part | None = None
    margin: str = "proportional"
    reporting: _Yearly | Name | None = None
    count_factors: list[Annotated[float, Field(ge=1)]] | None = None
    developments: Any = None
    diversification: Annotated[list[Share], Field(min_length=2, max_length=2)] | None = None
    inflation: Growth | list[Positive] | None = None
    tax: Part = 0.0
    shock: Annotated[Amount, Field(le=3)] = 0.0
    distortion: Literal["proportional-hazard", "normal"] = "proportional-hazard"


@dataclass(frozen=True)
class ProgrammeValuation:
    given: ValuationTable
    terms: Terms
    method: str
    payments: Payments
    reporting: Floats | None
    """The share of the claims that is reported by the end of each year."""
    listing: DevelopmentListing | None

    @property
    def times(self) -> Floats:
        return np.arange(self.payments.shares.size) + _WITHIN_YEAR[self.given.timing]

    @property
    def distortion(self) -> Distortion:
        return Distortion(self.given.shock, self.given.distortion == "normal")


def read_valuation(table: Any, setting: Setting, options: ValuationKeys) -> ProgrammeValuation:
    """Read the table. The options replace its keys."""
    place = f"{setting.file}, [valuation]"
    given = keys.checked(ValuationTable, table, place)
    method = keys.choice(options.margin or given.margin, METHODS, f"{place}: margin")
    own = given.model_dump(include={"rates", "valuation_date", "regime", "segment"})
    terms = read_terms(Capital.of(own | ValuationKeys.given(options) | {"margin": method}))
    if given.cost_of_capital is not None:
        regime = terms.regime.model_copy(update={"cost_of_capital": given.cost_of_capital})
        terms = replace(terms, regime=regime)
    if given.distortion != "normal" and given.shock >= 0.9:
        raise InputError(f"{place}: shock is {given.shock:g}. Give less than 0.9, such as 0.2.")

    pattern = _cumulative(given.pattern, f"{place}: pattern")
    if isinstance(given.inflation, list):
        index = np.array(given.inflation)
        if index.size != pattern.size:
            raise InputError(f"{place}: give inflation one rate, or an index for each payment.")
    else:
        index = (1 + (given.inflation or 0.0)) ** np.arange(pattern.size)
    payments = Payments(np.diff(pattern, prepend=0.0)[None], index[None])

    listing, reporting = None, None
    if given.developments is not None:
        if len(setting.sources) > 1 or setting.sources[0].count is None:
            raise InputError(f"{place}: developments are of one source of large claims. Keep one.")
        listing = read_listing(given.developments, setting.years, setting.sources[0].threshold)
    if given.reporting is not None:
        if given.count_factors is not None:
            raise InputError(f"{place}: give reporting or count_factors, and not both.")
        reporting = _cumulative(given.reporting, f"{place}: reporting")
    elif given.count_factors is not None:
        reporting = smoothed_reporting(np.array(given.count_factors), f"{place}: count_factors")
    elif listing is not None:
        reporting = smoothed_reporting(listing.count_factors(), listing.source)
    elif method in ("mean-path", "lognormal"):
        reporting = pattern
    if reporting is not None and np.any(np.diff(reporting) < 0):
        raise InputError(f"{place}: the share of claims reported falls. Give a rising reporting.")
    return ProgrammeValuation(given, terms, method, payments, reporting, listing)


def reported_by_age(table: Any, file: str) -> Floats | None:
    """Give the share of claims that is reported by each age, if `[valuation]` states it."""
    place = f"{file}, [valuation]"
    given = keys.checked(ValuationTable, table, place)
    if given.reporting is not None:
        return _cumulative(given.reporting, f"{place}: reporting")
    if given.count_factors is None:
        return None
    grown = np.cumprod([1.0, *given.count_factors])
    return grown / grown[-1]


def _cumulative(shares: list[float] | str, place: str) -> Floats:
    try:
        return read_pattern(shares, 12)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
