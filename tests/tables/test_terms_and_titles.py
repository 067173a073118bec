"""A column, a unit or a title that could change the answer stops its reader, and no other does."""

from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from reserving import InputError
from reserving.annuities.command import Studying, TableReading
from reserving.annuities.reading.experience import read_experience
from reserving.annuities.reading.indexation import read_indexation
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.lives import read_lives
from reserving.annuities.reading.table_layouts import read_entries
from reserving.capital.discounting.curve_file import read_curve_file
from reserving.capital.discounting.pattern import read_pattern
from reserving.checking.kinds import read_any
from reserving.checking.small_files import FACTORS
from reserving.models.price_index import read_index
from reserving.options.reading import Reading, Spelling
from reserving.tables import Role, read_columns
from reserving.triangles import read_triangle
from reserving.triangles.by_origin_files import BOOKED, LOSS_RATIO, figures_by_origin
from reserving.validation.squares import read_squares
from tests.tampering import assert_never_another_number
from tests.triangles.saved import INCREMENTS, PAID, wide

DAY = date(2025, 12, 31)
LIVES = pd.DataFrame(
    {"id": list("ABCD"), "sex": "M", "birth_date": "1965-03-01", "amount": [1200, 840, 1550, 3000]}
)
EXPERIENCE = pd.DataFrame(
    {"entry_age": 60, "exit_age": [61.5, 62.5, 63.5, 64.5], "status": ["closed"] * 3 + ["open"]}
)
PAYMENTS = pd.DataFrame(
    {
        "claim": list("AAAB"),
        "accident date": ["2020-03-15"] * 3 + ["2021-03-15"],
        "payment date": ["2020-11-20", "2021-10-20", "2021-11-20", "2021-12-20"],
        "amount": [100, 50, 30, 120],
    }
)
READERS = {
    "lives": (LIVES, lambda f, **k: read_lives(f, DAY, Spelling(**k)).rows.amount.sum(), 6590),
    "experience": (
        EXPERIENCE,
        lambda f, **k: read_experience(f, Studying(), None, Spelling(**k)).event.sum(),
        3,
    ),
    "payments": (PAYMENTS, lambda f, **k: read_triangle(f, **k).latest.sum(), 300),
}
TERMS = {
    "term": [5, 10, 3, 12],
    "lives": [4, 8, 7, 1],
    "policies": [4, 8, 7, 1],
    "Zorp": [0.5, 0.25, 1, 1],
    "our share": [0.5] * 4,
    "Zustand": ["laufend", "storniert", "laufend", "laufend"],
    "Zorp code": ["D", "C", "D", "D"],
    "Blip": ["", "x", "", ""],
    "Zorp per": ["month"] * 4,
}
REMARKS = {
    "Name": ["Jo", "Al", "Jo", "Jo"],
    "postcode": [75001, 69002, 13001, 75001],
    "Notes": ["", "see file", "", "see file"],
    "Aktenzeichen": [4810377, 5529101, 4810912, 7730254],
    "Zorp": ["Ames", "Bell", "Cole", "Dunn"],
    "Blip": ["v2"] * 4,
}


@pytest.mark.parametrize("header", TERMS)
@pytest.mark.parametrize("kind", READERS)
def test_unused_figures_and_codes_stop_until_they_are_ignored(kind, header):
    frame, read, right = READERS[kind]
    frame = frame.assign(**{header: TERMS[header]})
    with pytest.raises(InputError, match=header):
        read(frame)
    assert read(frame, ignore=[header]) == right


@pytest.mark.parametrize("kind", READERS)
def test_names_notes_and_references_do_not_stop(kind):
    frame, read, right = READERS[kind]
    assert read(frame.assign(**REMARKS)) == right


def test_cancelled_and_repeated_payments_are_not_summed():
    _, read, right = READERS["payments"]
    assert read(PAYMENTS.assign(status=["open", "closed", "Reopened", "open"])) == right
    voided = PAYMENTS.assign(status=["posted", "posted", "cancelled", "posted"])
    with pytest.raises(InputError, match="--where status=posted"):
        read(voided)
    assert read(voided, where="status=posted") == right - 30
    assert read(voided.assign(amount=[100, 50, 0, 120])) == right - 30
    numbered = PAYMENTS.assign(transaction_id=[7, 8, 9, 10])
    assert read(numbered) == right
    with pytest.raises(InputError, match="Remove the copies"):
        read(pd.concat([numbered] * 2, ignore_index=True))


