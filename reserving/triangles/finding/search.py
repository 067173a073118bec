"""Search a file or a table for the amounts that the user means, and those that go with them."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables.files import Opened, has_table, open_file, without_sheets
from reserving.tables.formats.workbook import Workbook
from reserving.tables.grid import Area, Grid
from reserving.tables.rows import (
    Conditions,
    column_named,
    columns_holding,
    conditions_of,
    listed,
    without_ignored,
)
from reserving.tables.words import folded
from reserving.triangles.finding import header_patterns, headers
from reserving.triangles.finding.candidates import TriangleCandidate, candidates_in
from reserving.triangles.finding.choice import (
    SeveralTrianglesError,
    Wish,
    choose,
    paid_and_outstanding,
    partners,
    path_to,
    with_name,
)
from reserving.triangles.finding.entries import Notes
from reserving.triangles.finding.frames import grids_of
from reserving.triangles.finding.layouts import bare
from reserving.triangles.finding.layouts.long import LongHeader
from reserving.triangles.finding.tables import FoundTable, tables_in
from reserving.triangles.months import valuation_month


class NoTriangleError(InputError):
    """The source has no table that is headed as a triangle is."""


@dataclass(frozen=True)
class Found:
    chosen: TriangleCandidate
    companion: TriangleCandidate | None = None
    doubtful: tuple[str, ...] = ()
    """These paths name the possible companions, where the evidence does not say which is right."""
    outstanding: TriangleCandidate | None = None
    """These case reserves are to be added to the chosen paid amounts, to give incurred."""
    named: bool = False
    """This is true if the user named the chosen amounts."""


def every_candidate(
    source: Any, options: Reading, wish: Wish
) -> tuple[list[TriangleCandidate], tuple[str, ...], Conditions, Opened | None]:
    """List all that could be read, with the names and the conditions that the user gave."""
    opened = None
    if isinstance(source, str | os.PathLike):
        opened = open_file(
            source, sheet=options.sheet, cell_range=options.cell_range, encoding=options.encoding
        )
    grids = opened.grids() if opened else grids_of(source)
    tables = _tables(grids, options)
    if not tables:
        raise NoTriangleError(
            f"{grids[0].source if len(grids) == 1 else grids[0].file}: no header with amounts "
            "below it was found. Head a wide table origin, 1, 2, 3 and a long one origin, "
            "development, amount, with commas, semicolons or tabs between them. --layout long "
            "takes three columns in that order, whatever their names. --origin and --development "
            "name two of more."
        )
    if opened and not opened.picked:
        tables = _with_unread_sheets(tables, grids)
    conditions, names = conditions_of(options.where), []
    for name in opened.picked if opened else ():
        if condition := _as_condition(name, tables):
            conditions |= condition
        else:
            names.append(name)
    every = _candidates(tables, conditions, wish.beside)
    return every, tuple(names), conditions, opened


def find(source: Any, options: Reading, wish: Wish) -> Found:
    every, names, conditions, opened = every_candidate(source, options, wish)
    wish = replace(wish, names=names)
    if parts := paid_and_outstanding(every, wish):
        return Found(parts[0], outstanding=parts[1])
    try:
        chosen = choose(every, wish)
    except SeveralTrianglesError as error:
        raise InputError(*error.args, *_further_choices(error.best, options)) from None
    if chosen.column is not None and not wish.beside:
        _require_columns(chosen.table, options)
    if chosen.measure is None or chosen.other or wish.beside:
        return Found(chosen, named=bool(names or wish.column or options.sheet))
    if opened and opened.sheet and not partners(chosen, every)[1]:
        with suppress(InputError):  # A fault in a sheet that was not asked for stops nothing.
            tables = _tables(_sheets_beside(opened, chosen), options)
            every += _candidates(tables, conditions, False)
    others, sure = partners(chosen, every)
    if sure:
        return Found(chosen, others[0])
    return Found(chosen, doubtful=tuple(path_to(other, every) for other in others[:4]))


def _further_choices(candidate: TriangleCandidate, options: Reading) -> list[str]:
    """Give the choices that would still be left after this candidate, to save the user a round."""
    try:
        candidate.entries(options, Notes())
    except InputError as error:
        return [message for message in error.messages if message.flags]
    return []


def _tables(grids: Sequence[Grid], options: Reading) -> list[FoundTable]:
    now = valuation_month(options.valuation_date)
    year = now and (now + 11 - (options.year_end or 12)) // 12
    grids = [bare.with_years(without_ignored(grid, options.ignore), year) for grid in grids]
    return [table for grid in grids for table in tables_in(grid, options)]


def _with_unread_sheets(tables: list[FoundTable], grids: Sequence[Grid]) -> list[FoundTable]:
    """Give each long table a warning of the sheets of figures in which no triangle was found."""
    found = {table.grid.sheet for table in tables}
    others = (grid for grid in grids if grid.sheet not in found and has_table(grid))
    unread = [grid.sheet for grid in others if not headers.names(grid.sheet, "premium")]
    return [
        replace(table, grid=without_sheets(table.grid, "other sheets", unread))
        if isinstance(table.header, LongHeader)
        else table
        for table in tables
    ]


def _require_columns(table: FoundTable, options: Reading) -> None:
    header = table.grid.rows[table.header.row]
    for flag, name in (("--origin", options.origin), ("--development", options.development)):
        if name and column_named(header, name) is None:
            raise InputError(
                f"{table.grid.source} has no column {name!r}. Give {flag} one of: {listed(header)}."
            )


def _as_condition(name: str, tables: Sequence[FoundTable]) -> Conditions:
    """Read `FILE#line=Motor` as a condition, and `FILE#Motor` too if only a value has that name."""
    head, equals, value = name.partition("=")
    plain = _candidates(tables, {}, False) if not equals else []
    if with_name(plain, name):
        return {}
    for table in tables:
        header = table.grid.rows[table.header.row]
        if equals and column_named(header, head) is not None:
            return {folded(head): [value.strip()]}
        if len(holders := columns_holding(table.grid, table.header.row, name)) == 1:
            return {folded(header[holders[0]]): [name]}
    return {}


def _candidates(
    tables: Sequence[FoundTable], conditions: Conditions, shared: bool
) -> list[TriangleCandidate]:
    """List the candidates. A table that lacks what `--where` asks is skipped, unless all do."""
    found: list[TriangleCandidate] = []
    faults = []
    for table in tables:
        try:
            found += candidates_in(table, conditions, shared=shared)
        except InputError as fault:
            faults.append(fault)
    if faults and not found:
        raise faults[0]
    return found


def _sheets_beside(opened: Opened, chosen: TriangleCandidate) -> list[Grid]:
    """Load only the sheets whose names could go with the sheet that was picked."""
    book = opened.content
    assert isinstance(book, Workbook)
    names = [
        name
        for name in book.visible
        if name != opened.sheet
        and (
            header_patterns.measure(name)
            or (re.fullmatch(r"\D+\d", name) and not header_patterns.subject((name,)))
        )
    ]
    area = opened.area if header_patterns.measure(chosen.table.grid.sheet) else Area()
    return [grid for name in names if (grid := book.grid(name, area))]
