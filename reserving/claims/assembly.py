"""The parts of a result that lie beside its figures."""

from collections.abc import Iterator

import numpy as np

from reserving.claims import schnieper
from reserving.claims.ceding.cover import CEDED, Cover
from reserving.claims.history import ClaimHistory
from reserving.claims.moves.recursion import Outlook
from reserving.claims.result import CededClaims, Claim, ClaimsBenchmark, ClaimsFigures, LayerAmounts
from reserving.claims.scenarios import ClaimScenarios
from reserving.support.arrays import Floats


def ceded(gross: ClaimsFigures, net: ClaimsFigures) -> CededClaims:
    """Give the gross figures less the net ones."""
    amounts = {key: getattr(gross, key) - getattr(net, key) for key in LayerAmounts.model_fields}
    amounts["reinstatement_premiums"] = net.reinstatement_premiums
    if not (gross.one_year and net.one_year and gross.risk_margin and net.risk_margin):
        return CededClaims(**amounts, scr=None, risk_margin=None)
    margin = gross.risk_margin.value - net.risk_margin.value
    return CededClaims(**amounts, scr=gross.one_year.scr - net.one_year.scr, risk_margin=margin)


def by_claim(history: ClaimHistory, cover: Cover, scenarios: ClaimScenarios) -> Iterator[Claim]:
    """Give each claim's amounts and IBNeR, whole and in the layer."""
    incurred = cover.split_listed(history, history.incurred)[..., -1]
    ibner = scenarios.claims - incurred
    ibner[np.abs(ibner) < 1e-9 * history.threshold] = 0
    ceded, ceded_ibner = (cover.ceded_of_each(each, history.owner) for each in (incurred, ibner))
    for k, name in enumerate(history.names.tolist()):
        yield Claim(
            claim=name,
            origin=str(history.origins[history.owner[k]]),
            open=bool(history.open[k, -1]),
            gross_paid=history.paid[k, -1],
            gross_incurred=incurred[0, k],
            gross_ibner=ibner[0, k],
            incurred=ceded[k],
            ibner=ceded_ibner[k],
        )


def benchmarks(outlook: Outlook) -> dict[str, ClaimsBenchmark]:
    """Give Schnieper's reserve, and the mean of `moves` with no weights, shocks or simulation."""
    history, cover = outlook.model.history, outlook.cover
    today = cover.split(history.incurred[:, -1], history.owner)
    ibner = history.by_origin(cover.ceded_of_each(outlook.known - today, history.owner))
    ibnyr = np.sum(cover.weights * outlook.new, axis=0)

    def stated(reserves: Floats) -> ClaimsBenchmark:
        known, new = reserves.sum(axis=0)
        return ClaimsBenchmark(ibner=known, ibnyr=new, origins=tuple(reserves.sum(axis=1)))

    return {
        "schnieper": stated(schnieper.benchmark(history, cover)),
        "recursion": stated(np.column_stack([ibner, ibnyr])),
    }


def percentiles(scenarios: ClaimScenarios) -> dict[str, tuple[float, ...]]:
    return {
        name: tuple(np.quantile(cost[CEDED].sum(axis=0), np.arange(1, 200) / 200))
        for name, cost in (("ultimate", scenarios.cost), ("one_year", scenarios.next_year))
        if cost is not None
    }
