"""Check the selections against the data: what is an error, and what needs a second look."""

from collections.abc import Iterator

import numpy as np

from reserving.classical.benchmarks.judgement import Judgement
from reserving.selection.faults import Path, entry_name
from reserving.selection.file import (
    MEASURES,
    METHODS,
    AdjustmentEntry,
    DropEntry,
    Entry,
    LoadingEntry,
    Selections,
    StepEntry,
    TailEntry,
    UltimateEntry,
)
from reserving.selection.inputs import SelectionInputs
from reserving.selection.working.berquist_sherman import restated
from reserving.selection.working.factors import fitted
from reserving.selection.working.methods import MethodEstimate, governed
from reserving.support.errors import InputError, listed
from reserving.triangles.contents import Measure
from reserving.triangles.finding.periods import any_period
from reserving.triangles.months import GRAINS

_LEFT_LATELY_MONTHS = 24
"""An origin this much older than the first, or less, is taken to have left a rolling window."""


def check_names(inputs: SelectionInputs, selections: Selections) -> None:
    """Refuse an entry that names an origin, an age or amounts that the data do not have."""
    used = GRAINS[inputs.triangle.development_months]
    if selections.grain not in (None, used):
        raise InputError(
            f"{selections.source} is written for {selections.grain} steps, and "
            f"{inputs.triangle.source} is used in {used} ones. Give --grain auto, which takes the "
            f"file's grain if the data allow it, or write the file for {used} steps."
        )
    faults = [
        f"{selections.source}: {entry_name(path)} {fault}."
        for path, entry in selections.entries()
        for fault in _unknown(inputs, path, entry)
    ]
    for measure in MEASURES:
        typed = [
            age for m, entry, age in named_ages(selections) if m == measure and _is_typed(entry)
        ]
        others = {age % 12 for age in typed if age not in inputs.ages}
        if len(others) > 1 and not faults:
            faults.append(
                f"{selections.source}: [{measure}.factors] has typed factors whose steps overlap. "
                "Give them at ages that are twelve months apart."
            )
    if faults:
        raise InputError(*faults, *_sliding_ages(inputs, selections))


def _sliding_ages(inputs: SelectionInputs, selections: Selections) -> Iterator[str]:
    """Give the cure for entries that were made on the half-years or years of another quarter."""
    step, ages = inputs.triangle.development_months, [age for _, _, age in named_ages(selections)]
    slid = (age % 3 == 0 and (age - inputs.ages[0]) % step for age in ages)
    is_refused = any(not inputs.overlaps(age).any() for age in ages)
    if (selections.grain or step == 6) and step > 3 and is_refused and any(slid):
        yield (
            f"{selections.source}: on quarterly or monthly data, {GRAINS[step]} steps start at "
            "other ages each quarter, and no --grain mends that. Remove the drops and the steps' "
            'own factors, write grain = "quarterly" at the top of the file, and make them again. '
            "Those steps keep their ages, and `last` and `latest` then count quarters."
        )


def named_ages(selections: Selections) -> Iterator[tuple[str, Entry, int]]:
    """List each entry that names the age of a step, with its amounts and that age."""
    for path, entry in selections.entries():
        if isinstance(entry, DropEntry):
            yield str(path[0]), entry, entry.age
        elif isinstance(entry, StepEntry):
            yield str(path[0]), entry, int(path[2])


def _is_typed(entry: Entry) -> bool:
    return isinstance(entry, StepEntry) and entry.value is not None


def check_inputs(inputs: SelectionInputs, selections: Selections, estimate: MethodEstimate) -> None:
    """Refuse a curve that cannot be fitted, and a weight on a method that lacks an input."""
    faults = [fault for m in MEASURES for fault in _about_curve(inputs, selections, estimate, m)]
    faults += _yearly_factors(inputs, selections, estimate)
    lacking = (estimate.weights > 0) & np.isnan(estimate.by_method)
    for method in np.flatnonzero(lacking.any(axis=1)):
        for place in np.unique(estimate.entry[lacking[method]]).tolist():
            rows = np.flatnonzero(lacking[method] & (estimate.entry == place))
            origins = listed([inputs.triangle.origins[row] for row in rows])
            who = f"origin {origins} takes"
            if place >= 0:
                who = f"{entry_name(('ultimate', place))} gives origin {origins}"
            faults.append(f"{who} {METHODS[method]}, which needs {estimate.lacks[METHODS[method]]}")
    paid = estimate.projected["paid"]
    if not faults and paid.developed and not paid.formulas and selections.paid.drop:
        faults.append(f"the cash flows need {paid.lacks['all']}")
    if faults:
        raise InputError(*(f"{selections.source}: {fault}." for fault in faults))


def origins_of(path: Path, entry: Entry) -> tuple[str, ...]:
    """List the origins that an entry names by their labels."""
    if isinstance(entry, DropEntry | LoadingEntry) and entry.origin is not None:
        return (entry.origin,)
    if isinstance(entry, UltimateEntry):
        return entry.origins or ()
    return (str(path[1]),) if path[0] == "loss_ratio" and path[1] != "default" else ()


