"""Make grids of tables in memory, such as a DataFrame or a triangle of the chainladder package."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import frames
from reserving.tables.grid import Cell, Grid, text_of
from reserving.triangles.finding import headers
from reserving.triangles.finding.periods import parse_lag
from reserving.triangles.months import month_end, month_of, period_label


def grids_of(source: Any) -> list[Grid]:
    import pandas as pd

    if _is_chainladder(source):
        return _chainladder_grids(source)
    if isinstance(source, pd.Series):
        source = source.to_frame(source.name or "amount")
    elif isinstance(source, np.ndarray) and source.ndim == 2:
        source = pd.DataFrame(source, columns=range(1, source.shape[1] + 1))
    elif not isinstance(source, pd.DataFrame):
        raise InputError(
            f"A {type(source).__name__} is not a triangle. "
            "Give a file's path, a DataFrame or a chainladder.Triangle."
        )
    return [frame_grid(source)]


def _is_chainladder(source: object) -> bool:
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
    # A pivot table heads its columns with the amount's name, then the development.
    if len(tops := {name[0] for name in frame.columns if isinstance(name, tuple)}) == 1:
        grid = replace(grid, titles=(str(*tops),))
    bare = grid.width == frame.shape[1]
    if bare and all(parse_lag(name) or headers.names(name, "premium") for name in header):
        rows = [(str(n) if n else "origin", *row) for n, row in enumerate(grid.rows)]
        return replace(grid, rows=rows, names=tuple(map(text_of, rows[0])))
    return grid


def _chainladder_grids(triangle: Any) -> list[Grid]:
    """Make a wide table for each column of a `chainladder.Triangle`."""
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

    months = {"Y": 12, "S": 6, "Q": 3, "M": 1}[triangle.origin_grain]
    starts = [month_of(day) - 1 for day in triangle.odims.astype("datetime64[D]").tolist()]
    ages = np.asarray(triangle.ddims, dtype=int)
    past = np.add.outer(starts, ages) <= month_of(triangle.valuation_date)
    said = {None: (), True: ("cumulative",), False: ("incremental",)}[triangle.is_cumulative]
    header: list[Cell] = ["origin", *(f"{age} months" for age in ages)]
    premium: list[list[Cell]] = [[] for _ in starts]
    if len(premiums) == 1 and others != premiums:
        header.append("premium")
        latest = (next((x for x in row[::-1] if x == x), 0) for row in values[premiums[0]])
        premium = [[float(amount)] for amount in latest]

    def table(column: int) -> Grid:
        rows = [tuple(header)]
        for start, cells, known, extra in zip(starts, values[column], past, premium, strict=True):
            origin = month_end(start + months) if start % months else period_label(start, months)
            # That package stores a zero as NaN, which is just as doubtful as a dash.
            shown = (
                to_cell(x) or ("-" if seen else "") for x, seen in zip(cells, known, strict=True)
            )
            rows.append((origin, *shown, *extra))
        grid = Grid.of(source, rows, list(range(1, len(rows) + 1)))
        return replace(grid, names=tuple(map(text_of, header)), titles=(names[column], *said))

    return [table(column) for column in others]
