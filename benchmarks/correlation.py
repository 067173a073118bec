"""Fit the prior of the estimated correlation, and test it on the other insurers.

    python benchmarks/correlation.py ROLLING.csv BACKTEST

ROLLING.csv holds squares whose ids are INSURER-LINE-YEAR. BACKTEST is the --out folder of any
model's back-test of their paid amounts, which gives next year's results. The prior is fitted on the
insurers with an even code, as the one whose estimates best predict those results.
"""

import sys
from itertools import combinations, groupby

import numpy as np
import pandas as pd
from scipy import optimize, special

import reserving
from reserving.portfolio.dependence.residuals import LineHistory, evidence_of
from reserving.portfolio.dependence.shrinking import PRIOR, Prior, shrunk
from reserving.validation.backtesting.clustering import Clusters
from reserving.validation.squares import read_squares

Z = np.linspace(-2.5, 2.5, 1001)


def pairs_of(file: str, backtest: str) -> pd.DataFrame:
    """Give each pair of an insurer's lines: its evidence, and the normal scores of its results."""
    results = reserving.load(backtest).summary()
    # Ranks within each half, so that a model which is too narrow does not distort the scores.
    half = results.groupby(results.insurer.astype(int) % 2).one_year_percentile
    scores = special.ndtri((half.rank() - 0.5) / half.transform("size"))
    squares = [square for square in read_squares(file, "paid").good if square.id in scores]

    def book(square):
        return square.identity.insurer, square.identity.year

    rows = []
    for (insurer, year), lines in groupby(sorted(squares, key=book), book):
        known = [(scores[line.id], LineHistory({"paid": line.known()})) for line in lines]
        for (x, first), (y, second) in combinations(known, 2):
            if found := evidence_of(first, second):
                rows.append((insurer, year, found.observed, found.variance, x, y))
    return pd.DataFrame(rows, columns=["insurer", "year", "observed", "variance", "x", "y"])


def log_copula(x, y, rho):
    """Give the Gaussian copula's log density, which is 0 under independence."""
    spread = 1 - rho**2
    return -np.log(spread) / 2 - (rho**2 * (x**2 + y**2) - 2 * rho * x * y) / (2 * spread)


def fitted(pairs: pd.DataFrame) -> Prior:
    seen, variance = pairs[["observed", "variance"]].to_numpy().T[..., None]
    likelihood = np.exp(-((np.arctanh(seen) - Z) ** 2) / (2 * variance))

    def cost(point):
        weights = np.exp(Prior(point[0], np.exp(point[1])).log_density(Z))
        estimate = likelihood @ (weights * np.tanh(Z)) / (likelihood @ weights)
        return -log_copula(pairs.x, pairs.y, estimate).sum()

    centre, log_scale = optimize.minimize(cost, [0.1, -2], method="Nelder-Mead").x
    return Prior(round(float(centre), 3), round(float(np.exp(log_scale)), 3))


def report(name: str, pairs: pd.DataFrame) -> None:
    estimate = [shrunk(*pair).mean for pair in zip(pairs.observed, pairs.variance, strict=True)]
    pairs = pairs.assign(estimate=estimate, results=pairs.x * pairs.y)
    clusters = Clusters.of(pairs.insurer.tolist(), pairs.year.tolist())
    print(f"\n{name}: {len(pairs)} pairs of {pairs.insurer.nunique()} insurers")
    quarters = pairs.groupby(pd.qcut(pairs.estimate, 4, labels=False))
    print(quarters[["observed", "estimate", "results"]].mean().round(2).to_string())
    figures = {
        "Mean estimate": pairs.estimate,
        "Correlation of next year's results": pairs.results,
        "Gain in log score over independence": log_copula(pairs.x, pairs.y, pairs.estimate),
    }
    for rival, rho in {"the unshrunk figure": pairs.observed, "0.25": 0.25, "0.5": 0.5}.items():
        ours = log_copula(pairs.x, pairs.y, pairs.estimate)
        figures[f"Gain in log score over {rival}"] = ours - log_copula(pairs.x, pairs.y, rho)
    for words, values in figures.items():
        print(f"{words}: {values.mean():.3f} ± {clusters.error(values.to_numpy()):.3f}")


def main(file: str, backtest: str) -> None:
    pairs = pairs_of(file, backtest)
    is_odd = pairs.insurer.astype(int) % 2 == 1
    print(f"Fitted on the even codes: {fitted(pairs[~is_odd])}. In use: {PRIOR}")
    report("Choosing", pairs[~is_odd])
    report("Reporting", pairs[is_odd])
    print(f"\nFor comparison, fitted on the odd codes: {fitted(pairs[is_odd])}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
