"""Tables that are already in memory: a DataFrame, or a triangle of the chainladder package."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import frames
from reserving.tables.grid import Cell, Grid, text_of
from reserving.triangles.months import month_end, month_of, period_label
from reserving.triangles.reading import headers
from reserving.triangles.reading.long import choose_column
from reserving.triangles.reading.periods import parse_lag


def is_chainladder(source: object) -> bool:
    return all(hasattr(type(source), name) for name in ("val_to_dev", "origin", "development"))


def to_cell(value: Any) -> Cell:
    if hasattr(value, "start_time"):  # A pandas period, whose own name may be a fiscal one.
        start = month_of(value.start_time) - 1
        months = month_of(value.end_time) - start
        if value.freqstr == "D" or start % months:
            return value.start_time.date() if value.freqstr == "D" else value.end_time.date()
        return period_label(start, months)
    return frames.to_cell(value)


def frame_grid(frame: Any) -> Grid:
    grid = frames.frame_grid(frame, cell=to_cell)
    header = grid.rows[0]
    bare = grid.width == frame.shape[1]
    if bare and all(parse_lag(name) or headers.names(name, "premium") for name in header):
        rows = [(str(n) if n else "origin", *row) for n, row in enumerate(grid.rows)]
        return replace(grid, rows=rows, names=tuple(map(text_of, rows[0])))
    return grid


def chainladder_grid(triangle: Any, column: str | None) -> tuple[Grid, bool | None]:
    """The wide table, and whether the triangle says that it is incremental."""
    source = "chainladder.Triangle"
    if triangle.shape[0] != 1:
        raise InputError(
            f"{source} holds {triangle.shape[0]} triangles. Choose one with .loc, or .sum() them."
        )
    if triangle.is_pattern or triangle.is_ultimate or triangle.shape[3] == 1:
        raise InputError(f"{source} holds a result. Give the triangle of observed amounts.")
    if triangle.is_val_tri:
        triangle = triangle.val_to_dev()
    names = [str(name) for name in triangle.columns]
    premiums = headers.columns_named(names, "premium")
    values = np.asarray(triangle.set_backend("numpy").values, dtype=float)[0]
    others = [c for c in range(len(names)) if c not in premiums] or premiums
    amounts = values[others[choose_column([names[c] for c in others], column, source)]]

    months = {"Y": 12, "S": 6, "Q": 3, "M": 1}[triangle.origin_grain]
    starts = [month_of(day) - 1 for day in triangle.odims.astype("datetime64[D]").tolist()]
    ages = np.asarray(triangle.ddims, dtype=int)
    past = np.add.outer(starts, ages) <= month_of(triangle.valuation_date)
    incremental = None if triangle.is_cumulative is None else not triangle.is_cumulative
    header: list[Cell] = ["origin", *(f"{age} months" for age in ages)]
    rows = []
    for start, cells, known in zip(starts, amounts, past, strict=True):
        origin = month_end(start + months) if start % months else period_label(start, months)
        # That package stores a zero as NaN, which is just as doubtful as a dash.
        shown = zip(cells, known, strict=True)
        rows.append([origin, *(to_cell(cell) or ("-" if seen else "") for cell, seen in shown)])
    if len(premiums) == 1 and others != premiums:
        header.append("premium")
        for row, cells in zip(rows, values[premiums[0]], strict=True):
            row.append(next((float(cell) for cell in cells[::-1] if cell == cell), 0.0))
    grid = Grid.of(source, [tuple(row) for row in (header, *rows)], list(range(1, len(rows) + 2)))
    return replace(grid, names=tuple(map(text_of, header))), incremental
