"""What the renderers work out in the same way: which blocks to show, and a table's cells."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Literal

from reserving.documents.document import (
    Block,
    Document,
    Heading,
    Headlines,
    Messages,
    Outlet,
    Picture,
    Row,
    Section,
    Table,
    Text,
)
from reserving.documents.text import ShownCell, amount_spec, format_cell, printable
from reserving.support.messages import Message

NO_NAMES: Mapping[str, str] = MappingProxyType({})
"""With no names of a front end's own, a message names each option by its flag."""
_FIGURE = re.compile(r"[-+]?\d[\d,.]*%?")


@dataclass(frozen=True)
class GridRow:
    """One row of a table, with a cell under every heading."""

    cells: Sequence[ShownCell]
    role: Literal["body", "subheading", "total"]

    @property
    def failed(self) -> bool:
        """Whether a cell reports a failure, so that the row should stand out."""
        return any(cell.text.startswith("FAILED") for cell in self.cells)


@dataclass(frozen=True)
class LaidOutTable:
    """A table with all its cells spelled."""

    headings: Sequence[str]
    rows: Sequence[GridRow]

    @classmethod
    def of(cls, table: Table, decimals: int) -> "LaidOutTable":
        """Spell a table, whose amounts have so many decimals."""
        specs = [table.formats.get(heading, amount_spec(decimals)) for heading in table.headings]

        def cells(row: Row) -> list[ShownCell]:
            if len(row) > len(specs):
                raise ValueError(f"Table {table.key!r} has a row with more cells than headings.")
            padded = [*row, *[None] * (len(specs) - len(row))]
            return [format_cell(cell, spec) for cell, spec in zip(padded, specs, strict=True)]

        rows = [
            GridRow(cells(row), "subheading" if is_subheading(row, table) else "body")
            for row in table.rows
        ]
        if table.total is not None:
            rows.append(GridRow(cells(table.total), "total"))
        return cls([printable(heading) for heading in table.headings], rows)

    @property
    def has_headings(self) -> bool:
        return any(self.headings)

    def column(self, place: int) -> list[ShownCell]:
        """List the cells of one column. Subheadings belong to none."""
        return [row.cells[place] for row in self.rows if row.role != "subheading"]

    def is_numeric(self, place: int) -> bool:
        """Say whether a column holds figures, and so lines up to the right.

        Text that reads as figures counts too, except in the first column, where it is a label.
        """
        cells = [cell for cell in self.column(place) if cell.text]
        if any(cell.value is not None for cell in cells):
            return True
        return place > 0 and bool(cells) and all(_FIGURE.fullmatch(cell.text) for cell in cells)

    def longest_mark(self, place: int) -> str:
        return max((cell.mark for cell in self.column(place)), key=len, default="")

    def split(self, width_of: Callable[[int], float], room: float) -> list["LaidOutTable"]:
        """Cut the grid into blocks of columns that fit the room. Each repeats the first column."""
        if not self.headings:
            return []
        # Long labels must not leave each figure in a block of its own.
        room = max(room - width_of(0), room / 2)
        blocks, used = [[0]], 0.0
        for place in range(1, len(self.headings)):
            width = width_of(place)
            if used + width > room and len(blocks[-1]) > 1:
                blocks.append([0])
                used = 0.0
            blocks[-1].append(place)
            used += width
        return [self._narrowed(places) for places in blocks]

    def _narrowed(self, places: Sequence[int]) -> "LaidOutTable":
        rows = [GridRow([row.cells[place] for place in places], row.role) for row in self.rows]
        return LaidOutTable([self.headings[place] for place in places], rows)


def is_subheading(row: Row, table: Table) -> bool:
    """Say whether a row is a single piece of text in a table of several columns."""
    return len(row) == 1 < len(table.headings) and isinstance(row[0], str)


def headlines_table(headlines: Headlines) -> Table:
    """Put the main figures in a table, for an outlet that has no cards."""
    rows = [[figure.name, figure.value, figure.meaning or None] for figure in headlines.figures]
    return Table("", "", ["", "", ""], rows).without_empty_columns()


def sections_for(document: Document, outlet: Outlet, names: Mapping[str, str]) -> list[Section]:
    """List the sections that an outlet shows, each with only the blocks that it shows.

    Messages are worded with `names`. The document's warnings that no block places are added to
    the first section.
    """
    sections = [replace(s, blocks=blocks_shown(s, outlet)) for s in document.sections]
    sections = [section for section in sections if section.blocks]
    placed = {
        message
        for section in sections
        for block in section.blocks
        if isinstance(block, Messages)
        for message in block.messages
    }
    unplaced = [warning for warning in document.warnings if warning not in placed]
    if unplaced and outlet & document.warnings_in:
        first, *others = sections or [Section("Warnings", [])]
        blocks = [*first.blocks, Heading("Warnings"), Messages(unplaced)]
        sections = [replace(first, blocks=blocks), *others]
    return [replace(s, blocks=[_worded(block, names) for block in s.blocks]) for s in sections]


def blocks_shown(section: Section, outlet: Outlet) -> list[Block]:
    """List a section's blocks that an outlet both may and can show."""

    def can_show(block: Block) -> bool:
        if isinstance(block, Picture):
            return outlet is Outlet.PAGE
        if isinstance(block, Messages):
            return bool(block.messages)
        return True

    return [block for block in section.blocks_for(outlet) if can_show(block)]


def _worded(block: Block, names: Mapping[str, str]) -> Block:
    if isinstance(block, Messages):
        messages = [m if isinstance(m, Message) else Message(m) for m in block.messages]
        return replace(block, messages=[message.worded(names) for message in messages])
    if isinstance(block, Text) and isinstance(block.words, Message):
        return replace(block, words=block.words.worded(names))
    return block
