"""Carry a gross selection over to what reinsurance leaves."""

from collections.abc import Sequence

import numpy as np

from reserving.selection.file import (
    MEASURES,
    DevelopmentChoices,
    LoadingEntry,
    Selections,
    UltimateEntry,
    read_selections,
)
from reserving.selection.inputs import SelectionInputs
from reserving.selection.result import SelectedOrigin, Selection
from reserving.selection.select import select
from reserving.selection.working.methods import governed
from reserving.support.errors import listed

_OWN_FILE = "Give the net triangle its own with --net-selections."
_AMOUNTS = ("ultimate", "reserve", "loading", "paid", "incurred", "premium")


def select_net(inputs: SelectionInputs, gross: Selection) -> Selection:
    """Make the gross selection's choices on the net triangle.

    A loading or a typed reserve is scaled by the origin's net chain-ladder ultimate over its gross
    one. So is a reserve whose method the net triangle does not allow.
    """
    chosen = read_selections(gross.selections, f"{gross.source}, on {inputs.triangle.source}")
    unweighted: dict[str, object] = {"ultimate": (), "loading": ()}
    for measure in MEASURES:
        if getattr(inputs.ledger, measure) is None:
            unweighted[measure] = DevelopmentChoices()
        elif inputs.ledger.paid is None:
            unweighted[measure] = getattr(chosen, measure).model_copy(
                update={"berquist_sherman": None}
            )
    plain: Selections = chosen.model_copy(update=unweighted)
    ladder = f"{inputs.measure}-chain-ladder"
    typed, loadings, scaled = [], [], []
    kept = np.zeros(len(gross.origins), dtype=bool)
    for row, (whole, net) in enumerate(
        zip(gross.origins, select(inputs, plain).origins, strict=True)
    ):
        base = whole.by_method.get(ladder, 0)
        share = min(max(net.ultimate / base, 0), 1) if base > 0 else 1.0
        reason = f"The gross amount, times {share:.1%}"
        kept[row] = bool(whole.weights) and whole.weights.keys() <= net.by_method.keys()
        if not kept[row]:
            amount = net.paid + share * (whole.reserve - whole.loading)
            typed.append(UltimateEntry(origins=(net.origin,), amount=amount, reason=reason))
        if whole.loading:
            amount = share * whole.loading
            loadings.append(LoadingEntry(origin=net.origin, amount=amount, reason=reason))
        if whole.loading or not kept[row]:
            scaled.append(net.origin)
    weighted = [e for e in chosen.ultimate if e.weights and (governed(inputs, e) & kept).any()]
    entries = {"ultimate": (*weighted, *typed), "loading": tuple(loadings)}
    found = select(inputs, plain.model_copy(update=entries))
    warnings = []
    if scaled:
        warnings.append(
            f"The net selection of origin {listed(scaled)} is scaled from the gross one, by the "
            f"net chain ladder's ultimate over the gross: it has a typed amount, a loading or a "
            f"method that the net triangle does not allow. {_OWN_FILE}"
        )
    if any(
        j.path[-1] == "tail" or "typed" in j.choice
        for j in found.judgements
        if j.path[0] in MEASURES
    ):
        warnings.append(f"The net triangle takes the gross tail and typed factors. {_OWN_FILE}")
    return found.model_copy(update={"warnings": tuple(warnings)})


def retained(selection: Selection, shares: Sequence[float]) -> Selection:
    """Give what a quota share leaves of each origin's amounts. No judgement is listed again."""
    origins = tuple(map(_scaled, selection.origins, shares))
    payments = np.sum([origin.payments for origin in origins], axis=0)
    years = (np.array(selection.period_ends) - 1) // 12
    reserve = sum(origin.reserve for origin in origins)
    return selection.model_copy(
        update={
            "origins": origins,
            "reserve": reserve,
            "best_estimate": reserve,
            "ultimate": sum(origin.ultimate for origin in origins),
            "payments": tuple(payments.tolist()),
            "cash_flows": tuple(np.bincount(years, payments).tolist()),
            "judgements": (),
            "warnings": (),
        }
    )


def _scaled(origin: SelectedOrigin, share: float) -> SelectedOrigin:
    found = {name: (amount := getattr(origin, name)) and share * amount for name in _AMOUNTS}
    found["payments"] = tuple(share * amount for amount in origin.payments)
    found["by_method"] = {name: share * amount for name, amount in origin.by_method.items()}
    return origin.model_copy(update=found)
