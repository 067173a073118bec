"""What a close expected to pay by any later date."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from reserving.capital.liability import Liability, Part
from reserving.support.arrays import Floats
from reserving.triangles.growth import share_developed

_MOMENT = 1e-6
_FEWEST_YEARS = 3


def paid_on_set_days(liability: Liability) -> bool:
    """Say whether payments fall due on their dates, as annuities do. Claims are paid all year."""
    return liability.standard_scr is not None


def period_ends(liability: Liability) -> Floats:
    """Give the end of the period that each payment stands for, whichever its timing."""
    times = np.array(liability.times)
    period = np.diff(np.unique(times.round(9))).min(initial=1.0)
    return np.ceil(times / period - _MOMENT) * period


def paid_within(liability: Liability, years: ArrayLike) -> Floats:
    """Give what a liability for claims expects to pay within each of these times."""
    parts = liability.parts
    if parts and all(part.payments for part in parts):
        return np.sum([origin_paid_within(liability, part, years) for part in parts], axis=0)
    shape = np.sum(list(_months_by_curve(liability).values()), axis=0)
    return _by_months(period_ends(liability), np.cumsum(liability.payments), shape, years)


def origin_paid_within(liability: Liability, part: Part, years: ArrayLike) -> Floats:
    """Give what one origin expects to pay within each of these times."""
    shape = part.expected_by_month or _months_by_curve(liability).get(part.name, ())
    paid = np.cumsum(payments_of(liability, part))
    return _by_months(period_ends(liability), paid, np.array(shape), years)


def _by_months(ends: Floats, paid: Floats, shape: Floats, years: ArrayLike) -> Floats:
    """Interpolate cumulative payments. A `shape` of twelve figures times the first year's."""
    if shape.size == 12 and abs(shape[-1]) > _MOMENT * np.abs(paid).max():
        later = ends > 1 + _MOMENT
        paid = np.append(paid[~later][-1] * shape / shape[-1], paid[later])
        ends = np.append(np.arange(1, 13) / 12, ends[later])
    return _between(ends, paid, years)


def _months_by_curve(liability: Liability) -> dict[str, Floats]:
    """Time the origins of a year-end close that kept no months, by the growth curve."""
    parts = liability.parts[::-1]
    are_whole_years = [part.name for part in liability.parts] == list(liability.paid) and all(
        part.earned == 1 and part.paid and part.ultimate and not part.payments for part in parts
    )
    if not are_whole_years or len(parts) < _FEWEST_YEARS:
        return {}
    shares = _developed(tuple((part.paid or 0) / (part.ultimate or 1) for part in parts))
    return {part.name: (part.ultimate or 0) * row for part, row in zip(parts, shares, strict=True)}


@lru_cache(maxsize=8)
def _developed(shares: tuple[float, ...]) -> Floats:
    """Give the further share that is paid within each month, by (year of age, month)."""
    ages = 12.0 * np.arange(1, len(shares) + 1)
    rising = np.maximum.accumulate(np.clip(shares, _MOMENT, 1))
    return share_developed(ages[:, None] + np.arange(1, 13), ages, rising) - rising[:, None]


def payments_of(liability: Liability, part: Part) -> Floats:
    """Give an origin's payments. Where a close did not keep them, they follow the line's."""
    if part.payments:
        return np.array(part.payments)
    payments = np.array(liability.payments)
    if part.ultimate is None or part.latest is None:
        whole = sum(each.best_estimate for each in liability.parts)
        return payments * (part.best_estimate / whole if whole else 0)
    owed = part.ultimate - (part.latest if part.paid is None else part.paid)
    first = liability.payment_years == 0
    if _next_year_is_paid(liability) and payments[first].sum() and payments[~first].sum():
        soon = part.next_year or 0.0
        later = (owed - soon) / payments[~first].sum()
        return payments * np.where(first, soon / payments[first].sum(), later)
    return payments * (owed / payments.sum() if payments.sum() else 0)


def _next_year_is_paid(liability: Liability) -> bool:
    """Say whether the origins' next movements are the payments, as they are not if incurred."""
    moved = sum(part.next_year or 0 for part in liability.parts)
    return bool(np.isclose(moved, liability.cash_flows[0], rtol=0.02))


def _between(ends: Floats, paid: Floats, years: ArrayLike) -> Floats:
    """Interpolate cumulative payments, so that what is owed falls at a steady rate."""
    ends, owed = np.append(0, ends), paid[-1] - np.append(0, paid)
    times = np.clip(np.asarray(years, float), 0, ends[-1])
    period = np.clip(np.searchsorted(ends, times) - 1, 0, len(ends) - 2)
    passed = (times - ends[period]) / np.diff(ends)[period]
    before, after = owed[period], owed[period + 1]
    falls = (before > after) & (after > 1e-9 * np.abs(owed).max())
    ratio = np.where(falls, after, 1) / np.where(falls, before, 1)
    return paid[-1] - np.where(falls, before * ratio**passed, before + (after - before) * passed)
