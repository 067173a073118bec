"""Figures that mean something other than what a reader needs are read rightly, or stop the job."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import reserving
from reserving import InputError, read_curve, read_triangle
from reserving.annuities.reading.lives import read_lives
from reserving.options.reading import Spelling
from reserving.reinsurance.command import AsIf
from reserving.reinsurance.losses.as_if import read_years
from reserving.reinsurance.reading.events import read_events
from reserving.reinsurance.reading.large_claims import read_claims
from reserving.reinsurance.reading.year_losses import read_year_losses
from reserving.tables import read_columns
from tests.tables.test_totals import CLAIMS

RISING = pd.DataFrame(
    [(2020 + i, j + 1, 110 + 13 * i + 40 * j) for i in range(4) for j in range(4 - i)],
    columns=["accident year", "development", "paid"],
)
PAID_TO_DATE = RISING.groupby("accident year")["paid"].last().sum()
LIVES = pd.DataFrame(
    {
        "id": list("ABCDEF"),
        "birth_date": [f"{1950 + 3 * n}-03-14" for n in range(6)],
        "amount": [4800, 7200, 9000, 5100, 6600, 8400],
    }
)
EVENTS = pd.DataFrame({"event": range(1, 6), "rate": 0.01, "mean": [3e5, 7e5, 11e5, 17e5, 23e5]})
YEARS = pd.DataFrame({"year": range(2015, 2020)})
AGES = np.arange(111)
QX = np.minimum(1, 0.0003 + 0.00002 * 1.1**AGES)


@pytest.fixture
def written(tmp_path):
    def write(frame, title="", note="", name="file.csv"):
        (path := tmp_path / name).write_text(
            f"{title}\n{frame.to_csv(index=False)}\n{note}", "utf-8"
        )
        return path

    return write


def lives(source=LIVES, ignore=(), **columns):
    source = source.assign(**columns) if columns else source
    return read_lives(source, date(2025, 12, 31), Spelling(ignore=ignore))


def headed(header):
    return RISING.rename(columns={"paid": header})


@pytest.mark.parametrize(
    "frame",
    [
        *map(headed, ["paid in year", "Zahlungen im Jahr", "pagos del ejercicio", "paid movement"]),
        headed("paid non-cum"),
        RISING.assign(basis="incremental"),
    ],
)
def test_stated_increments_are_summed_though_they_rise(frame):
    assert read_triangle(frame).latest.sum() == RISING["paid"].sum()


@pytest.mark.parametrize("header", ["Kaskoschadenzahlungen", "Paid incl. ALAE", "sinistri pagati"])
def test_plain_words_beside_paid_do_not_stop(header):
    assert read_triangle(headed(header)).latest.sum() == PAID_TO_DATE


def test_paid_at_the_end_of_the_year_is_not_an_increment(written):
    path = written(RISING, "Règlements à la fin de l'exercice")
    assert read_triangle(path).latest.sum() == PAID_TO_DATE


@pytest.mark.parametrize(
    ("header", "note"),
    [
        *(
            (header, "")
            for header in ("paid YTD", "periodic paid", "pagos anuales", "paid (discrete)")
        ),
        ("paid", "Note: amounts are incremental"),
    ],
)
def test_words_that_may_mean_increments_need_the_option(written, header, note):
    path = written(headed(header), note=note)
    with pytest.raises(InputError, match="--incremental"):
        read_triangle(path)
    assert read_triangle(path, incremental=True).latest.sum() == RISING["paid"].sum()


@pytest.mark.parametrize("header", ["change in outstanding", "Variation des provisions"])
def test_changes_in_reserves_are_summed_before_they_are_added_to_paid(header):
    frame = RISING.assign(**{header: np.where(RISING["development"] == 1, 90, -20)})
    incurred = read_triangle(frame, column="incurred")
    assert incurred.latest.sum() == PAID_TO_DATE + 30 + 50 + 70 + 90


@pytest.mark.parametrize(
    ("header", "reserve"),
    [("opening case reserve", 50), ("reserve b/f", 50), ("expense reserve", 50), ("O/S", -50)],
)
def test_another_reserve_is_not_added_to_paid(header, reserve):
    with pytest.raises(InputError, match="outstanding'"):
        read_triangle(RISING.assign(**{header: reserve}), column="incurred")


def test_a_note_that_gives_some_years_another_unit_stops(written):
    with pytest.raises(InputError, match="another unit"):
        read_triangle(written(RISING, note="* 2020 and 2021 in thousands"))
    harmless = written(RISING, note="In thousands at 31 December 2023")
    assert read_triangle(harmless).latest.sum() == PAID_TO_DATE


def test_premium_in_another_currency_stops(written):
    premium = pd.DataFrame({"year": range(2020, 2024), "premium": 400})
    claims = RISING.assign(currency="EUR")
    for other in (premium.assign(currency="JPY"), written(premium, "Premium in USD")):
        with pytest.raises(InputError, match="the claims are in EUR"):
            read_triangle(claims, premium=other)
    assert read_triangle(claims, premium=premium.assign(currency="EUR")).premium.sum() == 1600


@pytest.mark.parametrize(
    ("header", "codes"), [("sexo", "HM"), ("sexo", "VM"), ("sexo", "MF"), ("sexe", "HF")]
)
def test_the_set_of_codes_settles_the_sexes(header, codes):
    assert lives(**{header: list(codes * 3)}).claimants.sex.tolist() == ["M", "F"] * 3


@pytest.mark.parametrize("columns", [{"sex": list("HM" * 3)}, {"sexo": "M"}])
def test_an_m_that_nothing_settles_stops(columns):
    with pytest.raises(InputError, match="in full"):
        lives(**columns)


@pytest.mark.parametrize("header", ["end date", "date de rachat", "Wegfall"])
@pytest.mark.parametrize("otherwise", ["", "1900-01-01"])
def test_past_dates_on_some_lives_may_end_them(header, otherwise):
    dates = {header: ["2024-06-30", otherwise, otherwise] * 2}
    with pytest.raises(InputError, match="Remove the rows"):
        lives(**dates)
    assert len(lives(ignore=(header,), **dates).ids) == 6


@pytest.mark.parametrize(
    "columns",
    [{"Schadenjahr": 2010}, {"paid to date": LIVES["amount"] * 7}, {"Region": list("NS" * 3)}],
)
def test_a_claims_past_does_not_stop_a_file_of_lives(columns):
    assert lives(**columns).rows.amount.sum() == LIVES["amount"].sum()


@pytest.mark.parametrize("header", ["valuation date", "note date"])
def test_two_extracts_of_the_same_lives_are_not_added(header):
    earlier = LIVES.assign(**{header: "2024-12-31"}, amount=LIVES["amount"] - 100)
    with pytest.raises(InputError, match=header):
        lives(pd.concat([earlier, LIVES.assign(**{header: "2025-12-31"})]))


@pytest.mark.parametrize("title", ["Amounts p.c.m.", "All rise by 3% a year", "Payable to age 65"])
def test_a_title_that_sets_the_terms_of_lives_stops(written, title):
    with pytest.raises(InputError, match=title):
        lives(written(LIVES, title))


def test_extra_mortality_is_not_a_multiple():
    with pytest.raises(InputError, match="150%"):
        lives(mortality_multiple="+50%")


@pytest.mark.parametrize(("header", "times"), [("monthly qx", 3), ("qx", 1)])
def test_a_months_death_rates_are_not_a_years(header, times):
    table = pd.DataFrame({"age": AGES, header: times * QX / 12})
    with pytest.raises(InputError, match="month"):
        reserving.value_annuities(LIVES, table=table, valuation_date="2025-12-31", rates="2%")


def test_a_closed_claim_is_not_a_death():
    status = ["dead", "alive", "closed"] * 4
    seen = pd.DataFrame({"entry_age": 60.5, "exit_age": 62.5 + np.arange(12), "status": status})
    with pytest.raises(InputError, match="not by death"):
        reserving.experience_table(seen)


@pytest.mark.parametrize(
    ("header", "figures"),
    [
        ("as-if loss", {"index": [100, 104, 108, 112, 117]}),
        ("ultimate", {"development": [1, 1, 1.1, 1.3, 1.6]}),
    ],
)
def test_claims_are_not_adjusted_twice(header, figures):
    table = CLAIMS.rename(columns={"amount": header})
    with pytest.raises(InputError, match="already"):
        read_claims(read_columns(table), years=read_years(AsIf(years=YEARS.assign(**figures))))
    assert read_claims(read_columns(table))[0]["amount"].sum() == CLAIMS["amount"].sum()


def test_an_unknown_word_beside_an_amount_stops_until_the_column_is_named(written):
    path = written(CLAIMS.rename(columns={"amount": "uplifted loss"}))
    with pytest.raises(InputError, match="FILE#uplifted loss"):
        read_claims(read_columns(path))
    assert len(read_claims(read_columns(f"{path}#uplifted loss"))[0]) == len(CLAIMS)


@pytest.mark.parametrize("figures", [(40, 100), (25, 60), (160.2, 1), (0.35, 0.5)])
def test_figures_like_shares_or_rates_stop_under_any_header(figures):
    claims = pd.DataFrame({"year": 2020, "amount": 1e5 + 777 * np.arange(60)})
    with pytest.raises(InputError, match="may multiply"):
        read_claims(read_columns(claims.assign(udzial=figures * 30)))


@pytest.mark.parametrize("factors", [1.04, [102.1, 103.4, 101.9, 104.2, 102.8]])
def test_yearly_factors_are_not_price_levels(factors):
    with pytest.raises(InputError, match="price levels"):
        read_years(AsIf(years=YEARS.assign(inflation=factors)))


@pytest.mark.parametrize(
    ("header", "labels"),
    [("SampleType", [1, 2]), ("region", ["All", "North"]), ("Sicht", ["alt", "neu"])],
)
def test_versions_of_an_event_are_not_added(header, labels):
    second = EVENTS.assign(**{header: labels[1]}, mean=1.2 * EVENTS["mean"])
    both = pd.concat([EVENTS.assign(**{header: labels[0]}), second])
    with pytest.raises(InputError, match="versions or totals"):
        read_events(read_columns(both), None)
    kept = read_columns(both, Spelling(where=(f"{header}={labels[0]}",)))
    assert read_events(kept, None).mean.sum() == EVENTS["mean"].sum()


def test_regions_of_an_event_add_up_unless_one_is_the_sum_of_the_others():
    shares = {"North": 0.3, "South": 0.7, "Iberia": 1}
    parts = [EVENTS.assign(region=name, mean=s * EVENTS["mean"]) for name, s in shares.items()]
    events = read_events(read_columns(pd.concat(parts[:2])), None)
    assert events.mean == pytest.approx(EVENTS["mean"])
    with pytest.raises(InputError, match="versions or totals"):
        read_events(read_columns(pd.concat(parts)), None)


def test_a_title_that_counts_more_years_needs_simulated_years(written):
    path = written(pd.DataFrame({"year": [3, 400, 998], "loss": 5e5}), "Simulated years: 10000")
    with pytest.raises(InputError, match="simulated_years"):
        read_year_losses(read_columns(path), None)
    assert read_year_losses(read_columns(path), 10_000)[0].years == 10_000


@pytest.mark.parametrize(
    "title", ["Swap curve", "Tipos a plazo", "Zero rates cont. comp.", "Terms in months"]
)
def test_a_curve_of_other_rates_or_terms_stops(written, title):
    with pytest.raises(InputError, match=title):
        read_curve(written(pd.DataFrame({"maturity": [1, 2, 3], "rate": 0.02}), title))
