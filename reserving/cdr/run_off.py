"""The full run-off on a curve: each future year's best estimate and SCR."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from reserving.capital.margins.scr_paths import while_owed
from reserving.cdr.cash_flows import CashFlows
from reserving.cdr.later_years import YearOfNews
from reserving.cdr.one_year import OneYear
from reserving.cdr.sample import labels
from reserving.support.arrays import Floats
from reserving.support.errors import money
from reserving.support.weighted import quantile

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class RunOff:
    """The run-off gives each future year's best estimate and SCR, on which the risk margin rests.

    Each array has one entry for each year from t = 0. `Fit.run_off` makes this object, and
    `summary` gives it as a table.

    Parameters
    ----------
    best_estimate : numpy.ndarray
        The best estimate expected at date t, in money of that date.
    scr : numpy.ndarray
        The mean over paths of the SCR given the path, in money of date t.
    mean_path_scr : numpy.ndarray
        The SCR given that the expected path was followed.
    cdr_sd : numpy.ndarray
        The SD of X[t + 1] - X[t], as a present value at the valuation date.
    cash_flows : numpy.ndarray
        The expected payments in the year after t, undiscounted.
    override : str or None
        The reason given for using a fit that failed its gate.

    Examples
    --------
    >>> import reserving
    >>> fit = reserving.Link().fit(reserving.load_example("lob-a").triangle)
    >>> run_off = fit.run_off(scenarios=10_000)
    >>> list(run_off.summary().columns)
    ['best_estimate', 'cash_flows', 'cdr_sd', 'scr', 'mean_path_scr']
    >>> bool(run_off.best_estimate[0] > run_off.best_estimate[1])
    True
    """

    best_estimate: Floats
    """The best estimate expected at date t, in money of that date."""
    scr: Floats
    """The mean over paths of the SCR given the path, in money of date t."""
    mean_path_scr: Floats
    """The SCR given that the expected path was followed."""
    cdr_sd: Floats
    """The SD of X[t + 1] - X[t], as a present value at the valuation date."""
    cash_flows: Floats
    """Expected payments in the year after t, undiscounted."""
    override: str | None
    ibnr_only: bool = field(default=False, kw_only=True)

    def summary(self) -> "pd.DataFrame":
        """Return a table with a row for each year."""
        import pandas as pd

        names = ("best_estimate", "cash_flows", "cdr_sd", "scr", "mean_path_scr")
        table = pd.DataFrame({name: getattr(self, name) for name in names}).rename_axis("t")
        return table.assign(**labels(self.override, self.ibnr_only))

    def __repr__(self) -> str:
        return self.summary().to_string(float_format=money)

    def _repr_html_(self) -> str:
        return self.summary().to_html(float_format=money)


def run_off(later: tuple[YearOfNews, ...], flows: CashFlows, first: OneYear) -> RunOff:
    """Value the later years' news on the curve of `flows`. `first` gives the year from t = 0."""
    years = max(flows.years, int(flows.payment_year[-1]))
    yearly = np.zeros((3, years))
    yearly[:, 0] = first.scr, first.scr, first.sd
    for year in later:
        yearly[:, year.start] = _figures(year, flows.discount, first.confidence)
    scr, mean_path_scr, cdr_sd = yearly

    def padded(by_year: Floats) -> Floats:
        return np.pad(by_year, (0, years - len(by_year)))

    discount = flows.basis.discount(np.arange(years, dtype=float))
    best_estimate = padded(flows.by_year(discounted=True))[::-1].cumsum()[::-1] / discount
    return RunOff(
        best_estimate=best_estimate,
        scr=while_owed(scr / discount, best_estimate),
        mean_path_scr=while_owed(mean_path_scr / discount, best_estimate),
        cdr_sd=cdr_sd,
        cash_flows=padded(flows.by_year()),
        override=first.override,
    )


def _figures(year: YearOfNews, discount: Floats, confidence: float) -> tuple[float, float, float]:
    """Return the expected SCR, the mean path's SCR and the change's SD, as present values."""
    change, onward = (
        each @ discount[year.first_period :] * year.unit for each in (year.change, year.onward)
    )
    # Given its path, a change is its own SD times a shape that the paths share.
    shape = quantile(change / year.scale, year.weight, confidence)
    return (
        float(year.weight @ year.scale * shape),
        float(quantile(onward, year.onward_weight, confidence) - year.onward_weight @ onward),
        float(np.sqrt(year.weight @ change**2) * year.sd_control),
    )
