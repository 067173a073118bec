"""`reserving check`."""

import math

from reserving.cli import console
from reserving.cli.options import Json, Source


def check(source: Source, as_json: Json = False) -> None:
    """Show how a file was read, and what is odd in it."""
    from reserving.report.summaries import check_summary
    from reserving.triangles import describe, oddities

    triangle = source.read()
    odd = list(dict.fromkeys([*triangle.warnings, *oddities(triangle)]))

    def known(values: list[float]) -> list[float | None]:
        return [None if math.isnan(value) else value for value in values]

    content = {
        "origins": triangle.origins,
        "developments": triangle.developments,
        "cumulative": [known(row) for row in triangle.amounts.tolist()],
        "premium": None if triangle.premium is None else known(triangle.premium.tolist()),
        "warnings": odd,
        "reading": describe(triangle),
    }
    console.show(content, check_summary(triangle, odd), as_json)
