"""One seed, and an independent stream of random numbers for each use of it."""

from enum import IntEnum

import numpy as np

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


def generator(seed: int, stream: Stream, *keys: int) -> np.random.Generator:
    return np.random.default_rng([seed, stream, *keys])


def engine_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(LARGEST_SEED))
