"""The file by_life.csv, which holds each claim's own figures. The stored JSON holds none."""

import csv
import io
from pathlib import Path
from typing import Any

FILE = "by_life.csv"
COLUMNS = ("id", "amount", "best_estimate", "ultimate_sd", "one_year_sd")

_FORMULA_STARTS = tuple("=+-@")
_GUARDED_STARTS = tuple(f"'{start}" for start in _FORMULA_STARTS)


def to_csv(columns: dict[str, list[Any]]) -> bytes:
    """Write the file. An id that a spreadsheet would run as a formula gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for name, *figures in zip(*columns.values(), strict=True):
        writer.writerow([f"'{name}" if name.startswith(_FORMULA_STARTS) else name, *figures])
    return text.getvalue().encode("utf-8-sig")


def read_csv(path: Path) -> dict[str, list[Any]]:
    """Read the file back. There are no columns if it is missing, or not as it was written."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        ids, *texts = zip(*rows, strict=True)
        figures = [list(map(float, column)) for column in texts]
    except (OSError, ValueError, csv.Error):
        return {}
    if tuple(header) != COLUMNS or len(figures) != len(COLUMNS) - 1:
        return {}
    names = [name[1:] if name.startswith(_GUARDED_STARTS) else name for name in ids]
    return dict(zip(COLUMNS, [names, *figures], strict=True))
