"""Triangles, listings and lives in one book, gross and net."""

import pickle
import shutil
from math import hypot

import numpy as np
import openpyxl
import pytest
from pytest import approx

import reserving
from reserving.examples import FOLDER
from reserving.portfolio.book.file import read_book
from reserving.portfolio.running.lines import plan_lines
from tests.portfolio.conftest import Desk

LAYER = {"threshold": 5e5, "retention": 1e6, "limit": 4e6}
CLAIMS = {"name": "Large", "claims": "claims_listing.csv", "exposure": "claims_exposure.csv"}
CLAIMS |= LAYER | {"segment": 1, "scenarios": 500}
LIVES = {"name": "Lives", "lives": "injury_lives.csv", "table": "injury_table.csv"}
A = [{"name": "A", "share": 1, "credit_step": 2}]
NETTED = Desk.FIRE | {"net": "net.csv", "entity": None, "reinsurers": A}


def stocked(desk):
    for name in ("claims_listing", "claims_exposure", "injury_lives", "injury_table"):
        shutil.copy(FOLDER / f"{name}.csv", desk.folder)
    desk.write_square(desk.folder / "net.csv", desk.square(2) * 0.6)
    return desk


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    desk = stocked(Desk.new(tmp_path_factory.mktemp("mixed")))
    desk.write(NETTED, CLAIMS, LIVES | {"quota_share": 0.3}, expenses=0.05)
    return desk, desk.close()


@pytest.mark.slow
def test_each_line_is_what_its_own_command_gives(mixed, monkeypatch):
    desk, close = mixed
    monkeypatch.chdir(desk.folder)
    terms = {"rates": 0.03, "valuation_date": "2026-12-31"}
    lives = reserving.value_annuities(LIVES["lives"], table=LIVES["table"], scenarios=2000, **terms)
    claims = reserving.reserve_claims(
        CLAIMS["claims"], exposure=CLAIMS["exposure"], scenarios=500, segment=1, **LAYER, **terms
    )
    assert (close.lines["Lives"], close.lines["Large"]) == (lives, claims)
    held = close.holdings
    assert held["Large"].figures(close.regulation).ceded == approx(claims.best_estimate)
    assert held["Lives"].net.best_estimate == approx(0.7 * lives.best_estimate)
    assert held["Fire"].net.best_estimate == approx(
        0.6 * held["Fire"].gross.best_estimate, rel=0.02
    )
    assert held["Fire"].figures(close.regulation) == close.lines["Fire"].net


def test_annuities_need_no_segment_and_are_independent_of_non_life(mixed):
    _, close = mixed
    fire, large, lives = (line.gross.scr for line in close.holdings.values())
    non_life = np.sqrt(fire**2 + large**2 + 0.5 * fire * large)
    assert close.total.scr.var_covar == approx(hypot(non_life, lives))


def test_annuities_take_their_own_shocks_net_and_the_expense_shock_gross(mixed):
    _, close = mixed
    lives = close.holdings["Lives"].gross
    times, shares = np.array(lives.times), lives.shock_shares
    inflated = lives.payments @ (1.01 / 1.03) ** times
    expense = 0.05 * (1.1 * inflated - lives.best_estimate)
    longevity, revision = (
        0.7 * lives.best_estimate * shares.get(risk, 0) for risk in ("longevity", "revision")
    )
    variance = (0.7 * lives.standard_scr) ** 2 + expense**2
    variance += 2 * expense * (0.25 * longevity + 0.5 * revision)
    assert close.total.standard_formula.life == approx(np.sqrt(variance))


