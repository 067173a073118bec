"""The models as users name them in Python: `CCL(priors).fit(triangle)`."""

from dataclasses import dataclass
from typing import ClassVar

from reserving.fitting.binding import PriorsSource, as_priors
from reserving.models import Value
from reserving.options.declaring import argument
from reserving.options.fitting import Drawing, Limited, Noise, Overriding
from reserving.options.job import Watched
from reserving.options.keywords import method_takes
from reserving.options.reading import Reading
from reserving.options.shape import Grained
from reserving.options.values import File
from reserving.support.progress import Progress
from reserving.valuation.command import RunOptions
from reserving.valuation.fit import Fit
from reserving.valuation.job import RunJob


@dataclass(frozen=True)
class FitOptions(Drawing, Limited, Overriding, Grained, Reading, Watched):
    triangle: File = argument("Anything that `read_triangle` takes.", "TRIANGLE")


@dataclass(frozen=True)
class PairFitOptions(FitOptions):
    incurred: File = argument("The incurred triangle, unless `triangle` holds both.", "INCURRED")


class Estimator:
    """A model with its priors, ready to be fitted to any triangle."""

    name: ClassVar[str]
    noise: Noise | None = None

    def __init__(self, priors: PriorsSource = None, *, value: Value | None = None) -> None:
        """Choose the priors.

        Parameters
        ----------
        priors : Priors, file or dict, optional
            A TOML file of priors, or a dict like one. Without it the priors are weak.
        value : {"paid", "incurred"}, optional
            The kind of amounts, if the triangle does not say.
        """
        self.priors, self.value = as_priors(priors), value

    def _fit(self, options: FitOptions) -> Fit:
        model = {
            "model": self.name,
            "priors": self.priors,
            "value": self.value,
            "noise": self.noise,
        }
        job = RunJob.prepare(RunOptions.of(vars(options) | model))
        return job.fit(Progress.of(options.progress))


class LinkEstimator(Estimator):
    def __init__(
        self, priors: PriorsSource = None, *, value: Value | None = None, noise: Noise = "heavy"
    ) -> None:
        """Choose the priors and the noise.

        Parameters
        ----------
        priors : Priors, file or dict, optional
            A TOML file of priors, or a dict like one. Without it the priors are weak.
        value : {"paid", "incurred"}, optional
            The kind of amounts, if the triangle does not say.
        noise : {"heavy", "normal"}, default "heavy"
            Heavy noise allows for rare, lasting shocks, which make the far tail true.
        """
        super().__init__(priors, value=value)
        self.noise = noise


class OneTriangleEstimator(Estimator):
    @method_takes(FitOptions)
    def fit(self, options: FitOptions) -> Fit:
        """Sample the model's posterior, and check the draws.

        Returns
        -------
        Fit
            It is returned even if it fails its gate, but then it gives no capital figure.

        Examples
        --------
        >>> import reserving
        >>> triangle, priors = reserving.load_example("lob-a")
        >>> reserving.CCL(priors).fit(triangle).gate.passed
        True
        """
        return self._fit(options)


class CCL(OneTriangleEstimator):
    """The Correlated Chain Ladder: a good year for one origin tends to be one for the next."""

    name = "ccl"


class LCL(OneTriangleEstimator):
    """The Levelled Chain Ladder, in which the origins are independent."""

    name = "lcl"


class CSR(OneTriangleEstimator):
    """The Changing Settlement Rate model, for paid amounts."""

    name = "csr"


class CCLCSR(OneTriangleEstimator):
    """The model with both a correlation between origins and a changing settlement rate."""

    name = "ccl-csr"


class Link(LinkEstimator, OneTriangleEstimator):
    """The model of log link ratios. It is the best choice for one triangle."""

    name = "link"


class PaidIncurred(LinkEstimator):
    """The model of paid and incurred link ratios together."""

    name = "paid-incurred"

    @method_takes(PairFitOptions)
    def fit(self, options: PairFitOptions) -> Fit:
        """Sample the model's posterior, and check the draws.

        `triangle` is the paid one, or a table that holds both paid and incurred.

        Returns
        -------
        Fit
            It is returned even if it fails its gate, but then it gives no capital figure.
        """
        return self._fit(options)
