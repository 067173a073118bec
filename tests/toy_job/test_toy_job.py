"""This folder and one line in the registry are all that a new kind of liability needs."""

import json
import re
from contextlib import chdir

import openpyxl
import pytest
from pytest import approx
from typer.testing import CliRunner

import reserving
from reserving import cli
from reserving.jobs import registry
from reserving.portfolio.running.folder import line_folder
from reserving.support.progress import Cancelled, Progress
from tests.documents.figures import assert_figures_agree
from tests.toy_job.job import RefundsResult

BOOK = """
rates = "10%"
[aggregation]
correlation = 0
[[line]]
name = "Shops"
schedule = "due.txt"
stress = 0.15
[[line]]
name = "Web"
schedule = "due.txt"
stress = "20%"
quota_share = 0.25
"""


@pytest.fixture(autouse=True)
def registered(monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "JOBS", [*registry.JOBS, "tests.toy_job.command:REFUNDS"])
    # At 10%, each payment is worth 1,000 today.
    (tmp_path / "due.txt").write_text("1100 1210")
    (tmp_path / "book.toml").write_text(BOOK)
    with chdir(tmp_path):
        yield


def typed(words):
    return CliRunner().invoke(cli.build_app(), words.split())


def statuses(close):
    return [line.status for line in close.record.lines.values()]


def test_it_has_a_command_with_every_output_and_loads_back(tmp_path):
    assert "Value a fixed schedule" in typed("--help").stdout
    assert json.loads(typed("refunds due.txt --rates 10% --json").stdout)["scr"] == approx(200)
    done = typed("refunds due.txt --rates 10% --stress 15% --out out")
    assert done.exit_code == 0 and "2,000" in done.stdout and "--stress" in done.stderr
    assert "2,000" in (tmp_path / "out/refunds.html").read_text("utf-8")
    assert openpyxl.load_workbook("out/refunds.xlsx")["Summary"]["B3"].value == approx(300)
    result = reserving.load("out")
    assert isinstance(result, RefundsResult) and result.scr == approx(300)
    assert "2,000" in result._repr_html_() and "--stress" not in result._repr_html_()
    assert_figures_agree(result.document())


def test_it_is_a_line_of_a_close(tmp_path):
    first = reserving.close("book.toml", "first", workers=1)
    total = first.total
    assert (total.best_estimate, total.scr.var_covar) == approx((4000, 500))
    assert total.net.best_estimate == approx(3500)
    assert reserving.load("first") == first
    assert reserving.load(first.line_folder("Web")) == first.lines["Web"]
    assert statuses(reserving.close("book.toml", "first", workers=1)) == ["reused", "reused"]

    (tmp_path / "book.toml").write_text(BOOK.replace("0.15", "0.21"))
    second = reserving.close("book.toml", "second", previous="first", workers=1)
    moved = reserving.compare("first", "second", out="moved")
    assert moved.total.moves["scr"].change == approx(580 - 500)
    assert [change.input for change in moved.lines["Shops"].changes] == ["settings"]
    assert [step.name for step in moved.steps if step.scr] == ["model and judgement"]
    assert reserving.load("moved") == moved
    for result in (second, moved):
        assert_figures_agree(result.document())


def test_a_close_names_its_options_by_their_keys_and_the_board_sees_no_flag(tmp_path):
    done = typed("close book.toml --workers 1 --out out")
    assert "Every line: The SCR is a guess. Set it with `stress`." in done.stderr
    page = (tmp_path / "out/summary.html").read_text("utf-8").partition("<body")[2]
    assert "Every line: The SCR is a guess. About 700 is at stake." in page
    assert not re.search(r"--[a-z]", page)
    (tmp_path / "book.toml").write_text(BOOK.replace("0.15", "15\nstres = 1\njoint = 1"))
    done = typed("close book.toml")
    assert done.exit_code == 2 and "has 3 faults" in done.stderr
    for fault in (": stress is 15. Give a share", "Did you mean stress?", "Give true or false"):
        assert fault in done.stderr


def test_a_close_counts_its_lines_and_resumes_after_a_cancel(tmp_path):
    class StopsAfterOneLine(Progress):
        def changed(self):
            if (self.done, self.total) == (1, 2):
                self.cancel()

    with pytest.raises(Cancelled):
        reserving.close("book.toml", "out", workers=1, progress=StopsAfterOneLine())
    assert not [*tmp_path.rglob(".draft-*"), *tmp_path.glob("out/close.*")]
    done = [(line_folder(tmp_path / "out", n) / "result.json").exists() for n in ("Shops", "Web")]
    assert sorted(done) == [False, True]
    assert sorted(statuses(reserving.close("book.toml", "out", workers=1))) == [
        "refitted",
        "reused",
    ]
