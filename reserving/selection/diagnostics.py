"""What paid, incurred and the claim counts show together, and when a change misleads a method."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reserving.classical.projection import project
from reserving.selection.file import MEASURES
from reserving.selection.inputs import SelectionInputs
from reserving.selection.result import Adjusted, Diagnostics, Drift, Selection, figures
from reserving.selection.working.berquist_sherman import months_ago, restated
from reserving.selection.working.drift import recent_drift, yearly_trend
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, money
from reserving.support.messages import Message
from reserving.triangles import Triangle
from reserving.triangles.contents import Measure

_MATERIAL = {"average_case_reserve": 0.15, "closure_rate": 0.03, "paid_to_incurred": 0.03}
"""A smaller change than this is not marked, however sure it is."""
_NEARLY_DONE = 0.95
_FEWEST_OPEN = 5
_MOST_INFLATION = np.log(1.15)
"""No more than this a year is put down to inflation, once paid over incurred has fallen."""
_FALL, _FALL_SCORE = -0.15, -2


def diagnose(inputs: SelectionInputs) -> Diagnostics | None:
    """Give the diagnostic triangles, or None if there is only one kind of amount and no counts."""
    ledger, counts = inputs.ledger, inputs.counts
    cells = {
        "paid": ledger.paid.amounts if ledger.paid else None,
        "incurred": ledger.incurred.amounts if ledger.incurred else None,
        "reported": counts.reported,
        "closed": counts.closed,
        "open": counts.open,
    }
    known = {name: held for name, held in cells.items() if held is not None}
    if not (triangles := _ratios(known)):
        return None
    drifts, trend = _drifts(inputs.triangle, known)
    adjusted: dict[str, Adjusted] = {}
    for measure in MEASURES:
        with suppress(InputError):
            adjusted[measure] = _adjusted(inputs, measure, trend)
    return Diagnostics(
        origins=inputs.triangle.origins,
        ages=inputs.ages.tolist(),
        triangles={name: tuple(map(figures, held)) for name, held in triangles.items()},
        drifts=drifts,
        severity_trend=trend,
        berquist_sherman=adjusted,
    )


def relied_on(selection: Selection) -> set[Measure]:
    """Give the amounts whose unadjusted development a selection puts weight on."""
    methods = {method.split("-")[0] for origin in selection.origins for method in origin.weights}
    return {
        measure
        for measure in MEASURES
        if measure in methods and "berquist_sherman" not in selection.selections.get(measure, {})
    }


def misleading(
    diagnostics: Diagnostics | None, amounts: Collection[Measure], method: str
) -> Iterator[Message]:
    """Warn of each change that misleads `method`, which leans on these amounts' past."""
    if diagnostics is None or not amounts:
        return
    marked = {name: drift for name, drift in diagnostics.drifts.items() if drift.marked}
    if "incurred" in amounts and (drift := marked.get("average_case_reserve")):
        trend = diagnostics.severity_trend
        beyond = (
            ", beyond its trend" if trend is None else f", beyond a trend of {trend:.0%} a year"
        )
        fact = f"Case reserving has changed: the average case reserve is {_moved(drift)}{beyond}"
        yield _message(diagnostics, "incurred", fact, drift, method, "Lean on paid")
    if "paid" in amounts and (drift := marked.get("closure_rate")):
        fact = f"The speed of settlement has changed: the closure rate is {_moved(drift)}"
        yield _message(diagnostics, "paid", fact, drift, method, "Lean on incurred or --model csr")
    explained = "closure_rate" in diagnostics.drifts or "average_case_reserve" in marked
    if not explained and (drift := marked.get("paid_to_incurred")):
        fact = f"Case reserving or settlement has changed: paid over incurred is {_moved(drift)}"
        yield Message(
            f"{fact}. The first misleads a method on incurred, and the second one on paid, so "
            f"{method} may be biased. Reported and closed claim counts tell which: give --counts.",
            topic="practice-changed",
            brief=f"{fact}.",
        )


def _moved(drift: Drift) -> str:
    way = "higher" if drift.change > 0 else "lower"
    when = "the latest year" if drift.years == 1 else f"the latest {drift.years} years"
    return f"{abs(drift.change):.0%} {way} in {when} than before at the same ages"


