"""A fit under one set of assumptions. Each stage is computed once, when first asked for."""

import io
import zipfile
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from diagnostics import Gate
from reserving.capital.liability import Law, Liability
from reserving.capital.margins.assessment import with_margin
from reserving.capital.net import scaled, scaled_part
from reserving.cdr import CashFlows, OneYear, Reserves, RunOff
from reserving.cdr.cash_flows import Expected
from reserving.cdr.one_year import NextYear
from reserving.cdr.reserves import reserves
from reserving.cdr.simulation import Simulation
from reserving.engines import get_engine
from reserving.fitting.posterior import Posterior
from reserving.models import Model
from reserving.support.arrays import Floats
from reserving.support.cores import serial_blas
from reserving.support.progress import Progress, silent
from reserving.valuation import parts
from reserving.valuation import warnings as warn
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.fit_summary import FitSummary, summarise_fit
from reserving.valuation.selecting import FittedSelection

# An origin that is ceded whole keeps a trace, since the simulation divides by variances.
_TRACE = 1e-12


class Valuation:
    """A fit under one set of assumptions. From what it `kept`, it can be redone on a new curve."""

    def __init__(
        self,
        fit: Posterior | Model,
        assumptions: Assumptions,
        progress: Progress = silent,
        net_triangle: "Valuation | None" = None,
    ):
        self._fit, self.assumptions, self._progress = fit, assumptions, progress
        self.model, self.net_triangle = fit if isinstance(fit, Model) else fit.model, net_triangle
        self.selecting = FittedSelection(self)
        if net_triangle:
            net_triangle.selecting = FittedSelection(net_triangle, self.selecting)

    @property
    def fit(self) -> Posterior:
        assert isinstance(self._fit, Posterior), "This valuation was resumed without its fit."
        return self._fit

    @cached_property
    def flows(self) -> CashFlows:
        return CashFlows(Expected(self.model, self._batch_cells), self.assumptions.basis)

    @cached_property
    def best_estimate_mcse(self) -> float:
        batches = self.flows.value(self._batch_cells).sum(axis=1)
        return float(batches.std(ddof=1) / np.sqrt(len(batches)))

    @cached_property
    def reserves(self) -> Reserves:
        with serial_blas():
            found = reserves(self.fit.predictive, self.flows, self._gate.override)
        return replace(found, ibnr_only=self.assumptions.ibnr_only)

    @cached_property
    def fit_summary(self) -> FitSummary:
        return summarise_fit(self.fit, self.assumptions, self.reserves, self._progress)

    @property
    def findings(self) -> FitSummary:
        """The same as `fit_summary`, for programs that use this name."""
        return self.fit_summary

    @cached_property
    def one_year(self) -> OneYear:
        found = self._next_year.value(self.flows, self._gate.override)
        return replace(found, ibnr_only=self.assumptions.ibnr_only)

    @cached_property
    def run_off(self) -> RunOff:
        found = self._simulation.run_off(self.flows, self.one_year)
        return replace(found, ibnr_only=self.assumptions.ibnr_only)

    @cached_property
    def liability(self) -> Liability:
        """The gross liability, with its margin unless the gate withholds the capital figures."""
        terms, fit_summary = self.assumptions, self.fit_summary
        year = self.one_year if fit_summary.gate.open else None
        origins = parts.by_origin(self.flows, terms, fit_summary, year)
        warnings = [*terms.warnings, *fit_summary.warnings, *self.selecting.about_data()]
        if year:
            warnings += warn.about_one_year(year)
        return self._liability(
            basis=terms.basis_stated().headings(),
            parts=origins,
            case_reserve=parts.total_of(origins, "case_reserve"),
            paid=parts.paid_by_year(terms.ledger.paid),
            incurred=parts.paid_by_year(terms.ledger.incurred),
            warnings=tuple(warnings),
            notes=(*terms.notes(), *fit_summary.notes, *filter(None, [self.model.caveat])),
        )

    @cached_property
    def net(self) -> Liability | None:
        """What reinsurance leaves, with its margin. None if nothing is ceded."""
        if self.net_triangle:
            return self.net_triangle.liability
        if self._retained:
            shares = self._retained.assumptions.basis.retained
            assert shares is not None
            origins = tuple(map(scaled_part, self.liability.parts, shares.tolist()))
            return self._retained._liability(parts=origins)
        ceded = self.assumptions.cover.quota_share
        return scaled(self.liability, 1 - ceded) if isinstance(ceded, float) else None

    def kept(self) -> bytes:
        """Give all that does not depend on the curve: JSON and plain arrays, in a zip archive."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, valuation in self._members().items():
                # What is retained by origin has no summary of its own.
                owner = self if valuation is self._retained else valuation
                files = {"findings.json": owner.fit_summary.model_dump_json().encode()}
                files["cells"] = valuation._batch_cells.astype("<f8").tobytes()
                if valuation._gate.open:
                    files["simulation.npz"] = valuation._simulation.to_bytes()
                for file, data in files.items():
                    archive.writestr(zipfile.ZipInfo(f"{name}/{file}"), data)
        return content.getvalue()

    def resumed(self, kept: bytes) -> Self:
        """Take up what a valuation with the same `RunJob.simulated` has `kept`."""
        with zipfile.ZipFile(io.BytesIO(kept)) as archive:
            for name, valuation in self._members().items():
                fit_summary = FitSummary.model_validate_json(archive.read(f"{name}/findings.json"))
                cells = np.frombuffer(archive.read(f"{name}/cells"), "<f8")
                cells = cells.reshape(-1, len(valuation.model.future))
                vars(valuation).update(
                    fit_summary=fit_summary, _gate=fit_summary.gate, _batch_cells=cells
                )
                if fit_summary.gate.open:
                    simulation = Simulation.from_bytes(archive.read(f"{name}/simulation.npz"))
                    vars(valuation).update(_simulation=simulation, _next_year=simulation.next_year)
        return self

    def _members(self) -> dict[str, "Valuation"]:
        net = self.net_triangle or self._retained
        return {"gross": self} | ({"net": net} if net else {})

    @cached_property
    def _retained(self) -> "Valuation | None":
        """The same fit, with each origin weighted by what its own quota share leaves."""
        terms = self.assumptions
        if not isinstance(ceded := terms.cover.quota_share, tuple):
            return None
        basis = replace(terms.basis, retained=np.maximum(1 - np.array(ceded), _TRACE))
        return Valuation(self._fit, replace(terms, basis=basis), self._progress)

    @cached_property
    def _gate(self) -> Gate:
        return self.fit.gate

    @cached_property
    def _batch_cells(self) -> Floats:
        return self.fit.predictive.batch_cells

    @cached_property
    def _next_year(self) -> NextYear:
        """Every capital figure starts here, so this is where the gate blocks."""
        fit, terms = self.fit, self.assumptions
        fit.require_open_gate()
        engine, level = get_engine(fit.settings.engine), terms.regulation.confidence
        return NextYear.simulate(
            fit.predictive,
            self.flows,
            self.reserves,
            engine,
            terms.scenarios,
            level,
            self._progress,
        )

    @cached_property
    def _simulation(self) -> Simulation:
        first = self._next_year
        return Simulation.run(self.fit.predictive, self.flows, self.reserves, first, self._progress)

    def _liability(self, **described: Any) -> Liability:
        flows = self.flows
        capital: dict[str, Any] = {}
        if self._gate.open:
            year, run_off, whole = self.one_year, self.run_off, self._simulation.ultimate(flows)
            capital = {
                "ultimate": Law.of(whole.quantiles, whole.sd),
                "one_year": Law.of(year.quantiles, year.sd),
                "scr": year.scr,
                "scr_mcse": year.scr_mcse,
                "later_scrs": run_off.scr[1:].tolist(),
                "mean_path_scr": run_off.mean_path_scr.tolist(),
                "cdr_sd": run_off.cdr_sd.tolist(),
            }
        liability = Liability(
            kind="triangle",
            model=self.model.name,
            payments=tuple(flows.payments.sum(axis=0)),
            times=tuple(flows.times),
            best_estimate=flows.value(flows.expected).sum(),
            best_estimate_mcse=self.best_estimate_mcse,
            gate=self._gate,
            **capital,
            **described,
        )
        return with_margin(liability, self.assumptions)
