"""The groups of options that each job takes."""

from reserving.options.benchmarks import Benchmarking
from reserving.options.common import Running, Stated
from reserving.options.fitting import Fitting
from reserving.options.net import Ceding, Net
from reserving.options.reading import Conventions, Reading
from reserving.options.shape import Shape
from reserving.options.valuing import Beside, Valuing

VALUATION = (
    Valuing,
    Benchmarking,
    Ceding,
    Shape.declared("tail", "tail_se", "tail_sigma", "tail_years"),
    Conventions,
)
RUN = (Fitting, Stated, Beside, Valuing, Shape, Benchmarking, Net, Reading)
CLOSE = (
    Fitting.declared("seed", "draws", "engine"),
    Valuing.declared("rates", "valuation_date", "regime", "scenarios"),
    Running,
)
