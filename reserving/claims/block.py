"""What either method hands over: a few scenarios, claim by claim."""

from dataclasses import dataclass

from reserving.support.arrays import Floats, Ints

BLOCK_CELLS = 300_000
"""Claims times scenarios in a block: enough to keep NumPy busy, and few enough for the cache."""


@dataclass(frozen=True, eq=False)
class Block:
    """An axis of two is `Cover.both`. Scenarios are the last axis."""

    known: Floats
    """The ultimate of each claim that has entered."""
    new: Floats
    """The ultimates of the claims that enter later, in all scenarios."""
    new_group: Ints
    """Of each: its origin times the number of scenarios, plus its scenario."""
    path: Floats
    """Two, by origin and future year: cumulative payments, which end at the ultimate."""
    change: Floats | None = None
    """Two, by origin: next year's estimate less a constant, with the model as it is."""
    refitted: Floats | None = None
    """The same, once the model has learnt from next year too."""
