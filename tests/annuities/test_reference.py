"""Figures from an independent implementation, on published tables and data."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving.annuities.experience.study import experience_table

DAY = pd.Timestamp("2026-12-31")
PERIOD, GENERATIONAL = "th_tf_00_02.csv", "tgh_tgf_05.csv"
INCAPACITY, POPULATION = "bcac_2010_incapacity.csv", "england_wales_males.csv"


def disabled(entry_age, months, monthly):
    onset = DAY - pd.DateOffset(months=months)
    dates = {"onset_date": onset, "birth_date": onset - pd.DateOffset(years=entry_age, days=40)}
    return dates | {"amount": 12 * monthly, "frequency": 12, "timing": "accrued"}


A = [{"birth_date": f"{2006 - i}-12-31", "amount": 120_000 / i} for i in range(1, 51)]
B = [{"birth_date": f"{2026 - age}-12-31", "amount": 10_000} for age in range(50, 90)] * 100
C = [disabled(age, month, 1000) for age in (25, 40, 55) for month in range(36)]
WIFE = {"reversion": 0.6, "spouse_sex": "F", "spouse_birth_date": "1969-12-31"}


@pytest.fixture(scope="module")
def shared(reference_data):
    return reference_data / "lives"


def test_the_standard_ultimate_life_table(value):
    """The Society of Actuaries gives it as Makeham's law, and prints 14.9041 and 0.10834."""
    ages = np.arange(20, 131)
    lx = np.exp(-0.00022 * ages - 2.7e-6 * 1.124**ages / np.log(1.124))
    table = pd.DataFrame({"age": ages, "lx": lx})
    result = value([{"timing": "advance"}], table=table, rates=0.05)
    assert (result.best_estimate, result.ultimate.sd) == approx((14.9041, 3.2585), abs=5e-5)
    d = 0.05 / 1.05
    second_moment = (d * result.ultimate.sd) ** 2 + (1 - d * result.best_estimate) ** 2
    assert second_moment == approx(0.10834, abs=5e-6)


@pytest.mark.parametrize(
    ("life", "table", "rate", "expected"),
    [
        ({}, PERIOD, 0.02, (15.8484, 6.4837)),
        ({}, PERIOD, 0, (20.1364, 9.4147)),
        ({}, GENERATIONAL, 0.02, (22.0388, 5.8020)),
        ({"frequency": 4, "indexation": 0.01}, GENERATIONAL, 0.02, (25.9506, 7.4484)),
        (WIFE, GENERATIONAL, 0.02, (25.0877, 3.5452)),
        (disabled(40, 6, 1), INCAPACITY, 0.02, (11.1428, 10.0885)),
    ],
)
def test_one_life(value, shared, life, table, rate, expected):
    result = value([life], table=shared / table, rates=rate)
    assert (result.best_estimate, result.ultimate.sd) == approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("book", "table", "exact", "scr"),
    [
        (A, GENERATIONAL, (18_599_903, 547_312, 80_544, 207_467, 713_344), 8_177),
        (B, GENERATIONAL, (645_773_477, 3_402_006, 881_777, 2_271_308, 49_579_061), 2_140_500),
        (C, INCAPACITY, (930_179, 68_968, 65_343, 168_312, 125_402), 169_340),
    ],
    ids="ABC",
)
def test_a_book(value, shared, book, table, exact, scr):
    result = value(book, table=shared / table)
    others = (result.scr_by_method[method] for method in ("normal", "standard-formula"))
    found = (result.best_estimate, result.ultimate.sd, result.one_year.sd, *others)
    assert found == approx(exact, abs=0.5)
    assert result.one_year.scr == approx(scr, rel=1e-4)
    if book is B:
        assert (result.joint.scr, result.joint.margin) == approx((2_023_900, 1_584_000), rel=1e-4)
    if book is C:
        assert "cell C1589: lx rises here (11 cells" in result.warnings[0]
        assert "Later invalidity is not valued" in result.warnings[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("book", "mixture", "simulated"),
    [(A, 241_523, 134_000), (B, 10_376_857, 10_425_000)],
    ids="AB",
)
def test_a_book_with_trend(value, shared, book, mixture, simulated):
    """The figures take the fitted steps whole, as is right for a vast population."""
    vast = pd.read_csv(shared / POPULATION)
    vast[["deaths", "exposure"]] *= 1e5
    result = value(book, table=shared / GENERATIONAL, trend=vast)
    assert result.scr_by_method["mixture"] == approx(mixture, rel=1e-4)
    assert result.one_year.scr == approx(simulated, rel=0.007)
    if book is B:
        # With the whole future revealed in one year, the mixture's SCR is 29.3 million.
        variance = result.ultimate.sd**2 - result.ultimate.sd_of_exits**2
        revealed = 2.5758 * np.sqrt(variance + result.one_year.sd_of_exits**2)
        assert revealed == approx(29.3e6, rel=0.02)


def test_book_b_with_other_risks(value, shared):
    table = shared / GENERATIONAL
    alone = value(B, table=table, estimation_error="5%")
    assert alone.scr_by_method["mixture"] == approx(22_907_095, rel=1e-4)
    every = value(B, table=table, trend=shared / POPULATION, inflation_sd=0.01, asset_sd=0.03)
    assert every.scr_by_method["mixture"] == approx(56_210_718, rel=1e-3)


def test_lee_carter(shared):
    found = experience_table(shared / POPULATION, model="lee-carter").parameters
    assert (found["drift"], found["step_sd"]) == approx((-0.663604, 0.861260), abs=5e-7)
    assert found["log_likelihood"] == approx(-15_163.78, abs=0.005)


def test_channing_house(shared):
    def fit(model, **options):
        result = experience_table(shared / "channing_house.csv", model=model, **options)
        return result.parameters if options else (result.lives, result.parameters)

    survival = fit("kaplan-meier", from_age=68)["survival"]
    assert (survival["female"]["80"], survival["male"]["80"]) == approx(
        (0.740808, 0.637761), abs=5e-7
    )
    aalen = fit("aalen", from_age=68)["cumulative"]
    assert (aalen["base"]["90"], aalen["male"]["90"]) == approx((1.210627, 0.256687), abs=5e-7)
    lives, cox = fit("cox")
    assert lives == 458
    assert cox["coefficients"] == approx({"male": 0.316258}, abs=5e-7)
    assert cox["standard_errors"] == approx({"male": 0.173134}, abs=5e-7)
    weibull = fit("weibull")[1]
    found = (weibull["shape"], weibull["scale"], weibull["coefficients"]["male"])
    assert found == approx((8.81794, 87.7621, 0.348617), rel=2e-6)


def test_kaplan_meier_from_birth_is_warned_of(shared):
    result = experience_table(shared / "channing_house.csv", from_age=0)
    assert result.parameters["survival"]["male"]["70"] == 0
    assert any("male lives falls to zero" in warning for warning in result.warnings)


def test_canadian_men_on_the_french_table(shared):
    result = experience_table(shared / "canlifins.csv", model="position", reference=shared / PERIOD)
    men = result.parameters["male"]
    assert (men["deaths"], men["expected"]) == approx((1554, 2018.75), abs=0.005)
