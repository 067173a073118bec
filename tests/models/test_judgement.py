"""Selected factors and claims inflation, as priors."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given as for_any
from hypothesis import strategies as st

from reserving.models import Priors, read_priors
from reserving.models.inflation import deflated, price_levels
from reserving.models.link import LinkModel
from reserving.support.errors import InputError
from tests.models.test_link import (
    FACTORS,
    NOISY,
    RNG,
    changed,
    excluding,
    sample,
    square,
    ultimates,
    upper,
)
from tests.models.test_paid_incurred import SMOOTH, pair

DIAGONAL = np.add(*np.indices((6, 6)))


def selecting(centre, log_sd):
    return Priors.from_dict({"factors": {"centre": centre, "log_sd": log_sd}})


def inflating(**keys):
    return Priors.from_dict({"inflation": keys})


def test_a_selection_is_a_normal_prior_that_the_data_can_contradict():
    triangle = upper(*square(noise=0.05))

    def first_factor(log_sd):
        model = LinkModel(triangle, selecting([2.4, *["data"] * 4], log_sd))
        assert any("from 1 to 2 is 2.4" in warning for warning in model.warnings) == (log_sd == 0)
        return np.exp(sample(model, 100)["log_factor"].mean(axis=0))

    firm, loose = first_factor(0.0), first_factor(0.3)
    assert firm[0] == pytest.approx(2.4, rel=1e-3)
    assert loose == pytest.approx(FACTORS, rel=0.04)
    prior = LinkModel(triangle, selecting([2.4, *["data"] * 4], 0.3)).prior_draws(20_000, RNG)
    assert np.exp(prior["log_factor"][:, 0].mean()) == pytest.approx(2.4, rel=0.01)
    assert prior["log_factor"][:, 0].std() == pytest.approx(0.3, rel=0.02)


def test_a_selection_moves_the_reserve():
    triangle = NOISY["plain"][0]
    found = []
    for last in (1.02, 1.1):
        model = LinkModel(triangle, selecting([*["data"] * 4, last], 0.002))
        found.append(ultimates(model, sample(model, 100))[1:].sum())
    assert found[1] / found[0] == pytest.approx(1.1 / 1.02, abs=0.035)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"factors": {"centre": [2.0, 1.4], "log_sd": 0.1}}, "length 2.*5 steps"),
        ({"factors": {"centre": 2.0, "log_sd": 0.1}}, "one factor for each step"),
        ({"factors": {"centre": [2.0, 0, 1, 1, 1], "log_sd": 0.1}}, "one factor for each step"),
        ({"factors": {"centre": [2.0] * 5}}, "lacks log_sd"),
        ({"inflation": {"future": 0.03}}, "both past and future"),
        ({"inflation": {"past": 0.02, "future": 3}}, "3% as 0.03"),
        ({"inflation": {"past": "3%", "future": 0.03}}, "3% as 0.03"),
        ({"inflation": {"sd": 2}}, "2% as 0.02"),
        ({"inflation": {"past": {"1": 100, "2": 103}, "future": 0.03}}, "no index for 3, 4, 5, 6"),
        ({"inflation": {"past": "nowhere.csv", "future": 0.03}}, r"\[inflation\] past.*nowhere"),
    ],
)
def test_bad_judgement_is_refused(sections, words):
    with pytest.raises(InputError, match=words):
        LinkModel(NOISY["plain"][0], Priors.from_dict(sections))


def test_inflation_is_refused_on_incurred_alone():
    with pytest.raises(InputError, match="acts on payments"):
        LinkModel(NOISY["plain"][0], inflating(sd=0.02), "incurred")


@for_any(st.lists(st.floats(-0.1, 0.3), min_size=6, max_size=6))
def test_deflating_undoes_inflation_by_calendar_year(rates):
    paid, incurred, *_ = SMOOTH["plain"]
    index = np.cumprod(1 + np.array(rates))
    prices = (index / index[-1])[DIAGONAL.clip(max=5)]
    nominal = (np.diff(paid.amounts, prepend=0) * prices).cumsum(axis=1)
    other = replace(incurred, amounts=nominal + (incurred.amounts - paid.amounts) * prices)
    triangle = replace(paid, amounts=nominal, companion=other, valuation_date=date(2025, 12, 31))
    past = {str(2020 + year): float(level) for year, level in enumerate(index)}
    real = deflated(triangle, price_levels(triangle, inflating(past=past, future=0.0)))
    assert real.amounts == pytest.approx(paid.amounts, nan_ok=True)
    assert real.companion.amounts == pytest.approx(incurred.amounts, nan_ok=True)


def test_an_excluded_amount_does_not_leak_through_deflation():
    plain = excluding(NOISY["plain"][0], (0, 2))
    levels = price_levels(plain, inflating(past=0.1, future=0.1))
    one, other = (deflated(each, levels) for each in (plain, changed(plain, (0, 2), 1e6)))
    assert one.amounts[0, 3:] == pytest.approx(other.amounts[0, 3:])


@pytest.mark.parametrize("months", [12, 3])
def test_a_steady_index_is_a_steady_rate(months):
    triangle = replace(
        NOISY["plain"][0],
        origin_months=months,
        development_months=months,
        valuation_date=date(2025, 9, 30),
    )
    past = {str(year): 1.04**year / 1e30 for year in range(2019, 2026)}
    wanted = 1.04 ** ((DIAGONAL - 5) * months / 12)
    for each in (past, 0.04):
        assert price_levels(triangle, inflating(past=each, future=0.04)) == pytest.approx(wanted)


@pytest.mark.parametrize("paired", [False, True])
def test_a_future_like_the_past_leaves_the_reserve_and_a_higher_one_lifts_it(paired):
    paid, incurred, *_ = SMOOTH["plain"]

    def payments(**inflation):
        sections = {"inflation": inflation} if inflation else {}
        model = (
            pair(paid, incurred, sections)
            if paired
            else LinkModel(paid, Priors.from_dict(sections))
        )
        mean, variance, _ = model.forecast_among(sample(model, 60), RNG, model.future.ultimate)
        expected = np.exp(mean + variance / 2).mean(axis=0)
        return expected[model.future.ultimate].sum() - paid.latest[1:].sum()

    same = payments(past=0.05, future=0.05)
    assert same == pytest.approx(payments(), rel=0.01)
    # The payments fall due in about two years.
    assert 1.05**1.5 < payments(past=0.05, future=0.1025) / same < 1.05**2.5


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("year,index\n2021,103\n2020,100\n", None),
        ("Calendar year;Inflation\n2020;9%\n2021;3%\n", None),
        ("year,index\n2020,0.03\n2021,0.03\n", "a level such as"),
        ("year,index\n2020,100\n2021,\n2022,104\n", "a level such as"),
        ("year,rate\n2020,2\n2021,3\n", "3% as 0.03"),
        ("year,rate\n2020,0.02\n2022,0.03\n", "each year in a row"),
        ("year,index\n2020,100\n2020,103\n", "each given once"),
        ("year,index\n2020,100\n", "two years or more"),
    ],
)
def test_the_index_is_read_beside_the_priors_and_kept(tmp_path, text, fault):
    (tmp_path / "index.csv").write_text(text)
    (tmp_path / "priors.toml").write_text('[inflation]\npast = "index.csv"\nfuture = 0.03\n')
    if fault:
        with pytest.raises(InputError, match=f"index.csv.*{fault}"):
            read_priors(tmp_path / "priors.toml")
        return
    past = Priors.from_dict(read_priors(tmp_path / "priors.toml").to_dict()).inflation.past
    assert past["2021"] / past["2020"] == pytest.approx(1.03)


def test_a_paid_selection_moves_the_pairs_ultimate():
    paid, incurred, *_ = SMOOTH["plain"]
    own = paid.amounts[0, 5] / paid.amounts[0, 4]
    found = []
    for last in (own, 1.03 * own):
        model = pair(paid, incurred, {"factors": {"centre": [*["data"] * 4, last], "log_sd": 0}})
        found.append(model.forecast(sample(model, 40), RNG).mean[:, -2:].mean(axis=0))
    assert found[1] - found[0] == pytest.approx([0.03, 0.03], abs=0.008)
