"""Where a period that the user names stands among a triangle's origins."""

from functools import partial

from reserving.capital.cession import NamedOrigins
from reserving.triangles import Triangle
from reserving.triangles.finding.periods import Period, any_period, parse_span
from reserving.triangles.reading.origins import starts_of


def named_origins(triangle: Triangle) -> NamedOrigins:
    return NamedOrigins(triangle.origins, partial(_place, triangle))


def _place(triangle: Triangle, label: str) -> float | None:
    """Count the origins before a period's start. It may lie outside the triangle, or in a row."""
    if label in triangle.origins:
        return triangle.origins.index(label)
    named, oldest = _period(label), _period(triangle.origins[0])
    if named is None or oldest is None or (named.kind == "index") != (oldest.kind == "index"):
        return None
    if named.kind == "index":
        return named.start - oldest.start
    start, first = (int(starts_of([period], triangle.year_end)[0]) for period in (named, oldest))
    return (start - first) / triangle.origin_months


def _period(label: str) -> Period | None:
    return (parse_span(label) if "/" in label else None) or any_period(label)
