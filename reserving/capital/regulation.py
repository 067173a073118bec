"""Regulatory parameters: segments, regimes and correlations."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from reserving.capital.default import DefaultRules
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.frozen import Strict

Share = Annotated[float, Field(ge=0, le=1)]
Correlation = Annotated[float, Field(ge=-1, le=1)]


class Citation(Strict):
    source: str
    date: str | dt.date


class Segment(Strict):
    """A line of business of the standard formula."""

    key: str
    """The Annex II number, or `health-` and the Annex XIV number."""
    name: str
    aliases: tuple[str, ...] = ()
    reserve_sigma: Share
    credibility: str
    """Which table of credibility factors applies."""
    margin_share: Share | None = None
    """The risk margin as a share of the best estimate."""
    premium_sigma: Share | None = None
    column: str | None = None
    """The segment's column in the supervisor's templates."""


class Regime(Strict):
    """One set of rules for the risk margin."""

    name: str
    applies_from: dt.date | None = None
    """The regime's first day. None for a regime that no date picks."""
    cost_of_capital: Annotated[float, Field(gt=0, lt=1)]
    decay: Annotated[float, Field(gt=0, le=1)] = 1.0
    floor: Share = 0.0
    long_term_decay: Annotated[float, Field(gt=0, le=1)] | None = None
    """The decay for life obligations and annuities, where they have their own."""
    long_term_floor: Share = 0.0
    assumed: bool = False
    """Whether it was taken by default, since neither a regime nor a valuation date was given."""

    def weights(self, years: int) -> Floats:
        """Give the weight on the SCR of each year from t = 0."""
        return np.maximum(self.decay ** np.arange(years), self.floor)

    def for_annuities(self) -> Self:
        """Give the regime as it applies to claims that are paid as annuities."""
        if self.long_term_decay is None:
            return self
        taper = {"decay": self.long_term_decay, "floor": self.long_term_floor}
        return self.model_copy(update=taper)


