"""Importance sampling. Under weak priors, a few draws and their far tails carry the variance."""

import numpy as np

from reserving.cdr.mixture import Mixture
from reserving.cdr.reserves import Reserves
from reserving.support.arrays import Floats, Ints
from reserving.support.weighted import systematic


def chances(ultimate: Reserves, draws: Ints) -> Floats:
    """For each of `draws`: half an even chance, and half its share of the ultimate variance."""
    carried = (ultimate.draw_variances + (ultimate.draw_means - ultimate.mean) ** 2)[draws]
    return (1 / len(carried) + carried / carried.sum()) / 2


def pick(chance: Floats, size: int, rng: np.random.Generator) -> Ints:
    order = np.argsort(chance)
    return order[systematic(chance[order], size, rng.random())]


def tilt(mixture: Mixture, last: Ints) -> Floats:
    """By (component, cell), the mean of the noise where the squared reserve is largest."""
    stake = mixture.expected()[:, last] ** 2 * np.expm1(mixture.variance[:, last])
    stake /= stake.sum(axis=1, keepdims=True)
    return 2 * (stake[:, None] @ mixture.factor[:, last])[:, 0]


def density_ratio(noise: Floats, shift: Floats) -> Floats:
    """Of a normal centred on `shift` to the standard one, along the last axis."""
    return np.exp(np.vecdot(noise - shift / 2, shift))


def half_shifted(noise: Floats, shift: Floats, moved: Floats) -> tuple[Floats, Floats]:
    """Shift the half of the noise where `moved` is 1, and give the weights that undo it."""
    noise = noise + shift * moved[..., None]
    return noise, 2 / (1 + density_ratio(noise, shift))


def latin_normals(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Standard normals by (..., scenario, cell), each cell stratified over the scenarios."""
    from scipy.special import ndtri

    strata = rng.permuted(np.broadcast_to(np.arange(shape[-2])[:, None], shape), axis=-2)
    return ndtri((strata + rng.uniform(1e-12, 1, shape)) / shape[-2])
