"""Selections and the loss-ratio methods: by hand, by identity, and on bad input."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving import InputError, Tail, Triangle, chain_ladder

_ = np.nan
AMOUNTS = [[100, 200, 220, 231], [100, 180, 216, _], [200, 420, _, _], [50, _, _, _]]
PLAIN = Triangle.from_array(AMOUNTS, [300, 300, 600, 200])
TO_ULTIMATE = np.array([1, 1.05, 1.05 * 436 / 380, 2.1 * 436 / 380])


def reserves(method):
    return np.array([origin.reserve for origin in method.origins])


def test_the_loss_ratio_methods_by_hand():
    found, unpaid = chain_ladder(PLAIN, loss_ratio="75%").benchmarks, 1 - 1 / TO_ULTIMATE
    first = PLAIN.premium * 0.75 * unpaid
    own = PLAIN.latest.sum() / (PLAIN.premium / TO_ULTIMATE).sum()
    assert reserves(found.bornhuetter_ferguson) == approx(first)
    assert reserves(found.benktander) == approx((PLAIN.latest + first) * unpaid)
    assert reserves(found.cape_cod) == approx(PLAIN.premium * own * unpaid)
    assert found.cape_cod.loss_ratio == approx(own)


def test_a_part_year_expects_claims_on_its_earned_premium_only():
    found = chain_ladder(PLAIN, loss_ratio=0.75, earned=0.5).benchmarks.bornhuetter_ferguson
    assert found.origins[-1].reserve == approx(100 * 0.75 * (1 - 2 / TO_ULTIMATE[-1]))


def test_an_origin_with_no_claims_yet_is_reserved_from_its_premium():
    empty = replace(PLAIN, amounts=[*AMOUNTS[:3], [0, _, _, _]])
    found = chain_ladder(empty, loss_ratio=0.75).benchmarks
    assert reserves(found.chain_ladder)[-1] == 0
    assert reserves(found.bornhuetter_ferguson)[-1] == approx(150 * (1 - 1 / TO_ULTIMATE[-1]))


def test_only_the_methods_that_the_inputs_allow_are_in_the_json():
    assert list(chain_ladder(PLAIN).to_dict()["benchmarks"]) == ["chain_ladder", "cape_cod"]
    result = chain_ladder(replace(PLAIN, premium=[300, 0, 600, 200]))
    assert list(result.to_dict()["benchmarks"]) == ["chain_ladder"]
    assert "no Cape Cod reserve: origin 2" in result.warnings[-1]


@pytest.mark.parametrize(
    ("options", "factors", "first_left_out"),
    [
        ({"average": "simple"}, (5.9 / 3, 1.15, 1.05), (None, None, None)),
        ({"last": 1}, (2.1, 1.2, 1.05), ("older", "older", None)),
        ({"drop_high_low": True}, (2, 436 / 380, 1.05), (None, "low", "high")),
        ({"last": 2, "exclude_link": "3:1"}, (1.8, 436 / 380, 1.05), ("older", None, "excluded")),
        ({"last": 1, "exclude_link": "3:1"}, (1.9, 1.2, 1.05), (None, None, "excluded")),
        ({"factors": [2.05, None, 1.0], "last": 1}, (2.05, 1.2, 1), ("older", "older", None)),
    ],
)
def test_selections_by_hand(options, factors, first_left_out):
    result = chain_ladder(PLAIN, **options)
    selected, exhibit = result.benchmarks.selected, result.link_ratios
    assert selected.factors == exhibit.selected == approx(factors)
    assert selected.origins[-1].ultimate == approx(50 * np.prod(factors))
    assert exhibit.to_ultimate[0] == approx(np.prod(factors))
    assert tuple(row[0] for row in exhibit.left_out[:3]) == first_left_out
    assert exhibit.averages["Volume-weighted"] == result.classical.factors


def test_macks_error_follows_the_selection(simulate):
    amounts = simulate(9, 5)
    # The last three ratios of each step are all that a triangle without its older cells has.
    lost = np.where(np.add.outer(np.arange(9), np.arange(5)) < 5, np.nan, amounts)
    selected = chain_ladder(Triangle.from_array(amounts), last=3).benchmarks.selected
    alone = chain_ladder(Triangle.from_array(lost[1:])).classical
    assert (selected.reserve, selected.mack_se) == approx((alone.reserve, alone.mack_se))


@pytest.mark.parametrize("options", [{"last": 1}, {"drop_high_low": True}, {"factors": [2, 1, 1]}])
def test_macks_error_says_where_it_is_not_defined(options):
    selected = chain_ladder(PLAIN, **options).benchmarks.selected
    assert selected.mack_se is None and "not defined" in selected.note


@pytest.mark.slow
@given(
    fewer=st.integers(0, 3),
    seed=st.integers(0, 99),
    tail=st.sampled_from([None, Tail(1.08, 0.01, 3, 0.5)]),
    earned=st.sampled_from([1, 0.8]),
    exclude=st.sampled_from([(), "6:3", "4:2", "7:2"]),
    incurred=st.booleans(),
)
def test_identities_across_the_options(simulate, fewer, seed, tail, earned, exclude, incurred):
    def run(unit, loss_ratio):
        amounts = simulate(8, 8 - fewer, seed) * unit
        paid = Triangle.from_array(amounts * np.linspace(0.6, 0.95, 8 - fewer))
        triangle = Triangle.from_array(amounts, np.full(8, 4000 * unit))
        options = {"earned": earned, "exclude": exclude, "paid": paid if incurred else None}
        result = chain_ladder(triangle, tail, loss_ratio=loss_ratio, bootstrap=100, **options)
        return result, (paid if incurred else triangle).latest

    result, paid = run(1, 0.7)
    assert [origin.paid for origin in result.origins] == approx(paid)
    assert sum(result.classical.cash_flows) == approx(result.classical.reserve)
    assert result.benchmarks.chain_ladder.reserve == approx(result.classical.reserve)
    thousands = run(1000, 0.7)[0].benchmarks.named()
    for name, method in result.benchmarks.named().items():
        assert paid + reserves(method) == approx([origin.ultimate for origin in method.origins])
        assert thousands[name].reserve == approx(1000 * method.reserve)
    # At Cape Cod's own loss ratio, Bornhuetter-Ferguson is Cape Cod.
    cape_cod = result.benchmarks.cape_cod
    again = run(1, cape_cod.loss_ratio)[0].benchmarks.bornhuetter_ferguson
    assert reserves(again) == approx(reserves(cape_cod))


def test_on_exact_data_every_method_agrees_though_some_tail_is_used_up():
    amounts = np.outer([1, 2, 3, 4, 5], [50, 80, 100.0])
    amounts[np.add.outer(np.arange(5), np.arange(3)) > 4] = np.nan
    triangle = Triangle.from_array(amounts, np.arange(1, 6) * 110 / 0.7)
    found = chain_ladder(triangle, Tail(1.1, 0, 2, 0), loss_ratio=0.7, bootstrap=100).benchmarks
    for method in found.named().values():
        assert reserves(method) == approx([0, 10, 30, 120, 300], abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "development,factor\n1,2.05\n2,\n3,1.01\n",
        "Step;Selected\n3-4;1,01\n1-2;2,05\n2-3;data\n",
        ",1-2,2-3,3-4\nSelected,2.05,1.147368421,1.01\n",
        "1-2,2-3,3-4\n2.05,1.147368421,1.01\n",
        "2.05,1.147368421,1.01\n",
        "2.05\n1.147368421\n1.01\n",
    ],
)
def test_factors_from_a_file(write, text):
    selected = chain_ladder(PLAIN, factors=write(text)).benchmarks.selected
    assert selected.factors == approx((2.05, 436 / 380, 1.01))


def test_loss_ratios_by_origin(write):
    wanted = chain_ladder(PLAIN, loss_ratio=[0.6, 0.7, 0.8, 0.9]).benchmarks
    file = write("origin,premium,loss ratio\n4,1,90%\n1,1,60%\n2,1,70%\n3,1,80%\n")
    swapped = write("LR;AY\n0,6;1\n0,7;2\n0,8;3\n0,9;4\n", "swapped.csv")
    lone = write("loss ratio\n0.6\n0.7\n0.8\n0.9\n", "lone.csv")
    for ratios in (
        file,
        swapped,
        lone,
        {4: 0.9, 3: 0.8, 2: 0.7, 1: 0.6},
        pd.Series([0.6, 0.7, 0.8, 0.9]),
    ):
        assert chain_ladder(PLAIN, loss_ratio=ratios).benchmarks == wanted
    assert wanted.bornhuetter_ferguson.origins[-1].reserve == approx(180 - 180 / TO_ULTIMATE[-1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss_ratio": "75"}, r"Write 0\.75 or 75%"),
        ({"loss_ratio": -0.2}, "above zero"),
        ({"loss_ratio": "nan"}, "nan"),
        ({"loss_ratio": [0.7, 0.7]}, "no loss ratio for origin 3, 4"),
        ({"loss_ratio": 0.7, "premium": [1, 0, 1, 1]}, "origin 2 has a premium of zero"),
        ({"last": 0}, "1 or more"),
        ({"bootstrap": 5}, "from 100"),
        ({"bootstrap": 100, "seed": -1}, "--seed"),
        ({"average": "median"}, "volume, simple"),
        ({"factors": [2, 1.1, 1.05, 1.02]}, "3 steps.*--tail"),
        ({"factors": [None] * 3}, "no factors"),
        ({"factors": [1, 2, 3]}, "no factors"),
        ({"factors": [2, 0, 1]}, "item 2 is 0"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        chain_ladder(PLAIN, **options)


def test_what_is_refused_or_questioned_in_a_file(write):
    with pytest.raises(InputError, match=r"no premium.*--premium FILE"):
        chain_ladder(replace(PLAIN, premium=None), loss_ratio=0.7)
    with pytest.raises(InputError, match="factors to ultimate"):
        chain_ladder(PLAIN, factors=write("development,to ultimate\n1,2.4\n2,1.2\n3,1.05\n"))
    with pytest.raises(InputError, match=r"claims\.csv.*Write 0\.7 or 70%"):
        chain_ladder(PLAIN, loss_ratio=write("origin,lr\n1,0.7\n2,70\n3,0.7\n4,0.7\n"))
    assert "outside every link ratio" in chain_ladder(PLAIN, factors=[2.4, 1.2, 1]).warnings[-1]
    assert "one unit" in chain_ladder(PLAIN, loss_ratio="0.75%").warnings[-1]
