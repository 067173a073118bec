"""List each entry of the selections, with its effect and any reason to look at it again."""

from collections.abc import Iterator

import numpy as np

from reserving.classical.benchmarks.judgement import Judgement
from reserving.classical.benchmarks.selection import link_ratios
from reserving.classical.shape import doubt_about_tail
from reserving.selection.faults import Path, entry_name
from reserving.selection.file import (
    METHODS,
    AdjustmentEntry,
    Averaging,
    DropEntry,
    Entry,
    LoadingEntry,
    LossRatioEntry,
    Selections,
    StepEntry,
    TailEntry,
    UltimateEntry,
)
from reserving.selection.inputs import SelectionInputs
from reserving.selection.result import ListedJudgement
from reserving.selection.working.checks import origins_of
from reserving.selection.working.factors import Developed
from reserving.selection.working.methods import MethodEstimate, MethodEstimator, governed
from reserving.support.errors import listed, money

_FEWEST_LINKS = 3
_ROUNDING, _NEAR = 5e-4, 0.02
"""A typed factor may pass the link ratios by its rounding, and by this share of its growth."""
_RECENT_LINKS = 5
_FAR_FROM_METHODS = 0.25
"""A typed ultimate is left behind once its reserve is this far outside every method's."""
_FAR_TIMES = 2
"""A typed value looks like a slip at this many times what the data show, or that fraction."""
_UNENDING = 0.1
"""A curve needs an end if this share of its tail comes in its second half."""


def list_judgements(
    estimator: MethodEstimator, selections: Selections, estimate: MethodEstimate
) -> Iterator[ListedJudgement]:
    inputs, reserve = estimator.inputs, estimate.reserves.sum()
    entries, fewer, reserves = list(selections.entries()), selections, [reserve]
    for path, _ in reversed(entries):  # From the end, so that no entry changes its place.
        fewer = fewer.without(path)
        reserves.insert(0, estimator.estimate(fewer, fill=True).reserves.sum())
    for (path, entry), effect in zip(entries, np.diff(reserves), strict=True):
        without = estimator.estimate(selections.without(path), fill=True).reserves.sum()
        developed = None
        if path[0] in ("paid", "incurred"):
            developed = estimate.projected["paid" if path[0] == "paid" else "incurred"].developed
        yield ListedJudgement(
            path=path,
            entry=entry_name(path),
            choice=_choice(inputs, path, entry, developed),
            reason=entry.reason,
            by=entry.by,
            on=entry.on,
            effect=effect,
            alone=reserve - without,
            flag=next(_flags(inputs, path, entry, estimate, developed), None),
        )


def average_words(how: Judgement) -> str:
    words = "simple average" if how.average == "simple" else "volume-weighted average"
    if how.last:
        words += f" of the last {how.last}"
    return f"{words}, no high or low" if how.drop_high_low else words


def _choice(inputs: SelectionInputs, path: Path, entry: Entry, developed: Developed | None) -> str:
    measure = str(path[0]).capitalize()
    match entry:
        case StepEntry() if developed:
            step = inputs.step(int(path[2]))
            how = "typed" if entry.value else average_words(developed.how[step])
            factor = entry.value or developed.factors.factor[step]
            return f"{measure} from {path[2]} months: {factor:.4f}, {how}"
        case Averaging():
            how = average_words(Judgement(entry.average, entry.last, bool(entry.drop_high_low)))
            return f"{measure} factors: {how}"
        case DropEntry():
            return f"{measure} link of {entry.origin} from {entry.age} months dropped"
        case TailEntry() if developed:
            how = f"{entry.curve} curve" if entry.curve else "typed"
            if entry.from_age:
                how += f" from {entry.from_age} months"
            if entry.to_age:
                how += f", ending at {entry.to_age} months"
            applied = developed.tail.prod()
            label = f"{measure} tail: {entry.value or applied:.4f}, {how}"
            if entry.value and not np.isclose(applied, entry.value):
                label += f" ({applied:.4f} from {inputs.triangle.future_months[-1]} months)"
            return label
        case AdjustmentEntry(trend=None):
            return "Paid restated to today's speed of settlement"
        case AdjustmentEntry():
            return f"Incurred restated to today's case reserves, at a trend of {entry.trend:.1%}"
        case LossRatioEntry():
            origin = "by default" if path[1] == "default" else f"of {path[1]}"
            return f"Loss ratio {origin}: {entry.value:.1%}"
        case LoadingEntry():
            return f"Loading on {entry.origin or 'all origins'}: {money(entry.amount)}"
    assert isinstance(entry, UltimateEntry)
    origins = ", ".join(entry.origins or ["every origin"])
    if entry.latest:
        origins = "the latest origin" if entry.latest == 1 else f"the latest {entry.latest} origins"
    weights = [f"{100 * w:.3g}% {name}" for name, w in (entry.weights or {}).items() if w]
    return f"Ultimate of {origins}: {', '.join(weights) or f'{money(entry.amount or 0)}, typed'}"


