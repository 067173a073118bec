"""The main job, from a triangle to its figures."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from reserving.capital.cession import CessionTerms
from reserving.capital.terms import Terms, read_terms
from reserving.cdr.simulation import METHOD
from reserving.engines import get_engine
from reserving.examples import example_priors
from reserving.fitting.binding import LARGEST_SIDE, as_priors, bind
from reserving.fitting.settings import FitSettings, checked_reason
from reserving.jobs.job import Job
from reserving.models import MODELS, Model, Priors, get_model
from reserving.options.keywords import takes
from reserving.options.valuing import Pairing
from reserving.selection.file import read_selections
from reserving.selection.grain import at_selected_grain
from reserving.selection.reading import paid_if_both, require_net_for_its_selections
from reserving.support.errors import InputError, together
from reserving.support.progress import Progress, silent
from reserving.support.storage import make_folder, write_together
from reserving.tables.files import remembering
from reserving.triangles import Triangle, read_main
from reserving.triangles.ledger import measure_of, preferred, read_ledger, with_pair_premium
from reserving.triangles.sources import triangle_source
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.command import RunOptions, ValuationOptions
from reserving.valuation.figures import gather, triangle_fingerprint
from reserving.valuation.fit import Fit, fit_model
from reserving.valuation.net_triangle import read_net
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

NET_FOLDER = "net"
_SIMULATED = ("tail", "pattern", "paid", "incurred", "scenarios", "booked", "benchmarks")


@dataclass(frozen=True)
class RunJob(Job[Result]):
    """A triangle with its model and its assumptions, all read and checked. Nothing is sampled."""

    model: Model
    settings: FitSettings
    assumptions: Assumptions
    override: str | None
    net: "RunJob | None" = None
    """The same job on the net triangle."""
    as_read: Triangle | None = None
    """The triangle at its file's own grain."""

    @classmethod
    @remembering()
    def prepare(cls, options: RunOptions) -> Self:
        """Read and check every input. One error lists the faults of them all."""
        (as_read, triangle), (priors, about_priors), settings, terms, override, kind, _ = together(
            lambda: read_at_both_grains(options),
            lambda: _priors(options),
            lambda: FitSettings.of(options),
            lambda: read_terms(options, options.where),
            lambda: checked_reason(options.override),
            lambda: get_model(options.model),
            lambda: get_engine(options.engine),
        )
        if settings.grain == "auto":  # The record holds what was chosen.
            grain = "annual" if triangle.development_months == 12 else "native"
            settings = settings.model_copy(update={"grain": grain})
        value = measure_of(triangle, Pairing.of(options))
        if kind.paired:
            triangle = bind(_with_companion(triangle, options), priors, settings).triangle
            value = "paid"
            options = replace(options, paid=None, incurred=None)
        settings = settings.model_copy(update={"value": value})
        model, assumptions = together(
            lambda: bind(triangle, priors, settings),
            lambda: Assumptions.of(triangle, settings, terms, options),
        )
        model.warnings += about_priors
        job = cls(model, settings, assumptions, override, as_read=as_read)
        require_net_for_its_selections(options)
        return job if options.net is None else replace(job, net=job._on_net(terms, options))

    @property
    def cover(self) -> CessionTerms:
        return self.assumptions.cover

    def run(self, progress: Progress = silent) -> Result:
        return gather(self.value(self.fit(progress), progress))

    def run_into(
        self, folder: Path, progress: Progress, finish: Callable[[Result], Result]
    ) -> Result:
        """Save the fits too, so that they can be valued again on other terms."""
        fit = self.fit(progress)
        net_fit = self.net.fit(progress) if self.net else None
        result = gather(self.value(fit, progress, net_fit))
        result = finish(result)
        progress("Writing the posterior and the reports")
        files = result._files() | fit._files()
        if net_fit:
            make_folder(folder / NET_FOLDER)
            files |= {f"{NET_FOLDER}/{name}": content for name, content in net_fit._files().items()}
        write_together({folder / name: content for name, content in files.items()})
        return result

    def fit(self, progress: Progress = silent) -> Fit:
        return fit_model(self.model, self.settings, self.override, progress)

    def value(self, fit: Fit, progress: Progress = silent, net_fit: Fit | None = None) -> Valuation:
        """Value a fit. A net triangle is fitted here, unless its fit is given."""
        net = self.net.value(net_fit or self.net.fit(progress), progress) if self.net else None
        return Valuation(fit, self.assumptions, progress, net)

    def revalue(self, kept: bytes, fit: Fit | None = None) -> Valuation:
        """Take up `Valuation.kept` of a job with the same fits and the same `simulated`.

        `gather`, `liability` and `net` need no fit. What reads the posterior does.
        """
        net = Valuation(self.net.model, self.net.assumptions) if self.net else None
        return Valuation(fit or self.model, self.assumptions, net_triangle=net).resumed(kept)

    def simulated(self) -> dict[str, Any]:
        """Give everything, beside the fits, on which `Valuation.kept` depends. It has no curve."""
        terms, triangle = self.assumptions, self.model.triangle
        record, paid = terms.to_dict(), terms.ledger.paid
        ceded = terms.cover.quota_share
        return {key: record.get(key) for key in _SIMULATED} | {
            "method": METHOD,
            "confidence": terms.regulation.confidence,
            "ceded": ceded if isinstance(ceded, tuple) else None,
            "paid_triangle": paid and triangle_fingerprint(paid),
            "words": [self.override, triangle.source, triangle.warnings, self.model.warnings],
            "net": self.net and self.net.simulated(),
        }

    def _on_net(self, terms: Terms, options: RunOptions) -> "RunJob":
        gross, priors = self.assumptions, self.model.priors
        model = bind(read_net(options.net, gross, priors, options), priors, self.settings)
        assumptions = net_assumptions(model.triangle, gross, self.settings, terms, options)
        return RunJob(model, self.settings, assumptions, self.override)


