"""All that needs no scenario: moments, cash flows and the one-year law of the exits."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from reserving.annuities.valuing.book import ADVANCE, Book, Levels
from reserving.annuities.valuing.convolution import GridLaw, convolve, grid_step
from reserving.annuities.valuing.payments import Outcomes, batches
from reserving.capital.curve import Curve
from reserving.support.arrays import Floats, Ints

_JUST_AFTER = 1e-8
"""A payment in advance belongs to the year that it opens, and not to the one that ends that day."""


class Noise(NamedTuple):
    """A lognormal error in the benefits, with mean 1."""

    log_sd: float = 0.0
    per: Literal["life", "payment"] = "life"

    def variance(self, square: Floats, payment_squares: Floats) -> Floats:
        return np.expm1(self.log_sd**2) * (square if self.per == "life" else payment_squares)


class Year(NamedTuple):
    """The one-year value of each life."""

    no_exit: Floats
    exit_chance: Floats
    """Of an exit that releases money."""
    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, outcomes: Outcomes) -> "Year":
        chances, releases, top = outcomes.chances, outcomes.releases, outcomes.values[:, -1]
        release = np.vecdot(chances, releases)
        variance = np.vecdot(chances, (releases - release[:, None]) ** 2)
        return cls(top, np.vecdot(chances, releases > 0), top - release, variance)


@dataclass(frozen=True)
class Exact:
    """By life, but for the payments."""

    mean: Floats
    variance: Floats
    year_variance: Floats
    """From exits alone, as `variance` is."""
    noise_variance: Floats
    year_noise_variance: Floats
    no_exit: Floats
    next_year: Floats
    """Expected payments, undiscounted."""
    times: Floats
    payments: Floats


def exact_moments(book: Book, curve: Curve, noise: Noise) -> Exact:
    levels, by_life = Levels.of(book.cohorts.qx), np.zeros((7, len(book)))
    flows: dict[tuple[int, int], tuple[Floats, Floats]] = {}
    for batch in batches(book, curve):
        moments, year = batch.moments(levels), Year.of(batch.outcomes(levels))
        by_life[:, batch.lives] = (
            moments.mean,
            np.maximum(moments.square - moments.mean**2, 0),
            year.variance,
            noise.variance(moments.square, moments.payment_squares),
            noise.variance(year.variance + year.mean**2, moments.first_year_squares),
            year.no_exit,
            moments.expected[:, : batch.frequency].sum(axis=1),
        )
        # The first batch of its kind is the longest.
        dates = batch.times + _JUST_AFTER * (batch.timing == ADVANCE)
        _, paid = flows.setdefault((batch.frequency, batch.timing), (dates, 0 * dates))
        paid[: len(dates)] += moments.expected.sum(axis=0)[: len(dates)]
    dates, payments = map(np.concatenate, zip(*flows.values(), strict=True))
    times, places = np.unique(dates, return_inverse=True)
    return Exact(*by_life, times, np.bincount(places, payments))  # type: ignore[call-arg]


def exits_law(book: Book, curve: Curve, exact: Exact, among: Ints | None = None) -> GridLaw:
    """The one-year law of these lives, on the table as it stands."""
    levels = Levels.of(book.cohorts.qx)
    step = grid_step(exact.no_exit if among is None else exact.no_exit[among])
    return convolve((batch.outcomes(levels) for batch in batches(book, curve, among)), step)


def best_estimates(book: Book, curve: Curve, versions: list[Floats]) -> Floats:
    """The book's, on each version of the cohorts' `qx`."""
    every, totals = [Levels.of(qx) for qx in versions], np.zeros(len(versions))
    for batch in batches(book, curve):
        totals += [np.vecdot(*batch.outcomes(levels)).sum() for levels in every]
    return totals
