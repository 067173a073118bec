"""The labelled result: chain-ladder reserves with Mack's and Merz-Wüthrich's errors."""

import numpy as np

from reserving.classical.cautions import cautions, tail_cautions
from reserving.classical.projection import diagonals_per_year, project
from reserving.classical.result import (
    ClassicalOrigin,
    ClassicalResult,
    ClassicalTail,
    ClassicalTotal,
)
from reserving.classical.run_off import run_off
from reserving.classical.tails import complete_tail
from reserving.support.arrays import Flags, Floats
from reserving.triangles import Triangle
from reserving.triangles.tail import Tail


def chain_ladder(triangle: Triangle, tail: Tail | None = None) -> ClassicalResult:
    """Reserves and their errors, at the triangle's own grain. A year is always twelve months."""
    projection = project(triangle)
    factors = projection.factors
    warnings = [*triangle.warnings, *cautions(triangle, projection)]
    applied = None
    if tail is not None:
        given, tail = tail, complete_tail(triangle, tail)
        warnings += tail_cautions(given, tail, factors)
        applied = ClassicalTail.model_validate(tail, from_attributes=True)

    payments, variances = run_off(projection, diagonals_per_year(triangle), tail)
    latest, reserve = projection.latest, payments.sum(axis=0)
    mack_se, cdr_se = np.sqrt(variances.sum(axis=0)), np.sqrt(variances)
    return ClassicalResult(
        warnings=tuple(warnings),
        classical=ClassicalTotal(
            reserve=reserve.sum(),
            mack_se=mack_se[-1],
            one_year_se=cdr_se[0, -1],
            cdr_se_by_year=tuple(cdr_se[:, -1]),
            factors=_where_estimated(factors.factor, factors.estimated),
            sigmas=_where_estimated(np.sqrt(factors.variance), factors.estimated),
            cash_flows=tuple(payments.sum(axis=1)),
            tail=applied,
        ),
        origins=tuple(
            ClassicalOrigin(
                origin=origin,
                latest=latest[i],
                ultimate=latest[i] + reserve[i],
                reserve=reserve[i],
                mack_se=mack_se[i],
                one_year_se=cdr_se[0, i],
            )
            for i, origin in enumerate(triangle.origins)
        ),
    )


def _where_estimated(values: Floats, estimated: Flags) -> tuple[float | None, ...]:
    return tuple(float(v) if known else None for v, known in zip(values, estimated, strict=True))
