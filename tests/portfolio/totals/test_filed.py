"""The margin to file, on a book that is worked here by formula with none of the package's code."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx

import reserving
from reserving.capital import Curve
from reserving.capital.own_volatility import OwnVolatility
from reserving.portfolio.exhibits.capital import margin_section
from tests.portfolio.toys import closed, held

A = [{"name": "A", "share": 1, "credit_step": 3}]
BASES = ("standard-formula", "undertaking-specific", "model")
V = 1 / 1.02


def annuities(payments, scr, obligation, revision, expenses=0.0):
    shares = {"longevity": 0.05, "revision": revision}
    liability = {"standard_scr": 1, "obligation": obligation, "shock_shares": shares}
    return held(payments, scr, 0.02, {"expenses": expenses}, liability=liability, entity="France")


@pytest.fixture(scope="module")
def lines():
    """At 2%, the present values are 600 + 400, 300, 100 + 100, 50 + 50 and 500."""
    own = OwnVolatility(reserve=1000, one_year_se=50, years=10, developments=10)
    cover = {"quota_share": 0.3, "expenses": 0.05, "reinsurers": A}
    motor = {"segment": "1", "entity": "France", "own_volatility": own, "premium_volume": 700}
    return {
        "Motor": held([612, 416.16], 200, 0.02, cover, **motor),
        "Sickness": held([306], 60, 0.02, segment="health-2", entity="France"),
        "Life": annuities([102, 104.04], 5, "life", 0.03, expenses=0.1),
        "Health": annuities([51, 52.02], 4, "health", 0.04),
        "Spain": held([510], 100, 0.02, segment="1", entity="Spain"),
    }


def root(a, b, rho):
    return sqrt(a * a + 2 * rho * a * b + b * b)


def default(ceded, relief):
    p = 0.0024
    v = p * (1 - p)
    return 3 * 0.5 * (ceded + 0.5 * relief) * sqrt(v * v / (2.5 * p - p * p) + 1.5 * v / (2.5 - p))


def life_module(value):
    expense = 0.1 * value * (1.1 * (1.01 + 1.01**2) / 2 - 1)
    longevity, revision = 0.05 * value, 0.03 * value
    cross = 0.25 * longevity * revision + 0.25 * longevity * expense + 0.5 * revision * expense
    return sqrt(longevity**2 + revision**2 + expense**2 + 2 * cross)


LOST = 0.5 * 0.0024 / 0.9976 * (1.4 / 1.02) * 300
YEARS = [(1000, 300, 200, 100), (408, 0, 102, 51)]


def margin_of_france(basis):
    sigma = 0.74 * 0.05 + 0.26 * 0.09 if basis == "undertaking-specific" else 0.09
    margin = 0
    for year, (motor, sick, lives, ill) in enumerate(YEARS):
        life = life_module(lives)
        health = root(3 * 0.14 * sick, root(0.05 * ill, 0.04 * ill, 0.25), 0.5)
        others = root(life, health, 0.25)
        gross, net = (root(3 * sigma * motor * (kept + 0.05), others, 0) for kept in (1, 0.7))
        credit = default(0.3 * motor, gross - net)
        non_life = 3 * sigma * motor * (0.75 + LOST / 1000)
        if basis == "model":
            non_life, life, health = 0.14 * motor, lives / 40, root(sick / 5, ill / 25, 0)
            others = root(life, health, 0)
        with_default = 0.5 * non_life + 0.25 * life + 0.25 * health
        basic = sqrt(non_life**2 + others**2 + credit**2 + 2 * credit * with_default)
        charge = 0.03 * (1.05 * motor + sick) + 0.0045 * (1.1 * lives + ill)
        margin += 0.06 * (basic + min(charge, 0.3 * basic)) * V ** (year + 1)
    return margin


@pytest.mark.parametrize("basis", BASES)
def test_a_small_book_on_each_basis(lines, basis):
    close = closed(lines, correlation=0, capital=basis)
    spain = 0.06 * ((100 if basis == "model" else 3 * 0.09 * 500) + 0.03 * 500) * V
    france, filed = margin_of_france(basis), close.total.filed
    assert close.entities["France"].filed.risk_margin == approx(france)
    assert close.entities["Spain"].filed.risk_margin == approx(spain)
    assert (filed.basis, filed.risk_margin) == (basis, approx(france + spain))
    assert filed.best_estimate == approx(2100 + 50 + 20 - 300 + LOST)
    assert filed.provision == approx(filed.best_estimate + france + spain)
    assert sum(filed.margin_allocation.values()) == approx(filed.risk_margin)
    ours = margin_of_france("model") + 0.06 * 115 * V
    assert close.total.net.risk_margin == approx(ours)


def test_todays_modules_count_premium_in_the_relief(lines):
    formula = closed(lines).entities["France"].standard_formula
    slt = root(5, 4, 0.25)
    others = root(life_module(200), root(126, slt, 0.5), 0.25)
    gross, net = (
        root(3 * root(0.1 * premium, 0.09 * reserve, 0.5), others, 0)
        for premium, reserve in ((1000, 1050), (700, 750))
    )
    assert (formula.life, formula.health_annuities) == approx((life_module(200), slt))
    assert formula.default == approx(default(300, gross - net))
    assert formula.without_premium == ("Sickness",)


def test_without_segments_only_an_approved_model_files():
    lines = {"a": held([100], 10, entity="A"), "b": held([100], 10, segment="1", entity="B")}
    close = closed(lines)
    assert close.total.filed is None and "a segment on each of a." in close.total.not_filed
    assert close.entities["B"].filed.risk_margin == approx(0.06 * 30)
    total = closed(lines, capital="model").total
    assert total.filed.risk_margin == approx(total.net.risk_margin)


def test_the_united_kingdom_tapers_only_annuities():
    def margin(**line):
        close = closed({"a": held([0] * 19 + [1000], 10, **line)}, regime="uk", capital="model")
        return close.total.risk_margin

    assert margin(segment="1") == approx(0.04 * 10 * 20)
    tapered = 0.04 * 10 * np.maximum(0.9 ** np.arange(20), 0.25).sum()
    assert margin(liability={"standard_scr": 50}) == approx(tapered)


def test_the_margin_is_discounted_on_the_curve_of_the_accounts():
    line = held([110], 10, 0.10, segment="1")
    with_adjustment = Curve((1.0,), (0.03,), unadjusted=Curve((1.0,), (0.02,)))
    total = closed({"a": line}, curve=with_adjustment).total
    assert total.filed.risk_margin == approx(0.06 * (27 + 3) * V)
    assert total.risk_margin == approx(0.06 * 10 * V)


def test_operational_risk_floors_the_total_and_not_each_line():
    owed, recoveries = held([1000], 10, segment="1"), held([200], 10, segment="4")
    path = recoveries.gross.run_off.model_copy(update={"best_estimate": (-200.0,)})
    update = {"payments": (-200.0,), "best_estimate": -200.0, "run_off": path}
    recoveries = recoveries.model_copy(update={"gross": recoveries.gross.model_copy(update=update)})
    total = closed({"a": owed, "b": recoveries}).total
    assert total.standard_formula.operational == approx(0.03 * 800)


@pytest.mark.parametrize("regime", ["2016", "2027", "uk"])
def test_the_margin_can_be_recomputed_from_its_sheet(lines, regime):
    close = closed(lines, regime=regime)
    (table,) = margin_section(close).blocks
    weighted = 0
    for row in table.rows:
        scr, (discount, weight, of_annuities, their_weight) = row[5], row[-4:]
        weighted += discount * (weight * (scr - of_annuities) + their_weight * of_annuities)
    assert close.rules.regime.cost_of_capital * weighted == approx(close.total.filed.risk_margin)


@pytest.mark.parametrize(
    ("top", "year", "is_filed"),
    [("", 2027, False), ("", 2026, True), ('regime = "2016"', 2027, True)],
)
def test_no_margin_is_filed_on_an_assumed_regime_against_the_dates(tmp_path, top, year, is_filed):
    cells = [
        f"{year - 3 + origin},{year - 3 + origin + age}-12-31,{100 * (2 - 0.5**age) + origin}"
        for origin in range(4)
        for age in range(4 - origin)
    ]
    (tmp_path / "a.csv").write_text("\n".join(["origin,valuation_date,paid", *cells]))
    line = 'name = "a"\ntriangle = "a.csv"\nmodel = "none"\nvolatility = 0.1\nsegment = 1'
    (tmp_path / "book.toml").write_text(f"{top}\nrates = 0.03\n[[line]]\n{line}\n")
    close = reserving.close(tmp_path / "book.toml", out=tmp_path / "out", workers=1)
    assert close.regime == "2016" and close.total.risk_margin > 0
    assert (close.total.filed is not None) == (close.filed_by(None) is not None) == is_filed
    if not is_filed:
        assert "valuation_date = 2027-12-31" in close.total.not_filed
        assert close.total.not_filed in close.warnings