def _message(
    diagnostics: Diagnostics, measure: Measure, fact: str, drift: Drift, method: str, cure: str
) -> Message:
    way = "overstate" if drift.change > 0 else "understate"
    sentence, effect = f"{fact}. So {method} is likely to {way} the reserve.", None
    if adjusted := diagnostics.berquist_sherman.get(measure):
        effect = abs(adjusted.reserve - adjusted.unadjusted_reserve)
        sentence += (
            f" The {measure} chain ladder gives {money(adjusted.unadjusted_reserve)}, and "
            f"{money(adjusted.reserve)} after Berquist and Sherman's adjustment."
        )
    return Message(
        f"{sentence} {cure}, or add [{measure}.berquist_sherman] to your selections.",
        topic="practice-changed",
        effect=effect,
        brief=f"{fact}, which may {way} the reserve.",
    )


def _ratios(cells: dict[str, Floats]) -> dict[str, Floats]:
    if "paid" in cells and "incurred" in cells:
        cells = cells | {"case": cells["incurred"] - cells["paid"]}
    found = {}
    for name, above, below in (
        ("paid_to_incurred", "paid", "incurred"),
        ("average_case_reserve", "case", "open"),
        ("average_paid", "paid", "closed" if "closed" in cells else "reported"),
        ("average_incurred", "incurred", "reported"),
        ("closure_rate", "closed", "reported"),
    ):
        if above in cells and below in cells:
            blank = np.full(cells[above].shape, np.nan)
            found[name] = np.divide(cells[above], cells[below], out=blank, where=cells[below] > 0)
    return found | {
        f"{kind}_count": cells[kind] for kind in ("reported", "closed") if kind in cells
    }


def _drifts(like: Triangle, cells: dict[str, Floats]) -> tuple[dict[str, Drift], float | None]:
    """Test each ratio by years, since one quarter says much the same as the next."""
    yearly = replace(like, companion=None).annual()
    if like.development_months < 12 or like.origin_months < 12:
        cells = {
            name: replace(like, amounts=held, companion=None).annual().amounts
            for name, held in cells.items()
        }
    ago, logs = months_ago(yearly) // 12, {}
    if yearly.short_months:  # The latest year that can be compared is the last whole one.
        ago = ago - 1
    for name, ratio in _ratios(cells).items():
        usable = (ratio > 0) & ~yearly.excluded & ~yearly.short_cells
        if name == "average_case_reserve":
            usable &= cells["open"] >= _FEWEST_OPEN
        elif name in _MATERIAL:  # Where nearly all is settled, nothing can show.
            usable &= np.where(usable, ratio, 0).sum(axis=0) < _NEARLY_DONE * usable.sum(axis=0)
        logs[name] = np.log(ratio, out=np.full(ratio.shape, np.nan), where=usable)
    drifts = {}
    for name in ("closure_rate", "paid_to_incurred"):
        if name in logs and (drift := recent_drift(logs[name], ago, _MATERIAL[name])):
            drifts[name] = drift
    trend = yearly_trend(logs["average_paid"], ago) if "average_paid" in logs else None
    if (case := logs.get("average_case_reserve")) is not None:
        inflation = (yearly_trend(case, ago) if trend is None else trend) or 0.0
        # Inflation alone, however high, would leave paid over incurred where it was.
        share = drifts.get("paid_to_incurred")
        fallen = share and share.change < _FALL and share.score < _FALL_SCORE
        if inflation > _MOST_INFLATION and fallen:
            trend = inflation = _MOST_INFLATION
        if drift := recent_drift(case + inflation * ago, ago, _MATERIAL["average_case_reserve"]):
            drifts["average_case_reserve"] = drift
    return drifts, None if trend is None else float(np.expm1(trend))


def _adjusted(inputs: SelectionInputs, measure: Measure, trend: float | None) -> Adjusted:
    amounts = restated(inputs, measure, trend)
    triangle: Triangle = getattr(inputs.ledger, measure)
    before, after = (
        (each.earned * project(each).amounts[:, -1] - inputs.paid).sum()
        for each in (triangle, replace(triangle, amounts=amounts))
    )
    return Adjusted(amounts=tuple(map(figures, amounts)), reserve=after, unadjusted_reserve=before)