def _flags(
    inputs: SelectionInputs,
    path: Path,
    entry: Entry,
    estimate: MethodEstimate,
    developed: Developed | None,
) -> Iterator[str]:
    if gone := [label for label in origins_of(path, entry) if not inputs.rows(label).any()]:
        yield f"It no longer applies to origin {listed(gone)}, which has left the triangle."
    elif path[0] == "incurred" and _has_no_weight_on_incurred(inputs, estimate):
        yield "It has no effect: no origin has weight on a method that develops incurred."
    elif isinstance(entry, UltimateEntry):
        yield from _about_ultimate(inputs, int(path[1]), entry, estimate)
    elif isinstance(entry, LossRatioEntry):
        yield from _about_loss_ratio(inputs, str(path[1]), entry, estimate)
    elif isinstance(entry, DropEntry) and developed:
        step, triangle = inputs.step(entry.age), developed.links.triangle
        whole = (triangle.age > step) & ~triangle.short_cells[:, step + 1]
        newer = whole[np.flatnonzero(inputs.rows(entry.origin))[-1] :]
        if (last := developed.how[step].last) and newer.sum() > last:
            yield f"It no longer applies: the link is older than the last {last} of its step."
    elif isinstance(entry, StepEntry) and entry.value and developed:
        triangle, step = developed.links.triangle, inputs.step(int(path[2]))
        factor = developed.factors.factor[step]
        slack = _ROUNDING + _NEAR * abs(factor - 1)
        seen = link_ratios(triangle)[triangle.links[:, step], step]
        seen = seen[~np.isnan(seen)][-_RECENT_LINKS:]
        if len(seen) >= _FEWEST_LINKS and not seen.min() - slack <= factor <= seen.max() + slack:
            yield (
                f"The data have left it: the last {len(seen)} link ratios run from "
                f"{seen.min():.4f} to {seen.max():.4f}."
            )
        elif len(seen) and not seen.min() / _FAR_TIMES < factor < seen.max() * _FAR_TIMES:
            yield f"It is far from the step's latest link ratio, {seen[-1]:.4f}."
    elif isinstance(entry, TailEntry) and entry.value:
        last = int(inputs.triangle.future_months[-1])
        if doubt := doubt_about_tail(entry.value):
            yield doubt
        elif entry.value != 1 and developed and abs(developed.tail.prod() - 1) < 1e-12:
            yield (
                f"It no longer applies: the triangle runs to {last} months, which uses it all up. "
                "Type the tail from there, or give a later to_age."
            )
        elif entry.from_age is None and entry.value != 1 and last % 12:
            yield (
                f"It runs from {last} months, an age that moves each quarter. Give from_age: "
                f"{last - last % 12} if it was set at the last year end, or else {last}."
            )
    elif isinstance(entry, TailEntry) and entry.curve and not entry.to_age and developed:
        growth = np.log(developed.tail)
        if growth[len(growth) // 2 :].sum() > _UNENDING * growth.sum():
            yield "The curve falls so slowly that the tail depends on where it ends. Give to_age."


def _has_no_weight_on_incurred(inputs: SelectionInputs, estimate: MethodEstimate) -> bool:
    """Say whether incurred factors set neither an ultimate nor the timing of payments."""
    incurred = [name.startswith("incurred") for name in METHODS]
    return inputs.ledger.paid is not None and not estimate.weights[incurred].any()


def _about_ultimate(
    inputs: SelectionInputs, place: int, entry: UltimateEntry, estimate: MethodEstimate
) -> Iterator[str]:
    if not (estimate.entry == place).any():
        yield "It no longer applies: later entries cover all of its origins."
    elif entry.amount is not None:
        row = int(np.argmax(governed(inputs, entry)))
        paid, methods = inputs.paid[row], estimate.by_method[:, row]
        low, high = np.fmin.reduce(methods), np.fmax.reduce(methods)
        slack = _FAR_FROM_METHODS * abs(high - paid)
        if entry.amount < paid:
            yield f"The data have left it: the amount to date is already {money(paid)}."
        elif entry.amount < low - slack or entry.amount > high + slack:
            span = money(low) if money(low) == money(high) else f"{money(low)} to {money(high)}"
            yield f"The data have left it: the methods give {span}."


def _about_loss_ratio(
    inputs: SelectionInputs, label: str, entry: LossRatioEntry, estimate: MethodEstimate
) -> Iterator[str]:
    leaning = [name.endswith(("ferguson", "benktander", "loss-ratio")) for name in METHODS]
    rows = (estimate.loss_ratios == entry.value) & estimate.weights[leaning].any(axis=0)
    if label != "default":
        rows &= inputs.rows(label)
        if not rows.any():
            yield "It no longer applies: no method with weight on that origin uses a loss ratio."
    if inputs.premium is not None:
        known = (inputs.ledger.incurred or inputs.triangle).latest
        if (passed := np.flatnonzero(rows & (known > entry.value * inputs.premium))).size:
            origins = listed([inputs.triangle.origins[row] for row in passed])
            yield f"The data have left it: the claims of {origins} are already above it."
        formulas = estimate.projected[inputs.measure].formulas
        own = formulas.cape_cod_loss_ratio(inputs.premium) if formulas else None
        if rows.any() and own and not 1 / _FAR_TIMES < entry.value / own < _FAR_TIMES:
            yield (
                f"It is far from the {own:.1%} that the claims show by Cape Cod. Check it, and "
                "that premium and claims are in one unit."
            )
