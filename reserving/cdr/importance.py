"""Importance sampling. Under weak priors, a few draws and their far tails carry the variance."""

import numpy as np

from reserving.cdr.mixture import Mixture
from reserving.cdr.reserves import Reserves
from reserving.support.arrays import Floats, Ints
from reserving.support.weighted import systematic


def variance_carried(ultimate: Reserves) -> Floats:
    """Give what each draw adds to the variance at ultimate, within it and through its mean."""
    return ultimate.draw_variances + (ultimate.draw_means - ultimate.mean) ** 2


def chances(ultimate: Reserves, draws: Ints) -> Floats:
    """Give each draw's chance of being picked, which favours those that carry the variance.

    It is the mean of an even chance and the draw's share of the variance at ultimate.
    """
    carried = variance_carried(ultimate)[draws]
    return (1 / len(carried) + carried / carried.sum()) / 2


def pick(chance: Floats, size: int, rng: np.random.Generator) -> Ints:
    """Pick `size` indices in proportion to `chance`, by systematic sampling."""
    order = np.argsort(chance)
    return order[systematic(chance[order], size, rng.random())]


def tilt(mixture: Mixture, last: Ints) -> Floats:
    """Find the mean noise, by (component, cell), at which the squared reserve is largest."""
    stake = mixture.expected()[:, last] ** 2 * np.expm1(mixture.variance[:, last])
    stake /= stake.sum(axis=1, keepdims=True)
    return 2 * (stake[:, None] @ mixture.factor[:, last])[:, 0]


def density_ratio(noise: Floats, shift: Floats) -> Floats:
    """Divide the density of a normal centred on `shift` by that of the standard normal.

    The last axis runs over the normal's dimensions.
    """
    return np.exp(np.vecdot(noise - shift / 2, shift))


def half_shifted(noise: Floats, shift: Floats, moved: Floats) -> tuple[Floats, Floats]:
    """Shift the half of the noise where `moved` is 1, and give the weights that undo it."""
    noise = noise + shift * moved[..., None]
    return noise, 2 / (1 + density_ratio(noise, shift))
