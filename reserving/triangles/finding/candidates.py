"""List every set of amounts in a table that could be the triangle, with what is said of each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.numbers import NumberBlock, is_number, parse_numbers, rough_value
from reserving.tables.rows import EVERY, Conditions, column_named, constant_words, rows_where
from reserving.tables.words import folded, is_total, key, mentions, plain
from reserving.triangles.contents import Measure
from reserving.triangles.finding import header_patterns
from reserving.triangles.finding.entries import Notes, TableEntries
from reserving.triangles.finding.layouts import dividers
from reserving.triangles.finding.layouts.long import LongHeader, figure_columns, read_long
from reserving.triangles.finding.layouts.wide import WideHeader, read_wide
from reserving.triangles.finding.periods import is_label
from reserving.triangles.finding.tables import FoundTable

_MOST_NOTES = 20
Kind = tuple[str, list[str]]
"""A kind is a column that says what each row's amount is, with the values to keep."""


@dataclass(frozen=True, eq=False)
class TriangleCandidate:
    table: FoundTable
    column: int | None = None
    """This is the column of amounts in a long table, and None in a wide one."""
    kind: Kind | None = None
    asked: bool = True
    """This is false where `--where` keeps another kind."""
    summed: tuple[int, ...] = ()
    """`--where` keeps several values of each of these columns."""
    chosen_since: str = ""
    """This warning says why the candidate was taken, where others could have been."""

    @property
    def heading(self) -> str:
        row = self.table.grid.rows[self.table.header.row]
        return "" if self.column is None else text_of(row[self.column])

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """These texts name the candidate, from the nearest to the farthest."""
        kind = " + ".join(self.kind[1]) if self.kind else ""
        return tuple(filter(None, (kind, self.heading, *self.table.titles, self.table.grid.sheet)))

    @cached_property
    def named_by(self) -> str:
        """This is the nearest label that says what the amounts are."""
        if header_patterns.names_other(self.heading, column=True):
            return self.heading
        telling = (x for x in self.labels if header_patterns.measure(x) or self._names_other(x))
        return next(telling, "")

    @property
    def other(self) -> bool:
        """This is true if the candidate's words say counts, ratios, reserves or exposure."""
        return self._names_other(self.named_by)

    @property
    def outstanding(self) -> bool:
        """This is true if the candidate's words say case reserves."""
        return header_patterns.names_outstanding(self.named_by)

    @cached_property
    def by_cell(self) -> dict[tuple[Cell, Cell], float]:
        """A wide table's rough figures, by their origin and development."""
        rows, header = self.table.grid.rows, self.table.header
        return {
            (row[header.origin], rows[header.row][column]): rough_value(row[column])
            for row in rows[header.row + 1 :]
            for column in header.developments
            if is_label(row[header.origin]) and is_number(row[column])
        }

    @property
    def measure(self) -> Measure | None:
        is_other_column = self.other and self.named_by == self.heading
        if is_other_column and not header_patterns.names_loss_ratios(self.heading):
            return None
        if header_patterns.names_counts_or_averages(self.named_by):
            return None
        return header_patterns.measure(self.named_by)

    @property
    def warnings(self) -> list[str]:
        sheet = self.table.grid.sheet
        if self.chosen_since:
            return [self.chosen_since]
        # Among several tables, a farther title may be about the others.
        labels = self.labels if self.table.alone else (self.named_by,)
        if counted := next(filter(header_patterns.names_counts_or_averages, labels), None):
            return [
                f"{quoted(counted)} does not name paid or incurred amounts, but counts or "
                "averages. What is projected from those is not a reserve. Check it."
            ]
        if self.measure and (owed := self._title_of_case_reserves):
            return [
                f"{quoted(owed)} names case reserves, but the amounts are read as {self.measure}."
            ]
        if self.other and not self.measure and not header_patterns.names_loss_ratios(self.named_by):
            return [f"{quoted(self.named_by)} does not name paid or incurred amounts. Check it."]
        disputed = self.measure and header_patterns.measure(sheet) not in (None, self.measure)
        if disputed and self.table.alone and self.column is None:
            return [
                f"The sheet is named {quoted(sheet)}, but its title says {self.measure}, and is "
                "followed. Correct one of them."
            ]
        return []

    @property
    def _title_of_case_reserves(self) -> str | None:
        """This title says case reserves, over a lone table that has no column of them."""
        header = self.table.grid.rows[self.table.header.row]
        if not self.table.alone or any(map(header_patterns.names_outstanding, header)):
            return None
        return next(filter(header_patterns.names_outstanding, self.table.titles), None)

    def _names_other(self, label: str) -> bool:
        return header_patterns.names_other(label, column=label == self.heading)

    @property
    def incremental(self) -> bool | None:
        texts = (*self.labels, *self.table.banner, *self.constants)
        said = (header_patterns.incremental(text) for text in texts)
        return next((word for word in said if word is not None), None)

    @cached_property
    def constants(self) -> list[str]:
        """These words fill a whole column, as a basis or a currency may."""
        return constant_words(self.table.grid, self.table.header.row)

    @cached_property
    def footnotes(self) -> list[str]:
        """These are the lines of text under the table."""
        rows = reversed(self.table.grid.rows[self.table.header.row + 1 :][-_MOST_NOTES:])
        notes = takewhile(lambda row: not any(map(is_number, row)), rows)
        return [" ".join(filter(None, map(text_of, row))) for row in notes]

    @property
    def like_ratios(self) -> bool:
        """This is true if the figures lie close to 1, as link ratios under no title do."""
        grid, header = self.table.grid, self.table.header
        if isinstance(header, LongHeader):
            return False
        cells = [row[c] for row in grid.rows[header.row + 1 :] for c in header.developments]
        try:
            block = NumberBlock([cell for cell in cells if is_number(cell)], str)
            values = parse_numbers([block], None, None, small=True).values[0]
        except InputError:
            return False
        return bool(len(values) and 0.9 < np.median(values) < 2 and (abs(values - 1) < 0.1).any())

    def named(self, name: str, rank: int) -> bool:
        """Say whether the candidate has this name: exactly at rank 0, and more loosely up to 3."""
        if rank == 2:
            return self.measure is not None and key(name) == self.measure and not self.other
        form = folded if rank == 0 else key
        if rank < 2:
            return any(form(label) == form(name) for label in self.labels)
        return any(mentions(label, name) for label in self.labels if label != self.heading)

    def entries(self, options: Reading, notes: Notes) -> TableEntries:
        grid, header = self.table.grid, self.table.header
        if self.kind:
            grid = _kept(grid, header.row, dict([self.kind]))
        notes.reading += grid.reading
        if grid.titles:
            notes.reading.append(f"Block: {quoted(grid.titles[0])}")
        elif not self.table.alone:
            title = f"{quoted(self.table.titles[0])} at " if self.table.titles else ""
            notes.reading.append(f"Block: {title}{self.table.area}")
        if isinstance(header, WideHeader):
            return replace(read_wide(grid, header, notes), incremental=self.incremental)
        assert self.column is not None
        return read_long(grid, header, self.column, self.summed, self.incremental, options, notes)


