"""One of each object that release 0.2.0 returns, made as cheaply as its own calls allow."""

from concurrent.futures import Executor, Future
from contextlib import chdir
from functools import cache

import reserving
from tests.release.pins import PINS

STORED = PINS / "stored"


class NoSideFits(Executor):
    """An executor that fails each side fit at once, which a validation reports and survives."""

    def submit(self, work, /, *arguments, **keywords):
        future = Future()
        future.set_exception(reserving.InputError("This side fit is left out."))
        return future


def _fit():
    return reserving.load_fit(STORED / "run")


def _close():
    return reserving.load_close(STORED / "close")


def _study():
    return reserving.treaty("fire_programme.toml", scenarios=2000)


@cache
def _validation():
    quick = {"priors": "priors.toml", "draws": 10, "scenarios": 200, "override": "small"}
    return reserving.validate("paid.csv", executor=NoSideFits(), **quick)


_MAKERS = {
    "triangle": lambda: reserving.read_triangle("paid.csv"),
    "tail": lambda: reserving.Tail(1.02),
    "example": lambda: reserving.load_example(),
    "priors": lambda: reserving.read_priors("priors.toml"),
    "curve": lambda: reserving.read_curve("2%"),
    "classical": lambda: reserving.chain_ladder("paid.csv"),
    "estimator": lambda: reserving.CCL(),
    "paired_estimator": lambda: reserving.PaidIncurred(),
    "fit": lambda: _fit(),
    "gate": lambda: _fit().gate,
    "reserves": lambda: _fit().reserves(),
    "one_year": lambda: _fit().one_year(scenarios=200),
    "run_off": lambda: _fit().run_off(scenarios=200),
    "valuation": lambda: _fit().valuation(scenarios=200),
    "result": lambda: reserving.load_result(STORED / "run"),
    "validation": lambda: _validation(),
    "pack": lambda: reserving.Pack(_validation()),
    "backtest": lambda: reserving.backtest("squares.csv", model="mack", workers=1),
    "severity": lambda: reserving.severity("fire_claims.csv", threshold=800),
    "treaty": lambda: _study(),
    "reinsurance_report": lambda: reserving.ReinsuranceReport(_study()),
    "claims": lambda: _close().lines["Large"],
    "annuities": lambda: _close().lines["Lives"],
    "annuity_example": lambda: reserving.annuity_example(),
    "table": lambda: reserving.experience_table("experience.csv"),
    "close": lambda: _close(),
    "comparison": lambda: reserving.compare(STORED / "earlier", _close()),
}


def returned_object(name):
    with chdir(PINS / "inputs"):
        return _MAKERS[name]()
