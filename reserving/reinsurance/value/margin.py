"""Carlier and Tankéré's best estimate, SCR and margin of one new accident year, gross and net."""

from collections.abc import Sequence

import numpy as np

from reserving.capital.margins.cost import cost_of_capital, modified_duration
from reserving.reinsurance.cession import cede
from reserving.reinsurance.pricing.model import LossModel
from reserving.reinsurance.programme.valuation import ProgrammeValuation
from reserving.reinsurance.result import YearProvision
from reserving.reinsurance.treaties import Treaty
from reserving.reinsurance.value.choice import value_at_risk
from reserving.reinsurance.value.late_claims import lognormal_scrs, mean_path_scrs
from reserving.support.arrays import Floats
from reserving.support.errors import InputError


def provisions(
    model: LossModel, treaties: Sequence[Treaty], recoveries: float, valuation: ProgrammeValuation
) -> tuple[YearProvision, YearProvision]:
    """Value the year gross, and then net. `recoveries` is the mean of all that the treaties pay."""
    terms, shares = valuation.terms, valuation.payments.shares[0]
    discount = terms.curve.discount(valuation.times)
    gross = model.gross * (shares @ discount)
    # Treaties apply to what has been paid so far, so a layer's recoveries come late.
    net, before, ceded = gross.copy(), np.zeros(gross.size), np.zeros(shares.size)
    for year in np.flatnonzero(shares):
        cessions = cede(treaties, model.losses.paid_within(int(year) + 1)).values()
        so_far = np.add.reduce([cession.recoveries for cession in cessions])
        net -= discount[year] * (so_far - before)
        ceded[year], before = so_far.mean() - before.mean(), so_far
    ceded = recoveries * (ceded / ceded.sum() if ceded.sum() > 0 else shares)
    flows = [model.mean * shares, model.mean * shares - ceded]
    if flows[1].sum() <= 1e-9 * model.mean:
        flows[1] = np.zeros(shares.size)

    later: list[dict[str, Floats]] = [{}, {}]
    if (reporting := valuation.reporting) is not None:
        estimates = np.array(flows) @ discount
        mean_path = mean_path_scrs(model, treaties, reporting, terms)
        lognormal = lognormal_scrs(model, treaties, recoveries, reporting, valuation)
        later = [
            {"mean-path": mean_path[side], "lognormal": estimates[side] * lognormal[side]}
            for side in (0, 1)
        ]
    return (
        _provision(gross, flows[0], later[0], valuation),
        _provision(net, flows[1], later[1], valuation),
    )


def _provision(
    present_values: Floats, flows: Floats, paths: dict[str, Floats], valuation: ProgrammeValuation
) -> YearProvision:
    terms, times = valuation.terms, valuation.times
    curve, regime = terms.curve, terms.regime
    owed = np.cumsum((flows * curve.discount(times))[::-1])[::-1] / curve.discount(
        np.arange(times.size)
    )
    estimate = max(float(owed[0]), 0.0)
    shape = np.maximum(owed, 0) / estimate if estimate else np.zeros(times.size)
    scr = max(value_at_risk(present_values, terms.regulation.confidence) - estimate, 0.0)

    def costing(margin: float) -> Floats:
        return shape * margin / (cost_of_capital(shape, curve.basic, regime) or 1)

    waited = modified_duration(flows, times, curve.basic, regime) if estimate else 0.0
    paths = {"proportional": scr * shape} | paths
    paths["duration"] = costing(regime.cost_of_capital * scr * waited)
    first, rest = valuation.given.diversification or (1.0, 1.0)
    paths = {name: np.append(first * path[0], rest * path[1:]) for name, path in paths.items()}
    if terms.segment and terms.segment.margin_share is not None:
        paths["percentage"] = costing(terms.segment.margin_share * estimate)
    elif valuation.method == "percentage":
        raise InputError("The percentage risk margin needs a segment that has a margin_share.")
    margins = {name: cost_of_capital(path, curve.basic, regime) for name, path in paths.items()}
    # The two shortcuts scale the margin, and leave today's SCR as it is.
    shortcut = valuation.method in ("duration", "percentage")
    return YearProvision(
        best_estimate=estimate,
        scr=paths["proportional" if shortcut else valuation.method][0],
        risk_margin=margins[valuation.method],
        margin_by_method=margins,
        duration=modified_duration(flows, times, curve) if estimate else None,
        cash_flows=tuple(flows),
        scr_path=tuple(paths[valuation.method]),
    )


def isovalue(pure_premium_saved: float, margin_saved: float, tax: float) -> float:
    """Give the premium at which a programme creates no value."""
    return pure_premium_saved + margin_saved / (1 - tax)
