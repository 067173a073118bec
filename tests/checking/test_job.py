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
