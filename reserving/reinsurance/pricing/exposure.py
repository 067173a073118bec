"""Exposure curves, and the price of a layer from a risk profile."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from reserving.reinsurance.losses.years import Profile
from reserving.support.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(200)


@dataclass(frozen=True)
class Mbbefd:
    """Bernegger's curve. One loss in `g` is total."""

    b: float
    g: float

    @classmethod
    def of(cls, a: float, b: float) -> Self:
        return cls(b, (a + b) / ((a + 1) * b))

    @classmethod
    def swiss_re(cls, c: float) -> Self:
        return cls(math.exp(3.1 - 0.15 * c * (1 + c)), math.exp(c * (0.78 + 0.12 * c)))

    def _path(self, z: ArrayLike) -> Floats:
        """Give `(1 - b^z) / (1 - b)`, which is `z` when `b` is 1."""
        log = math.log(self.b) or 1e-12
        return np.expm1(log * np.minimum(z, 1.0)) / math.expm1(log)

    def __call__(self, z: ArrayLike) -> Floats:
        """Give the share of the expected loss that lies under `z` times the sum insured."""
        log = math.log(self.g * self.b) or 1e-12
        return np.log1p(math.expm1(log) * self._path(z)) / log

    def survival(self, z: Floats) -> Floats:
        """Give the survival function of the degree of damage, for `z` under 1."""
        return self.b**z / (1 + (self.g * self.b - 1) * self._path(z))

    def moment(self, order: int, low: Floats, high: Floats) -> Floats:
        """Give the integral of `z^order` times the density, by parts."""
        half = (high - low)[:, None] / 2
        z = low[:, None] + half * (1 + _NODES)
        inside = order * (half * z ** (order - 1) * self.survival(z)) @ _WEIGHTS
        return inside + low**order * self.survival(low) - high**order * self.survival(high)


def empirical_curve(amounts: Floats, sums_insured: Floats, z: ArrayLike) -> Floats:
    capped = [np.minimum(amounts, each * sums_insured).sum() for each in np.atleast_1d(z)]
    return np.array(capped) / amounts.sum()


def fit_curve(amounts: Floats, sums_insured: Floats) -> Mbbefd:
    """Fit an exposure curve by least squares, at each hundredth of the sum insured."""
    z = np.linspace(0.01, 1, 100)
    seen = empirical_curve(amounts, sums_insured, z)
    fits = (
        optimize.least_squares(
            lambda logs: Mbbefd(*np.exp(logs))(z) - seen, start, bounds=([-25, 0], [25, 25])
        )
        for start in ([2.0, 2.0], [-2.0, 6.0])
    )
    return Mbbefd(*np.exp(min(fits, key=lambda fit: fit.cost).x).tolist())


@dataclass(frozen=True)
class ExposureRating:
    profile: Profile
    loss_ratio: Floats | float
    curve: Mbbefd

    def price(self, limit: float, retention: float) -> tuple[float, float]:
        """Give the expected loss to a layer, and the variance that weighs it against experience."""
        sums, premiums = self.profile
        low, high = (np.minimum(edge / sums, 1.0) for edge in (retention, retention + limit))
        price = np.sum(premiums * self.loss_ratio * (self.curve(high) - self.curve(low)))
        first, second = (self.curve.moment(order, low, high) for order in (1, 2))
        return float(price), max(float(premiums**2 @ (second - first**2)), 0.0)
