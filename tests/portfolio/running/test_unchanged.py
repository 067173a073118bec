"""A close in which nothing has changed does no work, and any change at all is noticed."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import reserving
from reserving.portfolio.running.folder import line_folder
from tests.portfolio.conftest import Desk

UNFITTED = {"model": "none", "volatility": 0.1}


@pytest.fixture(scope="module")
def sealed_once(tmp_path_factory):
    desk = Desk.new(tmp_path_factory.mktemp("sealed"))
    (desk.folder / "curve.csv").write_text("maturity,rate\n1,0.02\n10,0.03\n")
    desk.write(desk.MOTOR | UNFITTED, desk.FIRE | UNFITTED, rates="curve.csv")
    desk.close()
    shutil.copytree(desk.folder, copy := tmp_path_factory.mktemp("copy") / "desk")
    return desk, copy


@pytest.fixture
def sealed(sealed_once):
    desk, copy = sealed_once
    shutil.rmtree(desk.folder)
    shutil.copytree(copy, desk.folder)
    return desk


def times(desk):
    return {file: file.stat().st_mtime_ns for file in desk.out.rglob("*")}


def stands(desk, **options):
    said = []
    desk.close(progress=said.append, **options)
    return any("Nothing has changed" in str(words) for words in said)


def test_it_shows_what_a_full_pass_would_and_touches_no_file(sealed):
    before = times(sealed)
    result, words, as_json = sealed.close(), sealed.close_command(), sealed.close_command("--json")
    assert stands(sealed, workers=2) and times(sealed) == before
    assert sealed.statuses(result) == ["reused"] * 2
    assert json.loads(as_json.stdout) == result.to_dict()
    (sealed.out / "lines" / "seal.json").unlink()
    full = sealed.close_command()
    assert (words.exit_code, words.stdout) == (0, full.stdout)

    def warnings(done):
        return [line for line in done.stderr.splitlines() if line.startswith("Warning")]

    assert warnings(words) == warnings(full) != []


def test_the_command_loads_none_of_the_arithmetic(sealed):
    words = ["-X", "importtime", "-m", "reserving", "close", sealed.book, "--out", sealed.out]
    said = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)
    assert "Nothing has changed" in said.stderr
    assert not {"scipy", "pandas", "reserving.tables", "reserving.models"} & {*said.stderr.split()}


@pytest.mark.parametrize("name", ["book.toml", "motor.csv", "curve.csv"])
def test_a_changed_input_is_noticed_whatever_its_size_and_time(sealed, name):
    file, (old, new) = sealed.folder / name, {"book.toml": ("0.1", "0.2")}.get(name, ("3\n", "4\n"))
    text, stat = file.read_text(), file.stat()
    if name == "motor.csv":
        old, new = (f"\n2026,{digit}" for digit in (text.split("\n2026,")[1][0], 9))
    file.write_text(text.replace(old, new, 1))
    os.utime(file, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert reserving.load_close(sealed.out).total != sealed.close().total


@pytest.mark.parametrize("name", ["close.xlsx", "summary.html", "record.json", "result.json"])
def test_a_missing_or_damaged_file_is_made_again(sealed, name):
    file = (line_folder(sealed.out, "Fire") if name == "result.json" else sealed.out) / name
    if name == "summary.html":
        file.unlink()
    else:
        file.write_bytes(b"damaged")
    assert not stands(sealed) and file.stat().st_size > 100 and stands(sealed)


def test_another_option_or_version_is_noticed(sealed, monkeypatch):
    assert not stands(sealed, seed=5) and stands(sealed, seed=5)
    monkeypatch.setattr("reserving.support.versions.version", lambda _: "99")
    assert not stands(sealed, seed=5)


@pytest.mark.slow
def test_a_changed_previous_close_is_noticed(sealed):
    earlier = sealed.folder / "earlier"
    reserving.close(sealed.book, earlier)
    assert not stands(sealed, previous=earlier) and stands(sealed, previous=earlier)
    reserving.close(sealed.book, earlier, rates=0.05)
    assert not stands(sealed, previous=earlier)
