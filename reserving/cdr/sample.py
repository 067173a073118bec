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
    """Future payments by (scenario, origin). The weights add up to 1."""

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
        return float(self.moments()[0][-1])

    @property
    def sd(self) -> float:
        return float(self.moments()[1][-1])

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the SD of each origin, then of the total."""
        columns = np.column_stack([self.by_origin, self.total])
        mean = self.weights @ columns
        return mean, np.sqrt(self.weights @ (columns - mean) ** 2)

    def quantile(self, level: float) -> float:
        return float(np.interp(level, *self._ranked))

    def quantiles(self, levels: Floats) -> Floats:
        return np.interp(levels, *self._ranked)

    def tvar(self, level: float = CONFIDENCE) -> float:
        """The mean total beyond its quantile."""
        threshold = self.quantile(level)
        return threshold + float(self.weights @ np.maximum(self.total - threshold, 0)) / (1 - level)

    def percentile(self, outcome: float) -> float:
        return percentile(self.total, self.weights, outcome)

    def statistics(self) -> dict[str, Floats]:
        """Each origin, then the total."""
        levels = np.array([0.5, CONFIDENCE])
        columns = (*self._ranked_origins, self._ranked)
        median, q995 = np.transpose([np.interp(levels, *column) for column in columns])
        mean, sd = self.moments()
        return {"mean": mean, "sd": sd, "median": median, "q995": q995}

    def summary(self) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame(self.statistics(), pd.Index([*self.origins, "total"], name="origin"))
        return table.assign(**labels(self.override, self.ibnr_only))

    @property
    def draws(self) -> "xr.DataArray":
        """Equally likely scenarios by origin."""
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
    """What must stand beside the figures wherever they go."""
    words = {"override": override, "basis": "IBNR only" if ibnr_only else None}
    return {name: text for name, text in words.items() if text is not None}
