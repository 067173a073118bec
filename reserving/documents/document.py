"""A document: sections of typed tables, charts and messages.

A job's exhibits build one from a stored result. Every renderer reads the same one, so a figure
cannot differ between the terminal, the page, the workbook and a notebook.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import Flag, auto
from typing import Literal

from reserving.documents.charts import Chart
from reserving.support.messages import Message


class Outlet(Flag):
    """Where a part of a document is shown. A notebook shows what the terminal does."""

    TERMINAL = auto()
    PAGE = auto()
    WORKBOOK = auto()
    FILES = PAGE | WORKBOOK
    ALL = TERMINAL | PAGE | WORKBOOK


@dataclass(frozen=True)
class Number:
    """A figure with a format of its own, or a live formula behind it.

    Attributes:
        spec: A Python format, such as ".1%", ",.4f", ".6g" or "d". None takes its column's.
        mark: A letter shown after the figure, which the table's note explains.
        formula: What the workbook computes the value by. `{row}` and `{column}` stand for the
            cell's own. `{first}` and `{last}` stand for the first and last rows of its table's
            body, and `{firsts[key]}` and `{lasts[key]}` for those of any table.
    """

    value: float
    spec: str | None = None
    mark: str = ""
    formula: str | None = None


Cell = str | float | Number | None
"""Text is always shown as text. A bare number takes its column's format. None and NaN are blank."""
Row = Sequence[Cell]
Tone = Literal["plain", "passed", "flagged", "failed"]


@dataclass(frozen=True, kw_only=True)
class Block:
    """One part of a section."""

    shown_in: Outlet = Outlet.ALL


@dataclass(frozen=True)
class Table(Block):
    """Rows under headings. A row of one cell is a subheading, and a short row ends in blanks.

    Attributes:
        key: Its name within the document, for `Document.tables`.
        title: Its caption. The terminal shows only the headings, so they must stand alone.
        formats: A Python format by heading. Any other column holds amounts.
        total: A last row, set apart from the others.
        note: What a reader needs to know about it, shown below it in every outlet.
    """

    key: str
    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    _: KW_ONLY
    formats: Mapping[str, str] = field(default_factory=dict)
    total: Row | None = None
    note: str = ""

    @property
    def all_rows(self) -> list[Row]:
        """The body and then the total."""
        return [*self.rows] if self.total is None else [*self.rows, self.total]

    def without_empty_columns(self) -> "Table":
        """The table without the columns that no row fills."""

        def is_filled(column: int) -> bool:
            return any(column < len(row) and row[column] is not None for row in self.all_rows)

        kept = [column for column in range(len(self.headings)) if is_filled(column)]

        def narrowed(row: Row) -> Row:
            return [row[column] for column in kept if column < len(row)]

        return replace(
            self,
            headings=[self.headings[column] for column in kept],
            rows=[narrowed(row) for row in self.rows],
            total=None if self.total is None else narrowed(self.total),
        )


@dataclass(frozen=True)
class Picture(Block):
    """A chart. The terminal and the workbook leave it out, so its figures also need a table.

    With a `file`, such as "walk.png", a saved result also has the chart as that image.
    """

    chart: Chart
    file: str | None = None


@dataclass(frozen=True)
class Text(Block):
    """A paragraph. With a tone other than plain, it is a verdict that stands out."""

    words: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Heading(Block):
    """A heading within a section. With a `link`, it leads to that file beside the page."""

    words: str
    link: str | None = None


@dataclass(frozen=True)
class Facts(Block):
    """Short statements by heading, such as the basis of the figures."""

    entries: Mapping[str, str]


@dataclass(frozen=True)
class Headline:
    """One main figure, with a sentence on what it means."""

    name: str
    value: float | Number
    meaning: str = ""


@dataclass(frozen=True)
class Headlines(Block):
    """The main figures. A page shows them as cards, and other outlets as a table."""

    figures: Sequence[Headline]


@dataclass(frozen=True)
class CheckLine:
    """What one check found. Its status is a word or two, such as "passed" or "not run"."""

    name: str
    status: str
    sentence: str


@dataclass(frozen=True)
class Checklist(Block):
    checks: Sequence[CheckLine]


@dataclass(frozen=True)
class Messages(Block):
    """Warnings or notes. Each renderer names their options in its own way."""

    messages: Sequence[Message]


@dataclass(frozen=True)
class Form(Block):
    """Empty boxes to fill in by hand, such as signatures: one for each row and later heading."""

    title: str
    headings: Sequence[str]
    rows: Sequence[str]


@dataclass(frozen=True)
class Section:
    """A chapter of the page, and a sheet of the workbook.

    Attributes:
        sheet: The sheet's name, if not the title. Sections that name one sheet share it.
        shown_in: A block is shown only where both it and its section allow.
        new_page: Whether it starts a new page in print.
    """

    title: str
    blocks: Sequence[Block]
    _: KW_ONLY
    sheet: str | None = None
    shown_in: Outlet = Outlet.ALL
    new_page: bool = False

    def blocks_for(self, outlet: Outlet) -> list[Block]:
        return [block for block in self.blocks if outlet & self.shown_in & block.shown_in]


@dataclass(frozen=True)
class Document:
    """Everything that a result shows.

    Attributes:
        sections: The first one follows the title directly, with no heading on a page.
        decimals: How many decimals every amount has. `decimals_for` chooses them.
        warnings: The command line sends these to standard error. Other outlets show them at
            the end of the first section, unless a `Messages` block places them elsewhere.
        warnings_in: The outlets that do so. A page for a board has its own words for them.
    """

    title: str
    sections: Sequence[Section]
    decimals: int = 0
    warnings: Sequence[Message] = ()
    warnings_in: Outlet = Outlet.ALL

    def blocks(self) -> Iterator[Block]:
        for section in self.sections:
            yield from section.blocks

    @property
    def tables(self) -> dict[str, Table]:
        """Every table, by its key."""
        return {block.key: block for block in self.blocks() if isinstance(block, Table)}

    @property
    def charts(self) -> dict[str, Chart]:
        """Every chart, by its key."""
        return {b.chart.key: b.chart for b in self.blocks() if isinstance(b, Picture)}


def present(*blocks: Block | None) -> list[Block]:
    """List the blocks that a result has. None stands for one that it lacks."""
    return [block for block in blocks if block is not None]


def decimals_for(*amounts: float) -> int:
    """Choose enough decimals for amounts that are kept in millions to show four figures."""
    largest = max(map(abs, amounts))
    return sum(largest < limit for limit in (1000, 100, 10, 1, 0.1)) if largest else 0
