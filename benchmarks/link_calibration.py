"""Simulation-based calibration of the link models on their own priors.

    python -m benchmarks.link_calibration [REPLICATIONS] [link|paid-incurred] [heavy|normal] [SEED]

Draw the parameters and a whole square from the prior, fit its upper triangle, and see where the
truth falls. If the Stan program, the start from the mode and the forecast are right, every
percentile is uniform.
"""

import sys
from dataclasses import replace

import numpy as np
from scipy import stats

from benchmarks.one_chain import one_chain
from reserving.models import Priors
from reserving.models.base import Draws, Noise
from reserving.models.link import LinkModel
from reserving.models.paid_incurred import PaidIncurredModel
from reserving.models.shocks import Shocks
from reserving.support.arrays import Flags, Floats
from reserving.triangles import Triangle

SIDE = 10
PREMIUM = 1000 * 1.08 ** np.arange(SIDE)
DIAGONAL = np.add.outer(np.arange(SIDE), np.arange(SIDE))
LATE = np.arange(SIDE) - (SIDE - 1) / 2
SIZE = np.exp(-np.tanh(0.3 * np.log(PREMIUM / stats.gmean(PREMIUM))))
USUAL_GAP, USUAL_MOVE = 0.8 * 0.6 ** np.arange(SIDE - 1), 0.1 * 0.5 ** np.arange(SIDE - 1)
DRAWS, THINNING = 600, 3


class KnownUsual(PaidIncurredModel):
    """The model takes its usual values from the data. A simulation needs them beforehand."""

    def _usual(self, gap: Floats, moves: Floats, links: Flags) -> tuple[Floats, Floats]:
        return USUAL_GAP, USUAL_MOVE


def model_of(logs: Floats, noise: Noise) -> LinkModel:
    """From one square of log amounts, or from paid and incurred."""
    first, *other = (
        Triangle.from_array(np.where(DIAGONAL < SIDE, np.exp(one), np.nan), PREMIUM) for one in logs
    )
    if other:
        return KnownUsual(replace(first, companion=other[0]), Priors(), noise=noise)
    return LinkModel(first, Priors(), noise=noise)


def chain(truth: Draws, prefix: str, memory: float, rng: np.random.Generator) -> Floats:
    """Log links, straight from the equations in docs/methods/link.md."""
    calendar = rng.standard_normal(2 * SIDE)
    for year in range(1, len(calendar)):
        calendar[year] = memory * calendar[year - 1] + (1 - memory**2) ** 0.5 * calendar[year]
    share = truth[f"{prefix}calendar_share"]
    own = SIZE[:, None] * rng.standard_normal((SIDE, SIDE - 1))
    noise = np.sqrt(share) * calendar[DIAGONAL[:, 1:]] + np.sqrt(1 - share) * own
    speed = np.exp(-truth[f"{prefix}gamma"] * np.outer(LATE, 0.85 ** np.arange(SIDE - 1)))
    return truth[f"{prefix}log_factor"] * speed + truth[f"{prefix}sigma"] * noise


