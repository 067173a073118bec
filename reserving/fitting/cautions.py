"""Warnings about a fit that do not block. Each says what to try next."""

from collections.abc import Iterator

import numpy as np

from reserving.models import Model
from reserving.models.base import Draws
from reserving.support.errors import listed
from reserving.triangles import Triangle

_NAMED = 12
# A normal centred on a bound puts 12% of its draws within a quarter of their SD from it.
_PILED = 0.15


def left_out(triangle: Triangle) -> Iterator[str]:
    cells = np.argwhere((triangle.amounts <= 0) & ~triangle.excluded & ~triangle.nil[:, None])
    if len(cells):
        yield (
            "Amounts of zero or less have no logarithm, and are left out of the fit: "
            f"{listed([triangle.cell_name(*cell) for cell in cells], '; ', _NAMED)}. "
            "Check that they are real."
        )
    if triangle.nil.any():
        origins = listed([triangle.origins[i] for i in np.flatnonzero(triangle.nil)], most=_NAMED)
        yield f"Origins with no claims and no exposure get no reserve: {origins}."


def piled_against_bounds(model: Model, draws: Draws) -> Iterator[str]:
    piled = []
    for name, (lower, upper) in model.bounds.items():
        near = np.minimum(draws[name] - lower, upper - draws[name]) < draws[name].std(axis=0) / 4
        labels = next(iter(model.variables[name].values()), None)
        for place in np.flatnonzero(near.mean(axis=0) > _PILED):
            piled.append(f"{name}[{labels[place]}]" if labels else name)
    if piled:
        yield (
            f"Draws pile against a bound of the priors for {listed(piled, most=_NAMED)}: the data "
            "would go further. Widen that bound, unless you mean it."
        )
