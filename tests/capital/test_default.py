import math

import pytest

from reserving import InputError
from reserving.capital import read_regulation

RULES = read_regulation().default


def test_two_reinsurers():
    steps = [RULES.probability(2), RULES.probability(3)]
    assert RULES.scr([60, 40], steps) == pytest.approx(8.058096, abs=5e-7)


@pytest.mark.parametrize(("step", "multiple"), [(0, 3), (3, 3), (4, 5)])
def test_one_reinsurer_has_the_sd_of_one_coin(step, multiple):
    p = RULES.probability(step)
    assert RULES.scr([100], [p]) == pytest.approx(multiple * 100 * math.sqrt(p * (1 - p)))


def test_a_weak_reinsurer_costs_all_and_none_costs_nothing():
    assert RULES.scr([100], [RULES.probability(6)]) == 100
    assert RULES.scr([], []) == 0


def test_adjustment_and_loss_given_default():
    assert RULES.adjustment(1000, 4, 0.012) == pytest.approx(-24.291498)
    assert RULES.adjustment(-1000, 4, 0.012) == 0
    assert RULES.loss_given_default(100, 40, collateral=20) == 50
    assert RULES.loss_given_default(100, 40, collateral=500) == 0


@pytest.mark.parametrize("step", [-1, 7, 2.5, "A"])
def test_an_unknown_step_is_refused(step):
    with pytest.raises(InputError, match="from 0, the strongest, to 6"):
        RULES.probability(step)
