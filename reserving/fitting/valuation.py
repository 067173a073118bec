"""A fit under one set of assumptions. Each stage is computed once, when first asked for."""

from functools import cached_property

import numpy as np

from reserving.cdr import CashFlows, OneYear, Reserves, RunOff
from reserving.cdr.one_year import one_year
from reserving.cdr.predictive import BATCHES
from reserving.cdr.reserves import reserves
from reserving.cdr.run_off import run_off
from reserving.cores import serial_blas
from reserving.engines import get_engine
from reserving.fitting.assumptions import Assumptions
from reserving.fitting.posterior import Posterior
from reserving.fitting.sampling import Progress, silent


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
