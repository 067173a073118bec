"""How much is read before a file is refused. Each limit is far above real use."""

from reserving.support.errors import InputError

MEGABYTE = 1_000_000

FILE_BYTES = 200 * MEGABYTE
CELLS = 30_000_000
ROWS = 5_000_000
COLUMNS = 2_000
WORKBOOK_BYTES = 200 * MEGABYTE
"""Once unzipped."""
SHEET_CELLS = 5_000_000
TABLE_ROWS = 5_000
"""Of a wide triangle, a curve or a premium file."""
PERIODS = 1_200
"""Origins, and developments: a hundred years of months."""
NESTING = 32
"""Of the tables and lists in TOML or JSON."""


def require(source: str, count: int, limit: int, what: str, cure: str) -> None:
    if count > limit:
        raise InputError(f"{source}: {count:,} {what} is over the limit of {limit:,}. {cure}")


def require_shape(source: str, rows: int, columns: int) -> None:
    require(source, rows, ROWS, "rows", "Sum the claims by origin and development first.")
    require(source, columns, COLUMNS, "columns", "Keep only the table.")
    require(source, rows * columns, CELLS, "cells", "Remove the columns that are not needed.")
