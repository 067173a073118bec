"""Turn a DataFrame into a grid."""

from collections.abc import Callable
from datetime import date, datetime
from numbers import Real
from typing import Any

from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.grid import Cell, Grid, Row, text_of


def to_cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        return "" if value != value else float(value)
    if value is None or str(value) in ("NaT", "<NA>"):
        return ""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return float(value) if type(value).__name__ == "Decimal" else str(value)


def frame_grid(
    frame: Any, source: str = "DataFrame", cell: Callable[[Any], Cell] = to_cell
) -> Grid:
    """Turn a DataFrame into a grid. Its index comes first, unless that only counts the rows."""
    import pandas as pd

    limits.require_shape(source, *frame.shape)
    if frame.empty:
        raise InputError(f"{source} is empty. Give it a header and rows.")
    header = [cell(_last_name(name)) for name in frame.columns]
    columns = [_cells(frame.iloc[:, column], cell) for column in range(frame.shape[1])]
    index = frame.index
    if index.name is not None or not index.equals(pd.RangeIndex(len(frame))):
        header = [cell(name) for name in index.names] + header
        columns = [_cells(index.get_level_values(n), cell) for n in range(index.nlevels)] + columns
    rows: list[Row] = [tuple(header), *zip(*columns, strict=True)]
    names = tuple(text_of(name) or "index" for name in header)
    return Grid(source, rows, range(1, len(rows) + 1), names=names)


def _last_name(name: Any) -> Any:
    """Give the last part of a column's name, which in a pivot table is the development."""
    if not isinstance(name, tuple):
        return name
    return next((part for part in reversed(name) if part != ""), "")


def _cells(column: Any, cell: Callable[[Any], Cell]) -> list[Cell]:
    import pandas as pd

    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        return [cell(value) for value in column]
    cells = [*map(cell, distinct.tolist()), ""]
    return [cells[code] for code in codes.tolist()]