def test_it_loads_back_resumes_and_compares(mixed):
    desk, close = mixed
    loaded = reserving.load_close(desk.out)
    assert (loaded.to_dict(), loaded.holdings) == (close.to_dict(), close.holdings)
    assert [plan.status for plan in plan_lines(read_book(desk.book), desk.out)] == ["reused"] * 3
    assert set(close.audit()["lines"]["Large"]["files"]) == {CLAIMS["claims"], CLAIMS["exposure"]}
    assert reserving.load_fit(close.line_folder("Fire") / "net").triangle.source == "net.csv"
    assert "No input changed" in desk.command("compare", desk.out, desk.out).stdout
    with pytest.raises(reserving.InputError, match="not a triangle"):
        close.fit("Lives")
    sheet = openpyxl.load_workbook(desk.out / "close.xlsx", data_only=True)["S.19.01"]
    rows = list(sheet.values)
    starts = [
        place for place, row in enumerate(rows) if str(row[0]).startswith("Gross claims paid")
    ]
    totals = [next(row[-1] for row in rows[start:] if row[1] == "R0260") for start in starts]
    assert totals == approx([close.lines["Large"].gross.paid, close.lines["Fire"].latest])


def test_a_new_curve_is_all_in_the_rates_step(mixed, tmp_path):
    desk, close = mixed
    shutil.copytree(desk.out, tmp_path / "out")
    later = reserving.close(desk.book, tmp_path / "out", rates=0.04, previous=desk.out, workers=1)
    assert desk.statuses(later) == ["revalued", "refitted", "refitted"]
    (step,) = (step for step in later.walk.steps if step.net.risk_margin or step.best_estimate)
    assert step.name == "rates"
    assert step.net.risk_margin == approx(later.total.net.risk_margin - close.total.net.risk_margin)


def test_every_kind_can_travel_to_a_worker(mixed):
    desk, close = mixed
    *_, lives = (pickle.loads(pickle.dumps(line.work)) for line in read_book(desk.book).lines)
    assert lives.value({}).result == close.lines["Lives"]


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ([Desk.MOTOR | {"triangle": "net.csv", "net": "fire.csv"}], "above"),
        ([NETTED | {"reinsurers": [*A, A[0] | {"name": "B", "share": 0.2}]}], "add up to 1.2"),
        ([Desk.MOTOR | {"unit": "EUR"}, Desk.FIRE | {"unit": "EUR thousands"}], "different units"),
        ([NETTED | {"quota_share": 0.3}], "given twice"),
        ([CLAIMS | {"quota_share": 0.3}], "given twice"),
        ([Desk.MOTOR | {"quota_share": 30}], "30% is 0.3"),
        ([Desk.MOTOR | {"quota_share": [0.1, 0.2]}], "each of the 5 origins"),
        ([Desk.MOTOR | {"expenses": 5}], ": expenses is 5"),
        ([Desk.MOTOR | {"reinsurers": A}], "nothing is ceded"),
        ([NETTED | {"reinsurers": [{"name": "A", "share": 1}]}], "a credit_step"),
        ([NETTED | {"reinsurers": [A[0] | {"credit_step": 9}]}], "from 0"),
        ([NETTED, CLAIMS | {"reinsurers": [A[0] | {"credit_step": 3}]}], "Give it one"),
        ([Desk.MOTOR | {"premium_volume": -1}], "premium_volume is -1"),
        ([Desk.MOTOR | {"lives": "injury_lives.csv"}], "both triangle and lives"),
        ([LIVES | {"priors": "weak"}], "belongs"),
    ],
)
def test_what_is_refused_before_any_sampling(desk, lines, said):
    stocked(desk).write(*lines)
    done = desk.close_command()
    assert (done.exit_code, desk.out.exists()) == (2, False)
    assert said in done.stderr


def test_one_unit_spelt_two_ways_is_one_unit(desk):
    book = desk.write(desk.MOTOR | {"unit": "k€"}, desk.FIRE | {"unit": "EUR thousands"})
    assert read_book(book).warnings == ()


def test_the_earlier_close_is_not_overwritten(closed):
    done = closed.close_command("--previous", closed.out)
    assert done.exit_code == 2 and "would be lost" in done.stderr
