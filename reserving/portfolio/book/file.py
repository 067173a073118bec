"""A portfolio file, read and checked whole before anything is sampled."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from reserving import capital
from reserving.capital import Curve
from reserving.capital.discounting.rates import is_rate
from reserving.capital.standard_formula import HEALTH
from reserving.options.common import Seeded
from reserving.options.values import as_date
from reserving.portfolio.book.agreement import conflicts, mismatches
from reserving.portfolio.book.correlation import Annuities, Dependence, read_dependence
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.book.ifrs17 import read_ifrs17
from reserving.portfolio.book.keys import BookKeys
from reserving.portfolio.book.line import Line, kind_of, read_line
from reserving.portfolio.command import TopKeys
from reserving.portfolio.filing.figures import Ifrs17Basis
from reserving.portfolio.line_kinds import line_kinds
from reserving.portfolio.totals.figures import CapitalBasis
from reserving.tables.files import remembering
from reserving.tables.paths import within
from reserving.tables.text import read_bytes, read_toml

_TOP = "the top of the file"


@dataclass(frozen=True)
class Book:
    """The lines of a portfolio file, ready to run, and how they are added up."""

    source: str
    lines: tuple[Line, ...]
    dependence: Dependence
    capital: CapitalBasis
    curve: Curve | None
    """The curve at the top of the file, which is that of the accounts' currency."""
    seed: int
    ifrs17: Ifrs17Basis
    valuation_date: date | None
    files: dict[str, str]
    """The SHA-256 of the portfolio file, and of the other files that belong to no one line."""
    options: dict[str, Any]
    """What was given in place of the file's own keys."""
    warnings: tuple[str, ...]


def read_book(path: str | PathLike[str], replaced: TopKeys | None = None) -> Book:
    """Read a portfolio file and prepare its lines. One `InputError` lists every fault."""
    options = replaced.changed() if replaced else {}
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
    kinds = line_kinds()
    keys = BookKeys(kinds)
    top = keys.sound(written, keys.top, _TOP, faults) | _from_here(options)
    if not written.get("line"):
        faults.add(_TOP, "there is no line. Add a [[line]] with a name and a triangle.")

    regulation = faults.attempt(_TOP, capital.read_regulation, top.get("regulation"))
    regulation = regulation or capital.read_regulation()
    shared = {key: value for key, value in top.items() if key in keys.shared}
    shared["regulation"] = regulation
    shared["valuation_date"] = day = faults.attempt(_TOP, as_date, top.get("valuation_date"))
    if not faults.attempt(_TOP, regulation.regime, top.get("regime")):
        del shared["regime"]
    if (curve := faults.attempt(_TOP, capital.read_curve, shared.get("rates"))) is None:
        del shared["rates"]
    if "seed" in top and not faults.attempt(_TOP, Seeded.of, top):
        del shared["seed"]

    tables, segments, lines = [], [], []
    for number, table in enumerate(top.get("line", ()), 1):
        name = table.get("name")
        place = f"line {name!r}" if isinstance(name, str) and name.strip() else f"line {number}"
        if "name" not in table:
            faults.add(place, 'there is no name. Add name = "...".')
        kind = faults.attempt(place, kind_of, table, kinds) or next(iter(kinds))
        command, own = kinds[kind], keys.sound(table, keys.lines[kind], place, faults)
        tables.append(own)
        segments.append(
            Annuities.LIFE if command.line and command.line.life else own.get("segment")
        )
        if kind in own and (line := read_line(command, shared, own, place, faults)):
            lines.append(line)
            if line.work.obligation == HEALTH:
                segments[-1] = Annuities.HEALTH
    for conflict in conflicts(lines):
        faults.add("the lines", conflict)

    names = [own.get("name", f"line {number}") for number, own in enumerate(tables, 1)]
    for name, count in Counter(names).items():
        if count > 1:
            faults.add(f"line {name!r}", f"{count} lines have this name. Give each its own.")
    section = keys.sound(top.get("aggregation", {}), keys.aggregation, "[aggregation]", faults)
    histories = {line.name: line.work.history for line in lines}
    dependence, warnings = read_dependence(section, names, segments, histories, regulation, faults)
    section = keys.sound(top.get("ifrs17", {}), keys.ifrs17, "[ifrs17]", faults)
    ifrs17 = read_ifrs17(section, shared.get("confidence"), faults)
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
        capital=top.get("capital", "standard-formula"),
        curve=curve if "rates" in shared else None,
        seed=Seeded.of(shared).seed,
        ifrs17=ifrs17,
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
