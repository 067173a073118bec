"""Measure how much of a part year is earned, and tell what its premium stands for."""

import math
from dataclasses import replace

import numpy as np

from reserving.support.errors import InputError, money
from reserving.triangles.contents import Shaped, TriangleFields
from reserving.triangles.premium_to_date import is_to_date, loss_ratio_trend, trend_by_origin
from reserving.triangles.trend import Trend

MEASURED = "Earned share: measured"
_GIVEN = "Earned share: given"
FROM_CLAIMS = f"{MEASURED} from the finer origins of earlier years"
_PREMIUM_READ = "Premium of the part year:"
_BEYOND_SEASON = 3.0
"""A gap of this many SDs between the premium and the months passed is taken for no season."""
_LEVEL_CHANCE = 0.6
_SEASONAL_SD = 0.25
"""This is the SD of the log share that a seasonal line earns in a short part of its year."""


def part_earned_warning(origin: str, earned: float) -> str:
    return (
        f"Origin {origin} is taken as {earned:.0%} earned, and only that part is reserved. "
        "Change it with --earned."
    )


def share_is_known(triangle: TriangleFields) -> bool:
    """Say whether the latest origin's earned share was measured, or came from the user."""
    return any(line.startswith((MEASURED, _GIVEN)) for line in triangle.reading)


def season_is_known(triangle: TriangleFields) -> bool:
    """Say whether the earned share allows for a season in claims, which premium cannot show."""
    return any(line.startswith((FROM_CLAIMS, _GIVEN)) for line in triangle.reading)


def earned_share_sd(triangle: TriangleFields) -> float:
    """Give the SD of the latest origin's log earned share, from the chance of an unseen season."""
    if season_is_known(triangle):
        return 0.0
    return seasonal_sd(triangle) * math.sqrt(1 - _LEVEL_CHANCE)


def seasonal_sd(triangle: TriangleFields) -> float:
    """Give the SD of the log earned share of the latest origin, if the line is seasonal."""
    return _SEASONAL_SD * max(1 - float(triangle.elapsed_months[-1]) / triangle.origin_months, 0)


def level_or_seasonal(gap: float, variance: float, season: float) -> tuple[float, float]:
    """Give the mean and variance of a season's log effect, given one noisy reading `gap` of it.

    Most lines have none, so a gap that noise can explain is mostly put down to noise.
    """
    variances = np.array([0, season**2])
    scores = -(gap**2 / (variance + variances) + np.log(variance + variances)) / 2
    weights = np.array([_LEVEL_CHANCE, 1 - _LEVEL_CHANCE]) * np.exp(scores - scores.max())
    weights /= weights.sum()
    trust = variances / (variances + variance)
    mean = float(weights @ trust * gap)
    return mean, float(weights @ (trust * variance + (trust * gap - mean) ** 2))


def with_earned(triangle: Shaped, earned: float) -> Shaped:
    """Set the earned share of the latest origin, and of the latest year if origins are summed."""
    if not 0 < earned <= 1:
        raise InputError(f"--earned {earned} is not a share. Give above 0 and up to 1, like 0.5.")
    assumed = part_earned_warning(triangle.origins[-1], triangle.earned[-1])
    return replace(
        triangle,
        earned=np.append(triangle.earned[:-1], earned),
        year_earned=earned if triangle.origin_months < 12 else None,
        warnings=tuple(warning for warning in triangle.warnings if warning != assumed),
        reading=(*triangle.reading, _GIVEN),
    )


