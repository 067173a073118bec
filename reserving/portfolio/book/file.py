"""A portfolio file, read and checked whole before anything is sampled."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from reserving import capital
from reserving.capital.discounting.rates import is_rate
from reserving.capital.margins.risk_adjustment import read_confidence
from reserving.fitting.settings import FitSettings
from reserving.options.common import Capital, Seeded
from reserving.options.values import as_date
from reserving.portfolio.book import keys as book_keys
from reserving.portfolio.book.agreement import conflicts, mismatches
from reserving.portfolio.book.correlation import Dependence, read_dependence
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.book.line import Line, kind_of, read_line
from reserving.portfolio.holding import LIFE
from reserving.portfolio.kinds import KINDS
from reserving.tables.files import remembering
from reserving.tables.paths import within
from reserving.tables.text import read_bytes, read_toml

_TOP = "the top of the file"


@dataclass(frozen=True)
class Book:
    source: str
    lines: tuple[Line, ...]
    dependence: Dependence
    seed: int
    confidence: float
    """Of the book's IFRS 17 risk adjustment."""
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
    with within(Path(path).expanduser().absolute().parent) as files, remembering():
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
    shared = {key: value for key, value in top.items() if key in book_keys.SHARED}
    shared["regulation"] = regulation
    shared["valuation_date"] = day = faults.attempt(_TOP, as_date, top.get("valuation_date"))
    if not faults.attempt(_TOP, regulation.regime, top.get("regime")):
        del shared["regime"]
    if faults.attempt(_TOP, capital.read_curve, shared.get("rates")) is None:
        del shared["rates"]
    if "seed" in top and not faults.attempt(_TOP, FitSettings.checked, seed=top["seed"]):
        del shared["seed"]

    tables, kinds, lines = [], [], []
    for number, table in enumerate(top.get("line", ()), 1):
        name = table.get("name")
        place = f"line {name!r}" if isinstance(name, str) and name.strip() else f"line {number}"
        if "name" not in table:
            faults.add(place, 'there is no name. Add name = "...".')
        kinds.append(kind := faults.attempt(place, kind_of, table) or "triangle")
        tables.append(own := book_keys.sound_keys(table, book_keys.LINES[kind], place, faults))
        if kind in own and (line := faults.attempt(place, read_line, kind, shared, own)):
            lines.append(line)
    for conflict in conflicts(lines):
        faults.add("the lines", conflict)

    names = [own.get("name", f"line {number}") for number, own in enumerate(tables, 1)]
    for name, count in Counter(names).items():
        if count > 1:
            faults.add(f"line {name!r}", f"{count} lines have this name. Give each its own.")
    segments = [
        LIFE if KINDS[kind].life else own.get("segment")
        for kind, own in zip(kinds, tables, strict=True)
    ]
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
        confidence=read_confidence(Capital.of(shared).confidence),
        valuation_date=day,
        files=files,
        options={k: v if isinstance(v, int | float) else str(v) for k, v in options.items()},
        warnings=(*warnings, *mismatches(lines)),
    )


def _from_here(options: dict[str, Any]) -> dict[str, Any]:
    """A curve given outside the file is found from the working folder."""
    rates = options.get("rates")
    if isinstance(rates, PathLike) or (isinstance(rates, str) and not is_rate(rates)):
        return options | {"rates": Path(rates).expanduser().absolute()}
    return options
