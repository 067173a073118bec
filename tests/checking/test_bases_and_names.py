"""A basis, a sheet's name, a strike or a kind of row stops the job only where it could matter."""

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font

from reserving import InputError, read_triangle
from reserving.support.accounts import accounting
from reserving.tables.meaning.bases import bases_in
from reserving.triangles.ledger import Pairing, read_ledger
from tests.checking.sound_files import SOUND, with_column
from tests.checking.test_workbooks import CLAIMS, HEADER, PAID, TOTAL, read, rows_of

LATEST = [175, 168, 120]
PAYMENTS = pd.DataFrame(
    [
        (f"C{year}{k}", f"{year}-03-15", f"{paid}-12-20", 100.5 + 37 * k + year % 7 + paid % 5 * 11)
        for year in range(2021, 2025)
        for k in range(3)
        for paid in range(year, 2025)
    ],
    columns=["claim", "Date of loss", "payment date", "amount"],
)


@pytest.fixture
def book(tmp_path):
    def save(rows, sheet="Sheet", name="book", struck=None):
        workbook = openpyxl.Workbook()
        workbook.active.title = sheet
        for row in rows:
            workbook.active.append(row)
        if struck:
            workbook.active[struck].font = Font(strike=True)
        workbook.save(tmp_path / f"{name}.xlsx")
        return str(tmp_path / f"{name}.xlsx")

    return save


def premium(header):
    return [["year", header], [2022, 400], [2023, 410], [2024, 420]]


@pytest.mark.parametrize(
    ("text", "bases"),
    [
        ("Paid, net of reinsurance", {"net"}),
        ("Claims after reinsurance", {"net"}),
        ("Gross paid, net of salvage", {"gross"}),
        ("Premium net of ceded", {"net"}),
        ("Before premiums ceded", set()),
        ("premium net of tax", set()),
        ("Primes nettes", {"net"}),
        ("Bruttobeitrag", {"gross"}),
        ("NEP", {"net"}),
        ("Sinistres cédés", {"ceded"}),
        ("Acme Reinsurance", set()),
    ],
)
def test_words_state_a_basis(text, bases):
    assert bases_in(text) == bases


@pytest.mark.parametrize(("own", "other"), [("Gross", "Net"), ("Net", "Gross")])
def test_premium_on_another_basis_stops(book, own, other):
    claims = book([[f"{own} paid"], *PAID])
    for rows, names in (
        (premium(f"{other} premium"), {"name": "a"}),
        ([[f"{other} of reinsurance"], *premium("premium")], {"name": "b"}),
        (premium("premium"), {"name": "c", "sheet": other}),
        (premium("premium"), {"name": f"{other}_premium"}),
    ):
        with pytest.raises(InputError, match="head it 'exposure'"):
            read_triangle(claims, premium=book(rows, **names))
    for header in (f"{own} premium", "premium", "exposure"):
        assert read_triangle(claims, premium=book(premium(header), name="p")).premium.sum() == 1230
    beside = SOUND["triangle"].rename(columns={"paid": f"{own} paid"})
    with pytest.raises(InputError, match="head it 'exposure'"):
        read_triangle(beside.assign(**{f"{other} premium": 5000}))


@pytest.mark.parametrize(("band", "is_paired"), [("Net", False), ("Gross", True)])
def test_paid_and_incurred_are_paired_only_on_one_basis(book, band, is_paired):
    header, *rows = rows_of("triangle")
    rows = [[*header, "incurred"], *([*row, row[2] + 50] for row in rows)]
    found = read_triangle(book([[None, None, "Gross", band], *rows]), column="incurred")
    assert (found.companion is not None) == is_paired
    assert any("one basis" in warning for warning in found.warnings) != is_paired


def test_paid_on_another_basis_in_a_second_file_stops(book):
    paid = book([["Gross paid"], *PAID], name="a")
    with pytest.raises(InputError, match="one basis"):
        read_ledger(read_triangle(book([["Net incurred"], *PAID])), Pairing(paid=paid))


@pytest.mark.parametrize("name", ["Net", "Ceded claims", "Our share", "QS 40%", "claims_netto"])
@pytest.mark.parametrize("of", ["sheet", "name"])
def test_a_list_named_as_a_part_stops_until_the_name_is_ignored(book, name, of):
    file = book([HEADER, *CLAIMS], **{of: name})
    with pytest.raises(InputError, match="may not be gross"):
        read("large-claims", file)
    assert TOTAL in read("large-claims", file, ignore=[name]).facts[0]


def test_a_net_sheet_that_is_chosen_only_warns(book):
    file = book([HEADER, *CLAIMS], "Net")
    assert "may not be gross" in read("large-claims", f"{file}#Net").warnings[0]


@pytest.mark.parametrize("name", ["Gross", "Reinsurance", "over 500k", "top_1000", "MM"])
def test_a_plain_name_says_nothing(book, name):
    assert not read("large-claims", book([HEADER, *CLAIMS], name, name)).warnings


@pytest.mark.parametrize(("name", "other"), [("USD", "EUR"), ("000s", "millions")])
def test_a_named_unit_warns_and_stops_beside_another(book, name, other):
    assert "gives a unit" in read("large-claims", book([HEADER, *CLAIMS], name)).warnings[0]
    with pytest.raises(InputError, match="differ in unit"):
        read("large-claims", book([[*HEADER[:2], f"Incurred ({other})"], *CLAIMS], name))


