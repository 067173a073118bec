"""Simulated amounts by origin, with weights, and their statistics."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from reserving.support.arrays import Floats
from reserving.support.errors import money
from reserving.support.weighted import percentile, ranked, systematic

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

CONFIDENCE = 0.995


@dataclass(frozen=True, repr=False)
class Sample:
    """A sample holds future payments by (scenario, origin), with weights that add up to 1."""

    origins: tuple[str, ...]
    by_origin: Floats
    weights: Floats
    override: str | None
    """The reason given for using a fit that failed its gate."""
    ibnr_only: bool = field(default=False, kw_only=True)

    @cached_property
    def total(self) -> Floats:
        return self.by_origin.sum(axis=1)

    @cached_property
    def _ranked(self) -> tuple[Floats, Floats]:
        return ranked(self.total, self.weights)

    @cached_property
    def _ranked_origins(self) -> list[tuple[Floats, Floats]]:
        return [ranked(column, self.weights) for column in self.by_origin.T]

    @property
    def mean(self) -> float:
        """The mean of the total."""
        return float(self.moments()[0][-1])

    @property
    def sd(self) -> float:
        """The standard deviation of the total."""
        return float(self.moments()[1][-1])

    def moments(self) -> tuple[Floats, Floats]:
        """Return the means and the SDs, with a value for each origin and then the total."""
        columns = np.column_stack([self.by_origin, self.total])
        mean = self.weights @ columns
        return mean, np.sqrt(self.weights @ (columns - mean) ** 2)

    def quantile(self, level: float) -> float:
        """Return the total's quantile at a level such as 0.995."""
        return float(np.interp(level, *self._ranked))

    def quantiles(self, levels: Floats) -> Floats:
        """Return the total's quantile at each of several levels."""
        return np.interp(levels, *self._ranked)

    def tvar(self, level: float = CONFIDENCE) -> float:
        """Return the mean of the total beyond its quantile at `level`."""
        threshold = self.quantile(level)
        return threshold + float(self.weights @ np.maximum(self.total - threshold, 0)) / (1 - level)

    def percentile(self, outcome: float) -> float:
        """Return where an outcome stands in the distribution of the total."""
        return percentile(self.total, self.weights, outcome)

    def statistics(self) -> dict[str, Floats]:
        """Return each column of `summary`, with a value for each origin and then the total."""
        levels = np.array([0.5, CONFIDENCE])
        columns = (*self._ranked_origins, self._ranked)
        median, q995 = np.transpose([np.interp(levels, *column) for column in columns])
        mean, sd = self.moments()
        return {"mean": mean, "sd": sd, "median": median, "q995": q995}

    def summary(self) -> "pd.DataFrame":
        """Return a table with a row for each origin and one for the total."""
        import pandas as pd

        table = pd.DataFrame(self.statistics(), pd.Index([*self.origins, "total"], name="origin"))
        return table.assign(**labels(self.override, self.ibnr_only))

    @property
    def draws(self) -> "xr.DataArray":
        """The scenarios by origin, resampled so that they are equally likely."""
        import xarray as xr

        order = np.argsort(self.total)
        chosen = np.sort(order[systematic(self.weights[order], len(order))])
        return xr.DataArray(
            self.by_origin[chosen],
            dims=("scenario", "origin"),
            coords={"origin": list(self.origins)},
            attrs=labels(self.override, self.ibnr_only),
        )

    def __repr__(self) -> str:
        return self.summary().to_string(float_format=money)

    def _repr_html_(self) -> str:
        return self.summary().to_html(float_format=money)


def labels(override: str | None, ibnr_only: bool) -> dict[str, str]:
    """Return the labels that must stand beside the figures wherever they go."""
    words = {"override": override, "basis": "IBNR only" if ibnr_only else None}
    return {name: text for name, text in words.items() if text is not None}
