"""A row that is the sum of others is a total, whatever it is called."""

import numpy as np
import pandas as pd
import pytest

from reserving import InputError
from reserving.reinsurance.reading.large_claims import read_claims
from reserving.tables import read_columns
from reserving.tables.totals import first_total

CLAIMS = pd.DataFrame(
    {
        "claim": [f"K{n}" for n in range(40)],
        "year": 2015 + np.arange(40) // 8,
        "amount": (1e5 * (1 + np.random.default_rng(1).pareto(2, 40))).round(),
    }
)
SUMS = CLAIMS.groupby("year", as_index=False)["amount"].sum()


def claims(frame):
    return read_claims(read_columns(frame))[0]


@pytest.mark.parametrize("label", ["Total {}", "{} Ergebnis", "Z{}", ""])
@pytest.mark.parametrize("place", ["under", "over", "shuffled"])
def test_subtotals_stop_whatever_their_label_and_place(label, place):
    sums = SUMS.assign(claim=[label.format(year) for year in SUMS["year"]])
    rows = pd.concat([sums, CLAIMS] if place == "over" else [CLAIMS, sums])[CLAIMS.columns]
    rows = rows.sort_values("year", kind="stable")
    with pytest.raises(InputError, match="sum of other rows"):
        claims(rows.sample(frac=1, random_state=0) if place == "shuffled" else rows)


def test_a_grand_total_and_subtotals_of_rounded_parts_are_found():
    amounts = CLAIMS["amount"].to_numpy()
    assert first_total(np.append(amounts, amounts.sum()), []) == 40
    blocks = [[*block, block.sum() + 1] for block in amounts.reshape(8, 5)]
    assert first_total(np.ravel(blocks), []) % 6 == 5


@pytest.mark.parametrize("digits", [-5, -4, -3, 0, 2])
def test_amounts_that_add_up_by_chance_are_not_totals(digits):
    rng = np.random.default_rng(2)
    for size in [5, 12, 40, 300, 3000] * 4:
        amounts = (1e5 * (1 + rng.pareto(1.5, size))).round(digits)
        assert first_total(amounts, [rng.integers(0, 10, size).tolist()]) is None


def test_a_last_instalment_that_equals_the_earlier_ones_is_no_total():
    amounts = np.outer(CLAIMS["amount"], [1, 2, 3]).ravel()
    assert first_total(amounts, []) is not None
    assert first_total(amounts, [], np.repeat(CLAIMS["claim"], 3).tolist()) is None


def test_a_list_that_is_pasted_twice_stops_until_its_rows_are_numbered():
    twice = pd.concat([CLAIMS, CLAIMS]).drop(columns="claim")
    with pytest.raises(InputError, match="each stand twice"):
        claims(twice)
    assert len(claims(twice.assign(claim=range(1, 81)))) == 80
