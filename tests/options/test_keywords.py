import inspect
import os
import subprocess
import sys
from pathlib import Path

import pytest

import reserving

ROOT = Path(__file__).parents[2]
PROGRAM = """
import reserving

result = reserving.run("motor.csv", model="link", rates="2%", expenses="5%", seed=1)
total: float = result.best_estimate
fit = reserving.Link().fit(reserving.read_triangle(source="motor.csv", decimal=","), draws=100)
scr: float = fit.one_year(rates=reserving.read_curve(0.02), tail=reserving.Tail(1.02)).scr
reserving.close("book.toml", "out", workers=2).summary()
reserving.load("out").save("again")
reserving.run("motor.csv", modle="link")  # wrong
reserving.run("motor.csv", seed="one")  # wrong
result.best_estimat  # wrong
fit.one_year(rate=0.02)  # wrong
reserving.value_annuities("lives.csv", tabel="table.csv")  # wrong
reserving.severity("claims.csv").treshold  # wrong
reserving.rnu  # wrong
"""


@pytest.mark.slow
def test_mypy_refuses_slips_and_nothing_else(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    flags = ["--follow-imports=silent", "--ignore-missing-imports"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, "program.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    refused = {int(line.split(":")[1]) for line in done.stdout.splitlines() if ": error:" in line}
    wrong = {n for n, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")}
    assert refused == wrong, done.stdout


def test_a_misspelt_keyword_is_refused_with_the_right_one():
    with pytest.raises(TypeError, match=r"does not take modle\. Did you mean model"):
        reserving.run("motor.csv", modle="link")


def test_an_error_names_the_keyword_beside_the_flag():
    with pytest.raises(reserving.InputError, match="--valuation-date") as error:
        reserving.run("motor.csv", valuation_date="soon")
    assert error.value.__notes__ == ["In Python, --valuation-date is `valuation_date`."]


@pytest.mark.parametrize("name", reserving.__all__)
def test_a_public_function_documents_every_parameter(name):
    found = getattr(reserving, name)
    assert inspect.getdoc(found)
    if inspect.isfunction(found):
        assert "Examples\n" in found.__doc__
        for parameter in inspect.signature(found).parameters.values():
            assert parameter.kind is not parameter.VAR_KEYWORD
            assert f"{parameter.name} : " in found.__doc__
