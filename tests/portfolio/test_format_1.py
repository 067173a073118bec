import json
import shutil
from pathlib import Path

import pytest

import reserving

FOLDER = Path(__file__).parent / "format_1"


def test_a_close_of_format_1_opens_whole():
    close = reserving.load_close(FOLDER / "out")
    assert close.to_dict() == json.loads((FOLDER / "out" / "close.json").read_text())
    assert close.fit("Motor").reserves().mean == pytest.approx(close.lines["Motor"].ultimate.mean)


def test_its_portfolio_and_priors_files_still_close(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    old = reserving.load_close(FOLDER / "out").lines["Motor"].record
    new = reserving.close(tmp_path / "book.toml", tmp_path / "out", workers=1).lines["Motor"].record
    assert (new.priors, new.triangle_sha256) == (old.priors, old.triangle_sha256)
