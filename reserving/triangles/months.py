"""Month ends are counted as whole numbers, so that periods add and subtract.

Month 24240 is the end of December 2019, which is also the start of 2020.
"""

import calendar
from datetime import date

from reserving.options.values import as_date

GRAINS = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}


def month_of(day: date) -> int:
    """Give the number of the month that holds this day."""
    return 12 * day.year + day.month


def valuation_month(given: date | str | None) -> int | None:
    """Give the month that a valuation date closes.

    The 1st stands for the close of the day before.
    """
    day = as_date(given)
    return None if day is None else month_of(day) - (day.day == 1)


def month_end(month: int) -> date:
    year, index = divmod(month - 1, 12)
    return date(year, index + 1, calendar.monthrange(year, index + 1)[1])


def period_label(start: int, months: int) -> str:
    """Write the label of a period, such as 2019, 2019/20, 2019H1, 2019Q3 or 2019-07."""
    year, offset = divmod(start, 12)
    if months == 12:
        return f"{year}/{(year + 1) % 100:02}" if offset else str(year)
    if months == 1 or offset % months:
        return f"{year}-{offset + 1:02}"
    return f"{year}{'Q' if months == 3 else 'H'}{offset // months + 1}"
