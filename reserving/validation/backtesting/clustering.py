"""Errors and tests for outcomes that share an insurer or a year, and so are not independent."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.frozen import Frozen

_INTERVAL = 0.95


class Clusters(NamedTuple):
    """The insurer and the year of each outcome, numbered from 0."""

    insurer: Ints
    year: Ints

    @classmethod
    def of(cls, insurers: Sequence[str], years: Sequence[str]) -> "Clusters":
        return cls(*(np.unique(labels, return_inverse=True)[1] for labels in (insurers, years)))

    def among(self, kept: Flags) -> "Clusters":
        return Clusters(*(np.unique(each[kept], return_inverse=True)[1] for each in self))

    @property
    def ways(self) -> list[Ints]:
        """The ways of grouping that have several groups. A lone group shows no spread."""
        return [groups for groups in self if groups.max() > 0]

    def error(self, values: Floats | Flags) -> float | None:
        """Give the standard error of a mean, clustered both ways (Cameron, Gelbach and Miller).

        It is never below that of either way alone. One insurer in one year gives None.
        """
        if not (ways := self.ways):
            return None
        deviations = (values - values.mean()) / len(values)
        variances = [_variance(deviations, groups) for groups in ways]
        if len(ways) == 2:
            both = np.unique(np.column_stack(ways), axis=0, return_inverse=True)[1].ravel()
            variances.append(sum(variances) - _variance(deviations, both))
        return float(np.sqrt(max(variances)))


def _variance(deviations: Floats, groups: Ints) -> float:
    sums = np.bincount(groups, deviations)
    return float(sums @ sums * len(sums) / (len(sums) - 1))


class BreachTest(Frozen):
    """Whether a quantile was exceeded more often than chance allows.

    It is a binomial test on the number of independent outcomes that the clustered ones are worth,
    as Korn and Graubard (1998) count them.
    """

    count: int
    expected: float
    effective_outcomes: float
    p_value: float
    """The chance of so many breaches, or more, if the quantile is true."""
    low: float
    high: float
    """`low` and `high` are the 95% interval of the rate of breaches, in percent."""

    @classmethod
    def of(cls, breached: Flags, clusters: Clusters, rate: float) -> "BreachTest":
        size, share, error = float(len(breached)), float(breached.mean()), clusters.error(breached)
        if error:
            size = min(size, share * (1 - share) / error**2)
            groups = min(each.max() + 1 for each in clusters.ways)
            level = (1 + _INTERVAL) / 2
            all_, few = (special.stdtrit(count - 1, level) for count in (len(breached), groups))
            size *= (all_ / few) ** 2
        hits, misses, outside = size * share, size * (1 - share), (1 - _INTERVAL) / 2
        return cls(
            count=int(breached.sum()),
            expected=rate * len(breached),
            effective_outcomes=size,
            p_value=special.betainc(hits, misses + 1, rate) if hits else 1.0,
            low=100 * special.betaincinv(hits, misses + 1, outside) if hits else 0.0,
            high=100 * special.betaincinv(hits + 1, misses, 1 - outside) if misses else 100.0,
        )
