"""Open a file as a grid, by what it holds and whatever its extension."""

import os
from collections.abc import Callable
from dataclasses import replace

from reserving.support.errors import InputError
from reserving.tables.delimited import read_delimited
from reserving.tables.grid import Area, Grid
from reserving.tables.paths import split_name
from reserving.tables.text import read_bytes
from reserving.tables.workbook import read_workbook


def read_grid(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    suits: Callable[[str], bool] = bool,
) -> Grid:
    content, (source, name) = read_bytes(path), split_name(path)
    picked = (name,) if name else ()
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, source, name or sheet, cell_range, suits)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source} is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV."
        )
    if sheet is not None:
        raise InputError(f"{source} is text and has no sheets. Leave out --sheet.")
    return replace(read_delimited(content, source, Area.parse(cell_range), encoding), picked=picked)
