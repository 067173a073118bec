"""Warnings about a fit that do not block. Each says what to try next."""

from collections.abc import Iterator

import numpy as np

from reserving.models import Model
from reserving.models.base import Draws
from reserving.support.errors import listed
from reserving.support.messages import Message
from reserving.triangles import Triangle

_NAMED = 12
# A normal centred on a bound puts 12% of its draws within a quarter of their SD from it.
_PILED = 0.15


def left_out(triangle: Triangle) -> Iterator[Message]:
    """Warn of the cells and the origins that the fit cannot use."""
    cells = np.argwhere((triangle.amounts <= 0) & ~triangle.excluded & ~triangle.nil[:, None])
    if len(cells):
        yield (
            Message(
                "Amounts of zero or less have no logarithm, and are left out of the fit: "
                f"{listed([triangle.cell_name(*cell) for cell in cells], '; ', _NAMED)}. "
                "Check that they are real.",
                topic="cells_left_out",
                brief="Amounts of zero or less were left out of the fit.",
            )
        )
    if triangle.nil.any():
        origins = listed([triangle.origins[i] for i in np.flatnonzero(triangle.nil)], most=_NAMED)
        yield Message(
            f"Origins with no claims and no exposure get no reserve: {origins}.",
            topic="nil_origins",
            brief="Periods with no claims and no exposure have no reserve.",
        )


def piled_against_bounds(model: Model, draws: Draws) -> Iterator[Message]:
    """Warn where the data would go beyond a bound that the user's priors set."""
    piled = []
    for name, (lower, upper) in model.bounds.items():
        near = np.minimum(draws[name] - lower, upper - draws[name]) < draws[name].std(axis=0) / 4
        labels = next(iter(model.variables[name].values()), None)
        for place in np.flatnonzero(near.mean(axis=0) > _PILED):
            piled.append(f"{name}[{labels[place]}]" if labels else name)
    if piled:
        yield (
            Message(
                f"Draws pile against a bound of the priors for {listed(piled, most=_NAMED)}: the "
                "data would go further. Widen that bound, unless you mean it.",
                topic="prior_bound",
                brief=(
                    "The data point beyond a limit set by judgement, which holds the estimate back."
                ),
            )
        )
