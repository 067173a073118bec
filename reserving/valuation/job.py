"""The main job, from a triangle to its figures."""

from dataclasses import dataclass
from typing import Any, Self

from reserving.capital.terms import read_terms
from reserving.classical.shape import at_grain
from reserving.engines import get_engine
from reserving.fitting.binding import PriorsSource, as_priors, bind
from reserving.fitting.settings import FitSettings, checked_reason
from reserving.models import Model, get_model
from reserving.options.fitting import Fitting
from reserving.options.jobs import RUN
from reserving.options.reading import Reading
from reserving.options.shape import Shape
from reserving.support.errors import together
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.triangles import read_triangle
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.figures import gather
from reserving.valuation.fit import Fit, fit_model
from reserving.valuation.result import Result
from reserving.valuation.valuation import Valuation


@dataclass(frozen=True)
class Job:
    """Inputs that have all been read and checked. Nothing is sampled yet."""

    model: Model
    settings: FitSettings
    assumptions: Assumptions
    override: str | None

    @classmethod
    def prepare(cls, source: Any, priors: PriorsSource = None, **options: Any) -> Self:
        """`options` are those of `RUN`. One error lists the faults of all the inputs."""
        if any(options.get(key) is not None for key in ("paid", "pattern")):
            options["value"] = options.get("value") or "incurred"
        triangle, priors, settings, terms, override, *_ = together(
            lambda: at_grain(
                read_triangle(source, **Reading.given(options)), Shape.of(options).grain
            ),
            lambda: as_priors(priors),
            lambda: FitSettings.checked(**options),
            lambda: read_terms(**options),
            lambda: checked_reason(options.get("override")),
            lambda: get_model(Fitting.of(options).model),
            lambda: get_engine(Fitting.of(options).engine),
        )
        model, assumptions = together(
            lambda: bind(triangle, priors, settings),
            lambda: Assumptions.of(triangle, settings, terms, **options),
        )
        return cls(model, settings, assumptions, override)

    def fit(self, progress: Progress = silent) -> Fit:
        return fit_model(self.model, self.settings, self.override, progress)

    def value(self, fit: Fit, progress: Progress = silent) -> Valuation:
        return Valuation(fit, self.assumptions, progress)


@takes(*RUN)
def run(triangle: Any, *, progress: Progress = silent, **options: Any) -> Result:
    """Fit, check and value a triangle, as `reserving run` does.

    `triangle` is anything that `read_triangle` takes, and the keywords are the command's options.
    If the gate fails, the result's capital figures are None.
    """
    job = Job.prepare(triangle, **options)
    return gather(job.value(job.fit(progress), progress))
