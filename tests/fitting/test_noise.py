"""The choice of noise: its default, its refusal, and that a stored fit keeps its own."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from reserving.validation.backtesting.sources import read_trials
from reserving.validation.command import BacktestOptions
from tests.models.test_paid_incurred import squares
from tests.release.pins import PINS, differences, read_json
from tests.release.test_commands_0_2 import tolerance
from tests.samples import run_job, simulated_square, simulated_triangle, upper, write_wide

TRIANGLE = simulated_triangle(5)
ONE_TRY = {"r_hat": 100, "ess_bulk": 0, "ess_tail": 0, "bfmi": 0, "divergences": 10_000}
QUICK = {"draws": 25, "limits": ONE_TRY, "override": "short"}
WORDS = {"heavy": "heavy-tailed noise", "normal": "normal noise"}


def test_only_the_link_models_have_heavy_noise_and_it_is_their_default():
    paid, incurred = (reserving.Triangle.from_array(upper(one)) for one in squares()[:2])
    assert run_job(paid, model="link").settings.noise == "heavy"
    assert run_job(paid, model="paid-incurred", incurred=incurred).model.heavy
    assert not run_job(paid, model="paid-incurred", incurred=incurred, noise="normal").model.heavy
    for model in ("ccl", "lcl", "csr", "ccl-csr"):
        assert run_job(paid, model=model).settings.model_in_words == model
        assert run_job(paid, model=model, noise="normal").settings.noise == "normal"
        with pytest.raises(reserving.InputError, match=f"{model} has no heavy noise.*link or paid"):
            run_job(paid, model=model, noise="heavy")
    with pytest.raises(reserving.InputError, match="heavy"):
        reserving.Link(noise="student").fit(paid)


@pytest.mark.slow
@pytest.mark.parametrize(("given", "noise"), [({}, "heavy"), ({"noise": "normal"}, "normal")])
def test_a_fit_keeps_its_noise_and_its_figures_when_saved(given, noise, tmp_path):
    fit = reserving.Link(**given).fit(TRIANGLE, **QUICK)
    fit.save(tmp_path)
    again = reserving.load_fit(tmp_path)
    assert again.settings.noise == noise
    assert ("shock" in again.draws) == again.model.heavy == (noise == "heavy")
    result = again.result(scenarios=500)
    assert result.one_year == fit.result(scenarios=500).one_year
    assert f"model link, {WORDS[noise]}, with" in result.document().title


@pytest.mark.slow
def test_the_flag_reaches_the_fit_and_is_refused_for_ccl(tmp_path):
    file = write_wide(tmp_path / "paid.csv", upper(simulated_square(5)[0]))
    words = ["run", str(file), "--draws", "25", "--scenarios", "500", "--override", "short"]
    done = CliRunner().invoke(app, [*words, "--model", "link", "--noise", "normal", "--json"])
    found = json.loads(done.stdout)
    assert found["record"]["settings"]["noise"] == "normal" and "shock" not in found["parameters"]
    refused = CliRunner().invoke(app, [*words, "--noise", "heavy"])
    assert refused.exit_code == 2 and "ccl has no heavy noise" in refused.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("given", "noise"), [({}, "heavy"), ({"noise": "normal"}, "normal")])
def test_a_back_test_names_its_noise(given, noise, tmp_path):
    cells = enumerate(simulated_square(5)[0].flat)
    rows = [f"a,{2020 + k // 5},{1 + k % 5},{amount}" for k, amount in cells]
    (file := tmp_path / "squares.csv").write_text("\n".join(["id,origin,development,paid", *rows]))
    options = {"draws": 25, "limits": ONE_TRY, "scenarios": 500, "workers": 1}
    result = reserving.backtest(file, model="link", **options, **given)
    assert result.noise == noise
    assert result.document().title.startswith(f"Model link, {WORDS[noise]}")


@pytest.mark.parametrize(
    ("keys", "given", "noise"),
    [
        ('model = "link"', {}, "heavy"),
        ('model = "link"\nnoise = "normal"', {}, "normal"),
        ('model = "link"\nnoise = "normal"', {"noise": "heavy"}, "heavy"),
        ('model = "link"', {"model": "csr"}, "normal"),
        ('model = "csr"', {"model": "link"}, "heavy"),
    ],
)
def test_a_books_back_test_takes_the_noise_of_the_model_that_it_fits(keys, given, noise, write):
    write_wide(write("", "paid.csv"), upper(simulated_square(9)[0]))
    book = write(f'[[line]]\nname = "M"\ntriangle = "paid.csv"\n{keys}\n', "book.toml")
    trials = read_trials(BacktestOptions(book, **given))
    assert {trial.settings.noise for trial in trials.good} == {noise}


@pytest.mark.parametrize(
    ("folder", "terms"),
    [
        (Path(__file__).with_name("format_1_link"), {}),
        (PINS / "stored/close/lines/motor-f3e9604e3b", {"rates": 0.03, "tail": 1.02}),
    ],
    ids=["format 1", "format 2"],
)
def test_a_stored_link_fit_keeps_normal_noise_and_its_figures(folder, terms):
    fit, stored = reserving.load_fit(folder), read_json(folder / "result.json")
    assert (fit.model.name, fit.settings.noise, fit.model.heavy) == ("link", "normal", False)
    assert "link, normal noise" in reserving.load_result(folder).document().title
    found = fit.result(scenarios=1000, **terms).to_dict()
    kept = {key: stored[key] for key in ("best_estimate", "ultimate", "one_year", "cash_flows")}
    if stored["format"] == 1:
        # Its release drew other scenarios from the same fit.
        year = kept.pop("one_year")
        assert found["one_year"]["scr"] == pytest.approx(year["scr"], abs=3 * year["scr_mcse"])
    assert list(differences(kept, found, tolerance())) == []
