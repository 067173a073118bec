"""From the correlation that two triangles show to the one that is expected next year."""

import math
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Floats
from reserving.support.weighted import ranks

INTERVAL = 0.9
_DEGREES = 4
"""The prior has heavy tails, so that two lines which plainly move together are let to."""
_POINTS, _REACH = 2001, 7
_IDENTICAL = 1 - 1e-9


class Prior(NamedTuple):
    """The Student's t law of Fisher's z, over the pairs of lines of one insurer."""

    centre: float
    scale: float

    def log_density(self, z: Floats) -> Floats:
        """Give the log density, less a constant."""
        spread = np.log1p(((z - self.centre) / self.scale) ** 2 / _DEGREES)
        return -(_DEGREES + 1) / 2 * spread - math.log(self.scale)


PRIOR = Prior(centre=0.033, scale=0.14)
"""benchmarks/correlation.py fits these to Schedule P."""


class Shrunk(NamedTuple):
    """A correlation's posterior mean, and the ends of its central `INTERVAL`."""

    mean: float
    low: float
    high: float


def shrunk(observed: float, variance: float, prior: Prior = PRIOR) -> Shrunk:
    """Weigh an observed correlation, whose Fisher's z has this variance, against the prior."""
    if abs(observed) > _IDENTICAL:
        return Shrunk(*[math.copysign(1, observed)] * 3)
    seen, reach = math.atanh(observed), _REACH * math.sqrt(variance)
    z = np.linspace(min(seen, prior.centre) - reach, max(seen, prior.centre) + reach, _POINTS)
    log_weights = prior.log_density(z) - (z - seen) ** 2 / (2 * variance)
    weights, correlation = np.exp(log_weights - log_weights.max()), np.tanh(z)
    low, high = np.interp([(1 - INTERVAL) / 2, (1 + INTERVAL) / 2], ranks(weights), correlation)
    return Shrunk(float(weights @ correlation / weights.sum()), float(low), float(high))
