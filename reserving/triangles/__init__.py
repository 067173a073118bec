"""The triangle, and reading it."""

from reserving.triangles.number_table import NumberTable, read_numbers
from reserving.triangles.read import read_triangle
from reserving.triangles.remarks import describe, oddities
from reserving.triangles.tail import Tail
from reserving.triangles.triangle import Cells, Triangle

__all__ = [
    "Cells",
    "NumberTable",
    "Tail",
    "Triangle",
    "describe",
    "oddities",
    "read_numbers",
    "read_triangle",
]
