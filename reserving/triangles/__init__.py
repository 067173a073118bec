"""The triangle, and reading it."""

from reserving.triangles.reading.read import read_triangle
from reserving.triangles.remarks import describe, oddities
from reserving.triangles.tail import Tail
from reserving.triangles.triangle import Cells, Triangle

__all__ = [
    "Cells",
    "Tail",
    "Triangle",
    "describe",
    "oddities",
    "read_triangle",
]
