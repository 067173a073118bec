"""A gated fit, and what can be asked of it."""

from dataclasses import replace
from os import PathLike
from typing import Self, Unpack

from reserving.cdr import OneYear, Reserves, RunOff
from reserving.classical.shape import at_grain
from reserving.cores import serial_blas
from reserving.engines import get_engine
from reserving.errors import InputError
from reserving.fitting import fit_files
from reserving.fitting.assumptions import Assumptions, ValuationOptions
from reserving.fitting.figures import gather
from reserving.fitting.posterior import Posterior, installed_versions
from reserving.fitting.result import Result
from reserving.fitting.sampling import Progress, sample, silent
from reserving.fitting.settings import FitSettings, checked_reason
from reserving.fitting.valuation import Valuation
from reserving.models import Model, Priors, get_model
from reserving.triangles import Triangle

_LARGEST_SIDE = 60


class Fit(Posterior):
    """A model fitted to a triangle. The keywords of each method are those of `reserving.run`."""

    def reserves(self, **options: Unpack[ValuationOptions]) -> Reserves:
        """All future payments, undiscounted."""
        return self.valuation(**options).reserves

    def one_year(self, **options: Unpack[ValuationOptions]) -> OneYear:
        """The one-year view and the SCR. Raises `GateError` if the gate failed."""
        return self.valuation(**options).one_year

    def run_off(self, **options: Unpack[ValuationOptions]) -> RunOff:
        """The best estimate and SCR of every future year. Raises `GateError` if the gate failed."""
        return self.valuation(**options).run_off

    def result(self, **options: Unpack[ValuationOptions]) -> Result:
        """Every figure, the risk margin included. Those that the gate blocks are None."""
        return gather(self.valuation(**options))

    def valuation(self, **options: Unpack[ValuationOptions]) -> Valuation:
        """`reserves`, `one_year` and `run_off` as attributes that share their work."""
        return Valuation(self, Assumptions.of(self.triangle, self.settings, **options))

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


def bind(triangle: Triangle, priors: Priors, settings: FitSettings) -> Model:
    """The model for this triangle. Whatever cannot be fitted is refused here, before sampling."""
    kind, triangle = get_model(settings.model), at_grain(triangle, settings.grain)
    rows, columns = triangle.amounts.shape
    if max(rows, columns) > _LARGEST_SIDE:
        raise InputError(
            f"{triangle.source} is {rows} by {columns}, and the models take up to {_LARGEST_SIDE} "
            f"by {_LARGEST_SIDE}. Use --grain annual, or drop the oldest origins and give a tail."
        )
    if not triangle.usable.any():
        raise InputError(f"{triangle.source} has no amount above zero to fit. Check the file.")
    if not len(triangle.future.origin):
        raise InputError(
            f"{triangle.source}: every origin has reached the last development, so there is "
            "nothing to project. Leave future cells blank, or use `reserving classical --tail`."
        )
    return kind(triangle, priors, settings.value)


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