def test_lapses_are_not_counted_as_deaths():
    _, read, _ = READERS["experience"]
    with pytest.raises(InputError, match="tells deaths from other exits"):
        read(EXPERIENCE.assign(cause=["death", "lapse", "death", ""]))
    with pytest.raises(InputError, match="0 for one that is alive or censored"):
        read(EXPERIENCE.drop(columns="status").assign(censored=[0, 0, 0, 1]))


@pytest.mark.parametrize(
    "title", ["Monthly pensions", "Monatsrenten", "Pensions, in euros a week", "Rentes par mois"]
)
def test_a_title_s_period_stops_until_the_header_says_yearly(write, title):
    _, read, right = READERS["lives"]
    text = f'"{title}"\n\n{LIVES.to_csv(index=False)}'
    with pytest.raises(InputError, match="'yearly amount'"):
        read(write(text))
    assert read(write(text.replace(",amount", ",yearly amount"))) == right


@pytest.mark.parametrize("title", ["Quarterly report", "Annual pensions paid monthly", "At 3 pm"])
def test_another_title_does_not_stop(write, title):
    _, read, right = READERS["lives"]
    assert read(write(f"{title}\n\n{LIVES.to_csv(index=False)}")) == right


@pytest.mark.parametrize(
    "head",
    ["paid (EUR 000),incurred (EUR)", "paid,incurred (k€)", "paid,incurred\n(EUR),(EUR thousands)"],
)
def test_amounts_in_two_units_stop(write, head):
    roles = [Role(name, "amounts", name) for name in ("paid", "incurred")]
    with pytest.raises(InputError, match="differ in unit"):
        read_columns(write(f"{head}\n1,2\n3,4\n")).take(*roles)


@pytest.mark.parametrize(
    "head",
    [
        "Continuously compounded zero rates\nmaturity,spot",
        "Rates compounded monthly\nmaturity,spot",
        "One-year forward rates\nmaturity,rate",
        "maturity,Terminzins",
        "maturity,Swapsatz",
        "maturity,tasa a plazo",
    ],
)
def test_other_rates_than_yearly_spot_stop(write, head):
    with pytest.raises(InputError, match="spot"):
        read_curve_file(write(f"{head}\n1,2%\n2,3%\n"))


@pytest.mark.parametrize(
    "head",
    [
        "Continuously compounded at source\nmaturity,annual spot",
        "Monthly curve with an ultimate forward rate\nmaturity,rate",
        "maturity,Germany",
    ],
)
def test_spot_rates_are_read(write, head):
    assert read_curve_file(write(f"{head}\n1,2%\n2,3%\n")).spots == approx((0.02, 0.03))


def premium_file(write, header, amount=2000):
    rows = "".join(f"{year},{amount}\n" for year in range(2021, 2025))
    return write(f"origin,{header}\n{rows}", "apart.csv")


@pytest.mark.parametrize("header", ["policy count", "ultimate claims", "Zorp"])
def test_premium_is_not_taken_by_its_place(read, refused, write, header):
    file = premium_file(write, header)
    assert "may not be premium" in refused(wide(), premium=file)
    assert read(wide(), premium=f"{file}#{header}").premium.tolist() == [2000] * 4


@pytest.mark.parametrize("header", ["monthly premium", "premium (per car)", "premium (EUR 000)"])
def test_premium_in_another_unit_stops(refused, write, header):
    assert "Convert" in refused(wide(), premium=premium_file(write, header, 2))
    beside = wide(PAID, f"origin,{header},1,2,3,4", lambda i: f"{2021 + i},2")
    assert "Convert" in refused(beside)


def test_two_columns_of_premium_stop(read, refused):
    text = wide(PAID, "origin,gross premium,net premium,1,2,3,4", lambda i: f"{2021 + i},2500,2000")
    assert '--ignore "gross premium"' in refused(text)
    assert read(text, ignore=["gross premium"]).premium.tolist() == [2000] * 4


def test_untitled_amounts_that_die_away_may_be_case_reserves(refused):
    message = refused(wide(INCREMENTS))
    assert "--incremental" in message and "Case reserves" in message


