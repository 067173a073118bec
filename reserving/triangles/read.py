"""Read a triangle from a file or from a table in memory."""

import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from reserving.errors import InputError
from reserving.triangles import headers
from reserving.triangles.assemble import assemble
from reserving.triangles.entries import Entries, Notes
from reserving.triangles.exclusions import with_exclusions
from reserving.triangles.files import read_grid
from reserving.triangles.frames import chainladder_grid, frame_grid, is_chainladder
from reserving.triangles.grain import part_earned_warning
from reserving.triangles.grid import Grid
from reserving.triangles.long import long_header, read_long
from reserving.triangles.options import Options
from reserving.triangles.premium import with_premium
from reserving.triangles.triangle import Triangle
from reserving.triangles.wide import read_wide, wide_header

_TITLE_ROWS = 50


def read_triangle(
    source: Any,
    *,
    premium: Any = None,
    sheet: str | int | None = None,
    cell_range: str | None = None,
    layout: str | None = None,
    incremental: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    year_end: int | None = None,
    development_months: int | None = None,
    column: str | None = None,
    exclude: Iterable[str] = (),
    earned: float | None = None,
    valuation_date: date | None = None,
) -> Triangle:
    """Read a CSV, TSV or Excel file, a DataFrame, a `chainladder.Triangle` or a `Triangle`.

    The options are needed only where the source leaves a doubt, and the `InputError` raised then
    names the one that settles it.

    premium: a file, a Series or a mapping by origin, or a sequence with the oldest first.
    sheet, cell_range: where the table is, such as "Paid" and "B3:L13".
    layout: "wide" or "long".
    incremental: True for increments or payments, False for cumulative amounts.
    decimal: "." or ",".
    date_order: "dmy" or "mdy".
    year_end: the month, 1 to 12, in which the financial year ends.
    development_months: 1, 3, 6 or 12.
    column: which amounts of a long table: a header, "paid" or "incurred".
    exclude: cells ("2015:3"), origins ("2015") and diagonals ("diagonal:2018") not to fit.
    earned: the earned share of the latest origin, or of the latest year if origins are finer.
    valuation_date: where a list of dated payments is cut off. Other tables carry their own.
    """
    options = Options(
        layout,
        incremental,
        decimal,
        date_order,
        year_end,
        development_months,
        column,
        valuation_date,
    )
    if isinstance(source, Triangle):
        triangle = source
    else:
        if is_chainladder(source):
            grid, stated = chainladder_grid(source, column)
            options = replace(options, incremental=stated if incremental is None else incremental)
        elif isinstance(source, str | os.PathLike):
            grid = read_grid(
                source,
                sheet=sheet,
                cell_range=cell_range,
                encoding=encoding,
                suits=lambda name: _sheet_suits(name, column),
            )
        else:
            grid = frame_grid(_as_frame(source))
        notes = Notes(reading=list(grid.reading))
        triangle = assemble(grid, _entries(grid, options, notes), options, notes)
    if premium is not None:
        triangle = with_premium(triangle, premium, options)
    if exclusions := [exclude] if isinstance(exclude, str) else list(exclude or ()):
        triangle = with_exclusions(triangle, exclusions)
    return triangle if earned is None else _with_earned(triangle, earned)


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


def _entries(grid: Grid, options: Options, notes: Notes) -> Entries:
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
