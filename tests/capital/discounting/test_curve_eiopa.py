from datetime import date

import pytest

from reserving.capital import Curve, read_curve
from reserving.support.errors import InputError


def sheet(extra):
    codes = [f"{code}_31_03_2025_SWP_LLP_20" for code in ("EUR", "DE", "UK")]
    rows = [[], [None, "Main menu", "Euro", "Germany", "United Kingdom"], [None, None, *codes]]
    rows.append([None, "UFR", 3.3, 3.3, 3.3])
    return rows + [[None, n, 0.02 + extra, 0.03 + extra, 0.04 + extra] for n in (1, 2, 3)]


@pytest.fixture
def published(workbook):
    return workbook(Main_Menu=[["Menu"]], RFR_spot_no_VA=sheet(0), RFR_spot_with_VA=sheet(0.001))


@pytest.mark.parametrize(
    ("name", "rate", "basic"),
    [
        ("Euro", 0.02, 0.02),
        ("euro + VA", 0.021, 0.02),
        ("UK", 0.04, 0.04),
        ("RFR_spot_with_VA#Germany", 0.031, 0.03),
    ],
)
def test_a_currency_is_picked_with_its_date_and_basic_curve(published, name, rate, basic):
    curve = read_curve(f"{published}#{name}")
    assert (curve.maturities, curve.date) == ((1, 2, 3), date(2025, 3, 31))
    assert (curve.spots[0], curve.basic.spots[0]) == pytest.approx((rate, basic))
    assert Curve.from_dict(curve.to_dict()) == curve


@pytest.mark.parametrize("name", ["", "#Mars", "#+VA"])
def test_without_a_currency_they_are_listed(published, name):
    with pytest.raises(InputError, match="Euro, Germany, United Kingdom"):
        read_curve(f"{published}{name}")


@pytest.mark.parametrize(
    "curve", [Curve.none(), Curve.flat(0.03), Curve((1, 2), (0.01, 0.02), "f")]
)
def test_other_curves_are_stored_as_before(curve):
    assert set(curve.to_dict()) == {"discounted", "description", "flat_rate", "maturities", "spots"}
    assert Curve.from_dict(curve.to_dict()) == curve == curve.basic


def test_the_workbook_as_downloaded(reference_data):
    curve = read_curve(f"{reference_data}/EIOPA_RFR_20260630_Term_Structures.xlsx#Euro+VA")
    assert (curve.spots[0], curve.basic.spots[0]) == (0.02732, 0.02592)
    assert (curve.date, curve.maturities[-1]) == (date(2026, 6, 30), 150)
