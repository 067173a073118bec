"""This folder reads any file as typed cells and named columns. It knows nothing of insurance."""

from reserving.tables.columns import Columns, read_columns
from reserving.tables.number_table import NumberTable, read_numbers
