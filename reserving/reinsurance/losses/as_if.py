"""The table of years, and the factors that bring a past year to the one being priced."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from reserving.reinsurance.columns import YEAR, amounts, refuse, whole_years
from reserving.reinsurance.command import AsIf
from reserving.reinsurance.keys import hint
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import read_columns

_COLUMNS = {
    "premium": ("premium", "earned premium", "gross premium", "gnpi"),
    "exposure": ("exposure", "policies"),
    "index": ("index", "price index", "indice"),
    "development": ("development", "development factor"),
    "threshold": ("threshold", "reporting threshold"),
    "attritional": ("attritional",),
}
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

    def target(self, years: Ints) -> int:
        return self.given.target_year or max(self.listed or years.tolist(), default=0)

    def at(self, column: str, years: ArrayLike) -> Floats:
        known = self.columns.get(column, {})
        wanted, which = np.unique(years, return_inverse=True)
        if column == "exposure" and len(known) > 1:
            trend = np.polyval(np.polyfit(list(known), list(known.values()), 1), wanted)
            known = {int(y): t for y, t in zip(wanted, trend, strict=True) if t > 0} | known
        if missing := [str(year) for year in wanted if year not in known]:
            raise InputError(
                f"{self.source or 'The table of years'} has no {column} for {', '.join(missing)}. "
                "Fill it in."
            )
        return np.array([known[year] for year in wanted])[which]

    def to_target(self, column: str, years: Ints) -> Floats:
        if column not in self.columns:
            return np.ones(years.size)
        return self.at(column, [self.target(years)]) / self.at(column, years)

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
        as_if = indexed * self.to_target("exposure", years)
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
        if not inside.all():
            warnings.append(
                f"{source}: {np.sum(~inside):,} claims outside {first} to {last} are left out."
            )
        empty = np.setdiff1d(years, claim_years)
        frequent = inside.sum() > _UNLIKELY_CLAIMS * (years.size - empty.size)
        if empty.size and (frequent or (given.last_year is None and last in empty)):
            shown = ", ".join(map(str, empty[:12])) + ("..." if empty.size > 12 else "")
            warnings.append(
                f"{source} has no claim in {shown}, which count as years without claims. If the "
                "file does not cover them, give the first, last or target year."
            )
        return years, warnings


def read_years(given: AsIf) -> Years:
    if not -0.5 < float(given.superimposed_inflation) < 0.5:
        raise InputError(
            f"The superimposed inflation is {given.superimposed_inflation:g}. Write 3% as 0.03."
        )
    if given.years is None:
        return Years(given)
    table = read_columns(given.years)
    name = table.require(*YEAR)
    years = whole_years(table, name)
    again = np.bincount(years)[years] > 1
    refuse(table, again, name, "this year is listed twice. Give each year one row.")
    columns, read = {}, {name}
    for column, names in _COLUMNS.items():
        if found := table.find(*names):
            values = amounts(table, *names, positive=True, blanks=True)
            columns[column] = {int(y): v for y, v in zip(years, values, strict=True) if v == v}
            read.add(found)
    unread = (
        f"{table.source}: the column {each!r} is not used. {hint(each, _COLUMNS)}"
        for each in table.names
        if each not in read
    )
    columns = {column: values for column, values in columns.items() if values}
    return Years(given, table.source, columns, tuple(years.tolist()), (*table.warnings, *unread))
