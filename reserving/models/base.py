"""What a model offers the later stages."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from reserving.models.future import Future
from reserving.models.inflation import deflated, price_levels
from reserving.models.priors import Priors
from reserving.models.restatement import Forecast, Restatement
from reserving.models.year_ends import YearEnds
from reserving.options.fitting import Noise, Value
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.triangles import Cells, Triangle
from reserving.triangles.earning import earned_share_sd

__all__ = [
    "Draws",
    "Fitted",
    "Forecast",
    "Model",
    "Noise",
    "PartialForecast",
    "Value",
    "no_level",
    "unit_free",
]

# Each variable has one leading axis, which runs over draws.
Draws = Mapping[str, Floats]


class PartialForecast(NamedTuple):
    """This is a `Forecast` that has every entry's variance, but covariances only among some."""

    mean: Floats
    variance: Floats
    covariance: Floats


class Fitted(NamedTuple):
    """This is each draw's normal law of each fitted log amount, given the cells before it."""

    cells: Cells
    mean: Floats
    sd: Floats


class Model(ABC):
    """A model is a Stan program bound to one triangle and its priors.

    Later stages see a model only through `forecast`: simulating a diagonal, scoring it and
    expected cash flows all follow from that normal law.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    program: ClassVar[str]
    """The name of the model's file in `stan/`, without its suffix."""
    sections: ClassVar[frozenset[str]]
    """The sections of a priors file that the model uses. Any other is refused."""
    caveat: str | None = None
    """A sentence on the model's known weakness, which every output shows."""
    paired: ClassVar[bool] = False
    """Whether the model takes two triangles. `triangle` is then paid, its companion incurred."""
    anchored: ClassVar[bool] = False
    """Whether each amount goes on from the one before it, so that the latest sums up the past."""
    noises: ClassVar[tuple[Noise, ...]] = ("normal",)
    """The kinds of noise that the model offers. A job takes the first unless it is told."""

    def __init__(
        self,
        triangle: Triangle,
        priors: Priors,
        value: Value | None = None,
        noise: Noise = "normal",
    ) -> None:
        self.require_usable(priors)
        self.noise_kind = noise
        self.triangle = triangle
        self.priors = priors
        self.value = value
        self.warnings: list[str] = []
        self.price_levels = price_levels(triangle, priors)
        self.real = deflated(triangle, self.price_levels)
        """The triangle in today's money, and with any short diagonal carried to its year end."""
        shock = priors.inflation.sd if priors.inflation else 0.0
        self.future = Future.of(triangle, self.paired, indexed=shock > 0, anchored=self.anchored)
        self.restatement = Restatement(triangle, self.future, self.real, self.price_levels, shock)
        self.year_ends = None
        self._share_sd = 0.0 if triangle.short_months else earned_share_sd(triangle)
        if triangle.short_months:
            cells, selected = self.restatement.cells, priors.selected_factors(triangle)
            self.year_ends = YearEnds(self.real, self.paired, cells, selected)
            self.real = self.year_ends.triangle
        if len(doubted := self.restatement.doubted):
            self.warnings.append(
                Message(
                    "The latest amount of origin "
                    f"{', '.join(triangle.origins[i] for i in doubted)} is excluded. It still "
                    "counts in full to date, and only the development that the model expects "
                    "from here is added. Check that reserve.",
                    topic="latest_excluded",
                    brief=(
                        "A latest amount was set aside as doubtful. It counts as booked, but "
                        "does not drive the projection."
                    ),
                )
            )

    @classmethod
    def require_usable(cls, priors: Priors) -> None:
        """Refuse priors that have a section which this model would ignore."""
        if unused := sorted(priors.given - cls.sections):
            raise InputError(
                f"{priors.source}: the model {cls.name} cannot use "
                f"{', '.join(f'[{section}]' for section in unused)}. Keep only "
                f"{', '.join(f'[{section}]' for section in sorted(cls.sections))}, "
                "or choose another model."
            )

    @classmethod
    def default_priors(cls, triangle: Triangle, priors: Priors) -> Priors:
        """Return `priors` with the defaults that depend on the triangle, so they can be stored."""
        return priors

    @property
    def heavy(self) -> bool:
        """Whether the noise has heavy tails."""
        return self.noise_kind == "heavy"

    @property
    def default_draws(self) -> int:
        """The number of draws in each chain, unless the user gives one."""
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
        """Return the Stan program's data. Log amounts must pass through `unit_free`."""

    def with_future(self, draws: Draws, rng: np.random.Generator) -> Draws:
        """Add to each draw whatever must be known of the future to make its forecast normal."""
        return draws

    def with_next_year(self, draws: Draws, rng: np.random.Generator) -> tuple[Draws, Floats]:
        """Do the same for the one-year view under heavy noise, and give each draw's weight."""
        raise NotImplementedError(f"The model {self.name} has no heavy noise.")

    def forecast(self, draws: Draws, rng: np.random.Generator) -> Forecast:
        """Return each draw's law of the future log amounts, as the ledger will show them."""
        mean, _, covariance = self._forecaster.law(draws, rng, slice(None))
        return self._restated(Forecast(mean, covariance), draws)

    def forecast_among(
        self, draws: Draws, rng: np.random.Generator, among: Ints
    ) -> PartialForecast:
        """Return the forecast with covariances only among some entries, which is quicker."""
        if self._is_plain:
            return self.law(draws, rng, among)
        mean, covariance = self.forecast(draws, rng)
        return PartialForecast(
            mean, np.diagonal(covariance, 0, 1, 2), covariance[:, among[:, None], among]
        )

    def forecast_only(self, draws: Draws, rng: np.random.Generator, entries: Ints) -> Forecast:
        """Return the forecast of some entries, which include the ultimates, and of no others."""
        mean, _, covariance = self.forecast_among(draws, rng, entries)
        return Forecast(mean[:, entries], covariance)

    def process_covariance(self, draws: Draws) -> Floats:
        """Return the forecast's covariance as it would be if every parameter were known."""
        if self._is_plain:
            return self.noise(draws)
        mean = self._forecaster.law(draws, np.random.default_rng(0), slice(0)).mean
        return self._restated(Forecast(mean, self._forecaster.noise(draws)), draws).covariance

    @property
    def _forecaster(self) -> "Model":
        """This model gives the law of the year ends. It has not seen a short diagonal's links."""
        if self.year_ends and self.year_ends.withheld.any():
            return self._before_short_links
        return self

    @cached_property
    def _before_short_links(self) -> "Model":
        assert self.year_ends is not None
        excluded = self.triangle.excluded | self.year_ends.withheld
        before = replace(self.triangle, excluded=excluded)
        if self.paired and before.companion:
            before = replace(before, companion=replace(before.companion, excluded=excluded))
        return type(self)(before, self.priors, self.value, self.noise_kind)

    @property
    def _is_plain(self) -> bool:
        return self.restatement.plain and not self.year_ends and not self._share_sd

    def _restated(self, law: Forecast, draws: Draws) -> Forecast:
        if self._share_sd:
            # An unseen season moves the earned part of all the current origin's amounts alike.
            current = self.restatement.cells.origin == len(self.triangle.origins) - 1
            sd = np.repeat(current * self._share_sd, law.mean.shape[1] // len(current))
            law = Forecast(law.mean - sd**2 / 2, law.covariance + np.outer(sd, sd))
        if self.year_ends:
            # Only the models of amounts have a `tau`.
            law = self.year_ends.at_true_ages(law, draws.get("tau"))
        return self.restatement.apply(law)

    @abstractmethod
    def law(self, draws: Draws, rng: np.random.Generator, among: Ints | slice) -> PartialForecast:
        """Return each draw's law of the logs of `restatement.cells`.

        Every parameter that is linear and Gaussian given the others is integrated out.
        """

    @abstractmethod
    def noise(self, draws: Draws) -> Floats:
        """Return the covariance of `restatement.cells` if every parameter were known."""

    @abstractmethod
    def fitted(self, draws: Draws) -> Fitted:
        """Return the likelihood cell by cell, for DIC, LOO and residuals."""

    @abstractmethod
    def prior_draws(self, size: int, rng: np.random.Generator) -> Draws:
        """Draw each of `variables` from the prior."""

    @abstractmethod
    def replicate(self, draws: Draws, rng: np.random.Generator) -> Floats:
        """Simulate the log amounts of a whole new square from each draw, for predictive checks."""


def unit_free(logs: Floats) -> Floats:
    """Round log ratios of amounts, so that a change of currency gives the very same draws."""
    return np.round(logs, 9) + 0.0


def no_level(triangle: Triangle, origin: int) -> InputError:
    """Make the error for an open origin with no usable cell. It names only cures that work."""
    name = triangle.origins[origin]
    cures = ["Give premium, and a priors file with [loss_ratio] centre and log_sd."]
    if (triangle.amounts[origin] > 0).any():
        cures.append("Or keep one of its cells in the fit: --exclude-link drops a ratio alone.")
    elif not (triangle.amounts[origin] < 0).any():
        cures.append(f"If it has no claims and none are to come, give --exclude {name}.")
    return InputError(
        f"{triangle.source}: origin {name} has no usable amount above zero, so nothing sets its "
        f"level. {' '.join(cures)}"
    )
