"""Open a file by what it holds, whatever its extension, and find the part that `#NAME` picks."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from reserving.support.errors import InputError
from reserving.tables.continuations import refuse_continuations
from reserving.tables.evidence import JOIN_PARTS, settle, survivors, typed
from reserving.tables.formats import parquet, workbook
from reserving.tables.formats.delimited import read_delimited
from reserving.tables.formats.workbook import Workbook
from reserving.tables.grid import Area, Grid, Row, text_of
from reserving.tables.paths import split_name
from reserving.tables.rows import header_row, listed
from reserving.tables.text import read_bytes
from reserving.tables.titles import titled

_RANGE = re.compile(r"(.+!)?\$?[A-Z]{1,3}\$?\d+:\$?[A-Z]{1,3}\$?\d+", re.IGNORECASE)
_KEPT = 4
_Key = tuple[bytes, str, str | None, str | None]
_parsed: ContextVar[dict[_Key, Grid | Workbook] | None] = ContextVar("parsed", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Keep the files that are parsed inside this block, so that each is parsed only once."""
    outer = _parsed.get()
    token = _parsed.set({} if outer is None else outer)
    try:
        yield
    finally:
        _parsed.reset(token)


@dataclass(frozen=True)
class Opened:
    """An opened file holds its parsed content, and the part of it that the user named."""

    source: str
    content: Grid | Workbook
    picked: tuple[str, ...] = ()
    """These names followed the file's own, and match no sheet or range."""
    sheet: str | None = None
    area: Area = field(default_factory=Area)

    def grids(self) -> list[Grid]:
        """Give the sheet that was named, or else every visible sheet that holds anything."""
        book = self.content
        if isinstance(book, Grid):
            return [book]
        names = [self.sheet] if self.sheet else book.visible or book.names
        grids = [grid for name in names if (grid := book.grid(name, self.area))]
        if not grids:
            raise InputError(f"{self.source} is empty there. Check the sheet and the range.")
        if self.sheet:
            return [replace(grid, is_sheet_chosen=True) for grid in grids]
        if len(grids) > 1 and not self.picked:
            refuse_continuations(grids)
        hidden = [name for name in book.names if name not in names]
        return [without_sheets(grid, "hidden sheets", hidden) for grid in grids]


def without_sheets(grid: Grid, kind: str, unread: list[str]) -> Grid:
    """Warn of the sheets that were passed over, where the user named none."""
    if not unread:
        return grid
    warning = (
        f"{grid.source} is read, and not the {kind}: {listed(unread)}. If none of those counts, "
        f"{typed(f'{grid.file}#{grid.sheet}')} ends this warning."
    )
    return replace(grid, warnings=(*grid.warnings, warning))


def open_file(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
) -> Opened:
    content, (source, name) = read_bytes(path), split_name(path)
    picked = [part.strip() for part in name.split("#") if part.strip()]
    for cells in [part for part in picked if _RANGE.fullmatch(part)]:
        cell_range = picked.pop(picked.index(cells))
    if not content.startswith(workbook.SIGNATURES):
        if sheet is not None:
            raise InputError(f"{source} has no sheets. Leave out --sheet.")
        if cell_range and content.startswith(parquet.SIGNATURE):
            raise InputError(f"{source} has no ranges. Leave out --range.")
        return Opened(source, _parse(content, source, cell_range, encoding), tuple(picked))

    book = _parse(content, source, None, None)
    assert isinstance(book, Workbook)
    by_name = {each.strip().casefold(): each for each in book.names}
    for count in range(len(picked), 0, -1):  # A sheet's own name may hold #.
        named = by_name.get("#".join(name.split("#")[:count]).strip().casefold())
        if named and (sheet is None or str(sheet).strip().casefold() == named.strip().casefold()):
            sheet, picked = named, picked[count:]
            break
    if picked and sheet is None and picked[0].casefold() in book.ranges:
        cell_range = picked.pop(0)
    cell_range = cell_range and book.ranges.get(cell_range.casefold(), cell_range)
    if cell_range and "!" in cell_range:
        named, cell_range = cell_range.rsplit("!", 1)
        sheet = named.strip("'").replace("''", "'")
    known = {str(place): each for place, each in enumerate(book.names, 1)} | by_name
    chosen = known.get(str(sheet).strip().casefold()) if sheet is not None else None
    if sheet is not None and chosen is None:
        names = ", ".join(book.names)
        raise InputError(f"{source} has no sheet {sheet}. Give --sheet one of: {names}.")
    return Opened(source, book, tuple(picked), chosen, Area.parse(cell_range))


def read_grid(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    suits: Callable[[str], bool] = bool,
    advice: str = "",
) -> Grid:
    """Read one sheet or titled block. `suits` says by its name whether a sheet may be the one.

    `advice` is added to the error if several are left.
    """
    opened = open_file(path, sheet=sheet, encoding=encoding)
    grids = [titled(replace(grid, picked=opened.picked)) for grid in opened.grids()]
    headers = {_header(grid) for grid in grids if len(grids) > 1 and has_table(grid)}
    left = survivors(
        grids,
        lambda grid: len(grid.picked) < len(opened.picked),
        lambda grid: has_table(grid) or (len(grid.rows) > 1 and _header(grid) in headers),
        lambda grid: all(_shows(grid, name) for name in grid.picked),
        lambda grid: suits(grid.sheet),
    )
    doubt = f"{opened.source} has several sheets: {', '.join(grid.sheet for grid in left)}."
    if len(left) > 1 and len(headers) == 1:
        doubt += f" {JOIN_PARTS}"
    chosen = settle(
        left,
        f"{doubt} {advice}".strip(),
        lambda grid: typed("#".join([opened.source, grid.sheet, *opened.picked])),
    )
    others = [grid.sheet for grid in grids if grid is not chosen and not opened.picked]
    return without_sheets(chosen, "other sheets", others)


def _parse(
    content: bytes, source: str, cell_range: str | None, encoding: str | None
) -> Grid | Workbook:
    kept, key = _parsed.get(), (content, source, cell_range, encoding)
    if kept is None:
        kept = {}
    if key in kept:
        parsed = kept.pop(key)
    elif content.startswith(workbook.SIGNATURES):
        parsed = Workbook(content, source)
    elif content.startswith(parquet.SIGNATURE):
        parsed = parquet.read_parquet(content, source)
    else:
        parsed = read_delimited(content, source, Area.parse(cell_range), encoding)
    kept[key] = parsed
    if len(kept) > _KEPT:  # The smallest is the cheapest to parse again.
        del kept[min(kept, key=lambda each: len(each[0]))]
    return parsed


def _header(grid: Grid) -> Row:
    return grid.rows[header_row(grid)]


def has_table(grid: Grid) -> bool:
    """Say whether a sheet has rows of figures, and not only notes."""
    figures = (sum(bool(re.search(r"\d", text_of(c))) for c in row) for row in grid.rows[:200])
    return sum(count >= 2 for count in figures) >= 2


def _shows(grid: Grid, name: str) -> bool:
    wanted = name.partition("=")[0].casefold()
    return any(text_of(cell).casefold() == wanted for row in grid.rows[:50] for cell in row)
