"""Measure a triangle for the undertaking-specific method."""

import math
from collections.abc import Sequence

from reserving.capital.own_volatility import OwnVolatility
from reserving.classical.reserves import mack
from reserving.support.errors import InputError
from reserving.triangles.ledger import Ledger
from reserving.triangles.tail import Tail


def own_volatility(ledger: Ledger, tail: Tail | None) -> OwnVolatility | None:
    """Measure the paid amounts. Give None if there are none, or the chain ladder refuses them.

    The `tail` only tells whether the first origin has run off.
    """
    if (paid := ledger.paid) is None:
        return None
    try:
        found = mack(paid).classical
        # Paid amounts may grow fast to the end and still be finished, if incurred ones show it.
        growing = found if ledger.incurred is None else mack(ledger.incurred).classical
    except InputError:
        return None
    remainders = [_growth_to_come(growing.factors, max(12 // paid.development_months, 1))]
    if tail is not None:
        remainders.append(tail.factor - 1)
    if ledger.incurred is not None and paid.latest[0] > 0:
        remainders.append(ledger.incurred.latest[0] / paid.latest[0] - 1)
    return OwnVolatility(
        reserve=found.reserve,
        one_year_se=found.one_year_se,
        years=int((~paid.nil).sum()) * paid.origin_months // 12,
        developments=len(paid.developments) * paid.development_months // 12,
        remainder=max(remainders),
    )


def _growth_to_come(factors: Sequence[float | None], steps_a_year: int) -> float:
    """Let the last year's growth die away as it fell from the year before. Else it comes again."""
    known = [factor or 1.0 for factor in factors]
    last = math.prod(known[-steps_a_year:]) - 1
    before = math.prod(known[-2 * steps_a_year : -steps_a_year]) - 1
    return last * min(last / (before - last), 1) if before > last > 0 else last
