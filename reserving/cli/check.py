"""`reserving check`."""

import math
from typing import Any

from reserving.cli import console
from reserving.cli.options import Example, Json, TriangleFile, triangle_source
from reserving.options.reading import Reading
from reserving.support.options import takes


@takes(Reading)
def check(
    triangle: TriangleFile = None, example: Example = None, as_json: Json = False, **options: Any
) -> None:
    """Show how a file was read, and what is odd in it."""
    from reserving.report.check_summary import check_summary
    from reserving.triangles import describe, oddities, read_triangle

    read = read_triangle(triangle_source(triangle, example), **options)
    odd = list(dict.fromkeys([*read.warnings, *oddities(read)]))

    def known(values: list[float]) -> list[float | None]:
        return [None if math.isnan(value) else value for value in values]

    content = {
        "origins": read.origins,
        "developments": read.developments,
        "cumulative": [known(row) for row in read.amounts.tolist()],
        "premium": None if read.premium is None else known(read.premium.tolist()),
        "measure": read.measure,
        "unit": read.unit,
        "warnings": odd,
        "reading": describe(read),
    }
    console.show(content, check_summary(read, odd), as_json)
