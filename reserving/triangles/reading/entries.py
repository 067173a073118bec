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


@dataclass(frozen=True)
class Entries:
    """One entry for each amount in the table."""

    origins: Labels
    developments: Labels
    amounts: Block
    by_origin: dict[str, tuple[Block, Ints]]
    """Premium and expert reserves: the cells, and the origin label of each."""
    long: bool = False
    claims: bool = False
    """The rows name claims."""
    payments: bool = False
    """The developments are headed as payment dates."""
    incremental: bool | None = None
    """What the amounts' header says, if anything."""
