"""Made-up lines of business with a known future, which can be saved at any month end and layout."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from reserving.triangles.months import month_end

LAYOUTS = ("year-ends", "counted", "dated", "anniversaries", "quarters", "months")
FIRST_YEAR = 2016
_YEARS, _LONGEST = 13, 200


@dataclass(frozen=True)
class Line:
    """A line has accidents in every month. Dates count months from the start of `FIRST_YEAR`."""

    mean_delay: float = 15
    """The mean number of months from an accident to its payment."""
    spread: float = 0.8
    """The delay's coefficient of variation."""
    family: str = "gamma"
    growth: float = 0.0
    """The yearly growth of the business."""
    season: float = 0.0
    """The busiest month has this much more business than the average month."""
    peak: int = 1
    noise: float = 0.02
    """The coefficient of variation of each month's payments on each month's accidents."""
    year_noise: float = 0.0
    """The same of a shock that an accident year's payments share within one calendar month."""
    level_noise: float = 0.0
    """The same of each accident year's loss ratio."""
    seed: int = 0

    @cached_property
    def premium(self) -> np.ndarray:
        month = np.arange(12 * _YEARS)
        wave = 1 + self.season * np.cos(2 * np.pi * (month + 1 - self.peak) / 12)
        return 1000 * (1 + self.growth) ** (month / 12) * wave

    @cached_property
    def paid(self) -> np.ndarray:
        """The cumulative payments, by (month of accident, date)."""
        if self.family == "gamma":
            delay = stats.gamma(self.spread**-2, scale=self.mean_delay * self.spread**2)
        else:
            sd = np.sqrt(np.log1p(self.spread**2))
            delay = stats.lognorm(sd, scale=self.mean_delay * np.exp(-(sd**2) / 2))
        moments = (np.arange(10) + 0.5) / 10
        shares = np.diff(delay.cdf(np.arange(_LONGEST + 1)[:, None] - moments).mean(axis=1))
        rng, count = np.random.default_rng(self.seed), len(self.premium)
        payments = np.zeros((count, count + _LONGEST + 1))
        for month, premium in enumerate(self.premium):
            payments[month, month + 1 : month + 1 + _LONGEST] = 0.65 * premium * shares

        def shocks(size: float, *shape: int) -> np.ndarray:
            return rng.gamma(size**-2, size**2, shape) if size else np.ones(shape)

        by_year = shocks(self.year_noise, _YEARS, payments.shape[1])
        by_year *= shocks(self.level_noise, _YEARS, 1)
        payments *= shocks(self.noise, *payments.shape) * by_year.repeat(12, axis=0)
        return payments.cumsum(axis=1)

    def owed(self, date: int, until: int | None = None) -> np.ndarray:
        """Give each accident month's later payments, up to the age that the oldest year has now."""
        months = np.arange(date)
        last = date + months // 12 * 12
        if until is not None:
            last = np.minimum(last, until)
        return self.paid[months, last] - self.paid[months, date]

    def table(self, layout: str, date: int, premium: str | None = "earned") -> pd.DataFrame:
        """Give the line as it stood at a date. Premium is "earned" to date, "annual" or None."""
        length = {"quarters": 3, "months": 1}.get(layout, 12)
        rows = []
        for start in range(0, date, length):
            dates = [*range(start + length, date, length), date]
            if layout == "anniversaries":
                dates = list(range(date, start, -12))[::-1]
            written = self.premium[start : start + length]
            if premium == "earned":
                written = written[: date - start]
            year, month = FIRST_YEAR + start // 12, start % 12
            origin = {12: f"{year}", 3: f"{year}Q{month // 3 + 1}", 1: f"{year}-{month + 1:02}"}
            for column, then in enumerate(dates, 1):
                when = {"year-ends": 12 * column, "counted": column}.get(layout, day_of(then))
                amount = round(self.paid[start : start + length, then].sum(), 2)
                rows.append((origin[length], when, amount, round(written.sum(), 2)))
        second = "development" if layout in ("year-ends", "counted") else "valuation date"
        table = pd.DataFrame(rows, columns=["origin", second, "paid", f"{premium} premium"])
        return table.iloc[:, :3] if premium is None else table


def day_of(date: int) -> str:
    """Write the month end that is so many months after the start of `FIRST_YEAR`."""
    return month_end(12 * FIRST_YEAR + date).isoformat()
