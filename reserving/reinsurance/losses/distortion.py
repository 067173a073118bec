"""Wang's distortions: a survival function raised, so that bad outcomes weigh more."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reserving.reinsurance.losses.sizes import Size
from reserving.support.arrays import Floats


@dataclass(frozen=True)
class Distortion:
    """The proportional hazard `s^(1 - shock)`, or the normal `Phi(Phi^-1(s) + shock)`."""

    shock: float
    normal: bool = False

    def __call__(self, levels: ArrayLike) -> Floats:
        if self.normal:
            return special.ndtr(special.ndtri(np.minimum(levels, 1.0)) + self.shock)
        return np.power(levels, 1 - self.shock)

    def inverse(self, levels: ArrayLike) -> Floats:
        if self.normal:
            return special.ndtr(special.ndtri(levels) - self.shock)
        return np.power(levels, 1 / (1 - self.shock))

    def measure(self, sample: Floats) -> float:
        """Give the mean of a sample under the distortion."""
        weights = np.diff(self(np.arange(sample.size + 1) / sample.size))
        return float(weights @ np.sort(sample)[::-1])


@dataclass(frozen=True)
class Distorted(Size):
    size: Size
    distortion: Distortion

    @property
    def tail(self) -> float:
        return self.size.tail * (1 if self.distortion.normal else 1 - self.distortion.shock)

    @property
    def atoms(self) -> Floats:
        return self.size.atoms

    def knots(self) -> Floats:
        return self.size.knots()

    def survival(self, amounts: ArrayLike) -> Floats:
        return self.distortion(self.size.survival(amounts))

    def exceeded(self, levels: ArrayLike) -> Floats:
        return self.size.exceeded(self.distortion.inverse(levels))
