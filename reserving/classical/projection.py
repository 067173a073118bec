"""A triangle completed by the chain ladder."""

from dataclasses import dataclass, replace

import numpy as np

from reserving.classical.factors import Factors, estimate_factors
from reserving.classical.part_year.curve import earned_by_column
from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.earning import earned_share_sd


@dataclass(frozen=True)
class Projection:
    """A triangle carried to its last development, from which every classical method starts."""

    factors: Factors
    """The factors between the triangle's `future_months`."""
    amounts: Floats
    """The amounts of whole origins: zero before `column`, the latest at it, and then projected."""
    column: Ints
    """The development at which each origin stands now."""
    earned: Floats
    informs: Flags
    """Whether each link will count in the factors once it is seen."""
    headed: Factors
    """The factors between the triangle's headings. They differ if the last diagonal is short."""
    earned_cells: Floats
    """The share of each future cell that is from accidents up to the valuation date."""
    level_variance: Floats
    """The relative variance of an origin's level, which is 0 unless it had to be estimated."""

    @property
    def latest(self) -> Floats:
        """What each origin is projected from: its amount to date, unless that is excluded."""
        return self.amounts[np.arange(len(self.column)), self.column]

    @property
    def last_column(self) -> int:
        return int(self.amounts.shape[1]) - 1

    def column_after(self, diagonals: int) -> Ints:
        return np.minimum(self.column + diagonals, self.last_column)

    def earned_after(self, diagonals: int) -> Floats:
        """Give each origin's expected amount on its earned part, so many diagonals from now."""
        if diagonals == 0:
            return self.latest
        cells = np.arange(len(self.column)), self.column_after(diagonals)
        return self.earned_cells[cells] * self.amounts[cells]


def project(triangle: Triangle, factors: Factors | None = None) -> Projection:
    """Carry each origin to the last development, by default on volume-weighted factors.

    `factors` run between the triangle's headings, whether or not its last diagonal is short.
    """
    rows, columns = triangle.amounts.shape
    column = np.minimum(triangle.age, columns - 1)
    headed = factors = factors or estimate_factors(triangle.amounts, triangle.links)
    to_heading, current, level_variance = np.ones(columns), None, np.zeros(rows)
    if triangle.short_months:
        short = short_diagonal(triangle)
        headed, current = short.completed(headed), short.first_year
        factors, to_heading = short.at_true_ages(headed), np.exp(short.rest(headed.factor))
        level_variance = np.append(0, short.doubt)[column] * (column < columns - 1)
    else:
        level_variance[-1] = np.expm1(earned_share_sd(triangle) ** 2)

    amounts = np.zeros((rows, columns))
    amounts[np.arange(rows), column] = triangle.latest
    # An excluded amount to date stays paid, but the last cell that was kept stands in for it.
    kept = ~triangle.excluded & (np.nan_to_num(triangle.amounts) != 0)
    for row in np.flatnonzero(triangle.excluded[np.arange(rows), column] & kept.any(axis=1)):
        steps = slice(np.flatnonzero(kept[row])[-1], column[row])
        if factors.estimated[steps].all():
            growth = factors.factor[steps].prod() / to_heading[steps.start]
            amounts[row, column[row]] = triangle.amounts[row, steps.start] * growth
    for step in range(columns - 1):
        if not factors.estimated[step] and amounts[:, step].any():
            raise _no_link(triangle, step)
        amounts[:, step + 1] += amounts[:, step] * factors.factor[step]
        if step == 0 and current:  # It has an estimate even if nothing is paid yet.
            amounts[-1, 1] = current.amount / to_heading[0] * factors.factor[0]
            level_variance[-1] = np.expm1(current.added_to_mack)

    informs = ~(triangle.excluded[:, :-1] | triangle.excluded[:, 1:])
    earned = earned_by_column(triangle)
    return Projection(
        factors, amounts, column, triangle.earned, informs, headed, earned, level_variance
    )


def with_stand_ins(factors: Factors, stand_ins: Floats | None) -> Factors:
    """Give each step that has no link its stand-in, if that is not NaN."""
    if stand_ins is None:
        return factors
    taken = ~factors.estimated & ~np.isnan(stand_ins)
    factor = np.where(taken, stand_ins, factors.factor)
    return replace(factors, factor=factor, estimated=factors.estimated | taken)


def plain_projection(triangle: Triangle, stand_ins: Floats | None = None) -> Projection:
    """Project on volume-weighted factors, and on `stand_ins` where a step has no link."""
    factors = estimate_factors(triangle.amounts, triangle.links)
    if triangle.short_months and stand_ins is not None:
        factors = short_diagonal(triangle).completed(factors)
    return project(triangle, with_stand_ins(factors, stand_ins))


def chain_ladder_ultimates(triangle: Triangle) -> Floats:
    """Give each whole origin's amount at the last development, with no tail."""
    return project(triangle).amounts[:, -1]


def paid_to_date(triangle: Triangle, paid: Triangle | Floats | None) -> Floats:
    """Give the amounts from which a reserve is measured."""
    if paid is None:
        return triangle.latest
    return paid.latest if isinstance(paid, Triangle) else paid


def diagonals_per_year(triangle: Triangle) -> int:
    return 12 // triangle.development_months


def _no_link(triangle: Triangle, step: int) -> InputError:
    start, end = triangle.developments[step : step + 2]
    return InputError(
        f"{triangle.source}: there is no usable link from development {start} to {end}: the "
        f"amounts are blank or excluded, or add up to zero at {start}. Fill in or stop excluding "
        f"one origin's link there, or end the triangle at development {start} and give a tail."
    )
