"""How the past stands against the factors: each link's residual, and the latest diagonal."""

from typing import NamedTuple

import numpy as np

from reserving.selection.result import Figures, SelectedFactors
from reserving.selection.select import figures
from reserving.support.frozen import Frozen
from reserving.triangles import Triangle
from reserving.triangles.months import month_end, month_of

_FEWEST_LINKS = 3


class CalendarResiduals(Frozen):
    """The residuals of the links that end on one diagonal."""

    period: str
    residuals: tuple[float, ...]
    mean: float


class LinkResiduals(NamedTuple):
    by_link: tuple[Figures, ...]
    """By origin and step. A step with fewer than three links has none."""
    by_calendar: tuple[CalendarResiduals, ...]
    """Oldest first, and without the links that are dropped."""


class OriginMovement(Frozen):
    """What one origin added on the latest diagonal, and what the chain ladder expected of it."""

    origin: str
    actual: float
    expected: float
    difference: float


def link_residuals(triangle: Triangle, factors: SelectedFactors) -> LinkResiduals:
    """Give how far each link ratio lies from its step's mean, in standard deviations.

    As in Mack's model, the mean is weighted by volume, and a link's variance falls as its opening
    amount rises. Dropped links are measured against the others, and inform neither figure.
    """
    ratios = np.array(factors.ratios, dtype=float)
    left_out = np.array(factors.left_out, dtype=object)
    opening = np.where(triangle.amounts[:, :-1] > 0, triangle.amounts[:, :-1], np.nan)
    kept = np.isfinite(ratios * opening) & (left_out != "dropped") & (left_out != "excluded")
    links, weights = kept.sum(axis=0), np.where(kept, opening, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(weights * ratios, axis=0) / weights.sum(axis=0)
        variance = np.nansum(weights * (ratios - mean) ** 2, axis=0) / (links - 1)
        residuals = (ratios - mean) * np.sqrt(opening / variance)
    is_flat = ~(variance > 1e-20 * weights.sum(axis=0))
    residuals[:, (links < _FEWEST_LINKS) | is_flat] = np.nan

    back = triangle.age[:, None] - np.arange(1, ratios.shape[1] + 1)
    counted = kept & np.isfinite(residuals)
    by_calendar = []
    for steps in np.unique(back[counted])[::-1].tolist():
        own = residuals[counted & (back == steps)]
        period = _period(triangle, steps)
        by_calendar.append(
            CalendarResiduals(period=period, residuals=own.tolist(), mean=own.mean())
        )
    return LinkResiduals(tuple(map(figures, residuals)), tuple(by_calendar))


def actual_against_expected(triangle: Triangle) -> tuple[OriginMovement, ...]:
    """Compare each origin's latest step with the volume-weighted factor known before it.

    A last row gives the total. A diagonal that is short of a whole step gives no rows.
    """
    rows = []
    for row, step in enumerate((triangle.age - 1).tolist()):
        if not (0 <= step < triangle.links.shape[1]) or triangle.short_months:
            continue
        before, after = triangle.amounts[:, step], triangle.amounts[:, step + 1]
        known = triangle.links[:, step] & (triangle.age > step + 1)
        if before[known].sum() > 0 and np.isfinite(after[row] - before[row]):
            growth = after[known].sum() / before[known].sum() - 1
            rows.append((triangle.origins[row], after[row] - before[row], before[row] * growth))
    if rows:
        rows.append(("Total", sum(each[1] for each in rows), sum(each[2] for each in rows)))
    return tuple(
        OriginMovement(
            origin=origin, actual=actual, expected=expected, difference=actual - expected
        )
        for origin, actual, expected in rows
    )


def _period(triangle: Triangle, steps_back: int) -> str:
    if triangle.valuation_date is None:
        return str(int(triangle.age.max()) + 1 - steps_back)
    months = triangle.development_months
    back = steps_back * months - (triangle.short_months or 0) if steps_back else 0
    end = month_end(month_of(triangle.valuation_date) - back)
    return end.isoformat()[: 4 if months == end.month == 12 else 7]
