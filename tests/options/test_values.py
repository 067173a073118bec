from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reserving import InputError, read_curve
from reserving.options.values import parse_amount, parse_date, parse_share
from reserving.valuation.command import RunOptions
from tests.samples import run_job, simulated_square, upper, write_wide


@given(st.integers(0, 10_000), st.sampled_from([".", ","]), st.sampled_from(["", " "]))
def test_a_share_is_the_same_however_it_is_typed(points, mark, space):
    percentage = f"{points / 100:.2f}{space}%".replace(".", mark)
    fraction = f"{points / 10_000:.4f}".replace(".", mark)
    assert parse_share(percentage) == pytest.approx(points / 10_000)
    assert parse_share(fraction) == parse_share(points / 10_000) == points / 10_000


@pytest.mark.parametrize("typed", ["", "five", "5%%", "1,000.5", "nan", "1e999", True])
def test_what_is_not_a_share(typed):
    assert parse_share(typed) is None


def test_every_option_reads_a_percentage_in_the_same_way(tmp_path):
    write_wide(tmp_path / "paid.csv", upper(simulated_square(5)[0]))
    typed = {"rates": "2,5%", "expenses": "2,5%", "quota_share": "2,5%", "confidence": "82,5%"}
    terms = run_job(tmp_path / "paid.csv", model="link", **typed).assumptions
    assert (terms.cover.expenses, terms.cover.quota_share) == (0.025, 0.025)
    assert terms.confidence == 0.825
    assert terms.curve.discount(1) == read_curve(0.025).discount(1)


@pytest.mark.parametrize("typed", [1_500_000, "1.5e6", "1 500 000", "1,500,000", "1_500_000"])
def test_an_amount(typed):
    assert parse_amount(typed) == 1_500_000


@pytest.mark.parametrize("typed", ["1,500", "1,5", "15 00", "much"])
def test_an_amount_in_doubt_is_not_guessed(typed):
    assert parse_amount(typed) is None


def test_a_date():
    day = date(2026, 12, 31)
    assert parse_date("2026-12-31") == parse_date(datetime(2026, 12, 31, 9)) == day
    assert parse_date("31/12/2026") is None


def test_one_error_names_every_bad_option():
    with pytest.raises(InputError) as error:
        RunOptions(seed=-1, expenses="150%", timing="late", valuation_date="soon", draws=20.5)
    flags = {flag for message in error.value.messages for flag in message.flags}
    assert flags == {"--seed", "--expenses", "--timing", "--valuation-date", "--draws"}


def test_none_stands_for_the_default():
    assert RunOptions(seed=None, model=None, where=None) == RunOptions()
