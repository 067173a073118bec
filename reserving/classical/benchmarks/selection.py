"""Selected development factors, and the exhibit that shows them against every link ratio."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reserving.classical.benchmarks.judgement import Judgement
from reserving.classical.benchmarks.result import ByStep, LinkRatios
from reserving.classical.factors import Factors, estimate_factors
from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.support.arrays import Floats
from reserving.triangles import Triangle

USUAL_AVERAGES = {
    "Volume-weighted": Judgement(),
    "Simple": Judgement("simple"),
    "Volume, last 5": Judgement(last=5),
    "Volume, last 3": Judgement(last=3),
    "Volume, no high or low": Judgement(drop_high_low=True),
}


@dataclass(frozen=True)
class FactorSelection:
    """The selected factors, and the links that they leave out."""

    factors: Factors
    left_out: NDArray[np.str_]
    """Why each link is not in the average, by origin and step. It is empty if the link is."""
    unfilled: list[str]
    """The steps with no usable link among the last few, which take all of theirs."""


def link_ratios(triangle: Triangle) -> Floats:
    """Give every link ratio. It is NaN where an end is unknown, or the first is zero."""
    before, after = triangle.amounts[:, :-1], triangle.amounts[:, 1:]
    return np.divide(after, before, out=np.full(before.shape, np.nan), where=before != 0)


def step_names(triangle: Triangle) -> list[str]:
    labels = triangle.developments
    return [f"{labels[j]}-{labels[j + 1]}" for j in range(len(labels) - 1)]


def select(triangle: Triangle, judgement: Judgement) -> FactorSelection:
    """Average the links that the judgement keeps, and put in any factors that were typed."""
    ratios, links = link_ratios(triangle), triangle.links
    left_out = np.where(~links & ~np.isnan(ratios), "excluded", "")
    left_out[triangle.short_cells[:, 1:] & ~np.isnan(ratios)] = "short"
    unfilled = np.zeros(links.shape[1], dtype=bool)
    if judgement.last:
        taken = np.arange(links.shape[1]) < triangle.age[:, None]
        taken &= ~triangle.short_cells[:, 1:]
        older = np.cumsum(taken[::-1], axis=0)[::-1] > judgement.last
        unfilled |= links.any(axis=0) & ~(links & ~older & ~np.isnan(ratios)).any(axis=0)
        left_out[links & older & ~unfilled] = "older"
    if judgement.drop_high_low:
        for step, kept in enumerate((links & (left_out == "") & ~np.isnan(ratios)).T):
            if len(rows := np.flatnonzero(kept)) >= 3:
                order = rows[np.lexsort((triangle.amounts[rows, step], ratios[rows, step]))]
                left_out[order[[0, -1]], step] = "low", "high"
    simple = judgement.average == "simple"
    factors = estimate_factors(triangle.amounts, links & (left_out == ""), simple)
    if triangle.short_months:
        factors = short_diagonal(triangle).completed(factors)
    if judgement.factors:
        typed = np.array(judgement.factors, dtype=float)
        factors = replace(
            factors,
            factor=np.where(np.isnan(typed), factors.factor, typed),
            estimated=factors.estimated | ~np.isnan(typed),
        )
        unfilled &= np.isnan(typed)
    return FactorSelection(factors, left_out, list(np.array(step_names(triangle))[unfilled]))


def why_no_error(judgement: Judgement, factors: Factors) -> str | None:
    """Say why a selection has no Mack's error, or give None if it has one.

    The error needs an average whose weights were fixed before the ratios were seen.
    """
    if any(judgement.factors or ()):
        reason = "a factor that was typed in has no estimation error to measure"
    elif judgement.drop_high_low:
        reason = "dropping the highest and lowest ratios hides part of the variance"
    elif not (factors.links >= 2).any():
        reason = "no step has two link ratios"
    else:
        return None
    return f"Mack's error is not defined for this selection: {reason}."


def exhibit(
    triangle: Triangle, judgement: Judgement, chosen: FactorSelection, tail: float
) -> LinkRatios:
    selected = _known(chosen.factors)
    return LinkRatios(
        origins=triangle.origins,
        steps=tuple(step_names(triangle)),
        ratios=tuple(map(_figures, link_ratios(triangle))),
        left_out=tuple(tuple(why or None for why in row) for row in chosen.left_out.tolist()),
        averages={
            name: _figures(_known(select(triangle, usual).factors))
            for name, usual in USUAL_AVERAGES.items()
        },
        selection=_described(judgement),
        selected=_figures(selected),
        tail=tail,
        to_ultimate=_figures(tail * np.cumprod(selected[::-1])[::-1]),
    )


def _described(judgement: Judgement) -> str:
    which = f"the last {judgement.last}" if judgement.last else "all"
    kind = "simple" if judgement.average == "simple" else "volume-weighted"
    ratios = "link ratio" if judgement.last == 1 else "link ratios"
    average = f"the {kind} average of {which} {ratios}"
    if judgement.drop_high_low:
        average += ", without the highest and lowest where there are three or more"
    if not any(typed := judgement.factors or ()):
        return average
    return "the factors typed in" + ("" if all(typed) else f", and elsewhere {average}")


def _known(factors: Factors) -> Floats:
    return np.where(factors.estimated, factors.factor, np.nan)


def _figures(values: Floats) -> ByStep:
    return tuple(value if np.isfinite(value) else None for value in values.tolist())
