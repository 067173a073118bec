"""The table of years, and the factors that bring a past year to the one being priced."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from reserving.capital.discounting.pattern import read_pattern
from reserving.options.reading import Spelling
from reserving.options.values import parse_share
from reserving.reinsurance.command import AsIf
from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.columns import amounts, refuse, whole_years
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role, read_columns

_FIGURES = (
    columns.PREMIUM,
    columns.EXPOSURE,
    columns.INDEX,
    Role(
        "development",
        "numbers",
        "development, factor",
        also="ultimate cumulative loss",
        must_be="the factor to ultimate, which is one over the share developed: 1.25 for 80%. "
        "Factors for inflation go under 'index', as one over each",
    ),
    Role("threshold", "amounts", "threshold", also="notified reporting amount claim loss"),
    Role("attritional", "amounts", "attritional", also="claim loss amount total incurred ultimate"),
    Role(
        "reported", "numbers", "incurred share, notified share, reporting share", also="claim count"
    ),
)
ROLES = (columns.ROW_YEAR, *_FIGURES)
_STEEPEST, _LOWEST_FACTOR, _HIGHEST_FACTOR = 4.0, 0.85, 50
_UNLIKELY_CLAIMS = 3
"""At more than this many claims a year, a year with none may be a year without data."""


@dataclass(frozen=True)
class Years:
    """This is the table of years. With no table, every factor is 1."""

    given: AsIf
    source: str = ""
    columns: dict[str, dict[int, float]] = field(default_factory=dict)
    listed: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    premium: float | None = None
    """The target year's premium, if it is given outside the table."""
    reporting: Floats | None = None
    """The share of a year's claims that is reported by the end of each year of its life."""
    year_header: str = ""
    """The header of the table's years, which may say that they are underwriting years."""

    def target(self, years: Ints) -> int:
        return self.given.target_year or max(self.listed or years.tolist(), default=0)

    def at(self, column: str, years: ArrayLike) -> Floats:
        known = self.columns.get(column, {})
        wanted, which = np.unique(years, return_inverse=True)
        if column in ("exposure", "volume") and len(known) > 1:
            trend = np.polyval(np.polyfit(list(known), list(known.values()), 1), wanted)
            known = {int(y): t for y, t in zip(wanted, trend, strict=True) if t > 0} | known
        if missing := [str(year) for year in wanted if year not in known]:
            name = "premium" if column == "volume" else column
            raise InputError(
                f"{self.source or 'The table of years'} has no {name} for {', '.join(missing)}. "
                "Fill it in."
            )
        return np.array([known[year] for year in wanted])[which]

    def to_target(self, column: str, years: Ints) -> Floats:
        if column not in self.columns:
            return np.ones(years.size)
        return self.at(column, [self.target(years)]) / self.at(column, years)

    def on_counts(self, years: Ints) -> Floats:
        """Give each year's factor on counts. With no exposure, indexed premium is the exposure."""
        if "exposure" in self.columns or "volume" not in self.columns:
            return self.to_target("exposure", years)
        if self.premium is None:
            return self.to_target("volume", years)
        target = self.premium
        if "index" in self.columns:
            target /= self.at("index", [self.target(years)])[0]
        return target / self.at("volume", years)

    def reported(self, years: Ints, latest: int) -> Floats:
        """Give the share of each year's claims that is reported by the end of `latest`."""
        if "reported" in self.columns or self.reporting is None:
            return np.array([self.columns.get("reported", {}).get(year, 1.0) for year in years])
        shares = self.reporting[np.minimum(latest - years, self.reporting.size - 1)]
        if shares.min() <= 0:
            raise InputError(
                f"No claim of {years[shares.argmin()]} is taken to be reported yet. Give an "
                "earlier last year."
            )
        return shares

    def on_claims(self, years: Ints) -> Floats:
        """Give each year's factor on claims: the index times the superimposed inflation."""
        inflation = (1.0 + float(self.given.superimposed_inflation)) ** (self.target(years) - years)
        return self.to_target("index", years) * inflation

    def to_ultimate(self, years: Ints) -> Floats:
        """Give each year's development factor. A year with none is fully developed."""
        factors = self.columns.get("development", {})
        return np.array([factors.get(year, 1.0) for year in years])

    def attritional(self) -> tuple[dict[int, float], Floats]:
        """Give the yearly totals indexed, and then also brought to the target's exposure."""
        first, last = self.given.first_year or 0, self.given.last_year or 9999
        past = {y: x for y, x in self.columns.get("attritional", {}).items() if first <= y <= last}
        if not past:
            return {}, np.empty(0)
        years = np.array(list(past))
        indexed = list(past.values()) * self.on_claims(years)
        as_if = indexed * self.on_counts(years)
        return dict(zip(past, indexed.tolist(), strict=True)), as_if

    def observed(self, claim_years: Ints, source: str) -> tuple[Ints, list[str]]:
        """Give every year from the first to the last, whether or not it has a claim."""
        given, ends = self.given, [int(claim_years.min()), int(claim_years.max())]
        span = [*ends, *(year for year in self.listed if year < (given.target_year or 9999))]
        first = min(span) if given.first_year is None else given.first_year
        last = max(span) if given.last_year is None else given.last_year
        years = np.arange(max(first, 0), min(last, 3000) + 1)
        inside = np.isin(claim_years, years)
        if not inside.any():
            raise InputError(f"{source} has no claim from {first} to {last}. Widen the years.")
        warnings = []
        empty = np.setdiff1d(years, claim_years)
        frequent = inside.sum() > _UNLIKELY_CLAIMS * (years.size - empty.size)
        if empty.size and (frequent or (given.last_year is None and last in empty)):
            shown = ", ".join(map(str, empty[:12])) + ("..." if empty.size > 12 else "")
            warnings.append(
                f"{source} has no claim in {shown}, which count as years without claims. If the "
                "file does not cover them, give the first, last or target year."
            )
        return years, warnings