def simulate(truth: Draws, shocks: Shocks, rng: np.random.Generator) -> Floats:
    """The log amounts of one square, or of a pair as in docs/methods/paid-incurred.md."""
    paired = "slope" in truth
    links = chain(truth, "incurred_", 0.8, rng) if paired else chain(truth, "", 0.7, rng)
    # The levels' intercept is all but flat, so any value will do.
    level = (
        rng.normal(0, 0.02) * LATE
        + truth["level_step"] * rng.standard_normal(SIDE).cumsum()
        + truth["level_sd"] * SIZE * rng.standard_normal(SIDE)
    )
    first = np.log(PREMIUM) + level - truth["reversion"] * links.sum(axis=1)
    # Shocks come after the first amount is set, since they say nothing of an origin's level.
    by_year = np.append(truth.get("shock", []), shocks.draw((1, shocks.future), rng))
    felt = (shocks.effect @ by_year)[DIAGONAL[:, :-1]]
    links += felt * shocks.loading(truth["incurred_sigma" if paired else "sigma"])
    if not paired:
        return np.column_stack([first, links]).cumsum(axis=1)[None]

    paid_links = chain(truth, "", 0.8, rng) + felt * shocks.loading(truth["sigma"])
    gap = rng.normal(0, 0.2, SIDE)
    incurred = [first + truth["slope"][6] * gap]
    paid = [incurred[0] - USUAL_GAP[0] - gap]
    for step in range(SIDE - 1):
        b, r, c = truth["slope"][min(step, 1) : 6 : 2]
        gap = incurred[-1] - paid[-1] - USUAL_GAP[step]
        move = links[:, step] + c * gap
        incurred.append(incurred[-1] + move)
        paid.append(paid[-1] + paid_links[:, step] + b * gap + r * (move - USUAL_MOVE[step]))
    return np.array([paid, incurred]).mT


def replication(seed: int, triangles: int, noise: Noise) -> tuple[dict[str, float], int]:
    """The percentile of each true value, and the number of divergences."""
    rng = np.random.default_rng(seed)
    blank = model_of(np.zeros((triangles, SIDE, SIDE)), noise)
    truth = {name: values[0] for name, values in blank.prior_draws(1, rng).items()}
    logs = simulate(truth, blank.shocks, rng)
    model = model_of(logs, noise)
    samples = one_chain(model, DRAWS, seed)
    draws = {name: values[0, ::THINNING] for name, values in samples.posterior.items()}

    pairs = {}
    for name, dims in model.variables.items():
        if dims:
            for step in range(7) if "term" in dims else (0, SIDE // 2 - 1, SIDE - 2):
                pairs[f"{name}[{step + 1}]"] = draws[name][:, step], truth[name][step]
        else:
            pairs[name] = draws[name].ravel(), truth[name]

    future = model.future
    mean, covariance = model.forecast(draws, rng)
    strays = np.linalg.cholesky(covariance) @ rng.standard_normal((*mean.shape, 1))
    simulated, real = np.exp(mean + strays[..., 0]), future.pick(*np.exp(logs))
    for kind, places in (("", future.own), ("incurred ", future.companion))[:triangles]:
        last = places[future.development[places] == SIDE - 1]
        for name, cells in {
            "total next year": places[future.year[places] == 1],
            "total ultimate": last,
            "youngest ultimate": last[-1:],
        }.items():
            pairs[kind + name] = simulated[:, cells].sum(axis=1), real[cells].sum()

    percentiles = {
        name: ((values < true).sum() + rng.random()) / (len(values) + 1)
        for name, (values, true) in pairs.items()
    }
    return percentiles, int(samples.sample_stats["diverging"].sum())


def main(
    replications: int = 400, model: str = "link", noise: Noise = "heavy", first: int = 1
) -> int:
    triangles = {"link": 1, "paid-incurred": 2}[model]
    runs = (replication(seed, triangles, noise) for seed in range(first, first + replications))
    found, divergences = zip(*runs, strict=True)
    print(f"{'quantity':28}{'KS %':>8}{'p':>8}{'outside 90 %':>14}")
    smallest = 1.0
    for name in found[0]:
        percentiles = np.array([one[name] for one in found])
        test = stats.kstest(percentiles, "uniform")
        outside = np.mean(np.abs(percentiles - 0.5) > 0.45)
        print(f"{name:28}{100 * test.statistic:8.1f}{test.pvalue:8.3f}{100 * outside:14.1f}")
        smallest = min(smallest, test.pvalue)
    print(f"{np.count_nonzero(divergences)} of {replications} fits had a divergence.")
    # Bonferroni's limit, at 1% for the whole table.
    return int(smallest < 0.01 / len(found[0]))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2]), *sys.argv[2:4], *map(int, sys.argv[4:])))
