"""Read full squares, whose outcomes are known, for a back-test."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reserving.models import Value
from reserving.options.reading import Spelling
from reserving.support.accounts import accounting
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables import Columns, Role, read_columns
from reserving.triangles import Triangle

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
_ONLY_SCHEDULE_P = ("grcode", "incurloss", "bulk", "earnedpremnet")
_ROLES = (
    Role("id", "identifiers", "id, party", also="name segment"),
    Role("origin", "dates", "accident, underwriting", also="year period"),
    Role("development", "numbers", "development", also="year period"),
    Role("amount", "amounts", "amount, loss", also="cumulative claim", picked=True),
    Role("paid", "amounts", "paid", also="cumulative claim loss amount"),
    Role("incurred", "amounts", "incurred", also="cumulative claim loss amount"),
    Role("premium", "amounts", "premium", also="earned"),
)
_KEYS = {"id", "origin", "development"}
_DATED_ID = re.compile(r"(?P<insurer>[^-]+)(?:-(?P<line>.+))?-(?P<year>(?:19|20)\d\d)")


class Identity(NamedTuple):
    """Whose square it is, and at which year end. The firm's own triangles name no insurer."""

    insurer: str = ""
    line: str = ""
    year: str = ""

    @classmethod
    def of(cls, label: str, file: str, last_origin: str) -> "Identity":
        """Read INSURER-LINE-YEAR. In any other id, the file is the line and the id the insurer."""
        if match := _DATED_ID.fullmatch(label):
            return cls(match["insurer"], match["line"] or file, match["year"])
        return cls(label, file, last_origin)


@dataclass(frozen=True)
class Square:
    """Cumulative amounts to the last development, for every origin."""

    id: str
    amounts: Floats
    origins: tuple[str, ...]
    premium: Floats | None
    incurred: Floats | None = None
    """The incurred amounts, for a model of both triangles. `amounts` are then paid."""
    identity: Identity = field(default_factory=Identity)

    def known(self, years_on: int = 0) -> Triangle:
        """Give what was known when the youngest origin was a year old, or `years_on` later."""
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
    """The squares of some files, and which amounts they hold."""

    good: list[Square]
    bad: dict[str, str]
    """Why each of the others cannot be used."""
    value: Value | None
    warnings: list[str]


def file_stem(source: Any) -> str:
    """Name a source by its file, without the folder or the suffix."""
    if not isinstance(source, str | PathLike):
        return "triangle" if isinstance(source, Triangle) else "table"
    return re.sub(r"\.\w+(?=#|$)", "", Path(source).name)


def holds_squares(source: Any, spelling: Spelling) -> bool:
    """Say whether a source is a table of squares. One id's upper triangle alone is not."""
    if not isinstance(source, str | PathLike) and getattr(source, "ndim", None) != 2:
        return False
    try:
        with accounting(on_trial=True):
            table = read_columns(source, spelling)
            headers = _own_headers(table)
            if not _is_schedule_p(table) and set(matched := table.match(*_ROLES)) >= _KEYS:
                headers = matched
            if not set(headers) >= _KEYS:
                return False
            ids, origins, developments = (
                len(set(table.texts(headers[key]).tolist()))
                for key in ("id", "origin", "development")
            )
    except InputError:
        return False
    lower_triangle = developments * (developments - 1) // 2
    return ids > 1 or len(table) > origins * developments - lower_triangle


def read_squares(
    sources: str | PathLike[str] | Sequence[Any],
    value: Value | None = None,
    paired: bool = False,
    spelling: Spelling | None = None,
) -> Squares:
    """Read every square in some files. With several files, each id starts with its file's name."""
    paths = [sources] if isinstance(sources, str | PathLike) else sources
    stems = [file_stem(path) for path in paths]
    if len(set(stems)) < len(paths):
        raise InputError("Two files of squares have one name. Give each once, or rename one.")
    good, bad, warnings = [], {}, []
    for path, stem in zip(paths, stems, strict=True):
        table = read_columns(path, spelling)
        headers = _headers(table)
        columns = ["amount"]
        if paired or "amount" not in headers:
            if value is None:
                value = "paid"
                warnings.append("With no --value, the paid amounts are the ones scored.")
            columns = ["paid", "incurred"] if paired else [value]
        for column in (column for column in columns if column not in headers):
            raise InputError(
                f"{path} has no column of {column} amounts. Head the table "
                f"id,origin,development,{','.join(columns)},premium."
            )
        rows_of: dict[str, list[int]] = {}
        for row, label in enumerate(table.texts(headers["id"]).tolist()):
            rows_of.setdefault(label, []).append(row)
        for label, own in rows_of.items():
            name = f"{stem}:{label}" if len(paths) > 1 else label
            rows = table.only(np.array(own))
            try:
                square = _square(name, rows, headers, columns)
                good.append(replace(square, identity=Identity.of(label, stem, square.origins[-1])))
            except InputError as error:
                bad[name] = str(error)
        warnings += table.warnings
    return Squares(good, bad, value, warnings)


def _is_schedule_p(table: Columns) -> bool:
    return any(header.lower().startswith(_ONLY_SCHEDULE_P) for header in table.names)


def _own_headers(table: Columns) -> dict[str, str]:
    """Give the headers by their own names, or by ours if they are Schedule P's."""
    found = {}
    for header in table.names:
        known = (ours for theirs, ours in _SCHEDULE_P.items() if header.lower().startswith(theirs))
        found[next(known, header.lower())] = header
    return found


def _headers(table: Columns) -> dict[str, str]:
    """Give the file's own headers, by our names for them."""
    found = _own_headers(table)
    is_distinct = len(found) == len(table.names)
    if not _is_schedule_p(table) and set(table.match(*_ROLES)) >= _KEYS:
        found, is_distinct = table.take(*_ROLES), True
    if not is_distinct or not set(found) >= _KEYS:
        raise InputError(
            f"{table.source}: the header must hold id, origin, development, amount and optionally "
            "premium, once each, or be that of the CAS Schedule P files."
        )
    return found | ({"amount": table.picked} if table.picked else {})


def _square(name: str, rows: Columns, headers: dict[str, str], columns: list[str]) -> Square:
    def numbers(column: str) -> Floats:
        values = rows.numbers(headers[column])
        for row in np.flatnonzero(np.isnan(values)).tolist():
            raise InputError(f"{rows.where(row, headers[column])} is blank. Give the {column}.")
        return values

    path = rows.source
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
        bulk = numbers("bulk") if kind == "incurred" and "bulk" in headers else 0
        square[row, column] = numbers(kind) - bulk
    if "premium" in headers and (rows.texts(headers["premium"]) != "").any():
        premium = np.empty(len(origins))
        premium[row] = numbers("premium")
    return Square(
        name, amounts[0], tuple(f"{origin:g}" for origin in origins), premium, *amounts[1:]
    )
