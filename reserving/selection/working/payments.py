"""When the selected reserve is paid."""

import numpy as np

from reserving.classical.part_year.curve import earned_by_column
from reserving.selection.file import METHODS
from reserving.selection.inputs import SelectionInputs
from reserving.selection.working.factors import steps_of
from reserving.selection.working.methods import MethodEstimate
from reserving.support.arrays import Floats

_SPENT = 1e-7
"""Once this share of the ultimate is left, the rest of a tail is paid at once."""


def paid_pattern(inputs: SelectionInputs, estimate: MethodEstimate) -> Floats:
    """Give the cumulative share paid by each development, to the end of the tail.

    With no paid factors, the incurred ones stand in. So does the job's own tail, if paid has none.
    """
    if inputs.pattern is not None:
        return inputs.pattern
    for each in estimate.projected.values():
        if each.formulas and each.developed:
            factors = each.formulas.projection.factors
            tail = each.developed.tail
            if inputs.tail and not len(tail):
                tail = steps_of(inputs.tail, inputs.triangle)
            steps = np.append(factors.factor, tail)
            known = np.append(factors.estimated, np.ones(len(tail), dtype=bool))
            # A step that has no factor starts from nothing paid.
            back = np.divide(1, steps, out=np.zeros(len(steps)), where=known & (steps > 0))
            pattern = np.append(np.cumprod(back[::-1])[::-1], 1)
            length = np.flatnonzero(np.abs(1 - pattern) > _SPENT).max(initial=-1) + 1
            return np.append(pattern[: max(length, len(factors.factor))], 1)
    return np.ones(1)


def payments(inputs: SelectionInputs, estimate: MethodEstimate, pattern: Floats) -> Floats:
    """Spread each origin's reserve over the future periods, by (origin, period).

    The model's part keeps the model's timing. The rest follows the pattern.
    """
    triangle, model = inputs.triangle, inputs.model
    of_model = np.zeros((len(triangle.origins), 0))
    if model is not None and model.payments is not None:
        weights = estimate.weights[METHODS.index("model")]
        of_model = weights[:, None] * model.payments if weights.any() else of_model
    rest = estimate.reserves - of_model.sum(axis=1)
    rest[np.abs(rest) < 1e-11 * np.abs(estimate.ultimates)] = 0
    if of_model.size and not rest.any():
        return of_model

    periods = max(len(pattern) - 1 - int(triangle.age.min()), of_model.shape[1], 1)
    reached = pattern.take(triangle.age[:, None] + np.arange(periods + 1), mode="clip")
    columns = np.minimum(triangle.age[:, None] + np.arange(1, periods + 1), len(inputs.ages) - 1)
    reached[:, 1:] *= np.take_along_axis(earned_by_column(triangle), columns, axis=1)
    steps = np.diff(reached)
    rising, falling = np.maximum(steps, 0), np.minimum(steps, 0)
    # What is still owed when the pattern has run out is paid in the next period.
    rising[rising.sum(axis=1) <= 0, 0] = 1
    # Where the pattern falls, the recoveries are those of the origin's ultimate.
    whole = (estimate.ultimates / triangle.earned)[:, None]
    recovered = np.where(rest[:, None] == 0, 0, falling * whole)
    spread = (rest - recovered.sum(axis=1))[:, None] * rising / rising.sum(axis=1, keepdims=True)
    return spread + recovered + np.pad(of_model, ((0, 0), (0, periods - of_model.shape[1])))
