"""The book and the printed figures are Carlier and Tankéré's (CT)."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from reserving.capital import Curve, modified_duration, read_regulation
from reserving.capital.scr import lognormal_excess
from reserving.reinsurance.losses.reporting import smoothed_reporting
from reserving.reinsurance.value.margin import isovalue

PAID = [
    [5, 102, 121, 311, 609, 760, 789, 1247, 1802, 1929],
    [2747, 3345, 4353, 5302, 6139, 6869, 7502, 8042, 8499, 8878],
    [9188, 9434, 9625, 9767, 9868, 9935, 9974, 9993, 9999, 10000],
]
PATTERN = np.ravel(PAID) / 10_000
MEDICAL = {
    "count": {"law": "poisson", "mean": 6.53},
    "size": {"law": "gpd", "shape": -0.351237, "scale": 4.65145, "threshold": 3},
}
AT_3 = {"pattern": PATTERN.tolist(), "rates": 0.03, "timing": "end"}
TENS = {"amount": 10, "return_period": 0.25}


def test_the_durations_of_section_3_3(study):
    found = study({"retention": 5}, source=MEDICAL, valuation=AT_3 | {"rates": 0.02})
    assert (found.gross.duration, found.net.duration) == approx((13.5, 11.9), abs=0.05)
    macaulay = [
        1.03 * modified_duration(side.cash_flows, np.arange(1, 31), Curve.flat(0.03))
        for side in (found.gross, found.net)
    ]
    assert macaulay == approx([13.5, 11.9], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "retention", "margin", "printed", "value"),
    [(2, 3, 20.69, (27.78, 20.25), 17.85), (5, 5, 19.23, (27.59, 19.24), 18.73)],
)
def test_the_margins_and_isovalues_of_section_5_4_2(
    study, limit, retention, margin, printed, value
):
    terms = {"limit": limit, "retention": retention, "aal": 25}
    found = study(terms, source=MEDICAL, valuation=AT_3, scenarios=300_000)
    # One standard error of these margins is 0.4%.
    assert (found.gross.risk_margin, found.net.risk_margin) == approx((27.91, margin), rel=0.01)
    assert found.net.margin_by_method["duration"] == approx(found.net.risk_margin)
    least = isovalue(found.ceded.best_estimate, printed[0] - printed[1], tax=1 / 3)
    assert least == approx(value, abs=0.01)


def test_a_layer_recovers_late_and_every_figure_follows_by_hand(study):
    valuation = {"pattern": [0.5, 1], "rates": "10%", "timing": "end", "tax": 0.25}
    valuation |= {"cost_of_capital": 0.05, "diversification": [0.339, 0.394], "segment": 4}
    found = study({"retention": 6, "quote": 20}, source=TENS, valuation=valuation, scenarios=20_000)
    spare, margins = stats.poisson(4).ppf(0.995) - 4, []
    for side, (first, second) in ((found.gross, (5, 5)), (found.net, (5, 1))):
        each = first / 1.1 + second / 1.21
        assert side.best_estimate == approx(4 * each)
        path = [0.339 * spare * each, 0.394 * spare * second / 1.1]
        margins.append(0.05 * (path[0] / 1.1 + path[1] / 1.21))
        assert (*side.scr_path, side.risk_margin) == approx((*path, margins[-1]))
        assert side.margin_by_method["percentage"] == approx(0.055 * 4 * each)
    least = 16 / 1.21 + (margins[0] - margins[1]) / 0.75
    assert (found.isovalue.min, found.isovalue.max) == approx((least, least))
    assert found.isovalue.value_created == approx(0.75 * (least - 20))


def test_the_isovalue_max_is_the_min_of_the_shocked_law(study):
    terms, count = {"limit": 10, "retention": 5, "aad": 5}, {"law": "poisson", "mean": 4}
    shocked = {"count": count, "size": {"law": "gpd", "shape": 0.5, "scale": 2.5, "threshold": 2}}
    found = study(terms, valuation={"shock": 0.2})
    assert found.isovalue.max == approx(study(terms, source=shocked).isovalue.min)
    assert found.treaties["a"].distorted_recovery > found.treaties["a"].recovery.mean
    heavy = study(terms, valuation={"shock": 0.7})
    assert heavy.isovalue.max is None and "infinite mean" in heavy.warnings[-1]


def test_the_mean_path_leaves_the_limit_less_its_mean_use(study):
    valuation = {"reporting": [0.25, 1], "margin": "mean-path", "rates": 0.03}
    found = study({"retention": 6, "aal": 6}, source=TENS, valuation=valuation, scenarios=50_000)
    n, gross, net, left = np.arange(40), [], [], 6.0
    for count in (stats.poisson(1), stats.poisson(3)):
        paid, worst = np.minimum(4 * n, left), int(count.ppf(0.995))
        gross.append(10 * (worst - count.mean()) / 1.03)
        net.append(gross[-1] - (paid[worst] - count.pmf(n) @ paid) / 1.03)
        left -= count.pmf(n) @ paid
    assert found.gross.scr_path == approx(gross, rel=5e-3)
    assert found.net.scr_path == approx(net, rel=5e-3)


def test_the_lognormal_method_on_simulated_origins(study):
    valuation = {"reporting": [0.5, 1], "margin": "lognormal"}
    found = study({"retention": 6}, source=TENS, valuation=valuation, scenarios=100_000)
    n = np.arange(40)
    later = np.sqrt(stats.poisson(2).pmf(n) @ (2 / (n + 2) ** 2))
    assert found.gross.scr_path == approx(
        40 * lognormal_excess([2**0.5 / 4, later], 0.995), rel=0.1
    )
    assert found.net.scr_path == approx(0.6 * np.array(found.gross.scr_path))


def test_the_lognormal_method_builds_a_net_triangle_claim_by_claim(study, write):
    rows = "a,2020,2020,10\na,2020,2021,20\nb,2021,2021,8\n"
    rows += "c,2022,2022,7\nd,2022,2023,30\ne,2023,2023,9\n"
    valuation = {
        "developments": write("claim,origin,year,incurred\n" + rows),
        "margin": "lognormal",
    }
    valuation["reporting"] = [0.5, 1]
    found = study({"retention": 6, "aal": 4}, source=TENS, valuation=valuation, scenarios=20_000)
    known, late = np.array([10, 8, 7, 9]), 1 - np.exp(-2)
    net = 6 + 20 - late * (4 - (known - 6))
    for side, first, second in (
        (found.gross, known + 20, [20, 8, 37]),
        (found.net, net, [16, 6, 33]),
    ):
        ratios = [first, np.divide(second, first[:3])]
        excess = lognormal_excess([x.std(ddof=1) / x.mean() for x in ratios], 0.995)
        assert side.scr_path == approx(side.best_estimate * excess, rel=0.03)


def test_count_factors_are_smoothed_through_a_year_with_no_report():
    grown = np.cumprod([1, 1.8, 1.4, 1.2, 1.1])
    assert smoothed_reporting(np.array([1.8, 1.4, 1, 1.1]), "") == approx(grown / grown[-1])


def test_default_of_the_reinsurers(study):
    panel = [
        {"name": "A", "share": 0.6, "credit_step": 2},
        {"name": "B", "share": 0.4, "credit_step": 3},
    ]
    found = study({"retention": 6}, source=TENS, reinsurers=panel, valuation={"timing": "end"})
    exposed = 0.5 * (16 + 0.5 * 24)
    assert found.default.scr == approx(8.058096 * exposed / 100)
    chances = np.array([read_regulation().default.probability(step) for step in (2, 3)])
    assert found.default.adjustment == approx(-8 * (chances / (1 - chances)) @ [0.6, 0.4])
    scrs = np.array([found.default.scr, 36])
    assert found.default.combined_scr**2 == approx(scrs @ [[1, 0.5], [0.5, 1]] @ scrs)
