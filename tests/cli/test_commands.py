import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from tests.samples import simulated_square, upper, write_wide


def invoke(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.fixture
def file(tmp_path):
    amounts, premium, _ = simulated_square(10, 4)
    return write_wide(tmp_path / "motor.csv", upper(amounts), premium)


@pytest.mark.slow
def test_run_prints_one_object_and_saves_the_same(file, tmp_path):
    options = ["--scenarios", 2000, "--rates", "3%", "--level", 0.9, "--joint", "--segment", 1]
    done = invoke("run", file, "--json", "--out", tmp_path / "out", *options)
    result = strict(done.stdout)
    assert done.exit_code == 0
    assert "Fitting ccl" in done.stderr
    assert result == reserving.load_result(tmp_path / "out").to_dict()
    year = result["one_year"]
    assert year["scr"] == pytest.approx(year["q995"] - result["best_estimate"])
    assert year["scr"] == result["run_off"]["scr"][0] > year["levels"][1]["var"]
    assert result["best_estimate"] < result["ultimate"]["mean"]
    assert result["joint"]["scr"] > 0

    table = invoke("run", file, *options).stdout
    assert f"{year['scr']:,.0f}" in table
    assert "back-tests wide. Compare it with --model link" in table


@pytest.mark.slow
def test_a_failed_gate_exits_3_and_prints_no_scr(file):
    done = invoke("run", file, "--draws", 30)
    assert done.exit_code == 3
    assert "FAILED" in done.stdout
    assert "SCR" not in done.stdout
    result = strict(invoke("run", file, "--draws", 30, "--json").stdout)
    assert result["one_year"] is result["run_off"] is result["risk_margin"] is None


def test_an_override_exits_0_and_shows(file):
    done = invoke("run", file, "--draws", 30, "--scenarios", 500, "--override", "[b]seen[/b]")
    assert done.exit_code == 0
    assert "FAILED, overridden: [b]seen[/b]" in done.stdout
    assert "One-year SCR" in done.stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--model", "glm"], "no model 'glm'"),
        (["--engine", "jags"], "no engine 'jags'"),
        (["--priors", "absent.toml"], "absent.toml"),
        (["--example", "lob-a"], "not both"),
        (["--draws", "0"], "draws is 0"),
        (["--seed", "-1"], "seed is -1"),
        (["--scenarios", "0"], "--scenarios"),
        (["--rates", "3"], "3%"),
        (["--value", "gross"], "value is 'gross'"),
        (["--grain", "weekly"], "--grain"),
        (["--limit", "rhat=2"], "limits.rhat"),
        (["--level", "99.5"], "--level"),
        (["--regime", "2020"], "not a regime"),
        (["--segment", "99"], "not a segment"),
        (["--margin", "percentage"], "--segment"),
        (["--valuation-date", "31/12/2026"], "2026-12-31"),
        (["--tail-se", "0.1"], "needs a --tail"),
        (["--override", " "], "needs a reason"),
        (["--value", "incurred", "--rates", "0.02"], "--paid FILE"),
    ],
)
def test_bad_options_exit_2_before_any_sampling(file, words, cause):
    done = invoke("run", file, *words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
    assert "Fitting" not in done.stderr


@pytest.mark.parametrize("command", ["run", "classical", "check"])
def test_a_bad_file_exits_2_and_is_named(tmp_path, command):
    (tmp_path / "bad.csv").write_text("origin,1,2\n2020,100,12O4\n2021,110,\n")
    for name, cause in (("bad.csv", "12O4"), ("absent.csv", "absent.csv")):
        done = invoke(command, tmp_path / name)
        assert done.exit_code == 2
        assert name in done.stderr
        assert cause in done.stderr


def test_classical_and_check_on_the_examples():
    result = strict(invoke("classical", "--example", "lob-a", "--json").stdout)
    assert result["classical"]["reserve"] == pytest.approx(313_480, abs=1)
    assert "116,414" in invoke("classical", "--example", "lob-a").stdout
    read = strict(invoke("check", "--example", "lob-b", "--json").stdout)
    assert read["cumulative"][-2] == [55844, 97375, None, None, None]
    assert read["premium"][0] == 149422
    assert "128,872" in invoke("check", "--example", "lob-b").stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "words", [["--help"], ["classical", "--example", "lob-a"], ["check", "--example", "lob-a"]]
)
def test_quick_commands_load_nothing_heavy(words):
    command = [sys.executable, "-X", "importtime", "-m", "reserving", *words]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"arviz", "arviz_stats", "stanli", "xarray", "matplotlib", "scipy"}
