"""The worked examples are Costemale's (C), and Carlier and Tankéré's (CT)."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from reserving.reinsurance.cession import cede
from reserving.reinsurance.losses.years import Losses, Payments, first_of_each
from reserving.reinsurance.treaties import Treaty


def treaty(kind="excess", **terms):
    return Treaty(**{"name": "t", "kind": kind, "sources": ["s"]} | terms)


def claims(amounts, year=None, **rest):
    """By default each claim has a year to itself."""
    year = np.arange(len(amounts)) if year is None else np.array(year, int)
    fields = {"left": np.ones(year.size), "source": np.zeros(year.size, int)} | rest
    frame = Losses.none(int(year.max(initial=0)) + 1, ["s"])
    return replace(frame, year=year, amount=np.array(amounts, float), **fields)


def ceded(terms, losses):
    return cede([terms], losses)["t"].recoveries


def test_a_quota_share_keeps_the_coefficient_of_variation():
    gross = claims([400_000, 9_900_000, 5_310_000, 2_459_126])  # C table 2
    net = gross.amount - ceded(treaty("quota-share", share=0.65), gross)
    assert net == approx([140_000, 3_465_000, 1_858_500, 860_694], abs=0.5)
    assert ceded(treaty("quota-share", share=0.5), claims([2, 6])) == approx([1, 3])


def test_shares_that_follow_the_sum_insured():
    def shares(terms, *sums):
        return ceded(terms, claims([1] * len(sums), sum_insured=np.array(sums, float)))

    assert shares(treaty("quota-share", share=0.5, cap=5), 20, 8) == approx([0.25, 0.5])  # CT 2.2
    assert shares(treaty("surplus", retention=3, limit=9), 2.5, 4, 15) == approx([0, 0.25, 0.6])
    assert shares(treaty("surplus", retention=5, limit=10), 10, 15) == approx([1 / 2, 2 / 3])


def test_layers_by_risk_and_by_event():
    assert ceded(treaty(limit=10, retention=5), claims([12, 20])) == approx([7, 10])  # CT 2.2.4
    houses = claims([100, 100], [0, 0], event=np.array([0, 0]))
    assert ceded(treaty(limit=200, retention=100, per="event"), houses) == approx([100])
    assert ceded(treaty(limit=200, retention=100, per="risk"), houses) == approx([0])


def test_stop_losses():
    ratios = {"kind": "stop-loss", "of_premium": True}
    year = claims([60, 40], [0, 0], premium=80)
    assert ceded(treaty(**ratios, limit=1, retention=0.9), year) == approx([28])  # C II.1.2
    years = claims([2.2, 2.5, 9], premium=2)
    assert ceded(treaty(**ratios, limit=0.2, retention=1.1), years) == approx([0, 0.3, 0.4])  # CT


def test_reinstatement_premiums_of_table_3():
    days = (
        "01-15 02-14 03-05 03-27 04-04 04-17 04-30 05-08 06-12 07-26 08-18 09-06 10-02 11-04 12-18"
    )
    left = [(date(2014, 1, 1) - date.fromisoformat(f"2013-{d}")).days / 365 for d in days.split()]
    amounts = [14, 32, 24, 8, 16, 17, 49, 21, 18, 8, 19, 35, 18, 44, 12]
    year = claims(amounts, [0] * 15, left=np.array(left))
    terms = {"limit": 50, "retention": 5, "reinstatements": [0, 0, 0, 1, 1]}
    both = treaty(**terms, pro_rata="amount-and-time")
    so_far = [cede([both], year.only(np.arange(n)))["t"].reinstated[0] for n in range(8, 16)]
    printed = [3_114_521, 1_829_589, 7_303_014, 13_463_014, 4_537_534, 8_008_767, 0]
    assert 70e6 * np.diff(so_far) == approx(printed, abs=0.5)
    assert ceded(both, year) == approx(
        [260]
    )  # C prints 250, but five reinstatements make six limits.
    by_time = cede([treaty(**terms, pro_rata="time")], year)["t"].reinstated
    assert by_time == approx([left[8] + left[11]])


def test_stabilisation_of_table_5():
    paid = Payments(np.array([[1.0, 27, 6, 33]]), np.array([[2.0, 3, 4, 5]]))
    claim = claims([67], payments=paid)
    clause = {"limit": 50, "retention": 5, "stabilisation": "full"}
    assert ceded(treaty(**clause), claim) == approx([47.966], abs=5e-4)
    assert ceded(treaty(limit=50, retention=5), claim) == approx([50])
    once = treaty(**clause | {"limit": 10, "reinstatements": []})
    assert ceded(once, claim) == approx([10 * 67 / 17.6])


@pytest.mark.parametrize(
    ("clause", "deflated"),
    [("full", 10 / 1.05 + 10 / 1.32), ("franchise", 10 + 10 / 1.32), ("severe", 10 + 10 / 1.2)],
)
def test_each_stabilisation_clause(clause, deflated):
    claim = claims([20], payments=Payments(np.array([[10.0, 10]]), np.array([[1.05, 1.32]])))
    assert ceded(treaty(retention=5, stabilisation=clause), claim) == approx([20 - 100 / deflated])


@pytest.mark.parametrize(
    ("terms", "total"),
    [({}, 126), ({"aad": 10}, 116), ({"aal": 100}, 100), ({"aad": 10, "aal": 100}, 100)],
)
def test_annual_terms_of_table_6(terms, total):
    year = claims([8, 5, 10, 15, 58, 17, 30, 10, 18, 8], [0] * 10)
    assert ceded(treaty(limit=50, retention=5, **terms), year) == approx([total])


def test_what_comes_back_of_the_premium():
    premiums, losses = np.full(4, 100.0), np.array([0.0, 50, 65, 120])

    def back(**terms):
        return treaty("quota-share", share=1, **terms).commissions(premiums, losses, losses)

    assert back(commission=0.2) == approx([20] * 4)
    assert back(sliding_scale=[[0.5, 0.4], [0.8, 0.2]]) == approx([40, 40, 30, 20])
    assert back(profit_commission=0.5, reinsurer_expenses=0.1) == approx([45, 20, 12.5, 0])
    assert back(no_claims_bonus=0.1) == approx([10, 0, 0, 0])


ROWS = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), st.floats(0, 60)), max_size=25)
LAYER = st.fixed_dictionaries(
    {"limit": st.floats(1, 30), "retention": st.floats(0, 20), "aad": st.sampled_from([0, 7])},
    optional={"aal": st.floats(1, 50), "reinstatements": st.sampled_from([[], [1.0]])},
)


def by_hand(terms, amounts):
    """Each claim's recovery, in order."""
    most = terms.get("aal", math.inf)
    if "reinstatements" in terms:
        most = min(most, (len(terms["reinstatements"]) + 1) * terms["limit"])
    total, paid = 0, []
    for amount in amounts:
        total += min(max(amount - terms["retention"], 0), terms["limit"])
        paid.append(min(max(total - terms["aad"], 0), most) - sum(paid))
    return paid


