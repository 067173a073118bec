"""A gated fit, and what can be asked of it."""

from dataclasses import replace
from os import PathLike
from typing import Any, Self

from reserving.capital.terms import read_terms
from reserving.cdr import OneYear, Reserves, RunOff
from reserving.engines import get_engine
from reserving.fitting import fit_files
from reserving.fitting.posterior import Posterior, installed_versions
from reserving.fitting.sampling import sample
from reserving.fitting.settings import FitSettings, checked_reason
from reserving.models import Model
from reserving.options.jobs import VALUATION
from reserving.support.cores import serial_blas
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.figures import gather
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation


class Fit(Posterior):
    """A model fitted to a triangle. The keywords of each method are those of `reserving.run`."""

    def reserves(self, **options: Any) -> Reserves:
        """All future payments, undiscounted."""
        return self.valuation(**options).reserves

    def one_year(self, **options: Any) -> OneYear:
        """The one-year view and the SCR. Raises `GateError` if the gate failed."""
        return self.valuation(**options).one_year

    def run_off(self, **options: Any) -> RunOff:
        """The best estimate and SCR of every future year. Raises `GateError` if the gate failed."""
        return self.valuation(**options).run_off

    def result(self, **options: Any) -> Result:
        """Every figure, the risk margin included. Those that the gate blocks are None."""
        return gather(self.valuation(**options))

    @takes(*VALUATION)
    def valuation(self, **options: Any) -> Valuation:
        """`reserves`, `one_year` and `run_off` as attributes that share their work."""
        terms = read_terms(**options)
        return Valuation(self, Assumptions.of(self.triangle, self.settings, terms, **options))

    def overridden(self, reason: str) -> Self:
        """The same fit, allowed past a failed gate. The reason shows in every output."""
        return replace(self, override=checked_reason(reason or ""))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write `fit.json`, and `posterior.nc`, which ArviZ opens."""
        fit_files.write(self, folder)

    def __repr__(self) -> str:
        return f"<Fit of {self.model.name} to {self.triangle.source}: gate {self.gate.verdict}>"

    def _repr_html_(self) -> str:
        return self.gate._repr_html_()


def load_fit(folder: str | PathLike[str]) -> Fit:
    """Open a fit written by `Fit.save` or by `--out`."""
    return Fit(**fit_files.read(folder))


def fit_model(
    model: Model, settings: FitSettings, override: str | None = None, progress: Progress = silent
) -> Fit:
    engine = get_engine(settings.engine)
    with serial_blas():
        sampled = sample(model, engine, settings.seed, settings.draws, settings.limits, progress)
    versions = installed_versions() | {"engine": engine.version}
    fit = Fit(model, settings, sampled.data, sampled.dic, sampled.attempts, versions, override)
    # The gate has already needed it, so fill the cache.
    vars(fit)["predictive"] = sampled.predictive
    return fit