def net_assumptions(
    triangle: Triangle, gross: Assumptions, settings: FitSettings, terms: Terms, options: RunOptions
) -> Assumptions:
    """Give a net triangle its share of the gross one's assumptions."""
    shared = ValuationOptions(
        tail=gross.basis.tail,
        timing=options.timing,
        pattern=options.pattern,
        where=options.where,
        scenarios=options.scenarios,
        levels=options.levels,
    )
    terms = replace(terms, unit=gross.unit, reinsurance="net")
    assumptions = Assumptions.of(triangle, settings, terms, shared)
    # The net selections are checked only now, since they may need the gross counts.
    choices = assumptions.choices.counted_as(gross.choices)
    if options.net_selections is not None:
        choices = replace(choices, selections=read_selections(options.net_selections))
        choices.check(terms.curve.discount)
    return replace(assumptions, choices=choices)


def read_at_both_grains(options: RunOptions) -> tuple[Triangle, Triangle]:
    """Give the triangle at its file's own grain, and at that of the fit."""
    kind = MODELS.get(options.model)
    prefer = preferred(Pairing.of(options)) or ("paid" if kind and kind.paired else None)
    as_read = paid_if_both(partial(read_main, triangle_source(options), options), prefer, options)
    as_read = with_pair_premium(as_read, Pairing.of(options))
    return as_read, at_selected_grain(as_read, options, LARGEST_SIDE)


def _priors(options: RunOptions) -> tuple[Priors, list[str]]:
    """Give the priors, with any warning about them. An example brings its own."""
    if options.example is not None and options.priors is None:
        return example_priors(options.example, options.model)
    return as_priors(options.priors), []


def _with_companion(triangle: Triangle, options: RunOptions) -> Triangle:
    """Add the second triangle that a paired model needs, from its option or the same file."""
    if options.pattern is not None:
        raise InputError("This model forecasts the payments itself. Leave out --pattern.")
    ledger = read_ledger(triangle, Pairing.of(options))
    if ledger.incurred is None and ledger.warnings:
        raise InputError(*ledger.warnings)
    if ledger.amounts == "incurred":
        return replace(triangle, measure="incurred", companion=ledger.paid)
    return replace(triangle, measure="paid", companion=ledger.incurred)


@takes(RunOptions)
def run(options: RunOptions) -> Result:
    """Fit, check and value a triangle, as `reserving run` does.

    Returns
    -------
    Result
        The reserve, the one-year SCR and the risk margin. If the fit fails its gate and there is
        no `override`, the capital figures are None.

    Raises
    ------
    InputError
        If an input cannot be used. The message names the file, the cell and the cure.

    Examples
    --------
    >>> import reserving
    >>> result = reserving.run(example="lob-a", rates="2%", scenarios=2000)
    >>> result.gate.passed, result.one_year.scr < result.best_estimate
    (True, True)
    """
    return RunJob.perform(options)
