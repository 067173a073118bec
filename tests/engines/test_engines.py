import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import reserving
from reserving.engines import embedded, get_engine
from reserving.engines.base import stan_file
from reserving.support.errors import EngineError, InputError
from tests.models.test_link import upper
from tests.models.test_paid_incurred import squares
from tests.samples import EXPERT, simulated_triangle


def test_generated_quantities_that_stanli_drops_are_an_error(monkeypatch, tmp_path):
    program = tmp_path / "lacking.stan"
    program.write_text("generated quantities { int k = discrete_range_rng(1, 3); }")
    monkeypatch.setattr(embedded, "stan_file", lambda name: program)
    with pytest.raises(EngineError, match="lacking"):
        get_engine("embedded").simulate("lacking", {}, ["k"], 5, seed=1)


def test_without_cmdstan_the_error_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setenv("CMDSTAN", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="install_cmdstan"):
        get_engine("cmdstan")


@pytest.mark.slow
@pytest.mark.cmdstan
@pytest.mark.parametrize(
    ("model", "priors"), [("ccl", EXPERT), ("csr", None), ("link", None), ("paid-incurred", None)]
)
def test_cmdstan_agrees_with_the_embedded_engine(cmdstan, model, priors):
    triangle = simulated_triangle(8)
    if model == "paid-incurred":
        *both, premium = squares(8, 8)
        triangle = replace(upper(both[0], premium), companion=upper(both[1], premium))
    ours, theirs = (
        reserving.run(triangle, model=model, priors=priors, engine=engine)
        for engine in ("embedded", cmdstan)
    )
    assert theirs.gate.passed
    assert theirs.best_estimate == pytest.approx(
        ours.best_estimate, abs=5 * ours.best_estimate_mcse
    )
    assert theirs.one_year.scr == pytest.approx(ours.one_year.scr, abs=5 * ours.one_year.scr_mcse)


@pytest.mark.cmdstan
def test_cmdstan_parses_every_program(cmdstan, tmp_path):
    stanc = Path(pytest.importorskip("cmdstanpy").cmdstan_path(), "bin", "stanc")
    for program in ("ccl", "link", "next_diagonal"):
        source = stan_file(program)
        options = [f"--include-paths={source.parent}", f"--o={tmp_path / program}.hpp"]
        done = subprocess.run([stanc, *options, source], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_a_fit_runs_on_a_thread_that_did_not_load_stanli():
    script = """
import stanli, reserving
from concurrent.futures import ThreadPoolExecutor
from reserving.support.workers import completed
from tests.samples import simulated_triangle

def work(model):
    triangle = reserving.read_triangle(simulated_triangle(5), exclude=["2:2"])
    return reserving.run(triangle, model=model, draws=20, scenarios=200, override="short").model

tasks = {1: ("link",), 2: ("ccl",)}
print(sorted(done for _, done in completed(ThreadPoolExecutor(2), work, tasks)))
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=root)
    assert done.stdout.strip() == "['ccl', 'link']", done.stderr


BLOCKED = """
import ctypes, sys
from reserving.cli import main

class Blocked(ctypes.CDLL):
    def __init__(self, name, *words, **options):
        if "stanli" in str(name):
            raise OSError("[WinError 4551] An Application Control policy has blocked this file")
        super().__init__(name, *words, **options)

ctypes.CDLL = Blocked
sys.argv[1:] = [sys.argv[1], "--example", "lob-b"]
main()
"""


@pytest.mark.slow
def test_a_blocked_library_is_named_with_the_ways_round():
    run, classical = (
        subprocess.run([sys.executable, "-c", BLOCKED, job], capture_output=True, text=True)
        for job in ("run", "classical")
    )
    assert run.returncode == 1 and "Traceback" not in run.stderr
    for words in ("cannot load", "policy has blocked", "stanli to be allowed", "--engine cmdstan"):
        assert words in run.stderr
    assert classical.returncode == 0
