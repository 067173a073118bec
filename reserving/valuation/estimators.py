"""The models as users name them in Python: `CCL(priors).fit(triangle)`."""

from typing import Any, ClassVar

from reserving.fitting.binding import PriorsSource, as_priors
from reserving.models import Value
from reserving.options.fitting import Fitting
from reserving.options.reading import Reading
from reserving.options.shape import Shape
from reserving.support.options import takes
from reserving.support.progress import Progress, silent
from reserving.valuation.fit import Fit
from reserving.valuation.job import Job

_FITTING = (
    Fitting.declared("engine", "seed", "draws", "limits", "override"),
    Shape.declared("grain"),
    Reading,
)


class Estimator:
    name: ClassVar[str]

    def __init__(self, priors: PriorsSource = None, *, value: Value | None = None) -> None:
        """`priors` is a `Priors`, a TOML file or a dict like it. None gives weak priors."""
        self.priors, self.value = as_priors(priors), value

    @takes(*_FITTING)
    def fit(self, triangle: Any, *, progress: Progress = silent, **options: Any) -> Fit:
        """Sample and check."""
        job = Job.prepare(triangle, self.priors, model=self.name, value=self.value, **options)
        return job.fit(progress)


class CCL(Estimator):
    """The Correlated Chain Ladder."""

    name = "ccl"


class LCL(Estimator):
    """The Levelled Chain Ladder."""

    name = "lcl"


class CSR(Estimator):
    """The Changing Settlement Rate model, for paid amounts."""

    name = "csr"


class CCLCSR(Estimator):
    """Correlation between origins, and a changing settlement rate."""

    name = "ccl-csr"


class Link(Estimator):
    """The model of log link ratios."""

    name = "link"


class PaidIncurred(Estimator):
    """The model of paid and incurred link ratios together."""

    name = "paid-incurred"

    @takes(*_FITTING)
    def fit(
        self, triangle: Any, incurred: Any = None, *, progress: Progress = silent, **options: Any
    ) -> Fit:
        """Sample and check. `triangle` is the paid one, or a table that holds both."""
        options |= {"model": self.name, "value": self.value, "incurred": incurred}
        return Job.prepare(triangle, self.priors, **options).fit(progress)
