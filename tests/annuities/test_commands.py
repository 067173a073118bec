import json
import re
import shutil

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import reserving
from reserving.annuities.result import AnnuitiesResult
from reserving.cli import app
from reserving.examples.annuities import annuity_example
from reserving.support.progress import Progress
from tests.documents.figures import assert_figures_agree
from tests.release.pins import PINS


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


def test_the_risk_adjustment_is_shown_at_the_level_asked_for(value):
    result = value([{"amount": 10_000}], confidence="90%")
    rows = dict(result.document().tables["headlines"].rows)
    assert rows["IFRS 17 risk adjustment at 90%"] == result.risk_adjustment.confidence_level.value
    assert "IFRS 17 risk adjustment at 90%" in str(result)
    assert_figures_agree(result.document())


def test_a_saved_book_has_its_lives_only_beside_its_own_by_life_file(value, tmp_path):
    result = value([{"id": "=Dupont"}, {"id": "Martin", "amount": 3}])
    page = result.save(tmp_path)
    assert reserving.load(tmp_path) == result
    for file in (page, tmp_path / "annuities.json"):
        assert "Martin" not in file.read_text(encoding="utf-8")

    by_life = tmp_path / "by_life.csv"
    pd.read_csv(by_life).assign(best_estimate=1.0).to_csv(by_life, index=False)
    assert reserving.load(tmp_path).by_life().empty
    by_life.unlink()
    alone = reserving.load(tmp_path)
    assert alone.by_life().empty and alone.to_dict() == result.to_dict()
    assert "largest" not in alone.document().tables


def test_the_work_counts_its_lives_and_its_scenarios(prepare):
    counts = {}

    class Counting(Progress):
        def changed(self):
            counts[self.stage] = (self.done, self.total)

    prepare([{}, {"sex": "F"}], inflation_sd="2,5 %", scenarios=1_500).run(Counting())
    assert counts == {"Valuing 2 lives": (2, 2), "Drawing 1,500 scenarios": (1_500, 1_500)}


@pytest.mark.parametrize(
    "model", ["kaplan-meier", "cox", "aalen", "weibull", "position", "lee-carter"]
)
def test_a_study_s_figures_agree_and_its_json_holds_its_table(model, tmp_path):
    study = reserving.experience_table(example="injury", model=model)
    assert_figures_agree(study.document())
    (tmp_path / "table.json").write_text(json.dumps(study.to_dict()))
    assert reserving.load(tmp_path).table.fingerprint() == study.table.fingerprint()


def test_a_study_of_format_2_takes_its_table_from_the_file_beside_it(tmp_path):
    stored = PINS / "stored" / "table"
    reserving.load(stored).save_table(tmp_path / "again.csv")
    again = pd.read_csv(tmp_path / "again.csv")
    pd.testing.assert_frame_equal(again, pd.read_csv(stored / "table.csv"), rtol=1e-12)

    alone = reserving.load(shutil.copy(stored / "table.json", tmp_path))
    assert not alone.summary().empty
    with pytest.raises(reserving.InputError, match=r"table\.csv"):
        alone.save_table(tmp_path / "none.csv")


def test_table_is_another_flag_for_the_reference():
    example = annuity_example()
    words = ("table", example.experience, "--model", "position", "--json")
    by_table = invoke(*words, "--table", example.table).stdout
    assert by_table == invoke(*words, "--reference", example.table).stdout
