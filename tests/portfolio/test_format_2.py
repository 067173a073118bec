"""A close of every kind of line, as stored. Its caches are left out."""

import json
import re
import shutil
from pathlib import Path

import pytest

import reserving
from reserving.portfolio.book.file import read_book
from reserving.portfolio.running.lines import stale_lines
from tests.documents.figures import assert_figures_agree

FOLDER = Path(__file__).parent / "format_2"


def test_a_close_of_format_2_opens_whole():
    close = reserving.load_close(FOLDER / "out")
    assert close.to_dict() == json.loads((FOLDER / "out" / "close.json").read_text())
    still = reserving.compare(close, close)
    assert still.opening.risk_margin == close.total.risk_margin
    assert still.opening.net.risk_margin == close.total.net.risk_margin
    assert not any(step.risk_margin or step.net.risk_margin for step in still.steps)
    assert [line.name for line in read_book(FOLDER / "book.toml").lines] == list(close.lines)


def test_it_shows_the_same_figures_everywhere_and_saves_again(tmp_path):
    close = reserving.load(FOLDER / "out")
    assert_figures_agree(close.document())
    page = close.save(tmp_path).read_text("utf-8")
    assert not re.search(r"--[a-z]", page.partition("<body")[2])
    assert reserving.load(tmp_path).to_dict() == close.to_dict()


def test_its_fit_of_a_pair_gives_the_stored_reserve():
    close = reserving.load_close(FOLDER / "out")
    stored = reserving.load_result(close.line_folder("Motor"))
    assert stored == close.lines["Motor"]
    reserves = close.fit("Motor").reserves(tail=1.02)
    assert reserves.mean == pytest.approx(stored.ultimate.mean)


@pytest.mark.slow
def test_it_resumes_in_its_own_folder_and_compares(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    old = reserving.load_close(FOLDER / "out")
    new = reserving.close(tmp_path / "book.toml", tmp_path / "out", workers=1, previous=old)
    assert set(stale_lines(read_book(tmp_path / "book.toml"), new.folder).values()) == {"reused"}
    assert new.holdings["Lives"].gross.best_estimate == pytest.approx(
        old.holdings["Lives"].gross.best_estimate
    )
    steps = reserving.compare(FOLDER / "out", tmp_path / "out").steps
    assert steps == new.walk.steps
    for key in ("best_estimate", "risk_margin"):
        moved = sum(getattr(step, key) for step in steps)
        assert getattr(old.total, key) + moved == pytest.approx(getattr(new.total, key))
