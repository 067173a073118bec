"""When in its year each loss of a year loss table falls."""

import numpy as np

from reserving.reinsurance.reading.columns import amounts, refuse
from reserving.support.arrays import Floats, Ints
from reserving.tables import Columns, Role
from reserving.tables.evidence import typed
from reserving.tables.meaning.headers import means
from reserving.tables.places import cell_error
from reserving.tables.words import key

_OF_LOSS = "event loss accident year"
ROLES = (
    Role("day", "numbers", "date", also=_OF_LOSS),
    Role("month", "numbers", "month", also=f"{_OF_LOSS} id"),
    Role("timestamp", "numbers", ""),
)
_OTHER_TIMES = ("time", "week", "quarter", "timestamp", "fraction")
_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_BEFORE = np.cumsum(_LENGTHS) - _LENGTHS
_FORMS = "a 'date', a 'month' and its 'day', or a 'day of year' from 1 to 366"


def days_of_year(table: Columns, found: dict[str, str], warnings: list[str]) -> Floats | None:
    """Give each row's day of the year, from 1, or None if the table does not date its losses."""
    day, month, stamp = (found.get(role.name) for role in ROLES)
    if day and table.contents(day).are_dates:
        return _of_dates(table, day)
    if day and month:
        return _of_months_and_days(table, month, day)
    if day:
        return _of_days(table, day)
    if stamp:
        return _of_timestamps(table, stamp)
    if month:
        months = _months(table, month)
        warnings.append(f"{table.source} gives no days, so each loss is put in mid-month.")
        return np.asarray(_BEFORE[months] + 1 + _LENGTHS[months] / 2)
    for name in table.names:
        could_date = table.contents(name).are_dates or key(name).endswith(_OTHER_TIMES)
        if could_date and name not in found.values():
            raise cell_error(
                table.heading(name),
                f": {name!r} could say when each loss falls. Give {_FORMS}. If it does not "
                f"matter, give --ignore {typed(name)}.",
            )
    return None


def _of_dates(table: Columns, name: str) -> Floats:
    dates = table.dates(name)
    refuse(table, np.isnat(dates), name, "the date is blank. Fill it in.")
    months = dates.astype("datetime64[M]")
    return np.asarray(_BEFORE[months.astype(int) % 12] + (dates - months).astype(float) + 1)


def _months(table: Columns, name: str) -> Ints:
    """Give each row's month, from 0."""
    months = amounts(table, name)
    refuse(table, ~np.isin(months, range(1, 13)), name, "give the month, from 1 to 12.")
    return months.astype(int) - 1


def _of_months_and_days(table: Columns, month: str, name: str) -> Floats:
    """Read days of the month, or else days of the year that agree with their months."""
    months, days = _months(table, month), amounts(table, name)
    if days.max() > 31 or means(name, "year"):
        days = days - _BEFORE[months]
        is_short = months > 0  # A leap year's days come one later.
    else:
        is_short = months == 1
    problem = f"this day is not in the row's {month!r}. Give the day of the month."
    refuse(table, (days < 1) | (days >= _LENGTHS[months] + is_short + 1), name, problem)
    return np.asarray(_BEFORE[months] + days)


def _of_days(table: Columns, name: str) -> Floats:
    days = amounts(table, name)
    refuse(table, days > 366, name, f"this is not a day of the year. Give {_FORMS}.")
    if days.max() <= 1 and (days % 1).any():
        problem = "this looks like a share of the year. Head the column 'timestamp'."
        refuse(table, days % 1 != 0, name, problem)
    if days.max() <= 31 and not means(name, "year"):
        raise cell_error(
            table.heading(name),
            f": {name!r} never passes 31, so it may be the day of the month. Add a column 'month'. "
            "If every loss is in the year's first month, head it 'day of year'.",
        )
    return days


def _of_timestamps(table: Columns, name: str) -> Floats:
    if not table.contents(name).are_numbers:
        return _of_dates(table, name)
    shares = amounts(table, name, small=True)
    problem = f"a timestamp is the share of the year gone by, from 0 to 1. Or give {_FORMS}."
    refuse(table, shares > 1, name, problem)
    return 1 + 365 * shares
