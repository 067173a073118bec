"""A fit under one set of assumptions. Each stage is computed once, when first asked for."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from reserving.capital.assessment import with_margin
from reserving.capital.liability import Law, Liability
from reserving.capital.net import scaled
from reserving.cdr import CashFlows, OneYear, Reserves, RunOff
from reserving.cdr.one_year import one_year
from reserving.cdr.predictive import BATCHES
from reserving.cdr.reserves import reserves
from reserving.cdr.run_off import run_off
from reserving.engines import get_engine
from reserving.fitting.posterior import Posterior
from reserving.support.cores import serial_blas
from reserving.support.progress import Progress, silent
from reserving.valuation import cautions, parts
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.findings import Findings, find

# An origin that is ceded whole keeps a trace, since the simulation divides by variances.
_TRACE = 1e-12


class Valuation:
    def __init__(
        self,
        fit: Posterior,
        assumptions: Assumptions,
        progress: Progress = silent,
        net_triangle: "Valuation | None" = None,
    ):
        self.fit, self.assumptions, self._progress = fit, assumptions, progress
        self.model, self.net_triangle = fit.model, net_triangle

    @cached_property
    def flows(self) -> CashFlows:
        return CashFlows(self.fit.predictive, self.assumptions.basis)

    @cached_property
    def best_estimate_mcse(self) -> float:
        values = self.flows.value(self.fit.predictive.expected()).sum(axis=1)
        batches = np.array_split(values, BATCHES)
        return float(np.std([batch.mean() for batch in batches], ddof=1) / np.sqrt(BATCHES))

    @cached_property
    def reserves(self) -> Reserves:
        with serial_blas():
            return reserves(self.fit.predictive, self.flows, self.fit.gate.override)

    @cached_property
    def findings(self) -> Findings:
        return find(self.fit, self.assumptions, self.reserves)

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
        terms, findings = self.assumptions, self.findings
        year = self.one_year if findings.gate.open else None
        origins = parts.by_origin(self.flows, terms, findings, year)
        warnings = [*terms.warnings, *findings.warnings]
        if year:
            warnings += cautions.about_one_year(year)
        return self._liability(
            basis=terms.basis_stated().headings(),
            parts=origins,
            case_reserve=parts.total_of(origins, "case_reserve"),
            paid=parts.paid_by_year(terms.ledger.paid),
            warnings=tuple(warnings),
            notes=(*terms.notes(), *findings.notes, *filter(None, [self.model.caveat])),
        )

    @cached_property
    def net(self) -> Liability | None:
        """What reinsurance leaves, with its margin. None if nothing is ceded."""
        ceded = self.assumptions.cover.quota_share
        if self.net_triangle:
            return self.net_triangle.liability
        if isinstance(ceded, tuple):
            basis = replace(
                self.assumptions.basis, retained=np.maximum(1 - np.array(ceded), _TRACE)
            )
            terms = replace(self.assumptions, basis=basis)
            return Valuation(self.fit, terms, self._progress)._liability()
        return None if ceded is None else scaled(self.liability, 1 - ceded)

    def _liability(self, **described: Any) -> Liability:
        flows, gate = self.flows, self.fit.gate
        capital: dict[str, Any] = {}
        if gate.open:
            year, run_off = self.one_year, self.run_off
            capital = {
                "one_year": Law.of(year.quantiles, year.sd),
                "scr": year.scr,
                "scr_mcse": year.scr_mcse,
                "later_scrs": run_off.scr[1:].tolist(),
                "mean_path_scr": run_off.mean_path_scr.tolist(),
                "cdr_sd": run_off.cdr_sd.tolist(),
            }
            if not self.assumptions.curve.discounted:
                capital["ultimate"] = Law.of(self.reserves.quantiles, self.reserves.sd)
        liability = Liability(
            kind="triangle",
            model=self.model.name,
            payments=tuple(flows.payments.sum(axis=0)),
            times=tuple(flows.times),
            best_estimate=flows.value(flows.expected).sum(),
            best_estimate_mcse=self.best_estimate_mcse,
            gate=gate,
            **capital,
            **described,
        )
        return with_margin(liability, self.assumptions)
