"""Simulation-based calibration of the link model on its own prior.

python benchmarks/link_calibration.py [REPLICATIONS]

Draw the parameters and a whole square from the prior, fit its upper triangle, and see where the
truth falls. If the Stan program and the forecast are right, every percentile is uniform.
"""

import sys

import numpy as np
from scipy import stats

from reserving.engines import Sampling, get_engine
from reserving.models import Priors
from reserving.models.base import Draws
from reserving.models.link import LinkModel
from reserving.support.arrays import Floats
from reserving.triangles import Triangle

SIDE = 10
PREMIUM = 1000 * 1.08 ** np.arange(SIDE)
DIAGONAL = np.add.outer(np.arange(SIDE), np.arange(SIDE))
DRAWS, THINNING = 600, 3


def model_of(logs: Floats) -> LinkModel:
    amounts = np.where(DIAGONAL < SIDE, np.exp(logs), np.nan)
    return LinkModel(Triangle.from_array(amounts, PREMIUM), Priors())


def simulate(truth: Draws, rng: np.random.Generator) -> Floats:
    """The log amounts of a square, straight from the equations in docs/link.md."""
    late = np.arange(SIDE) - (SIDE - 1) / 2
    size = np.exp(-np.tanh(0.3 * np.log(PREMIUM / stats.gmean(PREMIUM))))
    calendar = rng.standard_normal(2 * SIDE)
    for year in range(1, len(calendar)):
        calendar[year] = 0.7 * calendar[year - 1] + 0.51**0.5 * calendar[year]
    share = truth["calendar_share"]
    own = size[:, None] * rng.standard_normal((SIDE, SIDE - 1))
    noise = np.sqrt(share) * calendar[DIAGONAL[:, 1:]] + np.sqrt(1 - share) * own
    speed = np.exp(-truth["gamma"] * np.outer(late, 0.85 ** np.arange(SIDE - 1)))
    links = truth["log_factor"] * speed + truth["sigma"] * noise
    # The levels' intercept is all but flat, so any value will do.
    level = (
        rng.normal(0, 0.02) * late
        + truth["level_step"] * rng.standard_normal(SIDE).cumsum()
        + truth["level_sd"] * size * rng.standard_normal(SIDE)
    )
    first = np.log(PREMIUM) + level - truth["reversion"] * links.sum(axis=1)
    return np.column_stack([first, links]).cumsum(axis=1)


def replication(seed: int) -> tuple[dict[str, float], int]:
    """The percentile of each true value, and the number of divergences."""
    rng = np.random.default_rng(seed)
    prior = model_of(np.zeros((SIDE, SIDE))).prior_draws(1, rng)
    truth = {name: values[0] for name, values in prior.items()}
    logs = simulate(truth, rng)
    model = model_of(logs)
    sampling = Sampling(seed=seed, draws=DRAWS, chains=1)
    samples = get_engine("embedded").sample("link", model.stan_data(), model.variables, sampling)
    draws = {name: values[0, ::THINNING] for name, values in samples.posterior.items()}

    pairs = {}
    for name, dims in model.variables.items():
        if dims:
            for step in (0, SIDE // 2 - 1, SIDE - 2):
                pairs[f"{name}[{step + 1}]"] = draws[name][:, step], truth[name][step]
        else:
            pairs[name] = draws[name].ravel(), truth[name]

    future = model.triangle.future
    mean, covariance = model.forecast(draws, rng)
    noise = np.linalg.cholesky(covariance) @ rng.standard_normal((*mean.shape, 1))
    simulated, real = np.exp(mean + noise[..., 0]), np.exp(logs[future])
    for name, cells in {
        "total next year": DIAGONAL[future] == SIDE,
        "total ultimate": future.development == SIDE - 1,
        "youngest ultimate": DIAGONAL[future] == 2 * SIDE - 2,
    }.items():
        pairs[name] = simulated[:, cells].sum(axis=1), real[cells].sum()

    percentiles = {
        name: ((values < true).sum() + rng.random()) / (len(values) + 1)
        for name, (values, true) in pairs.items()
    }
    return percentiles, int(samples.sample_stats["diverging"].sum())


def main(replications: int) -> int:
    found, divergences = zip(*map(replication, range(1, replications + 1)), strict=True)
    print(f"{'quantity':20}{'KS %':>8}{'p':>8}{'outside 90 %':>14}")
    smallest = 1.0
    for name in found[0]:
        percentiles = np.array([one[name] for one in found])
        test = stats.kstest(percentiles, "uniform")
        outside = np.mean(np.abs(percentiles - 0.5) > 0.45)
        print(f"{name:20}{100 * test.statistic:8.1f}{test.pvalue:8.3f}{100 * outside:14.1f}")
        smallest = min(smallest, test.pvalue)
    print(f"{np.count_nonzero(divergences)} of {replications} fits had a divergence.")
    # Bonferroni's limit, at 1% for the whole table.
    return int(smallest < 0.01 / len(found[0]))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 400))
