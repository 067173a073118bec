import json
import shutil
from pathlib import Path

import pytest

import reserving
from reserving.portfolio.book.file import read_book
from reserving.portfolio.running import line_store
from reserving.portfolio.running.lines import plan_lines
from tests.documents.figures import assert_figures_agree

FOLDER = Path(__file__).parent / "format_1"


def test_a_close_of_format_1_opens_whole():
    close = reserving.load_close(FOLDER / "out")
    assert close.to_dict() == json.loads((FOLDER / "out" / "close.json").read_text())
    assert close.fit("Motor").reserves().mean == pytest.approx(close.lines["Motor"].ultimate.mean)


def test_a_close_of_format_1_shows_its_gross_figures():
    close = reserving.load(FOLDER / "out")
    assert f"{close.total.scr.var_covar:,.1f}" in str(close)
    assert_figures_agree(close.document())


@pytest.mark.slow
def test_it_resumes_and_compares(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    old = reserving.load_close(FOLDER / "out")
    new = reserving.close(tmp_path / "book.toml", tmp_path / "out", workers=1, previous=old)
    was, now = (close.lines["Motor"].record for close in (old, new))
    assert (now.priors, now.triangle_sha256) == (was.priors, was.triangle_sha256)
    found = reserving.compare(FOLDER / "out", tmp_path / "out")
    assert found.steps == new.walk.steps and "format 1" in found.notes[-1]
    assert found.opening.risk_margin == pytest.approx(old.total.risk_margin)
    for key in ("best_estimate", "scr", "risk_margin"):
        moved = sum(getattr(step, key) for step in found.steps)
        assert moved == pytest.approx(found.total.moves[key].change, abs=1e-9)
    assert not any(step.best_estimate or step.scr for step in reserving.compare(old, old).steps)


def test_a_sound_fit_of_an_earlier_release_is_kept(closed, monkeypatch):
    monkeypatch.setattr(line_store, "_SAME_POSTERIORS", (reserving.__version__, "next"))
    later = line_store._versions("embedded") | {"reserving": "next"}
    monkeypatch.setattr(line_store, "_versions", lambda _: later)
    assert [plan.status for plan in plan_lines(read_book(closed.book), closed.out)] == [
        "revalued"
    ] * 2
