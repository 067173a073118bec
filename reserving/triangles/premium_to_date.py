"""Weigh whether a part year's premium is what is earned so far, or the whole year's."""

import math
import re

import numpy as np

from reserving.support.errors import InputError, money
from reserving.triangles.contents import TriangleFields
from reserving.triangles.growth import GrowthCurve
from reserving.triangles.trend import Trend, trend_of

PREMIUM_HEADER = "Premium header:"
_TO_DATE = re.compile(r"earned|acquis|verdient|\bytd\b|to.date|\b[gn]?ep\b", re.IGNORECASE)
_WHOLE = re.compile(r"annual|whole|full|budget|plan|forecast|ultimate|estimated", re.IGNORECASE)
_CLEAR = math.log(4)
# A header is questioned at these log odds against it. `Earned` often heads a whole year's too.
_AGAINST_TO_DATE, _AGAINST_WHOLE = math.log(20), math.log(1000)
_NEARLY_WHOLE, _FEWEST_ORIGINS = 0.9, 4
_VOLUME_MOVES = ((0.8, 0.01), (0.17, 0.25), (0.03, 1.0))
"""A year's log volume leaves its trend with each of these chances, by this SD."""
_RATIO_MOVE = 0.03
_CURVE_MISS = 0.1


def is_to_date(triangle: TriangleFields, season: float, share_given: bool) -> tuple[bool, bool]:
    """Say whether the latest premium is to date, and whether that is clear. Ask if it matters.

    `season` is the SD of the log earned share on a seasonal line. A header is never overruled.
    """
    assert triangle.premium is not None
    headers = [line for line in triangle.reading if line.startswith(PREMIUM_HEADER)]
    header = "".join(headers[-1:]).removeprefix(PREMIUM_HEADER).replace("_", " ").strip()
    odds = _odds_of_to_date(triangle, season)
    named = (
        f"{triangle.source}: the premium of origin {triangle.origins[-1]}, "
        f"{money(triangle.premium[-1])},"
    )
    if _WHOLE.search(header) or _TO_DATE.search(header):
        to_date = not _WHOLE.search(header)
        is_belied = (odds or 0) < -_AGAINST_TO_DATE if to_date else (odds or 0) > _AGAINST_WHOLE
        if is_belied and not share_given:
            kind, cure = ("the whole year's", "annual") if to_date else ("to date", "earned")
            raise InputError(
                f"{named} is headed {header!r}, but beside the earlier years and the claims it "
                f"looks {kind}. If it is, head it '{cure} premium'. If the header is right, give "
                "the share of the year that is earned, as --earned."
            )
        return to_date, True
    # A year or two can make nothing clear, so the usual reading stands if they lean towards it.
    if odds is None or (-_CLEAR < odds < 0 and len(triangle.origins) < _FEWEST_ORIGINS):
        return False, False
    if abs(odds) < _CLEAR and triangle.earned[-1] < _NEARLY_WHOLE:
        raise InputError(
            f"{named} may be what is earned so far, or the whole year's. Neither the earlier years "
            "nor the claims tell which. Head it 'earned premium' or 'annual premium'."
        )
    return odds > 0, abs(odds) >= _CLEAR


def trend_by_origin(triangle: TriangleFields, values: np.ndarray) -> Trend | None:
    """Carry the earlier origins' values forward to the latest origin."""
    years_ago = (triangle.elapsed_months - triangle.elapsed_months[-1]) / 12
    return trend_of(np.nan_to_num(values[:-1]), years_ago[:-1])


def loss_ratio_trend(triangle: TriangleFields) -> Trend | None:
    """Give the usual claims per premium in the latest origin's column, if that origin has any."""
    assert triangle.premium is not None
    column = min(int(triangle.age[-1]), len(triangle.developments) - 1)
    if not triangle.usable[-1, column]:
        return None
    priced = np.where(triangle.premium > 0, triangle.premium, np.inf)
    return trend_by_origin(
        triangle, np.where(triangle.usable, triangle.amounts, 0)[:, column] / priced
    )


def _odds_of_to_date(triangle: TriangleFields, season: float) -> float | None:
    """Give the log odds from the size of the premium, and from the claims that it has brought.

    A move in volume changes the first, but leaves the claims per premium as they were.
    """
    assert triangle.premium is not None
    if (usual := trend_by_origin(triangle, triangle.premium)) is None:
        return None
    premium, share = math.log(triangle.premium[-1]), math.log(triangle.earned[-1])

    def of_volume(miss: float, sd: float) -> float:
        return sum(chance * _density(miss, math.hypot(sd, move)) for chance, move in _VOLUME_MOVES)

    gap = premium - usual.log_value
    odds = of_volume(gap - share, math.hypot(usual.sd, season / 2)) / of_volume(gap, usual.sd)
    if (ratio := loss_ratio_trend(triangle)) is not None:
        gap = math.log(triangle.latest[-1]) - premium - ratio.log_value
        sd = math.hypot(ratio.sd, _RATIO_MOVE)
        if triangle.short_months:
            below, doubt = _below_first_year(triangle)
            gap, sd = gap - below, math.hypot(sd, doubt, _CURVE_MISS * below, season / 2)
        odds *= _density(gap + share, math.hypot(sd, season / 2)) / _density(gap, sd)
    return math.log(odds)


def _below_first_year(triangle: TriangleFields) -> tuple[float, float]:
    """Give the log of a short diagonal's first amount over a whole year's, and its SD."""
    links = triangle.links & triangle.usable[:, :-1] & triangle.usable[:, 1:]
    logs = np.where(links, np.diff(np.log(np.where(triangle.usable, triangle.amounts, 1))), 0)
    count = links.sum(axis=0)
    means = logs.sum(axis=0) / np.maximum(count, 1)
    errors = np.sqrt((links * (logs - means) ** 2).sum(axis=0)) / np.maximum(count, 1)
    shares = np.exp(np.append(0, means).cumsum())
    curve = GrowthCurve.fit(triangle.column_months, shares, errors=np.where(count, errors, 1e3))
    (below,), (sd,) = curve.below_first(triangle.future_months[:1].astype(float))
    return float(below), float(sd)


def _density(miss: float, sd: float) -> float:
    """Give a miss's density, up to a scale, under Student's law with four degrees of freedom."""
    return float((1 + (miss / sd) ** 2 / 4) ** -2.5 / sd)
