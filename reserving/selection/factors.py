"""From a section of the selections to a factor for every step, and for the tail."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reserving.classical.benchmarks.formulas import Formulas
from reserving.classical.benchmarks.judgement import Judgement
from reserving.classical.benchmarks.selection import FactorSelection, select
from reserving.classical.factors import Factors
from reserving.classical.projection import diagonals_per_year, project
from reserving.classical.tails import decay_years
from reserving.selection.curves import Line, fit_curve
from reserving.selection.file import Averaging, Curve, Development, TailEntry
from reserving.selection.inputs import SelectionInputs
from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles import Tail, Triangle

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

    def formulas(
        self, triangle: Triangle | None = None, factors: Factors | None = None
    ) -> Formulas:
        """Set out the methods on these factors, or on another triangle's with the same tail."""
        triangle = triangle or self.links.triangle
        reached = np.cumprod(np.append(1, self.tail))
        beyond = np.clip(triangle.age - (len(triangle.developments) - 1), 0, len(self.tail))
        projection = project(triangle, factors or self.factors)
        return Formulas(triangle, projection, reached[-1], 1 + reached[-1] - reached[beyond])


def dropped_links(inputs: SelectionInputs, section: Development) -> Flags:
    starts = inputs.ages[:-1]
    dropped = np.zeros((len(inputs.triangle.origins), len(starts)), dtype=bool)
    for drop in section.drop:
        dropped |= np.outer(inputs.rows(drop.origin), starts == drop.age)
    return dropped


def averaged(links: Links, section: Development, ages: Ints) -> Averaged:
    usual = _average(section, section)
    how = [
        _average(section.factors[age], section) if age in section.factors else usual
        for age in ages[:-1].tolist()
    ]
    factors = links.averaged(usual).factors
    factor, estimated = factors.factor.copy(), factors.estimated.copy()
    for step, own in enumerate(how):
        if own is not usual:
            found = links.averaged(own).factors
            factor[step], estimated[step] = found.factor[step], found.estimated[step]
    return Averaged(replace(factors, factor=factor, estimated=estimated), how)


def develop(links: Links, section: Development, ages: Ints, tail: Tail | None) -> Developed:
    """Select each step's factor. `tail` is for a section that has none of its own."""
    factors, how = averaged(links, section, ages)
    values = [entry.value if (entry := section.factors.get(age)) else None for age in ages[:-1]]
    typed = np.array([value is not None for value in values], dtype=bool)
    factor = np.where(typed, np.array(values, dtype=float), factors.factor)
    known, from_curve = factors.estimated | typed, np.zeros_like(typed)

    triangle, entry = links.triangle, section.tail
    step = triangle.development_months
    beyond = np.ones(0)
    if entry is None:
        if tail is not None:
            beyond = _even_steps(tail.factor, tail.years * diagonals_per_year(triangle))
    elif entry.value is not None:
        beyond = _even_steps(entry.value, _typed_periods(triangle, entry, ages))
    elif entry.curve and (line := fitted(entry.curve, entry, ages, step, factor, known)):
        from_curve = ~known & (ages[:-1] >= (entry.from_age or 0))
        factor = np.where(from_curve, line.factors(ages[:-1] / step), factor)
        beyond = line.factors(tail_starts(entry, ages, step) / step) if line.decays else beyond
    factors = replace(factors, factor=factor, estimated=known | from_curve)
    return Developed(links, how, factors, typed, from_curve, beyond)


def fitted(
    curve: Curve, entry: TailEntry | None, ages: Ints, step: int, factor: Floats, known: Flags
) -> Line | None:
    """Fit a curve to the known factors of the steps that the tail's entry names."""
    used = known & (ages[:-1] >= ((entry and entry.from_age) or 0))
    return fit_curve(curve, ages[:-1][used] / step, factor[used])


def tail_starts(entry: TailEntry | None, ages: Ints, step: int) -> Ints:
    """Give the age at which each step of a curve's tail starts."""
    end = (entry and entry.to_age) or ages[-1] + 12 * _CURVE_YEARS
    return np.arange(ages[-1], end, step)


def _average(own: Averaging, section: Averaging) -> Judgement:
    average = own.average or section.average
    without = section.drop_high_low if own.drop_high_low is None else own.drop_high_low
    return Judgement(
        None if average == "volume" else average, own.last or section.last, bool(without)
    )


def _typed_periods(triangle: Triangle, entry: TailEntry, ages: Ints) -> int:
    if entry.to_age is not None:
        return max(len(tail_starts(entry, ages, triangle.development_months)), 1)
    years = None if entry.value == 1 else decay_years(triangle)
    return (years or 1) * diagonals_per_year(triangle)


def _even_steps(factor: float, periods: int) -> Floats:
    """Split a tail into steps that each add the same amount."""
    reached = np.linspace(1, factor, periods + 1)
    return reached[1:] / reached[:-1]