def with_part_year(triangle: Shaped) -> Shaped:
    """Measure the earned share of a part year, and restate premium to date as the whole year's."""
    if triangle.earned[-1] == 1 or triangle.year_earned is not None:
        return triangle
    if not share_is_known(triangle):
        triangle = _with_growth(triangle)
    premium = triangle.premium
    if premium is None or premium[-1] <= 0 or triangle.elapsed_months[-1] >= triangle.origin_months:
        return triangle
    if any(line.startswith(_PREMIUM_READ) for line in triangle.reading):
        return triangle
    to_date, is_clear = is_to_date(triangle, seasonal_sd(triangle), _GIVEN in triangle.reading)
    kind = "what is earned so far" if to_date else "the whole year's"
    said = f"The premium of origin {triangle.origins[-1]}, {money(premium[-1])}, is read as {kind}."
    if not is_clear:
        said += (
            " Neither its header nor the earlier years make that clear: head it 'earned premium' "
            "or 'annual premium' to say which."
        )
    if to_date:
        if not share_is_known(triangle) and (usual := trend_by_origin(triangle, premium)):
            triangle = _with_season(triangle, usual)
        premium = np.append(premium[:-1], premium[-1] / triangle.earned[-1])
        said += f" For the whole year it would be {money(premium[-1])}."
    # A premium column usually holds the whole year's, so that needs no remark if it is clear.
    warnings = triangle.warnings if is_clear and not to_date else (*triangle.warnings, said)
    return replace(
        triangle,
        premium=premium,
        reading=(*triangle.reading, f"{_PREMIUM_READ} {kind}"),
        warnings=warnings,
    )


def _with_growth(triangle: Shaped) -> Shaped:
    """Allow for steady growth, which puts less of a year's claims in its first months."""
    part = float(triangle.elapsed_months[-1]) / triangle.origin_months
    if part != triangle.earned[-1]:
        return triangle
    first_whole = min(
        int(np.searchsorted(triangle.column_months, triangle.origin_months)),
        len(triangle.developments) - 1,
    )
    whole = triangle.usable & ~triangle.short_cells
    trend = trend_by_origin(triangle, np.where(whole, triangle.amounts, 0)[:, first_whole])
    if trend is None or abs(trend.growth) < max(3 * trend.growth_sd, 0.005):
        return triangle
    growth = trend.growth * triangle.origin_months / 12
    how = f"Earned share: allows for growth of {math.expm1(trend.growth):.1%} a year"
    return _restated(triangle, math.expm1(growth * part) / math.expm1(growth), how)


def _with_season(triangle: Shaped, usual: Trend) -> Shaped:
    """Take the share from premium to date, over what the whole year's premium is likely to be."""
    assert triangle.premium is not None
    whole, variance = usual.log_value, usual.sd**2
    # Claims at the same age in earlier years tell a new level of business from a season.
    if not triangle.short_months and (ratio := loss_ratio_trend(triangle)):
        gap = math.log(triangle.latest[-1]) - ratio.log_value - whole
        moved, doubt = level_or_seasonal(gap, variance + ratio.sd**2, _SEASONAL_SD)
        trust = variance / (variance + ratio.sd**2)
        whole += moved + trust * (gap - moved)
        variance = (1 - trust) * variance + (1 - trust) ** 2 * doubt
    gap = math.log(triangle.premium[-1] / triangle.earned[-1]) - whole
    if abs(gap) > _BEYOND_SEASON * math.sqrt(variance + seasonal_sd(triangle) ** 2):
        # On a short diagonal the reserve follows what is to date, whether volume or a season moved.
        if triangle.short_months or abs(gap) < _SEASONAL_SD:
            return triangle
        raise InputError(
            f"{triangle.source}: the premium to date of origin {triangle.origins[-1]} is "
            f"{triangle.earned[-1] * math.exp(gap):.0%} of what its whole year's should be, after "
            f"{triangle.elapsed_months[-1]} month(s). Give the share that is earned, as --earned. "
            "If the premium is the whole year's, head it 'annual premium'."
        )
    season, _ = level_or_seasonal(gap, variance, seasonal_sd(triangle))
    earned = float(triangle.earned[-1])
    if abs(season) > 1e-3:
        earned = min(earned * math.exp(season), 0.995)
    return with_measured_share(triangle, earned, "premium to date")


def with_measured_share(triangle: Shaped, earned: float, evidence: str) -> Shaped:
    return _restated(triangle, earned, f"{MEASURED} from {evidence}")


def _restated(triangle: Shaped, earned: float, how: str) -> Shaped:
    old, new = (part_earned_warning(triangle.origins[-1], e) for e in (triangle.earned[-1], earned))
    return replace(
        triangle,
        earned=np.append(triangle.earned[:-1], earned),
        warnings=tuple(new if warning == old else warning for warning in triangle.warnings),
        reading=(*triangle.reading, how),
    )
