"""All that needs no scenario: moments, cash flows and the one-year law of the exits."""

from typing import Literal, NamedTuple

import numpy as np

from reserving.annuities.valuing.batches import batches
from reserving.annuities.valuing.book import ADVANCE, AnnuityBook, Levels
from reserving.annuities.valuing.convolution import GridLaw, convolve, grid_step
from reserving.annuities.valuing.payments import Batch, Outcomes
from reserving.capital.discounting.curve import Curve
from reserving.support.arrays import Floats, Ints
from reserving.support.progress import Progress

_SAMPLE = 500
_JUST_AFTER = 1e-8
"""A payment in advance belongs to the year that it opens, and not to the one that ends that day."""


class Noise(NamedTuple):
    """A lognormal error in the benefits, with mean 1."""

    log_sd: float = 0.0
    per: Literal["life", "payment"] = "life"

    def variances(self, batch: Batch, levels: Levels, squares: Floats) -> Floats:
        """Give the variance that it adds at ultimate and in year one, from E(X²) for each."""
        if self.per == "payment":
            each = batch.payment_squares(levels)
            squares = np.array([each.sum(axis=1), each[:, : batch.frequency].sum(axis=1)])
        return np.expm1(self.log_sd**2) * squares


class YearValues(NamedTuple):
    """The one-year value of each life."""

    no_exit: Floats
    exit_chance: Floats
    """The chance of an exit that releases money."""
    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, outcomes: Outcomes) -> "YearValues":
        chances, releases, top = outcomes.chances, outcomes.releases, outcomes.values[:, -1]
        release = np.vecdot(chances, releases)
        variance = np.vecdot(chances, (releases - release[:, None]) ** 2)
        return cls(top, np.vecdot(chances, releases > 0), top - release, variance)


class ExactFigures(NamedTuple):
    """The book's figures that need no scenario. Those up to `stressed` are by life."""

    mean: Floats
    variance: Floats
    year_variance: Floats
    """The variance over one year. Like `variance`, it comes from the exits alone."""
    noise_variance: Floats
    year_noise_variance: Floats
    next_year: Floats
    """Next year's expected payments, undiscounted."""
    stressed: Floats
    """The mean after the standard formula's fall in exits."""
    times: Floats
    payments: Floats
    law: GridLaw
    """The law of the one-year value, from the exits alone."""


def value_exactly(
    book: AnnuityBook, curve: Curve, noise: Noise, fall_in_exits: float, progress: Progress
) -> ExactFigures:
    """Value the book in one pass, since laying out the payments is much of the work."""
    qx, by_life = book.cohorts.qx, np.zeros((7, len(book)))
    levels, fewer = Levels.of(qx), Levels.of(np.where(qx < 1, qx * (1 - fall_in_exits), qx))
    flows: list[tuple[Floats, Floats]] = []

    def measured(batch: Batch) -> Outcomes:
        moments, outcomes = batch.moments(levels), batch.outcomes(levels)
        year = YearValues.of(outcomes)
        squares = np.array([moments.square, year.variance + year.mean**2])
        by_life[:, batch.lives] = (
            moments.mean,
            np.maximum(moments.square - moments.mean**2, 0),
            year.variance,
            *noise.variances(batch, levels, squares),
            moments.next_year,
            batch.means(fewer),
        )
        dates = batch.times + _JUST_AFTER * (batch.timing == ADVANCE)
        flows.append((dates, moments.payments[: len(dates)]))
        flows.append((batch.parts.times, moments.part_payments))
        progress.advance(len(batch.lives))
        return outcomes

    law = convolve(map(measured, batches(book, curve)), _step(book, curve, np.arange(len(book))))
    dates, payments = map(np.concatenate, zip(*flows, strict=True))
    times, places = np.unique(dates, return_inverse=True)
    return ExactFigures._make([*by_life, times, np.bincount(places, payments), law])


def exits_law(book: AnnuityBook, curve: Curve, among: Ints) -> GridLaw:
    """Give the one-year law of these lives, on the table as it stands."""
    levels = Levels.of(book.cohorts.qx)
    outcomes = (batch.outcomes(levels) for batch in batches(book, curve, among))
    return convolve(outcomes, _step(book, curve, among))


def _step(book: AnnuityBook, curve: Curve, among: Ints) -> float:
    """Choose the grid's step from the largest lives, and a sample of the others."""
    among = among[np.argsort(-(book.amount * (book.periods > 0))[among], kind="stable")]
    levels, every = Levels.of(book.cohorts.qx), len(among) // _SAMPLE + 1
    ranges = sum(
        weight * batch.outcomes(levels).values[:, -1].sum()
        for weight, lives in ((1, among[:_SAMPLE]), (every, among[_SAMPLE::every]))
        for batch in batches(book, curve, lives)
    )
    return grid_step(ranges, len(among))


def best_estimates(book: AnnuityBook, curve: Curve, versions: list[Floats]) -> Floats:
    """Give the book's best estimate on each version of the cohorts' `qx`."""
    every, totals = [Levels.of(qx) for qx in versions], np.zeros(len(versions))
    for batch in batches(book, curve):
        totals += [batch.means(levels).sum() for levels in every]
    return totals
