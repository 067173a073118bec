"""Tell which year each large claim belongs to, and check that the table of years means the same."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.columns import refuse
from reserving.support.arrays import Ints
from reserving.tables import Columns, Role
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means
from reserving.tables.places import cell_error

_MOST_YEARS, _SILENT_YEARS = 60, 10


def year_role(table: Columns, years: Years | None) -> Role:
    """Give the role of the claims' year. It is that of the loss, unless `years` says otherwise.

    An underwriting year stands in for it only where no column dates the loss.
    """
    if years and means(years.year_header, "underwriting"):
        return columns.UNDERWRITING_YEAR
    return columns.ACCIDENT_YEAR if table.match(columns.LOSS_DATE) else columns.LOSS_YEAR


def refuse_other_kind(table: Columns, found: Mapping[str, str], years: Years) -> None:
    """Stop if one file is by underwriting year, and the other by the year of the loss."""
    own, theirs = found.get("year") or found.get("date", ""), years.year_header
    for one, other in ((own, theirs), (theirs, own)):
        if means(one, "underwriting") and means(other, "accident", "loss"):
            raise cell_error(
                table.heading(own),
                f": the claims are by {own!r}, and {years.source} is by {theirs!r}. Give both by "
                "one kind of year. If the difference does not matter, head the latter 'year'.",
            )


def may_be_years(contents: Contents) -> bool:
    """Say whether cells are dates, or a few whole numbers close together, as short years are."""
    if contents.are_dates or not contents.are_numbers:
        return contents.are_dates
    values = contents.values
    repeat = 1 < len(contents.distinct) < len(contents.filled)
    return bool(repeat and np.all(values % 1 == 0) and np.ptp(values) < _MOST_YEARS)


def add_times(rows: pd.DataFrame, table: Columns, found: dict[str, str]) -> Ints | None:
    """Add each row's year, and the share of it that is left. Give the days, if there are any."""
    days = None
    for name in (found[role] for role in ("date", "year") if role in found):
        when = columns.years_or_dates(table, name)
        rows["year"] = columns.years_of(when)
        if when.dtype.kind == "M" and days is None:
            start = when.astype("datetime64[Y]")
            end = (start + 1).astype("datetime64[D]")
            rows["left"], days = (end - when) / (end - start), when.astype(int)
    if "year" in rows:
        _check_years(table, found.get("year") or found["date"], rows["year"].to_numpy())
    return days


def _check_years(table: Columns, name: str, years: Ints) -> None:
    """Refuse a few rows whose year lies far from the rest, since the gap would count as years."""
    refuse(table, years >= 3000, name, f"{name} is not a year. Write it like 2019.")
    seen = np.unique(years)
    if len(seen) > _MOST_YEARS and seen[0] < _MOST_YEARS and seen[-1] > 5 * _MOST_YEARS:
        raise cell_error(
            table.heading(name),
            f": the years run from {seen[0]} to {seen[-1]}, as simulated ones do. Give the file as "
            "a source's year_losses, or check it with --kind year-losses.",
        )
    for place in np.flatnonzero(np.diff(seen) > _SILENT_YEARS):
        earlier = years <= seen[place]
        strays = earlier if earlier.mean() < 0.5 else ~earlier
        is_busy = np.sum(~strays) > 2 * (np.ptp(years[~strays]) + 1)
        if is_busy or seen[place + 1] - seen[place] > _MOST_YEARS:
            problem = "this year is far from the others. Correct it, or remove the row."
            refuse(table, strays, name, problem)
