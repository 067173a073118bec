"""Columns of amounts and of years, refused cell by cell."""

import numpy as np

from reserving.reinsurance.keys import LARGEST
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns

YEAR = ("year", "accident year", "origin", "origin year", "occurrence year", "loss year", "année")
CLAIM = ("claim", "claim id", "claim number")
_SMALL = ("rate", "loss ratio", "development")
"""Columns in which 1.234 cannot be over a thousand."""


def refuse(table: Columns, rows: Flags, name: str, problem: str) -> None:
    if rows.any():
        place = table.where(int(rows.argmax()), name) if table.find(name) else table.source
        others = f" {rows.sum() - 1:,} more rows are like it." if rows.sum() > 1 else ""
        raise InputError(f"{place}: {problem}{others}")


def amounts(table: Columns, *names: str, positive: bool = False, blanks: bool = False) -> Floats:
    name = table.require(*names)
    values = table.numbers(name, small=names[0] in _SMALL)
    refuse(table, np.isnan(values) & (not blanks), name, f"{name} is blank. Fill it in.")
    wrong = (values < 0) | (values > LARGEST) | ((values == 0) & positive)
    wanted = "above zero" if positive else "of zero or more"
    refuse(table, wrong, name, f"{name} is out of range. Give a figure {wanted}.")
    return values


def optional(table: Columns, *names: str, positive: bool = False) -> Floats | None:
    return amounts(table, *names, positive=positive) if table.find(*names) else None


def whole_years(table: Columns, name: str) -> Ints:
    years = table.numbers(name)
    sound = (years == np.round(years)) & (years >= 0) & (years < 3000)
    refuse(table, ~sound, name, f"{name} is not a year. Write it like 2019.")
    return years.astype(int)
