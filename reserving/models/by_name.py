"""Lay a prior's table by origin, or by age in months, over a triangle."""

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.finding.periods import any_period
from reserving.triangles.reading.exclusions import origins_named, places_of


def by_origin_name(triangle: Triangle, table: dict[str, float], where: str) -> Floats:
    """Give each origin its value. A value holds until the next origin that is named."""
    labels, oldest = list(table), any_period(triangle.origins[0])
    places, before = places_of(triangle, labels), []
    for place, label in enumerate(labels):
        if origins_named(triangle, label).any():
            continue
        period, latest = any_period(label), any_period(triangle.origins[-1])
        if period and oldest and period.kind == oldest.kind and period.start < oldest.start:
            before.append((period.start, place))
        elif not (period and latest and period.start > latest.start):
            raise InputError(
                f"{where} names {label!r}, which is not an origin of {triangle.source}. Name them "
                f"as it does, from {triangle.origins[0]} to {triangle.origins[-1]}."
            )
    if places[0] < 0 and not before:
        raise InputError(f"{where} has no value for origin {triangle.origins[0]}. Add one.")
    if places[0] < 0:
        places[0] = max(before)[1]
    named = np.maximum.accumulate(np.where(places >= 0, np.arange(len(places)), 0))
    return np.array(list(table.values()), dtype=float)[places[named]]


def by_age(table: dict[str, float], ages: Ints) -> Floats:
    """Read a table at some ages: on a straight line between its own, and level beyond them."""
    known, values = zip(*sorted((int(age), value) for age, value in table.items()), strict=True)
    return np.interp(ages, known, values)
