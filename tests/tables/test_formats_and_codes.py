"""Number formats, codes under vague headers and copied rows stop a reader if they could matter."""

import openpyxl
import pandas as pd
import pytest

from reserving import InputError
from reserving.triangles import read_triangle
from tests.tables.test_terms_and_titles import LIVES, PAYMENTS, READERS, premium_file
from tests.triangles.saved import PAID, wide

EUROS, POUNDS = "[$€-2] #,##0", "[$£-809]#,##0"


def formatted(folder, frame, formats):
    book = openpyxl.Workbook()
    book.active.append(list(frame))
    for place, row in enumerate(frame.to_numpy().tolist()):
        book.active.append(row)
        book.active.cell(place + 2, len(row)).number_format = formats[place % len(formats)]
    book.save(folder / "shown.xlsx")
    return folder / "shown.xlsx"


@pytest.mark.parametrize("kind", ["lives", "payments"])
def test_formats_stop_only_if_they_differ_in_unit(tmp_path, kind):
    frame, read, right = READERS[kind]
    for formats in ([EUROS, POUNDS], ['0"k"', "0"], ["[$$-409]0", "[$$-1009]0"]):
        with pytest.raises(InputError, match="number format"):
            read(formatted(tmp_path, frame, formats))
    for formats in ([EUROS, '0 "EUR"', "0"], ['#,##0,"k"', "0"], ["0\\ _€", POUNDS]):
        assert read(formatted(tmp_path, frame, formats)) == right


@pytest.mark.parametrize("shown", ['#,##0" /month"', '0" k€"'])
def test_a_period_or_multiple_in_the_format_alone_stops(tmp_path, shown):
    with pytest.raises(InputError, match="number format"):
        READERS["lives"][1](formatted(tmp_path, LIVES, [shown]))


@pytest.mark.parametrize(
    ("kind", "header", "cells"),
    [
        ("payments", "description", ["in", "out", "in", "in"]),
        ("payments", "cause", ["fire", "recovery", "fire", "fire"]),
        ("payments", "cancellation date", ["", "2021-12-01", "", ""]),
        ("lives", "description", ["monthly", "weekly"] * 2),
        ("lives", "escalation type", ["LPI"] * 4),
        ("lives", "Zorp", ["RPI"] * 4),
        ("lives", "linked to", ["ASHE 6115"] * 4),
        ("lives", "type", ["RPI-linked"] * 4),
        ("lives", "notes", ["", "died March 2025", "", ""]),
    ],
)
def test_codes_and_dates_that_may_be_terms_stop(kind, header, cells):
    frame, read, right = READERS[kind]
    frame = frame.assign(**{header: cells})
    with pytest.raises(InputError, match=header):
        read(frame)
    assert read(frame, ignore=[header]) == right


@pytest.mark.parametrize(
    "title",
    [
        "Rendite mensili",
        "Rendite al mese",
        "Rendas mensais",
        "Rentas por semana",
        "Half-yearly pensions",
    ],
)
def test_a_title_s_period_is_known_in_other_words(write, title):
    with pytest.raises(InputError, match="'yearly amount'"):
        READERS["lives"][1](write(f"{title}\n\n{LIVES.to_csv(index=False)}"))


def test_premium_tax_is_not_premium(refused, write):
    assert "may not be premium" in refused(wide(), premium=premium_file(write, "premium tax"))
    beside = wide(PAID, "origin,premium tax,1,2,3,4", lambda i: f"{2021 + i},2000")
    assert "may not be premium" in refused(beside)


def test_a_ledger_pasted_twice_stops_until_its_rows_are_numbered():
    twice = pd.concat([PAYMENTS] * 2, ignore_index=True)
    with pytest.raises(InputError, match="4 of 8 payments are exact copies"):
        read_triangle(twice)
    assert read_triangle(twice.assign(transaction_id=range(8))).latest.sum() == 600


def test_credits_are_not_dropped_in_silence():
    signed = PAYMENTS.assign(**{"D/C": list("DDCD")})
    with pytest.raises(InputError, match="minus sign") as caught:
        read_triangle(signed)
    assert "--where" not in str(caught.value)
    assert any("gross of" in each for each in read_triangle(signed, where="D/C=D").warnings)


@pytest.mark.parametrize("cell", ["not index-linked", "widow of the deceased"])
def test_a_remark_that_sets_no_term_passes(cell):
    frame, read, right = READERS["lives"]
    assert read(frame.assign(notes=cell)) == right


@pytest.mark.parametrize("cells", [["ja"] * 4, ["ja", "nein"] * 2, [0.02, 0.02, 0.02, "ja"]])
def test_a_rise_with_no_rate_asks_for_the_rate(cells):
    with pytest.raises(InputError, match="Write the yearly rise"):
        READERS["lives"][1](LIVES.assign(Dynamik=cells))


@pytest.mark.parametrize("header", ["earned premium net of tax", "premium excl. tax"])
def test_premium_without_its_tax_is_premium(write, header):
    beside = wide(PAID, f"origin,{header},1,2,3,4", lambda i: f"{2021 + i},2000")
    assert list(read_triangle(write(beside)).premium) == [2000] * 4
