"""The estimated correlation matrix of a book, with what each pair's figure rests on."""

from collections.abc import Mapping
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from reserving.portfolio.dependence.repair import nearest_correlation
from reserving.portfolio.dependence.residuals import LineHistory, evidence_of
from reserving.portfolio.dependence.shrinking import shrunk
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, listed
from reserving.support.frozen import Frozen

Basis = Literal["estimated", "no triangle", "no common years"]


class Pair(Frozen):
    """The correlation of two lines. One that is not estimated takes the standard formula's."""

    lines: tuple[str, str]
    basis: Basis
    correlation: float
    """The entry in the matrix. It differs from `estimate` if the matrix had to be repaired."""
    standard_formula: float | None
    estimate: float | None = None
    low: float | None = None
    high: float | None = None
    observed: float | None = None
    """The correlation of the residuals, before it is shrunk."""
    links: int = 0
    years: int = 0
    amounts: str | None = None

    @property
    def moved(self) -> float:
        """How far the repair of the matrix moved it."""
        wanted = self.standard_formula if self.estimate is None else self.estimate
        return abs(self.correlation - (wanted or 0.0))


class Estimated(NamedTuple):
    matrix: Floats
    pairs: tuple[Pair, ...]


def estimate_matrix(lines: Mapping[str, LineHistory | None], standard: Floats) -> Estimated:
    """Estimate the matrix. `standard` is the standard formula's, with NaN where it has none."""
    names = list(lines)
    matrix, fixed = np.eye(len(names)), np.zeros(standard.shape, dtype=bool)
    pairs = {}
    for i, j in combinations(range(len(names)), 2):
        formula = None if np.isnan(standard[i, j]) else float(standard[i, j])
        pairs[i, j] = pair = _pair(lines, names[i], names[j], formula)
        matrix[i, j] = matrix[j, i] = pair.correlation
        fixed[i, j] = fixed[j, i] = pair.estimate is None
    if lacking := [p for p in pairs.values() if p.estimate is None and p.standard_formula is None]:
        said = [f"{pair.lines[0]!r} with {pair.lines[1]!r} ({pair.basis})" for pair in lacking]
        raise InputError(
            f"the correlation of {listed(said)} cannot be estimated, so it takes the standard "
            "formula's. Give both lines a segment."
        )
    # Sorted, so that the order of the lines changes no figure.
    order = np.ix_(*[np.argsort(names)] * 2)
    matrix[order] = nearest_correlation(matrix[order], fixed[order])
    used = (
        pair.model_copy(update={"correlation": float(matrix[at])}) for at, pair in pairs.items()
    )
    return Estimated(matrix, tuple(used))


def _pair(
    lines: Mapping[str, LineHistory | None], one: str, other: str, formula: float | None
) -> Pair:
    first, second = lines[one], lines[other]
    evidence = evidence_of(first, second) if first and second else None
    if evidence is None:
        return Pair(
            lines=(one, other),
            basis="no common years" if first and second else "no triangle",
            correlation=formula or 0.0,
            standard_formula=formula,
        )
    found = shrunk(evidence.observed, evidence.variance)
    return Pair(
        lines=(one, other),
        basis="estimated",
        correlation=found.mean,
        standard_formula=formula,
        estimate=found.mean,
        low=found.low,
        high=found.high,
        observed=evidence.observed,
        links=evidence.links,
        years=evidence.years,
        amounts=evidence.amounts,
    )
