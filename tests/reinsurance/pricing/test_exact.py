import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from reserving.reinsurance.cession import cede
from reserving.reinsurance.losses.counts import NegativeBinomial, Poisson
from reserving.reinsurance.losses.sizes import GPD, Exponential, Pareto
from reserving.reinsurance.losses.sources import Source
from reserving.reinsurance.losses.tabulated import Discrete
from reserving.reinsurance.losses.years import Losses
from reserving.reinsurance.pricing.exact import exact_layer
from reserving.reinsurance.pricing.model import LossModel
from reserving.reinsurance.treaties import Treaty

SUNDT = {
    0: [27.8476, 31.9360, 24.9798, 24.5061],
    100: [4.08842, 4.48472, 4.30857, 4.31935],
    200: [0.396302, 0.424642, 0.422966, 0.424436],
}


@pytest.mark.parametrize("aad", SUNDT)
def test_sundt_s_pure_initial_premiums(aad):
    laws = [(Poisson(mean=0.5), Pareto(alpha=1.2, threshold=100))]
    found = [exact_layer(laws, 100, 100, aad, rates=r) for r in ([], [0], [1], [1, 1])]
    assert [float(f"{x.mean / (1 + x.reinstated):.6g}") for x in found] == SUNDT[aad]


def test_a_layer_with_every_annual_term(study):
    terms = {"limit": 10, "retention": 5, "aad": 5, "aal": 30, "reinstatements": [1.0, 0.5]}
    price = study(terms).treaties["a"]
    figures = (price.recovery.mean, price.recovery.sd, price.pure_premium)
    assert figures == approx((2.103446, 3.992340, 1.758368), abs=1e-6)


def test_discrete_claims_are_exact_even_on_the_deductible():
    laws = [(Poisson(mean=2), Discrete(values=[4, 8], probabilities=[0.7, 0.3]))]
    small, large = np.ogrid[:40, :40]
    chances = stats.poisson(1.4).pmf(small) * stats.poisson(0.6).pmf(large)
    recovered = np.clip(small + 5 * large - 6, 0, 11)
    found = exact_layer(laws, 7, 3, aad=6, aal=11)
    assert found.mean == approx(np.sum(chances * recovered), rel=1e-9)
    assert found.variance + found.mean**2 == approx(np.sum(chances * recovered**2), rel=1e-9)


@pytest.mark.parametrize(("claims", "aad", "aal"), [(3, 5, math.inf), (3, 5, 4), (900, 930, 50)])
def test_exponential_claims_sum_to_gammas_and_nothing_wraps_round(claims, aad, aal):
    n = np.arange(1, 2000)

    def over(t):
        tails = n * stats.gamma(n + 1).sf(t) - t * stats.gamma(n).sf(t) if t < math.inf else 0 * n
        return stats.poisson(claims).pmf(n) @ tails

    found = exact_layer([(Poisson(mean=claims), Exponential(scale=1))], math.inf, 0, aad, aal)
    assert found.mean == approx(over(aad) - over(aad + aal), rel=1e-5)


def test_terms_far_above_a_claim_fall_back_on_simulation(study):
    assert (
        study({"retention": 5, "aad": 5, "aal": 1e12}).treaties["a"].recovery.method == "simulation"
    )
    far = study({"limit": 10, "retention": 5, "aal": 1e12}).treaties["a"].recovery
    assert far.mean == approx(study({"limit": 10, "retention": 5}).treaties["a"].recovery.mean)


@pytest.fixture(scope="module")
def model():
    sources = [
        Source("a", "", GPD(shape=0.3, scale=3, threshold=2), NegativeBinomial(mean=3, variance=6)),
        Source("b", "", Discrete(values=[25], probabilities=[1]), Poisson(mean=0.05)),
    ]
    return LossModel(sources, Losses.none(60_000, ["a", "b"]), seed=1)


@settings(max_examples=25)
@given(
    st.fixed_dictionaries(
        {"limit": st.floats(1, 30), "retention": st.floats(2, 12), "share": st.floats(0.1, 1)},
        optional={
            "aad": st.floats(0, 10),
            "aal": st.floats(1, 60),
            "reinstatements": st.lists(st.floats(0, 1), max_size=3),
        },
    ),
    st.sampled_from([0, 0.3]),
)
def test_fft_and_simulation_agree(model, terms, share):
    both = {"sources": ["a", "b"]}
    treaties = [
        Treaty(name="quota", kind="quota-share", share=share, **both),
        Treaty(name="layer", kind="excess", stage=2, **terms, **both),
    ]
    cessions = cede(treaties, model.losses)
    exact, drawn = model.expected(treaties, cessions)["layer"], cessions["layer"]
    assert exact.method != "simulation"
    assert abs(exact.mean - exact.simulated) < 4 * exact.error + 1e-4
    assert exact.variance == approx(drawn.recoveries.var(), rel=0.1, abs=2e-3)
    assert exact.reinstated == approx(np.mean(drawn.reinstated), abs=0.01)
