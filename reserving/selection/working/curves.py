"""Tail curves, each a straight line through a transform of the development factors."""

from typing import NamedTuple

import numpy as np

from reserving.selection.file import Curve
from reserving.support.arrays import Floats

_ABOVE_ONE = 1.00001
"""A factor at or below this has no logarithm worth fitting."""


class FittedLine(NamedTuple):
    """A fitted curve. Its `periods` are the ages at which steps start, over a step's length."""

    curve: Curve
    slope: float
    intercept: float
    r_squared: float

    @property
    def decays(self) -> bool:
        return (self.slope if self.curve == "weibull" else -self.slope) > 1e-9

    def factors(self, periods: Floats) -> Floats:
        height = np.exp(np.minimum(self.intercept + self.slope * _along(self.curve, periods), 700))
        return -1 / np.expm1(-height) if self.curve == "weibull" else 1 + height


def fit_curve(curve: Curve, periods: Floats, factors: Floats) -> FittedLine | None:
    """Fit by least squares to the factors above 1. With fewer than two, there is no curve."""
    used = factors > _ABOVE_ONE
    if used.sum() < 2:
        return None
    x, above = _along(curve, periods[used]), factors[used]
    y = np.log(np.log(above / (above - 1)) if curve == "weibull" else above - 1)
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    explained = slope * (dx @ dy) / (dy @ dy) if dy.any() else 1.0
    return FittedLine(curve, slope, float(y.mean() - slope * x.mean()), float(explained))


def _along(curve: Curve, periods: Floats) -> Floats:
    return periods if curve == "exponential" else np.log(periods)
