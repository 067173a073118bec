"""Spread the next twelve months' expected payments over the months, along the growth curve."""

import numpy as np

from reserving.classical.part_year.curve import growth_curve
from reserving.support.arrays import Floats
from reserving.triangles import Triangle


def expected_by_month(paid: Triangle, payments: Floats) -> Floats:
    """Give each origin's expected payments within 1, 2, ... 12 months, by (origin, month).

    `payments` runs over (origin, period). `paid` is the triangle whose pattern they follow.
    """
    length, months = paid.development_months, np.arange(13)
    curve, ages = growth_curve(paid), paid.elapsed_months[:, None] + months
    developed = curve.share(ages)
    if paid.elapsed_months[-1] < paid.origin_months:
        developed[-1] = curve.paid_by_first(paid.elapsed_months[-1], ages[-1])
    # Where the pattern stands still or has ended, a period's payments are spread evenly.
    moves = np.abs(np.diff(developed)) + 1e-9
    moves[ages[:, -1] > curve.ages[-1]] = 1
    moves = moves.reshape(len(ages), -1, length)
    periods = np.pad(payments, ((0, 0), (0, 12)))[:, : moves.shape[1], None]
    return (periods * moves / moves.sum(axis=2, keepdims=True)).reshape(len(ages), 12).cumsum(1)
