"""A program written against release 0.1.0 keeps working. Never edit `surface_0_1.json`."""

import inspect
import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

import reserving
from reserving.cli import app
from tests.samples import simulated_square, upper, write_wide

SURFACE = json.loads(Path(__file__).with_name("surface_0_1.json").read_text())
QUICK = {"draws": 40, "override": "a quick run"}
READING = {
    "layout": "wide",
    "incremental": False,
    "decimal": ".",
    "encoding": "utf-8",
    "date_order": "dmy",
    "year_end": 12,
    "development_months": 12,
}
TYPED = (
    "--layout wide --cumulative --decimal . --encoding utf-8 --date-order dmy --year-end 12 "
    "--development-months 12 --premium premium.csv --range A1:Z99 --exclude 2021:2 --earned 1 "
    "--valuation-date 2026-12-31"
)
SHAPE = "--grain annual --tail 1.02 --tail-se 0.01 --tail-sigma 0.1 --tail-years 2"
FITTING = "--priors priors.toml --engine embedded --seed 3 --draws 40 --limit r_hat=1.005"
VALUING = (
    "--value incurred --paid paid.csv --pattern pattern.csv --rates 2% --timing end --level 0.9 "
    "--scenarios 300 --regime 2027 --segment 1 --margin proportional --joint "
    "--regulation rules.toml --override reason"
)
BOOK = """
valuation_date = 2026-12-31
regime = 2016
regulation = "rules.toml"
rates = 0.02
limits = { r_hat = 1.005 }
levels = [0.9]
priors = "weak"
grain = "annual"
engine = "embedded"
timing = "mid"
margin = "full"
joint = false
layout = "wide"
incremental = false
decimal = "."
encoding = "utf-8"
date_order = "dmy"
year_end = 12
development_months = 12
seed = 1
draws = 40
scenarios = 300
[aggregation]
correlation = 0.5
copula = "student"
degrees_of_freedom = 5
[[line]]
name = "Motor"
triangle = "incurred.csv"
model = "lcl"
value = "incurred"
priors = "priors.toml"
paid = "paid.csv"
pattern = "pattern.csv"
premium = "premium.csv"
range = "A1:Z99"
exclude = ["2021:2"]
earned = 1
tail = 1.02
tail_se = 0.01
tail_sigma = 0.1
tail_years = 2
segment = 1
entity = "France"
override = "a quick run"
"""


def named(path):
    module, *names = path.split(".")
    found = import_module(module)
    for name in names:
        found = getattr(found, name, None) or import_module(f"{found.__name__}.{name}")
    return found


def holds(content, keys):
    """Whether every key of the release is still there, however deep."""
    if isinstance(content, list):
        content = content[-1]
    return all(
        key in content and (not sub or holds(content[key], sub)) for key, sub in keys.items()
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    amounts, premium, _ = simulated_square(6, noise=0.03)
    write_wide(folder / "incurred.csv", upper(amounts), first=2021)
    write_wide(folder / "paid.csv", upper(amounts * np.linspace(0.5, 1, 6)), first=2021)
    rows = [f"{2021 + i},{p}" for i, p in enumerate(premium)]
    cells = [f"a,{2021 + i},{j + 1},{c},{premium[i]}" for (i, j), c in np.ndenumerate(amounts)]
    for name, lines in {
        "premium.csv": ["origin,premium", *rows],
        "squares.csv": ["id,origin,development,amount,premium", *cells],
        "pattern.csv": ["development,cumulative", "1,0.2", "2,0.5", "3,0.8", "4,0.9", "5,1"],
        "priors.toml": ["[variance]", "beta = [1, 300]"],
        "rules.toml": ["sigma_multiple = 3"],
        "book.toml": [BOOK],
    }.items():
        (folder / name).write_text("\n".join(lines) + "\n")
    return folder


@pytest.fixture
def command(folder, monkeypatch):
    monkeypatch.chdir(folder)

    def typed(words):
        done = CliRunner().invoke(app, shlex.split(words), catch_exceptions=False)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout) if "--json" in words else done.stdout

    return typed


