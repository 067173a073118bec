"""The main job, from a triangle to its figures."""

from dataclasses import dataclass
from os import PathLike
from typing import Any, Self

from reserving.engines import get_engine
from reserving.fitting.assumptions import Assumptions, ValuationOptions
from reserving.fitting.figures import gather
from reserving.fitting.fit import Fit, bind, fit_model
from reserving.fitting.result import Result
from reserving.fitting.sampling import Progress, silent
from reserving.fitting.settings import FitSettings, checked_reason
from reserving.fitting.valuation import Valuation
from reserving.models import Model, Priors, Value, read_priors
from reserving.triangles import read_triangle

PriorsSource = Priors | dict[str, Any] | str | PathLike[str] | None


def as_priors(priors: PriorsSource) -> Priors:
    if isinstance(priors, str | PathLike):
        return read_priors(priors)
    return priors if isinstance(priors, Priors) else Priors.from_dict(priors or {})


@dataclass(frozen=True)
class Job:
    """Inputs that have all been read and checked. Nothing is sampled yet."""

    model: Model
    settings: FitSettings
    assumptions: Assumptions
    override: str | None

    @classmethod
    def prepare(
        cls, triangle: Any, priors: PriorsSource = None, override: str | None = None, **options: Any
    ) -> Self:
        """`options` are the fields of `FitSettings` and the keys of `ValuationOptions`."""
        valuing = {k: options.pop(k) for k in ValuationOptions.__annotations__ if k in options}
        if any(valuing.get(key) is not None for key in ("paid", "pattern")):
            options["value"] = options.get("value") or "incurred"
        settings = FitSettings.checked(**options)
        get_engine(settings.engine)
        model = bind(read_triangle(triangle), as_priors(priors), settings)
        assumptions = Assumptions.of(model.triangle, settings, **valuing)
        return cls(model, settings, assumptions, checked_reason(override))

    def fit(self, progress: Progress = silent) -> Fit:
        return fit_model(self.model, self.settings, self.override, progress)

    def value(self, fit: Fit, progress: Progress = silent) -> Valuation:
        return Valuation(fit, self.assumptions, progress)


def run(
    triangle: Any,
    *,
    model: str = "ccl",
    priors: PriorsSource = None,
    value: Value | None = None,
    override: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Result:
    """Fit, check and value a triangle, as `reserving run` does.

    `triangle` is anything that `read_triangle` takes. The other keywords are the command's options:
    `grain`, `engine`, `seed`, `draws` and `limits` for the fit; `rates`, `timing`, `tail`, `paid`,
    `pattern`, `scenarios`, `levels`, `valuation_date`, `regime`, `segment`, `margin`, `joint` and
    `regulation` for the valuation. If the gate fails, the result's capital figures are None.
    """
    job = Job.prepare(triangle, priors, override, model=model, value=value, **options)
    return gather(job.value(job.fit(progress), progress))
