"""A portfolio file, read and checked whole before anything is sampled."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from reserving import capital
from reserving.capital.rates import is_rate
from reserving.fitting.settings import FitSettings
from reserving.options.common import Seeded
from reserving.portfolio import book_keys
from reserving.portfolio.correlation import Dependence, read_dependence
from reserving.portfolio.faults import Faults
from reserving.support.dates import as_date
from reserving.tables.paths import within
from reserving.tables.text import read_bytes, read_toml
from reserving.valuation.job import Job

_TOP = "the top of the file"


@dataclass(frozen=True)
class Line:
    name: str
    entity: str | None
    job: Job
    files: dict[str, str]
    """The SHA-256 of each file that the line reads, by its path in the portfolio file."""


@dataclass(frozen=True)
class Book:
    source: str
    lines: tuple[Line, ...]
    dependence: Dependence
    seed: int
    valuation_date: date | None
    files: dict[str, str]
    """The SHA-256 of the portfolio file, and of the other files that belong to no one line."""
    options: dict[str, Any]
    """What was given in place of the file's own keys."""
    warnings: tuple[str, ...]


def read_book(path: str | PathLike[str], **options: Any) -> Book:
    """`options` replace keys at the top of the file. One `InputError` lists every fault."""
    options = {key: value for key, value in options.items() if value is not None}
    written, faults = read_toml(path), Faults(str(path))
    with within(Path(path).expanduser().absolute().parent) as files:
        read_bytes(Path(path).name)
        return _book(str(path), written, options, files, faults)


def _book(
    source: str,
    written: dict[str, Any],
    options: dict[str, Any],
    files: dict[str, str],
    faults: Faults,
) -> Book:
    top = book_keys.sound_keys(written, book_keys.TOP, _TOP, faults) | _from_here(options)
    if not written.get("line"):
        faults.add(_TOP, "there is no line. Add a [[line]] with a name and a triangle.")

    regulation = faults.attempt(_TOP, capital.read_regulation, top.get("regulation"))
    regulation = regulation or capital.read_regulation()
    shared = {key: value for key, value in top.items() if key in book_keys.OPTIONS}
    shared["regulation"] = regulation
    shared["valuation_date"] = day = faults.attempt(_TOP, as_date, top.get("valuation_date"))
    if not faults.attempt(_TOP, regulation.regime, top.get("regime")):
        del shared["regime"]
    if faults.attempt(_TOP, capital.read_curve, shared.get("rates")) is None:
        del shared["rates"]
    if "seed" in top and not faults.attempt(_TOP, FitSettings.checked, seed=top["seed"]):
        del shared["seed"]

    tables, lines = [], []
    for number, table in enumerate(top.get("line", ()), 1):
        name = table.get("name")
        place = f"line {name!r}" if isinstance(name, str) and name.strip() else f"line {number}"
        for key in ("name", "triangle"):
            if key not in table:
                faults.add(place, f'there is no {key}. Add {key} = "...".')
        tables.append(own := book_keys.sound_keys(table, book_keys.LINE, place, faults))
        keys = shared | own | {"limits": shared.get("limits", {}) | own.get("limits", {})}
        if "triangle" in keys and (line := faults.attempt(place, _line, keys)):
            lines.append(line)

    names = [own.get("name", f"line {number}") for number, own in enumerate(tables, 1)]
    for name, count in Counter(names).items():
        if count > 1:
            faults.add(f"line {name!r}", f"{count} lines have this name. Give each its own.")
    segments = [own.get("segment") for own in tables]
    dependence, warnings = read_dependence(
        top.get("aggregation", {}), names, segments, regulation, faults
    )
    faults.require_none()
    assert dependence is not None
    for key in options:
        if keeping := [own["name"] for own in tables if key in own]:
            warnings.append(
                f"--{key} does not apply to lines with their own {key}: {', '.join(keeping)}."
            )
    return Book(
        source=source,
        lines=tuple(lines),
        dependence=dependence,
        seed=Seeded.of(shared).seed,
        valuation_date=day,
        files=files,
        options={k: v if isinstance(v, int | float) else str(v) for k, v in options.items()},
        warnings=(*warnings, *_mismatches(lines)),
    )


def _line(keys: dict[str, Any]) -> Line:
    """As `reserving run` would prepare it."""
    options = {o.name: keys[key] for key, o in book_keys.OPTIONS.items() if key in keys}
    with within(Path()) as files:
        return Line(
            keys.get("name", ""),
            keys.get("entity"),
            Job.prepare(keys["triangle"], **options),
            files,
        )


def _from_here(options: dict[str, Any]) -> dict[str, Any]:
    """A curve given outside the file is found from the working folder."""
    rates = options.get("rates")
    if isinstance(rates, PathLike) or (isinstance(rates, str) and not is_rate(rates)):
        return options | {"rates": Path(rates).expanduser().absolute()}
    return options


def _mismatches(lines: list[Line]) -> list[str]:
    """Differences between lines that make their sum doubtful."""
    warnings = []
    days = {line.name: line.job.model.triangle.valuation_date for line in lines}
    if len(set(dated := [day for day in days.values() if day])) > 1:
        behind = [f"{name} ({day})" for name, day in days.items() if day and day < max(dated)]
        warnings.append(
            f"The total mixes dates: the last diagonal is {max(dated)}, but not for "
            f"{', '.join(behind)}. Check that each triangle is the current one."
        )
    bare = [line.name for line in lines if not line.job.assumptions.curve.discounted]
    if 0 < len(bare) < len(lines):
        warnings.append(
            f"The total mixes discounted lines with undiscounted ones: {', '.join(bare)}. "
            "Give rates at the top of the file."
        )
    loose = [line.name for line in lines if line.entity is None]
    if 0 < len(loose) < len(lines):
        warnings.append(f"Lines with no entity count in the group only: {', '.join(loose)}.")
    return warnings
