import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving.capital import Curve, read_curve
from reserving.support.errors import InputError


@pytest.fixture
def curve_from(tmp_path):
    def read(text):
        path = tmp_path / "rates.csv"
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return read_curve(path)

    return read


def test_no_rates():
    curve = read_curve(None)
    assert (curve.discounted, curve.description) == (False, "undiscounted")
    assert curve.discount([0.5, 200]).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("given_rate", "rate"),
    [(0.03, 0.03), ("0,03", 0.03), ("3%", 0.03), ("-0.5%", -0.005), ("2,5 %", 0.025), (0, 0)],
)
def test_flat_rate(given_rate, rate):
    curve = read_curve(given_rate)
    assert curve.discounted
    assert curve.discount([0, 2.5]) == approx([1, (1 + rate) ** -2.5])


@pytest.mark.parametrize("rate", [3, "3", "0.5", -0.333, "300%", float("nan"), "three", ""])
def test_doubtful_flat_rate_is_refused(rate):
    with pytest.raises(InputError, match="%"):
        read_curve(rate)


def test_high_bare_rate_is_read_with_a_warning():
    assert "read as 12%" in read_curve(0.12).warnings[0]
    assert read_curve("35%").warnings == ()


def test_log_discount_factors_are_interpolated():
    curve = Curve((1, 3), (-0.01, 0.02))
    assert curve.discount([0, 0.5, 2, 3]) == approx(
        [1, 0.99**-0.5, (0.99 * 1.02**3) ** -0.5, 1.02**-3]
    )
    with pytest.raises(InputError, match=r"ends at maturity 3.*at 3\.5 years"):
        curve.discount([1, 3.5])


@given(st.floats(-0.02, 0.2), st.floats(0, 30))
def test_level_curve_is_the_flat_rate(rate, time):
    assert Curve((2, 7, 30), (rate,) * 3).discount(time) == approx(Curve.flat(rate).discount(time))


def test_curve_can_be_stored():
    curve = Curve((1, 2), (0.01, 0.02))
    assert pickle.loads(pickle.dumps(curve)) == curve
    assert json.loads(json.dumps(curve.to_dict()))["spots"] == [0.01, 0.02]


@pytest.mark.parametrize(
    "text",
    [
        "maturity,spot|1,-0.00333|2,0.025|3,0.026",
        "1,-0.00333|2,0.025|3,0.026",
        "maturity,spot|3,0.026|1,-0.00333|2,0.025|2,0.025|0,0",
        "maturity,spot|1Y,-0.333%|2Y,2.5%|3Y,2.6%",
        "maturity,spot (%)|1,-0.333|2,2.5|3,2.6",
        "maturity,spot (%)|1,-0.333%|2,2.5%|3,2.6%",
        "maturity,spot bp|1,-33.3|2,250|3,260",
        "Maturité;Taux|1 an;-0,333 %|2 ans;2,5 %|3 ans;2,6 %",
        "months,spot|12,-0.00333|24,0.025|36,0.026",
        "maturity,up,spot|1,0.01,-0.00333|2,0.04,0.025|3,0.04,0.026",
        "maturity,spot|1,-0.00333|2,0.025|3,0.026|4,",
        "spot|-0.00333|0.025|0.026",
    ],
)
def test_ways_to_write_one_curve(curve_from, text):
    curve = curve_from(text)
    assert curve.maturities == (1, 2, 3)
    assert curve.spots == approx((-0.00333, 0.025, 0.026))


@pytest.mark.parametrize("text", ["maturity,spot|1,0.01|3,0.02", "maturity,spot|1,0.01|2,|3,0.02"])
def test_gap_is_interpolated_with_a_warning(curve_from, text):
    curve = curve_from(text)
    assert curve.discount(2) == approx((1.01 * 1.02**3) ** -0.5)
    assert "between maturities 1 and 3" in curve.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maturity,spot|1,2.5|2,2.6", "spot %"),
        ("maturity,spot|1,-0.333|2,-0.275|3,0.1", "spot %"),
        ("maturity,spot|1,0.98|2,0.96", "98%"),
        ("maturity,spot %|1,0.025|2,0.026", "look like fractions"),
        ("maturity,spot|1,2.5%|2,2.6", "260%"),
        ("maturity,spot|1,0.1%|2,0.2", "mixed units"),
        ("maturity,spot|1,0.01|1,0.02", "already has another rate"),
        ("maturity,EUR,USD|1,0.01,0.02|2,0.01,0.02", "2 columns of rates"),
        ("maturity,forward|1,0.01|2,0.02", "spot rates"),
        ("maturity,spot|12,0.01|24,0.02", "months or years"),
        ("year,spot|2021,0.01|2022,0.02", "not a maturity"),
        ("maturity,spot|-1,0.01|2,0.02", "not a maturity"),
    ],
)
def test_doubtful_file_is_refused(curve_from, text, message):
    with pytest.raises(InputError, match=f"rates.csv.*{message}"):
        curve_from(text)


def test_eiopa_curve(reference_data):
    path = reference_data / "eur_spot_2018-12-31.csv"
    maturity, spot = np.loadtxt(path, delimiter=",", skiprows=1).T
    curve = read_curve(str(path))
    assert curve.discount(maturity) == approx((1 + spot) ** -maturity)
    assert curve.warnings == ()
