"""What either method hands over: a few scenarios, claim by claim."""

from dataclasses import dataclass

from reserving.support.arrays import Floats, Ints

BLOCK_CELLS = 300_000
"""Claims times scenarios in a block: enough to keep NumPy busy, and few enough for the cache."""


@dataclass(frozen=True, eq=False)
class ScenarioBlock:
    """A block holds a few scenarios, along the last axis of each array.

    `path`, `change` and `refitted` start with an axis of the cover's parts.
    """

    known: Floats
    """The ultimate of each claim that has entered."""
    new: Floats
    """The ultimates of the claims that enter later, in all scenarios."""
    new_group: Ints
    """Each new claim's origin times the number of scenarios, plus its scenario."""
    path: Floats
    """The cumulative payments by origin and future year. They end at the ultimate."""
    change: Floats | None = None
    """Each origin's estimate next year, less a constant, with the model as it is."""
    refitted: Floats | None = None
    """The same, once the model has learnt from next year too."""
    factors: Floats | None = None
    """The factors of each index clause on the known claims, flattened, and then on the new ones."""

    @property
    def known_factors(self) -> Floats | None:
        """The factors by clause, known claim and scenario."""
        if self.factors is None:
            return None
        return self.factors[:, : self.known.size].reshape(-1, *self.known.shape)
