"""The law of the present value of all the payments."""

import numpy as np
from scipy.special import ndtri

from reserving.annuities.valuing.batches import batches
from reserving.annuities.valuing.book import AnnuityBook, Levels
from reserving.annuities.valuing.exact import ExactFigures, best_estimates
from reserving.annuities.valuing.risks import Risks
from reserving.capital.discounting.curve import Curve
from reserving.support.arrays import Floats

_DRAWS, _ONE_BY_ONE = 20_000, 100


def shared_variance(book: AnnuityBook, curve: Curve, exact: ExactFigures, risks: Risks) -> float:
    """Give the variance that the table's risks and inflation add over all years, to first order."""
    cohorts = book.cohorts
    moves = risks.trend.whole_future(cohorts) if risks.trend else []
    if cohorts.error.any():
        moves.append(cohorts.error[:, None])
    variance, nudge = 0.0, 0.01
    if moves:
        versions = [cohorts.qx, *(cohorts.with_hazard_times(nudge * move) for move in moves)]
        values = best_estimates(book, curve, versions)
        variance = float(np.sum(((values[1:] - values[0]) / nudge) ** 2))
    years = np.maximum(np.ceil(exact.times).astype(int) - 1, 0)
    outstanding = np.bincount(years, exact.payments * curve.discount(exact.times))[::-1].cumsum()
    return variance + float(np.expm1(risks.inflation**2) * outstanding @ outstanding)


def ultimate_draws(
    book: AnnuityBook, curve: Curve, exact: ExactFigures, variance: float, seed: int
) -> Floats:
    """Draw the present value of the book.

    The lives that weigh most exit one by one. The rest of `variance` is one lognormal.
    """
    rng, levels = np.random.default_rng([seed, 19]), Levels.of(book.cohorts.qx)
    largest = np.argsort(-exact.variance, kind="stable")[:_ONE_BY_ONE]
    total = np.full(_DRAWS, exact.mean.sum() - exact.mean[largest].sum())
    for batch in batches(book, curve, largest):
        total += sum(batch.draws(levels, life, _DRAWS, rng) for life in range(len(batch.lives)))
    drawn = exact.variance[largest].sum()
    log_variance = np.log1p(max(variance - drawn, 0) / (drawn + exact.mean.sum() ** 2))
    normal = ndtri((rng.permutation(_DRAWS) + 0.5) / _DRAWS)
    return total * np.exp(np.sqrt(log_variance) * normal - log_variance / 2)
