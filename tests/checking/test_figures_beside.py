"""Shares, second amounts, other currencies and counts are never passed over in silence."""

import numpy as np
import pandas as pd
import pytest

from reserving import InputError, read_triangle
from reserving.annuities.command import Studying
from reserving.annuities.reading.experience import read_experience
from reserving.options.reading import Spelling
from reserving.reinsurance.reading.events import read_events
from reserving.support.progress import Progress
from reserving.tables import read_columns
from tests.checking import test_titles
from tests.checking.test_other_meanings import EVENTS, LIVES, PAID_TO_DATE, RISING, lives
from tests.checking.test_titles import CLAIMS, claims_total

titled = test_titles.titled
TOTAL = CLAIMS["incurred"].sum()
WIDE = pd.DataFrame({"origin": [2023, 2024], "12": [100, 120], "24": [150, None]})
STAYS = pd.DataFrame({"exit age": [70.5, 72.25, 81, 66], "event": [1, 0, 1, 0]})


def experience(frame):
    return read_experience(frame, Studying(), (), Spelling())


@pytest.mark.parametrize("ages", [[60, 63, 67, 61], [60.5, 63.2, 67.1, 61.9]])
@pytest.mark.parametrize("header", ["Policy age", "Unfallalter", "Zugang"])
def test_a_column_that_may_be_the_entry_is_offered_as_that(header, ages):
    with pytest.raises(InputError, match=r"'entry'.*--ignore"):
        experience(STAYS.assign(**{header: ages}))
    for cured in ("entry", "Eintrittsalter", "Edad de entrada"):
        assert experience(STAYS.assign(**{cured: ages})).entry.tolist() == ages


def test_a_lapse_is_censored_only_beside_deaths():
    stays = STAYS.assign(entry=60, event=["Death", "Lapse", "Death", "In force"])
    assert experience(stays).event.tolist() == [True, False, True, False]
    with pytest.raises(InputError, match="not understood"):
        experience(stays.replace("Death", "Lapse"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Signed line", [12.5, 7.5, 22]),
        ("Line", [12.5, 7.5, 22]),
        ("QP", [12, 33, 71]),
        ("Order", [0.125, 0.3, 0.71]),
        ("ALAE", [19_000, 310, 7_500]),
        ("Recoveries", [0, 20_000, 7_500]),
        ("Legal costs", [190_000, 31_000, 75_000]),
    ],
)
def test_a_share_or_a_second_amount_stops_until_it_is_ignored(header, cells):
    claims = CLAIMS.assign(claim=[f"C{k}" for k in range(12)], **{header: cells * 4})
    with pytest.raises(InputError, match=f"'{header}' is not used"):
        claims_total(claims)
    assert claims_total(claims, ignore=[header]) == TOTAL


@pytest.mark.parametrize("header", ["Claimant age", "Cause code", "Region", "Report lag"])
def test_small_figures_that_are_no_shares_pass(header):
    claims = CLAIMS.assign(claim=[f"C{k}" for k in range(12)], **{header: [12, 33, 71] * 4})
    assert claims_total(claims) == TOTAL


def test_a_return_period_is_not_an_sd():
    events = EVENTS.assign(**{"Return period": 1 / EVENTS["rate"]})
    assert read_events(read_columns(events), None).rate.sum() == pytest.approx(0.05)


@pytest.mark.parametrize("header", ["Incurred Loss & ALAE", "Incurred incl. expenses"])
def test_a_loss_with_its_expenses_is_the_loss(header):
    assert claims_total(CLAIMS.rename(columns={"incurred": header})) == TOTAL


@pytest.mark.parametrize(
    "line",
    ["Losses xs 100k", "Claims 100k+", "Schäden größer 100 TEUR", "Annual report, schedule 4"],
)
def test_a_threshold_or_a_heading_passes(titled, line):
    assert claims_total(titled(CLAIMS, line, "ALL claims in EUR, for the SCR")) == TOTAL


@pytest.mark.parametrize("money", ["HRK", "NLG", "ALL", "kuna", "Deutsche Mark", "Swiss francs"])
@pytest.mark.parametrize("title", ["Paid claims EUR", "Paid claims"])
def test_a_currency_for_some_years_stops(titled, title, money):
    note = f"2020 and 2021 are in {money}"
    with pytest.raises(InputError, match="one currency"):
        read_triangle(path := titled(RISING, title, note))
    assert read_triangle(path, ignore=[note]).latest.sum() == PAID_TO_DATE
    with pytest.raises(InputError, match="one currency"):
        claims_total(titled(CLAIMS, note=f"2015 and 2016 are in {money}"))


@pytest.mark.parametrize(
    "title", ["Number of reported claims", "No. of paid claims", "Average paid per claim"]
)
def test_counts_and_averages_are_not_paid_or_incurred(titled, title):
    triangle = read_triangle(titled(WIDE, title))
    assert triangle.measure is None
    for each in (triangle, read_triangle(titled(RISING, title))):
        assert any("counts or averages" in warning for warning in each.warnings)


def test_paid_at_average_rates_is_paid(titled):
    assert read_triangle(titled(WIDE, "Paid claims, at average exchange rates")).measure == "paid"


def test_case_reserves_are_refused_even_if_they_rise(titled):
    with pytest.raises(InputError, match="cannot be projected alone"):
        read_triangle(path := titled(WIDE, "Case reserves"))
    assert read_triangle(path, incremental=False).latest.sum() == 270
    disputed = read_triangle(titled(RISING, "Case reserves"))
    assert any("names case reserves" in warning for warning in disputed.warnings)


def test_recoveries_beside_a_named_column_are_warned_of():
    cells = {"AY": [2023, 2023, 2024], "Dev": [1, 2, 1], "Paid": [400, 700, 450]}
    triangle = read_triangle(pd.DataFrame(cells | {"Recoveries": [20, 45, 30]}), column="Paid")
    assert any("'Recoveries' is not added" in warning for warning in triangle.warnings)


@pytest.mark.parametrize(
    ("header", "cell"), [("Name", "A Lee (deceased)"), ("Comments", "amount is per month")]
)
def test_a_plain_remark_stops_the_lives(header, cell):
    with pytest.raises(InputError, match=f"'{header}' is not used"):
        lives(LIVES.assign(**{header: np.where(np.arange(len(LIVES)) == 0, cell, "")}))


def test_a_german_pension_paid_monthly_must_be_headed_as_yearly():
    monthly = LIVES.assign(Zahlweise="monatlich")
    with pytest.raises(InputError, match="may be one payment"):
        lives(monthly.rename(columns={"amount": "Rente"}))
    lives(monthly.rename(columns={"amount": "Jahresrente"}))


def test_progress_that_cannot_be_called():
    (progress := Progress.of(False))("Fitting")
    assert progress.stage == "Fitting"
    with pytest.raises(InputError, match="must be a function"):
        Progress.of(True)
