"""Joining the distributions of several lines by the book's copula."""

from collections.abc import Sequence

import numpy as np

from reserving.capital import aggregation
from reserving.capital.liability import LEVELS, Law
from reserving.portfolio.totals.together import LinesTogether
from reserving.support.arrays import Floats

# Clear of `seeds.Stream`, so that the copula shares no random numbers with a line.
_COPULA_STREAM = 100


def copula_stream(seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, _COPULA_STREAM])


def losses_of(law: Law | None, mean: float, level: float, at_level: float | None = None) -> Floats:
    """Give the losses at `aggregation.loss_levels`. `at_level` is the exact one at `level`."""
    assert law is not None
    grid = aggregation.loss_levels(level)
    losses = np.interp(grid, LEVELS, law.quantiles) - mean
    return losses if at_level is None else np.where(grid == level, at_level, losses)


def by_copula(
    book: LinesTogether, losses: list[Floats], level: float, seed: int, levels: Sequence[float]
) -> aggregation.Copula:
    degrees = book.rules.dependence.degrees_of_freedom
    rng = copula_stream(seed)
    return aggregation.copula(np.array(losses), book.matrix, level, degrees, rng, levels)
