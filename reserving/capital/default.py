"""A reinsurer's default: the adjustment to what it owes, and the SCR."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from reserving.support.errors import InputError
from reserving.support.frozen import Strict

_Share = Annotated[float, Field(ge=0, le=1)]


class DefaultRules(Strict):
    """The figures of `data/default.toml`, and the formulas that use them."""

    probabilities: tuple[Annotated[float, Field(gt=0, lt=1)], ...]
    loss_share: _Share
    relief_share: _Share
    collateral_share: _Share
    shape: Annotated[float, Field(gt=0)]
    bands: tuple[tuple[_Share, Annotated[float, Field(gt=0)]], ...]
    non_life_correlation: _Share
    life_correlation: _Share

    def probability(self, credit_step: int) -> float:
        """Give the chance that a reinsurer at this credit step defaults within a year."""
        if credit_step not in range(len(self.probabilities)):
            raise InputError(
                f"credit_step is {credit_step!r}. Give a whole number from 0, the strongest, to "
                f"{len(self.probabilities) - 1}."
            )
        return self.probabilities[int(credit_step)]

    def adjustment(self, recoverables: float, duration: float, probability: float) -> float:
        """Give the adjustment for default, zero or less. `duration` is the modified one."""
        odds = probability / (1 - probability)
        return min(0.0, -self.loss_share * odds * duration * recoverables)

    def loss_given_default(
        self, recoverables: float, scr_relief: float, collateral: float = 0.0
    ) -> float:
        owed = recoverables + self.relief_share * scr_relief
        return max(self.loss_share * owed - self.collateral_share * collateral, 0.0)

    def scr(self, losses_given_default: ArrayLike, probabilities: ArrayLike) -> float:
        """Give the SCR for default. Each reinsurer has one entry, for all its treaties."""
        losses, p = np.asarray(losses_given_default, float), np.asarray(probabilities, float)
        spread = p * (1 - p)
        between = np.outer(spread, spread) / ((1 + self.shape) * (p[:, None] + p) - np.outer(p, p))
        within = (1 + 2 * self.shape) * spread / (2 + 2 * self.shape - p)
        sd, total = float(np.sqrt(losses @ between @ losses + within @ losses**2)), losses.sum()
        return float(next((times * sd for top, times in self.bands if sd <= top * total), total))
