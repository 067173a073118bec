"""A fit under one set of assumptions. Each stage is computed once, when first asked for."""

from functools import cached_property
from typing import Any

import numpy as np

from reserving.capital.assessment import with_margin
from reserving.capital.liability import Law, Liability
from reserving.cdr import CashFlows, OneYear, Reserves, RunOff
from reserving.cdr.one_year import one_year
from reserving.cdr.predictive import BATCHES
from reserving.cdr.reserves import reserves
from reserving.cdr.run_off import run_off
from reserving.engines import get_engine
from reserving.fitting.posterior import Posterior
from reserving.support.cores import serial_blas
from reserving.support.progress import Progress, silent
from reserving.valuation import cautions
from reserving.valuation.assumptions import Assumptions


class Valuation:
    def __init__(self, fit: Posterior, assumptions: Assumptions, progress: Progress = silent):
        self.fit, self.assumptions, self._progress = fit, assumptions, progress

    @cached_property
    def flows(self) -> CashFlows:
        return CashFlows(self.fit.predictive, self.assumptions.basis)

    @cached_property
    def best_estimate_mcse(self) -> float:
        expected = self.fit.predictive.expected()[:, self.flows.targets]
        batches = np.array_split(self.flows.value(expected).sum(axis=1), BATCHES)
        return float(np.std([batch.mean() for batch in batches], ddof=1) / np.sqrt(BATCHES))

    @cached_property
    def reserves(self) -> Reserves:
        with serial_blas():
            return reserves(self.fit.predictive, self.flows, self.fit.gate.override)

    @cached_property
    def one_year(self) -> OneYear:
        """Every capital figure starts here, so this is where the gate blocks."""
        self.fit.require_open_gate()
        self._progress(f"Simulating next year: {self.assumptions.scenarios:,} scenarios")
        with serial_blas():
            return one_year(
                self.fit.predictive,
                self.flows,
                self.reserves,
                get_engine(self.fit.settings.engine),
                self.assumptions.scenarios,
                self.assumptions.regulation.confidence,
            )

    @cached_property
    def run_off(self) -> RunOff:
        first = self.one_year
        self._progress("Simulating the run-off")
        with serial_blas():
            return run_off(self.fit.predictive, self.flows, self.reserves, first)

    @cached_property
    def liability(self) -> Liability:
        """With its margin, unless the gate withholds the capital figures."""
        fit, flows = self.fit, self.flows
        warnings = [*fit.warnings, *self.assumptions.warnings]
        warnings += cautions.about_reserves(fit.predictive, self.reserves)
        capital: dict[str, Any] = {}
        if fit.gate.open:
            year, run_off = self.one_year, self.run_off
            warnings += cautions.about_one_year(year)
            capital = {
                "one_year": Law.of(year.quantiles, year.sd),
                "scr": year.scr,
                "scr_mcse": year.scr_mcse,
                "later_scrs": run_off.scr[1:].tolist(),
                "mean_path_scr": run_off.mean_path_scr.tolist(),
                "cdr_sd": run_off.cdr_sd.tolist(),
            }
        liability = Liability(
            kind="triangle",
            model=fit.model.name,
            payments=tuple(flows.payments.sum(axis=0)),
            times=tuple(flows.times),
            best_estimate=flows.value(flows.expected).sum(),
            best_estimate_mcse=self.best_estimate_mcse,
            gate=fit.gate,
            warnings=tuple(warnings),
            notes=(fit.model.caveat,) if fit.model.caveat else (),
            **capital,
        )
        return with_margin(liability, self.assumptions)
