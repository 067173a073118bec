"""Gather a valuation's figures into a `Result`."""

from typing import Any

import numpy as np

from reserving import capital
from reserving.capital.liability import PERCENTILES, Part
from reserving.capital.margins.risk_adjustment import risk_adjustment
from reserving.capital.net import NetFigures, about_net, net_figures
from reserving.models import MODELS
from reserving.options.fitting import Fitting
from reserving.support.messages import Message
from reserving.support.storage import fingerprint
from reserving.triangles import Triangle
from reserving.valuation.fit_summary import rows
from reserving.valuation.own_volatility import own_volatility
from reserving.valuation.parts import earned_premium, total_of
from reserving.valuation.result import LossAtLevel, Origin, Record, Result
from reserving.valuation.valuation import Valuation

# From the keys of a result to those of a `Part`.
_LEDGER = {
    "latest": "latest",
    "paid": "paid",
    "case_reserve": "case_reserve",
    "ibnr": "ibnr",
    "ultimate_amount": "ultimate",
}


def gather(valuation: Valuation) -> Result:
    model, terms, found = valuation.model, valuation.assumptions, valuation.fit_summary
    triangle, liability, classical = model.triangle, valuation.liability, found.classical
    warnings, notes = list(liability.warnings), list(liability.notes)
    if terms.ledger.paid and terms.ledger.incurred and model.name == Fitting.model:
        notes.append("You have paid and incurred: --model paid-incurred fits the two together.")
    one_year: list[Any] = [None] * len(found.ultimate)
    by_method = None
    if found.gate.open:
        one_year = rows(valuation.one_year.statistics())
        one_year[-1] |= _one_year_total(valuation)
        by_method = _scr_by_method(valuation, warnings, notes)
    if (adjustment := risk_adjustment(liability, terms.confidence)) and (
        adjustment.confidence_level.value < 0
    ):
        warnings.append(
            Message(
                "The risk adjustment is negative: the distribution is so skewed that its "
                "quantile at this level is below its mean. Raise --confidence, or use the cost "
                "of capital.",
                brief="The risk adjustment for the accounts comes out below zero.",
            )
        )
    net = _net(valuation, warnings)
    warnings += valuation.selecting.warnings()
    origins = (
        Origin(
            origin=part.name,
            age_months=part.age_months,
            **{key: getattr(part, name) for key, name in _LEDGER.items()},
            loss_ratio=part.loss_ratio,
            best_estimate=part.best_estimate,
            next_year=part.next_year or 0.0,
            ultimate=found.ultimate[i],
            one_year=one_year[i],
            classical=classical.origins[i] if classical else None,
        )
        for i, part in enumerate(liability.parts)
    )
    return Result(
        basis=terms.basis_stated(),
        model=model.name,
        engine=found.settings.engine,
        seed=found.settings.seed,
        warnings=tuple(dict.fromkeys(warnings)),
        notes=tuple(notes),
        paid_to_date=valuation.flows.paid.sum(),
        **_ledger_totals(liability.parts, earned_premium(terms)),
        dic=found.dic,
        best_estimate=liability.best_estimate,
        best_estimate_mcse=liability.best_estimate_mcse,
        discounting=terms.curve.description,
        cash_flows=tuple(valuation.flows.by_year()),
        gate=found.gate,
        parameters=found.parameters,
        ultimate=found.ultimate[-1],
        one_year=one_year[-1],
        origins=tuple(origins),
        classical=classical.classical if classical else None,
        run_off=liability.run_off,
        risk_margin=liability.risk_margin,
        scr_by_method=by_method,
        joint=liability.joint,
        benchmarks=found.benchmarks,
        link_ratios=found.link_ratios,
        booked=found.booked and found.booked.scaled(liability.scr, found.ultimate[-1].mean),
        selection=valuation.selecting.selection,
        selection_net=valuation.selecting.net_figures,
        diagnostics=valuation.selecting.diagnostics,
        risk_adjustment=adjustment,
        net=net,
        net_triangle=gather(valuation.net_triangle) if valuation.net_triangle else None,
        record=Record(
            source=triangle.source,
            last_diagonal=triangle.valuation_date.isoformat() if triangle.valuation_date else None,
            triangle_sha256=triangle_fingerprint(triangle, model.name),
            priors=model.priors.to_dict(),
            settings=found.settings,
            assumptions=terms.to_dict(),
            attempts=found.attempts,
            versions=found.versions,
        ),
    )


