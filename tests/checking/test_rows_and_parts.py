"""An excess, a copy, a summary row or a part of the loss stops, with a cure that works."""

import pandas as pd
import pytest

from reserving import InputError, read_triangle
from reserving.annuities.reading.fields import without_dates
from tests.checking.test_other_meanings import LIVES, lives
from tests.checking.test_titles import CLAIMS, claims_total

NAMED = CLAIMS.assign(claim=[f"C{k}" for k in range(12)])
LOSSES = CLAIMS["incurred"]


def with_row(claims, **cells):
    return pd.concat([claims, pd.DataFrame([cells])], ignore_index=True)


@pytest.mark.parametrize("header", ["Loss xs 100k", "Loss XS1m", "Loss excess of 100k"])
@pytest.mark.parametrize("kept", [["incurred"], ["year", "incurred"]])
def test_an_excess_is_not_the_loss(header, kept):
    with pytest.raises(InputError, match="'amount'"):
        claims_total(CLAIMS[kept].rename(columns={"incurred": header}))


def test_a_claim_in_another_case_is_the_same_claim():
    with pytest.raises(InputError, match="listed twice"):
        claims_total(with_row(NAMED, claim="c0 ", year=2015, incurred=LOSSES[0]))


@pytest.mark.parametrize("amount", [round(LOSSES.mean()), LOSSES.max(), 612_345])
def test_a_word_among_numbered_claims_stops_until_it_is_numbered(amount):
    with pytest.raises(InputError, match="summary"):
        claims_total(with_row(NAMED, claim="Typical", year=2020, incurred=amount))
    cured = with_row(NAMED, claim="C12", year=2020, incurred=amount)
    assert claims_total(cured) == LOSSES.sum() + amount


def test_an_unnamed_mean_stops():
    with pytest.raises(InputError, match="summary"):
        claims_total(with_row(CLAIMS, year=2020, incurred=round(LOSSES.mean())))


@pytest.mark.parametrize("part", [9, 40])
@pytest.mark.parametrize(
    "header", ["Claimant costs", "IBNER", "Regress", "Defence costs", "Legal fees", "Spese"]
)
def test_a_part_of_the_loss_is_to_be_worked_in(header, part):
    claims = NAMED.assign(**{header: LOSSES // part})
    with pytest.raises(InputError, match="add it in or take it off"):
        claims_total(claims)
    assert claims_total(claims, ignore=[header]) == LOSSES.sum()


def test_shares_are_not_offered_as_events():
    with pytest.raises(InputError, match="as shares do"):
        claims_total(NAMED.assign(Quota=[100, 35, 50] * 4))


def test_a_hidden_line_is_not_offered_as_a_flag():
    with pytest.raises(InputError, match="Or remove it from the file"), without_dates():
        raise InputError('Or give --ignore "born 17/04/1961".')


@pytest.mark.parametrize("deaths", [1, 2])
def test_a_mostly_blank_reference_is_a_note_and_not_the_id(deaths):
    notes = ["deceased"] * deaths + [""] * (6 - deaths)
    with pytest.raises(InputError, match=r"'Reference'.*deceased"):
        lives(LIVES.rename(columns={"id": "Claim no"}), Reference=notes)


def test_a_snapshot_in_another_case_is_of_the_same_claim():
    snapshots = pd.DataFrame(
        {
            "claim": ["A17", "a17", "B02"],
            "accident date": ["2019-03-15", "2019-03-15", "2020-09-01"],
            "valuation date": ["2019-12-31", "2020-12-31", "2020-12-31"],
            "paid to date": [110, 168, 120],
        }
    )
    assert list(read_triangle(snapshots).latest) == [168, 120]
