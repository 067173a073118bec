"""Schnieper's separation of new claims from changes to known ones (ASTIN Bulletin 21, 1991)."""

from typing import NamedTuple

import numpy as np

from reserving.claims.ceding.cover import Cover
from reserving.claims.history import ClaimHistory
from reserving.reinsurance.layers import layer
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


def benchmark(history: ClaimHistory, cover: Cover) -> Floats:
    """Give the IBNeR and IBNyR by origin, before annual terms.

    A claim is new when it reaches the layer.
    """
    origin, age = np.nonzero(history.watched)
    cells = origin, history.origins[origin] + age - history.years[0]

    def triangle(amounts: Floats) -> Floats:
        laid = np.full(history.watched.shape, np.nan)
        laid[origin, age] = history.by_origin(amounts)[cells]
        return laid

    reserves = np.zeros((len(history.origins), 2))
    terms = np.stack(np.broadcast_arrays(*cover.bounds(), history.index), axis=-1)
    earned, left = history.exposure * history.earned, 1 - history.elapsed
    for kind in np.unique(terms[cover.weights != 0], axis=0):
        # Every origin is restated in the money of the one that is being reserved.
        limit, retention, index = kind
        latest = history.by_origin(layer(history.incurred[:, -1], limit, retention))
        now = layer(history.sizes * index, limit, retention) * history.entered
        before = np.pad(now[:, :-1], ((0, 0), (1, 0)))
        new, fall = now * (before == 0), (before - now) * (before > 0)
        found = separate(triangle(new), triangle(fall), triangle(before), history.exposure)
        for part, own in zip(*np.nonzero((terms == kind).all(axis=-1)), strict=True):
            reserve = found.develop(latest[own], earned[own], history.ages[own], left)
            reserves[own] += cover.weights[part, own] * np.array(reserve)
    return reserves


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, np.zeros(len(above)), where=below > 0)
