"""Made-up lines of business with a known future, which can be saved at any month end and layout."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from scipy import stats

from reserving import read_triangle
from reserving.models import Priors
from reserving.models.link import LinkModel
from reserving.triangles.months import month_end

LAYOUTS = ("year-ends", "counted", "dated", "anniversaries", "quarters", "months")
FIRST_YEAR = 2016
_YEARS, _LONGEST = 13, 200
_TICKS = 200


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


@dataclass(frozen=True)
class LinkLine(Line):
    """This line's years stray from its pattern as `link` assumes, by sizes drawn from its priors.

    Within a step, a link's noise is a Brownian path whose clock is the share of the log factor
    that has passed. Before the first year end, it runs on backwards at the first step's rate. A
    calendar year's shock comes evenly on that clock, and leaves the level alone.
    """

    noise: float = 0.0

    @cached_property
    def paid(self) -> np.ndarray:
        expected, rng = super().paid, np.random.default_rng([self.seed, 1])
        prior, shocks, drawn = _link().prior, _link().shocks, {}
        for name, values in (prior.draw_chain(1, rng) | prior.draw_levels(1, rng)).items():
            drawn[name] = values[0]
        years, steps = np.arange(_YEARS), np.arange(_YEARS - 1)
        logs = np.log(expected[:12, 1 : 12 * _YEARS + 1].sum(axis=0))
        first_year, later = logs[:12], logs[12:].reshape(-1, 12) - logs[11:-1:12, None]
        passed = (later + 1e-9 * np.arange(1, 13)) / (later[:, -1:] + 12e-9)
        tick = np.rint(passed * _TICKS).astype(int)

        lasting = np.linalg.cholesky(prior.calendar_correlation(2 * _YEARS))
        calendar = _paths_to(lasting @ rng.standard_normal(2 * _YEARS), rng)
        own = _paths_to(rng.standard_normal((_YEARS, len(steps))), rng)
        shared = drawn["calendar_share"]
        paths = np.sqrt(1 - shared) * own + np.sqrt(shared) * calendar[years[:, None] + steps]
        strays = drawn["sigma"][:, None] * paths[:, steps[:, None], tick]
        strays += later * np.expm1(-drawn["gamma"] * prior.lateness)[..., None]

        level = drawn["level_sd"] * rng.standard_normal(_YEARS)
        level += drawn["level_step"] * rng.standard_normal(_YEARS).cumsum()
        level -= drawn["reversion"] * strays[..., -1].sum(axis=1)
        felt = shocks.effect @ shocks.draw((1, shocks.past + shocks.future), rng)[0]
        strays += (felt[years[:, None] + steps] * shocks.loading(drawn["sigma"]))[
            ..., None
        ] * passed
        rate = drawn["sigma"][0] ** 2 / later[0, -1]
        moves = rng.normal(0, np.sqrt(rate * np.diff(first_year)), (_YEARS, 11))
        before = -moves[:, ::-1].cumsum(axis=1)[:, ::-1]
        after = np.diff(strays, prepend=0).reshape(_YEARS, -1).cumsum(axis=1)
        by_age = level[:, None] + np.hstack([before, np.zeros((_YEARS, 1)), after])
        ages = np.clip(np.arange(expected.shape[1]) - 12 * years[:, None], 1, 12 * _YEARS)
        return expected * np.exp(by_age[years[:, None], ages - 1]).repeat(12, axis=0)


@cache
def _link() -> LinkModel:
    triangle = read_triangle(Line().table("dated", 12 * _YEARS))
    return LinkModel(triangle, Priors(), "paid", "heavy")


def _paths_to(ends: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw Brownian paths over a unit of time, each from 0 to its end."""
    moves = rng.normal(0, _TICKS**-0.5, (*ends.shape, _TICKS))
    moves += (ends - moves.sum(axis=-1))[..., None] / _TICKS
    return np.insert(moves.cumsum(axis=-1), 0, 0, axis=-1)


def day_of(date: int) -> str:
    """Write the month end that is so many months after the start of `FIRST_YEAR`."""
    return month_end(12 * FIRST_YEAR + date).isoformat()
