"""The expected cells between those that are news and the ultimates.

They only time the payments: every undiscounted figure rests on the ultimates, which Bayes' rule
gives exactly. So each is regressed, in logs, on the news so far and on its own origin's ultimate.
"""

import numpy as np

from reserving.models.future import Future
from reserving.support.arrays import Floats
from reserving.support.triangular import lower_inverse


class Bridge:
    """The bridge treats the future as one normal law, to say how the cells move together."""

    def __init__(self, future: Future, expected: Floats, mean: Floats, covariance: Floats) -> None:
        """Take the expected amounts, the mean of their logs, and its covariance with the news."""
        self.future, self.last = future, future.ultimate
        self.anchor = np.argmax(future.origin[:, None] == future.origin[self.last], axis=1)
        """For each entry, this is the place of its origin among the ultimates."""
        self.log_expected = np.log(expected)
        self.mean = mean
        root = np.linalg.cholesky(covariance[future.news])
        self.whitener = lower_inverse(root[None])[0]
        self.loading = covariance @ self.whitener.T
        """How each entry moves with each piece of news, given the earlier ones."""
        self.loading[future.news] = root


class Span:
    """A span is the bridge's regression once so many years have been seen."""

    def __init__(self, bridge: Bridge, years: int) -> None:
        future = bridge.future
        self.bridge, self.stop = bridge, future.entries_by(years)
        self.seen = future.news[: future.news_by(years)]
        self.others = np.setdiff1d(np.arange(len(future)), self.seen)
        seen, anchor = len(self.seen), bridge.anchor[self.others]
        own, ultimate = bridge.loading[self.others], bridge.loading[bridge.last[anchor]]
        shared, whole = (np.vecdot(each[:, seen:], ultimate[:, seen:]) for each in (own, ultimate))
        # The share of the news about its ultimate that a cell takes on.
        is_ahead = self.others >= self.stop
        follows = np.divide(shared, whole, np.zeros(len(own)), where=is_ahead).clip(0, 1)
        own, ultimate = own[:, :seen], ultimate[:, :seen]
        slope = (own - follows[:, None] * ultimate) @ bridge.whitener[:seen, :seen]
        convexity = (np.vecdot(own, own) - follows * np.vecdot(ultimate, ultimate)) / 2
        on_ultimates = follows[:, None] * np.eye(len(bridge.last))[anchor]
        self.terms = np.column_stack([slope, on_ultimates, -convexity]).T.astype(np.float32)

    def __call__(self, logs: Floats, ultimates: Floats, start: int = 0) -> Floats:
        """Return the log of the amount now expected over the amount expected today.

        `logs` runs over (scenario, news), and the result over (scenario, entry from `start` on).
        """
        bridge, seen = self.bridge, len(self.seen)
        news = np.ones((len(logs), len(self.terms)), np.float32)
        news[:, :seen] = logs[:, :seen] - bridge.mean[self.seen]
        news[:, seen:-1] = np.log(ultimates) - bridge.log_expected[bridge.last]
        first_seen, first_other = (np.searchsorted(x, start) for x in (self.seen, self.others))
        known, others = self.seen[first_seen:], self.others[first_other:]
        # By entry first, since whole rows are quicker to place than columns.
        growth = np.empty((len(bridge.mean) - start, len(logs)), np.float32)
        growth[known - start] = (logs[:, first_seen:seen] - bridge.log_expected[known]).T
        growth[others - start] = self.terms[:, first_other:].T @ news.T
        return growth.T
