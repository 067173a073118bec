import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving.capital import read_pattern
from reserving.support.errors import InputError


@pytest.fixture
def pattern_from(tmp_path):
    def read(text):
        path = tmp_path / "pattern.csv"
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return read_pattern(path)

    return read


@given(st.lists(st.integers(1, 20), min_size=1, max_size=8), st.sampled_from([1, 100]))
def test_cumulative_and_incremental_shares_agree(payments, whole):
    shares = np.array(payments) / sum(payments)
    assert read_pattern(whole * shares) == approx(shares.cumsum())
    assert read_pattern(whole * shares.cumsum()) == approx(shares.cumsum())


def test_rounded_shares_end_at_one():
    assert read_pattern([0.333, 0.333, 0.333]).tolist() == approx([1 / 3, 2 / 3, 1])


@pytest.mark.parametrize(
    "text",
    [
        "development,share|1,0.5|2,0.8|3,1",
        "development,share|36,20%|12,50%|24,30%",
        "développement;part|Dev 0;0,5|Dev 1;0,3|Dev 2;0,2",
        "50|80|100",
    ],
)
def test_ways_to_write_one_pattern(pattern_from, text):
    assert pattern_from(text) == approx([0.5, 0.8, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("development,cumulative|1,0.2|2,0.3|3,0.5", "until everything is paid"),
        ("development,share|1,0.5|2,0.8|4,1", "4 follows 2"),
        ("development,share|1,0.5|1,0.8|2,1", "1 follows 1"),
        ("development,share|2,0.8|3,1", "starts at development 2"),
        ("development,share|1,0.5|2,|3,1", "blank"),
        ("development,a,b|1,0.5,0.5|2,1,1", "2 columns"),
    ],
)
def test_doubtful_file_is_refused(pattern_from, text, message):
    with pytest.raises(InputError, match=f"pattern.csv.*{message}"):
        pattern_from(text)


@pytest.mark.parametrize(
    ("shares", "message"),
    [
        ([0.5, 0.8, 0.95], "end at 0.95"),
        ([0.2, -0.2, 1], "cumulative or incremental"),
        ([50, 80, 1], "5000%"),
        ([0.5, np.nan, 1], "finite"),
        ([], "finite"),
    ],
)
def test_doubtful_shares_are_refused(shares, message):
    with pytest.raises(InputError, match=message):
        read_pattern(shares)


def test_quarterly_pattern_is_not_taken_for_annual(tmp_path):
    path = tmp_path / "pattern.csv"
    path.write_text("months,share\n3,0.5\n6,0.8\n9,1\n")
    assert read_pattern(path, development_months=3) == approx([0.5, 0.8, 1])
    with pytest.raises(InputError, match="steps of 3 months"):
        read_pattern(path, development_months=12)
