"""Whether the latest diagonals of a triangle of ratios stand apart from the earlier ones."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reserving.selection.result import Drift
from reserving.support.arrays import Floats

_RECENT_YEARS = (1, 2, 3, 4)
_FEWEST_EARLIER = 3
_LIMIT = 3.5
"""This is high, since the best of four dates is taken and an origin's ages are correlated."""
_LEAST_SD, _LEAST_TREND_SD = 0.002, 0.03
_STEADY_DISCOUNT = 1.3
"""The ages' slopes rest on the same origins, so together they say less than they seem to."""


class _Slope(NamedTuple):
    """One age's yearly rise. Its variance is `scatter / spread`."""

    rise: float
    scatter: float
    spread: float
    freedom: int


def yearly_trend(logs: Floats, years_ago: Floats) -> float | None:
    """Give the yearly rise that the ages share. Each counts by the precision of its slope."""
    if not (slopes := list(_slopes(logs, years_ago))):
        return None
    weights = [slope.spread / max(slope.scatter, _LEAST_TREND_SD**2) for slope in slopes]
    return float(np.average([slope.rise for slope in slopes], weights=weights))


def recent_drift(logs: Floats, years_ago: Floats, material: float) -> Drift | None:
    """Compare the last one to four years with those before, and keep the clearest difference.

    Each age gives a t statistic. They are turned into normal scores and added, as Stouffer's are.
    """
    found, steady = [], _steady_score(logs, years_ago)
    for years in _RECENT_YEARS:
        scores, changes = [], []
        for column, ago in zip(logs.T, years_ago.T, strict=True):
            known = ~np.isnan(column)
            recent, earlier = column[known & (ago < years)], column[known & (ago >= years)]
            if len(earlier) < _FEWEST_EARLIER or not len(recent):
                continue
            freedom = len(recent) + len(earlier) - 2
            squares = recent.var() * len(recent) + earlier.var() * len(earlier)
            sd = max(math.sqrt(squares / freedom), _LEAST_SD)
            changes.append(recent.mean() - earlier.mean())
            t = changes[-1] / (sd * math.sqrt(1 / len(recent) + 1 / len(earlier)))
            scores.append(_normal_score(t, freedom))
        if scores:
            score = sum(scores) / math.sqrt(len(scores))
            if steady * score > score**2:
                score = steady
            change = math.expm1(float(np.mean(changes)))
            marked = abs(score) > _LIMIT and abs(change) > material and score * change > 0
            found.append(Drift(change=change, years=years, score=score, marked=marked))
    return max(found, key=lambda d: (d.marked, abs(d.score), abs(d.change)), default=None)


def _slopes(logs: Floats, years_ago: Floats) -> Iterator[_Slope]:
    for column, ago in zip(logs.T, years_ago.T, strict=True):
        if (known := ~np.isnan(column)).sum() > _FEWEST_EARLIER:
            x, y = ago[known].mean() - ago[known], column[known] - column[known].mean()
            rise, freedom = x @ y / (x @ x), len(x) - 2
            yield _Slope(rise, ((y - rise * x) ** 2).sum() / freedom, x @ x, freedom)


def _steady_score(logs: Floats, years_ago: Floats) -> float:
    """Score a steady drift, which hides from a comparison by widening the earlier years."""
    scores = [
        _normal_score(s.rise * math.sqrt(s.spread / max(s.scatter, _LEAST_SD**2)), s.freedom)
        for s in _slopes(logs, years_ago)
    ]
    return sum(scores) / math.sqrt(len(scores) or 1) / _STEADY_DISCOUNT


def _normal_score(t: float, freedom: int) -> float:
    """Give the normal deviate as rare as this t, by Wallace's (1959) approximation."""
    size = math.sqrt(freedom * math.log1p(t * t / freedom))
    return math.copysign(size * (8 * freedom + 1) / (8 * freedom + 3), t)
