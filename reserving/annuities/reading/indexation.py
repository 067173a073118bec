"""Read `--indexation`: one yearly rise, or a file of rises or of an index, by year."""

from datetime import date, timedelta
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from reserving.annuities.reading import fields
from reserving.annuities.reading.long_tables import whole_numbers
from reserving.options.reading import Spelling
from reserving.options.values import parse_share
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables import Role, read_columns

LARGEST_RISE = 0.2
YEAR = Role("year", "dates", "year, maturity, term, period", also="calendar fiscal", required=True)
RISE = Role(
    "rise",
    "numbers",
    "rise, indexation, inflation, rate, index, forward",
    also="wage year",
    required=True,
    picked=True,
    is_for_a_year=True,
)
_CURE = "Two percent is 0.02 or 2%."


class Indexation(NamedTuple):
    """The rise over each future year, from the first. The last holds for ever."""

    rises: Floats
    described: str
    warnings: tuple[str, ...] = ()


def read_indexation(source: Any, day: date | None, spelling: Spelling) -> Indexation:
    """Read the rises from `day` on, or all. A year's rise is first paid in the year after it."""
    if not isinstance(source, PathLike) and (rate := parse_share(source)) is not None:
        if abs(rate) > LARGEST_RISE:
            raise InputError(f"--indexation is {rate:.0%} a year. {_CURE}")
        return Indexation(np.array([rate]), f"{100 * rate:g}% a year")
    columns = read_columns(source, spelling)
    headers = columns.take(YEAR, RISE)
    name, years = headers["rise"], whole_numbers(columns, headers["year"])
    rises = fields.filled(columns, name, small=True)
    fault = "the years must rise one at a time. Give a row for each."
    fields.refuse(columns, np.append(False, np.diff(years) != 1), headers["year"], fault)
    steady = rises.min() > 0.9 and (np.abs(np.diff(np.log(rises))) < LARGEST_RISE).all()
    if is_index := steady and len(rises) > 1 and fields.is_index(name):
        # A year's level is what it pays, so the rise over it leads to the next year's level.
        years, rises = years[:-1], rises[1:] / rises[:-1] - 1
    else:
        fault = f"the rise is over {LARGEST_RISE:.0%}. {_CURE} Head the levels of an index 'index'."
        fields.refuse(columns, np.abs(rises) > LARGEST_RISE, name, fault)
        fields.refuse_fractions_in_percent(
            columns, name, rises, "rise", np.abs(rises).max() <= 0.001
        )
    # Year one is the calendar year that holds most of it.
    first = 1
    if years[0] > 1800:
        first = (day + timedelta(183)).year if day else int(years[0])
    if not years[0] <= first <= years[-1]:
        raise InputError(
            f"{columns.source} gives no rise over year {first}, which is the first to come. Add "
            "its row."
        )
    described = (
        f"{columns.source}, {'an index, ' if is_index else ''}from year {first}. After year "
        f"{years[-1]} it stays at {100 * rises[-1]:.3g}% a year"
    )
    return Indexation(rises[years >= first], described, columns.warnings)
