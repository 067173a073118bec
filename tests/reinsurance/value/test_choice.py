"""The tables are Costemale's."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx

from reserving.reinsurance.value.choice import economic_value, efficient, shortlisted

TABLE_22 = [
    [-79_073, 65_206, 92_868, 99_952, 102_561],
    [-78_011, 65_715, 93_044, 100_113, 102_721],
    [-77_891, 65_662, 92_768, 99_816, 102_424],
    [-77_986, 65_446, 92_317, 99_327, 101_933],
    [-78_696, 64_588, 91_026, 97_894, 100_491],
]
TABLE_24 = np.repeat([328_526, 333_526, 336_026, 338_526, 343_526], 5)


def test_the_property_shortlist_of_table_26():
    results, names = np.ravel(TABLE_22), np.array([*range(1, 13), 0, *range(13, 25)])
    assert names[shortlisted(results, TABLE_24, today=12)].tolist() == [
        3,
        4,
        5,
        8,
        9,
        10,
        0,
        13,
        14,
    ]
    assert names[efficient(results, TABLE_24)].tolist() == [5, 10]


@pytest.mark.parametrize(
    ("saved", "balance", "value"),
    [
        (7_624_074, 4_633_339, 4_938_302),
        (7_139_074, 5_294_405, 5_579_968),
        (2_681_502, 1_692_714, 1_799_974),
        (6_332_170, -576_965, -323_678),
        (4_579_223, -134_322, 48_847),
        (1_736_427, -65_363, 4_094),
    ],
)
def test_the_values_of_tables_31_and_33(saved, balance, value):
    assert economic_value(0.04, saved, balance) == approx(value, abs=1)


def test_each_option_is_what_it_would_be_alone(study):
    first = {"limit": 20, "retention": [8, 5, 12], "loading": 0.3, "reinstatements": [1]}
    quota = {"kind": "quota-share", "stage": 2, "share": [0.5, 0]}
    book = {"premium": 40, "expenses": 0.2, "investment_income": 0.04}
    grid = study(first, quota, **book).options
    assert len(grid) == 6 and grid[3].terms == {"a": {"retention": 5}, "b": {"share": 0}}
    alone = study(first | {"retention": 5}, **book)
    price, option = alone.treaties["a"], grid[3]
    assert option.capital == approx(alone.net.q995)
    assert option.result == approx(40 * 0.84 - 64 / 3 - 0.3 * price.recovery.mean)
    assert option.value == approx(0.06 * alone.ceded.capital - 0.3 * price.recovery.mean)
    assert alone.net.mean == approx(64 / 3 - price.recovery.mean + price.reinstatement_premiums)


def test_memory_does_not_grow_with_the_grid(study):
    def peak(count):
        tracemalloc.start()
        study({"limit": 10, "retention": list(range(2, 2 + count))}, scenarios=20_000)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(40) < 1.1 * peak(2)
