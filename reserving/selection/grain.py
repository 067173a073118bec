"""Hold the grain that a selections file is written for, so that it keeps its meaning."""

import math
from dataclasses import replace
from typing import Any

from reserving.classical.benchmarks.judgement import months_of_factors
from reserving.classical.grain_choice import at_grain, held_at
from reserving.selection.file import (
    Averaging,
    DropEntry,
    Entry,
    Selections,
    StepEntry,
    UltimateEntry,
    read_selections,
)
from reserving.selection.working.checks import named_ages, origins_of
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.finding.periods import any_period
from reserving.triangles.months import GRAINS

_CURE = "Change it with `grain` at the top of that file."


def at_selected_grain(triangle: Triangle, options: Any, largest: float = math.inf) -> Triangle:
    """Give the triangle at the grain of a job's options. Its selections outweigh the evidence."""
    if options.grain != "auto" or triangle.development_months == 12:
        return at_grain(triangle, options.grain, largest)
    if options.selections is None:
        return _at_grain_of_factors(triangle, options, largest)
    try:
        selections = read_selections(options.selections)
    except InputError:  # The job lists the file's faults with those of its other inputs.
        return at_grain(triangle, "auto", largest)
    if selections.grain:
        months = next(months for months, name in GRAINS.items() if name == selections.grain)
        return held_at(triangle, months, f"as {selections.source} states.", _CURE)
    entries = [entry for _, entry in selections.entries()]
    if implied := _implied_months(selections, triangle):
        reason = f"since {selections.source} names its origins and ages so, and states no grain."
        chosen = held_at(triangle, implied, reason, _CURE)
        needs_grain = any(map(_counts_periods, entries))
        doubt = "follows from the names in its entries, so with one entry more or less"
    else:
        chosen = _at_grain_of_factors(triangle, options, largest)
        needs_grain = any(map(_follows_grain, entries))
        doubt = "was chosen on evidence, so next quarter"
    if not needs_grain:
        return chosen
    months = chosen.development_months
    warning = (
        f"{selections.source} counts origins of {chosen.origin_months} month(s) and steps of "
        f"{months}. That grain {doubt} the same entries may mean something else. "
        f'To hold it, write grain = "{GRAINS[months]}" at the top of the file.'
    )
    return replace(chosen, warnings=(*chosen.warnings, warning))


def _at_grain_of_factors(triangle: Triangle, options: Any, largest: float) -> Triangle:
    """Hold the grain at the steps that `--factors` names. Without any, choose it on evidence."""
    months = months_of_factors(triangle, getattr(options, "factors", None))
    if months is None or months <= triangle.development_months:
        return at_grain(triangle, "auto", largest)
    reason = f"since --factors is for steps of {months} months."
    return held_at(triangle, months, reason, "For another grain, give its own factors.")


def _counts_periods(entry: Entry) -> bool:
    """Say whether an entry counts origins or links, whose length is the grain's."""
    if isinstance(entry, UltimateEntry):
        return entry.latest is not None
    return isinstance(entry, Averaging) and bool(entry.last)


def _follows_grain(entry: Entry) -> bool:
    """Say whether an entry means something else at another grain."""
    if isinstance(entry, UltimateEntry):
        return entry.latest is not None or entry.amount is not None
    if isinstance(entry, DropEntry | StepEntry):
        return True
    return isinstance(entry, Averaging) and bool(entry.last or entry.drop_high_low)


def _implied_months(selections: Selections, triangle: Triangle) -> int | None:
    """Give the length of the periods in which the entries are named, if their names show it."""
    entries = list(selections.entries())
    periods = [any_period(label) for path, entry in entries for label in origins_of(path, entry)]
    lengths = {period.months for period in periods if period and period.kind != "index"}
    if finer := [months for months in lengths if triangle.origin_months <= months < 12]:
        return min(finer)
    ages = [age for _, _, age in named_ages(selections)]
    by_years = bool(lengths or ages) and all(age % 12 == 0 for age in ages)
    return 12 if by_years and any(_follows_grain(entry) for _, entry in entries) else None
