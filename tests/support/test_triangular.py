import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reserving.support.triangular import lower_inverse


@given(st.sampled_from([1, 3, 600]), st.integers(1, 12), st.integers(0, 100))
def test_the_inverse_by_halves_is_the_inverse(count, size, seed):
    lower = np.tril(np.random.default_rng(seed).uniform(0.5, 1, (count, size, size)))
    inverse = lower_inverse(lower)
    np.testing.assert_allclose(inverse, np.linalg.inv(lower), atol=1e-9)
    assert not np.triu(inverse, 1).any()
