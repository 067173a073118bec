"""Claims inflation by calendar period: the index, and a triangle in today's money."""

from dataclasses import replace

import numpy as np

from reserving.models.priors import Priors
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.triangles import Triangle
from reserving.triangles.months import month_of


def price_levels(triangle: Triangle, priors: Priors) -> Floats:
    """Return each cell's price level, past or future, relative to the latest diagonal's."""
    inflation, months = priors.inflation, triangle.development_months
    ahead = np.arange(len(triangle.developments)) - triangle.age[:, None]
    if inflation is None or inflation.past is None or inflation.future is None:
        return np.ones(ahead.shape)
    # A short diagonal's period is shorter, so its middle is later, and all before it are nearer.
    short = triangle.short_months or 0
    back = np.append(np.arange(ahead.min(), 0) * months + short, short / 2)
    if isinstance(inflation.past, dict):
        past = _log_index(inflation.past, back, triangle, priors.source)
    else:
        past = np.log1p(inflation.past) * back / 12
    rates = np.atleast_1d(inflation.future)
    year = np.minimum(np.arange(ahead.max()) * months // 12, len(rates) - 1)
    future = np.cumsum(np.log1p(rates[year]) * months / 12) - np.log1p(rates[0]) * short / 24
    return np.exp(np.append(past - past[-1], future))[ahead - ahead.min()]


def _log_index(index: dict[str, float], back: Floats, triangle: Triangle, source: str) -> Floats:
    """Return the log index at the middle of each past period. A year's index is its middle's."""
    if triangle.valuation_date is not None:
        now = month_of(triangle.valuation_date)
    elif triangle.origin_months == 12 and triangle.origins[-1].isdecimal():
        now = 12 * int(triangle.origins[-1]) + triangle.elapsed_months[-1]
    else:
        raise InputError(
            f"{source}: [inflation] past is by calendar year, but {triangle.source} has no dates. "
            "Give --valuation-date, or past as one yearly rate."
        )
    times = (now + back - triangle.development_months / 2) / 12
    known = {int(year): np.log(level) for year, level in index.items()}
    needed = range(int(times[0]), int(np.ceil(times[-1])))
    if missing := [str(year) for year in needed if year not in known]:
        raise InputError(
            f"{source}: [inflation] past has no index for {', '.join(missing)}. Give every year "
            f"from {needed[0]} to {needed[-1]}, in which {triangle.source} has payments."
        )
    years = np.array(sorted(known))
    logs = np.pad([known[year] for year in years], 1, "reflect", reflect_type="odd")
    return np.interp(times, np.pad(years, 1, "reflect", reflect_type="odd") + 0.5, logs)


def deflated(triangle: Triangle, levels: Floats) -> Triangle:
    """Restate each payment, and a companion's case reserves, at the latest diagonal's prices."""
    if (levels == 1).all():
        return triangle
    # What is paid across a hole is spread evenly, and an excluded amount must not leak onward.
    trusted = ~np.isnan(triangle.amounts) & ~triangle.excluded
    columns = np.arange(levels.shape[1])
    paid = np.array(
        [
            np.interp(columns, [-1, *columns[kept]], [0, *row[kept]])
            for row, kept in zip(triangle.amounts, trusted, strict=True)
        ]
    )
    real = (np.diff(paid, prepend=0) / levels).cumsum(axis=1)

    def restated(one: Triangle) -> Triangle:
        amounts = np.where(one.amounts <= 0, one.amounts, real + (one.amounts - paid) / levels)
        premium = None if one.premium is None else one.premium / levels[:, 0]
        other = one.companion and restated(one.companion)
        return replace(one, amounts=amounts, premium=premium, companion=other)

    return restated(triangle)


def describe(triangle: Triangle, levels: Floats) -> Message:
    """Say what inflation is taken out of the triangle, and what is put back."""

    def yearly(row: int, start: int, stop: int) -> str:
        years = max(stop - start, 1) * triangle.development_months / 12
        return f"{(levels[row, stop] / levels[row, start]) ** (1 / years) - 1:.1%}"

    last = levels.shape[1] - 1
    past = (1 / levels[0, 0]) ** (12 / triangle.development_months / max(triangle.age[0], 1)) - 1
    future = yearly(-1, triangle.age[-1], last)
    return Message(
        f"Past claims inflation, {past:.1%} a year on average, is taken out before the fit. Future "
        f"inflation, {future} a year on average, is put back up to the last development. A tail "
        "is taken to include its own.",
        topic="inflation",
        brief=f"The reserve assumes future claims inflation of {future} a year on average.",
    )
