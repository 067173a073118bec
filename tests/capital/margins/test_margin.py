from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving.capital import (
    MARGIN_METHODS,
    Curve,
    cost_of_capital,
    modified_duration,
    read_regulation,
    risk_margin,
)
from reserving.capital.liability import Liability
from reserving.capital.margins.assessment import with_margin
from reserving.capital.margins.scr_paths import PathInputs
from reserving.capital.terms import read_terms
from reserving.options.common import Capital
from reserving.support.errors import InputError

REGULATION = read_regulation()
THREE_PERCENT = Curve.flat(0.03)
# P. England's example on the Taylor-Ashe triangle.
ENGLAND_RESERVES = [
    *(17381602, 12598695, 8735034, 5818790, 3834408, 2364307, 1239956, 521786, 85285)
]
ENGLAND_CAPITAL = [4771636, 3458622, 2397961, 1597387, 1052630, 649055, 340396, 143242, 23413]
# Carlier and Tankéré, section 2.4.2.
SLOW_PATTERN = [
    *(0.0005, 0.0102, 0.0121, 0.0311, 0.0609, 0.076, 0.0789, 0.1247, 0.1802, 0.1929),
    *(0.2747, 0.3345, 0.4353, 0.5302, 0.6139, 0.6869, 0.7502, 0.8042, 0.8499, 0.8878),
    *(0.9188, 0.9434, 0.9625, 0.9767, 0.9868, 0.9935, 0.9974, 0.9993, 0.9999, 1),
]


def margin(
    flows=(60, 30, 10), curve=THREE_PERCENT, regime="2016", lag=1.0, method="full", **changes
):
    flows = np.array(flows, dtype=float)
    years = np.arange(flows.size)
    present = flows * curve.discount(years + lag)
    inputs = {
        "best_estimate": np.cumsum(present[::-1])[::-1] / curve.discount(years),
        "cash_flows": flows,
        "times": years + lag,
        "cdr_sd": 8 * 0.5**years,
        "opening_scr": 24,
        "full": 24 * 0.5**years,
        "mean_path": 25 * 0.4**years,
        "segment": REGULATION.segment(1),
    }
    terms = {"curve": curve, "regime": REGULATION.regime(regime), "confidence": 0.995}
    inputs |= changes | terms
    return risk_margin(
        PathInputs(**inputs | {"best_estimate": np.array(inputs["best_estimate"])}), method
    )


@pytest.mark.parametrize(("regime", "expected"), [("2016", 801_951), ("2027", 597_048)])
def test_england(regime, expected):
    cost = cost_of_capital(ENGLAND_CAPITAL, THREE_PERCENT, REGULATION.regime(regime))
    assert cost == approx(expected, abs=1)
    result, path, _ = margin(
        regime=regime,
        method="proportional",
        best_estimate=ENGLAND_RESERVES,
        opening_scr=4771636,
        full=None,
    )
    assert result.value == approx(expected, abs=1)
    assert path == approx(ENGLAND_CAPITAL, abs=1)


def test_duration_of_the_thirty_year_pattern():
    flows = np.diff(SLOW_PATTERN, prepend=0)
    assert modified_duration(flows, np.arange(1, 31), Curve.flat(0.02)) == approx(13.52, abs=0.005)


def test_duration_is_the_sensitivity_to_a_parallel_shift():
    flows, times, spots = np.array([50, 30, 20]), (1, 2, 3), np.array([-0.01, 0.01, 0.04])
    down, level, up = (flows @ (1 + spots + h) ** -np.array(times) for h in (-1e-6, 0, 1e-6))
    duration = modified_duration(flows, times, Curve(times, tuple(spots)))
    assert duration == approx((down - up) / 2e-6 / level)


@given(
    st.lists(st.floats(0.1, 100), min_size=1, max_size=25),
    st.floats(-0.02, 0.1),
    st.sampled_from(["2016", "2027"]),
)
def test_duration_is_proportional_discounted_once_more_as_eiopa_has_it(flows, rate, regime):
    by_method = margin(flows, Curve.flat(rate), regime)[0].by_method
    assert by_method["duration"] == approx(by_method["proportional"] / (1 + rate))


