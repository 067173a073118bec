"""Apply `--valuation-date` and `--earned` to the latest diagonal."""

from dataclasses import replace

import numpy as np

from reserving.support.errors import InputError
from reserving.triangles.grain import part_earned_warning
from reserving.triangles.months import month_end, month_of
from reserving.triangles.reading.developments import AS_LENGTHS
from reserving.triangles.triangle import Triangle

NOTHING_LEFT = "If the lower triangle is the future, give --valuation-date, or leave it blank."


def at_valuation(triangle: Triangle, now: int | None, *, snapshots: bool = False) -> Triangle:
    """Cut a completed square at the month `now`, and end the latest diagonal there if it may.

    An ordinary triangle is never cut: a date before its diagonal is more likely a slip.
    """
    if now is None or triangle.valuation_date is None:
        return triangle
    step, late = triangle.development_months, month_of(triangle.valuation_date) - now
    counted = _is_counted(triangle)
    periods = late // step if counted else -(-late // step)
    completed = triangle.elapsed_months[-1] > triangle.origin_months
    if (completed or snapshots) and 0 < periods <= triangle.age.max():
        triangle, late = _cut(triangle, periods), late - periods * step
    return _shortened(triangle, late) if counted and 0 < late < step else triangle


def with_earned(triangle: Triangle, earned: float) -> Triangle:
    """Set the earned share of the latest origin, and of the latest year if origins are summed."""
    if not 0 < earned <= 1:
        raise InputError(f"--earned {earned} is not a share. Give above 0 and up to 1, like 0.5.")
    assumed = part_earned_warning(triangle.origins[-1], triangle.earned[-1])
    return replace(
        triangle,
        earned=np.append(triangle.earned[:-1], earned),
        year_earned=earned if triangle.origin_months < 12 else None,
        warnings=tuple(warning for warning in triangle.warnings if warning != assumed),
    )


def _is_counted(triangle: Triangle) -> bool:
    """Say whether the headings only count diagonals, as 1, 2, 3 do, and give them no date."""
    months = triangle.development_months
    first = triangle.developments[:2]
    return (
        first in (("0", "1"), ("1", "2"), ("0",), ("1",))
        and 1 < months == triangle.origin_months
        and triangle.first_months in (None, months)
        and AS_LENGTHS not in triangle.reading
    )


def _cut(triangle: Triangle, periods: int) -> Triangle:
    then = triangle.earlier(periods)
    count = int((~np.isnan(triangle.amounts)).sum() - (~np.isnan(then.amounts)).sum())
    expert = triangle.expert_reserve
    return replace(
        then,
        expert_reserve=expert if then.origins == triangle.origins else None,
        warnings=(
            *(warning for warning in then.warnings if NOTHING_LEFT not in warning),
            f"The {count} amounts after the valuation date are left out.",
        ),
    )


def _shortened(triangle: Triangle, months: int) -> Triangle:
    """Give the triangle with its latest diagonal dated that many months earlier."""
    assert triangle.valuation_date is not None
    step, elapsed = triangle.development_months, triangle.elapsed_months - months
    day = month_end(month_of(triangle.valuation_date) - months)
    earned = np.minimum(triangle.earned, elapsed / triangle.origin_months)
    warnings = [
        f"The valuation date falls inside the latest diagonal, so the developments are taken at "
        f"{step - months}, {2 * step - months}, ... months. If they are whole periods, head them "
        f"{step}, {2 * step}, ... or give their own valuation date."
    ]
    if earned[-1] < triangle.earned[-1]:
        warnings.append(part_earned_warning(triangle.origins[-1], earned[-1]))
    return replace(
        triangle,
        first_months=step - months,
        earned=earned,
        valuation_date=day,
        warnings=(*triangle.warnings, *warnings),
        companion=triangle.companion and _shortened(triangle.companion, months),
    )
