"""The triangle, and reading it."""

from reserving.triangles.reading.read import read_beside, read_main, read_triangle
from reserving.triangles.remarks import describe, how_read, oddities
from reserving.triangles.tail import Tail
from reserving.triangles.triangle import Cells, Triangle
