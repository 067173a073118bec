"""Tell from its cells, whatever its header, what a column holds."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from reserving.support.arrays import Floats
from reserving.tables.dates import named_month, parse_day
from reserving.tables.grid import Cell, Percentage, text_of
from reserving.tables.meaning.currencies import currency_of
from reserving.tables.numbers import is_nothing, rough_value
from reserving.tables.words import folded

_SAMPLE = 300
_MOST = 0.8
_PERIOD = re.compile(
    r"(?:[a-z]{1,3} ?)?(?:19|20)\d\d(?: ?[-/ ]? ?(?:[qthsm]\d\d?)|[-/]\d\d(?:\d\d)?)?"
    r"|(?:[qth]\d|\d\d?)[-/ ](?:19|20)\d\d"
)
_CODE = re.compile(r"\S*\d\S*|\S{1,5} \S*\d\S*")


class Contents:
    """The contents of a column are its cells, judged on a sample of those that hold something."""

    def __init__(self, cells: Sequence[Cell]) -> None:
        self.cells = cells

    @cached_property
    def distinct(self) -> list[Cell]:
        """Each different cell that holds something, in order of first appearance."""
        return [cell for cell in dict.fromkeys(self.cells) if not is_nothing(cell)]

    @cached_property
    def filled(self) -> list[Cell]:
        kept = set(self.distinct)
        return [cell for cell in self.cells if cell in kept]

    @cached_property
    def sample(self) -> list[Cell]:
        return self.filled[:: len(self.filled) // _SAMPLE + 1]

    @cached_property
    def values(self) -> Floats:
        """The sample's numbers, near enough to judge their size."""
        values = np.array([rough_value(cell) for cell in self.sample], dtype=float)
        return values[np.isfinite(values)]

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        """Say whether nearly all the cells that hold something pass a test."""
        passed = sum(bool(test(cell)) for cell in self.sample)
        return passed > 0 and passed >= _MOST * len(self.sample)

    @property
    def are_numbers(self) -> bool:
        return len(self.values) > 0 and len(self.values) >= _MOST * len(self.sample)

    @property
    def are_percentages(self) -> bool:
        return self.mostly(lambda cell: isinstance(cell, Percentage) or "%" in text_of(cell))

    @cached_property
    def are_dates(self) -> bool:
        """Whether the cells are days, months, quarters or years."""
        return self.mostly(_is_time)

    @property
    def may_be_dates(self) -> bool:
        """Whether the cells are dates, or whole numbers as a spreadsheet keeps its dates."""
        days = self.values
        serial = self.are_numbers and np.all((days % 1 == 0) & (days > 10_000) & (days < 55_000))
        return self.are_dates or bool(serial)

    @property
    def count_the_rows(self) -> bool:
        """Whether the cells only number the rows, from 0 or 1."""
        if not self.are_numbers or len(self.distinct) < max(len(self.cells), 3):
            return False
        first = rough_value(self.cells[0])
        rising = (rough_value(cell) == first + row for row, cell in enumerate(self.cells))
        return first in (0, 1) and all(rising)

    @property
    def are_codes(self) -> bool:
        """Whether the cells look like references, such as 1042 or CL-17, and not like words."""
        if self.are_numbers:
            return bool(np.all(self.values % 1 == 0))
        return not self.are_dates and self.mostly(lambda cell: _CODE.fullmatch(text_of(cell)))

    @property
    def are_constant(self) -> bool:
        """Whether every row holds the same thing."""
        return len(self.distinct) == 1 and len(self.filled) == len(self.cells)

    @property
    def are_sparse(self) -> bool:
        return len(self.filled) < _MOST * len(self.cells)

    @property
    def currencies(self) -> list[str]:
        """The different currencies that the cells name. It is empty if they name other things."""
        if not self.mostly(lambda cell: currency_of(text_of(cell))):
            return []
        return list(dict.fromkeys(currency_of(text_of(c)) or text_of(c) for c in self.distinct))

    @property
    def size(self) -> float:
        """The usual size of the numbers that are not zero, or zero if there is none."""
        sizes = np.abs(self.values[self.values != 0])
        return float(np.median(sizes)) if len(sizes) else 0.0


def _is_time(cell: Cell) -> bool:
    text = folded(cell)
    if parse_day(cell, "dmy") or parse_day(cell, "mdy"):
        return True
    return bool(_PERIOD.fullmatch(text.removesuffix(".0")) or named_month(text[:40]))
