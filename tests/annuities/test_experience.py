"""Tables from experience, against sums by hand and laws that we chose."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize, minimize_scalar

from reserving import InputError
from reserving.annuities.command import TableReading
from reserving.annuities.experience.estimators import Spells, kaplan_meier
from reserving.annuities.experience.study import experience_table
from reserving.annuities.life_table import ANY
from reserving.annuities.reading.life_tables import read_life_table
from reserving.examples.annuities import annuity_example


@pytest.fixture(scope="module")
def lives():
    """Weibull lives, with ties between deaths, entries and censorings."""
    rng, count = np.random.default_rng(5), 400
    men, entry = rng.random(count) < 0.5, rng.integers(60, 80, count)
    death = 85 * ((entry / 85) ** 8 + rng.exponential(size=count) / np.exp(0.5 * men)) ** (1 / 8)
    end = entry + rng.integers(1, 25, count)
    times = {"entry_age": entry, "exit_age": np.minimum(np.ceil(death), end), "died": death <= end}
    return pd.DataFrame({"id": np.arange(count), "sex": np.where(men, "M", "F"), **times})


def steps(lives):
    """At each age of death, the sexes of those at risk and of those who die."""
    men = (lives.sex == "M").to_numpy() * 1.0
    for age in np.unique(lives.exit_age[lives.died]):
        at_risk = (lives.entry_age < age) & (age <= lives.exit_age)
        yield age, men[at_risk], men[lives.died & (lives.exit_age == age)]


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(1, 5), st.booleans()), min_size=1))
def test_kaplan_meier_is_the_product_over_those_at_risk(rows):
    entry, length, event = map(np.array, zip(*rows, strict=True))
    exit, grid = entry + length, np.arange(11.0)
    falls = [
        1 - np.sum(event & (exit == t)) / max(np.sum((entry < t) & (t <= exit)), 1) for t in grid
    ]
    hazard, _ = kaplan_meier(Spells(entry * 1.0, exit * 1.0, event, entry), grid)
    assert np.exp(-hazard) == approx(np.cumprod(falls), abs=1e-12)


def test_cox_maximises_efron_s_likelihood_and_scales_the_hazard(lives):
    sets = list(steps(lives))

    def loss(beta):
        return sum(
            np.log(np.exp(beta * risk).sum() - i / len(dead) * np.exp(beta * dead).sum()) - beta * z
            for _, risk, dead in sets
            for i, z in enumerate(dead)
        )

    result, beta = experience_table(lives, model="cox"), minimize_scalar(loss).x
    assert result.parameters["coefficients"] == approx({"male": beta}, abs=1e-6)
    men, women = (result.table.curves[sex, ANY].qx[:20] for sex in "MF")
    assert men == approx(1 - (1 - women) ** np.exp(beta), abs=1e-6)


def test_aalen_on_one_flag_is_two_nelson_aalen_sums(lives):
    both = [(r, d) for age, r, d in steps(lives) if 65 < age <= 90 and 0 < r.mean() < 1]
    women, men = (sum(np.sum(d == z) / np.sum(r == z) for r, d in both) for z in (0, 1))
    found = experience_table(lives, model="aalen", from_age=65, to_age=90).parameters["cumulative"]
    assert (found["base"]["90"], found["male"]["90"]) == approx((women, men - women))


def test_weibull_maximises_its_likelihood_with_the_right_errors(lives):
    entry, exit, died = (lives[name].to_numpy() for name in ("entry_age", "exit_age", "died"))
    men = (lives.sex == "M").to_numpy()

    def loss(point):
        shape, scale, beta = point
        before, after = ((t / scale) ** shape * np.exp(beta * men) for t in (entry, exit))
        return np.sum(after - before - died * np.log(shape * after / exit))

    found = experience_table(lives, model="weibull").parameters
    best = minimize(loss, [8, 85, 0.5], method="Nelder-Mead", tol=1e-9)
    assert [found["shape"], found["scale"], found["coefficients"]["male"]] == approx(
        best.x, rel=1e-5
    )
    assert found["log_likelihood"] == approx(-best.fun)
    h = 1e-3 * np.eye(3)
    curvature = [
        [sum(s * t * loss(best.x + s * a + t * b) for s in (1, -1) for t in (1, -1)) for a in h]
        for b in h
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(curvature) / 4e-6)))
    assert list(found["standard_errors"].values()) == approx(errors, rel=1e-3)


def test_positioning_on_a_level_hazard_gives_deaths_over_exposure(lives):
    reference = pd.DataFrame({"age": np.arange(120), "qx": -np.expm1(-0.01)})
    result = experience_table(lives, model="position", reference=reference)
    men = lives[lives.sex == "M"]
    rate = men.died.sum() / (men.exit_age - men.entry_age).sum()
    assert result.table.curves["M", ANY].qx == approx(-np.expm1(-rate))
    assert result.estimation_error["male"] == approx(men.died.sum() ** -0.5)
    totals = result.summary().loc["male"].sum()
    assert totals.actual == men.died.sum() == approx(totals.expected)


@pytest.mark.parametrize("model", ["kaplan-meier", "cox", "aalen", "weibull", "position"])
def test_each_table_is_read_back_with_its_error(lives, prepare, tmp_path, model):
    result = experience_table(lives, model=model, reference=annuity_example().table)
    result.save_table(tmp_path / "table.csv")
    read = read_life_table(tmp_path / "table.csv", TableReading())
    for key, curve in result.table.curves.items():
        assert (curve.first, read.curves[key].lx) == (0, approx(curve.lx))
    job = prepare([{}], table=tmp_path / "table.csv")
    assert job.inputs()["estimation_error"] == approx(result.estimation_error["male"])
    (warning,) = job.subject.warnings
    assert "--improvement" in warning
    for band in result.curves:
        assert np.all(np.diff([band.low, band.estimate, band.high], axis=0) >= 0)
        assert band.low[10] < band.high[10]


def test_dates_and_months_give_the_same_ages(lives):
    birth = pd.Timestamp("1920-03-17")
    dated = lives[["sex", "died"]].assign(
        birth_date=birth,
        entry_date=[birth + pd.DateOffset(years=age) for age in lives.entry_age],
        exit_date=[birth + pd.DateOffset(years=int(age)) for age in lives.exit_age],
    )
    months = lives[["sex", "died"]].assign(
        entry_months=12 * lives.entry_age, exit_months=12 * lives.exit_age
    )
    lengths = lives.assign(time=lives.exit_age - lives.entry_age).drop(columns="exit_age")
    expected = experience_table(lives, model="weibull").parameters
    for frame in (dated, months, lengths):
        clock = "age" if frame is lengths else None
        result = experience_table(frame, model="weibull", clock=clock)
        assert result.parameters == expected
        assert "1920" not in result.model_dump_json()
    with pytest.raises(InputError, match="--clock"):
        experience_table(lengths)


def test_a_continuance_table_by_entry_age(value):
    rng, count = np.random.default_rng(6), 3000
    age, entry = rng.integers(30, 50, count), rng.choice([0, 3], count)
    exit = entry + rng.exponential(size=count) / (0.1 * np.exp(-0.03 * (age - 40)))
    times = {"entry_months": entry, "exit_months": exit.clip(0, 36), "event": exit < 36}
    result = experience_table(pd.DataFrame({"entry_age": age, **times}), model="weibull")
    assert result.parameters["coefficients"]["entry_age"] == approx(-0.03, abs=0.007)
    claim = {"birth_date": "1986-01-15", "onset_date": "2026-12-31", "amount": 12, "frequency": 12}
    reserve = value([claim | {"timing": "accrued"}], table=result.table, rates=0, scenarios=1000)
    assert reserve.best_estimate == approx(10 * -np.expm1(-3.6), rel=0.04)


def test_a_column_is_a_covariate_only_when_named(lives):
    more = lives.assign(smoker=np.resize(["a", "b", "a"], len(lives)), paid=lives.exit_age * 90)
    result = experience_table(more, model="weibull")
    assert result.parameters == experience_table(lives, model="weibull").parameters
    assert result.columns[0].unused == ("smoker", "paid")
    named = experience_table(more, model="weibull", covariates=["sex", "smoker"])
    assert list(named.parameters["coefficients"]) == ["male", "smoker=b"]


@pytest.mark.parametrize(
    ("change", "options", "said"),
    [
        ({"exit_age": 10}, {}, "row 1, column exit_age .*before the entry"),
        ({"died": 2}, {}, "Write 1 for the event"),
        ({"died": 0}, {}, "no exit by the event"),
        ({"exit_age": 900}, {}, "in months"),
        ({"sex": "M"}, {"model": "cox"}, "needs a covariate"),
        ({"copy": lambda f: f.sex}, {"model": "cox", "covariates": ["sex", "copy"]}, "no fit"),
        ({"after": lambda f: f.died * 1}, {"model": "cox", "covariates": "after"}, "no fit"),
        ({"after": lambda f: f.died * 1}, {"model": "weibull", "covariates": "after"}, "no fit"),
        ({}, {"model": "position"}, "--reference"),
        ({}, {"ages": "60-80"}, "--ages does not apply"),
    ],
)
def test_bad_experience(lives, change, options, said):
    with pytest.raises(InputError, match=said):
        experience_table(lives.assign(**change), **options)


@pytest.fixture(scope="module")
def population():
    """Deaths that follow Lee-Carter exactly."""
    ages, years = np.arange(60, 70), np.arange(2000, 2011)
    b, k = np.linspace(1.5, 0.5, 10) / 10, np.cumsum(np.resize([-0.1, -0.5], 11))
    rates = np.exp(-10 + 0.1 * ages[:, None] + np.outer(b, k - k.mean()))
    grid = pd.MultiIndex.from_product([ages, years], names=["age", "year"]).to_frame(index=False)
    return grid.assign(deaths=1e5 * rates.ravel(), exposure=1e5)


def test_lee_carter_finds_its_own_law_and_projects_it(population):
    result = experience_table(population, model="lee-carter")
    found = result.parameters
    assert (found["drift"], found["step_sd"]) == approx((-0.3, np.sqrt(0.4 / 9)))
    assert found["trend_sd"] < found["step_sd"]
    assert list(found["b"].values()) == approx(np.linspace(0.15, 0.05, 10))
    born_1960 = result.table.curves["", 1960]
    hazard = np.exp(-10 + 6 + 0.15 * (found["k"]["2010"] - 0.3 * 10))
    assert (born_1960.first, born_1960.qx[0]) == (60, approx(-np.expm1(-hazard)))
    assert born_1960.lx[-1] < 1e-4


def test_the_human_mortality_database_s_two_files(population, write):
    def text(column):
        rows = (
            f"  {row.year}   {row.age}{'+' * (row.age == 69)}    .   {row[column]:.6f}   9.00"
            for row in population.itertuples()
        )
        return (
            "Utopia, 1x1,\tLast modified: 01 Jan 2020\n\n  Year  Age  Female  Male  Total\n"
            + "\n".join(rows)
        )

    deaths, exposures = write(text(3), "Deaths_1x1.txt"), write(text(4), "Exposures_1x1.txt")
    options = {"model": "lee-carter", "exposures": exposures}
    result = experience_table(deaths, population_sex="male", **options)
    assert result.parameters["drift"] == approx(-0.3)
    with pytest.raises(InputError, match="--population-sex female or male or total"):
        experience_table(deaths, **options)


def test_bad_populations(population):
    for frame, said in (
        (population.drop(index=13), "at age 61 in 2002"),
        (pd.concat([population, population[:1]]), "on an earlier row"),
        (population[population.year < 2003], "5 years"),
        (population.assign(exposure=10), "more deaths than"),
    ):
        with pytest.raises(InputError, match=said):
            experience_table(frame.reset_index(drop=True), model="lee-carter")
