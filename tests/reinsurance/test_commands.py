import json

import openpyxl
import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from reserving.reinsurance.result import Study
from reserving.reinsurance.severity_result import Severity
from reserving.support.progress import Cancelled, Progress
from tests.documents.figures import assert_figures_agree

PROGRAMME = """
[[source]]
name = "fire"
claims = "claims.csv"
threshold = 10
law = "pareto"

[[treaty]]
name = "=<b>$x^$"
kind = "excess"
limit = [20, inf]
retention = 15
"""
CLAIMS = "year,amount\n" + "".join(
    f"{2010 + n % 8},{10 * (41 / n) ** 0.4:.2f}\n" for n in range(1, 41)
)


def run(*words, status=0):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done


@pytest.mark.slow
def test_a_study_is_saved_whole_and_its_names_stay_text(write, tmp_path):
    write(CLAIMS)
    done = run(
        "treaty", write(PROGRAMME, "p.toml"), "--scenarios", 2000, "--json", "--out", tmp_path
    )
    study = Study.model_validate_json((tmp_path / "treaty.json").read_text())
    assert study.to_dict() == json.loads(done.stdout)
    assert set(study.record["files"]) == {"p.toml", "claims.csv"}
    page = (tmp_path / "treaty.html").read_text()
    assert "=&lt;b&gt;$x^$" in page and "<b>$" not in page and page.count("<img") == 2
    name, recovery = openpyxl.load_workbook(tmp_path / "treaty.xlsx")["Prices"][2][:2]
    assert name.data_type == "s"
    assert recovery.value == pytest.approx(study.treaties[name.value].recovery.mean)


@pytest.mark.slow
def test_the_fits_are_saved_with_their_plots(write, tmp_path):
    done = run("severity", write(CLAIMS), "--threshold", 10, "--out", tmp_path)
    fits = Severity.model_validate_json((tmp_path / "severity.json").read_text())
    assert f"alpha {fits.sizes['pareto'].alpha:.6g}" in done.stdout
    assert (tmp_path / "severity.html").read_text().count("<img") == 4
    assert reserving.load(tmp_path) == fits
    assert_figures_agree(fits.document())


def test_flags_replace_the_file_s_keys_and_are_relative_to_the_user(write, tmp_path, monkeypatch):
    write(CLAIMS)
    file = write(PROGRAMME + "[valuation]\nrates = 0.01\ntiming = 'end'\n", "p.toml")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    write("maturity,spot\n1,0.04\n2,0.04\n", "elsewhere/curve.csv")
    done = run("treaty", file, "--scenarios", 1000, "--rates", "curve.csv", "--json")
    gross = json.loads(done.stdout)["gross"]
    assert gross["best_estimate"] == pytest.approx(gross["mean"] / 1.04)


def test_bad_input_exits_2(write):
    write(CLAIMS)
    file = write(PROGRAMME.replace("retention = 15", "retention = 5"), "p.toml")
    assert "p.toml, treaty" in run("treaty", file, status=2).stderr
    assert "Choose fire" in run("severity", "--example", "motor", status=2).stderr


def test_a_study_shows_the_same_figures_everywhere_and_loads_whole(study, tmp_path):
    found = study({"limit": [5, 10], "retention": list(range(3, 12))})
    assert len(found.document().tables["options"].rows) == 18
    assert_figures_agree(found.document())
    page = reserving.ReinsuranceReport(found).save(tmp_path)
    assert page.name == "treaty.html" and reserving.load(tmp_path) == found


def test_one_option_has_one_plot(study):
    found = study({"limit": "unlimited", "retention": 5})
    assert_figures_agree(found.document())
    assert list(reserving.ReinsuranceReport(found).plots()) == [
        "The year's loss, and the SCR over its run-off"
    ]


def test_the_seed_is_the_keyword_s_then_the_file_s(write):
    write(CLAIMS)
    file = write("seed = 7\n" + PROGRAMME, "p.toml")
    assert reserving.treaty(file, scenarios=1000).seed == 7
    assert reserving.treaty(file, scenarios=1000, seed=2026).seed == 2026


def test_a_cancel_stops_the_comparison_and_writes_nothing(tmp_path):
    class Impatient(Progress):
        def changed(self):
            if self.stage.startswith("Comparing") and self.done:
                self.cancel()

    progress = Impatient()
    with pytest.raises(Cancelled):
        reserving.treaty(example="fire", scenarios=1000, progress=progress, out=tmp_path)
    assert progress.done < progress.total and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_claims_with_no_year_are_shown_and_drawn(write):
    amounts = "".join(line.partition(",")[2] + "\n" for line in CLAIMS.splitlines())
    fits = reserving.severity(write(amounts), threshold="10", limit=float("inf"))
    assert fits.count.variance is None and "unlimited xs" in str(fits)
    assert_figures_agree(fits.document(), draw=True)


def test_a_percentage_may_have_a_decimal_comma(study):
    assert study({"kind": "quota-share", "share": "2,5%"}).treaties["a"].terms["share"] == 0.025
