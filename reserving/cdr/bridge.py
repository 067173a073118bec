"""The expected cells between those that are seen and the ultimates.

They only time the payments: every undiscounted figure rests on the ultimates, which Bayes' rule
gives exactly. So each is regressed, in logs, on the seen cells and on its own origin's ultimate.
"""

import numpy as np

from reserving.cdr.mixture import lower_inverse
from reserving.models.future import Future
from reserving.support.arrays import Floats


class Bridge:
    """The bridge treats the future as one normal law, to say how the cells move together."""

    def __init__(self, future: Future, expected: Floats, mean: Floats, covariance: Floats) -> None:
        """Take the expected amounts, and the mean and covariance of their logs."""
        self.last = future.ultimate
        self.anchor = np.argmax(future.origin[:, None] == future.origin[self.last], axis=1)
        """For each entry, this is the place of its origin among the ultimates."""
        self.log_expected = np.log(expected)
        self.mean = mean
        self.root = np.linalg.cholesky(covariance)
        self.whitener = lower_inverse(self.root[None])[0]


class Span:
    """A span is the bridge's regression once the first `stop` entries have been seen."""

    def __init__(self, bridge: Bridge, stop: int) -> None:
        self.bridge, self.stop, anchor = bridge, stop, bridge.anchor[stop:]
        own, ultimate = bridge.root[stop:], bridge.root[bridge.last[anchor]]
        shared, whole = (np.vecdot(each[:, stop:], ultimate[:, stop:]) for each in (own, ultimate))
        # The share of the news about its ultimate that a cell takes on.
        follows = np.clip(shared / whole, 0, 1)
        own, ultimate = own[:, :stop], ultimate[:, :stop]
        slope = (own - follows[:, None] * ultimate) @ bridge.whitener[:stop, :stop]
        convexity = (np.vecdot(own, own) - follows * np.vecdot(ultimate, ultimate)) / 2
        on_ultimates = follows[:, None] * np.eye(len(bridge.last))[anchor]
        self.terms = np.column_stack([slope, on_ultimates, -convexity]).T.astype(np.float32)

    def __call__(self, logs: Floats, ultimates: Floats, start: int = 0) -> Floats:
        """Return the log of the amount now expected over the amount expected today.

        The result runs over (scenario, entry from `start` on).
        """
        bridge, stop = self.bridge, self.stop
        news = np.ones((len(logs), len(self.terms)), np.float32)
        news[:, :stop] = logs[:, :stop] - bridge.mean[:stop]
        news[:, stop:-1] = np.log(ultimates) - bridge.log_expected[bridge.last]
        seen = logs[:, start:stop] - bridge.log_expected[start:stop]
        return np.hstack([seen, news @ self.terms], dtype=np.float32)
