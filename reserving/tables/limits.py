"""These limits say how much is read before a file is refused. Each is far above real use."""

from reserving.tables.places import cell_error

MEGABYTE = 1_000_000

FILE_BYTES = 200 * MEGABYTE
CELLS = 30_000_000
ROWS = 5_000_000
COLUMNS = 2_000
WORKBOOK_BYTES = 200 * MEGABYTE
"""A workbook may hold this many bytes once it is unzipped."""
SHEET_CELLS = 5_000_000
TABLE_ROWS = 5_000
"""A wide triangle, a curve or a premium file may have this many rows."""
PERIODS = 1_200
"""A triangle may have this many origins, and as many developments: a hundred years of months."""
NESTING = 32
"""The tables and lists of a TOML or JSON file may be nested this deep."""


def require(source: str, count: int, limit: int, what: str, cure: str) -> None:
    """Refuse a source that has more than `limit` of something."""
    if count > limit:
        raise cell_error(source, f": {count:,} {what} is over the limit of {limit:,}. {cure}")


def require_shape(source: str, rows: int, columns: int) -> None:
    require(source, rows, ROWS, "rows", "Sum the claims by origin and development first.")
    require(source, columns, COLUMNS, "columns", "Keep only the table.")
    require(source, rows * columns, CELLS, "cells", "Remove the columns that are not needed.")
