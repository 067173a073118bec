"""The columns that files of large claims share, and their cells as amounts, years or an index."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from reserving.reinsurance.keys import LARGEST
from reserving.support.arrays import Flags, Floats, Ints
from reserving.tables import Columns, Role
from reserving.tables.grid import Cell, Percentage
from reserving.tables.meaning.headers import means
from reserving.tables.places import cell_error

CLAIM = Role("claim", "identifiers", "claim id, claim, id")
EVENT = Role("event", "identifiers", "event id, event, accident id", also="name")
LINE = Role("line", "words", "segment", also="name id type")
SUM_INSURED = Role("sum_insured", "amounts", "sum_insured", also="mean amount total gross risk")

_LOSS_YEAR = "accident year, loss year, claim year, event year"
_LOSS_DATE = "accident date, loss date, claim date, event date"
LOSS_YEAR = Role("year", "dates", f"{_LOSS_YEAR}, year, accident, underwriting year", also="period")
ACCIDENT_YEAR = replace(LOSS_YEAR, meanings=f"{_LOSS_YEAR}, year, accident")
UNDERWRITING_YEAR = replace(LOSS_YEAR, meanings=f"underwriting year, {LOSS_YEAR.meanings}")
LOSS_DATE = Role("date", "dates", f"{_LOSS_DATE}, date", also="period")
ORIGIN = Role(
    "origin",
    "dates",
    f"{_LOSS_YEAR}, accident, {_LOSS_DATE}, underwriting",
    also="period",
    required=True,
)
ROW_YEAR = replace(LOSS_YEAR, required=True, also="period calendar fiscal")
"""This is the year in a table that has one row for each."""
AS_AT = Role(
    "year",
    "dates",
    "valuation, calendar year, fiscal year, year, date",
    also="end period",
    must_be="the calendar year or the date of each valuation, and not its development year",
)

_TOTALS = "amount claim loss cumulative total gross"
PAID = Role("paid", "amounts", "paid", also=_TOTALS)
RESERVE = Role("reserve", "amounts", "outstanding", also=f"{_TOTALS} open")
INCURRED = Role("incurred", "amounts", "incurred, total loss", also=_TOTALS)
PREMIUM = Role(
    "premium",
    "amounts",
    "earned premium, premium",
    also="written gross net total amount on_level booked",
)
EXPOSURE = Role(
    "exposure", "numbers", "exposure, policy count, risk count, policy", also="earned total"
)
INDEX = Role("index", "numbers", "index, inflation", also="claim loss amount")

YES = ("1", "yes", "y", "true", "oui", "vrai", "ja", "wahr")
NO = ("0", "no", "n", "false", "non", "faux", "nein", "falsch")
_WHOLE = re.compile(r"([12][.,'\s][09]\d\d|\d{1,4})(?:[.,]0+)?")


def take(
    table: Columns,
    watched: Iterable[Role],
    spare: Iterable[Role] = (),
    also: Mapping[str, str | Role] | None = None,
) -> dict[str, str]:
    """Give each role's header, and answer for the other columns.

    An unknown column that could have a `watched` role stops the job. One that could have a `spare`
    role does not, since the answer would be the same.
    """
    watched, spare = list(watched), list(spare)
    found = table.match(*watched, *spare)
    return table.take(*watched, *(role for role in spare if role.name in found), also=also)


def refuse(table: Columns, rows: Flags, name: str, problem: str) -> None:
    """Stop at the first of these rows, if there is any, and count the rest."""
    if rows.any():
        others = f" {rows.sum() - 1:,} more rows are like it." if rows.sum() > 1 else ""
        raise cell_error(table.where(int(rows.argmax()), name), f": {problem}{others}")


def amounts(
    table: Columns, name: str, *, positive: bool = False, blanks: bool = False, small: bool = False
) -> Floats:
    """Read figures of zero or more. With `small`, 1.234 is not over a thousand."""
    values = table.numbers(name, small=small)
    if not blanks:
        refuse(table, np.isnan(values), name, f"{name} is blank. Fill it in.")
    wrong = (values < 0) | (values > LARGEST) | ((values == 0) & positive)
    wanted = "above zero" if positive else "of zero or more"
    refuse(table, wrong, name, f"{name} is out of range. Give a figure {wanted}.")
    return values


def percentages(table: Columns, name: str) -> Flags:
    """Mark the cells that have a percent sign or a percent format."""
    contents = table.contents(name)
    if not any(map(_is_percentage, contents.distinct)):
        return np.zeros(len(table), bool)
    return np.array([_is_percentage(cell) for cell in contents.cells])


def _is_percentage(cell: Cell) -> bool:
    return isinstance(cell, Percentage) or (isinstance(cell, str) and "%" in cell)


def money_in(table: Columns, name: str, *, positive: bool = False, blanks: bool = False) -> Floats:
    """Read amounts of money, which a percentage is not."""
    problem = f"this is a percentage, and {name!r} is money. Give the amount itself."
    refuse(table, percentages(table, name), name, problem)
    return amounts(table, name, positive=positive, blanks=blanks)


def refuse_copies(table: Columns, name: str) -> None:
    """Refuse a row that repeats another in every cell, and is named in the column `name`."""
    others = (table.contents(header).cells for header in table.names if header != name)
    rows = zip(table.texts(name).tolist(), *others, strict=True)
    first: dict[tuple[Cell, ...], int] = {}
    again = np.array([first.setdefault(cells, row) != row for row, cells in enumerate(rows)])
    problem = (
        "this row is a copy of one above. Remove it. If the two are parts of one event, add them "
        "together."
    )
    refuse(table, again & (table.texts(name) != ""), name, problem)


def filled_texts(table: Columns, name: str) -> np.ndarray:
    texts = table.texts(name)
    refuse(table, texts == "", name, f"{name!r} is blank. Fill it in on every row.")
    return texts


def years_or_dates(table: Columns, name: str) -> np.ndarray:
    """Read a column as whole numbers if it holds years, or else as dates."""
    texts, code = np.unique(filled_texts(table, name), return_inverse=True)
    years = [_WHOLE.fullmatch(text) for text in texts]
    if np.mean([year is not None for year in years]) < 0.5:
        days = table.dates(name)
        if not (odd := np.isnat(days)).any():
            return days
    elif not (odd := np.array([year is None for year in years])[code]).any():
        return np.array([int(re.sub(r"\D", "", year[1])) for year in years if year])[code]
    row = int(np.argmax(odd))
    raise cell_error(
        table.where(row, name),
        f": {str(texts[code[row]])!r} is not like the rest of {name!r}, and is not a year. "
        "Write all as years, like 2019, or all as dates, like 2019-12-31.",
    )


def years_of(when: np.ndarray) -> Ints:
    return when.astype("datetime64[Y]").astype(int) + 1970 if when.dtype.kind == "M" else when


def whole_years(table: Columns, name: str) -> Ints:
    """Read a column of years. Of a date, it gives the year."""
    years = years_of(years_or_dates(table, name))
    refuse(table, years >= 3000, name, f"{name} is not a year. Write it like 2019.")
    return years


def check_index(table: Columns, name: str, years: Ints, index: Floats, steepest: float) -> None:
    """Refuse an index that holds rates of inflation, or factors to multiply by.

    `years` rise. No year's index may be over `steepest` times the one before.
    """
    yearly = (index[1:] / index[:-1]) ** (1 / np.diff(years))
    is_named_a_rate = not means(name, "index") and index.max() < 0.5
    jumps = np.any(np.abs(np.log(yearly)) > np.log(steepest) + 1e-9)
    wanders = yearly.min(initial=1) < 0.85 and yearly.max(initial=1) > 1.15
    if is_named_a_rate or jumps or wanders or (index.max() < 0.15 and yearly.min(initial=1) < 1):
        raise cell_error(
            table.heading(name),
            f": the index jumps from one year to the next, or holds rates. Give price levels in "
            f"{name!r}, such as 96 and 100, and not rates of inflation.",
        )
    if np.any(np.isin(index[1:], (1, 100)) & (yearly < 0.95)) and np.mean(yearly > 1) > 0.7:
        raise cell_error(
            table.heading(name),
            f": {name!r} falls back to its base, so it looks rebased. Chain its parts into one "
            "series. For a real fall, multiply the whole index by 2.",
        )
    if _are_yearly_factors(index):
        raise cell_error(
            table.heading(name),
            f": {name!r} stays just over 1 or 100, so it looks like each year's prices over the "
            "last year's. Multiply them up into price levels, such as 100, 104 and 108.2.",
        )
    if len(index) > 2 and np.mean(yearly < 1) > 0.75:
        raise cell_error(
            table.heading(name),
            ": the index falls over the years, so it looks like factors to multiply by. Give price "
            "levels, which are one over those. For a real fall, remove the column and give a "
            "negative rate of inflation.",
        )


def _are_yearly_factors(index: Floats) -> bool:
    """Say whether an index hovers a little over 1 or 100, and does not climb as prices do."""
    over_base = index / (100 if index.min() > 50 else 1)
    hovers = len(index) > 3 and over_base.min() > 1 and over_base.max() < 1.2
    return bool(hovers and np.mean(np.diff(index) <= 0) > 0.3)


def is_in_past_money(premium: str) -> bool:
    """Say whether a column of premium is in each year's own money, by its header."""
    return not means(premium, "on_level")
