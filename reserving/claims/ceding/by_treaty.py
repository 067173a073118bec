"""Each treaty's own figures, and what each reinsurer owes of the whole."""

from collections import Counter
from typing import Any

import numpy as np

from reserving.capital.cession import Reinsurer
from reserving.claims.ceding.cover import FIRST_SLOT
from reserving.claims.ceding.programme import ClaimsProgramme
from reserving.claims.figures import Valuer, spread
from reserving.claims.result import CededTreaty, TreatyOrigin
from reserving.support.arrays import Floats


def treaty_figures(programme: ClaimsProgramme, valuer: Valuer) -> dict[str, CededTreaty]:
    """Give the figures by name. Treaties of one name in different origins are added up."""
    numbers: dict[str, list[int]] = {}
    for number, each in enumerate(programme.treaties):
        numbers.setdefault(each.treaty.name, []).append(number)
    return {name: _figures(programme, own, valuer) for name, own in numbers.items()}


def _figures(programme: ClaimsProgramme, numbers: list[int], valuer: Valuer) -> CededTreaty:
    history, scenarios, slots = valuer.history, valuer.scenarios, valuer.cover.slots
    treaty_of = np.reshape([slot.number for slot in slots], (len(slots), len(history.origins)))
    origin, slot = np.nonzero(np.isin(treaty_of, numbers).T)
    recoveries, premiums = (FIRST_SLOT + slot, origin), (FIRST_SLOT + len(slots) + slot, origin)
    flows = scenarios.flows[recoveries] - scenarios.flows[premiums]
    incurred, known = valuer.incurred[recoveries], scenarios.known[recoveries]
    amounts: dict[str, Floats] = {
        "paid": valuer.paid[..., -1][recoveries],
        "incurred": incurred,
        "ibner": known - incurred,
        "ibnyr": scenarios.cost[recoveries].mean(axis=1) - known,
        "reinstatement_premiums": scenarios.flows[premiums].sum(axis=1),
        "best_estimate": flows @ valuer.discount,
    }
    owed: Counter[str] = Counter()
    for number, estimate in zip(treaty_of[slot, origin], amounts["best_estimate"], strict=True):
        for reinsurer in programme.treaties[number].reinsurers:
            owed[reinsurer.name] += reinsurer.share * estimate
    one_year = None
    if (later := scenarios.next_year) is not None:
        due = later[premiums].sum(axis=0)
        one_year = spread(later[recoveries].sum(axis=0) - (due - due.mean()))
    totals: dict[str, Any] = {key: float(each.sum()) for key, each in amounts.items()}
    return CededTreaty(
        **totals,
        terms=programme.treaties[numbers[-1]].described(),
        ultimate=spread(scenarios.cost[recoveries].sum(axis=0)),
        one_year=one_year,
        cash_flows=tuple(flows.sum(axis=0)),
        reinsurers=dict(owed),
        origins=tuple(
            TreatyOrigin(origin=str(year), **{key: each[k] for key, each in amounts.items()})
            for k, year in enumerate(history.origins[origin])
        ),
    )


def owed_by(programme: ClaimsProgramme, figures: dict[str, CededTreaty]) -> tuple[Reinsurer, ...]:
    """Give each reinsurer's share of all that is ceded. Each owes its share of its own treaties."""
    steps = {r.name: r.credit_step for each in programme.treaties for r in each.reinsurers}
    owed = {name: sum(t.reinsurers.get(name, 0.0) for t in figures.values()) for name in steps}
    owed = {name: max(amount, 0.0) for name, amount in owed.items()}
    whole = max(sum(each.best_estimate for each in figures.values()), sum(owed.values()))
    return tuple(
        Reinsurer(name=name, share=owed[name] / whole if whole > 0 else 0.0, credit_step=step)
        for name, step in steps.items()
    )
