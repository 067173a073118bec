from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reserving
from reserving.capital import Curve
from reserving.capital.terms import read_terms
from reserving.options.common import Capital
from reserving.portfolio.book.file import read_book
from reserving.portfolio.filing.chain import in_chain
from reserving.portfolio.line_liability import LineLiability
from tests.portfolio.filing.conftest import PATTERN, ULTIMATES
from tests.portfolio.toys import Z, closed, held, toy


def amounts(movement):
    sides = (movement.incurred_claims, movement.reinsurance_held)
    return np.array([[s.present_value, s.risk_adjustment, s.total] for s in sides])


def motor_payments(year):
    shares = np.diff(PATTERN, append=[1] * 9)
    return sum(u * shares[year - o :][:5] for o, u in ULTIMATES.items() if o <= year)


def present_value(payments, rate):
    return payments @ (1 + rate) ** -(np.arange(len(payments)) + 0.5)


def test_it_has_its_own_curve_confidence_and_cost():
    line = held([104, 108.16], 30, 0.0, {"quota_share": 0.3}, segment="1")
    basis = {"curve": Curve.flat(0.04).to_dict(), "confidence": 0.8, "cost_of_capital": 0.05}
    total = closed({"a": line}, ifrs17=basis).total
    scale = 200 / 212.16
    by_confidence = scale * 60 / Z * stats.norm.ppf(0.8)
    by_cost = 0.05 * (30 * scale / 1.04 + 30 * 104 / 212.16 / 1.04**2)
    found = total.risk_adjustment
    assert found.confidence_level.value == approx(by_confidence, rel=1e-4)
    assert found.cost_of_capital.value == approx(by_cost)
    assert found.reinsurance_held.cost_of_capital == approx(0.3 * by_cost)
    expected = np.outer([1, 0.3], [200, by_confidence, 200 + by_confidence])
    assert amounts(total.ifrs17) == approx(expected, rel=1e-4)
    carried = closed({"a": line}, ifrs17=basis | {"method": "cost-of-capital"}).total.ifrs17
    assert carried.net.risk_adjustment == approx(0.7 * by_cost)


def test_a_line_with_only_a_one_year_law_adds_up_its_years():
    line = held([60, 40], 10 * Z, segment="1")
    line = line.model_copy(update={"gross": line.gross.model_copy(update={"ultimate": None})})
    spread = np.sqrt(np.log1p((10**2 + 4**2) / 100**2))
    quantile = stats.lognorm(spread, scale=100 * np.exp(-(spread**2) / 2)).ppf(0.75)
    found = closed({"a": line}).total.risk_adjustment.confidence_level.value
    assert found == approx(quantile - 100, rel=1e-4)


def test_no_regime_moves_it():
    lines = {"a": held([60, 40], 30, 0.02, segment="1")}
    usual, *others = (closed(lines, regime=name).total for name in ("2016", "2027", "uk"))
    assert all(total.risk_adjustment == usual.risk_adjustment for total in others)
    assert all(total.filed.risk_margin < usual.filed.risk_margin for total in others)


@pytest.mark.slow
def test_the_roll_forward_adds_up_over_three_closes(chain):
    assert chain[0].total.ifrs17.roll_forward is None
    for old, new in pairwise(chain):
        pairs = [
            (old.total, new.total),
            *((old.entities[e], new.entities[e]) for e in new.entities),
        ]
        for was, now in pairs:
            rolled = now.ifrs17.roll_forward
            assert amounts(rolled.opening) == approx(amounts(was.ifrs17), abs=1e-9)
            moved = amounts(rolled.opening) + sum(map(amounts, rolled.steps))
            assert moved == approx(amounts(now.ifrs17), abs=1e-9)
            assert amounts(rolled.closing) == approx(moved, abs=1e-9)


