"""One of each object that release 0.2.0 returns, made as cheaply as its own calls allow."""

from concurrent.futures import Executor, Future
from contextlib import chdir

import reserving
from tests.release.pins import PINS


class NoSideFits(Executor):
    """An executor that fails each side fit at once, which a validation reports and survives."""

    def submit(self, work, /, *arguments, **keywords):
        future = Future()
        future.set_exception(reserving.InputError("This side fit is left out."))
        return future


def returned_objects():
    stored = PINS / "stored"
    with chdir(PINS / "inputs"):
        fit = reserving.load_fit(stored / "run")
        close = reserving.load_close(stored / "close")
        quick = {"priors": "priors.toml", "draws": 10, "scenarios": 200, "override": "small"}
        validation = reserving.validate("paid.csv", executor=NoSideFits(), **quick)
        study = reserving.treaty("fire_programme.toml", scenarios=2000)
        return {
            "triangle": reserving.read_triangle("paid.csv"),
            "tail": reserving.Tail(1.02),
            "example": reserving.load_example(),
            "priors": reserving.read_priors("priors.toml"),
            "curve": reserving.read_curve("2%"),
            "classical": reserving.chain_ladder("paid.csv"),
            "estimator": reserving.CCL(),
            "paired_estimator": reserving.PaidIncurred(),
            "fit": fit,
            "gate": fit.gate,
            "reserves": fit.reserves(),
            "one_year": fit.one_year(scenarios=200),
            "run_off": fit.run_off(scenarios=200),
            "valuation": fit.valuation(scenarios=200),
            "result": reserving.load_result(stored / "run"),
            "validation": validation,
            "pack": reserving.Pack(validation),
            "backtest": reserving.backtest("squares.csv", model="mack", workers=1),
            "severity": reserving.severity("fire_claims.csv", threshold=800),
            "treaty": study,
            "reinsurance_report": reserving.ReinsuranceReport(study),
            "claims": close.lines["Large"],
            "annuities": close.lines["Lives"],
            "annuity_example": reserving.annuity_example(),
            "table": reserving.experience_table("experience.csv"),
            "close": close,
            "comparison": reserving.compare(stored / "earlier", close),
        }
