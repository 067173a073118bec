"""The main job, from a triangle to its figures."""

from dataclasses import dataclass, replace
from typing import Any, Self

from reserving.capital.cover import Cover
from reserving.capital.terms import Terms, read_terms
from reserving.cdr.simulation import METHOD
from reserving.classical.shape import at_grain
from reserving.engines import get_engine
from reserving.fitting.binding import PriorsSource, as_priors, bind
from reserving.fitting.settings import FitSettings, checked_reason
from reserving.models import MODELS, Model, get_model
from reserving.options.fitting import Fitting
from reserving.options.jobs import RUN
from reserving.options.reading import Reading
from reserving.options.shape import Shape
from reserving.support.errors import InputError, together
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.tables.files import remembering
from reserving.triangles import Triangle, read_triangle
from reserving.triangles.ledger import measure_of, preferred, read_ledger
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.figures import gather, triangle_fingerprint
from reserving.valuation.fit import Fit, fit_model
from reserving.valuation.net_triangle import read_net
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation

_NET_SHARES = ("timing", "pattern", "where", "scenarios", "levels")
_SIMULATED = ("tail", "pattern", "paid", "incurred", "scenarios", "booked", "benchmarks")


@dataclass(frozen=True)
class Job:
    """Inputs that have all been read and checked. Nothing is sampled yet."""

    model: Model
    settings: FitSettings
    assumptions: Assumptions
    override: str | None
    net: "Job | None" = None
    """The same job on the net triangle."""

    @classmethod
    @remembering()
    def prepare(cls, source: Any, priors: PriorsSource = None, **options: Any) -> Self:
        """`options` are those of `RUN`. One error lists the faults of all the inputs."""
        triangle, priors, settings, terms, override, kind, _ = together(
            lambda: _read(source, options),
            lambda: as_priors(priors),
            lambda: FitSettings.checked(**options),
            lambda: read_terms(**options),
            lambda: checked_reason(options.get("override")),
            lambda: get_model(Fitting.of(options).model),
            lambda: get_engine(Fitting.of(options).engine),
        )
        value = measure_of(triangle, **options)
        if kind.paired:
            triangle = bind(_with_companion(triangle, options), priors, settings).triangle
            value = "paid"
            options |= {"paid": None, "incurred": None}
        settings = settings.model_copy(update={"value": value})
        model, assumptions = together(
            lambda: bind(triangle, priors, settings),
            lambda: Assumptions.of(triangle, settings, terms, **options),
        )
        job = cls(model, settings, assumptions, override)
        return job if options.get("net") is None else replace(job, net=job._on_net(terms, options))

    @property
    def cover(self) -> Cover:
        return self.assumptions.cover

    def fit(self, progress: Progress = silent) -> Fit:
        return fit_model(self.model, self.settings, self.override, progress)

    def value(self, fit: Fit, progress: Progress = silent, net_fit: Fit | None = None) -> Valuation:
        """A net triangle is fitted here, unless its fit is given."""
        net = self.net.value(net_fit or self.net.fit(progress), progress) if self.net else None
        return Valuation(fit, self.assumptions, progress, net)

    def revalue(self, kept: bytes, fit: Fit | None = None) -> Valuation:
        """From `Valuation.kept` of a job with the same fits and the same `simulated`.

        `gather`, `liability` and `net` need no fit. What reads the posterior does.
        """
        net = Valuation(self.net.model, self.net.assumptions) if self.net else None
        return Valuation(fit or self.model, self.assumptions, net_triangle=net).resumed(kept)

    def simulated(self) -> dict[str, Any]:
        """Everything, beside the fits, on which `Valuation.kept` depends. It has no curve."""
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

    def _on_net(self, terms: Terms, options: dict[str, Any]) -> "Job":
        gross, priors = self.assumptions, self.model.priors
        triangle = read_net(options["net"], gross, priors, **options)
        shared = {name: options.get(name) for name in _NET_SHARES}
        terms = replace(terms, unit=gross.unit, reinsurance="net")
        model = bind(triangle, priors, self.settings)
        assumptions = Assumptions.of(
            model.triangle, self.settings, terms, tail=gross.basis.tail, **shared
        )
        return Job(model, self.settings, assumptions, self.override)


def _read(source: Any, options: dict[str, Any]) -> Triangle:
    kind = MODELS.get(Fitting.of(options).model)
    prefer = preferred(**options) or ("paid" if kind and kind.paired else None)
    triangle = read_triangle(source, prefer=prefer, **Reading.given(options))
    return at_grain(triangle, Shape.of(options).grain)


def _with_companion(triangle: Triangle, options: dict[str, Any]) -> Triangle:
    """For a model of two triangles: the other one, checked, from its option or the same file."""
    if options.get("pattern") is not None:
        raise InputError("This model forecasts the payments itself. Leave out --pattern.")
    ledger = read_ledger(triangle, **options)
    if ledger.incurred is None and ledger.warnings:
        raise InputError(*ledger.warnings)
    if ledger.amounts == "incurred":
        return replace(triangle, measure="incurred", companion=ledger.paid)
    return replace(triangle, measure="paid", companion=ledger.incurred)


@takes(*RUN)
def run(triangle: Any, *, progress: Progress = silent, **options: Any) -> Result:
    """Fit, check and value a triangle, as `reserving run` does.

    `triangle` is anything that `read_triangle` takes, and the keywords are the command's options.
    If the gate fails, the result's capital figures are None.
    """
    job = Job.prepare(triangle, **options)
    return gather(job.value(job.fit(progress), progress))
