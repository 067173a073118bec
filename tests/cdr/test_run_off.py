"""The run-off against brute nested simulation, which shares none of its code."""

import numpy as np
import pytest
from scipy import special

import reserving
from tests.samples import EXPERT, simulated_triangle

pytestmark = pytest.mark.slow

# Four origins leave three cells to come in the first year, two in the second and one in the third.
ENDS, ULTIMATES = (3, 5, 6), (0, 3, 5)


def posterior(mean, covariance, seen):
    """Each draw's weight and normal law, after the log amounts `seen`, by (scenario, cell)."""
    count = seen.shape[1]
    inverse = np.linalg.inv(covariance[:, :count, :count])
    apart = (seen - mean[:, None, :count]).astype(float)
    log_weight = np.linalg.slogdet(inverse)[1][:, None] - ((apart @ inverse) * apart).sum(axis=2)
    gain = covariance[:, :, :count] @ inverse
    left = covariance - gain @ covariance[:, :count]
    return special.softmax(log_weight / 2, axis=0), mean[:, None] + apart @ gain.mT, left


def expected_total(mean, covariance, seen):
    weight, means, left = posterior(mean, covariance, seen)
    variances = left[:, ULTIMATES, ULTIMATES][:, None]
    return (weight * np.exp(means[..., ULTIMATES] + variances / 2).sum(axis=2)).sum(axis=0)


def conditional_scr(mean, covariance, path, stop, rng, inner):
    weight, means, left = posterior(mean, covariance, path[None])
    source, new = rng.choice(len(mean), inner, p=weight[:, 0]), slice(len(path), stop)
    noise = np.linalg.cholesky(left[:, new, new])[source] @ rng.normal(
        size=(inner, stop - len(path), 1)
    )
    onward = np.column_stack([np.tile(path, (inner, 1)), means[source, 0, new] + noise[..., 0]])
    some = rng.choice(len(mean), 300, replace=False)
    parts = np.split(onward, inner // 500)
    totals = np.concatenate([expected_total(mean[some], covariance[some], part) for part in parts])
    return np.quantile(totals, 0.995, method="median_unbiased") - totals.mean()


@pytest.mark.parametrize(
    ("priors", "paths"),
    [({"variance": {"beta": [1, 100]}}, 240), (EXPERT, 80)],
    ids=["normal", "uniform"],
)
def test_full_and_mean_path_agree_with_nested_simulation(priors, paths):
    """Under normal priors the paths' SCRs vary so much that 80 of them leave an error of 4%."""
    fit = reserving.CCL(priors).fit(simulated_triangle(4, seed=2))
    run_off, rng = fit.run_off(), np.random.default_rng(0)
    mean, covariance = fit.model.forecast(fit.draws, rng)
    outer = [rng.multivariate_normal(mean[k], covariance[k]) for k in rng.choice(len(mean), paths)]
    expected_path = np.log(np.exp(mean + np.diagonal(covariance, 0, 1, 2) / 2).mean(axis=0))

    for year in (1, 2):
        start, stop = ENDS[year - 1 : year + 1]
        scrs = [conditional_scr(mean, covariance, path[:start], stop, rng, 1500) for path in outer]
        assert run_off.scr[year] == pytest.approx(np.mean(scrs), rel=0.08)
        scr = conditional_scr(mean, covariance, expected_path[:start], stop, rng, 30_000)
        assert run_off.mean_path_scr[year] == pytest.approx(scr, rel=0.12)
