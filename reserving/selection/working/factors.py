"""From a section of the selections to a factor for every step, and for the tail."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reserving.classical.benchmarks.formulas import Formulas
from reserving.classical.benchmarks.judgement import Judgement
from reserving.classical.benchmarks.selection import FactorSelection, select
from reserving.classical.factors import Factors
from reserving.classical.part_year.ages import factors_at
from reserving.classical.projection import diagonals_per_year, project
from reserving.classical.shape import chosen_tail
from reserving.classical.tails import decay_years
from reserving.options.shape import Shape
from reserving.selection.file import Averaging, Curve, DevelopmentChoices, TailEntry
from reserving.selection.inputs import SelectionInputs
from reserving.selection.working.curves import FittedLine, fit_curve
from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles import Tail, Triangle
from reserving.triangles.tail import TimedTail, share_paid

_CURVE_YEARS = 100
"""A curve with no `to_age` runs on for this long after the last development."""


class Links:
    """A triangle without its dropped links. Each average of them is worked out once."""

    def __init__(self, triangle: Triangle, dropped: Flags) -> None:
        self.dropped = dropped
        if triangle.dropped_links is not None:
            dropped = dropped | triangle.dropped_links
        self.triangle = replace(triangle, dropped_links=dropped) if dropped.any() else triangle
        self._averages: dict[Judgement, FactorSelection] = {}

    def averaged(self, how: Judgement) -> FactorSelection:
        if how not in self._averages:
            self._averages[how] = select(self.triangle, how)
        return self._averages[how]


class Averaged(NamedTuple):
    """Each step's own average, before any factor is typed."""

    factors: Factors
    how: list[Judgement]


@dataclass(frozen=True)
class Developed:
    """The factors that one section of the selections comes to."""

    links: Links
    how: list[Judgement]
    """The average of each step."""
    factors: Factors
    typed: Flags
    from_curve: Flags
    """These steps have no link, and take the tail curve's factor."""
    tail: Floats
    """The factor of each step beyond the last development."""
    to_year_end: float = 1.0
    """The part of the tail that takes a short diagonal's last development to its year end."""

    def formulas(
        self, triangle: Triangle | None = None, factors: Factors | None = None
    ) -> Formulas:
        """Set out the methods on these factors, or on another triangle's with the same tail."""
        triangle = triangle or self.links.triangle
        reached = np.cumprod(np.append(1, self.tail))
        beyond = np.clip(triangle.age - (len(triangle.developments) - 1), 0, len(self.tail))
        projection = project(triangle, factors or self.factors)
        # An origin that has passed the last column stands there at its year end.
        left = (reached[-1] - reached[beyond]) / np.where(beyond > 0, self.to_year_end, 1)
        return Formulas(triangle, projection, reached[-1], 1 + left)


def dropped_links(inputs: SelectionInputs, section: DevelopmentChoices) -> Flags:
    dropped = np.zeros_like(inputs.triangle.links)
    for drop in section.drop:
        dropped |= np.outer(inputs.rows(drop.origin), inputs.overlaps(drop.age) > 0)
    return dropped


def averaged(inputs: SelectionInputs, links: Links, section: DevelopmentChoices) -> Averaged:
    usual = _average(section, section)
    how = [usual] * (len(inputs.ages) - 1)
    for age, entry in section.factors.items():
        if entry.averages:
            how[inputs.step(age)] = _average(entry, section)
    factors = links.averaged(usual).factors
    factor, estimated = factors.factor.copy(), factors.estimated.copy()
    for step, own in enumerate(how):
        if own is not usual:
            found = links.averaged(own).factors
            factor[step], estimated[step] = found.factor[step], found.estimated[step]
    return Averaged(replace(factors, factor=factor, estimated=estimated), how)


