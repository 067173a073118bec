"""Gather the tables of inputs and the charts of draws that a validation stores."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from reserving.classical.benchmarks.selection import link_ratios, step_names
from reserving.triangles import Triangle, describe
from reserving.validation.evidence import data_charts, forecast_charts, sampler_charts
from reserving.validation.result import Evidence, EvidenceTable, Mixing
from reserving.validation.side_fits import users_priors
from reserving.validation.studies.residuals import diagonal_names
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation


def gather_evidence(valuation: Valuation, result: Result, mixing: Sequence[Mixing]) -> Evidence:
    """Take all that the pack needs of the main fit, and that its result does not hold."""
    fit, terms = valuation.fit, valuation.assumptions
    triangle, ledger = fit.triangle, terms.ledger
    other = ledger.paid if ledger.amounts == "incurred" else ledger.incurred
    judgements = ((name, chosen, "") for name, chosen in _judgements(valuation, result) if chosen)
    tables = {
        "triangle": _triangle_table(triangle),
        "other_triangle": _triangle_table(other) if other else None,
        "exclusions": _exclusion_table(triangle),
        "link_ratios": _link_ratio_table(triangle),
        "judgements": _stored(["judgement", "chosen", "reason_or_reference"], judgements),
        "curve": _curve_table(valuation),
    }
    charts = [
        data_charts.development_chart(triangle),
        data_charts.link_ratio_chart(fit.model, result),
        *sampler_charts.sampler_charts(fit.data, mixing),
        *forecast_charts.forecast_charts(valuation, result),
    ]
    premium = ledger.triangle.premium
    return Evidence(
        reading=tuple(describe(triangle)),
        developments=triangle.developments,
        diagonals=tuple(diagonal_names(triangle)[::-1]),
        parameter_axes={name: ", ".join(dims) for name, dims in fit.model.variables.items()},
        incurred_to_date=ledger.incurred.latest.sum() if ledger.incurred else None,
        premium=None if premium is None else _plain(premium.sum()),
        present_values=(
            tuple(valuation.flows.by_year(discounted=True)) if terms.curve.discounted else ()
        ),
        tables={name: table for name, table in tables.items() if table and table.rows},
        charts=tuple(chart for chart in charts if chart),
    )


def _plain(cell: Any) -> Any:
    """Give a cell as JSON can hold it."""
    if isinstance(cell, str | int):
        return cell
    return float(cell) if math.isfinite(cell) else None


def _stored(headings: Iterable[Any], rows: Iterable[Iterable[Any]]) -> EvidenceTable:
    return EvidenceTable(
        headings=tuple(map(str, headings)), rows=tuple(tuple(map(_plain, row)) for row in rows)
    )


def _triangle_table(triangle: Triangle) -> EvidenceTable:
    frame = triangle.to_frame()
    return _stored([frame.index.name, *frame.columns], frame.itertuples())


def _link_ratio_table(triangle: Triangle) -> EvidenceTable:
    steps = [f"{start} to {stop}" for start, stop in pairwise(triangle.developments)]
    rows = (
        [origin, *ratios]
        for origin, ratios in zip(triangle.origins, link_ratios(triangle), strict=True)
        if not np.isnan(ratios).all()
    )
    return _stored(["origin", *steps], rows)


def _exclusion_table(triangle: Triangle) -> EvidenceTable:
    """List the known amounts that the fit does not use."""
    rows = (
        [
            triangle.origins[i],
            triangle.developments[j],
            triangle.amounts[i, j],
            "excluded by the user" if triangle.excluded[i, j] else "zero or less",
        ]
        for i, j in np.argwhere(np.isfinite(triangle.amounts) & ~triangle.usable)
    )
    return _stored(["origin", "development", "amount", "reason"], rows)


def _curve_table(valuation: Valuation) -> EvidenceTable | None:
    """List the curve as far as the cash flows run."""
    curve = valuation.assumptions.curve
    if not curve.discounted:
        return None
    years = np.arange(1, len(valuation.flows.by_year()) + 1)
    factors = curve.discount(years)
    columns = {
        "maturity": years.tolist(),
        "spot_rate": factors ** (-1 / years) - 1,
        "discount_factor": factors,
    }
    if curve.basic is not curve:
        columns["basic_spot_rate"] = curve.basic.discount(years) ** (-1 / years) - 1
    return _stored(columns, zip(*columns.values(), strict=True))


def _judgements(valuation: Valuation, result: Result) -> Iterator[tuple[str, str | None]]:
    """Name each choice that the user could make, with what was chosen, if anything."""
    fit, terms = valuation.fit, valuation.assumptions
    triangle = fit.triangle
    yield "Model", f"{fit.model.title} ({fit.model.name})"
    given = users_priors(fit.model).to_dict()
    yield "Priors", None if given else "The model's own"
    for section, values in fit.model.priors.to_dict().items():
        whose = "" if section in given else ", the model's default for a small triangle"
        values.pop("default_for", None)
        yield f"Prior on {section.replace('_', ' ')}", _spelled(values) + whose
    excluded = np.argwhere(triangle.excluded & ~np.isnan(triangle.amounts))
    yield "Cells excluded", "; ".join(triangle.cell_name(*cell) for cell in excluded)
    yield "Links dropped", "; ".join(_dropped_links(triangle))
    yield "Tail", terms.basis_stated().tail
    if triangle.short_months:
        ages = triangle.elapsed_months
        yield "Last diagonal", f"Short, at ages of {ages[-1]} to {ages[0]} months"
    if triangle.earned[-1] < 1:
        yield "Earned", f"{triangle.earned[-1]:.0%} of origin {triangle.origins[-1]}"
    if terms.curve.discounted:
        middle = terms.basis.timing == "mid"
        yield "Payments", f"At the {'middle' if middle else 'end'} of each period"
    if result.link_ratios and terms.judgement.selects:
        yield "Benchmarks' factors", result.link_ratios.selection.capitalize()
    if ratios := terms.judgement.loss_ratio:
        shown = [f"{ratio:.1%}" for ratio in ratios]
        yield "Benchmarks' loss ratio", ", ".join(shown if len(set(shown)) > 1 else shown[:1])
    yield "Reinsurance, expenses", _spelled(terms.cover.model_dump(exclude_defaults=True))
    yield "Limits of the gate", _spelled(fit.settings.limits.model_dump(exclude_defaults=True))
    yield "Gate overridden", result.gate.override


def _spelled(values: dict[str, Any]) -> str:
    return "; ".join(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in values.items())


def _dropped_links(triangle: Triangle) -> Iterator[str]:
    if triangle.dropped_links is not None:
        for origin, step in np.argwhere(triangle.dropped_links):
            yield f"origin {triangle.origins[origin]}, {step_names(triangle)[step]}"
