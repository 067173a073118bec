"""Odd triangles, against values worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving.classical.job import chain_ladder
from reserving.classical.projection import chain_ladder_ultimates
from reserving.classical.result import ClassicalResult
from reserving.support.errors import InputError
from reserving.triangles import Triangle

_ = np.nan
PLAIN = [[100, 200, 220, 231], [100, 180, 216, _], [200, 420, _, _], [50, _, _, _]]


def plain(**changes):
    """The plain triangle, with `c12=x` setting origin 1, development 2 (from zero)."""
    amounts = np.array(PLAIN, dtype=float)
    for cell, value in changes.items():
        amounts[int(cell[1]), int(cell[2])] = value
    return Triangle.from_array(amounts)


def excluding(triangle, *cells):
    excluded = triangle.excluded.copy()
    for cell in cells:
        excluded[cell] = True
    return replace(triangle, excluded=excluded)


def warned(result, text):
    return any(text in warning for warning in result.warnings)


def test_plain_triangle_by_hand():
    result = chain_ladder(plain())
    second = 200 * (1.1 - 436 / 380) ** 2 + 180 * (1.2 - 436 / 380) ** 2
    assert result.classical.factors == approx((2, 436 / 380, 1.05))
    assert np.square(result.classical.sigmas) == approx((3, second, second**2 / 3))
    assert result.classical.cash_flows[0] == approx(50 + 420 * 56 / 380 + 10.8)
    assert result.warnings == ()
    assert ClassicalResult.model_validate_json(result.model_dump_json()) == result


def test_link_from_zero_moves_the_factor_and_not_the_variance():
    result = chain_ladder(plain(c00=0))
    assert result.classical.factors[0] == approx(800 / 300)
    variance = 100 * (1.8 - 8 / 3) ** 2 + 200 * (2.1 - 8 / 3) ** 2
    assert result.classical.sigmas[0] ** 2 == approx(variance)
    assert warned(result, "origin 1, development 1")


def test_no_late_movement():
    result = chain_ladder(plain(c02=200, c03=200, c12=180))
    assert result.classical.reserve == approx(50)
    assert result.classical.mack_se**2 == approx(3 * 50 + 3 * 50**2 / 400)
    assert result.classical.cdr_se_by_year[1:] == (0, 0)
    assert warned(result, "do not vary")


def test_negative_increment():
    assert chain_ladder(plain(c03=209)).origins[1].reserve == approx(-0.05 * 216)


def test_negative_amount():
    result = chain_ladder(plain(c30=-50))
    ordinary = chain_ladder(plain()).origins[3]
    assert result.origins[3].reserve == approx(-ordinary.reserve)
    assert result.origins[3].mack_se == approx(ordinary.mack_se)
    assert warned(result, "negative amount: origin 4, development 1")


def test_hole_and_exclusion_drop_the_links_on_both_sides():
    hole, excluded = chain_ladder(plain(c11=_)), chain_ladder(excluding(plain(), (1, 1)))
    assert hole.classical.factors == approx((620 / 300, 1.1, 1.05))
    assert excluded.classical == hole.classical
    assert warned(hole, "blank cell: origin 2, development 2")
    assert warned(excluded, "excluded cell: origin 2, development 2")


def test_a_payment_in_an_excluded_latest_cell_stays_paid_and_is_not_developed():
    usual, jumped = (chain_ladder(excluding(plain(c21=x), (2, 1))) for x in (420, 5420))
    assert jumped.classical.factors[0] == approx(1.9)
    origin = jumped.origins[2]
    assert origin.reserve == approx(200 * 1.9 * (436 / 380 * 1.05 - 1)) == usual.origins[2].reserve
    assert (origin.paid, origin.ultimate) == approx((5420, 5420 + origin.reserve))
    assert warned(jumped, "origin 3 is excluded")


def test_a_dropped_link_leaves_the_factor_and_keeps_the_level():
    result = chain_ladder(plain(), exclude_link="3:1")
    assert result.classical.factors == approx((1.9, 436 / 380, 1.05))
    assert result.origins[2].ultimate == approx(420 * 436 / 380 * 1.05)


def test_lost_early_diagonals():
    result = chain_ladder(plain(c00=_))
    assert result.classical.factors == approx((2, 436 / 380, 1.05))
    assert result.classical.sigmas[0] ** 2 == approx(6)


def test_origin_with_no_claims():
    result = chain_ladder(plain(c20=0, c21=0))
    assert (result.origins[2].reserve, result.origins[2].mack_se) == (0, 0)
    assert result.classical.factors[0] == approx(1.9)
    assert result.classical.sigmas[0] ** 2 == approx(2)
    assert warned(result, "Nothing to date for origin 3")


@pytest.mark.parametrize("recent", [[], [[0, _, _, _]]])
def test_line_in_run_off(recent):
    result, whole = chain_ladder(Triangle.from_array(PLAIN[:3] + recent)), chain_ladder(plain())
    assert [o.mack_se for o in result.origins[:3]] == approx([o.mack_se for o in whole.origins[:3]])
    assert result.classical.reserve == approx(whole.classical.reserve - whole.origins[3].reserve)


def test_a_step_that_no_origin_needs_may_lack_links():
    result = chain_ladder(plain(c00=0, c10=0, c20=0, c30=0))
    assert result.classical.factors[0] is None
    assert result.origins[2].ultimate == approx(420 * 436 / 380 * 1.05)
    assert warned(result, "development 1 to 2")


def test_more_origins_than_developments_estimates_the_last_variance():
    result = chain_ladder(Triangle.from_array(np.array(PLAIN)[:, :2]))
    assert result.classical.sigmas[0] ** 2 == approx(3)
    assert result.classical.mack_se**2 == approx(3 * 50 + 3 * 50**2 / 400)
    assert [origin.reserve for origin in result.origins] == approx([0, 0, 0, 50])


def test_two_by_two_says_that_it_has_no_error():
    result = chain_ladder(Triangle.from_array([[100, 150], [120, _]]))
    assert (result.classical.reserve, result.classical.mack_se) == (approx(60), 0)
    assert warned(result, "must not be relied on")


def test_three_by_three_reuses_its_one_variance():
    result = chain_ladder(Triangle.from_array([[100, 200, 220], [100, 180, _], [50, _, _]]))
    assert np.square(result.classical.sigmas) == approx((2, 2))
    assert result.origins[1].mack_se ** 2 == approx(2 * 180 + 2 * 180**2 / 200)
    assert warned(result, "2 to 3 has one link ratio")


def test_closed_triangle_has_nothing_to_come():
    total = chain_ladder(Triangle.from_array([[100.0], [120.0]])).classical
    assert (total.reserve, total.mack_se, total.cash_flows) == (0, 0, (0,))


def test_partly_earned_origin():
    triangle = replace(plain(), earned=np.array([1, 1, 1, 0.5]))
    part, whole = chain_ladder(triangle).origins[3], chain_ladder(plain()).origins[3]
    assert part.reserve == approx(whole.ultimate / 2 - 50)
    assert (part.mack_se, part.one_year_se) == approx((whole.mack_se / 2, whole.one_year_se / 2))
    assert chain_ladder_ultimates(triangle)[3] == approx(whole.ultimate)


def test_a_year_is_four_quarterly_diagonals(simulate):
    steps = Triangle.from_array(simulate(9, 9))
    by_step = chain_ladder(steps).classical
    by_year = chain_ladder(replace(steps, origin_months=3, development_months=3)).classical
    assert by_year.cash_flows == approx(np.reshape(by_step.cash_flows, (2, 4)).sum(axis=1))
    variances = np.square(by_step.cdr_se_by_year).reshape(2, 4).sum(axis=1)
    assert np.square(by_year.cdr_se_by_year) == approx(variances)


def test_annual_origins_with_quarterly_development():
    cl = pytest.importorskip("chainladder")
    sample = cl.load_sample("quarterly")["paid"]
    amounts = sample.values[0, 0]
    triangle = replace(
        Triangle.from_array(np.nan_to_num(amounts)),
        amounts=amounts,
        age=(~np.isnan(amounts)).sum(axis=1) - 1,
        development_months=3,
    )
    theirs = cl.Chainladder().fit(sample).ultimate_.values.ravel()
    assert chain_ladder_ultimates(triangle) == approx(theirs)
    assert len(chain_ladder(triangle).classical.cash_flows) == 11


@pytest.mark.parametrize(
    ("triangle", "message"),
    [
        (excluding(plain(), (0, 3)), "no usable link from development 3 to 4.*give a tail"),
        (plain(c00=0, c10=0, c20=0), "no usable link from development 1 to 2"),
        (plain(c00=-300), "add up to zero"),
    ],
)
def test_refusals(triangle, message):
    with pytest.raises(InputError, match=message):
        chain_ladder(triangle)


@given(st.integers(4, 9), st.integers(0, 2), st.integers(0, 999), st.sampled_from([1e-6, 1e6, -1]))
def test_units_scale_every_figure(simulate, origins, fewer, seed, unit):
    amounts = simulate(origins, origins - fewer, seed)
    base = chain_ladder(Triangle.from_array(amounts)).classical
    scaled = chain_ladder(Triangle.from_array(amounts * unit)).classical
    assert np.divide(scaled.cash_flows, unit) == approx(base.cash_flows)
    assert np.divide(scaled.cdr_se_by_year, abs(unit)) == approx(base.cdr_se_by_year)
    assert sum(base.cash_flows) == approx(base.reserve)
    assert np.linalg.norm(base.cdr_se_by_year) == approx(base.mack_se)
