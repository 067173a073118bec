"""Let a period table's death rates fall, year by year, from the table's own date."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Floats, Ints


class FallingRates(NamedTuple):
    """The yearly falls in one sex's death rates, by age and by calendar year."""

    ages: Ints
    first_year: int
    falls: Floats
    """Each is the fall from the year before. The nearest age or year stands for any other."""

    def factors(self, age: int, count: int, table_year: int, year: int) -> Floats:
        """Give what multiplies each of the next `count` rates of a life that is `age` in `year`."""
        ahead = np.arange(count)
        years = np.arange(table_year + 1, year + count)
        columns = (years - self.first_year).clip(0, self.falls.shape[1] - 1)
        rows = (np.searchsorted(self.ages, age + ahead, side="right") - 1).clip(0)
        gone_by = years <= (year + ahead)[:, None]
        return np.exp((np.log1p(-self.falls)[rows][:, columns] * gone_by).sum(axis=1))


class Improvement(NamedTuple):
    """How mortality falls from `table_year`, for each sex or under "" for both."""

    by_sex: Mapping[str, FallingRates]
    table_year: int
    described: str
