"""`reserving validate`, from its arguments to its files."""

import json
import math
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from reserving import LCL, GateError, Pack, load
from reserving.cli import app
from reserving.models import MODELS
from reserving.validation import pack
from reserving.validation.studies import model_choice
from tests.samples import simulated_square, simulated_triangle, upper, write_wide

pytestmark = pytest.mark.slow

CAPITAL = re.compile("scr|one_year|run_off|risk_margin|joint|cdr")


def invoke(*arguments):
    return CliRunner().invoke(app, ["validate", *map(str, arguments)])


def capital_figures(content, path=""):
    if isinstance(content, dict | list):
        for key, value in content.items() if isinstance(content, dict) else enumerate(content):
            yield from capital_figures(value, f"{path}/{key}")
    elif type(content) in (int, float) and CAPITAL.search(path):
        yield path


@pytest.fixture
def file(tmp_path):
    amounts, premium, _ = simulated_square(4)
    return write_wide(tmp_path / "R&D.csv", upper(amounts), premium)


@pytest.fixture
def two_models(monkeypatch):
    monkeypatch.setattr(model_choice, "MODELS", {name: MODELS[name] for name in ("ccl", "lcl")})


def test_a_starved_fit_exits_3_with_a_pack_that_holds_no_capital_figure(file, tmp_path, two_models):
    options = ("--draws", 20, "--segment", 1, "--workers", 2, "--bootstrap", 100, "--booked", 900)
    done = invoke(file, *options, "--json", "--out", tmp_path)
    content = json.loads(done.stdout)
    assert done.exit_code == 3 and "Running 8 side fits" in done.stderr
    assert content == json.loads((tmp_path / "validation.json").read_text())
    assert "The gate" in [found["check"] for found in content["findings"] if found["flagged"]]
    assert list(capital_figures(content)) == []
    assert {tried["sampling"]["draws"] for tried in content["record"]["attempts"]} == {20}
    page = (tmp_path / "validation.html").read_text(encoding="utf-8")
    assert "The fit failed its gate." in page and "R&amp;D.csv" in page
    assert not re.search(r">(One-year \w+|SCR|Risk margin|VaR|Merz-Wüthrich[^<]*)<", page)
    loaded = load(tmp_path)
    assert loaded.to_dict() == content and loaded.failure
    assert math.isnan(loaded.result.classical.one_year_se)
    assert Pack(loaded).html() == page


def test_a_shut_gate_withholds_the_scr_of_side_fits_that_pass_theirs(two_models):
    starved = LCL().fit(simulated_triangle(4), draws=20)
    settings = starved.settings.model_copy(update={"draws": 700})
    valuation = replace(starved, settings=settings).valuation()
    with ThreadPoolExecutor(1) as executor:
        validation = pack.validate_valuation(valuation, executor=executor)
    assert validation.valuation is valuation
    assert any(case.problem is None for case in validation.studies.stability)
    assert list(capital_figures(validation.to_dict())) == []
    document, withheld = validation.document(), validation.result.classical.one_year_se
    assert all(withheld not in row for table in document.tables.values() for row in table.all_rows)
    assert not {"one_year", "run_off", "scr_by_method"} & document.charts.keys()
    with pytest.raises(GateError):
        Pack(validation).plot("one_year")


def test_a_flag_exits_0_and_a_study_that_cannot_run_says_why(tmp_path, two_models):
    amounts, premium, _ = simulated_square(4)
    # Premium in the wrong unit, and nothing usable to predict on the latest diagonal.
    file = write_wide(tmp_path / "t.csv", upper(amounts) * 1e9, premium)
    excluded = ["--exclude", "2016:3", "--exclude", "2017:2"]
    done = invoke(file, *excluded, "--scenarios", 2000, "--workers", 1, "--out", tmp_path)
    assert done.exit_code == 0 and "before sign-off" in done.stdout
    assert "Flagged: Levels under the priors" in done.stdout
    assert re.search("Not run: Latest diagonal held out.*No amount on the latest", done.stdout)
    opening = (tmp_path / "validation.html").read_text(encoding="utf-8").partition("<h2")[0]
    assert "Levels under the priors" in opening


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [((), "Give --out DIR"), (("--json", "--workers", 0), "1 or more")],
)
def test_bad_input_is_refused_before_any_fit(file, arguments, cure):
    done = invoke(file, *arguments)
    assert done.exit_code == 2 and cure in done.stderr and "Fitting" not in done.stderr
