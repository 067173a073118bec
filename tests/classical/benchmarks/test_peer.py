"""The deterministic methods against the chainladder package, on its own samples."""

import numpy as np
import pytest

from reserving import Tail, chain_ladder, read_triangle

cl = pytest.importorskip("chainladder")
pytestmark = pytest.mark.filterwarnings("ignore")

SELECTIONS = [
    ({"average": "volume"}, {}),
    ({"average": "simple"}, {"average": "simple"}),
    ({"last": 3}, {"n_periods": 3}),
    ({"drop_high_low": True}, {"drop_high": 1, "drop_low": 1}),
    (
        {"average": "simple", "last": 5, "drop_high_low": True},
        {"average": "simple", "n_periods": 5, "drop_high": 1, "drop_low": 1},
    ),
]


def same(ours, theirs):
    ultimates = [origin.ultimate for origin in ours.origins]
    np.testing.assert_allclose(ultimates, theirs.ultimate_.values.ravel(), rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["genins", "raa", "ukmotor", "mw2014"])
def test_selections_and_macks_error_under_them(name):
    sample = cl.load_sample(name)
    triangle = read_triangle(sample)
    for ours, theirs in SELECTIONS:
        selected = chain_ladder(triangle, **ours).benchmarks.selected
        developed = cl.Development(sigma_interpolation="mack", **theirs).fit_transform(sample)
        np.testing.assert_allclose(selected.factors, developed.ldf_.values.ravel(), rtol=1e-9)
        same(selected, cl.Chainladder().fit(developed))
        # With `n_periods`, chainladder also drops the process error of the older links.
        if ours.keys() == {"average"}:
            error = cl.MackChainladder().fit(developed).total_mack_std_err_.values.item()
            assert selected.mack_se == pytest.approx(error, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "tail"), [("ia_sample", 1.0), ("cc_sample", 1.05)])
def test_the_loss_ratio_methods_with_a_tail_and_a_dropped_link(name, tail):
    sample = cl.load_sample(name)
    loss, premium = sample["loss"], sample["exposure"].latest_diagonal
    origin = str(loss.origin[1])
    found = chain_ladder(
        read_triangle(loss, premium=premium.values.ravel()),
        Tail(tail, 0, 1, 0),
        loss_ratio=0.8,
        last=3,
        exclude_link=f"{origin}:24",
    ).benchmarks
    developed = cl.Development(n_periods=3, drop=(origin, 24)).fit_transform(loss)
    developed = cl.TailConstant(tail).fit_transform(developed)
    for ours, theirs in (
        (found.bornhuetter_ferguson, cl.BornhuetterFerguson(apriori=0.8)),
        (found.benktander, cl.Benktander(apriori=0.8, n_iters=2)),
        (found.cape_cod, cl.CapeCod()),
    ):
        same(ours, theirs.fit(developed, sample_weight=premium))


def test_quarterly_development_of_annual_origins():
    sample = cl.load_sample("quarterly")["incurred"]
    selected = chain_ladder(sample, last=4, earned=1).benchmarks.selected
    same(selected, cl.Chainladder().fit(cl.Development(n_periods=4).fit_transform(sample)))
