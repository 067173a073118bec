"""What is filed: the net best estimate, and a margin on the SCR that the firm may use."""

import math
from collections.abc import Mapping

from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.figures import Filed
from reserving.portfolio.totals.provision import model_path
from reserving.portfolio.totals.standard import CapitalPath, StandardFormula
from reserving.portfolio.totals.together import LinesTogether, Rules, by_year, entities_of
from reserving.support.arrays import Floats


def why_not_filed(holdings: Mapping[str, LineLiability], rules: Rules) -> str | None:
    """Say why these lines have no margin to file. Give None if they have one."""
    lacking = [name for name, line in holdings.items() if not (line.segment or line.is_annuity)]
    if rules.capital == "model" or not lacking:
        return None
    return (
        "There is no margin to file, since the standard formula needs a segment on each of "
        f'{", ".join(lacking)}. Give each its segment, or set capital = "model" if your model is '
        "approved."
    )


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


def _path(entity: LinesTogether, discount: Floats | float) -> CapitalPath:
    if entity.rules.capital == "model":
        return model_path(entity, discount)
    own_sigmas = entity.rules.capital == "undertaking-specific"
    return StandardFormula(entity, discount, own_sigmas=own_sigmas).path()
