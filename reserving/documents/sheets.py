"""Where each block of a document stands in a workbook: on which sheet, and in which rows."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from reserving.documents.document import (
    Block,
    Checklist,
    Document,
    Facts,
    Form,
    Heading,
    Headlines,
    Messages,
    Outlet,
    Table,
    Text,
)
from reserving.documents.layout import LaidOutTable, headlines_table, sections_for
from reserving.documents.text import one_line, printable

Emphasis = Literal["plain", "title", "heading", "note", "passed", "flagged", "failed"]

_LONGEST_NAME = 31
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\]")


@dataclass(frozen=True)
class PlacedText:
    """A paragraph that runs on over the columns. Rows count from 0."""

    row: int
    words: str
    emphasis: Emphasis


@dataclass(frozen=True)
class PlacedTable:
    """A table whose headings, or whose body if it has none, start at `row`."""

    row: int
    key: str
    grid: LaidOutTable

    @property
    def body(self) -> range:
        """The rows between the headings and the total."""
        first = self.row + 1 if self.grid.has_headings else self.row
        return range(first, first + sum(row.role != "total" for row in self.grid.rows))


@dataclass
class SheetPlan:
    """One sheet, filled from the top.

    A table that opens the sheet starts at A1, where people's formulas expect it. Its title takes
    no row, and becomes the sheet's `caption`.
    """

    name: str
    decimals: int
    caption: str = ""
    texts: list[PlacedText] = field(default_factory=list)
    tables: list[PlacedTable] = field(default_factory=list)
    next_row: int = 0
    _after_heading: bool = False

    def add(self, block: Block) -> None:
        match block:
            case Table():
                self._add_table(block)
            case Headlines():
                self._add_table(headlines_table(block))
            case Checklist():
                rows = [[check.name, check.status, check.sentence] for check in block.checks]
                self._add_table(Table("", "", ["Check", "Outcome", "Finding"], rows))
            case Form():
                blanks = [None] * (len(block.headings) - 1)
                boxes = [[label, *blanks] for label in block.rows]
                self._add_table(Table("", block.title, block.headings, boxes))
            case Heading():
                self.add_heading(block.words)
            case Text():
                self._add_paragraphs([block.words], block.tone)
            case Facts():
                self._add_paragraphs(f"{name}: {words}" for name, words in block.entries.items())
            case Messages():
                self._add_paragraphs(block.messages)
            case _:
                raise TypeError(f"A workbook cannot show a {type(block).__name__}.")

    def add_heading(self, words: str, emphasis: Emphasis = "heading") -> None:
        self._add_paragraphs([words], emphasis)
        self._after_heading = True

    def _add_paragraphs(self, paragraphs: Iterable[str], emphasis: Emphasis = "plain") -> None:
        self._leave_gap()
        for words in paragraphs:
            self._add_line(words, emphasis)

    def _add_table(self, table: Table) -> None:
        self._leave_gap()
        if self.next_row == 0:
            self.caption = printable(table.title)
        else:
            self._add_line(table.title, "heading")
        grid = LaidOutTable.of(table, self.decimals)
        placed = PlacedTable(self.next_row, table.key, grid)
        self.tables.append(placed)
        self.next_row = placed.body.start + len(grid.rows)
        self._add_line(table.note, "note")

    def _add_line(self, words: str, emphasis: Emphasis) -> None:
        if words:
            self.texts.append(PlacedText(self.next_row, printable(words), emphasis))
            self.next_row += 1

    def _leave_gap(self) -> None:
        if self.next_row and not self._after_heading:
            self.next_row += 1
        self._after_heading = False


def plan_sheets(document: Document, names: Mapping[str, str]) -> list[SheetPlan]:
    """Lay out the document's sections, one to a sheet unless several name the same one."""
    plans: dict[str, SheetPlan] = {}
    for section in sections_for(document, Outlet.WORKBOOK, names):
        wanted = section.sheet or section.title
        if wanted in plans:
            plans[wanted].add_heading(section.title, "title")
        else:
            name = _sheet_name(wanted, taken=[plan.name for plan in plans.values()])
            plans[wanted] = SheetPlan(name, document.decimals)
            if len(plans) == 1 and not isinstance(section.blocks[0], Table):
                plans[wanted].add_heading(document.title, "title")
        for block in section.blocks:
            plans[wanted].add(block)
    return list(plans.values())


def _sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """The nearest name that Excel allows. It ignores case, and keeps "History" for itself."""
    used = {name.lower() for name in taken} | {"history"}
    legal = " ".join(_NOT_IN_A_NAME.sub(" ", one_line(wanted)).split())

    def shortened(length: int) -> str:
        # Excel counts UTF-16 units, of which an emoji takes two.
        cut = legal.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
        return cut.strip("' ") or "Sheet"

    name, count = shortened(_LONGEST_NAME), 1
    while name.lower() in used:
        count += 1
        suffix = f" ({count})"
        name = shortened(_LONGEST_NAME - len(suffix)) + suffix
    return name
