"""What `reserving table` reports and stores. docs/life-tables.md describes each key."""

from os import PathLike
from pathlib import Path
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from reserving.annuities.life_table import LifeTable
from reserving.support.arrays import Floats
from reserving.support.frozen import Frozen
from reserving.support.storage import FORMAT, write_bytes

if TYPE_CHECKING:
    import pandas as pd

Z = NormalDist().inv_cdf(0.975)


class Band(Frozen):
    """A curve, with 95% limits at each point."""

    name: str
    at: tuple[int, ...]
    estimate: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]

    @classmethod
    def of_survival(cls, name: str, grid: Floats, hazard: Floats, sd: Floats) -> "Band":
        """The limits are even in the log of the cumulative hazard."""
        with np.errstate(all="ignore"):
            spread = np.exp(np.nan_to_num(Z * sd / hazard).clip(0, 50))
        estimate, low, high = (tuple(np.exp(-hazard * by)) for by in (1, spread, 1 / spread))
        return cls(name=name, at=tuple(grid.astype(int)), estimate=estimate, low=low, high=high)


class Comparison(Frozen):
    """Actual exits, and those that the table made would give."""

    group: str
    span: str
    exposure: float
    """In years."""
    actual: float
    expected: float


class TableResult(Frozen):
    format: int = FORMAT
    kind: Literal["table"] = "table"
    model: str
    source: str
    clock: str
    """`age`, or `month` or `year` since onset."""
    lives: int | None
    events: float
    parameters: dict[str, Any]
    estimation_error: dict[str, float]
    curves: tuple[Band, ...]
    actual_expected: tuple[Comparison, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    life_table: Any = Field(default=None, exclude=True, repr=False)

    @property
    def table(self) -> LifeTable:
        """What `value_annuities` takes as its `table`."""
        return self.life_table

    def save_table(self, path: str | PathLike[str]) -> None:
        text = self.table.to_frame().to_csv(index=False, lineterminator="\n")
        write_bytes(Path(path), text.encode())

    def summary(self) -> "pd.DataFrame":
        """Actual against expected."""
        import pandas as pd

        rows = pd.DataFrame([row.to_dict() for row in self.actual_expected])
        return rows.assign(ratio=rows.actual / rows.expected).set_index(["group", "span"])
