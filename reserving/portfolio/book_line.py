"""From one [[line]] of a portfolio file to a checked job, as `reserving run` would make it."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reserving import capital
from reserving.classical.shape import at_grain, chosen_tail
from reserving.engines import get_engine
from reserving.fitting.job import Job
from reserving.fitting.settings import FitSettings
from reserving.models import Priors, get_model, read_priors
from reserving.portfolio.faults import Faults
from reserving.storage import fingerprint
from reserving.triangles import Triangle, read_triangle
from reserving.triangles.text import read_bytes

# A paid triangle is written in the conventions of its incurred one.
_CONVENTIONS = (
    "incremental",
    "decimal",
    "encoding",
    "date_order",
    "year_end",
    "development_months",
    "valuation_date",
)
_READING = (*_CONVENTIONS, "sheet", "layout", "column", "exclude", "earned")
_VALUING = ("timing", "scenarios", "levels", "margin", "joint", "valuation_date", "regime")
_RATE = re.compile(r"[\d\s.,%eE+−-]+")


@dataclass(frozen=True)
class Line:
    name: str
    entity: str | None
    job: Job
    files: dict[str, str]
    """The SHA-256 of each file that the line reads, by its path in the portfolio file."""


class Files:
    """Finds the files that a portfolio file names, and notes their hashes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.hashes: dict[str, str] = {}

    def find(self, written: str | Path) -> Path:
        path = self.folder / os.path.expanduser(written)
        self.hashes[str(written)] = fingerprint(read_bytes(path))
        return path

    def curve(self, rates: str | float | Path | None) -> capital.Curve:
        if isinstance(rates, Path) or (isinstance(rates, str) and not is_rate(rates)):
            rates = self.find(rates)
        return capital.read_curve(rates)

    def priors(self, priors: str | dict[str, Any]) -> Priors:
        if isinstance(priors, dict):
            return Priors.from_dict(priors)
        if priors == "weak":
            return Priors()
        # Named as in the portfolio file, like the triangle.
        return Priors.from_dict(read_priors(self.find(priors)).to_dict(), priors)

    def triangle(self, written: str, **options: Any) -> Triangle:
        """Named as in the portfolio file, so that moving the book changes no result."""
        triangle = read_triangle(self.find(written), **options)
        prefix = f"{self.folder}{os.sep}"
        warnings = tuple(warning.replace(prefix, "") for warning in triangle.warnings)
        return replace(triangle, source=written, warnings=warnings)


def is_rate(text: str) -> bool:
    return bool(_RATE.fullmatch(text))


def read_line(
    keys: dict[str, Any],
    folder: Path,
    regulation: capital.Regulation,
    place: str,
    faults: Faults,
) -> Line | None:
    """Each input is read alone first, so that one bad file does not hide the next."""
    files = Files(folder)

    def those(*names: str) -> dict[str, Any]:
        return {name: keys[name] for name in names if name in keys}

    def read(key: str, reader: Any, **options: Any) -> Any:
        return faults.attempt(place, reader, keys[key], **options) if key in keys else None

    def file_or_list(key: str) -> Any:
        return keys[key] if isinstance(keys.get(key), list) else read(key, files.find)

    fitting = those(*FitSettings.model_fields)
    settings = faults.attempt(place, FitSettings.checked, **fitting)
    for key, reader in (("model", get_model), ("engine", get_engine)):
        if read(key, reader) is None:
            fitting.pop(key, None)
    triangle = read(
        "triangle",
        files.triangle,
        premium=file_or_list("premium"),
        cell_range=keys.get("range"),
        **those(*_READING),
    )
    inputs = {
        "priors": read("priors", files.priors),
        "rates": read("rates", files.curve),
        "paid": read("paid", files.triangle, **those(*_CONVENTIONS)),
        "pattern": file_or_list("pattern"),
        "segment": read("segment", regulation.segment),
    }
    if triangle is None or settings is None:
        return None
    if (triangle := faults.attempt(place, at_grain, triangle, settings.grain)) is None:
        return None
    parts = {key.removeprefix("tail_"): keys[key] for key in keys if key.startswith("tail_")}
    job = faults.attempt(
        place,
        Job.prepare,
        triangle,
        override=keys.get("override"),
        tail=faults.attempt(place, chosen_tail, triangle, keys.get("tail"), **parts),
        regulation=regulation,
        **inputs,
        **fitting,
        **those(*_VALUING),
    )
    return Line(keys.get("name", ""), keys.get("entity"), job, files.hashes) if job else None
