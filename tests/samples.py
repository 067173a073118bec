"""Triangles for tests, simulated without the package's own code."""

import numpy as np

from reserving import Triangle
from reserving.valuation.command import RunOptions
from reserving.valuation.job import RunJob


def simulated_square(origins, developments=None, seed=0, rho=0.3, gamma=0.0, noise=0.12):
    """Amounts from the Correlated Chain Ladder, their premium, and the true parameters."""
    rng, developments = np.random.default_rng(seed), developments or origins
    premium = 1000 * 1.05 ** np.arange(origins)
    level = rng.normal(-0.4, 0.1, origins)
    beta = -1.2 * np.linspace(1, 0, developments) ** 2
    sigma = noise * np.linspace(1, 0.15, developments)
    errors = rng.normal(0, sigma, (origins, developments))
    errors[1:] += rho * errors[:-1].copy()
    speed = (1 - gamma) ** np.arange(origins)
    amounts = premium[:, None] * np.exp(level[:, None] + np.outer(speed, beta) + errors)
    return amounts, premium, {"level": level, "beta": beta, "sigma": sigma}


def upper(amounts, diagonals=None):
    rows, columns = amounts.shape
    hidden = np.add.outer(np.arange(rows), np.arange(columns)) >= (diagonals or rows)
    return np.where(hidden, np.nan, amounts)


def simulated_triangle(origins=6, developments=None, diagonals=None, **options):
    amounts, premium, _ = simulated_square(origins, developments, **options)
    return Triangle.from_array(upper(amounts, diagonals), premium)


def write_wide(path, amounts, premium=None, first=2015):
    lines = ["origin," + ",".join(str(j + 1) for j in range(amounts.shape[1]))]
    for row, cells in enumerate(amounts):
        lines.append(f"{first + row}," + ",".join("" if np.isnan(c) else f"{c:.2f}" for c in cells))
    if premium is not None:
        extra = ["premium", *(f"{p:.2f}" for p in premium)]
        lines = [f"{line},{cell}" for line, cell in zip(lines, extra, strict=True)]
    path.write_text("\n".join(lines) + "\n")
    return path


EXPERT = {
    "loss_ratio": {"centre": 0.68, "log_sd": 0.05},
    "level": {"half_width": 0.3},
    "development": {"lower": -3, "upper": 0},
    "variance": {"beta": [1, 30]},
}


def run_job(triangle, **options):
    """The prepared job of `reserving run`."""
    return RunJob.prepare(RunOptions(triangle, **options))
