"""Read full squares, whose outcomes are known, for a back-test."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from reserving.models import Value
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables.text import read_text
from reserving.triangles import Triangle

if TYPE_CHECKING:
    import pandas as pd

_LONG = ("id", "origin", "development", "amount")
# Schedule P ends each name with a code for the line of business.
_SCHEDULE_P = {
    "grcode": "id",
    "accidentyear": "origin",
    "developmentlag": "development",
    "earnedpremnet": "premium",
    "cumpaid": "paid",
    "incur": "incurred",
    "bulk": "bulk",
}


@dataclass(frozen=True)
class Square:
    """Cumulative amounts to the last development, for every origin."""

    id: str
    amounts: Floats
    origins: tuple[str, ...]
    premium: Floats | None
    incurred: Floats | None = None
    """For a model of both, and `amounts` are then paid."""

    def known(self, years_on: int = 0) -> Triangle:
        """What was known when the youngest origin was one year old, or `years_on` later."""
        rows, columns = self.amounts.shape
        hidden = np.add.outer(np.arange(rows), np.arange(columns)) >= rows + years_on
        triangle = Triangle.from_array(np.where(hidden, np.nan, self.amounts), self.premium)
        triangle = replace(triangle, origins=self.origins, source=f"square {self.id}")
        if self.incurred is None:
            return triangle
        incurred = np.where(hidden, np.nan, self.incurred)
        companion = replace(triangle, amounts=incurred, measure="incurred")
        return replace(triangle, measure="paid", companion=companion)


@dataclass(frozen=True)
class Squares:
    good: list[Square]
    bad: dict[str, str]
    """Why each of the others cannot be used."""
    value: Value | None
    warnings: list[str]


def read_squares(
    sources: str | PathLike[str] | Sequence[str | PathLike[str]],
    value: Value | None = None,
    paired: bool = False,
) -> Squares:
    """With several files, each id starts with its file's name."""
    paths = [Path(sources)] if isinstance(sources, str | PathLike) else list(map(Path, sources))
    if len({path.stem for path in paths}) < len(paths):
        raise InputError("Two files of squares have one name. Give each once, or rename one.")
    good, bad, warnings = [], {}, []
    for path in paths:
        table = _table(path)
        columns = ["amount"]
        if paired or "amount" not in table:
            if value is None:
                value = "paid"
                warnings.append("With no --value, the paid amounts are the ones scored.")
            columns = ["paid", "incurred"] if paired else [value]
        for column in (column for column in columns if column not in table):
            raise InputError(
                f"{path} has no column of {column} amounts. Head the table "
                f"id,origin,development,{','.join(columns)},premium."
            )
        for label, rows in table.groupby("id", sort=False):
            name = f"{path.stem}:{label}" if len(paths) > 1 else str(label)
            try:
                good.append(_square(name, rows, columns, path))
            except InputError as error:
                bad[name] = str(error)
    return Squares(good, bad, value, warnings)


def _table(path: Path) -> "pd.DataFrame":
    import pandas as pd

    text = read_text(path)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        table = pd.read_csv(
            io.StringIO(text), sep=separator, dtype=str, na_filter=False, skip_blank_lines=False
        )
    except ValueError as error:
        raise InputError(f"{path} is not a table of squares: {error}") from None
    table = table.rename(columns=dict(_names(table.columns))).apply(lambda c: c.str.strip())
    if table.columns.has_duplicates or not set(_LONG[:3]) <= set(table.columns):
        raise InputError(
            f"{path}: the header must hold {', '.join(_LONG)} and optionally premium, once each, "
            "or be that of the CAS Schedule P files."
        )
    table = table[(table != "").any(axis=1)]
    if table.empty:
        raise InputError(f"{path} has a header and no squares. Give one row for each cell.")
    return table


def _names(headers: Sequence[str]) -> Iterator[tuple[str, str]]:
    for header in headers:
        plain = header.strip().lower()
        known = (ours for theirs, ours in _SCHEDULE_P.items() if plain.startswith(theirs))
        yield header, next(known, plain)


def _square(name: str, rows: "pd.DataFrame", columns: list[str], path: Path) -> Square:
    import pandas as pd

    def numbers(column: str) -> Floats:
        values = pd.to_numeric(rows[column], errors="coerce").to_numpy(float)
        for line in rows.index[~np.isfinite(values)]:
            raise InputError(
                f"{path}, line {line + 2}: the {column} is {rows[column][line]!r}. "
                "Write a plain number, with a decimal point."
            )
        return values

    origins, row = np.unique(numbers("origin"), return_inverse=True)
    developments, column = np.unique(numbers("development"), return_inverse=True)
    counts = np.zeros((len(origins), len(developments)), dtype=int)
    np.add.at(counts, (row, column), 1)
    for i, j in np.argwhere(counts != 1):
        raise InputError(
            f"{path}: origin {origins[i]:g}, development {developments[j]:g} of square {name} "
            f"stands {counts[i, j]} times. Give every cell of the square once."
        )
    if not len(origins) >= len(developments) >= 2:
        raise InputError(
            f"{path}: square {name} is {len(origins)} by {len(developments)}. Give at least two "
            "developments, and as many origins."
        )
    amounts, premium = np.empty((len(columns), *counts.shape)), None
    for square, kind in zip(amounts, columns, strict=True):
        # Case-incurred, as Meyers scores it.
        bulk = numbers("bulk") if kind == "incurred" and "bulk" in rows else 0
        square[row, column] = numbers(kind) - bulk
    if "premium" in rows and (rows["premium"] != "").any():
        premium = np.empty(len(origins))
        premium[row] = numbers("premium")
    return Square(
        name, amounts[0], tuple(f"{origin:g}" for origin in origins), premium, *amounts[1:]
    )
