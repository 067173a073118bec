"""A firm's own reserve volatility, by method 2 of Annex XVII, and when it may be used."""

from reserving.capital.regulation import Regulation, Segment
from reserving.support.frozen import Frozen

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
