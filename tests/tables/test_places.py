"""An error about a cell carries the cell as data, beside the words that name it."""

import pickle

import pandas as pd
import pytest

from reserving import InputError, read_triangle
from reserving.support.messages import Place
from reserving.tables import read_columns, read_numbers


def refusal(work, *arguments, **options):
    with pytest.raises(InputError) as error:
        work(*arguments, **options)
    (message,) = error.value.messages
    return message


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("origin,1,2,3\n2020,10,2x0,30\n2021,11,21,\n2022,12,,", "C2"),
        ("Motor\n\norigin,1,2,3\n2020,10,20,30\n\n2021,11,2x1,\n2022,12,,", "C6"),
        ("origin,1,2,3\n2020,10,20,30\n2021,11,,\n2022,12,,", "C3"),
        ("origin,1,2,3\n2020,10,20,30\n2O21,11,21,\n2022,12,,", "A3"),
        ("origin,1,2,3\n2020,10,20,30\n2020,11,21,\n2022,12,,", "A3"),
        ("origin,1,2,3,premium\n2020,10,20,30,50\n2021,11,21,,\n2022,12,,,50", "E3"),
        ("development,2020,2021,2022\n1,10,11,12\n2,20,21,\n3,3x0,,", "B4"),
        ("10,20,30,35\n11,2x1,31,\n12,22,,\n13,,,", "B2"),
        ("origin,development,amount\n2020,1,10\n2020,2,20\n2021,1,11\n2020,2,21", "C3"),
        ("origin,development,amount\n2020,1,10\n2020,2,1,200\n2021,1,11", "D3"),
    ],
    ids=[
        "mistyped",
        "under a title and blank rows",
        "blank on the diagonal",
        "mistyped origin",
        "repeated origin",
        "no premium",
        "origins across the top",
        "no labels",
        "repeated row",
        "split by a comma",
    ],
)
def test_a_fault_in_a_triangle_has_the_place_that_its_words_name(write, text, cell):
    file = write(text)
    message = refusal(read_triangle, file)
    assert message.startswith(f"{file}, cell {cell}")
    assert message.place == Place(str(file), None, int(cell[1]), "ABCDE".index(cell[0]) + 1)


def test_a_place_names_its_sheet_and_counts_from_the_corner_not_the_range(workbook):
    rows = [["origin", 1, 2, 3], [2020, 10, 20, 30], [2021, 11, "2x1"], [2022, 12]]
    file = workbook(Notes=[["Read me"]], Paid=[[], *([None, None, *row] for row in rows)])
    message = refusal(read_triangle, file, sheet="Paid", cell_range="C2:F5")
    assert message.place == Place(str(file), "Paid", 4, 5)


def test_a_frame_counts_its_header_as_the_first_row():
    frame = pd.DataFrame({"id": ["a", "b"], "amount": [1, "1x"]})
    assert refusal(read_columns(frame).numbers, "amount").place == Place("DataFrame", None, 3, 2)


def test_other_tables_give_places_too(write):
    file = write("id,born\na,1970-01-31\nb,1970-13-45")
    assert refusal(read_columns(file).dates, "born").place == Place(str(file), None, 3, 2)
    file = write("maturity,rate\n1,0.01\n2,0.0x2\n3,0.03")
    assert refusal(read_numbers, file).place == Place(str(file), None, 3, 2)
    file = write('id,note\na,fine\nb,"never closed\nc,fine')
    assert refusal(read_columns, file).place == Place(str(file), None, 3)


def test_a_value_that_is_in_no_file_has_no_place(read):
    message = refusal(read, "origin,1,2\n2020,10,20\n2021,11,", premium=[50, "5x0"])
    assert message.startswith("premium, item 2: '5x0' is not a number.")
    assert message.place is None


def test_a_place_comes_back_from_a_worker_process(write):
    file = write("origin,1,2\n2020,10,2x0\n2021,11,")
    error = InputError(refusal(read_triangle, file))
    assert pickle.loads(pickle.dumps(error)).messages[0].place == Place(str(file), None, 2, 3)
