"""What a model offers the later stages."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from reserving.models.future import Future
from reserving.models.priors import Priors
from reserving.options.fitting import Value
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.triangles import Cells, Triangle

# Each variable has one leading axis, which runs over draws.
Draws = Mapping[str, Floats]


class Forecast(NamedTuple):
    """Per draw, the joint normal law of the logs of the entries of `Model.future`."""

    mean: Floats
    covariance: Floats


class Fitted(NamedTuple):
    """Per draw, the normal law of each fitted log amount, given the cells before it."""

    cells: Cells
    mean: Floats
    sd: Floats


class Model(ABC):
    """A Stan program bound to one triangle and its priors.

    Later stages see a model only through `forecast`: simulating a diagonal, scoring it and
    expected cash flows all follow from that normal law.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    program: ClassVar[str]
    """The file's stem in `stan/`."""
    sections: ClassVar[frozenset[str]]
    """The sections of a priors file that the model uses. Any other is refused."""
    caveat: ClassVar[str | None] = None
    """One line that every output shows."""
    paired: ClassVar[bool] = False
    """Whether it takes two triangles: `triangle` is then paid, and its companion incurred."""

    def __init__(self, triangle: Triangle, priors: Priors, value: Value | None = None) -> None:
        self.require_usable(priors)
        self.triangle = triangle
        self.priors = priors
        self.value = value
        self.warnings: list[str] = []

    @classmethod
    def require_usable(cls, priors: Priors) -> None:
        if unused := sorted(priors.given - cls.sections):
            raise InputError(
                f"{priors.source}: the model {cls.name} cannot use "
                f"{', '.join(f'[{section}]' for section in unused)}. Keep only "
                f"{', '.join(f'[{section}]' for section in sorted(cls.sections))}, "
                "or choose another model."
            )

    @cached_property
    def future(self) -> Future:
        return Future.of(self.triangle, self.paired)

    @property
    def default_draws(self) -> int:
        """Per chain."""
        return 1000

    @property
    def bounds(self) -> dict[str, tuple[Floats, Floats]]:
        """The limits that the user's priors put on variables, NaN where there is none."""
        return {}

    @property
    @abstractmethod
    def variables(self) -> dict[str, dict[str, tuple[str, ...]]]:
        """The Stan variables to keep and check, each with its dimensions and their labels."""

    @abstractmethod
    def stan_data(self) -> dict[str, Any]:
        """The program's data. Pass amounts through `unit_free`."""

    @abstractmethod
    def forecast(self, draws: Draws, rng: np.random.Generator) -> Forecast:
        """The future given the triangle, with all that is linear-Gaussian integrated out."""

    @abstractmethod
    def process_covariance(self, draws: Draws) -> Floats:
        """The part of the forecast's covariance that would remain if every parameter were known."""

    @abstractmethod
    def fitted(self, draws: Draws) -> Fitted:
        """The likelihood cell by cell, for DIC, LOO and residuals."""

    @abstractmethod
    def prior_draws(self, size: int, rng: np.random.Generator) -> Draws:
        """Each of `variables`, drawn from the prior."""

    @abstractmethod
    def replicate(self, draws: Draws, rng: np.random.Generator) -> Floats:
        """Per draw, the log amounts of a whole new square, for predictive checks."""


def unit_free(logs: Floats) -> Floats:
    """Round log ratios of amounts, so that a change of currency gives the very same draws."""
    return np.round(logs, 9) + 0.0
