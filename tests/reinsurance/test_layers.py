import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reserving.reinsurance.layers import increments, reinstated, running_totals

CLAIMS = st.lists(st.tuples(st.integers(0, 3), st.floats(0, 100)), max_size=30).map(sorted)


def arrays(claims):
    return np.array([c[0] for c in claims], int), np.array([c[1] for c in claims], float)


@given(CLAIMS)
def test_running_totals_restart_each_year(claims):
    year, amounts = arrays(claims)
    totals = running_totals(amounts, year)
    expected = [amounts[: i + 1][year[: i + 1] == y].sum() for i, y in enumerate(year)]
    assert totals == pytest.approx(expected)
    assert increments(totals, year) == pytest.approx(amounts, abs=1e-9)


def test_a_huge_claim_leaves_other_years_exact():
    assert running_totals(np.array([1e30, 1, 2]), np.array([0, 1, 1]))[-1] == 3


def test_reinstatements_by_amount_and_whole():
    assert reinstated([0, 5, 15, 30], 10, [1, 0.5]) == pytest.approx([0, 0.5, 1.25, 1.5])
    assert reinstated([0, 5, 10, 15], 10, [1, 0.5], whole=True) == pytest.approx([0, 1, 1, 1.5])
