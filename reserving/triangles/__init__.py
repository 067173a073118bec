"""This folder holds the triangle, and reads it from a file or a table."""

from reserving.triangles.description import describe, how_read, oddities
from reserving.triangles.reading.read import read_beside, read_main, read_triangle
from reserving.triangles.tail import Tail
from reserving.triangles.triangle import Cells, Triangle
