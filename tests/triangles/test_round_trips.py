"""Any triangle, written in any of the ordinary ways, reads back the same."""

import csv
import random
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from reserving.triangles import read_triangle

ORIGINS = ["{}", "AY {}", "{}-01-01", "31/12/{}"]
DEVELOPMENTS = [str, lambda j: str(j + 1), lambda j: str(12 * j + 12), lambda j: f"Dev {j + 1}"]
MARKS = [("", "."), ("", ","), (",", "."), (".", ","), ("\u00a0", ","), ("'", ".")]


@st.composite
def triangles(draw):
    """Increments in cents, so that sums are exact, and the ages."""
    rows, late = draw(st.integers(2, 7)), draw(st.integers(0, 2))
    columns = draw(st.integers(2, rows + late))
    late = min(late, columns - 2)
    columns = min(columns, rows + late)
    size = rows * columns
    cents = draw(st.lists(st.integers(-(10**5), 10**9), min_size=size, max_size=size))
    increments = np.reshape(cents, (rows, columns))
    increments[:, 0] = abs(increments[:, 0]) + 10**7
    increments[:, 1] = abs(increments[:, 1]) + 10**6  # Rows that only fall are asked about.
    increments[-1, late] |= 1  # With the future at zero, a payment must mark the last diagonal.
    return increments, late + np.arange(rows)[::-1]


@st.composite
def spellings(draw):
    (group, mark), sign = draw(st.sampled_from(MARKS)), draw(st.sampled_from(["{}", "{} €", "${}"]))
    negative = draw(st.sampled_from(["-{}", "({})"]))

    def spell(value):
        text = sign.format(f"{abs(value):,.2f}".translate({44: group, 46: mark}))
        return negative.format(text) if value < 0 else text

    return spell


@st.composite
def tables(draw, cells):
    origin = draw(st.sampled_from(ORIGINS)).format
    step = draw(st.sampled_from(DEVELOPMENTS))
    order = random.Random(draw(st.integers(0, 99)))
    if draw(st.booleans()):
        header = ["Accident Year", *map(step, range(len(cells[0])))]
        body = [[origin(2010 + i), *row] for i, row in enumerate(cells)]
    else:
        dated = draw(st.booleans())
        header = ["SURVENANCE", "Date d'arrêté" if dated else "Développement", "Montant"]
        body = [
            [origin(2010 + i), f"{2010 + i + j}-12-31" if dated else step(j), cell]
            for i, row in enumerate(cells)
            for j, cell in enumerate(row)
        ]
    order.shuffle(body)
    columns = order.sample(range(len(header)), len(header))
    titles = draw(st.sampled_from([[], [["Motor, paid"], []]]))
    return titles + [[row[c] for c in columns] for row in (header, *body)]


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "examples"), [("csv", 300), ("xlsx", 40)])
def test_round_trip(tmp_path, suffix, examples):
    @settings(max_examples=examples)
    @given(triangles(), st.booleans(), st.sampled_from(["", "NA", "-", "0"]), st.data())
    def check(triangle, incremental, future, data):
        increments, age = triangle
        past = np.arange(increments.shape[1]) <= age[:, None]
        amounts = np.where(past, increments.cumsum(axis=1) / 100, np.nan)
        shown = increments / 100 if incremental else amounts
        spell = data.draw(spellings()) if suffix == "csv" else float
        cells = [
            [spell(x) if known else future for x, known in zip(*pair, strict=True)]
            for pair in zip(shown, past, strict=True)
        ]
        rows, path = data.draw(tables(cells)), tmp_path / f"claims.{suffix}"
        if suffix == "csv":
            encoding = data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
            with path.open("w", encoding=encoding, newline="") as file:
                csv.writer(file, delimiter=data.draw(st.sampled_from(",;\t"))).writerows(rows)
        else:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)

        read = read_triangle(path, incremental=incremental or None)
        assert_array_equal(read.amounts.round(2), amounts)
        assert_array_equal(read.age, age)
        assert read.valuation_date == date(2010 + age[0], 12, 31)

    check()