def candidates_in(
    table: FoundTable, conditions: Conditions, *, shared: bool
) -> Iterator[TriangleCandidate]:
    """Yield each set of amounts in a table that could be the triangle.

    `shared` conditions were given for several files, and hold only where the column is found.
    """
    top, header = table.header.row, table.header
    names = table.grid.rows[top]
    places = {name: column_named(names, name) for name in conditions}
    conditions = {n: v for n, v in conditions.items() if places[n] is not None or not shared}
    grid = _filled_down(table.grid, header) if isinstance(header, WideHeader) else table.grid
    column = _kind_column(grid, header)
    wanted = [
        conditions.pop(n) for n in list(conditions) if column is not None and places[n] == column
    ]
    table = replace(table, grid=_kept(grid, top, conditions))
    several = (n for n, values in conditions.items() if len(values) > 1 or values == [EVERY])
    summed = tuple(place for name in several if (place := places[name]) is not None)

    kinds: list[tuple[Kind | None, bool]] = [(None, True)]
    if column is not None:
        name, values = text_of(names[column]), _kinds(table.grid, header, column)
        kinds = [((name, [value]), not wanted) for value in values] or kinds
        if wanted:
            _kept(table.grid, top, {name: wanted[-1]})
            chosen = [v for v in values if {plain(v), EVERY} & set(map(plain, wanted[-1]))]
            kinds = [((name, chosen or wanted[-1]), True), *kinds]
            if len(chosen) > 1:
                summed += (column,)
    amounts = figure_columns(table.grid, header) if isinstance(header, LongHeader) else [None]
    for amount in amounts:
        for kind, asked in kinds:
            yield TriangleCandidate(table, amount, kind, asked, summed)


def _kept(grid: Grid, top: int, conditions: Conditions) -> Grid:
    if not conditions:
        return grid
    rows, said = rows_where(grid, top, range(top + 1, len(grid.rows)), conditions)
    return replace(grid.only([*range(top + 1), *rows]), reading=(*grid.reading, *said))


def _kind_column(grid: Grid, header: WideHeader | LongHeader) -> int | None:
    """Find the column whose values say paid or incurred."""
    rows = range(header.row + 1, len(grid.rows))
    wide = isinstance(header, WideHeader)
    for column in range(header.developments[0] if wide else grid.width):
        if column == header.origin:
            continue
        cells = set(grid.column(column, rows[:: len(rows) // 500 + 1]))
        words = [c for c in cells if isinstance(c, str) and not re.search(r"\d", c)]
        said = len(words) == len(cells) and any(map(header_patterns.measure, words))
        if said and dividers.holds(grid, header.row, rows, column) == "kinds":
            return column
    return None


def _kinds(grid: Grid, header: WideHeader | LongHeader, column: int) -> list[str]:
    side = header.origin
    rows = range(header.row + 1, len(grid.rows))
    one_of_each = dict(
        zip(grid.column(column, rows[::-1]), grid.column(side, rows[::-1]), strict=True)
    )
    values = [
        text_of(v) for v, origin in one_of_each.items() if is_label(origin) and not is_total(v)
    ]
    return sorted({plain(value): value for value in values}.values())


def _filled_down(grid: Grid, header: WideHeader) -> Grid:
    """Repeat a line's name down its rows, since a merged cell or a pivot table gives it once."""
    rows = list(grid.rows)
    named = [c for c in range(header.origin) if text_of(rows[header.row][c])]
    if not named:
        return grid
    for row in range(header.row + 2, len(rows)):
        above, cells = rows[row - 1], list(rows[row])
        for column in named:
            if not text_of(cells[column]) and not is_number(above[column]):
                cells[column] = above[column]
        rows[row] = tuple(cells)
    return replace(grid, rows=rows)
