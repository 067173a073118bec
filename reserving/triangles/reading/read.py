"""Read a triangle from a file or from a table in memory."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from reserving.options.reading import Reading
from reserving.support.dates import as_date
from reserving.support.errors import InputError
from reserving.support.options import takes
from reserving.tables.files import read_grid
from reserving.tables.grid import Grid
from reserving.triangles.grain import part_earned_warning
from reserving.triangles.reading import headers
from reserving.triangles.reading.assemble import assemble
from reserving.triangles.reading.entries import Entries, Notes
from reserving.triangles.reading.exclusions import with_exclusions, without_links
from reserving.triangles.reading.frames import chainladder_grid, frame_grid, is_chainladder
from reserving.triangles.reading.long import long_header, read_long
from reserving.triangles.reading.premium import with_premium
from reserving.triangles.reading.wide import read_wide, wide_header
from reserving.triangles.triangle import Triangle

_TITLE_ROWS = 50


@takes(Reading)
def read_triangle(source: Any, **given: Any) -> Triangle:
    """Read a CSV, TSV or Excel file, a DataFrame, a `chainladder.Triangle` or a `Triangle`.

    The options are needed only where the source leaves a doubt, and the `InputError` raised then
    names the one that settles it. `premium` may also be a Series or a mapping by origin, or a
    sequence with the oldest first.
    """
    options = Reading.of(given)
    as_date(options.valuation_date)
    if isinstance(source, Triangle):
        triangle = source
    else:
        if is_chainladder(source):
            grid, stated = chainladder_grid(source, options.column)
            if options.incremental is None:
                options = replace(options, incremental=stated)
        elif isinstance(source, str | os.PathLike):
            grid = read_grid(
                source,
                sheet=options.sheet,
                cell_range=options.cell_range,
                encoding=options.encoding,
                suits=lambda name: _sheet_suits(name, options.column),
            )
        else:
            grid = frame_grid(_as_frame(source))
        notes = Notes(reading=list(grid.reading))
        triangle = assemble(grid, _entries(grid, options, notes), options, notes)
    if options.premium is not None:
        triangle = with_premium(triangle, options.premium, options)
    exclude = options.exclude
    if exclusions := [exclude] if isinstance(exclude, str) else list(exclude):
        triangle = with_exclusions(triangle, exclusions)
    link = options.exclude_link
    if links := [link] if isinstance(link, str) else list(link):
        triangle = without_links(triangle, links)
    return triangle if options.earned is None else _with_earned(triangle, options.earned)


def _sheet_suits(name: str, column: str | None) -> bool:
    if column is not None:
        return headers.key(column) in (headers.key(name), headers.measure(name))
    return not headers.names(name, "premium")


def _as_frame(source: Any) -> Any:
    import pandas as pd

    if isinstance(source, pd.Series | pd.DataFrame):
        return source.to_frame(source.name or "amount") if source.ndim == 1 else source
    if isinstance(source, np.ndarray) and source.ndim == 2:
        return pd.DataFrame(source, columns=range(1, source.shape[1] + 1))
    raise InputError(
        f"A {type(source).__name__} is not a triangle. "
        "Give a file's path, a DataFrame or a chainladder.Triangle."
    )


def _entries(grid: Grid, options: Reading, notes: Notes) -> Entries:
    candidates = range(min(_TITLE_ROWS, len(grid.rows)) if grid.names is None else 1)
    # A title such as "Year, 2020" resembles the header of a single development, so that is last.
    for last_resort in (False, True):
        for row in candidates:
            insisted = last_resort and options.layout == "long"
            if options.layout != "wide" and (long := long_header(grid, row, insisted)):
                return read_long(grid, long, options, notes)
            if options.layout != "long" and (wide := wide_header(grid, row, 2 - last_resort)):
                if options.column:
                    notes.reading.append("Column: a wide table holds one kind of amount")
                return read_wide(grid, wide, notes)
    raise InputError(
        f"{grid.source}: no header with amounts below it was found. Head a wide table "
        "origin, 1, 2, 3 and a long one origin, development, amount, with commas, semicolons or "
        "tabs between them. --layout long takes three columns in that order, whatever their names."
    )


def _with_earned(triangle: Triangle, earned: float) -> Triangle:
    if not 0 < earned <= 1:
        raise InputError(f"--earned {earned} is not a share. Give above 0 and up to 1, like 0.5.")
    if triangle.origin_months < 12:
        return replace(triangle, year_earned=earned)
    assumed = part_earned_warning(triangle.origins[-1], triangle.earned[-1])
    return replace(
        triangle,
        earned=np.append(triangle.earned[:-1], earned),
        warnings=tuple(warning for warning in triangle.warnings if warning != assumed),
    )
