"""This folder reads any file as typed cells and named columns, and says what each column is."""

from reserving.tables.columns import Columns, read_columns
from reserving.tables.meaning.kinds import FileKind
from reserving.tables.meaning.roles import Role
from reserving.tables.number_table import NumberTable, read_numbers
