"""The models as users name them in Python: `CCL(priors).fit(triangle)`."""

from typing import Any, ClassVar, Unpack

from reserving.fitting.fit import Fit
from reserving.fitting.job import Job, PriorsSource, as_priors
from reserving.fitting.sampling import Progress, silent
from reserving.fitting.settings import FitOptions
from reserving.models import Value


class Estimator:
    name: ClassVar[str]

    def __init__(self, priors: PriorsSource = None, *, value: Value | None = None) -> None:
        """`priors` is a `Priors`, a TOML file or a dict like it. None gives weak priors."""
        self.priors, self.value = as_priors(priors), value

    def fit(
        self,
        triangle: Any,
        *,
        override: str | None = None,
        progress: Progress = silent,
        **options: Unpack[FitOptions],
    ) -> Fit:
        """Sample and check. The options are `grain`, `engine`, `seed`, `draws` and `limits`."""
        if unknown := set(options) - set(FitOptions.__annotations__):
            raise TypeError(f"fit() does not take {', '.join(sorted(unknown))}. Try result().")
        job = Job.prepare(
            triangle, self.priors, override, model=self.name, value=self.value, **options
        )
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
