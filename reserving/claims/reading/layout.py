"""Either layout of a listing as one list of snapshots: a claim at a date."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from reserving.claims.reading import fields
from reserving.reinsurance.reading import columns
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role
from reserving.tables.dates import parse_day
from reserving.tables.evidence import typed
from reserving.tables.meaning import title_doubts
from reserving.tables.meaning.headers import understand
from reserving.tables.places import cell_error

_DATED = re.compile(
    r"(?<!\d)(?:\d{4}-\d\d-\d\d|\d\d[/.-]\d\d[/.-]\d{4}|(?:19|20)\d\d)(?!\d)(?: 00:00:00)?"
)
_IN_THE_YEAR = re.compile(r"(?i)\b(?:in|en|im|nel|for|pour)[ _](?:19|20)\d\d")
_AT_THE_END = re.compile(r"(?i)\(\s*\)|\b(?:as )?(?:at|au|ye|fy)\b|\b(?:31 )?de[cz](?:emb\w+)?\b")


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


def take_columns(table: Columns) -> dict[str, str]:
    """Give the header of each role in either layout, and answer for the other columns."""
    spare = [columns.LINE]
    if "origin" in table.match(columns.ORIGIN, fields.UNDERWRITING):  # Or else it is the origin.
        spare.append(fields.UNDERWRITING)
    also: dict[str, str | Role] = {}
    by_its_cells: dict[str, str] = {}
    if dated := _dated(table):
        watched = [*fields.NAMES, fields.MEASURE]
        kind = _measure_column(table)
        also = {name: use for name in dated if (use := _use_of(table, name, kind))}
        _check_units(table, list(also))
        _check_dated(table, dated, list(also))
        if kind and "measure" not in table.match(*watched):
            by_its_cells["measure"] = kind
            also[kind] = "measure"
    else:
        watched = [*fields.NAMES, columns.AS_AT.as_required(), columns.PAID]
        if "paid" in table.match(columns.PAID):
            spare.append(fields.PAID_IN_THE_YEAR)
        # Of incurred and the reserve, either gives the other.
        has_either = table.match(*fields.AMOUNTS).keys() - {"paid"}
        (spare if has_either else watched).extend([columns.INCURRED, columns.RESERVE])
    seen = table.match(*watched, *spare, *fields.STATUS_ROLES)
    has_status = not seen.keys().isdisjoint(fields.STATUSES)
    others = (name for name in table.names if name not in seen.values() and name not in also)
    by_cells = [name for name in others if fields.are_statuses(table.contents(name))]
    status = {} if has_status or len(by_cells) != 1 else {"status": by_cells[0]}
    (spare if has_status or status else watched).extend(fields.STATUS_ROLES)
    also |= dict.fromkeys(status.values(), "status")
    for line in table.titles:
        if said := title_doubts.qualifier_in(line, ["paid"], ["incremental"]):
            cure = "Give what was paid to date, and remove the line."
            raise title_doubts.title_error(table.source, line, said, cure)
    return columns.take(table, watched, spare, also) | status | by_its_cells


def _measure_column(table: Columns) -> str | None:
    """Find the column that says paid or incurred on each row, by its header or else its cells."""
    if named := table.match(*fields.NAMES, fields.MEASURE).get("measure"):
        return named
    amounts = {role.name for role in fields.AMOUNTS}
    for name in table.names:
        said = table.contents(name).distinct
        if 1 < len(said) <= len(amounts) and {fields.measure_of(str(x)) for x in said} <= amounts:
            return name
    return None


def with_claims_on_every_row(table: Columns) -> Columns:
    """Fill in a wide listing that names each claim once, beside the first of its measures."""
    dated = _dated(table)
    if not dated or not (kind := _measure_column(table)):
        return table
    if not (claim := table.match(*fields.NAMES).get("claim")):
        return table
    measures = table.contents(kind).cells
    goes_on = np.array([measure != measures[0] for measure in measures])
    if not np.array_equal(goes_on, [cell == "" for cell in table.contents(claim).cells]):
        return table
    return table.filled_down([name for name in table.names if name not in dated], goes_on)


def _use_of(table: Columns, name: str, kind: str | None) -> str | Role | None:
    """Say what a dated column is taken for. One of money gets its role, and so its checks."""
    measures = [measure for measure, _ in _measures(table, name, kind)]
    if measures == ["paid"] and _IN_THE_YEAR.search(name):
        raise cell_error(
            table.heading(name),
            f": {name!r} may hold one year's payments. Give the totals to date, and head them like "
            "'paid 2024'.",
        )
    for role in fields.AMOUNTS:
        if measures == [role.name]:
            return role
    return "the claims at one date" if measures else None


def _dated(table: Columns) -> list[str]:
    """Give the headers that hold a date or a year, if there are several."""
    dated = [name for name in table.names if _DATED.search(name)]
    return dated if len(dated) > 1 else []


def _check_dated(table: Columns, dated: list[str], used: list[str]) -> None:
    """Refuse a dated column whose words are not understood, since it may be one of the amounts."""
    for name in dated if used else ():
        if name not in used and understand(_DATED.sub(" ", name)).unknown:
            raise cell_error(
                table.heading(name),
                f": {name!r} has a date, and is not used. Head it like 'paid 2024' or 'incurred "
                f"2024'. If it does not matter, give --ignore {typed(name)}.",
            )


def _check_units(table: Columns, dated: list[str]) -> None:
    headers = {name: understand(_DATED.sub(" ", name)) for name in dated}
    currencies = {each.currency: name for name, each in headers.items() if each.currency}
    # A bare currency counts in ones.
    multiples = {h.multiple or 1: name for name, h in headers.items() if h.multiple or h.currency}
    for stated in (currencies, multiples):
        if len(names := list(stated.values())) > 1:
            problem = f": {names[1]!r} and {names[0]!r} differ in unit. Convert them to one."
            raise cell_error(table.heading(names[1]), problem)


def snapshots(table: Columns, headers: dict[str, str], claim: Ints) -> tuple[Snapshots, str]:
    """Find the claims' amounts at each date, and say how they were laid out.

    `headers` are those of `take_columns`, and `claim` numbers each row's claim.
    """
    found, said = _wide(table, headers, claim) if _dated(table) else _long(table, headers)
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
    table.refuse_percentages(name)
    return measure, table.numbers(name)[rows]


def _long(table: Columns, roles: dict[str, str]) -> tuple[Snapshots, str]:
    rows, date = np.arange(len(table)), roles["year"]
    measures = (*fields.AMOUNTS, *fields.STATUS_ROLES)
    names = {role.name: roles[role.name] for role in measures if role.name in roles}
    values = dict(_read(table, name, measure, rows) for measure, name in reversed(names.items()))
    headers = np.full(len(rows), date, dtype=object)
    found = Snapshots(table, rows, columns.years_or_dates(table, date), headers, values)
    return found, f"a row for each claim and {date!r}, with {', '.join(map(repr, names.values()))}"


def _wide(table: Columns, roles: dict[str, str], claim: Ints) -> tuple[Snapshots, str]:
    """Read a table with columns for each date.

    The measure is in each header, or else in a column, with a row for each.
    """
    dated = _dated(table)
    stamps = [_stamp(table, name) for name in dated]
    if len({type(stamp) for stamp in stamps}) > 1:
        raise InputError(f"{table.source} heads some columns with years and some with dates.")
    dates, column = np.unique(np.array(stamps), return_inverse=True)
    kind = roles.get("measure")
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
                raise cell_error(
                    table.where(row, name),
                    f": this claim has two figures for {measure} at "
                    f"{dates[at]}. Keep one, or add the claim's parts together.",
                )
            place = claim[among], at
            grid[place], rows[place], headers[place] = read, among, name
    amounts = [grid for measure, grid in values.items() if measure != "open"]
    known = np.nonzero(~np.isnan([cells * np.nan, *amounts]).all(axis=0))
    flat = {measure: grid[known] for measure, grid in values.items()}
    for measure in fields.STATUSES:
        if "open" not in flat and (status := roles.get(measure)):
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
        raise cell_error(table.heading(name), f": write the date in {name!r} like 2019-12-31.")
    return np.datetime64(days.pop(), "D")


def _measures(table: Columns, name: str, kind: str | None) -> list[tuple[str, Ints]]:
    """What a dated column holds, and on which rows."""
    words = _AT_THE_END.sub(" ", _DATED.sub(" ", name))
    if measure := fields.measure_of(words.strip(), table.contents(name).cells):
        return [(measure, np.arange(len(table)))]
    if kind is None or any(map(str.isalpha, words)):
        return []
    texts = table.texts(kind)
    found = [(fields.measure_of(text), np.flatnonzero(texts == text)) for text in np.unique(texts)]
    for rows in (rows for measure, rows in found if measure is None or measure in fields.STATUSES):
        raise cell_error(
            table.where(rows[0], kind),
            f": {str(texts[rows[0]])!r} is not a kind of amount. Write paid, incurred or reserve.",
        )
    return [(measure, rows) for measure, rows in found if measure]
