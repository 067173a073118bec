"""Either layout of a listing as one list of snapshots: a claim at a date."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reserving.claims.reading import fields
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns
from reserving.tables.dates import parse_day

_DATED = re.compile(
    r"(?<!\d)(?:\d{4}-\d\d-\d\d|\d\d[/.-]\d\d[/.-]\d{4}|(?:19|20)\d\d)(?!\d)(?: 00:00:00)?"
)
_KINDS = ("measure", "type", "kind", "amount type", "value type", "item", "nature")


@dataclass(frozen=True, eq=False)
class Snapshots:
    table: Columns
    row: Ints
    when: np.ndarray
    """Years or dates."""
    header: np.ndarray
    """The column that gives each its date."""
    values: dict[str, Floats]
    """By measure. Any status is under "open"."""

    def where(self, place: int | np.integer) -> str:
        return self.table.where(self.row[place], str(self.header[place]))

    def pick(self, kept: Flags | Ints) -> Self:
        values = {measure: each[kept] for measure, each in self.values.items()}
        return replace(
            self, row=self.row[kept], when=self.when[kept], header=self.header[kept], values=values
        )


def snapshots(table: Columns, claim: Ints) -> tuple[Snapshots, str]:
    """Find the claims' amounts at each date, and say how they were laid out.

    `claim` numbers each row's claim.
    """
    dated = [name for name in table.names if _DATED.search(name)]
    found, said = _wide(table, dated, claim) if len(dated) > 1 else _long(table)
    if "paid" not in found.values or not {"incurred", "reserve"} & set(found.values):
        raise InputError(
            f"{table.source} needs paid amounts, with incurred amounts or case reserves. Head the "
            "columns 'paid' and 'incurred', or with one for each year end 'paid 2024' and "
            f"'incurred 2024'. Its columns are {', '.join(table.names[:12])}."
        )
    return found, said


def _read(table: Columns, name: str, measure: str, rows: Ints) -> tuple[str, Floats]:
    if measure in fields.STATUSES:
        return "open", fields.openness(table, name, measure, rows)
    return measure, table.numbers(name)[rows]


def _long(table: Columns) -> tuple[Snapshots, str]:
    rows, date = np.arange(len(table)), table.require(*fields.DATE)
    names = {m: name for m, words in fields.MEASURES.items() if (name := table.find(*words))}
    values = dict(_read(table, name, measure, rows) for measure, name in reversed(names.items()))
    headers = np.full(len(rows), date, dtype=object)
    found = Snapshots(table, rows, fields.years_or_dates(table, date), headers, values)
    return found, f"a row for each claim and {date!r}, with {', '.join(map(repr, names.values()))}"


def _wide(table: Columns, dated: list[str], claim: Ints) -> tuple[Snapshots, str]:
    """Read a table with columns for each date.

    The measure is in each header, or else in a column, with a row for each.
    """
    stamps = [_stamp(table, name) for name in dated]
    if len({type(stamp) for stamp in stamps}) > 1:
        raise InputError(f"{table.source} heads some columns with years and some with dates.")
    dates, column = np.unique(np.array(stamps), return_inverse=True)
    kind = table.find(*_KINDS)
    cells = np.zeros((claim.max() + 1, len(dates)))
    values: dict[str, Floats] = {}
    rows, headers = cells.astype(int), cells.astype(object)
    for name, at in zip(dated, column, strict=True):
        for measure, among in _measures(table, name, kind):
            measure, read = _read(table, name, measure, among)
            among, read = among[~np.isnan(read)], read[~np.isnan(read)]
            grid = values.setdefault(measure, np.full(cells.shape, np.nan))
            again = ~np.isnan(grid[claim[among], at])
            again |= np.bincount(claim[among])[claim[among]] > 1
            for row in among[again][-1:]:
                raise InputError(
                    f"{table.where(row, name)}: this claim has two figures for {measure} at "
                    f"{dates[at]}. Keep one, or add the claim's parts together."
                )
            place = claim[among], at
            grid[place], rows[place], headers[place] = read, among, name
    amounts = [grid for measure, grid in values.items() if measure != "open"]
    known = np.nonzero(~np.isnan([cells * np.nan, *amounts]).all(axis=0))
    flat = {measure: grid[known] for measure, grid in values.items()}
    for measure in fields.STATUSES:
        if "open" not in flat and (status := table.find(*fields.MEASURES[measure])):
            # With no date of its own, a status is today's: that of each claim's last figures.
            last = np.append(np.diff(known[0]) != 0, True)
            flat["open"] = np.where(last, _read(table, status, measure, rows[known])[1], np.nan)
    said = f"a column for each date from {dates[0]} to {dates[-1]}, with {', '.join(values)}"
    return Snapshots(table, rows[known], dates[known[1]], headers[known], flat), said


def _stamp(table: Columns, name: str) -> int | np.datetime64:
    text = _DATED.findall(name)[0][:10]
    if text.isdigit():
        return int(text)
    days = {parse_day(text, order) for order in ("dmy", "mdy")} - {None}
    if len(days) != 1:
        raise InputError(f"{table.source}: write the date in the header {name!r} like 2019-12-31.")
    return np.datetime64(days.pop(), "D")


def _measures(table: Columns, name: str, kind: str | None) -> list[tuple[str, Ints]]:
    """What a dated column holds, and on which rows."""
    words = re.sub(r"(?i)\(\s*\)|\b(?:as )?(?:at|au|ye|fy)\b", " ", _DATED.sub(" ", name))
    if measure := fields.measure_of(words.strip()):
        return [(measure, np.arange(len(table)))]
    if kind is None or any(map(str.isalpha, words)):
        return []
    texts = table.texts(kind)
    found = [(fields.measure_of(text), np.flatnonzero(texts == text)) for text in np.unique(texts)]
    for rows in (rows for measure, rows in found if measure is None or measure in fields.STATUSES):
        raise InputError(
            f"{table.where(rows[0], kind)}: {str(texts[rows[0]])!r} is not a kind of amount. "
            "Write paid, incurred or reserve."
        )
    return [(measure, rows) for measure, rows in found if measure]