@pytest.mark.parametrize("path", SURFACE["callables"])
def test_every_call_still_binds(path):
    positional, keywords = SURFACE["callables"][path]
    signature = inspect.signature(named(path))
    assert list(signature.parameters)[: len(positional)] == positional
    signature.bind(*positional, **dict.fromkeys(keywords))


@pytest.mark.parametrize("name", SURFACE["flags"])
def test_every_flag_is_still_there(name):
    parameters = typer.main.get_command(app).commands[name].params
    flags = {flag for p in parameters for flag in (*p.opts, *p.secondary_opts)}
    assert set(SURFACE["flags"][name]) <= flags


@pytest.mark.slow
def test_the_commands_take_every_flag_and_give_every_key(command):
    keys = SURFACE["keys"]
    assert command("--version").startswith("reserving ")
    assert holds(command(f"check incurred.csv {TYPED} --json"), keys["check"])
    found = command(f"classical incurred.csv {TYPED} {SHAPE} --out classical --json")
    assert holds(found, keys["classical"])
    found = command(f"run incurred.csv {TYPED} {SHAPE} {FITTING} {VALUING} --out run --json")
    assert holds(found, keys["run"])
    assert holds(command("compare run run --json"), keys["compare"])
    found = command("backtest squares.csv --model mack --value paid --workers 1 --out b --json")
    assert holds(found, keys["backtest"])
    found = command(
        "close book.toml --seed 2 --draws 40 --scenarios 300 --rates 3% --regime 2027 "
        "--valuation-date 2026-12-31 --engine embedded --workers 1 --out close --json"
    )
    assert holds(found, keys["close"])
    assert "book.toml" in command("close --example book --copy-to copy")


@pytest.mark.slow
def test_a_python_program(folder, monkeypatch):
    monkeypatch.chdir(folder)
    triangle = reserving.read_triangle(
        "incurred.csv",
        premium="premium.csv",
        cell_range="A1:Z99",
        exclude=["2021:2"],
        earned=1,
        valuation_date=date(2026, 12, 31),
        **READING,
    )
    priors = reserving.read_priors("priors.toml")
    assert reserving.Priors.from_dict(priors.to_dict()).to_dict() == priors.to_dict()
    fitting = {"grain": "annual", "engine": "embedded", "seed": 1, "limits": {"r_hat": 1.005}}
    valuing = {
        "rates": reserving.read_curve("2%"),
        "timing": "end",
        "tail": reserving.Tail(1.02, 0.01, 2, 0.1),
        "paid": reserving.read_triangle("paid.csv"),
        "pattern": [0.2, 0.5, 0.8, 0.9, 1],
        "scenarios": 300,
        "levels": (0.9,),
        "valuation_date": "2026-12-31",
        "regime": 2027,
        "segment": "1",
        "margin": "proportional",
        "joint": True,
        "regulation": "rules.toml",
    }
    fit = reserving.CCL(priors, value="incurred").fit(triangle, progress=print, **QUICK, **fitting)
    result = reserving.run(triangle, priors=priors, value="incurred", **QUICK, **fitting, **valuing)
    assert fit.result(**valuing).to_dict() == result.to_dict()
    fit.overridden("another reason").save("fit")
    result.save("fit")
    assert reserving.load_result("fit") == result
    assert isinstance(reserving.load_fit("fit"), reserving.Fit)

    with ThreadPoolExecutor(1) as executor:
        close = reserving.close("book.toml", "python", packs=False, executor=executor)
    found = {
        "triangle": triangle,
        "example": reserving.load_example("lob-a", 2),
        "classical": reserving.chain_ladder(triangle, reserving.Tail(1.02)),
        "fit": fit,
        "reserves": fit.reserves(**valuing),
        "one_year": fit.one_year(**valuing),
        "run_off": fit.run_off(**valuing),
        "result": result,
        "close": reserving.load_close("python"),
        "comparison": reserving.compare(close, "python"),
        "backtest": reserving.backtest("squares.csv", model="mack", workers=1),
    }
    for name, members in SURFACE["members"].items():
        assert [member for member in members if not hasattr(found[name], member)] == []
    assert close.fit("Motor").triangle.origins == triangle.origins
    with pytest.raises(reserving.InputError):
        reserving.read_triangle("absent.csv")
    assert issubclass(reserving.GateError, RuntimeError)
