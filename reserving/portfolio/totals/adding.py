"""The figures of several lines together: an entity, or the group."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from reserving.capital import aggregation
from reserving.capital.liability import LEVELS, PERCENTILES, Law
from reserving.capital.margins.risk_adjustment import AtConfidence, AtCost
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.figures import (
    BookRiskAdjustment,
    NetTotal,
    Scr,
    Total,
    TotalRunOff,
)
from reserving.portfolio.totals.filed import filed_figures, why_not_filed
from reserving.portfolio.totals.provision import margins, model_path
from reserving.portfolio.totals.standard import standard_today
from reserving.portfolio.totals.together import LinesTogether, Rules, by_year
from reserving.support.arrays import Floats
from reserving.support.cores import serial_blas

# Clear of `seeds.Stream`, so that the copula shares no random numbers with a line.
_COPULA_STREAM = 100


def total_of(
    holdings: Mapping[str, LineLiability], rules: Rules, seed: int, confidence: float
) -> Total:
    """Add up lines, none of which is withheld. The margins are the sums of the entities' own.

    `confidence` is that of the IFRS 17 risk adjustment.
    """
    with serial_blas():
        book = LinesTogether(holdings, rules)
        lines, matrix, scrs = [line.gross for line in book.lines], book.matrix, book.gross_today
        diversified = float(aggregation.var_covar(scrs, matrix))
        slopes = aggregation.sensitivities(scrs, matrix)
        level = rules.regulation.confidence
        losses = [_losses(line.one_year, line.best_estimate, level, line.scr) for line in lines]
        joined = _joined(book, losses, level, seed, [percent / 100 for percent in PERCENTILES])
        adjustment = _risk_adjustment(book, seed, confidence)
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
    )


def _losses(law: Law | None, mean: float, level: float, at_level: float | None = None) -> Floats:
    """Give the losses at `aggregation.loss_levels`. `at_level` is the exact one at `level`."""
    assert law is not None
    grid = aggregation.loss_levels(level)
    losses = np.interp(grid, LEVELS, law.quantiles) - mean
    return losses if at_level is None else np.where(grid == level, at_level, losses)


def _joined(
    book: LinesTogether, losses: list[Floats], level: float, seed: int, levels: Sequence[float]
) -> aggregation.Copula:
    degrees = book.rules.dependence.degrees_of_freedom
    rng = np.random.default_rng([seed, _COPULA_STREAM])
    return aggregation.copula(np.array(losses), book.matrix, level, degrees, rng, levels)


def _risk_adjustment(book: LinesTogether, seed: int, level: float) -> BookRiskAdjustment | None:
    """Join the lines' ultimate present values by the copula of their one-year losses."""
    lines = [line.gross for line in book.lines]
    if any(line.ultimate is None for line in lines):
        return None
    losses = [_losses(line.ultimate, line.best_estimate, level) for line in lines]
    joined = _joined(book, losses, level, seed, LEVELS.tolist())
    cost = float(book.cost(aggregation.euler(book.gross_scr * book.discount, book.matrix)).sum())
    place = np.searchsorted(aggregation.loss_levels(level), level)
    return BookRiskAdjustment(
        confidence_level=AtConfidence(level=level, value=joined.scr),
        cost_of_capital=AtCost(value=cost, implied_level=np.interp(cost, joined.quantiles, LEVELS)),
        alone={name: each[place] for name, each in zip(book.names, losses, strict=True)},
        allocation=dict(zip(book.names, joined.allocation, strict=True)),
    )
