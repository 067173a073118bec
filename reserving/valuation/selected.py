"""The liability that a selection files, with a model's distribution or a stated volatility."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from reserving.capital.liability import Liability, Part
from reserving.capital.recentring import lognormal_liability, recentred
from reserving.capital.terms import Terms
from reserving.cdr.months import expected_by_month
from reserving.options.selecting import Recentre
from reserving.options.valuing import Timing
from reserving.selection.inputs import SelectionInputs
from reserving.selection.result import Selection
from reserving.valuation.parts import paid_by_year, total_of

_NO_TAIL = "development beyond the last column"


def around_model(
    selection: Selection,
    model: Liability,
    inputs: SelectionInputs,
    terms: Terms,
    timing: Timing,
    recentre: Recentre,
) -> Liability:
    """Give the liability as selected, with the model's distribution scaled or shifted to it."""
    if all(o.weights == {"model": 1} and not o.loading for o in selection.origins):
        return model.model_copy(update={"warnings": (*model.warnings, *selection.warnings)})
    liability = recentred(
        model,
        selection.payments,
        selection.times(timing),
        terms,
        recentre,
        basis=_basis(model.basis, selection),
        warnings=(*model.warnings, *selection.warnings),
    )
    scale = liability.scr / model.scr if liability.scr and model.scr else 1.0
    parts = []
    for part, own in zip(
        model.parts, _selected_parts(selection, inputs, terms, timing), strict=False
    ):
        for name in ("ultimate_sd", "one_year_sd", "scr_contribution"):
            own[name] = (spread := getattr(part, name)) and scale * spread
        parts.append(part.model_copy(update=own))
    return liability.model_copy(update={"parts": tuple(parts)})


def around_volatility(
    selection: Selection,
    inputs: SelectionInputs,
    volatility: float,
    terms: Terms,
    timing: Timing,
    **described: Any,
) -> Liability:
    """Give the liability as selected on a triangle that has no fit.

    `described` adds or replaces fields of the liability, such as its `basis`.
    """
    triangle, ledger = inputs.triangle, inputs.ledger
    parts = []
    for row, own in enumerate(_selected_parts(selection, inputs, terms, timing)):
        origin = selection.origins[row]
        if ledger.paid is not None:
            own["paid"] = origin.paid
            own["case_reserve"] = None if origin.incurred is None else origin.incurred - origin.paid
        ladder = origin.by_method.get(f"{inputs.measure}-chain-ladder")
        own["benchmark"] = None if ladder is None else ladder - origin.paid
        earned, latest = triangle.earned[row], triangle.latest[row]
        own |= {"age_months": int(triangle.elapsed_months[row]), "months": triangle.origin_months}
        own["latest_months"] = int(triangle.latest_months[row])
        parts.append(Part(name=origin.origin, earned=earned, latest=latest, **own))
    fields = {
        "kind": "triangle",
        "model": "none",
        "parts": tuple(parts),
        "case_reserve": total_of(tuple(parts), "case_reserve"),
        "paid": paid_by_year(ledger.paid),
        "incurred": paid_by_year(ledger.incurred),
        "warnings": selection.warnings,
    }
    described["basis"] = _basis(described.get("basis", {}), selection)
    times = selection.times(timing)
    return lognormal_liability(selection.payments, times, volatility, terms, **fields | described)


def with_capital(selection: Selection, liability: Liability) -> Selection:
    """Add to a selection the figures of the liability that it files."""
    margin = liability.risk_margin
    return selection.model_copy(
        update={
            "best_estimate": liability.best_estimate,
            "scr": liability.scr,
            "risk_margin": margin.value if margin else None,
        }
    )


def _basis(basis: dict[str, str], selection: Selection) -> dict[str, str]:
    """State the tails that the selections file sets, in place of the job's own."""
    tails = [
        f"{factors.tail.factor:.4f} on {measure}"
        for measure, factors in (("paid", selection.paid), ("incurred", selection.incurred))
        if factors and "tail" in selection.selections.get(measure, {})
    ]
    if not tails:
        return basis
    basis = basis | {"Tail": f"as selected, {' and '.join(tails)}"}
    if "Leaves out" in basis:
        basis["Leaves out"] = basis["Leaves out"].replace(f"{_NO_TAIL}; ", "")
    return basis


def _selected_parts(
    selection: Selection, inputs: SelectionInputs, terms: Terms, timing: Timing
) -> Iterator[dict[str, Any]]:
    """Give the fields of each origin's `Part` that the selection settles."""
    discount = terms.curve.discount(np.array(selection.times(timing)))
    within_year = np.array(selection.period_ends) <= 12
    payments = np.array([origin.payments for origin in selection.origins])
    by_month = expected_by_month(inputs.ledger.paid or inputs.triangle, payments).tolist()
    for origin, months in zip(selection.origins, by_month, strict=True):
        premium = origin.premium or 0
        yield {
            "best_estimate": float(origin.payments @ discount),
            "ultimate": origin.ultimate,
            "ibnr": None if origin.incurred is None else origin.ultimate - origin.incurred,
            "loss_ratio": origin.ultimate / premium if premium > 0 else None,
            "next_year": float(origin.payments @ within_year),
            "payments": origin.payments,
            "expected_by_month": tuple(months),
        }
