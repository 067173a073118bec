"""The triangle readers account for every column, and every cure that they offer works."""

import io

import numpy as np
import pandas as pd
import pytest

import reserving
from reserving.capital.discounting.curve_file import read_curve_file
from reserving.triangles import read_triangle
from reserving.triangles.by_origin_files import BOOKED, LOSS_RATIO, figures_by_origin
from tests.tampering import assert_never_another_number
from tests.triangles.saved import INCREMENTS, INCURRED, PAID, long, rows_of, wide

PREMIUM = [2000, 2000, 2500, 2500]
OWED = [np.subtract(*pair).tolist() for pair in zip(INCURRED, PAID, strict=True)]
LUMPY = [[20, 310, 140, 900], [8, 490, 220], [15, 5], [30]]
LONG = long("origin,dev,paid", lambda y, j, x: f"{y},{j + 1},{x}")


def beside_premium(rows, header="origin,premium,1,2,3,4"):
    return wide(rows, header, origin=lambda i: f"{2021 + i},{PREMIUM[i]}")


def ratios(written):
    return [[written(x / PREMIUM[i]) for x in row] for i, row in enumerate(PAID)]


def frame_of(text):
    return pd.read_csv(io.StringIO(text))


PAID_FILES = {
    "row names": long('"origin" "dev" "paid"', lambda y, j, x: f'"{y}.{j}" {y} {j} {x}'),
    "row names and commas": long('"AY","lag","paid"', lambda y, j, x: f'"r{x}",{y},{j},{x}'),
    "wide row names": wide(header='"1";"2";"3";"4"', origin='"202{}"'.format, future="NA").replace(
        ",", ";"
    ),
    "padded tabs": long(
        "paid\t\torigin\tdev", lambda y, j, x: f"{x}\t{chr(9) if x < 1000 else ''}{y}\t{j}"
    ),
    "wide padded tabs": wide().replace("origin,", "origin\t").replace(",", "\t\t"),
    "factors below": wide() + "Chosen,1.76,1.22,1.05\n",
    "factors with no label": wide() + "\n,1.76,1.22,1.05\n",
    "workings below": wide() + "\nf_k,1.76,1.22,1.05\nsigma2_k,310,44,9\n",
    "loss ratios": "Paid loss ratios\n" + beside_premium(ratios(str)),
    "loss ratios in percent": "S/P (%)\n" + beside_premium(ratios(lambda x: f"{100 * x:.2f}")),
    "loss ratios and a unit": "Paid loss ratios\n"
    + beside_premium(ratios(str), "origin,Premium in EURm,1,2,3,4"),
    "percent signs": beside_premium(ratios("{:.2%}".format)),
    "German loss ratios": "Schadenquote\n" + beside_premium(ratios(str)),
    "other words": long("Eintrittsjahr,Lag in years,paid", lambda y, j, x: f"{y},{j},{x}"),
    "plain increments": "Claims paid\n" + wide(INCREMENTS),
}


@pytest.mark.parametrize("name", PAID_FILES)
def test_an_ordinary_file_is_read_at_once(read, name):
    found = rows_of(read(PAID_FILES[name]))
    assert np.concatenate(found) == pytest.approx(np.concatenate(PAID))


@pytest.mark.parametrize(
    "text",
    [
        long("AY,dev,paid,O/S", lambda y, j, x: f"{y},{j},{x},{OWED[y - 2021][j]}"),
        long("AY,dev,Règlements,PSAP", lambda y, j, x: f"{y},{j},{x},{OWED[y - 2021][j]}"),
        "Paid\n" + wide() + "\nCase reserves\n" + wide(OWED),
        "Incremental paid\n" + wide(INCREMENTS) + "\nOutstanding\n" + wide(OWED),
    ],
)
def test_paid_beside_outstanding_gives_incurred(read, text):
    incurred = read(text, column="incurred")
    assert (incurred.measure, rows_of(incurred)) == ("incurred", INCURRED)
    assert rows_of(incurred.companion) == rows_of(read(text)) == PAID


def test_lumpy_payments_are_not_taken_as_cumulative(read):
    assert read("Paid\n" + wide(LUMPY)).latest.tolist() == list(map(sum, LUMPY))


