import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diagnostics.mixing import bfmi, mixing


@pytest.mark.slow
@settings(max_examples=100)
@given(
    seed=st.integers(0, 10_000),
    chains=st.integers(2, 5),
    draws=st.sampled_from([4, 5, 10, 11, 12, 13, 57, 200]),
    memory=st.sampled_from([-0.9, -0.4, 0, 0.5, 0.99]),
    apart=st.sampled_from([0, 0.3, 5]),
    decimals=st.sampled_from([0, 1, 12]),
)
def test_the_statistics_are_those_of_arviz(seed, chains, draws, memory, apart, decimals):
    from arviz_stats.base import array_stats as arviz

    x = np.random.default_rng(seed).standard_t(4, (chains, draws))
    for draw in range(1, draws):
        x[:, draw] += memory * x[:, draw - 1]
    x = (x + apart * np.arange(chains)[:, None]).round(decimals)
    with np.errstate(all="ignore"):
        wanted = [
            arviz.rhat(x, method="rank"),
            arviz.ess(x, method="bulk"),
            arviz.ess(x, method="tail", prob=(0.05, 0.95)),
            *arviz.bfmi(x),
        ]
    assert [*mixing(x), *bfmi(x)] == pytest.approx(np.array(wanted), rel=1e-9, nan_ok=True)
