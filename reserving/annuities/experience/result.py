"""What `reserving table` reports and stores. docs/methods/life-tables.md has each key."""

from contextlib import suppress
from os import PathLike
from pathlib import Path
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import Field

from reserving.annuities.command import TableReading
from reserving.annuities.experience.exhibits import table_document
from reserving.annuities.life_table import Kind, LifeTable, Survivors
from reserving.annuities.reading.life_tables import read_life_table
from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.frozen import Frozen
from reserving.support.storage import write_bytes

if TYPE_CHECKING:
    import pandas as pd

TABLE_FILE = "table.csv"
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
        """Make a survival curve, whose limits are symmetric in the log of the cumulative hazard."""
        with np.errstate(all="ignore"):
            spread = np.exp(np.nan_to_num(Z * sd / hazard).clip(0, 50))
        estimate, low, high = (tuple(np.exp(-hazard * by)) for by in (1, spread, 1 / spread))
        return cls(name=name, at=tuple(grid.astype(int)), estimate=estimate, low=low, high=high)


class ActualAndExpected(Frozen):
    """Actual exits, and those that the table made would give."""

    group: str
    span: str
    exposure: float
    """The time at risk, in years."""
    actual: float
    expected: float


class StoredCurve(Frozen):
    """One curve of a life table, with its key in `LifeTable.curves`."""

    sex: str
    group: int
    first: int
    lx: tuple[float, ...]
    estimation_error: float


class StoredTable(Frozen):
    """A life table, in a form that JSON can hold."""

    kind: Kind
    rows_per_year: int
    curves: tuple[StoredCurve, ...]
    segments: dict[str, "StoredTable"] = Field(default_factory=dict)

    @classmethod
    def of(cls, table: LifeTable) -> Self:
        curves = tuple(
            StoredCurve(
                sex=sex,
                group=group,
                first=curve.first,
                lx=curve.lx.tolist(),
                estimation_error=curve.error,
            )
            for (sex, group), curve in table.curves.items()
        )
        segments = {name: StoredTable.of(each) for name, each in table.segments.items()}
        return cls(
            kind=table.kind, rows_per_year=table.rows_per_year, curves=curves, segments=segments
        )

    def to_table(self, source: str) -> LifeTable:
        curves = {
            (each.sex, each.group): Survivors(each.first, np.array(each.lx), each.estimation_error)
            for each in self.curves
        }
        segments = {name: each.to_table(source) for name, each in self.segments.items()}
        return LifeTable(self.kind, curves, self.rows_per_year, source, segments=segments)


class TableResult(JobResult):
    """A life table estimated from experience, with the evidence for it."""

    kind: Literal["table"] = "table"
    model: str
    source: str
    clock: str
    """What the table's rows count: `age`, or `month` or `year` since onset."""
    lives: int | None
    events: float
    parameters: dict[str, Any]
    estimation_error: dict[str, float]
    curves: tuple[Band, ...]
    actual_expected: tuple[ActualAndExpected, ...]
    groups: dict[str, "TableResult"] = Field(default_factory=dict)
    """With `--by`, each group's own study. The other figures are then those of all the lives."""
    survivors: StoredTable | None = None
    """The table itself. Before format 3 it was stored only as table.csv."""
    survivors_from_csv: StoredTable | None = Field(default=None, exclude=True, repr=False)

    def document(self) -> Document:
        return table_document(self)

    @property
    def life_table(self) -> LifeTable | None:
        """The table, or None for a result of format 2 that was opened without its table.csv."""
        stored = self.survivors or self.survivors_from_csv
        return None if stored is None else stored.to_table(f"{self.model} on {self.source}")

    @property
    def table(self) -> LifeTable:
        """The table, as `value_annuities` takes it."""
        if (table := self.life_table) is None:
            raise InputError(
                f"This result keeps its table in {TABLE_FILE}, which is missing or damaged. Put "
                "that file beside table.json, or run `reserving table` again."
            )
        return table

    def save_table(self, path: str | PathLike[str]) -> None:
        """Write the table as a CSV file, which `reserving annuities --table` reads."""
        write_bytes(Path(path), self._csv())

    def summary(self) -> "pd.DataFrame":
        """Give the actual and the expected exits, by group and span."""
        import pandas as pd

        rows = pd.DataFrame([row.to_dict() for row in self.actual_expected])
        return rows.assign(ratio=rows.actual / rows.expected).set_index(["group", "span"])

    def _csv(self) -> bytes:
        return self.table.to_frame().to_csv(index=False, lineterminator="\n").encode()

    def _files(self) -> dict[str, bytes]:
        files = super()._files()
        if self.life_table is not None:
            files[TABLE_FILE] = self._csv()
        return files

    @classmethod
    def _open(cls, file: Path) -> Self:
        """Read the table.csv beside a result that does not hold its own table."""
        result = super()._open(file)
        if result.survivors is None:
            # The figures open without it, and `table` then says what is missing.
            with suppress(InputError):
                table = read_life_table(file.with_name(TABLE_FILE), TableReading())
                return result.model_copy(update={"survivors_from_csv": StoredTable.of(table)})
        return result