@given(st.lists(st.integers(-50, 100), min_size=1, max_size=8), st.sampled_from(["2016", "2027"]))
def test_every_value_can_be_recomputed_from_its_path(flows, regime):
    curve = Curve((1, 5, 10), (-0.005, 0.01, 0.02))
    for method, value in margin(flows, curve, regime, lag=0.5)[0].by_method.items():
        result, path, _ = margin(flows, curve, regime, lag=0.5, method=method)
        by_hand = result.cost_of_capital * np.sum(path * result.weights * result.discount_factors)
        assert result.value == value == approx(by_hand)
        assert path.min() >= 0


def test_methods_by_hand():
    result, _, notes = margin(curve=Curve.none(), lag=0.5)
    assert tuple(result.by_method) == MARGIN_METHODS
    assert result.value == approx(0.06 * (24 + 12 + 6))
    assert result.by_method["mean-path"] == approx(0.06 * (24 + 10 + 4))
    assert result.by_method["proportional"] == approx(0.06 * 24 * 1.5)
    assert result.by_method["duration"] == approx(0.06 * 24 * 1.0)
    assert result.by_method["percentage"] == approx(8)
    assert notes == []


def test_lognormal_against_simulation():
    rng = np.random.default_rng(0)
    log_sd = np.array([0.4, 0.3, 0.2])
    ratios = np.exp(rng.normal(-(log_sd**2) / 2, log_sd, (400_000, 3)))
    estimate = 100 * np.column_stack([np.ones(len(ratios)), ratios.cumprod(axis=1)])
    expected = estimate[:, :-1].mean(axis=0) * (np.quantile(ratios, 0.995, axis=0) - 1)
    _, path, _ = margin(
        method="lognormal", best_estimate=[100, 40, 10], cdr_sd=np.diff(estimate).std(axis=0)
    )
    assert path[0] == 24
    assert path[1:] == approx(expected[1:] * 1.03 ** np.array([1, 2]), rel=0.015)


@pytest.mark.parametrize("flows", [(-60, 30, 10), (0, 0, 0)])
def test_best_estimate_of_zero_or_less(flows):
    result, _, notes = margin(flows)
    assert set(result.by_method) == {"full", "mean-path"}
    assert sum("needs a positive best estimate" in note for note in notes) == 4
    with pytest.raises(InputError, match=r"positive best estimate.*--margin full, mean-path"):
        margin(flows, method="proportional")


def test_best_estimate_below_zero_later_holds_no_negative_capital():
    _, path, notes = margin((80, 30, -10), Curve.none(), method="proportional")
    assert path == approx([24, 4.8, 0])
    assert any("below zero at year 2" in note for note in notes)


def test_early_recoveries_are_flagged():
    assert any("10.00 times" in note for note in margin((-90, 100), Curve.none())[2])


def test_missing_inputs_drop_their_methods_quietly():
    result, _, notes = margin(segment=None, mean_path=None, cdr_sd=None)
    assert (set(result.by_method), notes) == ({"full", "proportional", "duration"}, [])


def test_a_closing_payment_of_zero_changes_nothing():
    terms = replace(read_terms(Capital()), curve=Curve((4,), (0.02,)))
    found = (
        with_margin(
            Liability(
                kind="toy", model="toy", payments=flows, times=times, best_estimate=96, scr=24
            ),
            terms,
        ).risk_margin
        for flows, times in (((60, 40), (1, 2)), ((60, 40, 0), (1, 2, 3)))
    )
    assert next(found) == next(found)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"method": "percentage", "segment": None}, "--segment"),
        ({"full": [24]}, "all 3 years"),
        ({"method": "duration", "flows": (100, 0, -60)}, "positive duration"),
        ({"curve": Curve((2.5,), (0.02,)), "lag": 0.5}, "^the curve is too short"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        margin(**changes)


def test_duration_divides_by_the_first_years_rate():
    curve, flows = Curve((1, 2, 3), (0.01, 0.03, 0.05)), (60, 30, 10)
    duration = modified_duration(flows, (1, 2, 3), curve)
    assert margin(flows, curve)[0].by_method["duration"] == approx(0.06 * 24 * duration / 1.01)


@pytest.mark.parametrize("method", ["full", "mean-path", "lognormal"])
def test_an_scr_outlasts_the_last_news(method):
    ended = {"full": [24, 10, 0, 0], "mean_path": [24, 10, 0, 0], "cdr_sd": [8, 4, 0, 0]}
    path = margin((40, 30, 20, 10), Curve.none(), method=method, **ended)[1]
    assert path[1:] == approx(path[1] * np.array([60, 30, 10]) / 60)
    assert path[1] > 0
