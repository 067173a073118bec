"""Development factors and Mack's variance parameters, from the links of a triangle."""

from dataclasses import dataclass

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Factors:
    """Estimates for each step from one development to the next."""

    factor: Floats
    """The average link ratio. It is 1 where the step is not `estimated`."""
    variance: Floats
    """Mack's sigma squared."""
    volume: Floats
    """The weight of evidence: the factor's variance is `variance / volume`."""
    links: Ints
    """How many links inform the variance."""
    estimated: Flags
    power: int = 1
    """A link's variance goes as its amount to this power: 1 weights by volume, 2 weights evenly."""

    @property
    def factor_variance(self) -> Floats:
        return self.variance / self.volume


def estimate_factors(amounts: Floats, links: Flags, simple: bool = False) -> Factors:
    """Give Mack's estimates. The variance goes as the amount, or if `simple` as its square."""
    before = np.where(links, amounts[:, :-1], 0.0)
    after = np.where(links, amounts[:, 1:], 0.0)
    if simple:
        after = np.divide(after, before, out=np.zeros_like(before), where=before != 0)
        before = (before != 0).astype(float)
    total, size = before.sum(axis=0), np.abs(before).sum(axis=0)
    estimated = np.abs(total) > 1e-12 * size  # Amounts of both signs may cancel.
    factor = np.divide(after.sum(axis=0), total, out=np.ones_like(total), where=estimated)
    volume = np.divide(total**2, size, out=np.ones_like(total), where=estimated)

    # A link from zero has no ratio: it moves the factor but says nothing of the variance.
    has_ratio = (before != 0) & estimated
    squares = np.divide(
        (after - factor * before) ** 2, np.abs(before), out=np.zeros_like(before), where=has_ratio
    )
    count = has_ratio.sum(axis=0)
    variance = _fill_variances(squares.sum(axis=0) / np.maximum(count - 1, 1), count >= 2)
    variance = np.where(estimated, variance, 0.0)
    return Factors(factor, variance, volume, count, estimated, power=2 if simple else 1)


def _fill_variances(variance: Floats, measured: Flags) -> Floats:
    """Fill in a step that has one link by Mack's rule, or failing that from the nearest step."""
    if not measured.any():
        return np.zeros_like(variance)
    filled = variance.copy()
    first = int(measured.argmax())
    filled[:first] = filled[first]
    for step in np.flatnonzero(~measured):
        if step == first + 1:
            filled[step] = filled[first]
        elif step > first:
            older, newer = filled[step - 2], filled[step - 1]
            filled[step] = min(newer**2 / older, older, newer) if older > 0 else 0.0
    return filled
