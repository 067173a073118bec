"""`reserving run`: its options, and its entry in the registry."""

from dataclasses import dataclass

from reserving.jobs.command import Command, LineKind
from reserving.options.benchmarks import Benchmarking
from reserving.options.fitting import Fitting
from reserving.options.job import OnTriangle
from reserving.options.net import Ceding, Net
from reserving.options.reading import Conventions, Reading
from reserving.options.selecting import Recentring
from reserving.options.shape import Shape, Tailed
from reserving.options.valuing import Valuing


@dataclass(frozen=True, kw_only=True)
class ValuationOptions(Valuing, Recentring, Tailed, Benchmarking, Ceding, Conventions):
    """The options that value a fit. Changing one refits nothing."""


@dataclass(frozen=True, kw_only=True)
class RunOptions(OnTriangle, Fitting, ValuationOptions, Shape, Net, Reading):
    """The options of `reserving run`."""


RUN = Command(
    name="run",
    summary="Fit a triangle, check the fit, and give the reserve, one-year SCR and risk margin.",
    panel="One triangle",
    options=RunOptions,
    job="reserving.valuation.job:RunJob",
    result="reserving.valuation.result:Result",
    stem="result",
    line=LineKind("triangle", data=("paid", "incurred", "net", "premium", "counts")),
)
