"""The full run-off: the posterior is updated along simulated paths, one year at a time."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reserving.cdr import importance
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.mixture import Mixture, Update, weights
from reserving.cdr.one_year import OneYear
from reserving.cdr.paths import Paths
from reserving.cdr.predictive import Predictive, future_years, year_ends
from reserving.cdr.reserves import Reserves
from reserving.support.arrays import Floats
from reserving.support.cores import chunks
from reserving.support.seeds import Stream, generator
from reserving.support.weighted import quantile

if TYPE_CHECKING:
    import pandas as pd

_MEAN_PATH_SCENARIOS = 3_000
# Half of those scenarios are moved this many SDs toward a loss.
_TOWARD_LOSS = 2.2


@dataclass(frozen=True, repr=False)
class RunOff:
    """One entry for each year from t = 0."""

    best_estimate: Floats
    """Expected at date t, in money of that date."""
    scr: Floats
    """The mean over paths of the SCR given the path, in money of date t."""
    mean_path_scr: Floats
    """The SCR given that the expected path was followed."""
    cdr_sd: Floats
    """The SD of X[t + 1] - X[t], as a present value at the valuation date."""
    cash_flows: Floats
    """Expected payments in the year after t, undiscounted."""
    override: str | None

    def summary(self) -> "pd.DataFrame":
        import pandas as pd

        names = ("best_estimate", "cash_flows", "cdr_sd", "scr", "mean_path_scr")
        table = pd.DataFrame({name: getattr(self, name) for name in names}).rename_axis("t")
        return table if self.override is None else table.assign(override=self.override)

    def __repr__(self) -> str:
        return self.summary().to_string(float_format="{:,.0f}".format)

    def _repr_html_(self) -> str:
        return self.summary().to_html(float_format="{:,.0f}".format)


def run_off(predictive: Predictive, flows: CashFlows, ultimate: Reserves, first: OneYear) -> RunOff:
    rng = generator(predictive.seed, Stream.RUN_OFF)
    paths = Paths.simulate(predictive, flows, ultimate, first.effective_size, rng)
    years = max(flows.years, int(flows.payment_year[-1]))
    yearly = np.zeros((3, years))
    yearly[:, : flows.years] = _follow(paths, flows, first.confidence, rng)
    yearly[2, : future_years(flows.triangle).max()] *= paths.sd_control(predictive, flows)
    yearly[:, 0] = first.scr, first.scr, first.sd
    scr, mean_path_scr, cdr_sd = yearly

    def padded(by_year: Floats) -> Floats:
        return np.pad(by_year, (0, years - len(by_year)))

    discount = flows.basis.discount(np.arange(years, dtype=float))
    remaining = padded(flows.by_year(discounted=True))[::-1].cumsum()[::-1]
    return RunOff(
        best_estimate=remaining / discount,
        scr=scr / discount,
        mean_path_scr=mean_path_scr / discount,
        cdr_sd=cdr_sd,
        cash_flows=padded(flows.by_year()),
        override=first.override,
    )


def _follow(
    simulated: Paths, flows: CashFlows, confidence: float, rng: np.random.Generator
) -> Floats:
    """By year, as present values: the expected SCR, the mean path's SCR, the SD of the change."""
    mixture, paths, path_weight = simulated.mixture, simulated.log_amounts, simulated.weight.ravel()
    steps = flows.tail.simulate(len(paths), rng)
    prior = np.log(mixture.weight / mixture.weight.max()).astype(np.float32)
    log_weight, mean_log_weight = np.tile(prior, (len(paths), 1)), prior[None].copy()
    mean_amounts = mixture.weight @ mixture.expected()
    mean_path = np.log(mean_amounts)[None]
    expected = np.tile(mean_amounts[flows.targets], (len(paths), 1))
    before = flows.value(expected).sum(axis=1)

    stops = year_ends(flows.triangle, flows.years)
    yearly = np.zeros((3, flows.years))
    for year in range(flows.years):
        new = slice(stops[year], stops[year + 1])
        scale = _conditional_sd(mixture, flows, new, year, log_weight, expected)
        if not scale.any():
            continue
        update = Update(mixture, new.start, new.stop, flows.targets)
        expected = update(paths, log_weight).expected
        after = flows.value(expected, flows.tail.known(steps, year + 1)).sum(axis=1)
        change, before = after - before, after
        # Given its path, a change is its own SD times a shape that the paths share.
        yearly[0, year] = path_weight @ scale * quantile(change / scale, path_weight, confidence)
        yearly[2, year] = np.sqrt(path_weight @ change**2)

        if year:
            posterior = weights(mean_log_weight)[0]
            onward, weight = _continue(mixture, flows, mean_path[0], posterior, new, rng)
            step = np.arange(flows.tail.years) == year
            tail = np.where(step, flows.tail.simulate(len(onward), rng), flows.tail.expected)
            updated = update(onward, np.repeat(mean_log_weight, len(onward), axis=0))
            values = flows.value(updated.expected, tail).sum(axis=1)
            yearly[1, year] = quantile(values, weight, confidence) - weight @ values
        update(mean_path, mean_log_weight)
    return yearly


def _conditional_sd(
    mixture: Mixture, flows: CashFlows, new: slice, year: int, log_weight: Floats, expected: Floats
) -> Floats:
    """By path, the SD of the coming year's change, to first order in the log amounts."""
    ultimates = flows.ultimates(expected[:, flows.last_target])
    variance = ultimates.sum(axis=1) ** 2 * flows.tail.step_variance * (year < flows.tail.years)
    moving = flows.last >= new.start
    loading = mixture.factor[:, flows.last[moving], new]
    covariance = (loading @ loading.mT).reshape(len(loading), -1)
    for part in chunks(len(ultimates), 500):
        at_risk = ultimates[part, flows.open[moving]]
        mixed = weights(log_weight[part]) @ covariance
        mixed = mixed.reshape(len(at_risk), moving.sum(), moving.sum())
        variance[part] += np.vecdot(at_risk, (mixed @ at_risk[..., None])[..., 0])
    return np.sqrt(variance)


def _continue(
    mixture: Mixture,
    flows: CashFlows,
    path: Floats,
    posterior: Floats,
    new: slice,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Weighted scenarios that follow `path`, then draw the `new` cells from its posterior."""
    past, count = slice(new.start), _MEAN_PATH_SCENARIOS
    surprise = mixture.whitener[:, past, past] @ (path - mixture.mean)[:, past, None]
    mean = mixture.mean[:, new] + (mixture.factor[:, new, past] @ surprise)[..., 0]
    loss = np.exp(path[flows.last]) @ mixture.factor[:, flows.last, new]
    sd = np.linalg.norm(loss, axis=1, keepdims=True)
    source = importance.pick(posterior, count, rng)
    noise, weight = importance.half_shifted(
        importance.latin_normals((count, mean.shape[1]), rng),
        _TOWARD_LOSS * (loss / sd)[source],
        np.arange(count) % 2.0,
    )
    onward = np.tile(path[: new.stop], (count, 1))
    for part in chunks(count, 250):
        factor = mixture.factor[source[part], new, new]
        onward[part, new] = mean[source[part]] + (factor @ noise[part, :, None])[..., 0]
    return onward, weight / weight.sum()
