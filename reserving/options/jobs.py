"""The groups of options that each job takes."""

from reserving.options.common import Running
from reserving.options.fitting import Fitting
from reserving.options.reading import Conventions, Reading
from reserving.options.shape import Shape
from reserving.options.valuing import Valuing

VALUATION = (Valuing, Shape.declared("tail", "tail_se", "tail_sigma", "tail_years"), Conventions)
RUN = (Fitting, Valuing, Shape, Reading)
CLOSE = (
    Fitting.declared("seed", "draws", "engine"),
    Valuing.declared("rates", "valuation_date", "regime", "scenarios"),
    Running,
)