class Module(Strict):
    """Segments that one correlation matrix aggregates."""

    segments: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _is_a_correlation_matrix(self) -> Self:
        size = len(self.segments)
        if len(set(self.segments)) != size or size == 0:
            raise ValueError("list each segment once")
        if len(self.matrix) != size or any(len(row) != size for row in self.matrix):
            raise ValueError(f"the matrix must be {size} by {size}, one row for each segment")
        matrix = np.array(self.matrix)
        if not (np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
            raise ValueError("the matrix must be symmetric, with ones on its diagonal")
        if np.linalg.eigvalsh(matrix).min() < -1e-10:
            raise ValueError("the matrix must be positive semi-definite")
        return self


class BookRules(Strict):
    """What a whole book needs, beyond its segments."""

    premium_with_reserve: Correlation
    operational: dict[str, Share]
    operational_cap: Share
    with_life: dict[str, Correlation]
    within_health: Correlation = 0.5
    """Between health annuities and other health."""


class AnnuityShocks(Strict):
    exits: Share
    revision: Share
    correlation: Correlation


class ExpenseShock(Strict):
    """The shock to the expenses of annuities, and its correlation with their other shocks."""

    rise: Share
    inflation: Share
    with_longevity: Correlation
    with_disability: Correlation
    with_revision: Correlation


class Regulation(Strict):
    """Every regulatory figure that the capital calculations use. See `read_regulation`."""

    confidence: Annotated[float, Field(gt=0.5, lt=1)]
    sigma_multiple: Annotated[float, Field(gt=0)]
    segments: dict[str, Segment]
    credibility: dict[str, dict[int, Share]]
    modules: dict[str, Module]
    between_modules: Correlation
    standard_formula: BookRules
    default: DefaultRules
    annuity_shocks: dict[str, AnnuityShocks]
    annuity_expenses: ExpenseShock | None = None
    immaterial_remainder: Share = 0.05
    """An origin has run off when it has no more than this share still to pay."""
    regimes: dict[str, Regime]
    default_regime: str
    sources: dict[str, Citation]
    replaced_by: str | None = None
    """The user's file, if one was laid over the packaged figures."""
    own_regimes: tuple[str, ...] = ()
    """The regimes that the user's file defines, changes or makes the default."""
    own_default: bool = False

    @model_validator(mode="after")
    def _references_exist(self) -> Self:
        if self.default_regime not in self.regimes:
            raise ValueError(f"default_regime must be one of {', '.join(self.regimes)}")
        dates = [regime.applies_from for regime in self.regimes.values() if regime.applies_from]
        if len(set(dates)) < len(dates):
            raise ValueError("each regime needs its own applies_from date")
        for key, segment in self.segments.items():
            if not self.credibility.get(segment.credibility):
                raise ValueError(
                    f"segments.{key}.credibility must be one of {', '.join(self.credibility)}"
                )
        listed = [key for module in self.modules.values() for key in module.segments]
        for key in listed:
            if key not in self.segments or listed.count(key) > 1:
                raise ValueError(f"segment {key} of a module must exist, and be in no other module")
        return self

    def segment(self, number_or_name: int | str | Segment) -> Segment:
        """Find a segment by its number, name or alias. Case and punctuation do not count."""
        if isinstance(number_or_name, Segment):
            return number_or_name
        wanted = _plain(str(number_or_name))
        found = [
            segment
            for segment in self.segments.values()
            if wanted in map(_plain, (segment.key, segment.name, *segment.aliases))
        ]
        if len(found) == 1:
            return found[0]
        problem = "names more than one segment" if found else "is not a segment"
        choices = "; ".join(f"{s.key} {s.name}" for s in found or self.segments.values())
        raise InputError(f"'{number_or_name}' {problem}. Give a number or a name from: {choices}.")

    def regime(
        self, name: str | int | None = None, valuation_date: dt.date | None = None
    ) -> Regime:
        """Give the named regime, or else the one in force at the date, or else the default.

        The date never puts a packaged regime in the place of one in the user's file.
        """
        if name is not None:
            if found := self.regimes.get(str(name)) or self.regimes.get(str(name).lower()):
                return found
            raise InputError(f"'{name}' is not a regime. Give {' or '.join(self.regimes)}.")
        own = [self.regimes[each] for each in self.own_regimes]
        default = self.regimes[self.default_regime]
        if self.own_default and not (valuation_date and default.applies_from and own[1:]):
            return default
        if undated := [regime for regime in own if regime.applies_from is None]:
            if len(own) == 1:
                return undated[0]
            if not self.own_default:
                raise InputError(
                    f"{self.replaced_by} has the regimes {' and '.join(self.own_regimes)}, and no "
                    f"date picks {undated[0].name}. Name one with --regime or default_regime."
                )
        if valuation_date is None:
            return default.model_copy(update={"assumed": True})
        return _in_force(own, valuation_date) or self.in_force(valuation_date)

    def in_force(self, day: dt.date) -> Regime:
        """Give the regime that the date alone picks."""
        return _in_force(self.regimes.values(), day) or self.regimes[self.default_regime]

    def credibility_factor(self, segment: Segment, years_of_data: int) -> float | None:
        """Give the weight on the firm's own volatility, or None if its history is too short."""
        table = self.credibility[segment.credibility]
        reached = [years for years in table if years <= years_of_data]
        return table[max(reached)] if reached else None

    def correlation(self, segments: Sequence[int | str | Segment]) -> Floats:
        """Give the standard formula's matrix for these lines. Those of one segment move as one."""
        places = [self._place(self.segment(segment)) for segment in segments]
        matrix = np.full((len(places), len(places)), self.between_modules)
        for i, (module, row) in enumerate(places):
            for j, (other, column) in enumerate(places):
                if module is other:
                    matrix[i, j] = module.matrix[row][column]
        return matrix

    def _place(self, segment: Segment) -> tuple[Module, int]:
        for module in self.modules.values():
            if segment.key in module.segments:
                return module, module.segments.index(segment.key)
        raise InputError(
            f"Segment {segment.key} ({segment.name}) is in no correlation matrix. Add it to one "
            "under [modules] in the regulation file."
        )


def _in_force(regimes: Iterable[Regime], day: dt.date) -> Regime | None:
    # Ordinals let a datetime stand for its day.
    starts = {r.applies_from.toordinal(): r for r in regimes if r.applies_from}
    return starts.get(max((start for start in starts if start <= day.toordinal()), default=0))


def _plain(name: str) -> str:
    return " ".join(re.findall(r"^-|\w+", name.casefold().replace("_", " ").replace("&", " and ")))
