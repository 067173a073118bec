"""The IFRS 17 risk adjustment for incurred claims, by confidence level and by cost of capital."""

import numpy as np

from reserving.capital.liability import LEVELS, Law, Liability
from reserving.options.values import is_percentage, parse_share
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen


class AtConfidence(Frozen):
    level: float
    value: float
    """The present value's quantile at `level`, less its mean."""


class AtCost(Frozen):
    value: float
    implied_level: float
    """The chance that the mean plus `value` is enough, as paragraph 119 requires."""


class RiskAdjustment(Frozen):
    confidence_level: AtConfidence
    cost_of_capital: AtCost

    @classmethod
    def of(cls, law: Law, mean: float, cost: float, level: float) -> "RiskAdjustment":
        """Measure both adjustments on the `law` of all payments. `cost` is the cost of capital."""
        quantile = float(np.interp(level, LEVELS, law.quantiles))
        implied = float(np.interp(mean + cost, law.quantiles, LEVELS))
        return cls(
            confidence_level=AtConfidence(level=level, value=quantile - mean),
            cost_of_capital=AtCost(value=cost, implied_level=implied),
        )

    def rows(self) -> list[tuple[str, float]]:
        """Name both figures, as every job's table of main figures shows them."""
        at, cost = self.confidence_level, self.cost_of_capital
        return [
            (f"IFRS 17 risk adjustment at {100 * at.level:g}%", at.value),
            (f"  by cost of capital, which implies {cost.implied_level:.1%}", cost.value),
        ]


def risk_adjustment(liability: Liability, level: float) -> RiskAdjustment | None:
    """Give the risk adjustment of a liability that has its margin. None if capital is withheld."""
    law, margin = liability.ultimate, liability.risk_margin
    if law is None or margin is None:
        return None
    return RiskAdjustment.of(law, liability.best_estimate, margin.value, level)


def read_confidence(given: str | float) -> float:
    """Read 0.75, 75% or 75. Nobody holds a level under a half, so they cannot be confused."""
    level = parse_share(given)
    if level is not None and level > 1 and not is_percentage(given):
        level /= 100
    if level is None or not 0.5 <= level <= 0.9999:
        raise InputError(f"--confidence is {given}. Give a level from 50% to 99.99%, such as 75%.")
    return level
