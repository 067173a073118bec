"""The expected cells between those that are seen and the ultimates.

They only time the payments: every undiscounted figure rests on the ultimates, which Bayes' rule
gives exactly. So each is regressed, in logs, on the seen cells and on its own origin's ultimate.
"""

import numpy as np

from reserving.cdr.mixture import lower_inverse
from reserving.models.future import Future
from reserving.support.arrays import Floats


class Bridge:
    """The future as one normal law, which says how each cell moves with the others."""

    def __init__(self, future: Future, expected: Floats, mean: Floats, covariance: Floats) -> None:
        """`expected` is of the amounts; `mean` and `covariance` are of their logs."""
        self.last = future.ultimate
        self.anchor = np.argmax(future.origin[:, None] == future.origin[self.last], axis=1)
        """For each entry, its origin's place among the ultimates."""
        self.log_expected = np.log(expected)
        self.mean = mean
        self.root = np.linalg.cholesky(covariance)
        self.whitener = lower_inverse(self.root[None])[0]


class Span:
    """The bridge once `stop` cells are seen."""

    def __init__(self, bridge: Bridge, stop: int) -> None:
        self.bridge, self.stop, self.anchor = bridge, stop, bridge.anchor[stop:]
        own, ultimate = bridge.root[stop:], bridge.root[bridge.last[self.anchor]]
        shared, whole = (np.vecdot(each[:, stop:], ultimate[:, stop:]) for each in (own, ultimate))
        self.follows = np.clip(shared / np.where(whole > 0, whole, np.inf), 0, 1)
        """The share of the news about its ultimate that a cell takes on."""
        own, ultimate = own[:, :stop], ultimate[:, :stop]
        slope = (own - self.follows[:, None] * ultimate) @ bridge.whitener[:stop, :stop]
        self.slope = slope.T.astype(np.float32)
        self.convexity = (np.vecdot(own, own) - self.follows * np.vecdot(ultimate, ultimate)) / 2

    def __call__(self, logs: Floats, ultimates: Floats) -> Floats:
        """By (scenario, entry), the log of the amount now expected over that first expected."""
        bridge, stop = self.bridge, self.stop
        moved = np.log(ultimates) - bridge.log_expected[bridge.last]
        growth = np.empty((len(logs), len(bridge.mean)))
        growth[:, :stop] = logs[:, :stop] - bridge.log_expected[:stop]
        growth[:, stop:] = moved[:, self.anchor] * self.follows - self.convexity
        growth[:, stop:] += (logs[:, :stop] - bridge.mean[:stop]).astype(np.float32) @ self.slope
        growth[:, bridge.last] = moved
        return growth
