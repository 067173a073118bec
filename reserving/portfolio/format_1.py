"""The migration of a close of format 1, whose lines were all gross triangles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from reserving.capital import Regime, read_regulation
from reserving.capital.liability import Liability, Part
from reserving.portfolio.line_liability import LineLiability
from reserving.valuation.result import Result


def migrated(lines: Mapping[str, Any], records: Mapping[str, Any]) -> dict[str, Any]:
    """Work out the `holdings` and the `regulation` that format 1 did not store."""
    regulation = read_regulation()
    for margin in filter(None, (line.risk_margin for line in lines.values())):
        # The user's own regime, if it was one, is known by what it charged.
        known = regulation.regimes.get(margin.regime, regulation.regime())
        weights, regime = np.array(margin.weights), known.model_dump()
        if not np.allclose(known.weights(len(weights)), weights):
            regime |= {"decay": weights[:2].min(), "floor": weights.min()}
        regime |= {"name": margin.regime, "cost_of_capital": margin.cost_of_capital}
        regimes = regulation.regimes | {margin.regime: Regime(**regime)}
        regulation = regulation.model_copy(update={"regimes": regimes})
    holdings = {name: _line_liability(line, records[name]) for name, line in lines.items()}
    return {"holdings": holdings, "regulation": regulation}


def _line_liability(line: Result, record: Mapping[str, Any]) -> LineLiability:
    terms, year = line.record.assumptions, line.one_year
    gross = Liability(
        kind="triangle",
        model=line.model,
        payments=line.cash_flows,
        times=tuple(np.arange(len(line.cash_flows)) + (0.5 if terms["timing"] == "mid" else 1)),
        best_estimate=line.best_estimate,
        best_estimate_mcse=line.best_estimate_mcse,
        scr=year.scr if year else None,
        scr_mcse=year.scr_mcse if year else 0,
        parts=tuple(
            Part(name=o.origin, best_estimate=o.best_estimate, earned=1) for o in line.origins
        ),
        gate=line.gate,
        warnings=line.warnings,
        notes=line.notes,
        run_off=line.run_off,
        risk_margin=line.risk_margin,
    )
    return LineLiability(
        gross=gross,
        curve=terms["curve"],
        entity=record["entity"],
        segment=terms["segment"],
        ibnr_only=line.record.settings.value == "incurred" and terms["pattern"] is None,
        date=line.record.last_diagonal or terms["valuation_date"],
        data=tuple(record["files"].values()),
    )
