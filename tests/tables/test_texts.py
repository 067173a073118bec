"""An unused column of text is names, notes or codes, whatever its words."""

import pytest

from reserving import InputError
from reserving.annuities.reading.lives import read_lives
from reserving.options.reading import Spelling
from reserving.triangles import read_triangle
from tests.tables.test_formats_and_codes import formatted
from tests.tables.test_terms_and_titles import DAY, LIVES, PAYMENTS, READERS


def lives(is_indexed=False, **columns):
    return read_lives(LIVES.assign(**columns), DAY, Spelling(), is_indexed=is_indexed)


@pytest.mark.parametrize(
    "columns",
    [
        {"product": "uprated annuity"},
        {"Art": "wertgesichert"},
        {"tracks": "nurses' pay"},
        {"policy type": ["temporary", "guaranteed", "joint", "stepped"]},
        {"terms": ["", "the payments go up each April with the cost of care", "", ""]},
        {"status": ["in payment", "bought out", "in payment", "in payment"]},
    ],
)
def test_codes_in_words_that_are_not_known_stop_a_file_of_lives(columns):
    with pytest.raises(InputError, match="--ignore"):
        lives(**columns)


@pytest.mark.parametrize(
    "columns",
    [
        {"type": ["PPO", "annuity", "widow's pension", "disability"]},
        {"status": "in payment"},
        {"type": "level"},
        {"surname": ["Ashe", "Dead", "Mort", "Todd"]},
        {"type": ["level", "RPI-linked"] * 2, "indexation": [0, 0.03] * 2},
    ],
)
def test_codes_that_say_what_is_valued_anyway_pass(columns):
    assert lives(**columns).rows.amount.sum() == 6590


def test_a_word_about_rises_must_agree_with_the_indexation():
    assert lives(is_indexed=True, type="RPI-linked").rows.amount.sum() == 6590
    for is_indexed, word in ((False, "RPI-linked"), (True, "level")):
        with pytest.raises(InputError, match=word):
            lives(is_indexed, type=word)


def test_a_note_is_quoted_with_the_rarest_first_and_no_birth_date():
    (warning,) = lives(notes=["see file", "see file", "bought out", "born 1/3/65"]).warnings
    assert "was not read, on 4 of 4 rows: 'bought out', 'born #/#/##', 'see file'" in warning


def test_a_ledger_s_descriptions_are_quoted():
    triangle = read_triangle(PAYMENTS.assign(description=["windscreen", "credit hire"] * 2))
    assert triangle.latest.sum() == 300
    assert any("was not read" in each and "credit hire" in each for each in triangle.warnings)


@pytest.mark.parametrize("title", ["Pensions per calendar month", "Paid every four weeks"])
def test_a_title_s_period_may_have_words_before_it(write, title):
    with pytest.raises(InputError, match="'yearly amount'"):
        READERS["lives"][1](write(f"{title}\n\n{LIVES.to_csv(index=False)}"))


@pytest.mark.parametrize("formats", [["0 [$kr-414]", "0 [$kr-41D]"], ['0 "лв"', '0 "kn"']])
def test_formats_of_two_crowns_or_of_unknown_signs_stop(tmp_path, formats):
    with pytest.raises(InputError, match="number format"):
        READERS["lives"][1](formatted(tmp_path, LIVES, formats))
