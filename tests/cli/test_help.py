import re

import pytest
from typer.testing import CliRunner

from reserving.cli import app
from reserving.jobs.registry import commands


@pytest.mark.parametrize("words", [[], *([name] for name in commands())], ids=" ".join)
def test_help_shows_no_python_type(words):
    shown = CliRunner().invoke(app, [*words, "--help"], env={"COLUMNS": "200"}).output
    assert "--help" in shown
    assert not re.findall(r"<[\w\[\]| ]+>", shown)
