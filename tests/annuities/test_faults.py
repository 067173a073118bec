"""Small files that were once read or valued wrongly, each with its right value."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

from reserving.cli import app

FAULTS = Path(__file__).with_name("faults")
CASES = json.loads((FAULTS / "cases.json").read_text())
CURES = {
    "Calendar years taken for birth years": "--table-by calendar-year",
}


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case["kind"], marks=[pytest.mark.slow] if "before" in case else [])
        for case in CASES
    ],
)
def test_each_fault_gives_its_right_value_or_stops(case, request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FAULTS, tmp_path / "faults"))

    def run(line, key=""):
        words = shlex.split(line)
        if "{lives}" in line:
            folder = request.getfixturevalue("reference_data") / "lives"
            words = [word.replace("{lives}", str(folder)) for word in words]
        if words[0] == "annuities" and "--scenarios" not in words:
            words += ["--scenarios", "1000"]
        done = CliRunner().invoke(app, [*words, "--json"], catch_exceptions=False)
        if done.exit_code == 2:
            return "stop"
        found = json.loads(done.stdout)
        for step in filter(None, key.split("/")):
            found = found[step]
        return found

    if "before" in case:
        assert run(case["before"]) != "stop"
    found, right = run(case["run"], case["key"]), case["right"]
    if found == "stop" and case["kind"] in CURES:
        found = run(f"{case['run']} {CURES[case['kind']]}", case["key"])
    if found == "stop" or right == "stop":
        assert found == right or case.get("or_stop")
    else:
        right = run(right, case["key"]) if isinstance(right, str) else right
        assert found == approx(right, rel=case.get("within", 0.005))
