"""The published figures of the slides, and of Schnieper's example."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

from reserving.claims import schnieper, slides
from reserving.claims.booked import nearest
from reserving.reinsurance.layers import layer
from tests.claims.listings import DOUBLING, EXAMPLE, example, job, repeated, result

in_layer = partial(layer, limit=5e6, retention=5e6)


def test_the_slides_ibner():
    latest = np.array([8e6, 7e6, 2e6, 3e6])
    ibner = in_layer(latest * [1, 1.1, 3, 1.5]) - in_layer(latest)
    assert ibner == pytest.approx([0, 0.7e6, 1e6, 0])


def test_the_slides_ibnyr():
    assert (in_layer([0.1e6, 10e6, 3e6]).sum(), in_layer(6e6)) == (5e6, 1e6)


def test_the_slides_nearest_scenarios():
    ibnr = np.array([0, 7413, 6359, 9000, 6444, 7191, 381, 6773, 6973])
    assert ibnr[nearest(ibnr, 6875)].tolist() == [6973, 6773, 7191, 6444, 6359, 7413]


def test_the_slides_counts():
    n = np.nan
    counts = np.array([[17, 4, 2, 0], [8, 1, 0, n], [6, 2, n, n], [0, n, n, n]])
    means, variances = (5 * each[1:] for each in slides.count_moments(counts, np.full(4, 5.0)))
    assert means == pytest.approx([7 / 3, 1, 0])
    assert variances == pytest.approx([7 / 3, 2, 0])
    laws = [
        lambda rng: rng.poisson(7 / 3, 50),
        lambda rng: rng.negative_binomial(1, 0.5, 50),
        lambda rng: np.zeros(50),
    ]
    for mean, variance, law in zip(means, variances, laws, strict=True):
        drawn = slides.draw_counts(mean, variance, 50, np.random.default_rng(0))
        assert drawn.tolist() == law(np.random.default_rng(0)).tolist()


def test_kaplan_meier_by_hand():
    final = np.array([True, False, True, True, False])
    assert slides.staying(np.array([0, 1, 1, 2, 2]), final, 4) == pytest.approx([0.8, 0.75, 0.5, 1])


def test_the_logistic_fit_is_the_penalised_optimum():
    rng = np.random.default_rng(0)
    features = rng.normal(3, 2, (80, 2))
    final = features[:, 0] + rng.normal(0, 2, 80) > 3
    design = np.column_stack([np.ones(80), (features - features.mean(0)) / features.std(0)])

    def loss(b):
        return np.sum(np.logaddexp(0, design @ b) - final * (design @ b)) + b[1:] @ b[1:] / 2

    best = optimize.minimize(loss, np.zeros(3)).x
    assert slides.chance_final(features, final) == pytest.approx(
        special.expit(design @ best), abs=1e-4
    )


def test_each_claim_draws_from_the_fifty_nearest_rises():
    history = job(example(), **EXAMPLE).history
    final, sizes = ~history.open[:, -1], history.sizes
    pool = np.array(
        [
            (size, row[-1] / size)
            for row, entered in zip(sizes[final], history.entered[final], strict=True)
            for size in row[entered]
            if size < row[-1]
        ]
    )
    pool = pool[pool[:, 1] <= np.quantile(pool[:, 1], 0.975)]
    found = slides._nearest_factors(history, final)
    for claim in (0, 100, 200):
        distance = np.abs(np.log(pool[:, 0] / sizes[claim, -1]))
        assert set(found[claim]) == set(pool[distance <= np.sort(distance)[49], 1])


def test_slides_by_hand():
    """Nothing is final at age 0, so the newest claims all double. At age 1 most are final."""
    listing = repeated((20, DOUBLING), (3, [None, (4000, 4000, 0)]))
    assert slides.development_threshold(job(listing).history) == 1
    found = result(listing, method="slides", retention=1500, limit=5000, scenarios=2000)
    assert found.origins[-1].ibner == pytest.approx(20 * 500)
    assert found.origins[-1].new_claims == pytest.approx(3, rel=0.05)
    assert all(claim.gross_ibner >= 0 for claim in found.claims)
    assert found.one_year is None and found.risk_margin is None and found.withheld is None
    assert sum(found.cash_flows) == pytest.approx(found.ultimate.mean - found.paid)
    assert result(listing, method="slides", floor=5000).ibnyr == 0


def test_schniepers_example(reference_data):
    table = pd.read_csv(reference_data / "claim-histories" / "schnieper_1991.csv")
    new, fall = (
        table.pivot(index="origin", columns="development", values=name).to_numpy()
        for name in ("new", "decrease")
    )
    total, exposure = np.cumsum(new - fall, axis=1), table.groupby("origin").exposure.first()
    found = schnieper.separate(new, fall, total - new + fall, exposure.to_numpy())
    rates = [0.450, 1.059, 1.396, 1.150, 1.181, 0.492, 0.499]
    assert 1000 * found.rates == pytest.approx(rates, abs=5e-4)
    assert found.decreases[1:] == pytest.approx(
        [-0.359, 0.072, -0.048, -0.054, 0.07, 0.033], abs=5e-4
    )
    reserves = [sum(found.develop(total[k, 6 - k], e, 6 - k)) for k, e in enumerate(exposure)]
    assert reserves == pytest.approx([0, 4.4, 4.8, 32.9, 60.3, 77.2, 104.3], abs=0.05)
    assert sum(reserves) == pytest.approx(283.94, abs=0.005)


def test_schnieper_on_a_listing():
    listing = repeated((20, DOUBLING), (3, [None, (4000, 4000, 0)]))
    found = result(listing, retention=800).benchmarks["schnieper"]
    assert (found.ibner, found.ibnyr) == pytest.approx((20 * 1000, 3 * 3200))