def triangle_fingerprint(triangle: Triangle, model: str | None = None) -> str:
    """Hash what is fitted, so that a file saved again or renamed keeps its fingerprint."""
    unfitted = ("source", "warnings", "reading", "measure", "unit", "companion")
    content = {k: v for k, v in triangle.to_dict().items() if k not in unfitted}
    if triangle.companion and (model not in MODELS or MODELS[model].paired):
        content["companion"] = triangle_fingerprint(triangle.companion)
    return fingerprint(content)


def _ledger_totals(parts: tuple[Part, ...], premium: list[float]) -> dict[str, Any]:
    totals = {key: total_of(parts, name) for key, name in _LEDGER.items()}
    # An origin with claims and no premium would swell the ratio.
    priced = all(part.loss_ratio is not None or not part.ultimate for part in parts)
    ultimate, whole = totals["ultimate_amount"] or 0, sum(premium)
    return totals | {"loss_ratio": ultimate / whole if priced and whole > 0 else None}


def _net(valuation: Valuation, warnings: list[str]) -> NetFigures | None:
    terms, gross, net = valuation.assumptions, valuation.liability, valuation.net
    if net is None and not terms.cover.expenses:
        return None
    figures = net_figures(gross, net, terms.cover, terms.curve, terms.regulation)
    if net is not None:
        warnings += about_net(net.warnings, warnings)
    warnings += figures.warnings
    return figures


def _one_year_total(valuation: Valuation) -> dict[str, Any]:
    view = valuation.one_year
    levels = [
        LossAtLevel(
            level=level,
            var=view.quantile(level) - view.best_estimate,
            tvar=view.tvar(level) - view.best_estimate,
        )
        for level in dict.fromkeys((view.confidence, *valuation.assumptions.levels))
    ]
    amounts = view.quantiles(np.array(PERCENTILES) / 100)
    return {
        "tvar": levels[0].tvar,
        "levels": levels,
        "percentiles": dict(zip(map(str, PERCENTILES), amounts, strict=True)),
        "weights_ess": view.effective_size,
        "weights_ess_tail": view.tail_effective_size,
    }


def _scr_by_method(valuation: Valuation, warnings: list[str], notes: list[str]) -> dict[str, float]:
    terms, triangle, view = valuation.assumptions, valuation.model.triangle, valuation.one_year
    classical = valuation.fit_summary.classical
    experts = triangle.expert_reserve
    net_terms = (valuation.net_triangle or valuation).assumptions
    by_method, scr_notes = capital.scr_by_method(
        bayesian=view.scr,
        best_estimate=view.best_estimate,
        classical_reserve=classical.classical.reserve if classical else None,
        one_year_se=classical.classical.one_year_se if classical else None,
        expert_reserve=None if experts is None or np.isnan(experts).any() else experts.sum(),
        own=own_volatility(net_terms.ledger, net_terms.basis.tail),
        segment=terms.segment,
        regulation=terms.regulation,
    )
    warnings += scr_notes
    is_ceded = valuation.net_triangle or terms.cover.quota_share is not None
    if "undertaking-specific" in by_method and terms.reinsurance == "gross" and not is_ceded:
        notes.append(
            "The undertaking-specific volatility needs net amounts, and these are gross. It holds "
            "only if nothing is ceded, or all by quota share. Otherwise give --net."
        )
    return by_method