@pytest.mark.slow
def test_each_step_of_the_roll_forward_is_its_own_formula(chain):
    def motor_alone(close):
        return close.model_copy(update={"holdings": {"Motor": close.holdings["Motor"]}})

    rolled = in_chain(motor_alone(chain[2]), motor_alone(chain[1]))
    steps = {s.name: amounts(s)[:, 0] for s in rolled.entities["France"].ifrs17.roll_forward.steps}
    before, new_year = motor_payments(2026), 1600 * np.diff(PATTERN)
    paid, opening = before[0] + 800, present_value(before, 0.04)
    interest = before[0] + present_value(before[1:], 0.04) - opening
    rates = present_value(before[1:], 0.05) - present_value(before[1:], 0.04)
    incurred = 800 + present_value(new_year, 0.05)
    # Half of what is owed has a case reserve, which halves its expenses.
    shares = np.array([1 + 0.05 * 0.75, 0.3])
    assert steps["claims paid and recovered"] == approx([-paid, -0.3 * paid])
    assert steps["claims incurred in the period"] == approx(incurred * shares)
    assert steps["finance: interest accreted"] == approx(interest * shares)
    assert steps["finance: change in discount rates"] == approx(rates * shares)
    assert steps["changes that relate to past service"] == approx([0, 0], abs=1e-6)


@pytest.mark.slow
def test_the_development_table_follows_the_chain_and_ties_to_the_balance(chain):
    figures = chain[2].total.ifrs17
    table = figures.development
    assert table.dates == ("2025-12-31", "2026-12-31", "2027-12-31")
    for claims, share, balance in (
        (table.gross, 1, figures.incurred_claims),
        (table.net, 0.7, figures.net),
    ):
        for year, row in zip((2025, 2026, 2027), claims.ultimates, strict=True):
            known = [share * ULTIMATES[o] if o <= year else None for o in range(2021, 2028)]
            assert list(row) == approx(known)
        assert sum(claims.outstanding) == approx(share * motor_payments(2027).sum())
        between = (
            claims.other_lines,
            claims.discounting,
            claims.expenses,
            claims.default_adjustment,
        )
        assert sum((*claims.outstanding, *between, claims.risk_adjustment)) == approx(balance.total)


@pytest.mark.parametrize("folder", ["format_1", "format_2"])
def test_a_close_of_either_release_opens_the_chain(folder):
    old = reserving.load_close(Path(__file__).parents[1] / folder / "out")
    lines = {name: held([60, 40], 30, segment="1") for name in old.holdings}
    close = in_chain(closed(lines, day="2030-12-31"), old)
    rolled, adjustment = close.total.ifrs17.roll_forward, old.total.risk_adjustment
    opening = rolled.opening.incurred_claims
    assert opening.present_value == approx(old.total.best_estimate + (old.total.expenses or 0))
    assert opening.risk_adjustment == approx(adjustment.confidence_level.value if adjustment else 0)
    assert "has no balances for IFRS 17" in rolled.notes[-1]
    assert close.history[0].lines["Motor"].date == old.holdings["Motor"].date


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('capital = "internal"', '"standard-formula", "undertaking-specific" or "model"'),
        ("[ifrs17]\ncost_of_capital = 6", r"\[ifrs17\]: cost_of_capital is 6"),
        ("[ifrs17]\nconfidence = 0.2", r"\[ifrs17\]: confidence is 0.2"),
        ("[ifrs17]\nrate = 0.03", "Did you mean rates"),
        ("cost_of_capital = 0.05", r"belongs under \[ifrs17\]"),
    ],
)
def test_a_wrong_basis_is_refused(tmp_path, keys, words):
    line = '[[line]]\nname = "A"\nreserve = 100\npattern = [1]\nvolatility = 0.1'
    (tmp_path / "book.toml").write_text(f"{keys}\n{line}")
    with pytest.raises(reserving.InputError, match=words):
        read_book(tmp_path / "book.toml")


@pytest.mark.parametrize("method", ["proportional", "duration", "mean-path"])
def test_the_method_of_the_margin_does_not_move_the_cost_of_capital(method):
    terms = read_terms(Capital(margin=method))
    paths = {"later_scrs": (20.0, 4.0), "mean_path_scr": (30.0, 9.0, 1.0)}
    gross = toy(np.array([60.0, 30, 10]), 30, terms, **paths)
    close = closed({"one": LineLiability(gross=gross, curve=terms.curve.to_dict())})
    assert close.total.risk_adjustment.cost_of_capital.value == approx(0.06 * (30 + 20 + 4))
