"""The figures of several lines together: an entity, or the group."""

import math
from collections.abc import Mapping

import numpy as np

from reserving.capital import aggregation
from reserving.capital.liability import PERCENTILES
from reserving.portfolio.filing.figures import Ifrs17Basis
from reserving.portfolio.filing.measuring import measure
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.figures import (
    NetTotal,
    Scr,
    Total,
    TotalRunOff,
)
from reserving.portfolio.totals.filed import filed_figures, why_not_filed
from reserving.portfolio.totals.joining import by_copula, losses_of
from reserving.portfolio.totals.provision import margins, model_path
from reserving.portfolio.totals.standard import standard_today
from reserving.portfolio.totals.together import LinesTogether, Rules, by_year
from reserving.support.arrays import Floats
from reserving.support.cores import serial_blas


def total_of(
    holdings: Mapping[str, LineLiability], rules: Rules, seed: int, ifrs17: Ifrs17Basis
) -> Total:
    """Add up lines, none of which is withheld. The margins are the sums of the entities' own."""
    with serial_blas():
        book = LinesTogether(holdings, rules)
        lines, matrix, scrs = [line.gross for line in book.lines], book.matrix, book.gross_today
        diversified = float(aggregation.var_covar(scrs, matrix))
        slopes = aggregation.sensitivities(scrs, matrix)
        level = rules.regulation.confidence
        losses = [losses_of(line.one_year, line.best_estimate, level, line.scr) for line in lines]
        joined = by_copula(book, losses, level, seed, [percent / 100 for percent in PERCENTILES])
        adjustment, balances = measure(holdings, rules, seed, ifrs17)
        shares, capital = margins(holdings, rules), model_path(book)
        filed, standard = filed_figures(holdings, rules), standard_today(book)

    def by_name(amounts: Floats) -> dict[str, float]:
        return {name: float(amounts[book.names.index(name)]) for name in holdings}

    def summed(key: str) -> float:
        return math.fsum(getattr(figures, key) for figures in book.figures)

    return Total(
        best_estimate=sum(line.best_estimate for line in lines),
        # Lines share a seed, so their errors may move together: adding them gives a bound.
        best_estimate_mcse=sum(line.best_estimate_mcse for line in lines),
        scr=Scr(undiversified=scrs.sum(), var_covar=diversified, copula=joined.scr),
        scr_mcse=float(np.abs(slopes) @ [line.scr_mcse for line in lines]),
        copula_mcse=joined.mcse,
        diversification=scrs.sum() - diversified,
        risk_margin=math.fsum(gross for gross, _ in shares.values()),
        risk_margin_undiversified=sum(m.value for line in lines if (m := line.risk_margin)),
        allocation=by_name(scrs * slopes),
        copula_allocation=by_name(joined.allocation),
        margin_allocation={name: gross for name, (gross, _) in shares.items()},
        loss_percentiles=dict(zip(map(str, PERCENTILES), joined.quantiles, strict=True)),
        cash_flows=tuple(by_year([line.cash_flows for line in lines]).sum(axis=1)),
        run_off=TotalRunOff(
            best_estimate=tuple(book.gross.sum(axis=1)),
            scr=tuple(aggregation.var_covar(book.gross_scr, matrix)),
        ),
        expenses=summed("expenses"),
        default_adjustment=summed("default_adjustment"),
        recoverables=summed("recoverables"),
        net=NetTotal(
            best_estimate=summed("best_estimate"),
            scr=float(aggregation.var_covar(book.kept_today, matrix)),
            risk_margin=math.fsum(net for _, net in shares.values()),
            margin_allocation={name: net for name, (_, net) in shares.items()},
            run_off=capital.stored(),
            cash_flows=tuple(by_year([line.kept.cash_flows for line in book.lines]).sum(axis=1)),
        ),
        filed=filed,
        not_filed=why_not_filed(holdings, rules),
        standard_formula=standard,
        risk_adjustment=adjustment,
        ifrs17=balances,
    )
