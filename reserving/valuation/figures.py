"""Gather a valuation's figures into a `Result`."""

from typing import Any

import numpy as np

from reserving import capital
from reserving.cdr.one_year import movements
from reserving.classical import ClassicalResult, chain_ladder
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.storage import fingerprint
from reserving.triangles import Triangle
from reserving.valuation.result import Level, Origin, Parameter, Record, Result
from reserving.valuation.valuation import Valuation

_PERCENTILES = (0.1, 0.5, *range(1, 100), 99.5, 99.9)


def gather(valuation: Valuation) -> Result:
    fit, terms, flows = valuation.fit, valuation.assumptions, valuation.flows
    triangle, predictive = fit.triangle, fit.predictive
    liability = valuation.liability
    warnings = list(liability.warnings)
    classical = _classical(valuation, warnings)
    best_estimates = flows.value(flows.expected)
    ultimate = _rows(valuation.reserves.statistics())
    one_year: list[Any] = [None] * len(ultimate)
    by_method = None
    if fit.gate.open:
        one_year = _rows(valuation.one_year.statistics())
        one_year[-1] |= _one_year_total(valuation)
        by_method = _scr_by_method(valuation, classical, warnings)
    next_year = movements(predictive, flows.expected_cells[: predictive.next_year.next_cells])
    origins = (
        Origin(
            origin=origin,
            latest=triangle.latest[i],
            best_estimate=best_estimates[i],
            next_year=next_year[i],
            ultimate=ultimate[i],
            one_year=one_year[i],
            classical=classical.origins[i] if classical else None,
        )
        for i, origin in enumerate(triangle.origins)
    )
    return Result(
        model=fit.model.name,
        engine=fit.settings.engine,
        seed=fit.settings.seed,
        warnings=tuple(dict.fromkeys(warnings)),
        notes=liability.notes,
        latest=triangle.latest.sum(),
        paid_to_date=flows.paid.sum(),
        dic=fit.dic.value,
        best_estimate=best_estimates.sum(),
        best_estimate_mcse=valuation.best_estimate_mcse,
        discounting=terms.curve.description,
        cash_flows=tuple(flows.by_year()),
        gate=fit.gate,
        parameters={
            name: Parameter(mean=draws.mean(axis=0).tolist(), sd=draws.std(axis=0).tolist())
            for name, draws in fit.draws.items()
        },
        ultimate=ultimate[-1],
        one_year=one_year[-1],
        origins=tuple(origins),
        classical=classical.classical if classical else None,
        record=Record(
            source=triangle.source,
            last_diagonal=triangle.valuation_date.isoformat() if triangle.valuation_date else None,
            triangle_sha256=triangle_fingerprint(triangle),
            priors=fit.model.priors.to_dict(),
            settings=fit.settings,
            assumptions=terms.to_dict(),
            attempts=fit.attempts,
            versions=fit.versions,
        ),
        run_off=liability.run_off,
        risk_margin=liability.risk_margin,
        scr_by_method=by_method,
        joint=liability.joint,
    )


def triangle_fingerprint(triangle: Triangle) -> str:
    """Of the content alone: a file saved again, or under another name, keeps it."""
    about_the_file = ("source", "warnings", "reading")
    return fingerprint({k: v for k, v in triangle.to_dict().items() if k not in about_the_file})


def _rows(columns: dict[str, Floats]) -> list[Any]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _classical(valuation: Valuation, warnings: list[str]) -> ClassicalResult | None:
    """With the case reserves added where ours has them, so that the two compare."""
    triangle = valuation.fit.triangle
    try:
        result = chain_ladder(triangle, valuation.assumptions.basis.tail)
    except InputError as error:
        warnings.append(f"There are no classical figures to compare. {error}")
        return None
    warnings += (
        warning if warning in triangle.warnings else f"Classical figures: {warning}"
        for warning in result.warnings
    )
    case = triangle.latest - valuation.flows.paid
    total = result.classical.model_copy(
        update={"reserve": result.classical.reserve + float(case.sum())}
    )
    origins = tuple(
        origin.model_copy(update={"reserve": origin.reserve + float(amount)})
        for origin, amount in zip(result.origins, case, strict=True)
    )
    return result.model_copy(update={"classical": total, "origins": origins})


def _one_year_total(valuation: Valuation) -> dict[str, Any]:
    view = valuation.one_year
    levels = [
        Level(
            level=level,
            var=view.quantile(level) - view.best_estimate,
            tvar=view.tvar(level) - view.best_estimate,
        )
        for level in dict.fromkeys((view.confidence, *valuation.assumptions.levels))
    ]
    amounts = view.quantiles(np.array(_PERCENTILES) / 100)
    return {
        "tvar": levels[0].tvar,
        "levels": levels,
        "percentiles": dict(zip(map(str, _PERCENTILES), amounts, strict=True)),
        "weights_ess": view.effective_size,
        "weights_ess_tail": view.tail_effective_size,
    }


def _scr_by_method(
    valuation: Valuation, classical: ClassicalResult | None, warnings: list[str]
) -> dict[str, float]:
    terms, triangle, view = valuation.assumptions, valuation.fit.triangle, valuation.one_year
    experts = triangle.expert_reserve
    by_method, scr_notes = capital.scr_by_method(
        bayesian=view.scr,
        best_estimate=view.best_estimate,
        classical_reserve=classical.classical.reserve if classical else None,
        one_year_se=classical.classical.one_year_se if classical else None,
        expert_reserve=None if experts is None or np.isnan(experts).any() else experts.sum(),
        years_of_data=int((~triangle.nil).sum()) * triangle.origin_months // 12,
        segment=terms.segment,
        regulation=terms.regulation,
    )
    warnings += scr_notes
    return by_method
