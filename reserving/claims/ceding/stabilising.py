"""Index clauses, which raise a claim's limit and retention with prices until it is paid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from reserving.claims.history import ClaimHistory
from reserving.support.arrays import Floats, Ints


def factors(amounts: Floats, deflated: Floats, indices: Floats) -> Floats:
    """Give the amounts over their deflated totals, within the range of `indices`.

    Only a refund could take a factor outside that range.
    """
    ratio = np.divide(amounts, deflated, np.ones(deflated.shape), where=deflated > 0)
    return ratio.clip(indices.min(), indices.max())


def deflated_payments(history: ClaimHistory, indices: Floats) -> tuple[Floats, Floats]:
    """Give the deflated total paid, and the index, by clause, claim and year end.

    `indices` are by clause, origin and age.
    """
    index = indices[:, history.owner[:, None], history.claim_ages.clip(0)]
    return np.cumsum(np.diff(history.paid, prepend=0) / index, axis=-1), index


def past_factors(history: ClaimHistory, indices: Floats, amounts: Floats) -> Floats:
    """Give the factors on amounts by claim and year end. A reserve takes that year's index."""
    deflated, index = deflated_payments(history, indices)
    return factors(amounts, deflated + (amounts - history.paid) / index, index)


@dataclass(eq=False)
class Stabiliser:
    """A stabiliser follows what each simulated claim has paid, as it stands and deflated."""

    indices: Floats
    """By clause, origin and age."""
    origin: Ints
    paid: Floats
    deflated: Floats
    """By clause and claim."""

    @classmethod
    def of(cls, history: ClaimHistory, indices: Floats, origin: Ints, count: int) -> Self:
        """Start from today. `origin` is of each known claim `count` times, then of the new ones."""
        deflated, index = (each[..., -1] for each in deflated_payments(history, indices))
        # What a closed claim still reserves is as good as paid.
        paid = np.where(history.open[:, -1], history.paid[:, -1], history.incurred[:, -1])
        deflated += (paid - history.paid[:, -1]) / index
        new = len(origin) - len(paid) * count
        paid = np.pad(paid.repeat(count), (0, new))
        deflated = np.pad(deflated.repeat(count, axis=1), ((0, 0), (0, new)))
        return cls(indices, origin, paid, deflated)

    def pay(self, claims: Ints, paid: Floats, age: int) -> None:
        """Bring some claims' totals paid up to this age."""
        self.deflated[:, claims] = self._deflated(claims, paid, age)
        self.paid[claims] = paid

    def factors(self, claims: Ints, amounts: Floats, age: int) -> Floats:
        """Give the factors on some claims, if what is unpaid of `amounts` were paid at this age."""
        return factors(amounts, self._deflated(claims, amounts, age), self.indices)

    def _deflated(self, claims: Ints, amounts: Floats, age: int) -> Floats:
        index = self.indices[:, :, age].take(self.origin.take(claims), axis=1)
        return self.deflated.take(claims, axis=1) + (amounts - self.paid.take(claims)) / index
