import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reserving.reinsurance.losses.attritional import fit_total, total_law
from reserving.reinsurance.losses.counts import NegativeBinomial, Poisson, RoundedNormal
from reserving.reinsurance.losses.distortion import Distorted, Distortion
from reserving.reinsurance.losses.fits import fit_count, fit_size
from reserving.reinsurance.losses.sizes import GPD, SIZES, Lognormal, Pareto
from reserving.reinsurance.losses.tabulated import Discrete

LAWS = [
    ("gpd", {"shape": 0.3, "scale": 2}, stats.genpareto(0.3, 3, 2)),
    ("gpd", {"shape": -0.3, "scale": 2}, stats.genpareto(-0.3, 3, 2)),
    ("gpd", {"shape": 0, "scale": 2}, stats.expon(3, 2)),
    ("pareto", {"alpha": 2.5}, stats.pareto(2.5, scale=3)),
    ("lognormal", {"meanlog": 1.5, "sdlog": 0.8}, stats.lognorm(0.8, scale=np.exp(1.5))),
    ("gamma", {"shape": 3, "scale": 2}, stats.gamma(3, scale=2)),
    ("weibull", {"shape": 1.4, "scale": 6}, stats.weibull_min(1.4, scale=6)),
    ("exponential", {"scale": 4}, stats.expon(scale=4)),
    ("burr", {"a": 1.5, "b": 216, "t": 3}, stats.burr12(3, 1.5, scale=6)),
]


@pytest.mark.parametrize(("name", "terms", "peer"), LAWS)
def test_a_truncated_law_matches_scipy_and_its_fit_finds_it(name, terms, peer):
    law, x, kept = SIZES[name](threshold=3, **terms), np.array([3.5, 5, 9]), peer.sf(3)
    assert law.survival(x) == approx(peer.sf(x) / kept)
    assert law.exceeded(law.survival(x)) == approx(x)
    assert law.log_likelihood(x) == approx(np.log(peer.pdf(x) / kept).sum())
    assert law.moment(2) == approx(peer.expect(np.square, lb=3) / kept, rel=1e-6)
    sample = peer.isf(kept * (np.arange(2000) + 0.5) / 2000)
    assert fit_size(name, sample, 3).parameters == approx(terms, rel=0.02, abs=0.005)


@pytest.mark.parametrize("alpha", [1.01, 1.2, 3])
def test_an_unlimited_pareto_layer_has_its_closed_form(alpha):
    law = Pareto(alpha=alpha, threshold=100)
    assert law.moment(1, retention=500) == approx(500 * 0.2**alpha / (alpha - 1), rel=1e-10)
    assert law.strata(5000).mean() == approx(law.moment(1), rel=2e-4)
    assert np.isinf(law.moment(2)) == (alpha <= 2)


def test_the_quartiles_of_carlier_and_tankere_need_a_negative_shape():
    law = GPD(shape=-0.351237, scale=4_651_450, threshold=3e6)
    assert law.exceeded([0.75, 0.5, 0.25]) == approx([4_278_045, 5_866_175, 8_108_373], rel=2e-3)


def test_a_discrete_law():
    law = Discrete(values=[8, 4], probabilities=[0.3, 0.7])
    assert (law.moment(1), law.moment(2, 3, 2)) == approx((5.2, 0.7 * 4 + 0.3 * 9))
    assert law.strata(10).tolist() == [8] * 3 + [4] * 7


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (Poisson(mean=4), stats.poisson(4).pmf),
        (NegativeBinomial(mean=4, variance=10), stats.nbinom(8 / 3, 0.4).pmf),
        (
            RoundedNormal(mean=4, variance=9),
            lambda n: np.diff(stats.norm(4, 3).cdf(n + 0.5), prepend=0),
        ),
    ],
)
def test_counts_match_scipy(law, peer):
    counts = np.arange(law.probabilities().size)
    assert law.probabilities() == approx(peer(counts), abs=1e-12)
    assert law.generating(0.3 + 0.4j) == approx(peer(counts) @ (0.3 + 0.4j) ** counts)
    drawn = law.strata(20_000)
    assert (drawn.mean(), drawn.var()) == approx(law.moments(), rel=2e-3)


def test_the_negative_binomial_and_the_totals_are_the_likeliest():
    counts = np.array([0.0, 9, 3, 14, 2, 6, 1, 5])
    r = np.linspace(0.5, 5, 4000)[:, None]
    best = r[stats.nbinom(r, r / (r + 5)).logpmf(counts).sum(axis=1).argmax(), 0]
    assert fit_count("negative-binomial", counts).r == approx(best, rel=1e-3)
    for name, peer in (("gamma", stats.gamma), ("lognormal", stats.lognorm)):
        fitted = peer(*peer.fit(counts + 1, floc=0))
        law = total_law(name, *fit_total(name, counts + 1))
        assert law.survival([3, 12]) == approx(fitted.sf([3, 12]))


def test_a_shocked_gpd_is_a_gpd_and_a_wang_lognormal_a_lognormal():
    shocked = Distorted(GPD(shape=0.4, scale=2, threshold=2), Distortion(0.2))
    same = GPD(shape=0.5, scale=2.5, threshold=2)
    assert (shocked.moment(1), shocked.tail) == approx((same.moment(1), 2))
    assert shocked.exceeded(0.005) == approx(shocked.size.exceeded(0.005 ** (1 / 0.8)))
    law, wang = Lognormal(meanlog=0, sdlog=0.5), Distortion(0.3, normal=True)
    assert Distorted(law, wang).moment(1) == approx(np.exp(0.15 + 0.125))
    assert wang.measure(law.strata(20_000)) == approx(np.exp(0.15 + 0.125), rel=1e-4)
