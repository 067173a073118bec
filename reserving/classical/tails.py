"""Tails from the log-linear decay of the development factors."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving.classical.factors import Factors
from reserving.classical.part_year.curve import growth_curve
from reserving.classical.projection import diagonals_per_year, plain_projection
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.tail import Tail, share_paid

_HORIZON_YEARS = 100
_FEWEST_FACTORS = 3
_SPENT = 1e-3
"""The share of its first movement to which a fitted tail must have fallen by the horizon."""
_WIDEST = 0.25
"""The relative standard error beyond which a fitted tail is a guess."""


class _Decay(NamedTuple):
    """These are the factors that a tail extends, and the step of theirs at which it begins."""

    factor: Floats
    per_year: int
    begins: float
    coming: float = 1.0
    """This is the likely factor of the year in which the triangle ends, or 1 if none is known."""
    weight: float = 0.0
    """The line through that factor too has this weight, and the line without it the rest."""
    rest: float | None = None
    """This factor takes the last column to its year end, if the line is not to."""


def fit_tail(triangle: Triangle, years: int | None = None, start: int | None = None) -> Tail:
    """Extend the straight line through `log(f - 1)`, over the factors above 1.

    `years` is the payment period. By default, even payments over it have the curve's mean term.
    The tail runs from the age `start`, which by default is the last development's true age.
    """
    decay = _decay(triangle, start)
    step, excess = _log_excess(decay.factor)
    cure = "Give a factor instead, such as --tail 1.05, or leave the tail out."
    if step.size < _FEWEST_FACTORS:
        raise InputError(
            f"{triangle.source}: fitting a tail needs three development factors above 1, and "
            f"there are {step.size}. {cure}"
        )
    per_year = decay.per_year
    ahead = np.arange(_HORIZON_YEARS * per_year)
    line, unscaled = np.polyfit(step, excess, 1, cov="unscaled")
    scatter = np.sum((excess - np.polyval(line, step)) ** 2) / (step.size - 2)
    # The next year end's factor comes in by degrees, so that the tail does not jump in December.
    with_coming = np.polyfit(*_log_excess(np.append(decay.factor, decay.coming)), 1)
    if decay.weight and max(line[0], with_coming[0]) * ahead.size <= math.log(_SPENT):
        line += decay.weight * (with_coming - line)
    if line[0] * ahead.size > math.log(_SPENT):
        raise InputError(
            f"{triangle.source}: the development factors do not decay towards 1, so no tail can "
            f"be fitted. {cure}"
        )
    future = math.floor(decay.begins) + ahead
    growth = np.exp(np.polyval(line, future))
    # The decay goes on within a step, so its first months have taken most.
    growth[0] *= 1 - math.expm1(line[0] * (decay.begins % 1)) / math.expm1(line[0])
    if decay.rest is not None:
        growth[0] = decay.rest - 1
    cumulative = np.cumprod(1 + growth)

    # Delta method: the error in the line, and the scatter of each future factor about it.
    effect = growth / (1 + growth)
    gradient = np.array([effect @ future, effect.sum()])
    se = cumulative[-1] * math.sqrt(scatter * (gradient @ unscaled @ gradient + effect @ effect))
    if se > _WIDEST * cumulative[-1]:
        raise InputError(
            f"{triangle.source}: the development factors are too erratic to fit a tail: it would "
            f"be {cumulative[-1]:.3g} with a standard error of {se:.3g}. {cure}"
        )

    if years is None:
        years = _even_years(cumulative * effect, per_year)
    return Tail(float(cumulative[-1]), float(se), years)


def decay_years(triangle: Triangle) -> int | None:
    """Give the length of a tail that fades as the factors do, or None if they show no decay."""
    factor, per_year, *_ = _decay(triangle)
    if (line := _falling_line(factor, per_year)) is None:
        return None
    growth = np.exp(np.polyval(line, factor.size + np.arange(_HORIZON_YEARS * per_year)))
    return _even_years(np.diff(np.cumprod(1 + growth), prepend=1), per_year)


def tail_progress(triangle: Triangle, tail: Tail, diagonals: int = 0) -> Floats:
    """Give the share of its tail that each origin has been through, so many diagonals from now.

    A tail is paid evenly from the date that its origin reaches the last development.
    """
    beyond = triangle.age + diagonals - (len(triangle.developments) - 1)
    progress = share_paid(tail, beyond * triangle.development_months)
    if not triangle.short_months:
        return progress
    # An origin that has passed the last column stands there at its year end, not at the true age.
    grown = 1 + (tail.factor - 1) * share_paid(tail, triangle.short_months)
    has_passed = triangle.age >= len(triangle.developments)
    return np.where(has_passed, 1 - (1 - progress) / grown, progress)


def complete_tail(triangle: Triangle, tail: Tail) -> Tail:
    """Fill in a missing standard error or sigma, as R's ChainLadder does.

    The decay of the factors says at which step a factor the size of the tail would stand. The
    log-linear trends of the factors' errors and of the sigmas are read at that step.
    """
    if tail.se is not None and tail.sigma is not None:
        return tail
    if tail.factor == 1:
        return replace(tail, se=tail.se or 0.0, sigma=tail.sigma or 0.0)
    factors = _settled_factors(triangle)
    if (line := decay_line(factors, diagonals_per_year(triangle))) is None:
        raise InputError(
            f"{triangle.source}: the development factors show no decay towards 1 from which to "
            "extrapolate the tail's uncertainty. Give --tail-se and --tail-sigma."
        )
    position = max((math.log(abs(tail.factor - 1)) - line[1]) / line[0], 0.0)
    se = _trend_at(np.sqrt(factors.factor_variance), position)
    sigma = _trend_at(np.sqrt(factors.variance), position)
    return replace(
        tail,
        se=se if tail.se is None else tail.se,
        sigma=sigma if tail.sigma is None else tail.sigma,
    )


def decay_line(factors: Factors, per_year: int) -> Floats | None:
    """Give the slope and intercept of `log(f - 1)`, if it falls."""
    return _falling_line(factors.factor, per_year)


def _falling_line(factor: Floats, per_year: int) -> Floats | None:
    step, excess = _log_excess(factor)
    line = np.polyfit(step, excess, 1) if step.size >= 2 else np.zeros(2)
    return line if line[0] * _HORIZON_YEARS * per_year <= math.log(_SPENT) else None


def late_decay_line(factors: Factors, per_year: int) -> Floats | None:
    """Give the decay of the later half of the factors, or of more if those alone do not fall."""
    steps = np.arange(factors.factor.size)
    for first in range(max(min(steps.size // 2, steps.size - 3), 0), -1, -1):
        late = replace(factors, factor=np.where(steps < first, 1, factors.factor))
        if (line := decay_line(late, per_year)) is not None:
            return line
    return None


def _decay(triangle: Triangle, start: int | None = None) -> _Decay:
    """Give the factors between year ends, so that every layout and month has the same decay.

    A line through the factors of other steps is far steeper or flatter, by its first few. Those
    serve only where there are too few year ends.
    """
    last = int(triangle.future_months[-1]) if start is None else start
    years = triangle.annual()
    if years is triangle and triangle.future_months[0] == 12:
        return _Decay(own := _settled_factors(triangle).factor, 1, own.size)
    factor = plain_projection(years, np.ones(len(years.developments) - 1)).headed.factor
    coming, weight, rest = 1.0, last % 12 / 12, None
    if years.short_months:
        is_whole = np.asarray(years.links.any(axis=0))
        if len(factor) and not is_whole[-1]:
            coming, factor, is_whole = factor[-1], factor[:-1], is_whole[:-1]
        factor = np.where(is_whole, factor, 1)
    elif years.column_months[0] != 12:
        # Summed periods repeat their last amounts, so only the ages that the file has count.
        year_ends = np.arange(12, min(years.column_months[-1], last) + 1, 12)
        factor = np.ones(0)
        if len(year_ends) > _FEWEST_FACTORS and years.column_months[0] < 12:
            curve = growth_curve(years)
            shares = curve.share(year_ends)
            factor = shares[1:] / shares[:-1]
            if weight and last == years.column_months[-1]:
                to_year_end = curve.growth_beyond(last, year_ends[-1] + 12)
                coming = float(curve.share(last) / shares[-1]) * to_year_end
                # With more origins than columns, each December's file has that whole step.
                if years is triangle and years.age[0] >= len(years.developments) and coming > 1:
                    weight, rest = 1.0, to_year_end
    else:
        factor = factor[: max(last // 12 - 1, 0)]
    if _log_excess(factor)[0].size < _FEWEST_FACTORS:
        own = _settled_factors(triangle).factor
        return _Decay(own, diagonals_per_year(triangle), own.size)
    # The accidents of a quarter are older than those of a year of the same age.
    begins = (last + (12 - triangle.origin_months) / 2) / 12 - 1
    return _Decay(factor, 1, begins, coming, weight, rest)


def _settled_factors(triangle: Triangle) -> Factors:
    """Give the factors whose decay a tail follows. A short diagonal's first is of no whole year."""
    # A step with no link stands at 1, which keeps it out of the decay.
    factors = plain_projection(triangle, np.ones(len(triangle.developments) - 1)).factors
    if not triangle.short_months or factors.factor.size < 4:
        return factors
    first = np.arange(factors.factor.size) == 0
    return replace(
        factors,
        factor=np.where(first, 1, factors.factor),
        variance=np.where(first, 0, factors.variance),
    )


def _even_years(payments: Floats, per_year: int) -> int:
    """Give the period over which even payments have the same mean term as these."""
    mean_term = np.average((np.arange(payments.size) + 0.5) / per_year, weights=payments)
    return int(np.clip(round(2 * mean_term), 1, _HORIZON_YEARS))


def _log_excess(factor: Floats) -> tuple[Floats, Floats]:
    """Give the steps whose factor f is above 1, and `log(f - 1)` for each."""
    step = np.flatnonzero(factor > 1 + 1e-12)
    return step.astype(float), np.log(factor[step] - 1)


def _trend_at(values: Floats, position: float) -> float:
    """Read the log-linear trend of some values at a step."""
    step = np.flatnonzero(values > 1e-12 * values.max())
    if step.size < 2:
        return float(values.max())
    line = np.polyfit(step, np.log(values[step]), 1)
    if line[0] > 0:  # A rising trend has no limit, so it stops where the data do.
        position = min(position, float(step[-1]))
    return math.exp(np.polyval(line, position))
