import numpy as np
import pytest
from pytest import approx

from reserving.classical.job import chain_ladder
from reserving.classical.tails import complete_tail, fit_tail
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.tail import Tail


def following(factors):
    size = len(factors) + 1
    amounts = np.tile(100 * np.cumprod([1, *factors]), (size, 1))
    amounts[np.add.outer(np.arange(size), np.arange(size)) >= size] = np.nan
    return Triangle.from_array(amounts)


def test_exact_decay_is_extended():
    triangle = following(1 + 0.5 ** np.arange(1, 6))
    tail = fit_tail(triangle)
    assert tail.factor == approx(np.prod(1 + 0.5 ** np.arange(6, 60)))
    assert tail.se == approx(0, abs=1e-12)
    assert tail.years == 3  # Halving payments have a mean term of 1.5 years.
    assert (fit_tail(triangle, 7).factor, fit_tail(triangle, 7).years) == (tail.factor, 7)


def test_fitted_error_matches_the_spread_of_outcomes():
    rng = np.random.default_rng(1)
    misses, variances = [], []
    for _ in range(2000):
        factors = 1 + 0.6 ** np.arange(1, 50) * np.exp(0.1 * rng.standard_normal(49))
        tail = fit_tail(following(factors[:8]))
        misses.append(tail.factor - factors[8:].prod())
        variances.append(tail.se**2)
    assert np.std(misses) == approx(np.sqrt(np.mean(variances)), rel=0.05)


@pytest.mark.parametrize("factors", [[1.1, 1.2, 1.3], [1.1, 1.1, 1.1], [1.5, 1.0, 0.9]])
def test_factors_that_do_not_decay_are_refused(factors):
    with pytest.raises(InputError, match=r"--tail 1\.05"):
        fit_tail(following(factors))
    with pytest.raises(InputError, match="--tail-se and --tail-sigma"):
        complete_tail(following(factors), Tail(1.05))


def test_a_decay_lost_in_noise_is_refused():
    with pytest.raises(InputError, match="too erratic"):
        fit_tail(following([1.5, 1.01, 1.4, 1.2, 1.02, 1.15]))


def test_only_what_is_missing_is_extrapolated(simulate):
    triangle = Triangle.from_array(simulate(8, 8))
    both = complete_tail(triangle, Tail(1.05))
    assert complete_tail(triangle, Tail(1.05, se=0.0)) == Tail(1.05, 0.0, 1, both.sigma)
    assert complete_tail(triangle, Tail(1.05, sigma=2.0)) == Tail(1.05, both.se, 1, 2.0)
    assert complete_tail(triangle, Tail(1.0)) == Tail(1.0, 0.0, 1, 0.0)


def test_tail_is_paid_and_released_evenly_by_hand():
    total = chain_ladder(following([2.0]), Tail(1.1, se=0.05, years=2, sigma=3)).classical
    # Both origins reach 200: one starts its tail now and the other next year.
    assert total.cash_flows == approx((100 + 10, 10 + 10, 10))
    process, parameter = 9 * 200 / 2, (0.05 * 400) ** 2 / 2
    assert np.square(total.cdr_se_by_year) == approx(
        (process + parameter, 2 * process + parameter, process)
    )


def test_payment_period_moves_the_timing_only(simulate):
    triangle = Triangle.from_array(simulate(8, 8))
    quick, slow = (chain_ladder(triangle, Tail(1.05, years=n)).classical for n in (1, 5))
    assert (slow.reserve, slow.mack_se) == approx((quick.reserve, quick.mack_se))
    assert slow.one_year_se < quick.one_year_se


def test_tail_after_development_has_stopped_is_questioned():
    result = chain_ladder(following([1.5, 1.2, 1.05, 1.0, 1.0]), Tail(1.05))
    assert any("no growth" in warning for warning in result.warnings)


def test_a_tail_with_no_length_takes_the_decays_and_says_so():
    triangle = following(1 + 0.5 ** np.arange(1, 6))
    for tail in (1.05, Tail(1.05)):
        result = chain_ladder(triangle, tail)
        assert result.classical.tail.years == 3 and "over 3 years" in result.basis.tail
        assert any("from the decay" in warning for warning in result.warnings)
    assert chain_ladder(triangle, Tail(1.05, years=1)).classical.tail.years == 1
    flat = chain_ladder(following([1.1, 1.1, 1.1]), 1.05, tail_se=0, tail_sigma=0)
    assert flat.classical.tail.years == 1 and "no decay" in flat.warnings[-1]


def test_an_origin_past_the_last_development_has_used_up_that_much_tail():
    amounts = np.tile([100.0, 200.0], (6, 1))
    amounts[-1, -1] = np.nan
    result = chain_ladder(Triangle.from_array(amounts), Tail(1.1, se=0.05, years=2, sigma=0))
    assert [origin.reserve for origin in result.origins] == approx([0, 0, 0, 10, 20, 120])
    assert [origin.mack_se for origin in result.origins] == approx([0, 0, 0, 5, 10, 10])
    assert result.classical.cash_flows == approx((120, 20, 10))
    assert "4 (50%)" in result.warnings[-1]
