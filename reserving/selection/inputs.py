"""What a selection is made on: the amounts, the claim counts, and what a model expects."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.triangles import Tail, Triangle
from reserving.triangles.contents import Measure
from reserving.triangles.ledger import Ledger
from reserving.triangles.reading.exclusions import origins_named


class ClaimCounts(NamedTuple):
    """The numbers of claims to date, in the cells of the amounts."""

    reported: Floats | None = None
    closed: Floats | None = None
    open: Floats | None = None
    warnings: tuple[str, ...] = ()


class ModelMeans(NamedTuple):
    """What a fit expects of each origin."""

    ultimates: Floats
    payments: Floats | None = None
    """The payments by (origin, period). Without them, the selected pattern times the reserve."""
    paid: Floats | None = None
    """The paid to date that a payment pattern implies, where there is no paid triangle."""


@dataclass(frozen=True)
class SelectionInputs:
    """Everything but the selections. Keep one while the actuary tries many."""

    ledger: Ledger
    counts: ClaimCounts = field(default_factory=ClaimCounts)
    model: ModelMeans | None = None
    tail: Tail | None = None
    """The tail of the amounts given, for where the selections give none."""
    pattern: Floats | None = None
    """The cumulative share paid by development, in place of the selected paid pattern."""

    @property
    def triangle(self) -> Triangle:
        return self.ledger.triangle

    @property
    def measure(self) -> Measure:
        """The amounts that were given. Those of an unknown kind are taken as paid."""
        return "incurred" if self.ledger.amounts == "incurred" else "paid"

    @property
    def paid(self) -> Floats:
        """The amounts from which the reserve is measured."""
        if self.ledger.paid is None and self.model and self.model.paid is not None:
            return self.model.paid
        return (self.ledger.paid or self.triangle).latest

    @cached_property
    def premium(self) -> Floats | None:
        """Each origin's earned premium, from either triangle."""
        for each in (self.triangle, self.ledger.paid, self.ledger.incurred):
            if each is not None and each.premium is not None:
                return each.premium * self.triangle.earned
        return None

    @cached_property
    def ages(self) -> Ints:
        """The age of each development, in months."""
        return self.triangle.column_months

    def overlaps(self, age: int) -> Ints:
        """Give the months that each step shares with one that starts at this age.

        Years that are counted back from a quarter's end start at other ages each quarter. They take
        the choices that were made at those of another quarter. Any other triangle knows its own.
        """
        starts, step = self.ages[:-1], self.triangle.development_months
        if step == 12 and self.ages[0] % 12 and age % 3 == 0:
            return np.maximum(step - np.abs(starts - age), 0)
        return np.where(starts == age, step, 0)

    def step(self, age: int) -> int:
        """Give the step that has most in common with one that starts at this age."""
        return int(self.overlaps(age).argmax())

    def rows(self, label: str) -> Flags:
        """Mark the origin with this label, or the quarters or months of this year."""
        if label not in self._rows:
            self._rows[label] = origins_named(self.triangle, label)
        return self._rows[label]

    @cached_property
    def _rows(self) -> dict[str, Flags]:
        origins = self.triangle.origins
        return dict(zip(origins, np.eye(len(origins), dtype=bool), strict=True))
