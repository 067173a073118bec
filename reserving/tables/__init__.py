"""Any file to typed cells and named columns. It knows nothing of insurance."""

from reserving.tables.number_table import NumberTable, read_numbers

__all__ = ["NumberTable", "read_numbers"]
