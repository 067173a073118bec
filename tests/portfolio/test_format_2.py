"""A close of every kind of line, as stored. Its caches are left out."""

import json
from pathlib import Path

import pytest

import reserving
from reserving.portfolio.book.file import read_book

FOLDER = Path(__file__).parent / "format_2"


def test_a_close_of_format_2_opens_whole():
    close = reserving.load_close(FOLDER / "out")
    assert close.to_dict() == json.loads((FOLDER / "out" / "close.json").read_text())
    assert reserving.compare(close, close).opening.risk_margin == close.total.risk_margin
    assert [line.name for line in read_book(FOLDER / "book.toml").lines] == list(close.lines)


def test_its_fit_of_a_pair_gives_the_stored_reserve():
    close = reserving.load_close(FOLDER / "out")
    stored = reserving.load_result(close.line_folder("Motor"))
    assert stored == close.lines["Motor"]
    reserves = close.fit("Motor").reserves(tail=1.02)
    assert reserves.mean == pytest.approx(stored.ultimate.mean)
