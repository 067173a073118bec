"""A document as plain text. No figure is ever cut to fit."""

from collections.abc import Mapping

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
from reserving.documents.layout import LaidOutTable, blocks_shown, headlines_table
from reserving.documents.text import one_line, printable

_GAP = "  "
# In characters.
_WIDEST_TABLE = 132
_SHORT_FACT = 40
_SENTENCE_COUNTS_AS = 24
_FACTS_IN_A_LINE = 3


def render_text(document: Document) -> str:
    """Give the title, and the blocks that the terminal shows.

    The document's warnings are left out, since the command line sends them to standard error.
    """
    text = printable(document.title)
    in_opening, after_heading = True, False
    for section in document.sections:
        for block in blocks_shown(section, Outlet.TERMINAL):
            if words := _block_text(block, document):
                in_opening = in_opening and isinstance(block, Facts | Text)
                text += ("\n" if in_opening or after_heading else "\n\n") + words
                after_heading = isinstance(block, Heading)
        in_opening = False
    return text.lstrip("\n")


def _block_text(block: Block, document: Document) -> str:
    match block:
        case Table():
            return _table_text(block, document.decimals)
        case Headlines():
            return _table_text(headlines_table(block), document.decimals)
        case Text() | Heading():
            return printable(block.words)
        case Facts():
            return _facts_text(block.entries)
        case Checklist():
            width = max((len(one_line(check.status)) for check in block.checks), default=0)
            return "\n".join(
                one_line(check.status).ljust(width) + one_line(f"  {check.name}. {check.sentence}")
                for check in block.checks
            )
        case Messages():
            return "\n".join(printable(m) for m in block.messages if m not in document.warnings)
        case Form():
            return ""
    raise TypeError(f"The terminal cannot show a {type(block).__name__}.")


def _facts_text(entries: Mapping[str, str]) -> str:
    """The first fact has a line to itself. After it, short neighbours share one."""
    lines: list[list[str]] = []
    has_room = False
    for heading, words in entries.items():
        fact = printable(f"{heading}: {words.rstrip('.')}.")
        is_short = len(fact) <= _SHORT_FACT
        if has_room and is_short:
            lines[-1].append(fact)
        else:
            lines.append([fact])
        has_room = is_short and len(lines) > 1 and len(lines[-1]) < _FACTS_IN_A_LINE
    return "\n".join(" ".join(line) for line in lines)


def _table_text(table: Table, decimals: int) -> str:
    grid = LaidOutTable.of(table, decimals)

    def width_of(place: int) -> int:
        width = len(_column_lines(grid, place)[0])
        if place > 0 and not grid.is_numeric(place):
            width = min(width, _SENTENCE_COUNTS_AS)
        return width + len(_GAP)

    text = "\n\n".join(_grid_text(part) for part in grid.split(width_of, _WIDEST_TABLE))
    return "\n".join(part for part in (text, printable(table.note)) if part)


def _grid_text(grid: LaidOutTable) -> str:
    columns = [_column_lines(grid, place) for place in range(len(grid.headings))]
    heading, *body = (_GAP.join(cells).rstrip() for cells in zip(*columns, strict=True))
    lines = [heading] if grid.has_headings else []
    for row, line in zip(grid.rows, body, strict=True):
        lines.append(one_line(row.cells[0].text) if row.role == "subheading" else line)
    return "\n".join(lines)


def _column_lines(grid: LaidOutTable, place: int) -> list[str]:
    """A column's heading and cells, all of one width. Marks hang to the right of the digits."""
    mark_width = len(grid.longest_mark(place))
    lines = [one_line(grid.headings[place]) + " " * mark_width]
    for row in grid.rows:
        cell = row.cells[place]
        text = "" if row.role == "subheading" else one_line(cell.text)
        lines.append(text + cell.mark.ljust(mark_width))
    width = max(map(len, lines))
    if place > 0 and grid.is_numeric(place):
        return [line.rjust(width) for line in lines]
    return [line.ljust(width) for line in lines]
