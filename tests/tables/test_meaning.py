import numpy as np
import pandas as pd
import pytest

from reserving.jobs.columns import columns_of
from reserving.options.reading import Spelling
from reserving.support.accounts import accounting
from reserving.support.errors import InputError
from reserving.tables import Role, read_columns
from reserving.tables.grid import Percentage
from reserving.tables.meaning.headers import understand
from tests.tampering import assert_never_another_number

ROLES = (
    Role(
        "amount",
        "amounts",
        "incurred, loss, amount",
        also="claim total gross",
        required=True,
        picked=True,
    ),
    Role("year", "dates", "accident year, accident date, loss date, claim year, year, date"),
    Role("claim", "identifiers", "claim id, claim, id"),
    Role("share", "numbers", "share"),
)
CLAIMS = pd.DataFrame(
    {
        "year": [2020, 2020, 2021, 2022],
        "claim": ["A1", "A1", "B2", "C3"],
        "amount": [120.5, 300.0, 150.0, 410.0],
        "share": [0.5, 0.5, 1, 0.25],
    }
)


def read(frame, **options):
    table = read_columns(frame, Spelling(**options))
    found = table.take(*ROLES)
    return {
        role: table.numbers(header) if role in ("amount", "share") else table.texts(header)
        for role, header in found.items()
    }


@pytest.mark.parametrize(
    ("header", "ideas"),
    [
        ("AY", "accident year"),
        ("Date of Loss", "date loss"),
        ("Année de survenance", "accident year"),
        ("Schadenjahr", "claim year"),
        ("Bruttoschadenaufwand", "gross claim incurred"),
        ("EVENTID", "event id"),
        ("Std. Dev.", "sd"),
        ("O/S", "outstanding"),
        ("N° sinistre", "id claim"),
        ("TotalIncurred_EUR", "total incurred"),
        ("Geburtsdatum", "birth date"),
        ("Montant (par jour)", "amount daily"),
    ],
)
def test_a_header_is_understood_by_its_words(header, ideas):
    assert understand(header).all_ideas == set(ideas.split())
    assert not understand(header).unknown


@pytest.mark.parametrize(
    ("header", "scale", "multiple", "currency"),
    [
        ("rate (%)", 0.01, None, None),
        ("rate (per 100 000)", 1e-5, None, None),
        ("taux pour 1000", 1e-3, None, None),
        ("Paid (k€)", None, 1e3, "EUR"),
        ("Paid USD m", None, 1e6, "USD"),
        ("Paid (£'000)", None, 1e3, "GBP"),
        ("rate (31/12/2025)", None, None, None),
        ("Year of entry", None, None, None),
    ],
)
def test_a_header_states_its_unit(header, scale, multiple, currency):
    found = understand(header)
    assert (found.scale, found.multiple, found.currency) == (scale, multiple, currency)
    assert not found.unknown


def test_a_tampered_table_never_gives_another_number():
    assert_never_another_number(read, CLAIMS, amount="amount")


def test_the_property_catches_a_reader_that_passes_a_column_over():
    def careless(frame):
        return frame.get("share", pd.Series([1])).sum()

    with pytest.raises(AssertionError, match="'share' was headed"):
        assert_never_another_number(careless, CLAIMS, examples=1)


def test_parts_names_and_notes_are_only_listed():
    frame = CLAIMS.rename(columns={"amount": "Total Incurred"}).assign(
        Paid=[60, 200, 150, 100], Insured=["Acme", "Acme", "Bolt", "Cole"], Zorp=["a b"] * 4
    )
    with accounting() as accounts:
        assert read(frame)["amount"].tolist() == CLAIMS["amount"].tolist()
    (columns,) = columns_of(accounts)
    assert columns.used["Total Incurred"] == "amount"
    assert columns.unused == ("Paid", "Insured", "Zorp")


@pytest.mark.parametrize(
    ("without", "header", "cells", "doubt"),
    [
        ("year", "Notified", ["2020-03-01"] * 4, "dates or years"),
        ("claim", "Akte", ["X1", "X1", "X2", "X3"], "repeated identifiers"),
        ([], "Unit", ["EUR", "JPY", "EUR", "EUR"], "mixes the currencies"),
        ([], "Net loss", [100, 250, 120, 300], "as well as 'amount'"),
    ],
)
def test_a_column_that_could_matter_stops_until_it_is_ignored(without, header, cells, doubt):
    frame = CLAIMS.drop(columns=without).assign(**{header: cells})
    with pytest.raises(InputError, match=f"{doubt}.*--ignore") as stop:
        read(frame)
    assert stop.value.messages[0].place.column == frame.shape[1]
    with accounting(header.upper()) as accounts:
        assert read(frame)["amount"].sum() == CLAIMS["amount"].sum()
    assert columns_of(accounts)[0].ignored == (header,)


@pytest.mark.parametrize("header", ["Amount (per day)", "Monthly amount", "Amount (lakh)"])
def test_an_unclear_unit_stops(header):
    with pytest.raises(InputError, match="Convert the figures"):
        read(CLAIMS.rename(columns={"amount": header}))


def test_a_percentage_is_applied_once(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "shares.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["amount", 10, 20, 30])
        sheet.write_column(0, 1, ["share (%)", 3, "3%"])
        sheet.write(3, 1, Percentage(0.03), book.add_format({"num_format": "0%"}))
    assert read(tmp_path / "shares.xlsx")["share"].tolist() == [0.03] * 3


def test_signs_of_two_currencies_stop():
    with pytest.raises(InputError, match=r"row 3, column amount.*EUR, USD"):
        read(CLAIMS.assign(amount=["€120", "€300", "$150", "€410"]))


def test_every_way_of_writing_nothing_is_nothing():
    assert read(CLAIMS.assign(claim=["N/A", "-", "None", ""]))["claim"].tolist() == [""] * 4


def test_dropped_rows_are_counted_and_too_many_stop():
    table = read_columns(pd.DataFrame({"amount": [1.0] * 99 + [50.0]}))
    amounts, rows = table.numbers("amount"), np.arange(100)
    table.count_dropped(rows < 2, "they are late", "Mend them.", amounts)
    assert "2 of 100 rows are left out, with 2 of the amounts (1.3%)" in table.warnings[0]
    with pytest.raises(InputError, match=r"row 100.*33.6%.*Mend them"):
        table.count_dropped(rows == 99, "it is late", "Mend them.", amounts)