@pytest.mark.parametrize(
    "kind", ["triangle", "large-claims", "lives", "curve", "life-table", "premium", "listing"]
)
def test_a_struck_row_stops(book, kind):
    with pytest.raises(InputError, match=r"A3: .* is struck out"):
        read(kind, book(rows_of(kind), struck="A3"))


def test_a_strike_outside_what_is_read_stops_nothing(book):
    assert read_triangle(book([["Draft"], *PAID], struck="A1")).latest.tolist() == LATEST
    file = book([HEADER, *CLAIMS], struck="A3")
    assert TOTAL in read("large-claims", file, ignore=["Claim no"]).facts[0]


@pytest.mark.parametrize("kind", ["life-table", "curve", "factors"])
@pytest.mark.parametrize(
    "title",
    ["Loading 10%", "Shocked +1%", "+50 bp", "LOADING 1.1", "Multiply by 1.1", "Set back 3 years"],
)
def test_a_title_that_may_ask_for_a_change_stops_until_it_is_ignored(book, kind, title):
    file = book([[title], *rows_of(kind)])
    with pytest.raises(InputError, match="--ignore"):
        read(kind, file)
    with accounting([title]):
        assert read(kind, file).facts == read(kind, book(rows_of(kind))).facts


@pytest.mark.parametrize(
    "title", ["Includes a 10% loading", "Improvement 1.5%", "Stress test 2024", "IFRS 17 loading"]
)
def test_a_title_that_describes_passes(book, title):
    found = read("life-table", book([[title], *rows_of("life-table")]))
    assert found.facts == read("life-table", SOUND["life-table"]).facts


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Record", ["Claim", "Scenario"]),
        ("Zorp", ["Actual", "Blick"]),
        ("Record type", ["A", "B"]),
        ("Scenario", ["Base", "High"]),
    ],
)
def test_kinds_of_row_stop_until_one_is_kept(header, cells):
    table = with_column("large-claims", header, cells)
    with pytest.raises(InputError, match="may not count alike"):
        read("large-claims", table)
    assert read("large-claims", table, where=f"{header}={cells[0]}").facts[0].startswith("6 ")


@pytest.mark.parametrize("header", ["Beneficiary", "Claimant"])
def test_an_orphan_needs_an_end_age(header):
    lives = with_column("lives", header, ["Victim", "Orphan"]).assign(id=range(6))
    with pytest.raises(InputError, match="valued for life"):
        read("lives", lives)
    assert read("lives", lives.assign(end_age=[None, 70] * 3)).facts
    with pytest.raises(InputError, match="valued for life"):
        read("lives", lives.drop(columns="id"))


@pytest.mark.parametrize("title", ["Reserves", "IBNR", "Unpaid claims", "Technical provisions"])
def test_rising_reserves_are_not_taken_for_claims(book, title):
    file = book([[title], *PAID])
    with pytest.raises(InputError, match="--cumulative"):
        read_triangle(file)
    assert read_triangle(file, incremental=False).latest.tolist() == LATEST


@pytest.mark.parametrize("title", ["Reserve review 2024", "Data for IBNR", "Claims excl. IBNR"])
def test_a_title_may_say_what_the_amounts_are_for(book, title):
    assert read_triangle(book([[title], *PAID])).latest.tolist() == LATEST


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Branch", ["North", "South"]), ("Description", ["Recovery truck and towing", "Glass"])],
)
def test_words_that_only_describe_payments_stop_nothing(header, cells):
    found = read_triangle(PAYMENTS.assign(**{header: cells * 15}))
    assert found.latest.sum() == PAYMENTS["amount"].sum()


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("lives", "Date of settlement", ["2019-03-02", "2020-05-06"]),
        ("listing", "Branch", ["North", "South"]),
    ],
)
def test_a_column_that_only_describes_a_list_stops_nothing(kind, header, cells):
    assert read(kind, with_column(kind, header, cells)).facts == read(kind, SOUND[kind]).facts


def test_a_policy_year_beside_a_date_of_loss_is_the_user_s_choice():
    payments = PAYMENTS.assign(**{"Policy year": PAYMENTS["Date of loss"].str[:4].astype(int)})
    with pytest.raises(InputError, match="--origin"):
        read_triangle(payments)
    for origin in ("Date of loss", "Policy year"):
        assert read_triangle(payments, origin=origin).latest.sum() == PAYMENTS["amount"].sum()


@pytest.mark.parametrize(
    ("kind", "table", "amount"),
    [
        ("triangle", SOUND["triangle"], "paid"),
        ("triangle", PAYMENTS, "amount"),
        ("large-claims", SOUND["large-claims"], "amount"),
    ],
)
def test_local_currency_is_one_currency_unless_countries_differ(kind, table, amount):
    local = table.rename(columns={amount: "Paid (local currency)"})
    assert read(kind, local)
    with pytest.raises(InputError, match="local currencies may differ"):
        read(kind, local.assign(Country=["UK"] + ["Norway"] * (len(local) - 1)))


@pytest.mark.parametrize(("scale", "value"), [(1000, 128_680), (1, 128.68)])
def test_one_text_among_numbers_is_read_at_their_size(book, scale, value):
    rows = [PAID[0], *([row[0], *(scale * x for x in row[1:])] for row in PAID[1:])]
    rows[-1][1] = "128,680"
    found = read_triangle(book(rows))
    assert found.latest[-1] == value and "text among numbers" in found.warnings[0]
