import json
import re

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

from reserving.annuities.result import AnnuitiesResult
from reserving.cli import app
from reserving.examples.annuities import annuity_example


def invoke(*words, status=0):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done


@pytest.mark.slow
def test_the_files_tie_and_hold_no_birth_date(tmp_path):
    example, out = annuity_example(), tmp_path / "out"
    lives = pd.read_csv(example.lives)[:30]
    lives.loc[0, "id"] = "=1+1"
    lives.to_csv(tmp_path / "lives.csv", index=False)
    terms = ("--table", example.table, "--valuation-date", "2026-12-31", "--rates", "2%")
    done = invoke("annuities", tmp_path / "lives.csv", *terms, "--out", out, "--json")
    result = AnnuitiesResult.model_validate(json.loads(done.stdout))
    assert json.loads((out / "annuities.json").read_text()) == result.to_dict()

    by_life = pd.read_csv(out / "by_life.csv")
    assert by_life.best_estimate.sum() == approx(result.best_estimate)
    assert by_life.id[0] == "'=1+1"
    book = openpyxl.load_workbook(out / "annuities.xlsx", data_only=True)
    *years, total = list(book["Run-off"].values)[1:]
    assert sum(row[-1] for row in years) == approx(total[-1]) == result.risk_margin.value
    assert "=1+1" in [row[0] for row in book["Largest claims"].values]

    everything = [done.stdout, done.stderr, by_life.to_csv(), *(list(s.values) for s in book)]
    assert set(re.findall(r"\d{4}-\d\d-\d\d", str(everything))) == {"2026-12-31"}


def test_the_summary_shows_the_standard_formula_and_warns_of_a_certain_table():
    done = invoke("annuities", "--example", "injury")
    assert re.search(r"Standard formula's SCR +9,30\d,\d{3}", done.stdout)
    assert "takes the table to be certain" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("model", ["kaplan-meier", "lee-carter"])
def test_annuities_reads_what_table_writes(tmp_path, model):
    made = invoke("table", "--example", "injury", "--model", model, "--out", tmp_path, "--json")
    error = max(json.loads(made.stdout)["estimation_error"].values())
    assert (tmp_path / "table.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "lives.csv").write_text("id,sex,birth_date,amount\n1,F,1950-06-30,100\n")
    terms = ("--table", tmp_path / "table.csv", "--valuation-date", "2026-12-31", "--json")
    result = json.loads(invoke("annuities", tmp_path / "lives.csv", *terms).stdout)
    assert result["record"]["estimation_error"] == approx(error)
    assert "simulated" in result["scr_by_method"]


def test_bad_input_exits_with_2():
    assert "--table" in invoke("annuities", "lives.csv", status=2).stderr
    assert "Choose injury" in invoke("table", "--example", "other", status=2).stderr
