"""No input is passed over, and each cure that an error offers works."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reserving import InputError, annuity_example, experience_table
from reserving.annuities.command import AnnuitiesOptions, Populations, Studying, TableReading
from reserving.annuities.job import AnnuitiesJob
from reserving.annuities.life_table import ANY
from reserving.annuities.reading.experience import read_experience
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.population import read_population
from reserving.options.reading import Spelling
from tests.tampering import assert_never_another_number

EXAMPLE = annuity_example()


def performed(lives, **options):
    usual = {"valuation_date": "2026-12-31", "rates": 0.02}
    return AnnuitiesJob.perform(AnnuitiesOptions(lives, **usual | options))


def test_tampered_lives_never_give_another_number(prepare):
    frame = pd.read_csv(EXAMPLE.lives)[:8].assign(timing=["advance", "arrears"] * 4)
    table = read_life_table(EXAMPLE.table, TableReading())

    def read(lives):
        return prepare(lives, table=table).inputs()["book_sha256"]

    assert_never_another_number(read, frame, amount="amount", examples=2)


def test_a_tampered_table_never_gives_another_number(short_table):
    def read(table):
        return read_life_table(table, TableReading()).fingerprint()

    assert_never_another_number(read, short_table.assign(estimation_error=0.05))


def test_a_tampered_population_never_gives_another_number():
    def read(population):
        found = read_population(population, Populations(), Spelling())
        return found.deaths, found.exposure

    frame = pd.read_csv(EXAMPLE.population).query("60 <= age < 64 and year < 1992")
    assert_never_another_number(read, frame.reset_index(drop=True))


@pytest.fixture(scope="module")
def claims():
    """Disability claims that end at a rate of 2% a month, seen to the end of 2026."""
    rng, end = np.random.default_rng(3), pd.Timestamp("2026-12-31")
    onset = end - pd.to_timedelta(rng.integers(1, 1460, 1500), "D")
    exit = onset + pd.to_timedelta(np.ceil(rng.exponential(50 * 30.44, 1500)), "D")
    left = exit <= end
    return pd.DataFrame(
        {"onset_date": onset, "exit_date": exit.where(left, end), "event": left * 1}
    )


def test_tampered_experience_never_gives_another_number(claims):
    def read(lives):
        found = read_experience(lives, Studying(), None, Spelling())
        return found.entry, found.exit, found.event, found.sex

    assert_never_another_number(read, pd.read_csv(EXAMPLE.experience)[:30])
    late = claims[:30].assign(entry_date=claims.onset_date + pd.Timedelta(days=1))
    assert_never_another_number(read, late)


@pytest.mark.parametrize(
    ("name", "cells", "said"),
    [
        ("Rente versée", [1500, 1700], "amount"),
        ("Ccy", ["EUR", "JPY"], "currencies"),
        ("Date of death", ["", "2026-03-14"], "have ended"),
        ("Situation", ["in payment", "Deceased"], "Situation=in payment"),
        ("Terme du contrat", ["2040-01-31", "2031-05-30"], "after the valuation date"),
        ("Rhythm", ["monthly", "quarterly"], "'frequency'"),
    ],
)
def test_a_column_that_could_matter_stops_until_it_is_ignored(prepare, refusal, name, cells, said):
    rows = [{"annuity": 900, name: cell} for cell in cells]
    lives = pd.DataFrame(rows).assign(birth_date="1966-12-31", sex="M")
    message = refusal(lives)
    assert said in message and "--ignore" in message and "1966" not in message
    assert prepare(lives, ignore=name).inputs() == prepare([{"amount": 900}] * 2).inputs()


def test_names_notes_and_past_dates_are_only_listed(short_table):
    more = {"Name": "A", "Notes": "see file", "Date reported": "2019-03-14", "Age": 60}
    man = {"sex": "M", "birth_date": "1966-12-31", "amount": 1} | more
    result = performed(pd.DataFrame([man, man | {"Name": "B"}]), table=short_table)
    assert result.columns[0].unused == ("Name", "Notes", "Date reported")


def test_sex_as_1_and_2(prepare, refusal):
    job = prepare([{"sex": 1}, {"sex": 2}])
    assert job.inputs() == prepare([{"sex": "M"}, {"sex": "F"}]).inputs()
    assert "1 is read as male" in job.subject.warnings[0]
    assert "Write M or F" in refusal([{"sex": 1}, {"sex": 0}])


def test_a_fraction_under_a_percent_sign_has_two_cures(prepare, refusal):
    assert "may be a fraction already" in refusal([{"Escalation (%)": 0.03}])
    assert prepare([{"indexation": 0.03}]).inputs() == prepare([{"Escalation (%)": 3}]).inputs()
    assert prepare([{"Escalation (%)": "0.03%"}]).subject.book.indexation == approx(0.0003)


@pytest.mark.parametrize("status", [True, False])
def test_an_open_claim_has_a_blank_exit_date(claims, status):
    blank = claims.assign(exit_date=claims.exit_date.where(claims.event == 1)).drop(columns="event")
    if status:
        blank["Status"] = np.where(claims.event, "Closed", "Open")
    right = experience_table(claims, model="weibull").parameters
    assert experience_table(blank, model="weibull", study_end="2026-12-31").parameters == right
    guessed = experience_table(blank, model="weibull")
    assert guessed.parameters["scale"] == approx(right["scale"], rel=0.01)
    assert any("--study-end" in warning for warning in guessed.warnings)


def test_a_table_that_stops_with_its_data_has_two_cures(claims, value, refusal):
    life = [{"onset_date": "2026-12-31", "frequency": 12, "amount": 12, "timing": "accrued"}]
    terms = {"rates": 0, "scenarios": 1000}
    short = experience_table(claims)
    assert any("still in claim" in warning for warning in short.warnings)
    assert "--cover-ends-with-table" in refusal(life, table=short.table)
    ended = value(life, table=short.table, cover_ends_with_table=True, **terms)
    assert ended.best_estimate == approx(50 * -np.expm1(-48 / 50), rel=0.05)
    longer = experience_table(claims, model="weibull", to_age=400).table
    assert value(life, table=longer, **terms).best_estimate == approx(50, rel=0.15)


def test_a_gap_in_exposure_has_two_cures():
    entry = np.repeat([20.5, 60.5], 40)
    lives = pd.DataFrame({"sex": "M", "entry_age": entry, "exit_age": entry + 5, "died": 0})
    lives.loc[[0, 50], ["exit_age", "died"]] = [[22.2, 1], [62.2, 1]]
    with pytest.raises(InputError, match="--reference to fill the gap, or --from-age 60"):
        experience_table(lives)
    assert experience_table(lives, from_age=60).table.curves["M", ANY].qx[2] == approx(1 / 40)
    filled = experience_table(lives, reference=EXAMPLE.table).table.curves["M", ANY].qx
    reference = read_life_table(EXAMPLE.table, TableReading()).curves["M", ANY].qx
    assert filled[26:60] == approx(reference[26:60]) and filled[62] == approx(1 / 40)


def test_ages_last_birthday_give_the_factor_of_exact_ages():
    exact = pd.read_csv(EXAMPLE.experience)
    whole = exact.assign(entry_age=exact.entry_age // 1, exit_age=exact.exit_age // 1)
    right, found = (
        experience_table(lives, model="position", reference=EXAMPLE.table).parameters["male"]
        for lives in (exact, whole)
    )
    assert found["deaths"] == right["deaths"]
    assert found["factor"] == approx(right["factor"], rel=0.02)


def test_a_flag_of_recovery_is_not_taken_for_the_time_of_exit():
    lives = pd.DataFrame({"recovered": [1, 0, 1], "months": [3, 8, 5]})
    read = read_experience(lives, Studying(), None, Spelling())
    assert (read.exit.tolist(), read.event.tolist()) == ([3, 8, 5], [True, False, True])


def test_a_life_at_risk_twice_stops_until_its_id_is_ignored():
    lives = pd.read_csv(EXAMPLE.experience)[:200].rename_axis("id").reset_index()
    twice = pd.concat([lives, lives[:1]], ignore_index=True)
    with pytest.raises(InputError, match="--ignore id"):
        experience_table(twice, model="weibull")
    assert experience_table(twice, model="weibull", ignore="id").lives == 201


@pytest.mark.parametrize(("step_sd", "low", "high"), [(0, 0, 0.25), (1.5, 1.1, 1.9)])
def test_the_trend_s_steps_are_cleared_of_sampling_noise(step_sd, low, high):
    rng, ages, years = np.random.default_rng(8), np.arange(55, 90), np.arange(1975, 2025)
    k = np.cumsum(rng.normal(-0.6, step_sd, 50))
    rates = np.exp(-10 + 0.09 * ages[:, None] + (k - k.mean()) / 35)
    grid = pd.MultiIndex.from_product([ages, years], names=["age", "year"]).to_frame(index=False)
    population = grid.assign(deaths=rng.poisson(1000 * rates.ravel()), exposure=1000)
    found = experience_table(population, model="lee-carter").parameters
    assert found["step_sd"] > 1 and low <= found["trend_sd"] < high
    with pytest.raises(InputError, match="in one unit"):
        experience_table(population.assign(exposure=1e6), model="lee-carter")


def test_the_example_s_files_go_by_their_names():
    result = performed(None, example="injury")
    assert result.assumptions["Table"] == "injury_table.csv (period)"
    assert [each.file for each in result.columns] == ["injury_lives.csv", "injury_table.csv"]
