"""Laws of a year's total of small losses, from their mean and standard deviation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from reserving.reinsurance.keys import Amount, Positive, ProgrammeKeys
from reserving.reinsurance.losses.sizes import Gamma, Lognormal, Size
from reserving.reinsurance.losses.tabulated import Discrete
from reserving.support.arrays import Floats

TOTALS = ("normal", "lognormal", "gamma")


class AttritionalKeys(ProgrammeKeys):
    law: str = "lognormal"
    mean: Positive
    sd: Amount


@dataclass(frozen=True)
class Normal(Size):
    """What falls below zero is zero."""

    mean: float
    sd: float

    def survival(self, amounts: ArrayLike) -> Floats:
        return special.ndtr(np.subtract(self.mean, amounts) / self.sd)

    def exceeded(self, levels: ArrayLike) -> Floats:
        return np.maximum(self.mean - self.sd * special.ndtri(levels), 0.0)


def total_law(law: str, mean: float, sd: float) -> Size:
    if sd <= 1e-6 * mean:
        return Discrete(values=[mean], probabilities=[1.0])
    if law == "normal":
        return Normal(mean, sd)
    if law == "gamma":
        return Gamma(shape=(mean / sd) ** 2, scale=sd**2 / mean)
    variance = math.log1p((sd / mean) ** 2)
    return Lognormal(meanlog=math.log(mean) - variance / 2, sdlog=math.sqrt(variance))


def fit_total(law: str, totals: Floats) -> tuple[float, float]:
    """Give the mean and standard deviation of the likeliest law. The totals are positive."""
    mean, logs = float(totals.mean()), np.log(totals)
    if law == "normal" or logs.std() < 1e-5:
        return mean, float(totals.std())
    if law == "lognormal":
        mean = math.exp(logs.mean() + logs.var() / 2)
        return mean, mean * math.sqrt(math.expm1(logs.var()))
    gap = math.log(mean) - logs.mean()
    shape = optimize.brentq(lambda k: math.log(k) - special.digamma(k) - gap, 0.25 / gap, 2 / gap)
    return mean, mean / math.sqrt(shape)
