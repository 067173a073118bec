"""A portfolio file, read and checked whole before anything is sampled."""

import tomllib
from collections import Counter
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from reserving import capital
from reserving.dates import as_date
from reserving.errors import InputError
from reserving.fitting.settings import FitSettings
from reserving.portfolio import book_keys
from reserving.portfolio.book_line import Files, Line, is_rate, read_line
from reserving.portfolio.correlation import Dependence, read_dependence
from reserving.portfolio.faults import Faults
from reserving.seeds import DEFAULT_SEED
from reserving.triangles.text import read_text

_TOP = "the top of the file"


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
    written, faults = _parse(path), Faults(str(path))
    files = Files(Path(path).expanduser().absolute().parent)
    files.find(Path(path).name)
    top = book_keys.sound_keys(written, book_keys.TOP, _TOP, faults) | _from_here(options)
    if not written.get("line"):
        faults.add(_TOP, "there is no line. Add a [[line]] with a name and a triangle.")

    regulation = capital.read_regulation()
    if "regulation" in top and (file := faults.attempt(_TOP, files.find, top["regulation"])):
        regulation = faults.attempt(_TOP, capital.read_regulation, file) or regulation
    shared = {key: value for key, value in top.items() if key in book_keys.DEFAULT_KEYS}
    shared["valuation_date"] = day = faults.attempt(_TOP, as_date, top.get("valuation_date"))
    if faults.attempt(_TOP, regulation.regime, top.get("regime")):
        shared["regime"] = top.get("regime")
    if faults.attempt(_TOP, files.curve, shared.get("rates")) is None:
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
        if line := read_line(keys, files.folder, regulation, place, faults):
            lines.append(line)

    names = [own.get("name", f"line {number}") for number, own in enumerate(tables, 1)]
    for name, count in Counter(names).items():
        if count > 1:
            faults.add(f"line {name!r}", f"{count} lines have this name. Give each its own.")
    segments = [own.get("segment") for own in tables]
    dependence, warnings = read_dependence(
        top.get("aggregation", {}), names, segments, regulation, files, faults
    )
    faults.require_none()
    assert dependence is not None
    for key in options:
        if keeping := [own["name"] for own in tables if key in own]:
            warnings.append(
                f"--{key} does not apply to lines with their own {key}: {', '.join(keeping)}."
            )
    return Book(
        source=str(path),
        lines=tuple(lines),
        dependence=dependence,
        seed=shared.get("seed", DEFAULT_SEED),
        valuation_date=day,
        files=files.hashes,
        options={k: v if isinstance(v, int | float) else str(v) for k, v in options.items()},
        warnings=(*warnings, *_mismatches(lines)),
    )


def _parse(path: str | PathLike[str]) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Put text in straight quotes, and write paths "
            "with forward slashes."
        ) from None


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
