"""Entries are what a wide or a long table holds, before its labels are given a meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from reserving.support.arrays import Ints
from reserving.tables.dates import without_time
from reserving.tables.grid import Cell, quoted
from reserving.tables.numbers import NumberBlock
from reserving.tables.places import followed_by


@dataclass(frozen=True)
class Labels:
    """These are the distinct labels of an axis, with the one that each entry carries."""

    cells: Sequence[Cell]
    of_entry: Ints
    where: Callable[[int], str]

    @classmethod
    def distinct(cls, cells: Sequence[Cell], where: Callable[[int], str]) -> "Labels":
        """Keep each label once, since a million claims share only a few thousand dates to parse."""
        seen: dict[Cell, int] = {}
        code = {
            cell: seen.setdefault(without_time(cell), len(seen)) for cell in dict.fromkeys(cells)
        }
        codes = np.fromiter(map(code.__getitem__, cells), int, len(cells))
        return cls(list(seen), codes, lambda label: where(int(np.argmax(codes == label))))

    def name(self, label: int) -> str:
        """Name a label for a message, by its cell and its text."""
        return followed_by(self.where(int(label)), f": {quoted(self.cells[label])}")


@dataclass
class Notes:
    """Notes are gathered while reading, for the fields of `Triangle` that have the same names."""

    reading: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def leave_prior(self, label: str) -> None:
        warning = (
            f"{label} holds several origins, and is left out. The figures have no reserve for it."
        )
        if warning not in self.warnings:
            self.warnings.append(warning)


@dataclass(frozen=True)
class TableEntries:
    """A table has one entry for each of its amounts."""

    origins: Labels
    developments: Labels
    amounts: NumberBlock
    by_origin: dict[str, tuple[NumberBlock, Ints]]
    """This holds the cells of premium and of expert reserves, with the origin label of each."""
    premium_headers: Sequence[str] = ()
    """These head the table's columns of premium. Of several, none is read."""
    long: bool = False
    claims: Sequence[Cell] = ()
    """This is the claim of each entry, if the rows name claims."""
    parts: tuple[Sequence[Cell], ...] = ()
    """These other columns split a cell into parts, which are to be summed."""
    payments: bool = False
    """This is true if the developments are headed as payment dates."""
    valued: bool = False
    """This is true if the developments are headed as valuation dates."""
    incurred: bool = False
    measure: str | None = None
    """This is paid or incurred, if the source or the user says which."""
    beside: bool = False
    """This is true of a second triangle, where the options were given for the first."""
    incremental: bool | None = None
    """This is what a title or the amounts' header says, or None if neither says."""
