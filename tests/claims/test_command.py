import json

import openpyxl
import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from reserving.support.progress import Cancelled, Progress
from tests.claims.listings import DOUBLING, repeated
from tests.documents.figures import assert_figures_agree


def run(*words):
    words = ["claims", *map(str, words), "--scenarios", "200"]
    return CliRunner().invoke(app, words, catch_exceptions=False)


def test_the_keys():
    done = run("--example", "liability", "--json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["method"], found["kind"]) == (0, "moves", "claims")
    assert {"paid", "incurred", "ibner", "ibnyr", "best_estimate", "risk_margin"} <= set(found)
    assert {"mean", "sd", "q05", "q95", "q995"} <= set(found["ultimate"])
    assert {"mean", "sd", "q05", "q95", "q995", "scr"} <= set(found["one_year"])
    assert [each["origin"] for each in found["origins"]] == [str(y) for y in range(2013, 2028)]


def test_too_few_claims_still_print_and_exit_3(write):
    done = run(write(repeated((2, DOUBLING)).to_csv(index=False)), "--threshold", 500, "--json")
    assert (done.exit_code, json.loads(done.stdout)["one_year"]) == (3, None)
    assert "too few claims" in done.stderr


@pytest.mark.parametrize("words", [(), ("--example", "motor"), ("nowhere.csv", "--threshold", 1)])
def test_bad_input_exits_2(words):
    done = run(*words)
    assert (done.exit_code, done.stdout) == (2, "")


@pytest.mark.slow
def test_the_folder(write, tmp_path):
    listing = repeated((20, DOUBLING)).replace({"claim": {"2025-0-0": "=1+$x$"}})
    booked = write("origin,ibnr\n2025,10000\n", "booked.csv")
    terms = "--threshold", 500, "--retention", 1500, "--booked", booked, "--backtest"
    done = run(write(listing.to_csv(index=False)), *terms, "--out", tmp_path / "out")
    assert done.exit_code == 0 and "Nearest scenario" in done.stdout and "inside" in done.stdout
    assert len(list((tmp_path / "out").glob("claims-*.png"))) == 4
    assert json.loads((tmp_path / "out" / "claims.json").read_text())["ibner"] == 10_000
    book = openpyxl.load_workbook(tmp_path / "out" / "claims.xlsx", data_only=True)
    assert list(book["Layer by origin"].values)[-1][:5] == ("Total", 120, 40_000, 50_000, 10_000)
    assert ("=1+$x$", "2025", "open", 0, 1000, 1000, 0, 500) in book["Claims"].values
    assert sum(row[5] or 0 for row in list(book["Scenarios"].values)[1:]) == 6 * 10_000
    found = reserving.load(tmp_path / "out")
    assert_figures_agree(found.document())
    assert list(reserving.claims_plots(found)) == ["origins", "distribution", "claims", "backtest"]


@pytest.mark.slow
def test_a_saved_result_loads_whole_and_leaves_no_stale_back_test(tmp_path):
    (tmp_path / "claims-backtest.png").write_bytes(b"an earlier run")
    found = reserving.reserve_claims(example="liability", scenarios=200, joint=True, out=tmp_path)
    assert reserving.load(tmp_path) == found
    assert not (tmp_path / "claims-backtest.png").exists()
    assert_figures_agree(found.document())
    rows = {row[0].strip(): row[1] for row in found.document().tables["headlines"].rows}
    assert rows["by cost of capital"] == found.risk_adjustment.cost_of_capital.value


def test_the_simulation_counts_its_scenarios_and_stops_on_a_cancel():
    progress = Progress()
    reserving.reserve_claims(example="liability", scenarios=200, progress=progress)
    assert (progress.done, progress.total) == (200, 200)
    progress = Progress(lambda stage: progress.cancel())
    with pytest.raises(Cancelled):
        reserving.reserve_claims(example="liability", progress=progress)
    assert progress.done == 0


@pytest.mark.parametrize("method", ["moves", "slides"])
def test_a_thin_listing_shows_why_and_keeps_its_warnings_details(method):
    found = reserving.reserve_claims(
        repeated((2, DOUBLING)), threshold=500, scenarios=200, method=method
    )
    assert found.failure and "too few claims" in str(found) and "One-year SCR" not in str(found)
    assert_figures_agree(found.document())
    again = reserving.ClaimsResult.model_validate(found.to_dict())
    briefs = {message.topic: message.brief for message in again.messages}
    assert "inflation is ignored" in briefs["not-indexed"] and briefs["withheld"]
