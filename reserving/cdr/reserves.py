"""The reserve at ultimate: all future payments, undiscounted."""

from dataclasses import dataclass

import numpy as np

from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.predictive import Predictive
from reserving.cdr.sample import Sample
from reserving.support.arrays import Floats
from reserving.support.seeds import Stream, generator

_SCENARIOS = 40_000


@dataclass(frozen=True, repr=False)
class Reserves(Sample):
    """The reserve at ultimate is the distribution of all future payments, undiscounted.

    Its mean and SD are exact given the posterior draws, and its quantiles are simulated.
    `Fit.reserves` makes this object, and `summary` gives its figures by origin.

    Parameters
    ----------
    origins : tuple of str
        The origins' names.
    by_origin : numpy.ndarray
        The simulated reserves, by (scenario, origin).
    weights : numpy.ndarray
        The scenarios' weights, which add up to 1.
    override : str or None
        The reason given for using a fit that failed its gate.
    expected : numpy.ndarray
        Each origin's mean reserve.
    covariance : numpy.ndarray
        The covariance of the origins' reserves.
    paid : numpy.ndarray
        Each origin's amount to date, from which its reserve is measured.
    draw_means, draw_variances : numpy.ndarray
        The mean and the variance of the total reserve, given each posterior draw.

    Examples
    --------
    >>> import reserving
    >>> fit = reserving.Link().fit(reserving.load_example("lob-a").triangle)
    >>> reserves = fit.reserves()
    >>> list(reserves.summary().columns)
    ['mean', 'sd', 'median', 'q995']
    >>> reserves.mean < reserves.quantile(0.995) < reserves.tvar(0.995)
    True
    """

    expected: Floats
    covariance: Floats
    paid: Floats
    draw_means: Floats
    """Each posterior draw's expected total."""
    draw_variances: Floats

    def moments(self) -> tuple[Floats, Floats]:
        variances = np.append(np.diag(self.covariance), self.covariance.sum())
        return np.append(self.expected, self.expected.sum()), np.sqrt(np.maximum(variances, 0))


def reserves(predictive: Predictive, flows: CashFlows, override: str | None = None) -> Reserves:
    """Simulate the reserve. Scenario `s` comes from draw `s` modulo the number of draws."""
    rng, tail = generator(predictive.seed, Stream.ULTIMATE), flows.tail
    location, spread = predictive.mean[:, flows.last], predictive.ultimate_covariance
    count = len(location)
    noise = rng.standard_normal((*location.shape, -(-_SCENARIOS // count)))
    logs = (location[..., None] + np.linalg.cholesky(spread) @ noise).transpose(2, 0, 1)
    simulated = flows.ultimates(np.exp(logs).reshape(-1, len(flows.last)))
    simulated = flows.with_tail(simulated, tail.simulate(len(simulated), rng))

    means = flows.with_tail(flows.ultimates(predictive.expected()[:, flows.last]))
    # How much of each origin's ultimate moves with the tail factor.
    exposed = flows.tail_left * tail.factor / flows.with_tail(np.ones(means.shape[1]))
    of_tail = np.log1p(np.outer(exposed, exposed) * np.expm1(tail.log_variance))
    covariance = np.cov((means - means[0]).T, ddof=0).reshape(means.shape[1], -1)
    variances = np.zeros(count)
    for origin in range(means.shape[1]):
        row = np.tile(of_tail[origin], (count, 1))
        for place in np.flatnonzero(flows.open == origin):
            row[:, flows.open] += spread[:, place]
        within = means[:, [origin]] * means * np.expm1(row)
        covariance[origin] += within.mean(axis=0)
        variances += within.sum(axis=1)
    return Reserves(
        origins=predictive.triangle.origins,
        by_origin=simulated - flows.paid,
        weights=np.full(len(simulated), 1 / len(simulated)),
        override=override,
        expected=flows.ultimate - flows.paid,
        covariance=covariance,
        paid=flows.paid,
        draw_means=means.sum(axis=1) - flows.paid.sum(),
        draw_variances=variances,
    )
