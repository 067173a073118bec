"""A document as HTML: a page that stands alone, its body, or a notebook's output."""

import base64
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote

from reserving.documents.charts import Chart
from reserving.documents.document import Document, Outlet, Table
from reserving.documents.layout import NO_NAMES, LaidOutTable, blocks_shown, sections_for
from reserving.documents.text import amount_spec, format_cell, printable

if TYPE_CHECKING:
    from jinja2 import Environment

# What fits across A4 at the size that tables print in, counted in digits.
_PAGE_WIDTH = 99
_PADDING = 1.8
_BOLD = 1.1
_WRAPPED_WIDTH = 14
_LONGEST_UNBROKEN = 32


class _TablePart(NamedTuple):
    """A block of a table's columns, with the CSS class of each."""

    grid: LaidOutTable
    classes: list[str]


def render_page(document: Document, names: Mapping[str, str] = NO_NAMES) -> str:
    """Give a page that needs no other file and no network, and prints on A4.

    Args:
        document: What to show.
        names: A front end's own name for each flag that a message mentions.
    """
    return _render("page.html", document, Outlet.PAGE, names)


def render_fragment(document: Document, names: Mapping[str, str] = NO_NAMES) -> str:
    """Give the page's body alone, with no styles, for another page to hold."""
    return _render("body.html", document, Outlet.PAGE, names)


def render_notebook(document: Document, names: Mapping[str, str] = NO_NAMES) -> str:
    """Give what the terminal shows, and the warnings, styled for a light or a dark notebook."""
    return _render("notebook.html", document, Outlet.TERMINAL, names)


def _render(template: str, document: Document, outlet: Outlet, names: Mapping[str, str]) -> str:
    sections = sections_for(document, outlet, names)
    opening = []
    if document.sections and blocks_shown(document.sections[0], outlet):
        opening = list(sections.pop(0).blocks)
    content = {"opening": opening, "sections": sections, "decimals": document.decimals}
    return _environment().get_template(template).render(title=document.title, **content)


def _table_parts(table: Table, decimals: int) -> list[_TablePart]:
    """Cut a table into blocks of columns that fit A4."""
    grid = LaidOutTable.of(table, decimals)
    parts = grid.split(lambda place: _least_width(grid, place), _PAGE_WIDTH)
    return [
        _TablePart(part, [_column_class(part, place) for place in range(len(part.headings))])
        for part in parts
    ]


def _column_class(grid: LaidOutTable, place: int) -> str:
    classes = []
    if place > 0 and grid.is_numeric(place):
        classes.append("number")
    if grid.longest_mark(place):
        classes.append("marked")
    if _wraps(grid, place):
        classes.append("text")
    if not any(cell.text for cell in grid.column(place)):
        classes.append("blank")
    return " ".join(classes)


def _wraps(grid: LaidOutTable, place: int) -> bool:
    words = (cell.text for cell in grid.column(place) if cell.value is None)
    return any(len(text) > _LONGEST_UNBROKEN for text in words)


def _least_width(grid: LaidOutTable, place: int) -> float:
    """The least that a column can be squeezed to. A comma or a point is half a digit wide."""
    wraps = _wraps(grid, place)
    widths = [_BOLD * len(word) for word in grid.headings[place].split()]
    for cell in grid.column(place):
        if wraps and cell.value is None:
            widths.append(_WRAPPED_WIDTH)
        else:
            widths.append(len(cell.text) - (cell.text.count(",") + cell.text.count(".")) / 2)
    return max(widths, default=0) + len(grid.longest_mark(place)) + _PADDING


def _embedded(chart: Chart) -> str:
    """The `src` of an image that needs no other file."""
    from reserving.documents.drawing import png

    return "data:image/png;base64," + base64.b64encode(png(chart)).decode()


def _relative_link(file: str) -> str:
    """The `href` of a file beside the page. It can name no scheme and no other host."""
    return quote(file.lstrip("/"), errors="replace")


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    def finalize(value: Any) -> str:
        return value if isinstance(value, Markup) else printable(str(value))

    environment = Environment(
        loader=PackageLoader("reserving.documents"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=finalize,
    )
    environment.globals.update(
        kind_of=lambda block: type(block).__name__,
        table_parts=_table_parts,
        amount=lambda cell, decimals: format_cell(cell, amount_spec(decimals)),
        embedded=_embedded,
        relative_link=_relative_link,
    )
    return environment
