"""Exceedance curves: the largest event of a year, and its total, once in so many years."""

import numpy as np

from reserving.reinsurance.layers import sums
from reserving.reinsurance.losses.sizes import Size
from reserving.reinsurance.losses.years import Losses
from reserving.reinsurance.result import Exceedance
from reserving.reinsurance.value.choice import value_at_risk
from reserving.support.arrays import Floats

RETURN_PERIODS = (2, 3, 5, 10, 20, 50, 100, 200, 250, 500, 1000)
_MOST_YEARS, _MOST_CLAIMS, _YEARS_A_PERIOD = 100_000, 2_000_000, 10
_LOG_LEVELS = np.linspace(-30, 0, 3000)


def by_return_period(yearly: Floats) -> dict[int, float]:
    """Give the amount that a year exceeds once in each return period."""
    rising = np.sort(yearly)
    return {period: value_at_risk(rising, 1 - 1 / period) for period in RETURN_PERIODS}


def largest_events(losses: Losses, amounts: Floats) -> Floats:
    """Give each year's largest event, from each claim's amount. Attritional losses are no event."""
    if losses.event is not None:
        amounts = sums(losses.event, amounts, amounts.size)
    largest = np.zeros(losses.years)
    np.maximum.at(largest, losses.year, amounts)
    return largest


def poisson_exceedance(size: Size, rate: float, rng: np.random.Generator) -> Exceedance:
    """Give the curves of a Poisson number of losses. Only the aggregate one is simulated."""
    levels = -np.log1p(-1 / np.array(RETURN_PERIODS)) / rate
    years = int(np.clip(_MOST_CLAIMS / rate, 20, _MOST_YEARS))
    year = np.repeat(np.arange(years), rng.poisson(rate, years))
    with np.errstate(all="ignore"):
        largest = np.where(levels < 1, size.exceeded(np.minimum(levels, 1.0)), 0.0)
        table = np.minimum(size.exceeded(np.exp(_LOG_LEVELS)), 1e100)
    drawn = np.log((rng.permutation(year.size) + 0.5) / max(year.size, 1))
    totals = by_return_period(sums(year, np.interp(drawn, _LOG_LEVELS, table), years))
    occurrence = dict(zip(RETURN_PERIODS, np.minimum(largest, 1e100).tolist(), strict=True))
    return Exceedance(
        occurrence=occurrence,
        aggregate={
            period: max(total, occurrence[period])
            for period, total in totals.items()
            if period * _YEARS_A_PERIOD <= years
        },
    )
