"""Read `--improvement`: one yearly rate, or a file of them by age, by year, or by both."""

from os import PathLike
from typing import Any

import numpy as np

from reserving.annuities.command import AnnuitiesOptions
from reserving.annuities.improvement import FallingRates, Improvement
from reserving.annuities.life_table import ANY
from reserving.annuities.reading.fields import beside
from reserving.annuities.reading.measures import LifeTableEntries
from reserving.annuities.reading.table_layouts import read_entries
from reserving.options.values import parse_share
from reserving.support.arrays import Flags
from reserving.support.errors import InputError

_FASTEST = 0.1
_CURE = "A fall of one and a half percent a year is 0.015 or 1.5%."


def read_improvement(options: AnnuitiesOptions, year: int) -> Improvement | None:
    """Read the improvement, if there is one. `year` is that of the valuation."""
    source: Any = options.improvement
    if source is None:
        return None
    table_year = options.table_year or year
    if table_year > year:
        raise InputError(f"--table-year is {table_year}, after the valuation date. Correct it.")
    if not isinstance(source, PathLike) and (rate := parse_share(source)) is not None:
        if abs(rate) > _FASTEST:
            raise InputError(f"--improvement is {rate:.0%} a year. {_CURE}")
        flat = FallingRates(np.zeros(1, dtype=int), year, np.full((1, 1), rate))
        return Improvement({"": flat}, table_year, f"{100 * rate:g}% a year from {table_year}")
    entries = beside(
        lambda spelling: read_entries(source, "calendar-year", year, spelling, any_figures=True),
        options,
    )
    if entries.measure == "lx" or entries.by not in ("", "year", "calendar-year"):
        raise InputError(
            f"{entries.source} is no scale of improvement. Give the columns age and improvement, "
            "and if need be sex and year."
        )
    entries.refuse(np.isnan(entries.value), "it is blank. Fill it in.")
    if np.quantile(np.abs(entries.value), 0.9) > _FASTEST or entries.value.max() >= 1:
        entries.refuse(np.abs(entries.value) > _FASTEST, f"the fall is too fast. {_CURE}")
    by_sex = {
        sex: _rates(entries, entries.sex == sex, table_year)
        for sex in np.unique(entries.sex).tolist()
    }
    return Improvement(by_sex, table_year, f"{entries.source}, from {table_year}")


def _rates(entries: LifeTableEntries, own: Flags, table_year: int) -> FallingRates:
    ages, years = entries.row[own], entries.group[own]
    if entries.by == "year":
        ages, years = 0 * ages, ages
    # Years that are no calendar years are counted from the table's own.
    years = np.where((years > ANY) & (years < 1800), years + table_year, years)
    known, row = np.unique(ages, return_inverse=True)
    falls = np.full((len(known), np.ptp(years) + 1), np.nan)
    falls[row, years - years.min()] = entries.value[own]
    if falls.size != len(ages) or np.isnan(falls).any():
        raise InputError(f"{entries.source} skips or repeats an age or a year. Give each once.")
    return FallingRates(known, int(years.min()), falls)
