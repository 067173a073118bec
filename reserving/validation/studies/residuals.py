"""Standardised residuals: how far each amount lies from its fit, in standard deviations."""

import numpy as np
from scipy.special import erf

from reserving.models.base import Fitted
from reserving.support.frozen import Frozen
from reserving.triangles import Triangle
from reserving.triangles.months import month_end, month_of
from reserving.validation.findings import LEVEL, Finding, chance


class Residual(Frozen):
    origin: str
    development: str
    calendar: str
    amount: float
    fitted: float
    residual: float
    """The posterior mean of (log amount - its mean) / its SD."""


def diagonal_names(triangle: Triangle) -> list[str]:
    """Name the calendar period of each diagonal, from the latest back."""
    months, back = triangle.development_months, range(int(triangle.age.max()) + 1)
    if triangle.valuation_date is None:
        opening = dict(zip(triangle.age.tolist(), triangle.origins, strict=True))
        if triangle.origin_months == months and len(opening) == len(back):
            return [opening[steps] for steps in back]
        return [str(len(back) - steps) for steps in back]
    now, short = month_of(triangle.valuation_date), triangle.short_months or 0
    ends = [month_end(min(now + short - steps * months, now)) for steps in back]
    return [end.isoformat()[: 4 if months == end.month == 12 else 7] for end in ends]


def residuals(
    triangle: Triangle, fitted: Fitted, check: str = "Outliers"
) -> tuple[tuple[Residual, ...], Finding]:
    """Give every fitted cell's residual, and whether the largest is too large for chance."""
    amounts, calendar = triangle.amounts[fitted.cells], diagonal_names(triangle)
    by_draw = (np.log(amounts) - fitted.mean) / fitted.sd
    mean, centre = by_draw.mean(axis=0), np.exp(fitted.mean.mean(axis=0))
    rows = tuple(
        Residual(
            origin=triangle.origins[origin],
            development=triangle.developments[development],
            calendar=calendar[triangle.age[origin] - development],
            amount=amounts[cell],
            fitted=centre[cell],
            residual=mean[cell],
        )
        for cell, (origin, development) in enumerate(zip(*fitted.cells, strict=True))
    )
    # Given a draw the residuals are standard normal, so their largest has a known law.
    p_value = float(1 - (erf(np.abs(by_draw).max(axis=1) / np.sqrt(2)) ** len(rows)).mean())
    worst, flagged = max(rows, key=lambda row: abs(row.residual)), p_value < LEVEL
    sentence = (
        f"The largest residual is {worst.residual:+.1f}, at origin {worst.origin}, development "
        f"{worst.development}. The chance of one as large among {len(rows):,} cells is "
        f"{chance(p_value)}."
    )
    if flagged:
        sentence += " Check that amount, and exclude it if it will not recur."
    return rows, Finding.judged("fit", check, flagged, sentence)
