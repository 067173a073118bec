"""What a release stored opens whole with `reserving.load`, and does all that a new result does."""

from pathlib import Path

import pytest

import reserving
from tests.release.pins import CASES, PINS, differences, read_json

TESTS = Path(__file__).parents[1]
STORED = {name: (name, PINS / "stored" / name / case["result"]) for name, case in CASES.items()}
del STORED["check"]  # The release printed it, and never stored it.
for line, kind in {"motor": "run", "large": "claims", "lives": "annuities"}.items():
    (file,) = PINS.glob(f"stored/close/lines/{line}-*/result.json")
    STORED[f"line-of-{kind}"] = (kind, file)
STORED |= {
    "run-format-1": ("run", TESTS / "fitting/format_1/result.json"),
    "run-of-a-pair": ("run", TESTS / "portfolio/format_2/out/lines/motor-f3e9604e3b/result.json"),
    "close-format-1": ("close", TESTS / "portfolio/format_1/out/close.json"),
    "close-of-a-pair": ("close", TESTS / "portfolio/format_2/out/close.json"),
}


def losses(file, result):
    return list(differences(read_json(file), result.to_dict(), tolerance=0, exact=True))


@pytest.mark.parametrize("name", STORED)
def test_it_opens_whole(name):
    kind, file = STORED[name]
    for path in (file, file.parent):
        result = reserving.load(path)
        assert result.kind == kind
        assert losses(file, result) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", STORED)
def test_it_shows_itself_and_saves_again(name, tmp_path):
    _, file = STORED[name]
    result = reserving.load(file)
    assert result.document().tables
    assert not result.summary().empty
    assert "<table" in result._repr_html_()
    result.save(tmp_path)
    assert {".json", ".xlsx", ".html"} <= {each.suffix for each in tmp_path.iterdir()}
    assert losses(file, reserving.load(tmp_path)) == []