def _unknown(inputs: SelectionInputs, path: Path, entry: Entry) -> Iterator[str]:
    triangle = inputs.triangle
    for label in origins_of(path, entry):
        if not inputs.rows(label).any() and not _left_lately(inputs, label):
            yield (
                f"names origin {label}, which is not in {triangle.source}. Its origins are "
                f"{triangle.origins[0]} to {triangle.origins[-1]}. Correct the entry, or remove it"
            )
    typed = isinstance(entry, UltimateEntry) and entry.amount is not None
    if isinstance(entry, UltimateEntry) and typed and (count := governed(inputs, entry).sum()) > 1:
        yield (
            f"gives one amount to {count} origins. Give each an entry of its own, with "
            f'origins = ["{triangle.origins[-1]}"]'
        )
    if path[0] in MEASURES:
        yield from _unknown_in_section(inputs, path, entry)


def _unknown_in_section(inputs: SelectionInputs, path: Path, entry: Entry) -> Iterator[str]:
    measure: Measure = "paid" if path[0] == "paid" else "incurred"
    triangle, starts = getattr(inputs.ledger, measure), inputs.ages[:-1].tolist()
    if triangle is None:
        yield (
            f"is for {measure} amounts, and {inputs.triangle.source} is read as {inputs.measure}. "
            f"Give a table that holds both, or --{measure} FILE, or move it to [{inputs.measure}]"
        )
        return
    age = int(path[2]) if "factors" in path else entry.age if isinstance(entry, DropEntry) else None
    if age is not None and not inputs.overlaps(age).any():
        ages = listed(list(map(str, starts))) if len(starts) < 6 else _range(starts)
        yield f"names age {age}, at which no step starts. The steps start at {ages} months"
    elif isinstance(entry, DropEntry) and (rows := inputs.rows(entry.origin)).any():
        if np.isnan(np.diff(triangle.amounts))[rows][:, inputs.overlaps(entry.age) > 0].all():
            yield (
                f"names a link that {triangle.source} does not have: origin {entry.origin} has no "
                f"ratio from {age} months. Give the age at which the step starts"
            )
    elif (
        isinstance(entry, TailEntry) and entry.to_age and entry.to_age < triangle.future_months[-1]
    ):
        yield (
            f"ends at {entry.to_age} months, and the triangle already runs to {inputs.ages[-1]}. "
            "Give to_age in months, and no lower than that"
        )
    elif isinstance(entry, TailEntry) and entry.value and entry.from_age:
        if entry.from_age > (last := triangle.future_months[-1]) + 12 or not starts:
            yield (
                f"runs from {entry.from_age} months, and the triangle ends at {last}, so nothing "
                f"gives the development between. Give the tail from {last} months"
            )
    elif isinstance(entry, AdjustmentEntry):
        if measure == "paid" and entry.trend is not None:
            yield "has a trend, which only the adjustment of incurred uses. Remove it"
        try:
            restated(inputs, measure, entry.trend)
        except InputError as error:
            yield f"needs {error}"


def _range(starts: list[int]) -> str:
    return f"{starts[0]}, {starts[1]} and so on to {starts[-1]}"


def _left_lately(inputs: SelectionInputs, label: str) -> bool:
    named, first = any_period(label), any_period(inputs.triangle.origins[0])
    if named is None or first is None or "index" in (named.kind, first.kind):
        return False
    return 0 < first.start - named.start <= _LEFT_LATELY_MONTHS


def _yearly_factors(
    inputs: SelectionInputs, selections: Selections, estimate: MethodEstimate
) -> Iterator[str]:
    """Refuse a factor typed for a year, on a triangle whose steps are quarters or months."""
    months = inputs.triangle.development_months
    cure = 'Write grain = "annual" in the file' if selections.grain else "Give --grain annual"
    for measure in MEASURES:
        entries, developed = (
            getattr(selections, measure).factors,
            estimate.projected[measure].developed,
        )
        if months == 12 or developed is None or any(age % 12 for age in entries):
            continue
        growth = np.log(np.maximum(developed.links.averaged(Judgement()).factors.factor, 1e-6))
        for age, entry in entries.items():
            first = inputs.step(age)
            step, year = growth[first], growth[first : first + 12 // months].sum()
            if entry.value and year - step > 0.02 and np.log(entry.value) > (step + 2 * year) / 3:
                yield (
                    f"[{measure}.factors] {age} is {entry.value:g}, which looks like the factor "
                    f"for a year: the steps are of {months} months, and this one averages "
                    f"{np.exp(step):.3f}. {cure}, or type the next step's factor too"
                )


def _about_curve(
    inputs: SelectionInputs, selections: Selections, estimate: MethodEstimate, measure: Measure
) -> Iterator[str]:
    entry, developed = getattr(selections, measure).tail, estimate.projected[measure].developed
    if entry is None or entry.curve is None or developed is None:
        return
    factors, step = developed.factors, inputs.triangle.development_months
    known = factors.estimated & ~developed.from_curve
    line = fitted(entry.curve, entry, inputs.ages, step, factors.factor, known)
    steps = f"from {entry.from_age or inputs.ages[0]} months"
    cure = "Lower from_age, or type the tail, as value = 1.02"
    if line is None:
        yield f"[{measure}.tail] needs two factors above 1 {steps} to fit its curve to. {cure}"
    elif not line.decays:
        yield f"[{measure}.tail] has no curve: the factors {steps} do not fall towards 1. {cure}"
