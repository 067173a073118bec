"""Read a triangle."""

import csv
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from reserving.triangles.text import read_text
from reserving.triangles.triangle import Triangle


def read_triangle(source: Any, **options: Any) -> Triangle:
    """A clean wide CSV."""
    if isinstance(source, Triangle):
        return source
    header, *rows = csv.reader(read_text(source).splitlines())
    values = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
    columns = dict(zip(header[1:], values.T, strict=True))
    premium, expert = columns.pop("premium", None), columns.pop("expert_reserve", None)
    triangle = Triangle.from_array(np.array(list(columns.values())).T, premium)
    year = int(rows[-1][0]) + int(triangle.age[-1])
    return replace(
        triangle,
        origins=tuple(row[0] for row in rows),
        developments=tuple(columns),
        expert_reserve=expert,
        valuation_date=date(year, 12, 31) if year > 1900 else None,
        source=str(source),
    )
