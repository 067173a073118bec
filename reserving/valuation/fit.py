"""A gated fit, and what can be asked of it."""

from dataclasses import replace
from os import PathLike
from typing import Self

from reserving.capital.terms import read_terms
from reserving.cdr import OneYear, Reserves, RunOff
from reserving.engines import get_engine
from reserving.engines.base import Start
from reserving.fitting import fit_files
from reserving.fitting.posterior import Posterior
from reserving.fitting.sampling import sample
from reserving.fitting.settings import FitSettings, checked_reason
from reserving.models import Model
from reserving.options.keywords import method_takes
from reserving.support import storage
from reserving.support.cores import serial_blas
from reserving.support.progress import Progress, silent
from reserving.support.versions import installed_versions
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.command import ValuationOptions
from reserving.valuation.figures import gather
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation


class Fit(Posterior):
    """A model fitted to a triangle, with the verdict of its gate.

    One fit can be valued on any curve, tail or cover, with no more sampling.
    """

    @method_takes(ValuationOptions)
    def reserves(self, options: ValuationOptions) -> Reserves:
        """Give the distribution of all future payments, undiscounted."""
        return self._valued(options).reserves

    @method_takes(ValuationOptions)
    def one_year(self, options: ValuationOptions) -> OneYear:
        """Give the one-year view and the SCR.

        Raises
        ------
        GateError
            If the gate failed and was not overridden.
        """
        return self._valued(options).one_year

    @method_takes(ValuationOptions)
    def run_off(self, options: ValuationOptions) -> RunOff:
        """Give the best estimate and the SCR of every future year.

        Raises
        ------
        GateError
            If the gate failed and was not overridden.
        """
        return self._valued(options).run_off

    @method_takes(ValuationOptions)
    def result(self, options: ValuationOptions) -> Result:
        """Give every figure, as `reserving.run` does. Those that the gate blocks are None."""
        return gather(self._valued(options))

    @method_takes(ValuationOptions)
    def valuation(self, options: ValuationOptions) -> Valuation:
        """Give `reserves`, `one_year` and `run_off` as attributes that share their work."""
        return self._valued(options)

    def _valued(self, options: ValuationOptions) -> Valuation:
        terms = read_terms(options, options.where)
        return Valuation(self, Assumptions.of(self.triangle, self.settings, terms, options))

    def overridden(self, reason: str) -> Self:
        """Give the same fit, allowed past a failed gate. The reason shows in every output."""
        return replace(self, override=checked_reason(reason or ""))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write `fit.json`, and `posterior.nc`, which ArviZ opens."""
        fit_files.write(self, folder)

    def _files(self) -> dict[str, bytes]:
        """Give the content of each file that `save` writes, by its name."""
        record, draws = fit_files.encode(self)
        text = storage.to_json(record) + "\n"
        return {fit_files.POSTERIOR_FILE: draws, fit_files.FIT_FILE: text.encode()}

    def __repr__(self) -> str:
        return f"<Fit of {self.model.name} to {self.triangle.source}: gate {self.gate.verdict}>"

    def _repr_html_(self) -> str:
        return self.gate._repr_html_()


def load_fit(folder: str | PathLike[str]) -> Fit:
    """Open a saved fit, to value it again or to look at its draws.

    Parameters
    ----------
    folder : str or PathLike
        A folder written by `Fit.save`, or by `reserving run --out`.

    Examples
    --------
    >>> import reserving
    >>> triangle, priors = reserving.load_example("lob-b")
    >>> reserving.CCL(priors).fit(triangle, draws=100).save("fit")
    >>> reserving.load_fit("fit").model.name
    'ccl'
    """
    return Fit(**fit_files.read(folder))


def fit_model(
    model: Model,
    settings: FitSettings,
    override: str | None = None,
    progress: Progress = silent,
    near: Start | None = None,
    first_draws: int | None = None,
) -> Fit:
    """Fit a model.

    `near` is where the chains of a like fit ended. `first_draws` replaces the model's default
    draws, which a retry may raise.
    """
    engine = get_engine(settings.engine)
    with serial_blas():
        sampled = sample(model, engine, settings, progress, near, first_draws)
    versions = installed_versions() | {"engine": engine.version}
    fit = Fit(
        model,
        settings,
        sampled.data,
        sampled.dic,
        sampled.attempts,
        versions,
        override,
        sampled.ended,
    )
    # The gate has already needed it, so fill the cache.
    vars(fit)["predictive"] = sampled.predictive
    return fit
