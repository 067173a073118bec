"""Sum quarters or months into a triangle of longer periods."""

from dataclasses import replace

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles.contents import Shaped, TriangleFields
from reserving.triangles.earning import FROM_CLAIMS, part_earned_warning
from reserving.triangles.months import GRAINS, month_of, period_label
from reserving.triangles.odd_values import odd_ones


def summed(triangle: Shaped, months: int) -> Shaped:
    """Sum the origins into periods of `months`, and read them at such steps back from today."""
    elapsed, dated = triangle.elapsed_months, triangle.valuation_date
    given = triangle.year_earned
    if given is not None:
        # The share that the user gave is of the whole period, and not of its last part.
        by_time = min(elapsed[-1] / triangle.origin_months, 1)
        triangle = replace(triangle, earned=np.append(triangle.earned[:-1], by_time))
    # Without a calendar, the oldest origin opens a year.
    now = month_of(dated) if dated else int(elapsed[0])
    start = now - elapsed
    opening = triangle.year_end if dated else 0
    joined = triangle.origin_months < months
    into_period = (start - opening) % months if joined else np.zeros_like(start)
    period_start, period = np.unique(start - into_period, return_inverse=True)
    member = period == np.arange(len(period_start))[:, None]
    period_elapsed = now - period_start

    first, last = triangle.column_months[[0, -1]]
    # The last step may overshoot the last column. Nothing develops there, so it takes that column.
    end = min(period_elapsed[0], last + into_period.max() + months - 1)
    steps = np.arange(first + (period_elapsed[0] - first) % months, end + 1, months)
    if not len(steps) or steps[0] > period_elapsed[-1]:
        steps = np.arange(period_elapsed[-1], end + 1, months)
    ages = steps - into_period[:, None]
    amounts, excluded, read = _sum_at(triangle, ages, first, member)
    amounts[steps > period_elapsed[:, None]] = np.nan

    origins, earned, premium = triangle.origins, triangle.earned, triangle.premium
    warnings, reading = [], []
    if joined:
        origins = tuple(
            period_label(s, months) if dated else str(s // months + 1) for s in period_start
        )
        earned = np.minimum(period_elapsed / months, 1)
        if elapsed[-1] <= triangle.origin_months:
            earned[-1] = (into_period[-1] + triangle.earned[-1] * triangle.origin_months) / months
        share, odd = _share_in_earlier_periods(triangle, member, into_period, months)
        if share is not None and earned[-1] < 1:
            earned[-1] = share
            reading.append(FROM_CLAIMS)
            if len(odd):
                names = ", ".join(origins[period] for period in odd)
                reading.append(f"Left out of the earned share, as far from the others: {names}")
        if premium is not None:
            premium = member @ (premium * triangle.earned) / earned
        if into_period[0]:
            warnings.append(
                f"Origin {origins[0]} lacks its first {into_period[0]} months, so it is less "
                "developed than its columns say. If the financial year ends in another month, give "
                "--year-end."
            )
        if earned[-1] < 1 and given is None:
            warnings.append(part_earned_warning(origins[-1], earned[-1]))
    if given is not None:
        earned = np.append(earned[:-1], given)
    if _unread_exclusions(triangle, read):
        warnings.append(
            f"Excluded cells that fall between the {GRAINS[months]} steps have no effect."
        )
    expert = triangle.expert_reserve
    return replace(
        triangle,
        year_earned=None,
        amounts=amounts,
        origins=origins,
        developments=tuple(map(str, steps)),
        age=(period_elapsed - steps[0]) // months,
        excluded=excluded & ~np.isnan(amounts),
        dropped_links=_dropped(triangle, ages, first, member, amounts),
        earned=earned,
        premium=premium,
        expert_reserve=None if expert is None else member @ expert,
        origin_months=months,
        development_months=months,
        first_months=int(steps[0]),
        warnings=(*triangle.warnings, *warnings),
        reading=(*triangle.reading, *reading),
    )


def _share_in_earlier_periods(
    triangle: TriangleFields, member: Flags, into_period: Ints, months: int
) -> tuple[float | None, Ints]:
    """Measure the share of a period's claims that falls in the part that the latest one has had.

    The chain ladder grosses the latest period up as the earlier ones grew, so theirs is the share
    that undoes it. Each is read at the last column that all its origins have reached, or before
    its first exclusion. The result is the share, and the odd periods that were left out of it.
    """
    had = np.zeros(months)
    had[into_period[member[-1]]] = triangle.earned[member[-1]]
    left_out = triangle.excluded[:, 1:] & (triangle.amounts[:, 1:] != 0)
    if triangle.dropped_links is not None:
        left_out = left_out | triangle.dropped_links
    kept_steps = (left_out.cumsum(axis=1) == 0).sum(axis=1)
    parts, wholes = np.zeros((2, len(member) - 1))
    for period, origins in enumerate(member[:-1]):
        column = np.minimum(triangle.age, kept_steps)[origins].min()
        amounts = np.where(triangle.excluded, np.nan, triangle.amounts)[origins, column]
        if origins.sum() * triangle.origin_months == months and not np.isnan(amounts).any():
            parts[period], wholes[period] = amounts @ had[into_period[origins]], amounts.sum()
    known = np.flatnonzero(wholes > 0)
    odd = known[odd_ones(parts[known] / wholes[known])]
    part, whole = np.delete(parts, odd).sum(), np.delete(wholes, odd).sum()
    return (float(part / whole) if 0 < part < whole else None), odd


def _unread_exclusions(triangle: TriangleFields, read: Flags) -> bool:
    """Say whether some run of excluded cells holds none that the longer steps read."""
    whole = (triangle.excluded | np.isnan(triangle.amounts)).all(axis=1, keepdims=True)
    breaks = np.pad(~triangle.excluded, ((0, 0), (1, 0)), constant_values=True)
    run = breaks.cumsum().reshape(breaks.shape)[:, 1:]
    return not set(run[triangle.excluded & ~whole]) <= set(run[triangle.excluded & read])


def _sum_at(
    triangle: TriangleFields, months: Ints, first: int, member: Flags
) -> tuple[Floats, Flags, Flags]:
    """Sum each period's origins when they are `months` old.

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
    """Mark the summed links to drop, which are those with a dropped finer link inside them."""
    if triangle.dropped_links is None:
        return None
    so_far = np.pad(triangle.dropped_links.cumsum(axis=1), ((0, 0), (1, 0)))
    columns = ((months - first) // triangle.development_months).clip(0, so_far.shape[1] - 1)
    inside = np.diff(np.take_along_axis(so_far, columns, axis=1)) > 0
    return np.asarray(member @ inside & ~np.isnan(amounts[:, 1:]))
