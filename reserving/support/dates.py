"""The valuation date, as an option."""

from datetime import date, datetime

from reserving.support.errors import InputError


def as_date(given: date | str | None) -> date | None:
    if not isinstance(given, str):
        return given.date() if isinstance(given, datetime) else given
    try:
        return date.fromisoformat(given)
    except ValueError:
        raise InputError(f"The valuation date is {given!r}. Write it as 2026-12-31.") from None
