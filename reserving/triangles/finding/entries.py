"""What a wide or a long table holds, before its labels are given a meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from reserving.support.arrays import Ints
from reserving.tables.dates import without_time
from reserving.tables.grid import Cell, quoted
from reserving.tables.numbers import Block


@dataclass(frozen=True)
class Labels:
    """Distinct labels, and which of them each entry carries."""

    cells: Sequence[Cell]
    of_entry: Ints
    where: Callable[[int], str]

    @classmethod
    def distinct(cls, cells: Sequence[Cell], where: Callable[[int], str]) -> "Labels":
        """A million claims share a few thousand dates, so each date is parsed only once."""
        seen: dict[Cell, int] = {}
        code = {
            cell: seen.setdefault(without_time(cell), len(seen)) for cell in dict.fromkeys(cells)
        }
        codes = np.fromiter(map(code.__getitem__, cells), int, len(cells))
        return cls(list(seen), codes, lambda label: where(int(np.argmax(codes == label))))

    def name(self, label: int) -> str:
        return f"{self.where(int(label))}: {quoted(self.cells[label])}"


@dataclass
class Notes:
    """What is gathered while reading, for the fields of `Triangle` with the same names."""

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
class Entries:
    """One entry for each amount in the table."""

    origins: Labels
    developments: Labels
    amounts: Block
    by_origin: dict[str, tuple[Block, Ints]]
    """Premium and expert reserves: the cells, and the origin label of each."""
    long: bool = False
    claims: Sequence[Cell] = ()
    """The claim of each entry, if the rows name claims."""
    parts: tuple[Sequence[Cell], ...] = ()
    """Other columns by which a cell is split, and over which it is to be summed."""
    payments: bool = False
    """The developments are headed as payment dates."""
    valued: bool = False
    """They are headed as valuation dates."""
    incurred: bool = False
    beside: bool = False
    """It is a second triangle, so the options were given for another."""
    incremental: bool | None = None
    """What a title or the amounts' header says, if anything."""
