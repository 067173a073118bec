"""Run the manual's examples: its Python blocks, and its commands that start with `reserving`."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from reserving import read_priors
from reserving.cli import app

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# A command with a PLACEHOLDER in capitals is a pattern, and not an example.
COMMAND = re.compile(r"^(?:\$ )?reserving ((?!.*\b[A-Z]{4,}\b).*)", re.MULTILINE)


def examples(page):
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language in ("python", "csv", "toml"):
            yield language, code
        else:
            yield from (("command", words) for words in COMMAND.findall(code))


PAGES = [
    page
    for page in sorted((ROOT / "docs").glob("*.md"))
    if any(kind != "toml" or "[loss_ratio]" in code for kind, code in examples(page))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, code in examples(page):
        if kind == "python":
            exec(code, names)
        elif kind == "toml" and "[loss_ratio]" in code:
            Path("motor.toml").write_text(code)
            assert "loss_ratio" in read_priors("motor.toml").given
        elif kind != "toml":
            if kind == "csv":
                Path("motor.csv").write_text(code)
                code = "check motor.csv" + " --column paid" * ("paid,incurred" in code)
            done = CliRunner().invoke(app, shlex.split(code), catch_exceptions=False)
            assert done.exit_code == 0, (code, done.stderr)
