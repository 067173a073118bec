"""Whether the latest diagonals of a triangle of ratios stand apart from the earlier ones."""

import math

import numpy as np

from reserving.selection.result import Drift
from reserving.support.arrays import Floats

_RECENT_YEARS = (1, 2, 3, 4)
_FEWEST_EARLIER = 3
_LIMIT = 4.0
"""This is high, since the best of four dates is taken and an origin's ages are correlated."""
_LEAST_SD = 0.002


def yearly_trend(logs: Floats, years_ago: Floats) -> float | None:
    """Give the yearly rise that the columns share. Each counts by the precision of its slope."""
    slopes, weights = [], []
    for column, ago in zip(logs.T, years_ago.T, strict=True):
        if (known := ~np.isnan(column)).sum() >= 4:
            x, y = ago[known].mean() - ago[known], column[known] - column[known].mean()
            slopes.append(x @ y / (x @ x))
            scatter = ((y - slopes[-1] * x) ** 2).sum() / (len(x) - 2)
            weights.append(x @ x / max(scatter, 0.03**2))
    return float(np.average(slopes, weights=weights)) if slopes else None


def recent_drift(logs: Floats, years_ago: Floats, material: float) -> Drift | None:
    """Compare the last one to four years with those before, and keep the clearest difference.

    Each age gives a t statistic. They are turned into normal scores and added, as Stouffer's are.
    """
    found = []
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
            change = math.expm1(float(np.mean(changes)))
            marked = abs(score) > _LIMIT and abs(change) > material and score * change > 0
            found.append(Drift(change=change, years=years, score=score, marked=marked))
    return max(found, key=lambda drift: (drift.marked, abs(drift.score)), default=None)


def _normal_score(t: float, freedom: int) -> float:
    """Give the normal deviate as rare as this t, by Wallace's (1959) approximation."""
    size = math.sqrt(freedom * math.log1p(t * t / freedom))
    return math.copysign(size * (8 * freedom + 1) / (8 * freedom + 3), t)