def test_of_two_near_copies_the_first_is_read_with_a_warning(read):
    triangle = read(wide() + "\n" + wide([[x + 5 for x in row] for row in PAID]))
    assert rows_of(triangle) == PAID and "--range A7:E11" in triangle.warnings[0]


def test_a_file_of_reported_losses_is_incurred(tmp_path):
    (file := tmp_path / "reported_claims.csv").write_text(wide(INCURRED))
    assert read_triangle(file).measure == "incurred"


@pytest.mark.parametrize(
    "text",
    [
        beside_premium(PAID),
        long("origin,dev,paid,premium", lambda y, j, x: f"{y},{j},{x},{PREMIUM[y - 2021]}"),
    ],
)
def test_a_tampered_triangle_never_gives_another_number(text):
    def figures(frame):
        triangle = read_triangle(frame)
        return triangle.amounts, triangle.premium

    assert_never_another_number(figures, frame_of(text), examples=2)


def test_tampered_small_files_never_give_another_number(tmp_path):
    def by_origin(name, values):
        return pd.DataFrame({"origin": range(2021, 2025), name: values})

    def curve(frame):
        frame.to_csv(tmp_path / "curve.csv", index=False)
        return read_curve_file(tmp_path / "curve.csv").spots

    for read, frame, amount in (
        (lambda f: figures_by_origin(f, BOOKED).values, by_origin("booked", PREMIUM), "booked"),
        (lambda f: figures_by_origin(f, LOSS_RATIO).values, by_origin("ELR", [0.7] * 4), None),
        (
            lambda f: read_triangle(frame_of(LONG), premium=f).premium,
            by_origin("premium", PREMIUM),
            None,
        ),
        (curve, pd.DataFrame({"maturity": [1, 2], "spot": [0.02, 0.03]}), None),
    ):
        assert_never_another_number(read, frame, amount=amount, examples=2)


TWO_LINES = "line,origin,dev,incurred,paid\n" + "".join(
    f"{line},{row},{row.rpartition(',')[2]}\n"
    for line in ("Motor", "Home")
    for row in LONG.split()[1:]
)


def test_one_error_lists_every_choice_with_paid_first(refused):
    message = refused(TWO_LINES)
    assert "Give --column paid or --column incurred" in message and "--where line=Motor" in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (beside_premium(ratios(str)), "look like loss ratios"),
        (beside_premium(ratios(lambda x: f"{100 * x:.2f}")), "look like loss ratios"),
        ("Paid loss ratios\n" + wide(ratios(str)), "--premium FILE"),
    ],
)
def test_ratios_are_never_reserved_as_money(refused, text, words):
    assert words in refused(text)


def test_loss_ratios_take_the_premium_that_is_given_apart(read):
    triangle = read("Paid loss ratios\n" + wide(ratios(str)), premium=PREMIUM)
    assert triangle.latest == pytest.approx([row[-1] for row in PAID])


def test_a_result_lists_its_columns_in_the_page_too(write, tmp_path):
    text = long("AY,lag,paid,Note,Zorp", lambda y, j, x: f"{y},{j},{x},seen,{y - 20}0")
    result = reserving.chain_ladder(write(text), ignore="zorp", out=tmp_path / "out")
    (columns,) = reserving.load(tmp_path / "out").columns
    assert columns.used == {"AY": "origin", "lag": "development", "paid": "paid"}
    assert (columns.unused, columns.ignored) == (("Note",), ("Zorp",))
    assert "not used: Note" in str(result)
    assert "ignored, as asked" in (tmp_path / "out" / "classical.html").read_text(encoding="utf-8")


def test_a_prior_row_is_counted_as_dropped(write):
    result = reserving.chain_ladder(write(wide().replace("\n", "\nPrior,,,,7300\n", 1)))
    assert result.columns[0].dropped == ("The row 'Prior' is left out. Its last amount is 7300.",)


@pytest.mark.parametrize(
    ("title", "measure"),
    [("motorpaid", "paid"), ("Kaskoschadenzahlungen", "paid"), ("Acme Inc, motor PD", None)],
)
def test_a_title_is_understood_through_the_vocabulary_but_for_its_short_forms(read, title, measure):
    assert read(f'"{title}"\n{wide()}').measure == measure
