"""A firm's own reserve volatility, by method 2 of Annex XVII, and when it may be used."""

import math
from collections.abc import Sequence

from reserving.capital.regulation import Regulation, Segment
from reserving.classical.reserves import mack
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.triangles.ledger import Ledger
from reserving.triangles.tail import Tail

_ROUNDING = 1e-9


class OwnVolatility(Frozen):
    """The chain ladder of the paid amounts with no tail, and what the method asks of them."""

    reserve: float
    one_year_se: float
    years: int
    developments: int
    """The development years of the first origin."""
    remainder: float = 0.0
    """What the first origin may still pay, as a share of what it has paid."""

    def objection(self, segment: Segment, regulation: Regulation) -> str | None:
        """Say why the method does not apply. Give None if it does."""
        fewest = min(regulation.credibility[segment.credibility])
        if self.years < fewest:
            return f"it needs {fewest} years of data, and the triangle has {self.years}"
        if self.developments < fewest:
            return f"it needs {fewest} development years, and the triangle has {self.developments}"
        if self.remainder > regulation.immaterial_remainder + _ROUNDING:
            return (
                "it needs a first origin that has run off, and by the tail, its case reserves or "
                f"its growth, it has {self.remainder:.1%} more to pay"
            )
        if self.reserve <= 0:
            return f"it needs a positive chain-ladder reserve, and that is {self.reserve:,.6g}"
        return None

    def sigma(self, segment: Segment, regulation: Regulation) -> float:
        """Blend it with the segment's by credibility. Where it does not apply, it has no weight."""
        if self.objection(segment, regulation):
            return segment.reserve_sigma
        weight = regulation.credibility_factor(segment, self.years) or 0.0
        return weight * self.one_year_se / self.reserve + (1 - weight) * segment.reserve_sigma


def own_volatility(ledger: Ledger, tail: Tail | None) -> OwnVolatility | None:
    """Measure the paid amounts. Give None if there are none, or the chain ladder refuses them.

    The `tail` only tells whether the first origin has run off.
    """
    if (paid := ledger.paid) is None:
        return None
    try:
        found = mack(paid).classical
    except InputError:
        return None
    remainders = [_growth_to_come(found.factors, max(12 // paid.development_months, 1))]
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
