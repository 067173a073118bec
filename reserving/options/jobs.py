"""The groups of options that each job takes."""

from reserving.options.benchmarks import Benchmarking
from reserving.options.common import Running, Stated
from reserving.options.fitting import Fitting
from reserving.options.net import Net
from reserving.options.reading import Reading
from reserving.options.shape import Shape
from reserving.options.valuing import Beside, Valuing

RUN = (Fitting, Stated, Beside, Valuing, Shape, Benchmarking, Net, Reading)
CLOSE = (
    Fitting.declared("seed", "draws", "engine"),
    Valuing.declared("rates", "valuation_date", "regime", "scenarios"),
    Running,
)