@given(ROWS, LAYER, LAYER, st.floats(0, 1))
def test_stages_match_a_loop_and_ceded_plus_net_is_gross(rows, first, second, share):
    rows = sorted(rows, key=lambda row: row[:2])
    events = first_of_each(np.array([3 * year + event for year, event, _ in rows], int))
    losses = claims([row[2] for row in rows], [row[0] for row in rows], event=events)
    programme = [
        treaty(name="risk", stage=1, **first),
        treaty("quota-share", name="quota", stage=2, share=share),
        treaty(name="event", stage=3, per="event", **second),
        treaty("stop-loss", name="rest", stage=4, retention=0),
    ]
    found = cede(programme, losses)
    for year in range(losses.years):
        own = [row for row in rows if row[0] == year]
        paid = by_hand(first, [row[2] for row in own])
        left = [(1 - share) * (row[2] - x) for row, x in zip(own, paid, strict=True)]
        totals = [sum(x for row, x in zip(own, left, strict=True) if row[1] == e) for e in range(3)]
        assert found["risk"].recoveries[year] == approx(sum(paid), abs=1e-9)
        assert found["event"].recoveries[year] == approx(sum(by_hand(second, totals)), abs=1e-9)
    assert sum(each.recoveries for each in found.values()) == approx(losses.totals(), abs=1e-9)
    recovered = found["risk"].recoveries
    most = np.minimum(
        first.get("aal", np.inf), first["limit"] * np.bincount(losses.year, minlength=1)
    )
    assert np.all((recovered >= 0) & (recovered <= most + 1e-9))
