"""The triangle, and reading it."""

from reserving.triangles.read import read_triangle
from reserving.triangles.tail import Tail
from reserving.triangles.triangle import Cells, Triangle

__all__ = ["Cells", "Tail", "Triangle", "read_triangle"]
