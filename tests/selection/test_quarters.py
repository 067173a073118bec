"""One file serves at every quarter, and the same claims give the same reserve however cut."""

import pytest
from pytest import approx

import reserving
from benchmarks.made_up_lines import Line

LINE = Line(mean_delay=24)
TRUE_CHOICES = {
    "paid": {"factors": {12: {"last": 3}, 24: 1.5095}, "drop": [{"origin": "2024", "age": 12}]},
    "loss_ratio": {"default": 0.65},
    "ultimate": [{"latest": 1, "weights": {"paid-bornhuetter-ferguson": 1}}],
}


@pytest.mark.parametrize("date", [123, 129])
@pytest.mark.parametrize("layout", ["dated", "anniversaries", "quarters"])
def test_true_choices_give_the_true_reserve(date, layout):
    table = LINE.table(layout, date)
    selection = reserving.chain_ladder(table, selections=TRUE_CHOICES, grain="annual").selection
    assert selection.reserve == approx(LINE.owed(date).sum(), rel=0.003)
    assert not any(each.flag for each in selection.judgements)


@pytest.mark.parametrize("layout", ["dated", "anniversaries", "quarters"])
def test_with_no_entry_a_part_year_pays_as_the_chain_ladder_does(layout):
    result = reserving.chain_ladder(LINE.table(layout, 126), selections={})
    assert result.selection.cash_flows == approx(result.classical.cash_flows)


def test_a_year_names_its_quarters():
    choices = {
        "loss_ratio": {"2025": 0.9, "2025 Q4": 1},
        "loading": [{"origin": 2025, "amount": 8}],
    }
    origins = reserving.chain_ladder(
        LINE.table("quarters", 120), selections=choices
    ).selection.origins
    assert [each.expected_loss_ratio for each in origins[-5:]] == [None, 0.9, 0.9, 0.9, 1]
    assert sum(each.loading for each in origins[-4:]) == approx(8)


def test_a_years_factor_is_refused_on_a_quarters_step():
    with pytest.raises(reserving.InputError, match="looks like the factor for a year"):
        reserving.chain_ladder(LINE.table("quarters", 120), selections=TRUE_CHOICES)
