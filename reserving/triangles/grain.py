"""Sum quarters or months into the annual triangle that the one-year view needs."""

from dataclasses import replace

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles.contents import Shaped, TriangleFields
from reserving.triangles.months import month_of, period_label


def part_earned_warning(origin: str, earned: float) -> str:
    return (
        f"Origin {origin} is taken as {earned:.0%} earned, and only that part is reserved. "
        "Change it with --earned."
    )


def to_annual(triangle: Shaped) -> Shaped:
    elapsed, dated = triangle.elapsed_months, triangle.valuation_date
    if triangle.year_earned is not None:
        # The share that the user gave is of the whole year, and not of its last part.
        by_time = min(elapsed[-1] / triangle.origin_months, 1)
        triangle = replace(triangle, earned=np.append(triangle.earned[:-1], by_time))
    # Without a calendar, the oldest origin opens a year.
    now = month_of(dated) if dated else int(elapsed[0])
    start = now - elapsed
    opening = triangle.year_end if dated else 0
    into_year = np.zeros_like(start) if triangle.origin_months == 12 else (start - opening) % 12
    year_start, year = np.unique(start - into_year, return_inverse=True)
    member = year == np.arange(len(year_start))[:, None]
    year_elapsed = now - year_start

    step = triangle.development_months
    first = elapsed[0] - triangle.age[0] * step
    last = first + step * (len(triangle.developments) - 1)
    # The last step may overshoot the last column. Nothing develops there, so it takes that column.
    end = min(year_elapsed[0], last + into_year.max() + 11)
    steps = np.arange(first + (year_elapsed[0] - first) % 12, end + 1, 12)
    if not len(steps) or steps[0] > year_elapsed[-1]:
        steps = np.arange(year_elapsed[-1], end + 1, 12)
    amounts, excluded, read = _sum_at(triangle, steps - into_year[:, None], first, member)
    amounts[steps > year_elapsed[:, None]] = np.nan

    if triangle.origin_months == 12:
        origins, earned, warnings = triangle.origins, triangle.earned, []
    else:
        origins = tuple(period_label(s, 12) if dated else str(s // 12 + 1) for s in year_start)
        earned = np.minimum(year_elapsed / 12, 1)
        if elapsed[-1] <= triangle.origin_months:
            earned[-1] = (into_year[-1] + triangle.earned[-1] * triangle.origin_months) / 12
        warnings = _part_year_warnings(origins, earned, into_year[0])
    whole = (triangle.excluded | np.isnan(triangle.amounts)).all(axis=1, keepdims=True)
    if (triangle.excluded & ~read & ~whole).any():
        warnings.append("Excluded cells that fall between the annual steps have no effect.")
    premium, expert = triangle.premium, triangle.expert_reserve
    if premium is not None and triangle.origin_months < 12:
        premium = member @ (premium * triangle.earned) / earned
    if triangle.year_earned is not None:
        assumed = part_earned_warning(origins[-1], earned[-1])
        warnings = [warning for warning in warnings if warning != assumed]
        earned = np.append(earned[:-1], triangle.year_earned)
    return replace(
        triangle,
        year_earned=None,
        amounts=amounts,
        origins=origins,
        developments=tuple(map(str, steps)),
        age=(year_elapsed - steps[0]) // 12,
        excluded=excluded & ~np.isnan(amounts),
        dropped_links=_dropped(triangle, steps - into_year[:, None], first, member, amounts),
        earned=earned,
        premium=premium,
        expert_reserve=None if expert is None else member @ expert,
        origin_months=12,
        development_months=12,
        first_months=int(steps[0]),
        warnings=(*triangle.warnings, *warnings),
    )


def _sum_at(
    triangle: TriangleFields, months: Ints, first: int, member: Flags
) -> tuple[Floats, Flags, Flags]:
    """Sum each year's origins when they are `months` old.

    The result is the totals, which of them are excluded, and which of the finer cells were read.
    """
    started = months > 0
    rows = np.arange(len(months))[:, None]
    columns = (months - first) // triangle.development_months
    seen = columns >= 0
    columns = columns.clip(0, len(triangle.developments) - 1)
    parts = np.where(seen, triangle.amounts[rows, columns], np.where(started, np.nan, 0))
    amounts = np.array([parts[origins].sum(axis=0) for origins in member])
    amounts[~(member @ started)] = np.nan

    # A sum is as doubtful as its worst part, but an excluded zero adds nothing to doubt.
    flagged = triangle.excluded[rows, columns] & seen
    excluded = member @ (flagged & (parts != 0)) | ~(member @ (started & ~flagged))
    read = np.zeros_like(triangle.excluded)
    read[np.nonzero(seen)[0], columns[seen]] = True
    return amounts, excluded, read


def _dropped(
    triangle: TriangleFields, months: Ints, first: int, member: Flags, amounts: Floats
) -> Flags | None:
    """Mark the annual links to drop, which are those with a dropped finer link inside them."""
    if triangle.dropped_links is None:
        return None
    so_far = np.pad(triangle.dropped_links.cumsum(axis=1), ((0, 0), (1, 0)))
    columns = ((months - first) // triangle.development_months).clip(0, so_far.shape[1] - 1)
    inside = np.diff(np.take_along_axis(so_far, columns, axis=1)) > 0
    return np.asarray(member @ inside & ~np.isnan(amounts[:, 1:]))


def _part_year_warnings(origins: tuple[str, ...], earned: Floats, late_start: int) -> list[str]:
    warnings = []
    if late_start:
        warnings.append(
            f"Origin {origins[0]} lacks its first {late_start} months, so it is less developed "
            "than its columns say. If the financial year ends in another month, give --year-end."
        )
    if earned[-1] < 1:
        warnings.append(part_earned_warning(origins[-1], earned[-1]))
    return warnings
