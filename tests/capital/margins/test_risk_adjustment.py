from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from reserving.capital.liability import Law
from reserving.capital.margins.risk_adjustment import RiskAdjustment, read_confidence
from reserving.support.errors import InputError


def test_both_ways_on_a_normal():
    law = Law.of(np.vectorize(NormalDist(100, 10).inv_cdf), 10)
    found = RiskAdjustment.of(law, mean=100, cost=10, level=0.75)
    assert found.confidence_level.value == approx(6.7449, abs=1e-3)
    assert found.cost_of_capital.implied_level == approx(0.84134, abs=1e-4)


@pytest.mark.parametrize("given", [0.75, "0.75", "75%", "75 %", 75])
def test_a_level_however_it_is_written(given):
    assert read_confidence(given) == 0.75


@pytest.mark.parametrize("given", [1, "100%", "0.75%", 0.25, 7.5, "high", "nan"])
def test_a_level_that_nobody_means(given):
    with pytest.raises(InputError, match="such as 75%"):
        read_confidence(given)
