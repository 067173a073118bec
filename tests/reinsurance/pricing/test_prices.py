"""The tables are Costemale's."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from reserving.reinsurance.pricing.credibility import blend, buhlmann_straub
from reserving.reinsurance.pricing.exposure import Mbbefd, fit_curve

BASES = [
    [2903122, 2764298, 2583367, 2450465],
    [6826623, 6547743, 6549503, 6526410],
    [3543100, 3771780, 4288066, 4427206],
]
PRICES = [
    [52667, 51975, 56050, 54430],
    [162948, 140973, 141780, 141917],
    [79111, 80110, 83025, 83996],
]


def once_a_year(amount):
    return {"amount": amount, "return_period": 1}


@pytest.mark.parametrize(
    ("pure", "loading", "base", "commercial", "rate"),
    [
        (48_082, 0.25, 2_611_673, 60_103, 0.0230),
        (29_100, 0.5, 391_751, 43_650, 0.1114),
        (78_286, 0.25, 2_450_465, 97_857, 0.0399),
        (29_100, 0.5, 367_570, 43_650, 0.1188),
    ],
)
def test_the_loadings_and_rates_of_tables_14_and_18(study, pure, loading, base, commercial, rate):
    found = study({"retention": 0, "loading": loading}, source=once_a_year(pure), premium=base)
    assert found.treaties["a"].commercial_premium == approx(commercial, abs=0.51)
    assert found.treaties["a"].rate == approx(rate, abs=5e-5)


def test_a_quota_share_takes_its_part_of_what_premium_is_left(study):
    quota, book = {"kind": "quota-share", "share": 0.85}, {"premium": 2_611_673, "expenses": 0.2}
    alone = study(quota, **book).treaties["a"]
    assert (alone.premium, alone.commissions) == approx((2_219_922, 0.2 * 2_219_922), abs=0.5)
    after = study({"retention": 5, "quote": 60_103}, quota | {"stage": 2}, **book).treaties["b"]
    assert after.premium == approx(0.85 * (2_611_673 - 60_103))


def test_loadings_brokerage_and_rate_on_line(study):
    terms = {"limit": 10, "retention": 5, "share": 0.5, "loading": "20%", "brokerage": 0.1}
    terms |= {"sd_loading": 0.1, "variance_loading": 0.01}
    price = study(terms, source=once_a_year(9)).treaties["a"]
    assert price.commercial_premium == approx((2 * 1.2 + 0.2 + 0.04) / 0.9)
    assert price.rate_on_line == approx(price.commercial_premium / 5) == 1 / price.payback


def test_reinstatements_pro_rata_of_time_cost_half_for_rare_claims(study):
    terms, source = (
        {"limit": 5, "retention": 5, "reinstatements": [1]},
        {"amount": 10, "return_period": 5},
    )
    price = study(terms | {"pro_rata": "time"}, source=source, scenarios=40_000).treaties["a"]
    left = integrate.quad(lambda t: 0.2 * np.exp(-0.2 * t) * (1 - t), 0, 1)[0]
    assert price.reinstatement_premiums / price.premium == approx(left, rel=0.02)


@pytest.mark.parametrize(("basis", "expected"), [("premium", 50_339), ("line", 54_112)])
def test_the_market_rates_of_tables_43_and_52(study, write, basis, expected):
    """Costemale prints 50,268 and 54,064, from an overall mean that is not weighted."""
    rates = np.divide(PRICES, BASES if basis == "premium" else 95e6)
    rows = [f"{j + 1},{BASES[j][t]},{rates[j, t]:.12f}\n" for j in range(3) for t in range(4)]
    terms = {"limit": 95e6, "retention": 5e6, "market_basis": basis, "cedant": 1, "price": "market"}
    terms["market"] = write("cedant,premium,rate\n" + "".join(rows))
    found = study(terms, source=once_a_year(6e6), premium=2_450_465).treaties["a"]
    assert found.commercial_premium == approx(expected, abs=0.5)


def test_cedants_that_do_not_differ_all_get_the_overall_rate():
    rates, z = buhlmann_straub(np.array([0, 0, 1, 1]), np.array([1.0, 5, 2, 5]), np.ones(4))
    assert rates == approx([3.25, 3.25]) and not z.any()


def test_the_blend_of_table_57():
    price, weight = blend(54_430, 4_600_658_434, 2_253_156, 91_745_849_417)
    assert (price, weight) == (approx(159_422, abs=1), approx(0.9522, abs=5e-5))


def test_the_exposure_price_and_its_credibility(study, write):
    a, b = 0.2, 0.04

    def curve(z):
        return np.log((a + b**z) / (a + 1)) / np.log((a + b) / (a + 1))

    def moment(k):
        return integrate.quad(
            lambda z: -(z**k) * a * (a + 1) * np.log(b) * b**z / (a + b**z) ** 2, 0.125, 0.375
        )[0]

    bands = write("sum insured,premium\n4,100\n40,30\n")
    profile = {"bands": bands, "loss_ratio": 0.6, "curve": {"a": a, "b": b}}
    price = study({"limit": 10, "retention": 5, "price": "credibility"}, profile=profile).treaties[
        "a"
    ]
    assert price.exposure_price == approx(18 * (curve(0.375) - curve(0.125)))
    variance = 30**2 * (moment(2) - moment(1) ** 2)
    assert price.credibility.weight == approx(variance / (variance + price.recovery.sd**2))
    assert price.pure_premium == price.credibility.price


@pytest.mark.parametrize("c", [1.5, 4])
def test_least_squares_find_the_curve_behind_the_claims(c):
    curve, z = Mbbefd.swiss_re(c), np.append(0, np.geomspace(1e-7, 1, 5000))
    damage = np.interp((np.arange(20_000) + 0.5) / 20_000, curve.survival(z)[::-1], z[::-1])
    assert fit_curve(damage, np.ones(damage.size))(z) == approx(curve(z), abs=2e-3)


def test_an_event_table_is_a_mixture_of_betas(study, write):
    header = "event,rate,mean,sd_correlated,sd_independent,floor_area,building_cost,contents\n"
    table = write(
        header + "1,0.1,20,15,5,40,2,20\n2,0.02,150,60,20,200,2,100\n3,0.05,70,0,0,50,2,0\n"
    )
    expected = 0.05 * 40
    for rate, mean, sd, top in ((0.1, 20, 10, 100), (0.02, 150, 40, 500)):
        m = mean / top
        k = m * (1 - m) / (sd / top) ** 2 - 1
        expected += rate * integrate.quad(stats.beta(m * k, (1 - m) * k, scale=top).sf, 30, 130)[0]
    source = {"events": table, "correlated_weight": 0.5}
    found = study({"limit": 100, "retention": 30, "per": "event"}, source=source)
    assert found.treaties["a"].recovery.mean == approx(expected, rel=1e-5)
    assert found.gross.mean == approx(2 + 3 + 3.5, rel=1e-5)


def test_attritional_losses_meet_only_proportional_treaties_and_stop_losses(study):
    sources = [once_a_year(30), {"attritional": {"law": "normal", "mean": 100, "sd": 10}}]
    programme = [
        {"retention": 0},
        {"kind": "quota-share", "share": 0.5, "stage": 2},
        {"kind": "stop-loss", "retention": 0.5, "limit": 5},
    ]
    found = study(*programme, source=sources, premium=200)
    means = [price.recovery.mean for price in found.treaties.values()]
    assert means == approx([30, 50, 5 / np.sqrt(2 * np.pi)], rel=2e-3)


def test_a_surplus_cedes_premium_and_small_losses_by_the_profile(study, write):
    profile = {"bands": write("sum_insured,premium\n10,60\n40,40\n")}
    sources = [once_a_year(20), {"attritional": {"mean": 50, "sd": 0}}]
    surplus = {"kind": "surplus", "retention": 10, "lines": 2}
    price = study(surplus, source=sources, profile=profile, premium=100).treaties["a"]
    assert (price.premium, price.recovery.mean) == approx((20, 10 + 0.2 * 50), rel=1e-3)


def test_a_simulated_unlimited_layer_does_not_fall_short(study):
    source = {
        "count": {"law": "poisson", "mean": 0.5},
        "size": {"law": "pareto", "alpha": 1.2, "threshold": 100},
    }
    found = study({"limit": 100, "retention": 100}, {"retention": 300, "stage": 2}, source=source)
    second = found.treaties["b"].recovery
    assert (second.method, second.sd, found.gross.sd) == ("simulation", None, None)
    assert second.mean == approx(0.5 * 400 * 0.25**1.2 / 0.2, rel=2e-3)
    assert 50 < found.net.sd < 150
