"""A valuation by origin, as it ties to the ledger."""

import math
from typing import Any

from reserving.capital.liability import Part
from reserving.cdr import CashFlows, OneYear
from reserving.cdr.months import expected_by_month
from reserving.triangles import Triangle
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.fit_summary import FitSummary


def by_origin(
    flows: CashFlows, assumptions: Assumptions, fit_summary: FitSummary, year: OneYear | None
) -> tuple[Part, ...]:
    triangle, incurred = flows.triangle, assumptions.ledger.incurred
    paid = None if assumptions.ibnr_only else flows.paid
    premium, classical = earned_premium(assumptions), fit_summary.classical
    estimates = flows.value(flows.expected)
    columns: dict[str, Any] = {
        "earned": triangle.earned,
        "age_months": triangle.elapsed_months.tolist(),
        "latest_months": triangle.latest_months.tolist(),
        "months": [triangle.origin_months] * len(triangle.origins),
        "payments": flows.payments.tolist(),
        "expected_by_month": expected_by_month(
            assumptions.ledger.paid or triangle, flows.payments
        ).tolist(),
        "latest": triangle.latest,
        "paid": paid,
        "case_reserve": None if paid is None or incurred is None else incurred.latest - paid,
        "ibnr": incurred and flows.ultimate - incurred.latest,
        "ultimate": flows.ultimate,
        "loss_ratio": [
            u / p if p > 0 else None for u, p in zip(flows.ultimate, premium, strict=True)
        ],
        "next_year": flows.next_year,
        "ultimate_sd": [law.sd for law in fit_summary.ultimate],
        "one_year_sd": year and year.moments()[1],
        "scr_contribution": year and year.contributions,
        "benchmark": classical and [origin.reserve for origin in classical.origins],
    }
    known = {name: column for name, column in columns.items() if column is not None}
    return tuple(
        Part(name=origin, best_estimate=estimates[i], **{k: v[i] for k, v in known.items()})
        for i, origin in enumerate(triangle.origins)
    )


def earned_premium(assumptions: Assumptions) -> list[float]:
    """Give each origin's earned premium, from either triangle. It is zero where neither has any."""
    ledger = assumptions.ledger
    for each in (ledger.triangle, ledger.paid, ledger.incurred):
        if each is not None and each.premium is not None:
            return list(each.premium * ledger.triangle.earned)
    return [0.0] * len(ledger.triangle.origins)


def total_of(parts: tuple[Part, ...], name: str) -> float | None:
    amounts = [getattr(part, name) for part in parts]
    return None if None in amounts else math.fsum(amounts)


def paid_by_year(paid: Triangle | None) -> dict[str, tuple[float | None, ...]]:
    """Give each origin year's cumulative payments. A cell that is not known is None.

    They are at year ends up to a short last diagonal, and otherwise at the date's anniversaries.
    """
    if paid is None:
        return {}
    paid = paid.annual()
    return {
        origin: tuple(
            float(row[j]) if j < len(row) and math.isfinite(row[j]) else None
            for j in range(age + 1)
        )
        for origin, row, age in zip(paid.origins, paid.amounts, paid.age, strict=True)
    }
