"""The tables that a preparer and a reviewer sign against. A blank column is theirs to fill in."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from reserving.classical.benchmarks.selection import step_names
from reserving.report.pack.tables import records
from reserving.triangles import Triangle
from reserving.validation.outcome import Validation
from reserving.validation.side_fits import users_priors
from reserving.valuation.valuation import Valuation


def reconciliation_table(validation: Validation) -> pd.DataFrame | None:
    """From the amounts in the file to the best estimate."""
    result, ledger = validation.result, validation.valuation.assumptions.ledger
    triangle, reserve = ledger.triangle, result.ultimate.mean
    ibnr_only = validation.valuation.assumptions.ibnr_only
    rows = {
        "Paid to date": result.paid,
        "Case reserves": result.case_reserve,
        "Incurred to date": ledger.incurred and ledger.incurred.latest.sum(),
        "IBNR": result.ibnr,
        "Ultimate": result.ultimate_amount,
        f"Reserve: the ultimate less {'incurred' if ibnr_only else 'paid'} to date": reserve,
        "The same, from the cash flows": sum(result.cash_flows),
        "Discounting": result.best_estimate - reserve
        if validation.valuation.assumptions.curve.discounted
        else None,
        "Best estimate": result.best_estimate,
        "Premium, earned or not": None if triangle.premium is None else triangle.premium.sum(),
    }
    return records(
        (
            {"item": item, "amount": amount, "in_your_records": "", "difference": ""}
            for item, amount in rows.items()
            if amount is not None
        ),
        "item",
    )


def judgement_table(validation: Validation) -> pd.DataFrame | None:
    rows = (
        {"judgement": name, "chosen": chosen, "reason_or_reference": ""}
        for name, chosen in _judgements(validation)
        if chosen
    )
    return records(rows, "judgement")


def _judgements(validation: Validation) -> Iterator[tuple[str, str | None]]:
    result, fit = validation.result, validation.valuation.fit
    terms, triangle = validation.valuation.assumptions, fit.triangle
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


def cash_flow_table(valuation: Valuation) -> pd.DataFrame:
    flows, curve = valuation.flows, valuation.assumptions.curve
    columns = {"cash_flow": flows.by_year()}
    if curve.discounted:
        columns["present_value"] = flows.by_year(discounted=True)
    frame = pd.DataFrame(columns, pd.RangeIndex(1, len(flows.by_year()) + 1))
    return pd.concat([frame, frame.sum().to_frame("Total").T]).rename_axis("year")


def curve_table(valuation: Valuation) -> pd.DataFrame | None:
    """As far as the cash flows run."""
    curve = valuation.assumptions.curve
    if not curve.discounted:
        return None
    years = np.arange(1, len(valuation.flows.by_year()) + 1)
    factors = curve.discount(years)
    columns = {"spot_rate": factors ** (-1 / years) - 1, "discount_factor": factors}
    if curve.basic is not curve:
        columns["basic_spot_rate"] = curve.basic.discount(years) ** (-1 / years) - 1
    return pd.DataFrame(columns, pd.Index(years, name="maturity"))
