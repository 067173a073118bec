"""When claims are reported: a listing of their developments, and the smoothed pattern."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.losses.years import Losses
from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.columns import amounts, refuse, whole_years
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import read_columns


@dataclass(frozen=True)
class DevelopmentListing:
    source: str
    origin: Ints
    """Of each claim, rising from 0. The last development is the first origin's."""
    incurred: Floats
    """As-if, by claim and development. Zero while under the threshold."""

    @property
    def origins(self) -> int:
        return self.incurred.shape[1]

    def count_factors(self) -> Floats:
        reported = np.maximum.accumulate(self.incurred > 0, axis=1)
        steps = (
            reported[self.origin + t + 1 < self.origins, t : t + 2] for t in range(self.origins - 1)
        )
        return np.array([max(step[:, 1].sum(), 1) / max(step[:, 0].sum(), 1) for step in steps])

    def known(self, development: int, frame: Losses) -> Losses:
        return replace(
            frame,
            years=self.origins,
            year=self.origin,
            amount=self.incurred[:, development],
            source=np.zeros_like(self.origin),
        )


def read_listing(file: Any, years: Years, threshold: float) -> DevelopmentListing:
    """Read how each claim developed. A claim keeps its amount until its next row."""
    table = read_columns(file)
    cost = replace(columns.INCURRED, meanings=f"{columns.INCURRED.meanings}, amount")
    roles = (columns.CLAIM, columns.ORIGIN, columns.AS_AT, cost)
    found = table.take(*(role.as_required() for role in roles))
    year, origin = found["year"], whole_years(table, found["origin"])
    age = whole_years(table, year) - origin
    refuse(table, (age < 0) | (age > 150), year, "this is not a year after the origin.")
    claim = pd.DataFrame({"origin": origin, "claim": table.texts(found["claim"])})
    again = claim.assign(age=age).duplicated().to_numpy()
    refuse(table, again, year, "this claim has two rows for the year. Keep the later.")
    number = claim.groupby(["origin", "claim"]).ngroup().to_numpy()
    incurred = np.full((number.max() + 1, np.max(origin + age) - origin.min() + 1), np.nan)
    incurred[number, age] = amounts(table, found["incurred"]) * years.on_claims(origin)
    incurred = pd.DataFrame(incurred).ffill(axis=1).to_numpy()
    origins = origin[np.unique(number, return_index=True)[1]] - origin.min()
    return DevelopmentListing(table.source, origins, np.where(incurred >= threshold, incurred, 0.0))


def smoothed_reporting(factors: Floats, place: str) -> Floats:
    """Give the share reported by each year's end, with `log(factor - 1)` linear in development."""
    steps = np.flatnonzero(factors > 1)
    if steps.size < 2:
        raise InputError(f"{place}: smoothing needs two count factors over 1. Give reporting.")
    line = np.polyfit(steps, np.log(factors[steps] - 1), 1)
    grown = np.cumprod(np.append(1.0, 1 + np.exp(np.polyval(line, np.arange(factors.size)))))
    return grown / grown[-1]
