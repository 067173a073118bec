"""A made-up line in which nothing unexpected happens, and whose future is known."""

import calendar
from dataclasses import dataclass
from functools import cached_property

import numpy as np

FIRST_YEAR, YEARS, LONGEST = 2019, 11, 200


def month_of(year, month):
    """Months are counted from the line's start, so 12 is the end of its first year."""
    return 12 * (year - FIRST_YEAR) + month


def day_of(month):
    year, number = FIRST_YEAR + (month - 1) // 12, (month - 1) % 12 + 1
    return f"{year}-{number:02}-{calendar.monthrange(year, number)[1]}"


@dataclass(frozen=True)
class QuietLine:
    """A claim waits to be reported and then to be paid. Each wait is exponential."""

    months_to_report: float = 3
    months_to_pay: float = 13
    growth: float = 0
    season: float = 0
    noise: float = 0.02

    @cached_property
    def premium(self):
        months = np.arange(12 * YEARS)
        return 1000 * (1 + self.growth) ** months * (1 + self.season * np.cos(months * np.pi / 6))

    @cached_property
    def cumulative(self):
        """By accident month and the months since it began."""
        a, b, ages = self.months_to_report, self.months_to_pay, np.arange(LONGEST + 1)
        unpaid_area = (b**2 * np.exp(-ages / b) - a**2 * np.exp(-ages / a)) / (b - a)
        paid = np.append(0, 1 + np.diff(unpaid_area))
        noise = np.random.default_rng(7).normal(1, self.noise, (12 * YEARS, LONGEST))
        payments = 0.7 * self.premium[:, None] * np.diff(paid) * noise
        return np.pad(payments.cumsum(axis=1), ((0, 0), (1, 0)))

    def paid(self, first, last, at):
        """What the accidents between two month ends have paid by a third."""
        months = np.arange(first, last)
        return self.cumulative[months, np.clip(at - months, 0, LONGEST)].sum()

    def reserve(self, first, last, at):
        return self.paid(first, last, at + LONGEST) - self.paid(first, last, at)

    def save(self, path, layout, at):
        """The layouts are "quarters", "anniversaries", and "year ends" with a short diagonal."""
        length = 3 if layout == "quarters" else 12
        rows = ["origin,valuation date,paid,earned premium"]
        for start in range(0, at, length):
            origin = FIRST_YEAR + start // 12
            if layout == "quarters":
                origin, dates = f"{origin}Q{start % 12 // 3 + 1}", range(start + 3, at + 1, 3)
            elif layout == "anniversaries":
                dates = range(at, start, -12)
            else:
                dates = sorted({*range(start + 12, at, 12), at})
            premium = self.premium[start : min(start + length, at)].sum()
            rows += [
                f"{origin},{day_of(m)},{self.paid(start, start + length, m):.2f},{premium:.2f}"
                for m in dates
            ]
        path.write_text("\n".join(rows) + "\n")
