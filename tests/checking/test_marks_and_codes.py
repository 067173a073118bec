"""A mark on a name stops the job, as does a unit beside maturities. A known code does not."""

import pandas as pd
import pytest

from reserving import InputError, read_curve, read_triangle
from reserving.annuities.command import Studying
from reserving.annuities.reading.experience import read_experience
from reserving.checking.kinds import read_any
from reserving.options.reading import Reading
from tests.checking.test_costs_and_shares import losses
from tests.checking.test_evidence_of_cells import CLAIMS, STAYS, WIDE, YEARS

LEDGER = pd.DataFrame(
    [
        (f"C{year}{k}", f"{year}-02-1{k}", f"{paid}-12-1{k}", 9_000 + 37 * k + 3 * paid + year)
        for year in range(2020, 2026)
        for paid in range(year, 2026)
        for k in range(3)
    ],
    columns=["Claim No", "Date of Loss", "Payment Date", "Amount"],
)


def named(table, header, last):
    return table.assign(**{header: [*(f"Firm {k}" for k in range(len(table) - 1)), last]})


@pytest.mark.parametrize(("header", "unit"), [("Period type", "Month"), ("Unit", "M")])
def test_a_unit_beside_maturities_stops(header, unit):
    curve = pd.DataFrame({"Term": range(1, 13), header: unit, "Spot rate": 0.02})
    with pytest.raises(InputError, match="another unit"):
        read_curve(curve)
    assert read_curve(curve.assign(**{header: "Y"})).maturities[-1] == 12


def test_written_premium_beside_unearned_stops(tmp_path):
    (paid := tmp_path / "paid.csv").write_text("\n".join(",".join(map(str, r)) for r in WIDE))
    table = pd.DataFrame({"AY": YEARS, "Written premium": 50_000, "UPR c/f": 20_000})
    table.to_csv(premium := tmp_path / "premium.csv", index=False)
    with pytest.raises(InputError, match="as earned"):
        read_triangle(paid, premium=premium)
    table.rename(columns={"Written premium": "Earned premium"}).to_csv(premium, index=False)
    assert set(read_triangle(paid, premium=premium).premium) == {50_000}


@pytest.mark.parametrize("mark", ["** VOID **", "Duplicate - do not use", "Acme (cancelled)"])
def test_a_name_that_is_struck_out_stops(mark):
    with pytest.raises(InputError, match="do not count"):
        read_triangle(named(LEDGER, "Payee", mark))
    with pytest.raises(InputError, match="do not count"):
        losses(named(CLAIMS, "Insured", mark))


@pytest.mark.parametrize("name", ["Void Ltd", "Cancellara, F", "Duplicate Keys Ltd"])
def test_a_name_like_a_mark_passes(name):
    assert losses(named(CLAIMS, "Insured", name)) == losses(CLAIMS)


@pytest.mark.parametrize(("header", "mark"), [("Name", "DECEASED"), ("Claimant", "Jo (deceased)")])
def test_a_dead_annuitant_stops(header, mark):
    lives = pd.DataFrame({"Sex": "M", "DOB": "1950-03-31", "Annual Amount": range(6000, 6900, 99)})
    with pytest.raises(InputError, match="have ended"):
        read_any(named(lives, header, mark), Reading())


def test_a_revised_claim_beside_its_original_stops():
    claims = pd.DataFrame(
        {"Claim Ref": ["K101", "K102", "K102 (rev)"], "Incurred": [7e5, 8e5, 9e5]}
    )
    with pytest.raises(InputError, match="latest version"):
        losses(claims.assign(**{"Date of Loss": ["2020-01-13", "2021-03-18", "2021-03-18"]}))


@pytest.mark.parametrize("header", ["PLZ", "NAICS"])
def test_a_known_code_is_no_amount(header):
    codes = [311_000 + 37 * k for k in range(len(CLAIMS))]
    assert losses(CLAIMS.assign(**{header: codes})) == losses(CLAIMS)


def test_a_ledger_may_have_an_account_and_heads_of_damage():
    heads = ["Own damage", "Third party injury", "Third party property"] * (len(LEDGER) // 3)
    ledger = LEDGER.assign(**{"GL Account": 510_200, "Head of Damage": heads})
    read, plain = (read_triangle(each, incremental=True) for each in (ledger, LEDGER))
    assert read.origins == plain.origins


def test_those_marked_alive_are_censored():
    stays = STAYS.set_axis(["DOB", "Commencement Date", "Exit Date"], axis=1)
    stays["Exit Date"] = ["2025-12-31"] * 8 + [f"202{k}-03-01" for k in range(4)]
    stays["Alive"] = ["Y"] * 8 + ["N"] * 4
    read = read_experience(stays, Studying(), None, Reading())
    assert read.event.tolist() == [False] * 8 + [True] * 4
