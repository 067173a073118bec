"""`reserving classical`: its basis, its ledger and what it shows."""

import json
from dataclasses import replace

import numpy as np
import openpyxl
from pytest import approx, raises
from typer.testing import CliRunner

from reserving import Triangle, chain_ladder, load
from reserving.cli import app
from reserving.support.progress import Cancelled, Progress
from tests.documents.figures import assert_figures_agree
from tests.samples import write_wide

_ = np.nan
INCURRED = np.array([[100, 200, 220], [100, 200, _], [150, _, _]])
PAID = np.array([[40, 120, 200], [50, 150, _], [60, _, _]])


def classical(*arguments):
    done = CliRunner().invoke(app, ["classical", *map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout) if "--json" in arguments else done.stdout


def test_incurred_with_paid_ties_to_the_ledger(tmp_path):
    incurred = write_wide(tmp_path / "a.csv", INCURRED, [400, 400, 600])
    found = classical(incurred, "--paid", write_wide(tmp_path / "b.csv", PAID), "--json")
    assert (found["basis"]["amounts"], found["basis"]["ibnr_only"]) == ("incurred", False)
    wanted = {"paid": 60, "case_reserve": 90, "ibnr": 180, "reserve": 270, "loss_ratio": 0.55}
    assert {key: found["origins"][-1][key] for key in wanted} == approx(wanted)
    assert found["classical"]["reserve"] == approx(20 + 70 + 270)
    # The youngest origin has half of what is left to pay in each year.
    assert found["classical"]["cash_flows"] == approx([20 + 70 + 135, 135])


def test_the_paid_amounts_of_the_same_table_are_used():
    paid = replace(Triangle.from_array(PAID), measure="paid")
    incurred = replace(Triangle.from_array(INCURRED), measure="incurred")
    assert chain_ladder(replace(incurred, companion=paid)).classical.reserve == approx(360)
    origin = chain_ladder(replace(paid, companion=incurred)).origins[-1]
    assert (origin.case_reserve, origin.ibnr, origin.reserve) == approx((90, 150, 240))


def test_incurred_alone_says_ibnr_only_beside_its_figures(tmp_path):
    file = write_wide(tmp_path / "a.csv", INCURRED, [400, 400, 600])
    found = classical(file, "--value", "incurred", "--json")
    assert found["basis"]["ibnr_only"] and found["origins"][-1]["paid"] is None
    assert found["classical"]["reserve"] == approx(200)
    text = classical(file, "--value", "incurred")
    assert "IBNR only" in text.splitlines()[1] and text.count("Reserve, IBNR only") == 2


def test_the_terminal_and_the_workbook_show_the_exhibit_and_the_same_figures(tmp_path):
    options = ["--example", "lob-a", "--last", 5, "--exclude-link", "2015:2", "--out", tmp_path]
    text = classical(*options, "--loss-ratio", "0.6", "--tail", 1.02)
    found = json.loads((tmp_path / "classical.json").read_text())
    book = openpyxl.load_workbook(tmp_path / "classical.xlsx")
    totals = [row for row in book["Reserves"].values if row[0] == "Total"][-1]
    for place, method in enumerate(found["benchmarks"].values(), 1):
        assert f"{method['reserve']:,.0f}" in text and totals[place] == approx(method["reserve"])
    assert f"{found['link_ratios']['ratios'][4][1]:.4f}x" in text and "over 3 years" in text
    exhibit = {row[0]: row[1:] for row in book["Link ratios"].values}
    assert exhibit["Selected"] == approx(found["link_ratios"]["selected"])
    assert "Left out as excluded: origin 2015, 2-3." in exhibit


def test_a_saved_result_opens_again_and_its_figures_agree(tmp_path):
    options = {"drop_high_low": True, "loss_ratio": "62,5 %", "bootstrap": 100}
    result = chain_ladder(example="lob-a", tail=1.02, out=tmp_path, **options)
    assert result.benchmarks.bornhuetter_ferguson.loss_ratio == approx(0.625)
    assert load(tmp_path) == result
    assert result.summary().loc["Total", "Reserve"] == approx(result.classical.reserve)
    assert_figures_agree(result.document())


def test_python_keeps_the_grain_and_the_command_sums_on_request(tmp_path):
    rows = [
        f"{2022 + origin // 4}Q{origin % 4 + 1},{3 * age},{(100 + origin) * age**0.5:.0f}"
        for origin in range(12)
        for age in range(1, 13 - origin)
    ]
    file = tmp_path / "quarters.csv"
    file.write_text("\n".join(["origin,development,paid", *rows]))
    assert len(chain_ladder(file).origins) == 12
    assert len(classical(file, "--json", "--grain", "annual")["origins"]) == 3


def test_the_bootstrap_stops_on_a_cancel():
    class Impatient(Progress):
        def changed(self):
            if self.done:
                self.cancel()

    progress = Impatient()
    with raises(Cancelled):
        chain_ladder(example="lob-a", bootstrap=100_000, progress=progress)
    assert 0 < progress.done < progress.total == 100_000
