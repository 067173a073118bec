"""The labelled result: chain-ladder reserves with Mack's and Merz-Wüthrich's errors."""

import numpy as np

from reserving.classical.projection import paid_to_date, plain_projection, project
from reserving.classical.result import (
    ClassicalOrigin,
    ClassicalResult,
    ClassicalTail,
    ClassicalTotal,
)
from reserving.classical.run_off import run_off
from reserving.classical.tails import complete_tail
from reserving.classical.warnings import tail_warnings, triangle_warnings
from reserving.support.arrays import Flags, Floats
from reserving.support.errors import InputError
from reserving.triangles import Tail, Triangle


def mack(
    triangle: Triangle,
    tail: Tail | None = None,
    paid: Triangle | Floats | None = None,
    stand_ins: Floats | None = None,
) -> ClassicalResult:
    """Give the reserves and their errors at the triangle's own grain. A year is twelve months.

    With the `paid` triangle, or the amounts paid to date, the reserve is the ultimate less those.
    A step that has no link takes its factor from `stand_ins`.
    """
    projection = plain_projection(triangle, stand_ins)
    factors = projection.headed
    warnings = [*triangle.warnings, *triangle_warnings(triangle, projection)]
    applied = None
    if tail is not None:
        given, tail = tail, complete_tail(triangle, tail)
        warnings += tail_warnings(given, tail, factors)
        applied = ClassicalTail.model_validate(tail, from_attributes=True)

    movements, variances = run_off(triangle, projection, tail)
    latest, to_come = triangle.latest, movements.sum(axis=0)
    case = latest - paid_to_date(triangle, paid)
    if case.any():
        movements = _paid_out(
            to_come + case, paid if isinstance(paid, Triangle) else triangle, tail
        )
    mack_se, cdr_se = np.sqrt(variances.sum(axis=0)), np.sqrt(variances)
    return ClassicalResult(
        warnings=tuple(warnings),
        classical=ClassicalTotal(
            reserve=(to_come + case).sum(),
            mack_se=mack_se[-1],
            one_year_se=cdr_se[0, -1],
            cdr_se_by_year=tuple(cdr_se[:, -1]),
            factors=_where_estimated(factors.factor, factors.estimated),
            sigmas=_where_estimated(np.sqrt(factors.variance), factors.estimated),
            cash_flows=tuple(movements.sum(axis=1)),
            tail=applied,
        ),
        origins=tuple(
            ClassicalOrigin(
                origin=origin,
                age_months=int(triangle.elapsed_months[i]),
                latest=latest[i],
                ultimate=latest[i] + to_come[i],
                reserve=to_come[i] + case[i],
                mack_se=mack_se[i],
                one_year_se=cdr_se[0, i],
            )
            for i, origin in enumerate(triangle.origins)
        ),
    )


def _paid_out(owed: Floats, pattern: Triangle, tail: Tail | None) -> Floats:
    """Spread each origin's reserve by year as `pattern` develops. A settled one pays in year 1."""
    try:
        shares = np.maximum(run_off(pattern, project(pattern), tail)[0], 0)
    except InputError:
        shares = np.zeros((1, len(owed)))
    shares[0, ~shares.any(axis=0)] = 1
    return owed * shares / shares.sum(axis=0)


def _where_estimated(values: Floats, estimated: Flags) -> tuple[float | None, ...]:
    return tuple(float(v) if known else None for v, known in zip(values, estimated, strict=True))
