"""The manual: its examples run, and what it names exists."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reserving
from reserving.cli import app

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# A command with a PLACEHOLDER in capitals is a pattern, and not an example.
COMMAND = re.compile(r"^(?:\$ )?reserving ((?!.*\b[A-Z]{4,}\b).*)", re.MULTILINE)
PRIORS = re.compile(r"^\[(loss_ratio|factors)\]", re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Yield the kind and the text of each block or command that can be tried."""
    for language, code in BLOCK.findall(text_of(page)):
        if language in ("python", "csv"):
            yield language, code
        elif language == "toml" and code.startswith("# motor.selections.toml"):
            yield "selections", code
        elif language == "toml" and PRIORS.search(code):
            yield "priors", code
        else:
            yield from (("command", words) for words in COMMAND.findall(code))


def invoke(words):
    done = CliRunner().invoke(app, shlex.split(words), catch_exceptions=False)
    assert done.exit_code == 0, (words, done.stderr)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(examples(page))],
    ids=lambda page: f"{page.parent.name}-{page.stem}",
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Any page may use the triangle that the first task has the reader save.
    _, first_triangle = next(examples(DOCS / "tasks" / "first-reserve.md"))
    Path("motor.csv").write_text(first_triangle)
    names = {}
    for kind, code in examples(page):
        if kind == "python":
            exec(code, names)
        elif kind == "selections":
            Path("motor.selections.toml").write_text(code)
        elif kind == "priors":
            Path("motor.toml").write_text(code)
            assert set(PRIORS.findall(code)) <= reserving.read_priors("motor.toml").given
        elif kind == "csv":
            Path("motor.csv").write_text(code)
            column = "--column paid" if "paid,incurred" in code else ""
            invoke(f"check motor.csv {column}")
        else:
            invoke(code)


def test_the_command_reference_is_current():
    script = runpy.run_path(str(DOCS / "make_commands.py"))
    assert text_of(script["PAGE"]) == script["command_reference"](), (
        "Run `python docs/make_commands.py`."
    )


def test_every_flag_in_the_prose_exists():
    flag = re.compile(r"`(--[a-z-]+)")
    real = set(flag.findall(text_of(DOCS / "reference" / "commands.md")))
    for page in [*PAGES, ROOT / "README.md"]:
        assert set(flag.findall(text_of(page))) <= real, page


def test_the_examples_use_only_public_names():
    for page in PAGES:
        for kind, code in examples(page):
            if kind == "python":
                assert "from reserving" not in code, page
                assert set(re.findall(r"\breserving\.(\w+)", code)) <= set(reserving.__all__), page


def test_the_readme_links_to_files_that_exist():
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(ROOT / "README.md"))
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []
