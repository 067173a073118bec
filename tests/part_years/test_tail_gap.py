import pandas as pd
import pytest

import reserving
from benchmarks.made_up_lines import Line

YOUNG = pd.DataFrame(
    {
        "origin": [2023, 2024, 2025, 2026],
        "3": [10, 10, 10, 10],
        "15": [250, 250, 250, None],
        "27": [520, 520, None, None],
        "39": [720, None, None, None],
    }
)
TERMS = {"valuation_date": "2026-03-31", "tail": 1.25}


def test_a_young_triangle_cannot_fill_the_gap_up_to_a_tail():
    with pytest.raises(reserving.InputError, match="Give the whole tail from 39 months"):
        reserving.chain_ladder(YOUNG, tail_from=48, **TERMS)


def test_the_cure_gives_the_tail_as_it_was_typed():
    result = reserving.chain_ladder(YOUNG, tail_from=39, **TERMS)
    assert result.origins[0].ultimate == pytest.approx(720 * 1.25)


@pytest.mark.parametrize(("layout", "months", "start"), [("months", 12, 24), ("quarters", 18, 24)])
def test_many_short_steps_are_no_longer_a_history(layout, months, start):
    table = Line(mean_delay=36).table(layout, months)
    with pytest.raises(reserving.InputError, match=f"Give the whole tail from {months} months"):
        reserving.chain_ladder(table, tail=1.02, tail_from=start)
