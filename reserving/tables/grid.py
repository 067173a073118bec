"""A grid holds rows of cells that remember where they came from, whatever the source."""

import functools
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from operator import itemgetter
from pathlib import PurePath

from reserving.support.errors import InputError
from reserving.support.messages import Message, Place
from reserving.tables import limits
from reserving.tables.places import cell_error

Cell = str | float | date
"""A blank cell is the empty string."""
Row = tuple[Cell, ...]
UNSAVED = "=formula with no saved value"


class Percentage(float):
    """A percentage is a spreadsheet's number that is shown with a percent sign."""


class WithUnit(float):
    """This is a spreadsheet's number whose format shows words beside it, such as `€` or `/day`."""

    unit: str = ""


@dataclass(frozen=True)
class Grid:
    """A grid holds rows of equal length, without the blank rows of its source.

    `lines` gives the number of each row in the source, counted from 1.
    """

    source: str
    rows: Sequence[Row]
    lines: Sequence[int]
    first_column: int = 0
    separator: str | None = None
    reading: tuple[str, ...] = ()
    names: tuple[str, ...] | None = None
    """These are the names of a DataFrame's columns, by which a message names its cells."""
    turned: bool = False
    sheet: str = ""
    titles: tuple[str, ...] = ()
    """The titles are what a table in memory calls its values."""
    picked: tuple[str, ...] = ()
    """These names followed the file's own and match no sheet. They pick a column or a block."""
    ignored: tuple[str, ...] = ()
    """The columns with these headers were made blank, as `--ignore` asked."""
    warnings: tuple[str, ...] = ()
    """These say where what was read differs from what a workbook shows or holds."""
    struck: frozenset[tuple[int, int]] = frozenset()
    """A workbook shows the cells at these lines and columns, both counted from 1, as struck out."""
    is_sheet_chosen: bool = False
    """This is true if the user named the sheet."""

    @classmethod
    def of(cls, source: str, rows: list[Row], lines: list[int], first_column: int = 0) -> "Grid":
        """Make a grid from rows of any length, by padding the short ones with blanks."""
        if not rows:
            raise InputError(f"{source} is empty. Check that it was saved with its figures.")
        width = max(map(len, rows))
        limits.require_shape(source, len(rows), width)
        rows = [row if len(row) == width else row + ("",) * (width - len(row)) for row in rows]
        return cls(source, rows, lines, first_column)

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def file(self) -> str:
        return self.source.removesuffix(f", sheet {self.sheet}")

    @property
    def stem(self) -> str:
        """The file's name, without its folder and its extension."""
        return PurePath(self.file).stem

    def refuse_struck(self, rows: Iterable[int], spared: Container[int] = ()) -> None:
        """Stop at a cell of these rows that is struck out, unless its column is `spared`."""
        for row in rows if self.struck else ():
            for column, cell in enumerate(self.rows[row]):
                place = self.place(row, column)
                if (place.row, place.column) in self.struck and cell != "" and column not in spared:
                    raise cell_error(
                        self.where(row, column),
                        f": {quoted(cell)} is struck out. Delete what does not count. If it does "
                        "count, clear that format.",
                    )

    def column(self, column: int, rows: Sequence[int]) -> list[Cell]:
        cells = self.rows
        if isinstance(rows, range) and rows.step > 0:
            return list(map(itemgetter(column), cells[rows.start : rows.stop : rows.step]))
        return [cells[row][column] for row in rows]

    def address(self, row: int, column: int) -> str:
        """Name a cell within its source, such as `cell B3`."""
        if self.turned:
            row, column = column, row
        if self.names is not None:
            line = f"row {self.lines[row] - 1}" if self.lines[row] > 1 else "header"
            return f"{line}, column {self.names[column]}"
        return f"cell {column_letters(self.first_column + column)}{self.lines[row]}"

    def place(self, row: int, column: int) -> Place:
        """Give the place of a cell in its source. A DataFrame's header is its first row."""
        if self.turned:
            row, column = column, row
        # A column of made-up labels stands left of the first, and is given the first one's place.
        number = max(self.first_column + int(column), 0) + 1
        return Place(self.file, self.sheet or None, int(self.lines[row]), number)

    def where(self, row: int, column: int) -> Message:
        """Name the file and the cell. `cell_error` carries the name's place into an error."""
        name = f"{self.source}, {self.address(row, column)}"
        return Message(name, "error", place=self.place(row, column))

    def only(self, rows: Sequence[int]) -> "Grid":
        """Give the grid with only some of its rows."""
        cells, lines = self.rows, self.lines
        return replace(self, rows=[cells[r] for r in rows], lines=[lines[r] for r in rows])

    def showing(self, columns: Container[int]) -> "Grid":
        """Give the grid with every other column made blank, so that cells keep their addresses."""
        rows = [tuple(x if c in columns else "" for c, x in enumerate(row)) for row in self.rows]
        filled = [r for r, row in enumerate(rows) if any(map(text_of, row))]
        return replace(self, rows=rows).only(filled)

    def turn(self, top: int) -> "Grid":
        """Give a grid whose columns are this one's rows, from `top` down."""
        rows = list(zip(*self.rows[top:], strict=True))
        return replace(self, rows=rows, lines=self.lines[top:], turned=True)


@dataclass(frozen=True)
class Area:
    """An area is a spreadsheet's range, with both ends. Lines count from 1, and columns from 0."""

    top: int = 1
    bottom: int = 2**62
    left: int = 0
    right: int = 2**62

    @classmethod
    def parse(cls, text: str | None) -> "Area":
        if text is None:
            return cls()
        corner = r"([A-Z]{1,3})([1-9]\d{0,6})?"
        match = re.fullmatch(f"{corner}:{corner}", re.sub(r"[$\s]", "", text).upper())
        if not match:
            raise InputError(f"--range {text} is not a range. Write it like B3:L13.")
        left, right = sorted(column_number(match[i]) for i in (1, 3))
        top, bottom = sorted((int(match[2] or 1), int(match[4] or cls.bottom)))
        return cls(top, bottom, left, right)


def column_letters(column: int) -> str:
    high, low = divmod(max(column, 0), 26)
    return (column_letters(high - 1) if high else "") + chr(ord("A") + low)


@functools.cache
def column_number(letters: str) -> int:
    """Give the number of a spreadsheet's column, where A is 0."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return cell.isoformat() if isinstance(cell, date) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """Quote a cell for a message, cut short and with its control characters escaped."""
    text = re.sub("[\u00a0\u202f\u2009\u2007]", " ", text_of(cell))
    if not text:
        return "a blank"
    return repr(text if len(text) <= 40 else text[:37] + "...")
