"""The figures of several lines together: an entity, or the group."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from reserving.portfolio import aggregation
from reserving.portfolio.book import Book
from reserving.portfolio.result import Scr, Total, TotalRunOff
from reserving.support.arrays import Floats
from reserving.support.cores import serial_blas
from reserving.valuation.result import Result

_PERCENTILES = (0.1, 0.5, *range(1, 100), 99.5, 99.9)
# Clear of `seeds.Stream`, so that the copula shares no random numbers with a line.
_COPULA_STREAM = 100


def total_of(
    names: Iterable[str], book: Book, results: Mapping[str, Result], losses: Mapping[str, Floats]
) -> Total:
    """Every one of these lines must have passed its gate, or been overridden."""
    shown = list(names)
    # Sorted, so that the order of the portfolio file changes no figure.
    names = sorted(shown)
    lines, matrix = [results[name] for name in names], book.dependence.among(names)
    years = [line.one_year for line in lines if line.one_year]
    paths = [line.run_off for line in lines if line.run_off]
    margins = [line.risk_margin for line in lines if line.risk_margin]
    assert len(years) == len(paths) == len(margins) == len(names)
    terms = book.lines[0].job.assumptions

    scrs = np.maximum([year.scr for year in years], 0)
    scr_paths = np.maximum(by_year([path.scr for path in paths]), 0)
    # Each line's capital is discounted on its own curve. With one curve the order is immaterial.
    discounted = scr_paths * by_year([m.discount_factors for m in margins], len(scr_paths))
    with serial_blas():
        diversified = float(aggregation.var_covar(scrs, matrix))
        slopes = aggregation.sensitivities(scrs, matrix)
        cost = terms.regime.weights(len(scr_paths)) @ aggregation.var_covar(discounted, matrix)
        joined = aggregation.copula(
            np.array([losses[name] for name in names]),
            matrix,
            terms.regulation.confidence,
            book.dependence.degrees_of_freedom,
            np.random.default_rng([book.seed, _COPULA_STREAM]),
            [percent / 100 for percent in _PERCENTILES],
        )

    def by_name(amounts: Floats) -> dict[str, float]:
        return {name: float(amounts[names.index(name)]) for name in shown}

    return Total(
        best_estimate=sum(line.best_estimate for line in lines),
        # Lines share a seed, so their errors may move together: adding them gives a bound.
        best_estimate_mcse=sum(line.best_estimate_mcse for line in lines),
        scr=Scr(undiversified=scrs.sum(), var_covar=diversified, copula=joined.scr),
        scr_mcse=float(np.abs(slopes) @ [year.scr_mcse for year in years]),
        copula_mcse=joined.mcse,
        diversification=scrs.sum() - diversified,
        risk_margin=terms.regime.cost_of_capital * float(cost),
        risk_margin_undiversified=sum(margin.value for margin in margins),
        allocation=by_name(scrs * slopes),
        copula_allocation=by_name(joined.allocation),
        loss_percentiles=dict(zip(map(str, _PERCENTILES), joined.quantiles, strict=True)),
        cash_flows=tuple(by_year([line.cash_flows for line in lines]).sum(axis=1)),
        run_off=TotalRunOff(
            best_estimate=tuple(by_year([path.best_estimate for path in paths]).sum(axis=1)),
            scr=tuple(aggregation.var_covar(scr_paths, matrix)),
        ),
    )


def by_year(paths: Sequence[Sequence[float]], years: int | None = None) -> Floats:
    """By (year, line), with zeros once a line has run off."""
    table = np.zeros((years or max(map(len, paths)), len(paths)))
    for column, path in zip(table.T, paths, strict=True):
        column[: len(path)] = path[: len(column)]
    return table
