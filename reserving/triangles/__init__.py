"""The triangle, and reading it."""

from reserving.triangles.triangle import Cells, Triangle

__all__ = ["Cells", "Triangle"]
