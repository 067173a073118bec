"""One seed, and an independent stream of random numbers for each use of it."""

from enum import IntEnum

import numpy as np

from reserving.support.arrays import Floats
from reserving.support.limits import LARGEST_SEED


class Stream(IntEnum):
    # Renumbering would change every stored figure.
    FORECAST = 1
    ULTIMATE = 2
    ONE_YEAR = 3
    RUN_OFF = 4
    RETRY = 5
    REPLICATES = 6
    PRIOR = 7
    SIDE_FIT = 8
    NOISE = 9
    HOLD_OUT = 10
    FAN = 11
    ROUGH_YEARS = 12
    START = 13
    BREADTH = 14


def generator(seed: int, stream: Stream, *keys: int) -> np.random.Generator:
    return np.random.default_rng([seed, stream, *keys])


def engine_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(LARGEST_SEED))


def latin_normals(shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """Draw standard normals by (..., scenario, cell), stratified over the scenarios."""
    from scipy.special import ndtri

    strata = rng.permuted(np.broadcast_to(np.arange(shape[-2])[:, None], shape), axis=-2)
    return ndtri((strata + rng.uniform(1e-12, 1, shape)) / shape[-2])