def read_years(given: AsIf, spelling: Spelling | None = None) -> Years:
    if not -0.5 < float(given.superimposed_inflation) < 0.5:
        raise InputError(
            f"The superimposed inflation is {given.superimposed_inflation:g}. Write 3% as 0.03."
        )
    reporting = None if given.reporting is None else _reporting(given.reporting)
    if given.years is None:
        return Years(given, reporting=reporting)
    table = read_columns(given.years, spelling, shared=True)
    found = table.take(*ROLES)
    years = whole_years(table, found["year"])
    again = np.bincount(years)[years] > 1
    refuse(table, again, found["year"], "this year is listed twice. Give each year one row.")
    figures: dict[str, dict[int, float]] = {}
    for role in _FIGURES:
        if name := found.get(role.name):
            is_small = role.name in ("development", "reported")
            if role.holds == "amounts":
                values = columns.money_in(table, name, positive=True, blanks=True)
            else:
                values = amounts(table, name, positive=True, blanks=True, small=is_small)
            if role.name == "development":
                _check_factors(table, name, values)
            if role.name == "reported":
                refuse(table, values > 1, name, "give the share of the claims, as 0.8 or 80%.")
            rows = [row for row in np.argsort(years) if not np.isnan(values[row])]
            if rows:
                figures[role.name] = dict(zip(years[rows].tolist(), values[rows], strict=True))
    if index := figures.get("index"):
        levels = np.array(list(index)), np.array(list(index.values()))
        columns.check_index(table, found["index"], *levels, _STEEPEST)
    if "reported" in figures and reporting is not None:
        raise InputError(f"{table.source} has a column 'reported'. Leave out --reporting.")
    if "premium" in figures:
        figures |= _premiums(figures, columns.is_in_past_money(found["premium"]))
    listed = tuple(years.tolist())
    return Years(
        given,
        table.source,
        figures,
        listed,
        table.warnings,
        reporting=reporting,
        year_header=found["year"],
    )


def _check_factors(table: Columns, name: str, factors: Floats) -> None:
    """Refuse shares that are developed, where factors to ultimate are wanted."""
    lowest = 1.0 if columns.percentages(table, name).any() else _LOWEST_FACTOR
    are_shares = not np.any(factors > 1)
    problem = (
        "this looks like the share that is developed. Give the factor to ultimate, which is one "
        "over it: 1.25 for 80%. For the share of the claims reported, head the column 'reported'."
    )
    refuse(table, (are_shares & (factors < lowest)) | (factors >= _HIGHEST_FACTOR), name, problem)


def _premiums(
    figures: dict[str, dict[int, float]], is_in_past_money: bool
) -> dict[str, dict[int, float]]:
    """Give the premium in each year's own money, and its `volume`, which is that over the index."""
    premium = figures["premium"]
    index = figures.get("index") or dict.fromkeys(premium, 1.0)
    if not is_in_past_money:
        today = index[max(index)]
        premium = {y: amount * index[y] / today for y, amount in premium.items() if y in index}
    volume = {year: amount / index[year] for year, amount in premium.items() if year in index}
    return {"premium": premium} | ({"volume": volume} if len(volume) > 1 else {})


def _reporting(given: str | Sequence[float]) -> Floats:
    """Read a pattern from a file, from a list, or from shares that commas part."""
    if isinstance(given, str) and None not in (shares := list(map(parse_share, given.split(",")))):
        return read_pattern(np.array(shares, float), 12)
    return read_pattern(given, 12)