def test_years_lived_are_not_survivors():
    ages, lx = np.arange(60, 64), np.array([1000, 800, 400, 0])
    with pytest.raises(InputError, match="years that are lived"):
        read_life_table(pd.DataFrame({"age": ages, "Lx": [900, 600, 200, 0]}), TableReading())
    tables = (pd.DataFrame({"age": ages, name: lx}) for name in ("Lx", "lx"))
    assert len({read_life_table(table, TableReading()).fingerprint() for table in tables}) == 1


def test_check_knows_a_wide_life_table_that_leaves_a_doubt(write):
    rows = "".join(f"{age},{9000 - 90 * age},{8900 - 90 * age}\n" for age in range(60, 70))
    with pytest.raises(InputError, match="read as a life table"):
        read_any(write(f"age,2000,2001\n{rows}"), Reading())


def test_tampered_squares_patterns_factors_and_indices_never_give_another_number(write):
    def saved(frame):
        return write(frame.to_csv(index=False))

    cells = [(2020 + i, j + 1, 100 + 10 * i + 50 * j) for i in range(3) for j in range(3)]
    squares = pd.DataFrame(cells, columns=["origin", "development", "amount"]).assign(id="a")
    steps = pd.DataFrame({"development": [1, 2, 3]})
    for read, frame, amount in (
        (lambda f: read_squares(saved(f)).good[0].amounts, squares, "amount"),
        (lambda f: read_pattern(saved(f)), steps.assign(share=[0.5, 0.8, 1]), None),
        (
            lambda f: read_as_factors(saved(f)),
            steps.assign(factor=[1.5, 1.2, 1.05]),
            None,
        ),
        (
            lambda f: read_index(saved(f), "priors"),
            pd.DataFrame({"year": [2020, 2021, 2022], "index": [100, 103, 107]}),
            None,
        ),
    ):
        assert_never_another_number(read, frame, amount=amount, examples=2)


def read_as_factors(file):
    return FACTORS.read(file, Spelling())[0]


def _rises(file):
    return read_indexation(file, DAY, Spelling()).rises


SHOWN_IN_PERCENT = {
    "spot": ({"maturity": [1, 2]}, [0.02, 0.03], lambda f: read_curve_file(f).spots),
    "share": ({"development": [1, 2]}, [0.6, 1], read_pattern),
    "rise": ({"year": [2026, 2027]}, [0.02, 0.03], _rises),
    "loss ratio": (
        {"origin": [2020, 2021]},
        [0.7, 1.1],
        lambda f: figures_by_origin(f, LOSS_RATIO).values,
    ),
    "rate": (
        {"year": [2020, 2021]},
        [0.02, 0.03],
        lambda f: np.exp(np.diff(np.log([1, *read_index(f, "priors").values()]))) - 1,
    ),
    "indexation": (
        LIVES[:2].to_dict("list"),
        [0.02, 0.03],
        lambda f: read_lives(f, DAY, Spelling()).rows.indexation,
    ),
    "mortality multiple": (
        LIVES[:2].to_dict("list"),
        [1.5, 1],
        lambda f: read_lives(f, DAY, Spelling()).mortality_multiple,
    ),
    "qx": (
        {"age": [98, 99, 100]},
        [0.4, 0.5, 1],
        lambda f: read_entries(f, None, 0, Spelling()).value,
    ),
}


def shown_in_percent(folder, others, header, values):
    book = openpyxl.Workbook()
    book.active.append([*others, header])
    for row in zip(*others.values(), values, strict=True):
        book.active.append(row)
        book.active.cell(book.active.max_row, len(row)).number_format = "0.0%"
    book.save(folder / "shown.xlsx")
    return folder / "shown.xlsx"


@pytest.mark.parametrize("unit", ["", " (%)"])
@pytest.mark.parametrize("name", SHOWN_IN_PERCENT)
def test_cells_shown_in_percent_are_scaled_once(tmp_path, name, unit):
    others, values, read = SHOWN_IN_PERCENT[name]
    assert list(read(shown_in_percent(tmp_path, others, name + unit, values))) == approx(values)


def test_cells_shown_in_percent_are_not_money(tmp_path, read):
    origins = {"origin": range(2021, 2025)}
    for others, header, reader in (
        (origins, "premium", lambda file: read(wide(), premium=file)),
        (origins, "booked", lambda file: figures_by_origin(file, BOOKED)),
        (LIVES.drop(columns="amount").to_dict("list"), "amount", READERS["lives"][1]),
    ):
        with pytest.raises(InputError, match="this is a percentage"):
            reader(shown_in_percent(tmp_path, others, header, [0.7] * 4))
