"""Tell from the amounts whether a last diagonal is short of a year."""

import math
from collections.abc import Iterable

import numpy as np

from reserving.triangles.growth import GrowthCurve
from reserving.triangles.trend import trend_of
from reserving.triangles.triangle import Triangle

_STEPS = 4
_DEGREES_OF_FREEDOM = 5


def is_lowest_yet(triangle: Triangle) -> bool:
    """Say whether the last diagonal's first amount has dropped, and its first links are lows."""
    amounts = np.where(triangle.usable, triangle.amounts, np.nan)
    if len(amounts) < 5 or amounts.shape[1] < 3 or triangle.age[-3:].tolist() != [2, 1, 0]:
        return False
    first, second = amounts[:-1, 1] / amounts[:-1, 0], amounts[:-2, 2] / amounts[:-2, 1]
    lows = all(links[-1] >= 1 and not (links[:-1] <= links[-1]).any() for links in (first, second))
    return bool(lows and amounts[-1, 0] < 0.95 * amounts[-2, 0])


def is_below_trend(triangle: Triangle) -> bool:
    """Say whether the latest origin's first amount is well below the earlier origins' trend."""
    firsts = np.where(triangle.usable, triangle.amounts, 0)[:, 0]
    if len(firsts) < 5 or triangle.age[-1] > 0 or firsts[-1] <= 0:
        return False
    trend = trend_of(firsts[:-1], triangle.age[:-1].astype(float))
    if trend is None:
        return False
    return trend.log_value - math.log(firsts[-1]) > max(3 * trend.sd, 0.03)


def odds_of_short(
    triangle: Triangle, shortfalls: Iterable[int], *, links_only: bool = False
) -> dict[int, float]:
    """Give the log odds that the last diagonal is so many months short, against its being whole.

    The last links, and the current origin's first amount, are set beside those of earlier years.
    """
    usable, columns = triangle.usable, np.arange(len(triangle.developments))
    logs = np.log(np.where(usable, triangle.amounts, np.nan))
    links, latest = np.diff(logs), (columns == triangle.age[:, None])[:, 1:]
    earlier = [column[~np.isnan(column)] for column in np.where(latest, np.nan, links).T]
    if not any(map(len, earlier)):
        return dict.fromkeys(shortfalls, 0.0)
    usual = np.array([column.mean() if len(column) else 0.0 for column in earlier])
    errors = np.array([_spread(column) if len(column) else 1e3 for column in earlier])
    ages = triangle.column_months.astype(float)
    curve = GrowthCurve.fit(ages, np.exp(np.append(0, usual).cumsum()), errors=errors / 2)
    firsts = np.where(usable, triangle.amounts, 0)[:-1, 0]
    trend = trend_of(firsts, triangle.age[:-1].astype(float))

    def from_links(months: int) -> float:
        passed, doubt = curve.passed(ages[1:] - months)
        odds = 0.0
        for origin, step in np.argwhere(latest & ~np.isnan(links)):
            if step < _STEPS and len(earlier[step]):
                link, mean, sd = links[origin, step], usual[step], errors[step]
                short_sd = math.hypot(sd * math.sqrt(max(passed[step], 0.3)), doubt[step] * mean)
                odds += _score(link - passed[step] * mean, short_sd) - _score(link - mean, sd)
        return odds

    def from_first_amount(months: int) -> float:
        if not (trend and triangle.age[-1] == 0 and usable[-1, 0]):
            return 0.0
        (below,), (curve_sd,) = curve.below_first(ages[:1] - months)
        gap, sd = logs[-1, 0] - trend.log_value, math.hypot(trend.sd, 0.01)
        return _score(gap - below, math.hypot(sd, curve_sd, 0.25 * below)) - _score(gap, sd)

    odds = {months: from_links(months) for months in shortfalls}
    if links_only:
        return odds
    return {months: each + from_first_amount(months) for months, each in odds.items()}


def _spread(links: np.ndarray) -> float:
    """Give the SD of the next link. With few to go by, it leans on a third of their mean."""
    prior = (0.3 * links.mean()) ** 2 / len(links) ** 2 + (0.01 * links.mean()) ** 2 + 1e-6
    return math.sqrt((links.var() + prior / len(links)) * (1 + 2 / len(links)))


def _score(miss: float, sd: float) -> float:
    """Give the log density of a miss under a law with heavy tails."""
    shape = _DEGREES_OF_FREEDOM
    return -(shape + 1) / 2 * math.log1p((miss / sd) ** 2 / shape) - math.log(sd)
