import numpy as np
import pandas as pd
import pytest

from reserving.options.reading import Spelling
from reserving.support.errors import InputError
from reserving.tables import read_columns

LISTING = """Large losses
As at,2024-12-31
Claim;Date of loss;Coût (EUR);Line;Share
A1;01/02/2020;1.234;Fire;12,5%
A2;25/03/2021;;Motor;3%
A3;;2.500;Fire;
Total;;3.734;;
Source: the claims system
"""


@pytest.fixture
def listing(tmp_path):
    path = tmp_path / "losses.csv"
    path.write_text(LISTING, encoding="utf-8")
    return path


def test_columns_are_typed_without_titles_totals_and_notes(listing):
    table = read_columns(listing)
    assert len(table) == 3
    assert table.find("amount", "cout") == "Coût (EUR)"
    assert table.find("amount") is None
    np.testing.assert_array_equal(table.numbers("Share"), [0.125, 0.03, np.nan])
    assert table.dates("date loss").astype(str).tolist() == ["2020-02-01", "2021-03-25", "NaT"]
    assert table.texts("claim").tolist() == ["A1", "A2", "A3"]
    assert table.where(2, "cout").endswith("losses.csv, cell C6")
    np.testing.assert_array_equal(
        read_columns(listing, Spelling(decimal=",")).numbers("cout"), [1234, np.nan, 2500]
    )


@pytest.mark.parametrize("where", ["line=fire", ["Line=Fire"], {"line": "Fire"}])
def test_where_keeps_rows(listing, where):
    assert read_columns(listing, Spelling(where=where)).texts("claim").tolist() == ["A1", "A3"]


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda file: read_columns(file, Spelling(where="line=Marine")), "'Fire', 'Motor'"),
        (lambda file: read_columns(file, Spelling(where="branch=Fire")), "no column 'branch'"),
        (lambda file: read_columns(file, Spelling(where="Fire")), "COLUMN=VALUE"),
        (lambda file: read_columns(file).require("paid"), "Head one 'paid'"),
        (lambda file: read_columns(file).numbers("line"), "cell D4: 'Fire' is not a number"),
        (lambda file: read_columns(file).dates("line"), "cell D4: 'Fire' is not a date"),
        (
            lambda file: read_columns(file, Spelling(where="claim=A1")).dates("date loss"),
            "--date-order",
        ),
        (lambda file: read_columns(f"{file}#Marine"), "'Marine'"),
    ],
)
def test_a_fault_is_named(listing, read, message):
    with pytest.raises(InputError, match=message):
        read(listing)


def test_a_frame_is_read_with_its_index():
    frame = pd.DataFrame({"born": pd.to_datetime(["1950-05-01", None]), "age": [74, 3]})
    table = read_columns(frame.set_index("age"))
    assert table.numbers("age").tolist() == [74, 3]
    assert table.dates("born").astype(str).tolist() == ["1950-05-01", "NaT"]


def test_three_decimals_between_commas_are_decimals_with_a_warning(write):
    table = read_columns(write("year,amount\n2015,2.347\n2016,12.050\n"))
    assert table.numbers("amount").tolist() == [2.347, 12.05]
    assert "--decimal" in table.warnings[0]


def test_names_after_the_file_pick_rows_and_a_column(listing):
    for name in ("line=Motor#Share", "Motor#share"):
        table = read_columns(f"{listing}#{name}")
        assert (table.picked, table.texts("claim").tolist()) == ("Share", ["A2"])
    assert len(read_columns(listing, Spelling(where="branch=Fire"), shared=True)) == 3


def test_columns_may_be_parted_by_spaces(write):
    text = "Ruritania, deaths\tRevised\n\n  Year  Age  Male\n"
    table = read_columns(write(text + "".join(f"  2000   {age}  1.5\n" for age in range(9))))
    assert table.names == ("Year", "Age", "Male")
    assert table.numbers("age").tolist() == list(range(9))
