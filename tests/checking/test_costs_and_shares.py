"""A part of a loss is not taken for the whole, and plain evidence spares a stop."""

import pandas as pd
import pytest

from reserving import InputError, read_curve, read_triangle
from reserving.annuities.command import Studying
from reserving.annuities.reading.experience import read_experience
from reserving.checking.kinds import read_any
from reserving.options.reading import Reading
from reserving.reinsurance.reading.events import read_events
from reserving.reinsurance.reading.large_claims import read_claims
from reserving.tables import Role, read_columns
from reserving.tables.meaning.texts import kind_of_text
from tests.checking.test_evidence_of_cells import CLAIMS, STAYS, WIDE, YEARS

LOSS = CLAIMS["incurred"]


def losses(source):
    return read_claims(read_columns(source))[0]["amount"].tolist()


def beside(shares):
    return CLAIMS.assign(**{name: (LOSS * share).round() for name, share in shares.items()})


@pytest.mark.parametrize("name", ["Costs paid", "Reserve for costs", "Kosten bezahlt"])
def test_costs_are_not_the_paid_or_the_reserve(name):
    with pytest.raises(InputError, match="may be expenses"):
        losses(beside({name: 0.15}))


@pytest.mark.parametrize(
    "shares",
    [
        {"Cost paid": 0.3, "Cost outstanding": 0.7},
        {"Paid": 0.3, "Paid Expense": 0.1, "Reserve": 0.55, "Reserve Expense": 0.05},
    ],
)
def test_parts_that_add_up_leave_the_total(shares):
    assert losses(beside(shares)) == LOSS.tolist()


@pytest.mark.parametrize(
    ("shares", "cure"),
    [
        ({"Paid": 0.4, "Reserve": 0.6, "ACR": 0.2}, "work it in"),
        ({"Paid eventually": 0.6}, "head it 'reserve'"),
        ({"Loss": 0.4, "Still to pay": 0.6}, "the two are added"),
    ],
)
def test_the_right_cure_is_offered(shares, cure):
    with pytest.raises(InputError, match=cure):
        losses(beside(shares).drop(columns="incurred"))


@pytest.mark.parametrize(
    "title", ["Figures net of quota share", "Nach Rückversicherung", "Shown for our half share"]
)
def test_a_title_of_another_basis_stops(tmp_path, title):
    (path := tmp_path / "a.csv").write_text(f"{title}\n{CLAIMS.to_csv(index=False)}", "utf-8")
    with pytest.raises(InputError, match="may change what the figures mean"):
        losses(path)
    path.write_text(f"Before our quota share\n{CLAIMS.to_csv(index=False)}")
    assert losses(path) == LOSS.tolist()


def test_a_note_of_another_currency_stops():
    with pytest.raises(InputError, match="one unit"):
        losses(CLAIMS.assign(notes=["amount in DKK, not converted", "", ""] * 4))
    assert losses(CLAIMS.assign(notes=["fire in Lyon", "", ""] * 4)) == LOSS.tolist()


def test_return_periods_are_not_checked_as_claims():
    table = pd.DataFrame({"Event ID": range(12), "Return Period": LOSS / 999, "Loss": LOSS})
    with pytest.raises(InputError, match="own yearly frequency"):
        read_any(table, Reading())


def test_regions_that_overlap_are_not_summed():
    table = pd.DataFrame({"event": sorted([*range(6)] * 2), "rate": 0.01, "mean": LOSS})
    apart = read_events(read_columns(table.assign(region=["Europe", "Japan"] * 6)), None)
    assert apart.mean.sum() == LOSS.sum()
    with pytest.raises(InputError, match="versions or totals"):
        read_events(read_columns(table.assign(region=["Europe", "France"] * 6)), None)


def test_two_references_are_one_if_they_group_alike():
    role = Role("id", "identifiers", "id", also="claim policy")
    table = pd.DataFrame({"Claim No": ["C1", "C2", "C3"], "Policy No": ["P1", "P2", "P3"]})
    assert read_columns(table).match(role) == {"id": "Claim No"}
    with pytest.raises(InputError, match="could each be"):
        read_columns(table.replace("P3", "P1")).match(role)


def test_people_are_known_by_their_initials():
    table = read_columns(pd.DataFrame({"Vetted by": ["J Smith", "A. Khan"] * 6, "amount": LOSS}))
    assert kind_of_text("Vetted by", table.contents("Vetted by"), 12) == "names"


def test_the_base_curve_is_taken_beside_shocks():
    table = pd.DataFrame({"Tenor": [1, 2], "Up shock": 0.03, "Base": 0.02, "Down shock": 0.01})
    assert read_curve(table).spots == (0.02, 0.02)


def test_accident_years_take_the_earned_premium(tmp_path):
    (paid := tmp_path / "paid.csv").write_text("\n".join(",".join(map(str, r)) for r in WIDE))
    table = pd.DataFrame({"AY": YEARS, "Written Premium": 52_000, "Earned Premium": 50_000})
    table.to_csv(premium := tmp_path / "premium.csv", index=False)
    assert set(read_triangle(paid, premium=premium).premium) == {50_000}


def test_a_life_table_may_have_ly_and_a_constant_ax():
    ages = pd.Series(range(111))
    table = pd.DataFrame({"x": ages, "lx": 1e5 * (1 - (ages / 111) ** 5), "ax": 0.5})
    table["ly"] = 1e5 * (1 - (ages / 111) ** 6)
    assert read_any(table, Reading()).kind.name == "life-table"


def test_a_scale_under_a_triangle_is_compared_with_the_premium(tmp_path):
    rows = [*(",".join(map(str, row)) for row in WIDE), "Amounts in EUR thousands"]
    (paid := tmp_path / "paid.csv").write_text("\n".join(rows))
    table = pd.DataFrame({"AY": YEARS, "Premium (EUR millions)": 50_000})
    table.to_csv(premium := tmp_path / "premium.csv", index=False)
    with pytest.raises(InputError, match="Convert the premium"):
        read_triangle(paid, premium=premium)


@pytest.mark.parametrize(("name", "alive", "dead"), [("Censored", 1, 0), ("Status", "A", "D")])
def test_those_who_stay_to_the_end_show_the_code_of_the_censored(name, alive, dead):
    exits = ["2025-12-31"] * 8 + [f"202{k}-03-01" for k in range(4)]
    stays = STAYS.set_axis(["DOB", "Commencement Date", "Exit Date"], axis=1)
    stays["Exit Date"], stays[name] = exits, [alive] * 8 + [dead] * 4
    read = read_experience(stays, Studying(), None, Reading())
    assert read.event.tolist() == [False] * 8 + [True] * 4
    stays[name] = [dead] * 8 + [alive] * 4
    with pytest.raises(InputError, match="two ways"):
        read_experience(stays, Studying(), None, Reading())
