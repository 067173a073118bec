"""A uniform prior, written as a mixture of normals.

Given the normal that it came from, a uniformly distributed quantity is Gaussian, and can be updated
exactly. The normals are wide in the middle of the interval and shrink toward its ends, which keeps
the ends sharp.
"""

from functools import cache

import numpy as np

from reserving.support.arrays import Floats

# Each normal lies 3.3 SDs or more inside the interval.
_SD_OVER_DISTANCE = 0.3


@cache
def normals() -> tuple[Floats, Floats, Floats]:
    """Return the weights, means and SDs of a mixture that is flat on (-1, 1)."""
    means = np.tanh(np.linspace(-5.5, 5.5, 67))
    sds = _SD_OVER_DISTANCE * ((1 - means) ** -4 + (1 + means) ** -4) ** -0.25
    grid = np.tanh(np.linspace(-5.5, 5.5, 600))
    density = np.exp(-0.5 * ((grid[:, None] - means) / sds) ** 2) / sds
    mass = density * (1 - grid**2)[:, None]
    weights = 1 - means**2
    # Richardson-Lucy steps remove the ripple that the changing widths leave.
    for _ in range(300):
        weights = weights * (mass.T @ (1 / (density @ weights))) / mass.sum(axis=0)
    return weights / weights.sum(), means, sds


def normal_given(
    value: Floats, sd: float, half_width: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """For draws of Normal(0, sd) + Uniform(+-half_width), draw the normal that each came from.

    Returns its mean and variance.
    """
    weights, means, sds = normals()
    means, variances = means * half_width, (sds * half_width) ** 2 + sd**2
    log_odds = np.log(weights / np.sqrt(variances)) - (value[:, None] - means) ** 2 / variances / 2
    odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True)).cumsum(axis=1)
    chosen = (odds < rng.random((len(value), 1)) * odds[:, -1:]).sum(axis=1)
    return means[chosen], variances[chosen]