def develop(
    inputs: SelectionInputs, links: Links, section: DevelopmentChoices, tail: Tail | None
) -> Developed:
    """Select each step's factor. `tail` is for a section that has none of its own."""
    ages, (factors, how) = inputs.ages, averaged(inputs, links, section)
    values = _typed(links.triangle, section)
    typed = ~np.isnan(values)
    factor = np.where(typed, values, factors.factor)
    known, from_curve = factors.estimated | typed, np.zeros_like(typed)

    triangle, entry = links.triangle, section.tail
    step = triangle.development_months
    beyond: Floats = np.ones(0)
    tail = tail if entry is None else None
    if entry is None:
        if tail is not None:
            beyond = steps_of(tail, triangle)
    elif entry.value is not None and entry.from_age is not None:
        tail, beyond = _pinned_tail(triangle, entry, entry.from_age)
    elif entry.value is not None:
        beyond = _even_steps(entry.value, _typed_periods(triangle, entry))
    elif entry.curve and (line := fitted(entry.curve, entry, ages, step, factor, known)):
        from_curve = ~known & (ages[:-1] >= (entry.from_age or 0))
        factor = np.where(from_curve, line.factors(ages[:-1] / step), factor)
        if line.decays:
            beyond = curve_tail(line, entry, triangle)
    factors = replace(factors, factor=factor, estimated=known | from_curve)
    short = triangle.short_months or 0
    to_year_end = 1 + (beyond[:1].prod() - 1) * short / 12
    if tail is not None:
        to_year_end = 1 + (tail.factor - 1) * share_paid(tail, short)
    return Developed(links, how, factors, typed, from_curve, beyond, float(to_year_end))


def fitted(
    curve: Curve, entry: TailEntry | None, ages: Ints, step: int, factor: Floats, known: Flags
) -> FittedLine | None:
    """Fit a curve to the known factors of the steps that the tail's entry names."""
    used = known & (ages[:-1] >= ((entry and entry.from_age) or 0))
    return fit_curve(curve, ages[:-1][used] / step, factor[used])


def curve_tail(line: FittedLine, entry: TailEntry | None, triangle: Triangle) -> Floats:
    """Give the curve's factor for each step from where the projection ends to `to_age`."""
    step, first = triangle.development_months, triangle.future_months[-1]
    end = (entry and entry.to_age) or triangle.column_months[-1] + 12 * _CURVE_YEARS
    starts = np.arange(first, end, step)
    return line.factors(starts / step) ** np.minimum((end - starts) / step, 1)


def steps_of(tail: Tail, triangle: Triangle) -> Floats:
    """Give the factor of each step of a tail that a job's options set."""
    months = np.arange(0, 12 * tail.years + 1, triangle.development_months)
    reached = 1 + (tail.factor - 1) * share_paid(tail, months)
    return reached[1:] / reached[:-1]


def _typed(triangle: Triangle, section: DevelopmentChoices) -> Floats:
    """Give the typed factor of each step, or NaN. Those of other ages are interpolated."""
    starts = triangle.column_months[:-1].tolist()
    values = {age: entry.value for age, entry in section.factors.items() if entry.value}
    typed = np.array([values.get(age, np.nan) for age in starts], dtype=float)
    if others := sorted(values.keys() - set(starts)):
        moved = factors_at(triangle, others, [values[age] for age in others], 12)
        typed = np.where(np.isnan(typed), moved, typed)
    return typed


def _average(own: Averaging, section: Averaging) -> Judgement:
    average = own.average or section.average
    without = section.drop_high_low if own.drop_high_low is None else own.drop_high_low
    return Judgement(
        None if average == "volume" else average, own.last or section.last, bool(without)
    )


def _pinned_tail(triangle: Triangle, entry: TailEntry, start: int) -> tuple[Tail, Floats]:
    """Give what is left, at the last development, of a tail typed from an age, and its steps."""
    years = entry.to_age and math.ceil((entry.to_age - start) / 12)
    left = chosen_tail(triangle, Shape(tail=entry.value, tail_from=start, tail_years=years))
    assert left is not None
    if entry.to_age is None or (isinstance(left, TimedTail) and (entry.to_age - start) % 12 == 0):
        return left, steps_of(left, triangle)
    return left, _even_steps(left.factor, _typed_periods(triangle, entry))


def _typed_periods(triangle: Triangle, entry: TailEntry) -> int:
    if entry.to_age is not None:
        return max(
            math.ceil((entry.to_age - triangle.future_months[-1]) / triangle.development_months), 1
        )
    years = None if entry.value == 1 else decay_years(triangle)
    return (years or 1) * diagonals_per_year(triangle)


def _even_steps(factor: float, periods: int) -> Floats:
    """Split a tail into steps that each add the same amount."""
    reached = np.linspace(1, factor, periods + 1)
    return reached[1:] / reached[:-1]
