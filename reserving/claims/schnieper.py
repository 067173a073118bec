"""Schnieper's separation of new claims from changes to known ones (ASTIN Bulletin 21, 1991)."""

from typing import NamedTuple

import numpy as np

from reserving.claims.history import ClaimHistory
from reserving.claims.layer import ClaimsLayer
from reserving.support.arrays import Floats


class Separation(NamedTuple):
    rates: Floats
    """The new amounts at each age, for a unit of exposure."""
    decreases: Floats
    """The share of the previous cumulative amount that goes, at each age."""

    def develop(
        self, latest: float, exposure: float, age: int, left: float = 0.0
    ) -> tuple[float, float]:
        """Give the IBNeR and IBNyR of an origin that is this old once `left` of a year is past."""
        known, new = latest * (1 - left * self.decreases[age]), left * self.rates[age] * exposure
        for rate, decrease in zip(self.rates[age + 1 :], self.decreases[age + 1 :], strict=True):
            known, new = known * (1 - decrease), new * (1 - decrease) + rate * exposure
        return float(known - latest), float(new)


def rates_by_age(new: Floats, exposure: Floats) -> Floats:
    """Give the new amounts for a unit of exposure, by age.

    `new` is by origin and age, with NaN where it is unknown.
    """
    return _ratio(np.nansum(new, axis=0), exposure @ ~np.isnan(new))


def separate(new: Floats, decrease: Floats, previous: Floats, exposure: Floats) -> Separation:
    """Estimate the rates of new amounts and of decreases.

    Each triangle is by origin and age. `previous` is the cumulative amount a year before.
    """
    fallen = _ratio(np.nansum(decrease, axis=0), np.nansum(previous, axis=0))
    return Separation(rates_by_age(new, exposure), fallen)


def benchmark(history: ClaimHistory, layer: ClaimsLayer) -> Floats:
    """Give the IBNeR and IBNyR by origin, before annual terms.

    A claim is new when it reaches the layer.
    """
    origin, age = np.nonzero(history.watched)
    cells = origin, history.origins[origin] + age - history.years[0]
    latest = history.by_origin(layer.each(history.incurred[:, -1]))

    def triangle(amounts: Floats) -> Floats:
        laid = np.full(history.watched.shape, np.nan)
        laid[origin, age] = history.by_origin(amounts)[cells]
        return laid

    reserves = np.zeros((len(history.origins), 2))
    for index in np.unique(history.index):
        # Every origin is restated in the money of the one that is being reserved.
        now = layer.each(history.sizes * index) * history.entered
        before = np.pad(now[:, :-1], ((0, 0), (1, 0)))
        new, fall = now * (before == 0), (before - now) * (before > 0)
        found = separate(triangle(new), triangle(fall), triangle(before), history.exposure)
        for own in np.flatnonzero(history.index == index):
            earned, left = history.exposure[own] * history.earned[own], 1 - history.elapsed
            reserves[own] = found.develop(latest[own], earned, history.ages[own], left)
    return layer.share * reserves


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, np.zeros(len(above)), where=below > 0)
