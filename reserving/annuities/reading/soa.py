"""Read the tables of the Society of Actuaries, which come as XTbML or as CSV under a preamble."""

import os
from dataclasses import replace
from xml.etree import ElementTree

from reserving.annuities.reading.measures import ideas_in, sex_in
from reserving.support.errors import InputError
from reserving.tables.evidence import settle, typed
from reserving.tables.grid import Grid, Row, text_of
from reserving.tables.paths import split_name
from reserving.tables.text import read_bytes

_CORNER = "Row\\Column"
_AXES = "Row, Column (if applicable)->id:"
_OF_DEATHS = ("mortality", "cso", "group life")
"""The Society's other types of content are lapses, claim costs, selection factors and the like."""


def read_xtbml(path: str | os.PathLike[str]) -> Grid | None:
    """Lay an XTbML file out as the Society's CSV is. Another kind of file gives None."""
    content, (source, name) = read_bytes(path), split_name(path)
    if b"<XTbML" not in content[:1000]:
        return None
    cure = "Download it again, as XML or as CSV."
    if b"<!ENTITY" in content:
        raise InputError(f"{source} defines entities, which XTbML has no need of. {cure}")
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        raise InputError(f"{source} is damaged: {error}. {cure}") from None
    rows: list[Row] = [
        ("Table Name:", root.findtext(".//TableName", "")),
        ("Content Type:", root.findtext(".//ContentType", "")),
    ]
    for table in root.iter("Table"):
        rows += [
            ("Table #", ""),
            ("Scaling Factor:", table.findtext(".//ScalingFactor", "0")),
            (_AXES, *(axis.get("id", "") for axis in table.iter("AxisDef"))),
            *_values(table),
        ]
    grid = Grid.of(source, rows, list(range(1, len(rows) + 1)))
    return replace(grid, picked=tuple(filter(None, name.split("#"))))


def _values(table: ElementTree.Element) -> list[Row]:
    """Give a table's rows under their corner cell. A table of two axes nests one in the other."""
    by_row = {
        axis.get("t", ""): {cell.get("t", ""): cell.text or "" for cell in axis.iter("Y")}
        for axis in table.iterfind("Values/Axis[@t]")
    } or {cell.get("t", ""): {"1": cell.text or ""} for cell in table.iter("Y")}
    across = sorted(
        {name for cells in by_row.values() for name in cells}, key=lambda t: (len(t), t)
    )
    rows = [(down, *(cells.get(name, "") for name in across)) for down, cells in by_row.items()]
    return [(_CORNER, *across), *rows]


def plain_table(grid: Grid) -> tuple[Grid, list[str]]:
    """Give one table of the Society's as an ordinary one, with warnings. Other grids pass whole."""
    firsts = [text_of(row[0]) for row in grid.rows]
    corners = [r for r, first in enumerate(firsts) if first == _CORNER]
    if not corners or grid.width < 2:
        return grid, []

    def said(name: str, before: int) -> list[str]:
        rows = [grid.rows[r] for r in range(before) if firsts[r] == name]
        return [text_of(cell) for cell in rows[-1][1:] if text_of(cell)] if rows else []

    def axes(corner: int) -> list[set[str]]:
        return [ideas_in(axis) for axis in said(_AXES, corner)] or [{"age"}]

    usable = [r for r in corners if "age" in axes(r)[0] and all("year" in a for a in axes(r)[1:])]
    warnings = []
    if not usable:
        raise InputError(
            f"{grid.source} has no table by age alone. Give an aggregate or an ultimate one."
        )
    if len(usable) < len(corners):
        warnings.append(
            f"{grid.source}: only its table by attained age is used, and not its select rates."
        )
    chosen = [r for r in usable if (str(corners.index(r) + 1),) == grid.picked] or usable
    corner = settle(
        chosen,
        f"{grid.source} has several tables.",
        lambda r: typed(f"{grid.source}#{corners.index(r) + 1}"),
    )
    if said("Scaling Factor:", corner) not in ([], ["0"]):
        raise InputError(f"{grid.source} has a scaling factor. Give its rates as plain fractions.")
    sex = {"M": "male", "F": "female", "": ""}[
        sex_in(" ".join(said("Table Name:", corner)), letters=False)
    ]
    heading = f"{_measure(grid.source, ' '.join(said('Content Type:', corner)))} {sex}".strip()
    ends = (r for r in range(corner + 1, len(firsts)) if firsts[r].startswith("Table"))
    table = grid.only(range(corner, next(ends, len(firsts))))
    header: Row = ("age", heading, *[""] * (grid.width - 2))
    if len(axes(corner)) > 1:
        header = (f"{heading} by age and year", *table.rows[0][1:])
    return replace(table, rows=[header, *table.rows[1:]], picked=()), warnings


def _measure(source: str, content: str) -> str:
    """Give the heading of the figures, from the Society's type of content."""
    kind = content.lower()
    if not kind or any(words in kind for words in _OF_DEATHS):
        return "qx"
    if kind == "life table":
        return "lx"
    if kind == "projection scale":
        return "improvement"
    raise InputError(f"{source} holds {content!r}, and no death rates. Give a mortality table.")
