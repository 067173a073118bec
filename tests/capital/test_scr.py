import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving.capital import joint_scr, read_regulation, scr_by_method
from reserving.capital.own_volatility import OwnVolatility
from reserving.support.errors import InputError

REGULATION = read_regulation()


def scr(years_of_data=10, developments=10, remainder=0.0, **changes):
    inputs = {
        "bayesian": 30.0,
        "best_estimate": 90.0,
        "classical_reserve": 100.0,
        "one_year_se": 20.0,
        "expert_reserve": 120.0,
        "segment": REGULATION.segment(1),
    }
    inputs |= changes
    own = OwnVolatility(
        reserve=inputs["classical_reserve"],
        one_year_se=20.0,
        years=years_of_data,
        developments=developments,
        remainder=remainder,
    )
    return scr_by_method(**{"own": own} | inputs, regulation=REGULATION)


def test_merz_wuthrich_matches_mechali_table_5_5():
    values, _ = scr(classical_reserve=314_603, expert_reserve=314_603, one_year_se=106_382)
    assert values["merz-wuthrich"] == values["merz-wuthrich-expert"] == approx(380_960, rel=1e-5)


@pytest.mark.parametrize(
    ("segment", "years", "sigma"),
    [
        (1, 10, 0.74 * 0.2 + 0.26 * 0.09),
        (1, 40, 0.2),
        (4, 7, 0.67 * 0.2 + 0.33 * 0.1),
        (4, 10, 0.2),
    ],
)
def test_undertaking_specific_blends_by_credibility(segment, years, sigma):
    assert scr(segment=segment, years_of_data=years)[0]["undertaking-specific"] == approx(
        270 * sigma
    )


def test_standard_formula():
    values, notes = scr()
    assert (values["bayesian"], values["standard-formula"]) == approx((30, 3 * 0.09 * 90))
    assert notes == []


def test_missing_inputs_drop_their_methods_quietly():
    values, notes = scr(bayesian=None, segment=None, expert_reserve=None)
    assert (list(values), notes) == (["merz-wuthrich"], [])


def test_short_history():
    values, notes = scr(years_of_data=4)
    assert "undertaking-specific" not in values
    assert "needs 5 years of data" in notes[0]


@pytest.mark.parametrize("amount", [0.0, -5.0])
def test_reserves_of_zero_or_less(amount):
    values, notes = scr(best_estimate=amount, classical_reserve=amount, expert_reserve=amount)
    assert values == {"bayesian": 30}
    assert sum("needs a positive" in note for note in notes) == 4


def test_a_reserve_dwarfed_by_its_error_is_flagged():
    assert "understates" in scr(classical_reserve=0.1)[1][0]


def test_nan_is_refused():
    with pytest.raises(InputError, match="finite"):
        scr(one_year_se=float("nan"))


def test_joint_check_figures():
    joint = joint_scr(100, 1.2, 5, 0.06)
    assert (joint.scr, joint.margin) == approx((19.762846, 5.928854), abs=5e-7)


@given(st.floats(1, 1e9), st.floats(1, 2), st.floats(1, 10))
def test_joint_capital_covers_the_stressed_reserve_and_margin(estimate, v, duration):
    joint = joint_scr(estimate, v, duration, 0.06)
    stressed = v * (estimate + 0.06 * (duration - 1) * joint.scr)
    assert estimate + joint.margin + joint.scr == approx(stressed)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ((100, 3, 15, 0.06), "no solution"),
        ((0, 1.2, 5, 0.06), "positive best estimate"),
        ((100, float("nan"), 5, 0.06), "quantile"),
        ((100, 1.2, -1, 0.06), "positive duration"),
    ],
)
def test_joint_refusals(inputs, message):
    with pytest.raises(InputError, match=message):
        joint_scr(*inputs)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"developments": 4}, "5 development years"),
        ({"own": None}, "paid"),
        ({"remainder": 0.06}, "has run off"),
    ],
)
def test_the_undertakings_own_volatility_needs_five_developments_of_paid(changes, reason):
    values, notes = scr(**changes)
    assert "undertaking-specific" not in values
    assert reason in notes[0]
    assert "undertaking-specific" in scr(developments=5)[0]
