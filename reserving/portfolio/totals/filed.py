"""What is filed: the net best estimate, and a margin on the SCR that the firm may use."""

import math
from collections.abc import Mapping
from datetime import date

import numpy as np

from reserving.capital import Regulation
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.figures import Filed
from reserving.portfolio.totals.provision import model_path
from reserving.portfolio.totals.standard import CapitalPath, StandardFormula
from reserving.portfolio.totals.together import LinesTogether, Rules, by_year, entities_of
from reserving.support.arrays import Floats


def doubt_about_regime(holdings: Mapping[str, LineLiability], regulation: Regulation) -> str | None:
    """Say so if the book's regime was only assumed, and a line's own date would pick another."""
    for name, line in holdings.items():
        margin = line.gross.risk_margin
        if not (margin and margin.regime_assumed and line.date):
            continue
        due = regulation.regime(None, date.fromisoformat(line.date))
        if due.name != margin.regime:
            return (
                f"There is no margin to file, since regime {margin.regime} was only assumed, and "
                f"the date of {name}, {line.date}, would pick {due.name}. Write valuation_date = "
                f"{line.date} at the top of the portfolio file, or name a `regime` there."
            )
    return None


def why_not_filed(holdings: Mapping[str, LineLiability], rules: Rules) -> str | None:
    """Say why these lines have no margin to file. Give None if they have one."""
    lacking = [name for name, line in holdings.items() if not (line.segment or line.is_annuity)]
    if rules.capital == "model" or not lacking:
        return rules.regime_doubt
    reason = (
        "There is no margin to file, since the standard formula needs a segment on each of "
        f'{", ".join(lacking)}. Give each its segment, or set capital = "model" if your model is '
        "approved."
    )
    return f"{rules.regime_doubt} {reason}" if rules.regime_doubt else reason


def filed_figures(holdings: Mapping[str, LineLiability], rules: Rules) -> Filed | None:
    """Work out each entity's margin, and add them up (Article 340). It needs no line's laws."""
    if why_not_filed(holdings, rules):
        return None
    shares: dict[str, float] = {}
    estimates, paths = [], []
    for lines in entities_of(holdings).values():
        entity = LinesTogether(lines, rules)
        margin = entity.cost(_path(entity, entity.discount).by_line)
        shares |= dict(zip(entity.names, margin, strict=True))
        estimates += [figures.best_estimate for figures in entity.figures]
        paths.append(_path(entity, 1.0).stored())
    best_estimate, risk_margin = math.fsum(estimates), math.fsum(shares.values())
    return Filed(
        basis=rules.capital,
        best_estimate=best_estimate,
        risk_margin=risk_margin,
        provision=best_estimate + risk_margin,
        margin_allocation={name: shares[name] for name in holdings},
        run_off={
            key: tuple(by_year([path[key] for path in paths]).sum(axis=1))
            for key in (paths[0] if paths else ())
        },
    )


def margin_workings(lines: Mapping[str, LineLiability], rules: Rules) -> list[list[float]]:
    """Give an entity's discount factors, weights, annuities' SCRs and their weights, by year."""
    entity = LinesTogether(lines, rules)
    parts = _path(entity, 1.0).by_line
    scr, discounted = parts.sum(axis=1), _path(entity, entity.discount).by_line.sum(axis=1)
    # Where each line has its own curve, this is their average.
    discount = np.divide(discounted, scr, out=entity.discount.mean(axis=1), where=scr > 0)
    return [
        discount.tolist(),
        rules.regime.weights(len(scr)).tolist(),
        parts[:, entity.is_annuity].sum(axis=1).tolist(),
        rules.regime.for_annuities().weights(len(scr)).tolist(),
    ]


def _path(entity: LinesTogether, discount: Floats | float) -> CapitalPath:
    if entity.rules.capital == "model":
        return model_path(entity, discount)
    own_sigmas = entity.rules.capital == "undertaking-specific"
    return StandardFormula(entity, discount, own_sigmas=own_sigmas).path()
