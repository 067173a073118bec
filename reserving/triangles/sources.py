"""Where a job's triangle comes from: the user's file, or a bundled example."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from reserving.options.job import OnTriangle, require_one_source
from reserving.support.errors import InputError
from reserving.triangles.reading.read import read_triangle
from reserving.triangles.triangle import Triangle

_EXAMPLES = ("lob-a", "lob-b")


def example_file(name: str) -> Path:
    if name not in _EXAMPLES:
        raise InputError(f"There is no example {name!r}. Choose {' or '.join(_EXAMPLES)}.")
    return Path(__file__).parents[1] / "examples" / f"{name.replace('-', '_')}.csv"


def example_triangle(name: str) -> Triangle:
    return replace(read_triangle(example_file(name)), source=name)


def triangle_source(options: OnTriangle) -> Any:
    """Give what a job is to read as its triangle."""
    require_one_source(options.triangle, options.example, "a triangle file", "lob-a")
    return options.triangle if options.example is None else example_triangle(options.example)
