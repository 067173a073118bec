"""`reserving check` shows and stores a triangle as it was read."""

import json

import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from tests.documents.figures import assert_figures_agree


def check(*words):
    done = CliRunner().invoke(app, ["check", *map(str, words)], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done


@pytest.fixture
def falling(tmp_path):
    file = tmp_path / "paid.csv"
    file.write_text("origin,1,2,3,premium\n2021,10.5,20,18,40\n2022,11,22,,41\n2023,12,,,42\n")
    return file


def test_the_oddities_are_in_the_text_and_not_on_standard_error(falling):
    done = check(falling)
    assert "\n- Negative increments (1): origin 2021, development 3." in done.stdout
    assert "10.50" in done.stdout
    assert done.stderr == ""


def test_a_sound_file_has_nothing_odd(falling):
    falling.write_text(falling.read_text().replace(",18,", ",28,"))
    assert check(falling).stdout.endswith("Nothing is odd.\n")


def test_what_is_saved_opens_again(falling, tmp_path):
    printed = json.loads(check(falling, "--json", "--out", tmp_path / "out").stdout)
    assert printed["cumulative"] == [[10.5, 20, 18], [11, 22, None], [12, None, None]]
    result = reserving.load(tmp_path / "out")
    assert result.to_dict() == printed
    assert result.summary()["Premium"].tolist() == [40, 41, 42]
    assert "Negative increments" in (tmp_path / "out" / "check.html").read_text(encoding="utf-8")
    assert_figures_agree(result.document())


@pytest.mark.parametrize(
    ("kind", "text", "used"),
    [
        ("triangle", "AY,1,2\n2020,5,8\n2021,6,\n", {"AY": "origin"}),
        ("curve", "Laufzeit,Zins\n1,2%\n2,2.5%\n", {"Zins": "spot rate"}),
        ("pattern", "development,share\n1,0.6\n2,1\n", {"share": "share paid"}),
        ("factors", "development,LDF\n1,1.6\n2,1.1\n", {"LDF": "factor"}),
        ("premium", "AY,Earned premium\n2020,50\n2021,60\n", {"Earned premium": "premium"}),
        ("booked", "origin,booked\n2020,50\n2021,60\n", {"booked": "booked"}),
        ("loss-ratios", "origin,ELR\n2020,70%\n2021,65%\n", {"ELR": "loss ratio"}),
        ("lives", "sex,DOB,pension\nM,1960-03-31,900\nF,1955-01-20,700\n", {"pension": "amount"}),
    ],
)
def test_the_kind_is_told_from_the_file(write, kind, text, used):
    file = write(text)
    printed = json.loads(check(file, "--json").stdout)
    assert printed["file_kind"] == kind
    assert used.items() <= printed["columns"][0]["used"].items()
    assert json.loads(check(file, "--json", "--kind", kind).stdout) == printed
    assert "Taken for" in check(file).stdout


def test_a_faulty_triangle_is_not_read_as_another_kind(write):
    file = write("year,dev,amount\n2020,1,5\n2020,2,8\n2020,2,9\n2021,1,6\n")
    done = CliRunner().invoke(app, ["check", str(file)])
    assert done.exit_code == 2 and "is given again" in done.stderr


def test_an_unknown_kind_lists_the_known_ones(falling):
    done = CliRunner().invoke(app, ["check", str(falling), "--kind", "nonsense"])
    assert done.exit_code == 2 and "triangle, curve" in done.stderr
