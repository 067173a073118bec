"""A part year's premium is told from a move in volume, or the job asks."""

import pytest
from pytest import approx

from benchmarks.made_up_lines import Line
from reserving import InputError, chain_ladder, read_triangle

LINE, DECEMBER = Line(mean_delay=10), 84


def with_volume(times, layout, month, premium, header="premium"):
    table = LINE.table(layout, DECEMBER + month, premium)
    table.columns = [*table.columns[:-1], header]
    table.loc[table["origin"] == "2023", ["paid", header]] *= times
    return table


def owed(times, month):
    by_month = LINE.owed(DECEMBER + month)
    return by_month[:DECEMBER].sum() + times * by_month[DECEMBER:].sum()


@pytest.mark.parametrize("layout", ["dated", "anniversaries"])
@pytest.mark.parametrize(
    ("times", "month", "premium", "header"),
    [
        (0.8, 3, "annual", "premium"),
        (1.3, 6, "annual", "premium"),
        (0.75, 9, "annual", "annual premium"),
        (1.6, 9, "earned", "earned premium"),
    ],
)
def test_a_move_in_volume_is_not_taken_for_the_earned_share(layout, times, month, premium, header):
    table = with_volume(times, layout, month, premium, header)
    assert read_triangle(table).earned[-1] == approx(month / 12, rel=0.02)
    assert chain_ladder(table).classical.reserve == approx(owed(times, month), rel=0.02)


def test_it_asks_where_a_fall_in_volume_looks_like_premium_to_date():
    with pytest.raises(InputError, match="Head it 'earned premium' or 'annual premium'"):
        read_triangle(with_volume(0.75, "dated", 9, "annual"))


@pytest.mark.parametrize(
    ("premium", "header", "whole"), [("annual", "earned", 48_000), ("earned", "annual", 3_000)]
)
def test_a_header_that_the_figures_belie_is_questioned_and_never_overruled(premium, header, whole):
    table = with_volume(1, "anniversaries", 3, premium, f"{header} premium")
    with pytest.raises(InputError, match=f"head it '{premium} premium'.*--earned"):
        read_triangle(table)
    assert read_triangle(table, earned=0.25).premium[-1] == approx(whole)
