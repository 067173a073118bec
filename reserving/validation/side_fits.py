"""Refits with one thing changed, and how far their figures move."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from reserving.engines.base import Start
from reserving.fitting.binding import bind
from reserving.fitting.settings import FitSettings
from reserving.models import Model, Priors
from reserving.support.errors import EngineError, GateError, InputError, money
from reserving.support.frozen import Frozen
from reserving.support.seeds import Stream, engine_seed, generator
from reserving.triangles import Triangle
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.fit import Fit, fit_model
from reserving.valuation.valuation import Valuation

MAIN = "This fit"
ERRORS = 4
"""A move within this many Monte Carlo errors may be chance. The errors are themselves estimates."""
_MOST_DRAWS, _MOST_SCENARIOS = 750, 30_000


class CaseFigures(Frozen):
    """The figures by which a side fit is compared with the main fit."""

    best_estimate: float
    best_estimate_mcse: float
    ultimate_sd: float
    scr: float | None
    scr_mcse: float | None

    @classmethod
    def of(cls, valuation: Valuation, capital: bool) -> Self:
        flows = valuation.flows
        year = valuation.one_year if capital and valuation.fit.gate.open else None
        return cls(
            best_estimate=float(flows.value(flows.expected).sum()),
            best_estimate_mcse=valuation.best_estimate_mcse,
            ultimate_sd=valuation.reserves.sd,
            scr=None if year is None else year.scr,
            scr_mcse=None if year is None else year.scr_mcse,
        )


class Case(Frozen):
    """One fit of a study."""

    name: str
    seed: int
    figures: CaseFigures | None = None
    """The figures are None if the case could not be fitted."""
    problem: str | None = None
    """Why it could not be fitted, or how it failed its gate. Such a case is never judged."""

    @classmethod
    def of(cls, name: str, valuation: Valuation, capital: bool) -> Self:
        fit = valuation.fit
        problem = f"It failed its gate, so it has no SCR: {fit.gate.failures}."
        return cls(
            name=name,
            seed=fit.settings.seed,
            figures=CaseFigures.of(valuation, capital),
            problem=None if fit.gate.open else problem,
        )


@dataclass(frozen=True)
class Refit:
    """All that a worker needs. An override of the main fit's gate is not passed on."""

    name: str
    triangle: Triangle
    priors: Priors
    settings: FitSettings
    assumptions: Assumptions
    capital: bool
    """False when the main fit's gate is shut: then no side fit gives an SCR either."""
    near: Start | None
    """Where the main fit's chains ended. A fit of the same parameters starts there."""

    @classmethod
    def like(cls, main: Valuation, name: str, **changes: Any) -> Self:
        """Repeat the main fit on a seed of its own, so that Monte Carlo errors are independent."""
        fit = main.fit
        seed = engine_seed(generator(fit.settings.seed, Stream.SIDE_FIT, *name.encode()))
        settings = fit.settings.model_copy(update={"seed": seed})
        priors = users_priors(fit.model)
        scenarios = min(main.assumptions.scenarios, _MOST_SCENARIOS)
        assumptions = replace(main.assumptions, scenarios=scenarios)
        same = cls(name, fit.triangle, priors, settings, assumptions, fit.gate.open, fit.ended)
        return replace(same, **changes)

    def fit(self) -> Fit:
        """Fit it, with fewer draws at the first try than some models take for a figure to file."""
        model = bind(self.triangle, self.priors, self.settings)
        first_draws = min(model.default_draws, _MOST_DRAWS)
        return fit_model(model, self.settings, near=self.near, first_draws=first_draws)

    def case(self, fit: Fit) -> Case:
        return Case.of(self.name, Valuation(fit, self.assumptions), self.capital)

    def failed(self, error: Exception) -> Case:
        return Case(name=self.name, seed=self.settings.seed, problem=reason(error))


def users_priors(model: Model) -> Priors:
    """Give the priors without any default that the model wrote in for this triangle."""
    priors = model.priors
    chosen = priors.variance is not None and priors.variance.default_for is not None
    return priors.model_copy(update={"variance": None}) if chosen else priors


def refit(task: Refit) -> Case:
    return task.case(task.fit())


def reason(error: Exception) -> str:
    if isinstance(error, InputError | GateError | EngineError):
        return f"It could not be fitted. {error}"
    first_line = str(error).partition("\n")[0]
    return f"It stopped on an unexpected {type(error).__name__}: {first_line}"


class FigureShift(NamedTuple):
    """One figure of a side fit, against the main fit's."""

    case: str
    figure: str
    change: float
    error: float
    """The Monte Carlo error of the change."""
    size: float
    """What the change is large or small against."""

    def beyond(self, limit: float) -> bool:
        """Say whether the change is both more than `limit` and more than chance."""
        return abs(self.change) > max(limit, ERRORS * self.error)

    def __str__(self) -> str:
        sign = "+" if self.change > 0 else ""
        return (
            f"the {self.figure} by {sign}{money(self.change)} "
            f"({self.case.lower()}; Monte Carlo error {money(self.error)})"
        )


def moves(main: Case, cases: Sequence[Case]) -> list[FigureShift]:
    """List the shifts of the cases that passed their gates, if the main fit passed its own."""
    found, base = [], main.figures
    for case in cases:
        if main.problem or case.problem or base is None or (new := case.figures) is None:
            continue
        change = new.best_estimate - base.best_estimate
        error = float(np.hypot(new.best_estimate_mcse, base.best_estimate_mcse))
        # A best estimate can be near zero, and any change would then look large.
        size = max(abs(base.best_estimate), base.ultimate_sd)
        found.append(FigureShift(case.name, "best estimate", change, error, size))
        if new.scr is not None and base.scr is not None:
            error = float(np.hypot(new.scr_mcse or 0, base.scr_mcse or 0))
            found.append(FigureShift(case.name, "SCR", new.scr - base.scr, error, abs(base.scr)))
    return found


def largest(found: Sequence[FigureShift]) -> str:
    """Put the largest move of each figure into words."""
    by_figure = {move.figure: move for move in sorted(found, key=lambda move: abs(move.change))}
    return " and ".join(str(by_figure[figure]) for figure in sorted(by_figure, reverse=True))


def why_not(main: Case, cases: Sequence[Case]) -> str:
    """Say why some or all of the cases are not judged."""
    if main.problem:
        return "The main fit failed its gate, so there is nothing sound to compare with."
    return " ".join(f"{case.name}: {case.problem}" for case in cases if case.problem)
