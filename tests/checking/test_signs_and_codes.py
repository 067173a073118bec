"""Signs, codes and parts that could be read two ways stop the job, and plain ones are read."""

import numpy as np
import pandas as pd
import pytest

from reserving import InputError, experience_table, read_curve, read_triangle, severity
from reserving.annuities.command import TableReading
from reserving.annuities.reading.life_tables import read_life_table
from reserving.triangles.reading.bases import refuse_other_than_net
from tests.checking.sound_files import with_column
from tests.checking.test_coverage_and_parts import LEDGER
from tests.checking.test_workbooks import read

IS_CREDIT = LEDGER.index % 9 == 4
SIGNED = LEDGER.assign(amount=LEDGER["amount"].round(2) * np.where(IS_CREDIT, -1, 1))
CELLS = pd.DataFrame({"origin": [2023, 2023, 2024], "dev": [1, 2, 1], "paid": [1000, 1500, 1100]})


def total(table):
    return pytest.approx(read_triangle(table).latest.sum())


@pytest.mark.parametrize("note", ["Third party recovery", "Cheque cancelled", "Sale of wreck"])
def test_a_credit_in_a_description_needs_its_sign(note):
    notes = np.where(IS_CREDIT, note, "Claim payment")
    with pytest.raises(InputError, match="minus sign"):
        read_triangle(LEDGER.assign(description=notes))
    assert total(SIGNED.assign(description=notes)) == SIGNED["amount"].sum()


def test_a_credit_is_found_among_free_notes():
    notes = [f"Vehicle recovery, invoice {row}" for row in LEDGER.index]
    assert total(LEDGER.assign(notes=notes)) == LEDGER["amount"].sum()
    with pytest.raises(InputError, match="Excess refund"):
        read_triangle(LEDGER.assign(notes=[*notes[1:], "Excess refund"]))


def test_cr_is_a_minus_and_sas_times_are_dates():
    amounts = [f"{-x:.2f} CR" if x < 0 else f"{x:.2f}" for x in SIGNED["amount"]]
    days = [f"20DEC{day[:4]}:00:00:00" for day in SIGNED["payment date"]]
    assert total(SIGNED.assign(amount=amounts, **{"payment date": days})) == SIGNED["amount"].sum()


def test_negative_claims_stop_and_negative_recoveries_do_not():
    with pytest.raises(InputError, match="plus sign"):
        read_triangle(CELLS.assign(paid=-CELLS["paid"]))
    recovered = CELLS.assign(paid=-CELLS["paid"]).rename(columns={"paid": "recoveries"})
    assert read_triangle(recovered, column="recoveries").latest.sum() == -2600


def test_a_ledger_s_unit_is_shown_or_stops():
    assert read_triangle(LEDGER.rename(columns={"amount": "Amount (cents)"})).unit == "cents"
    with pytest.raises(InputError, match="may be a unit"):
        read_triangle(LEDGER.rename(columns={"amount": "Amount (lakhs)"}))


def test_recoveries_beside_a_ledger_stop():
    ledger = LEDGER.rename(columns={"amount": "Paid"}).assign(Recoveries=17.5 * IS_CREDIT)
    with pytest.raises(InputError, match="--ignore Recoveries"):
        read_triangle(ledger)
    assert read_triangle(ledger, ignore="Recoveries").latest.sum() == total(LEDGER)


@pytest.mark.parametrize("header", ["Adjustment", "Pipeline", "Premium adjustment"])
def test_unknown_money_beside_premium_stops(header):
    premium = pd.DataFrame({"year": [2023, 2024], "premium": [3000, 3200], header: [200, 210]})
    with pytest.raises(InputError, match=header):
        read_triangle(CELLS, premium=premium)
    assert read_triangle(CELLS, premium=premium, ignore=header).premium.sum() == 6200


@pytest.mark.parametrize(
    "title", ["Compounding: NACC", "Compounding: 4", "One-year rates applying in each future year"]
)
def test_a_curve_s_other_convention_stops(write, title):
    rates = "\nmaturity,rate\n1,0.02\n2,0.025\n3,0.03\n"
    read_curve(write("Compounding: annual" + rates))
    with pytest.raises(InputError, match="another kind of rate"):
        read_curve(write(title + rates))


def test_ceded_amounts_are_not_net():
    gross, net, ceded = (
        read_triangle(CELLS.rename(columns={"paid": name}), column=name)
        for name in ("gross paid", "net paid", "ceded paid")
    )
    refuse_other_than_net(net, gross)
    for pair in ((ceded, gross), (gross, gross), (net, net)):
        with pytest.raises(InputError, match="is stated as"):
            refuse_other_than_net(*pair)


def test_sub_claims_stop_and_claims_numbered_within_a_year_do_not():
    claims = pd.DataFrame({"year": np.repeat(range(2015, 2025), 2)})
    claims["amount"] = 1000 + 37.3 * claims.index**2
    within = [f"{year}/{row % 2 + 1}" for row, year in enumerate(claims["year"])]
    read("large-claims", claims.assign(claim=within))
    with pytest.raises(InputError, match="parts of one loss"):
        severity(claims.assign(claim=[f"K1{id[2:]}" for id in within]), threshold=1000)


def test_a_status_of_0_and_1_needs_evidence():
    entry = 60 + np.arange(60) / 7
    died = np.arange(60) % 3 == 0
    lives = pd.DataFrame({"entry_age": entry, "exit_age": entry + np.where(died, entry % 4.3, 5)})
    assert "censored" in read("experience", lives.assign(status=died * 1)).warnings[0]
    with pytest.raises(InputError, match="two ways"):
        experience_table(lives.assign(status=~died * 1))


def test_a_pension_beside_a_frequency_in_words_stops():
    lives = with_column("lives", "frequency", ["Monthly"])
    with pytest.raises(InputError, match="may be one payment"):
        read("lives", lives.rename(columns={"amount": "Pension"}))


def test_each_sex_s_block_is_read(write):
    def block(title, level):
        rows = (f"{age},{level * 1.1 ** (age - 60):.6f}\n" for age in range(60, 100))
        return f"{title}\nAge,qx\n{''.join(rows)}\n"

    table = read_life_table(write(block("Females", 0.005) + block("Males", 0.01)), TableReading())
    firsts = {sex: curve.qx[0] for (sex, _), curve in table.curves.items()}
    assert firsts == pytest.approx({"F": 0.005, "M": 0.01})
    with pytest.raises(InputError):
        read_life_table(
            write(block("Females", 0.005) + block("Male smokers", 0.01)), TableReading()
        )
