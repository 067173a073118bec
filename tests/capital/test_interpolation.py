import numpy as np
import pytest
from scipy import stats

from reserving.capital.aggregation import loss_levels
from reserving.capital.interpolation import Interpolation


@pytest.mark.parametrize("law", [stats.norm(), stats.t(30), stats.t(4), stats.t(1)])
@pytest.mark.parametrize("confidence", [0.5, 0.75, 0.995, stats.norm.cdf(1) + 1e-12])
def test_it_gives_what_numpy_does_at_between_and_beyond_the_knots(law, confidence):
    rng, knots = np.random.default_rng(1), law.ppf(loss_levels(confidence))
    values = rng.normal(size=(3, len(knots)))
    points = np.hstack([rng.normal(0, 3, (3, 2000)), np.tile(knots, (3, 1))])
    expected = [np.interp(own, knots, row) for own, row in zip(points, values, strict=True)]
    assert np.allclose(Interpolation(knots, values).at(points), expected, rtol=0, atol=1e-13)
