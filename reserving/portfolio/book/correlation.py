"""How lines move together: the [aggregation] section of a portfolio file."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from enum import Enum
from pathlib import Path
from typing import Any, Literal

import numpy as np

from reserving.capital import Regulation
from reserving.capital.standard_formula import HEALTH, module_of
from reserving.options.values import parse_share
from reserving.portfolio.book.faults import Faults
from reserving.portfolio.dependence.estimate import Pair, estimate_matrix
from reserving.portfolio.dependence.residuals import LineHistory
from reserving.portfolio.dependence.shrinking import INTERVAL
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, listed
from reserving.support.frozen import Frozen
from reserving.support.messages import Message
from reserving.tables import read_numbers

_PLACE, _STANDARD, _ESTIMATED = "[aggregation]", "standard-formula", "estimated"
_NOTABLE_MOVE = 0.05
_DEGREES, _DEFAULT_DEGREES = (1, 1000), 4
_ROUNDING = 1e-9


class Annuities(Enum):
    """What stands in the place of a segment, for a line of annuities."""

    LIFE = "life"
    HEALTH = "health"


class Dependence(Frozen):
    source: str
    lines: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]
    copula: Literal["gaussian", "student"]
    degrees_of_freedom: float | None
    pairs: tuple[Pair, ...] = ()
    """What each pair's correlation rests on, if the matrix is estimated."""
    interval: float | None = None
    """The level of each pair's interval."""

    def among(self, names: Sequence[str]) -> Floats:
        places = [self.lines.index(name) for name in names]
        return np.array(self.matrix)[np.ix_(places, places)]

    @property
    def copula_title(self) -> str:
        degrees = self.degrees_of_freedom
        return "Gaussian" if degrees is None else f"Student, {degrees:g} degrees of freedom"


def read_dependence(
    keys: dict[str, Any],
    names: list[str],
    segments: list[int | str | Annuities | None],
    histories: Mapping[str, LineHistory | None],
    regulation: Regulation,
    faults: Faults,
) -> tuple[Dependence | None, list[str]]:
    """Read the section's keys, and give any warnings too. A fault gives None.

    `histories` has an entry for each line that could be read.
    """
    copula = faults.attempt(_PLACE, _copula, keys.get("copula"), keys.get("degrees_of_freedom"))
    given = keys.get("correlation")
    warnings: list[str] = []
    life = np.array([isinstance(segment, Annuities) for segment in segments], dtype=bool)
    lacking = ", ".join(name for name, s in zip(names, segments, strict=True) if s is None)
    if given is None:
        if not lacking:
            given = _STANDARD
        elif not life.any():
            given = 1
        if lacking and (~life).sum() > 1:
            warnings.append(
                Message(
                    "No diversification is assumed. Give a correlation under [aggregation], or a "
                    f"segment to each of {lacking}.",
                    brief="All lines are assumed to go wrong together, which overstates the risk.",
                )
            )
    if not names:
        return None, warnings
    matrix: Floats | None
    workings: dict[str, Any] = {}
    if given is None:
        source, matrix = (
            "1 among non-life lines, 0 with annuities",
            np.equal.outer(life, life) * 1.0,
        )
    elif given == _STANDARD:
        source, matrix = "the standard formula", None
        if lacking:
            faults.add(_PLACE, f"the standard formula needs a segment for {lacking}. Add one.")
        else:
            matrix = _standard(names, segments, regulation, faults)
    elif given == _ESTIMATED:
        source, matrix = "estimated from the triangles", None
        if list(histories) == names:
            standard = faults.attempt(_PLACE, standard_where_known, segments, regulation)
            if standard is not None and (
                found := faults.attempt(_PLACE, estimate_matrix, histories, standard)
            ):
                matrix, workings = found.matrix, {"pairs": found.pairs, "interval": INTERVAL}
                warnings += _about_estimates(found.pairs)
    elif isinstance(given, str):
        source, matrix = given, faults.attempt(_PLACE, _from_file, given, names)
    elif isinstance(given, list):
        source, matrix = "the matrix given", faults.attempt(_PLACE, _from_rows, given, len(names))
    else:
        source, matrix = f"{given:g} between all lines", faults.attempt(_PLACE, _one, given, names)
    if matrix is not None:
        matrix = faults.attempt(f"{_PLACE} correlation ({source})", checked_matrix, matrix, names)
    if matrix is None or copula is None:
        return None, warnings
    rows = tuple(map(tuple, matrix.tolist()))
    return Dependence(
        source=source, lines=tuple(names), matrix=rows, **copula, **workings
    ), warnings


def _about_estimates(pairs: Sequence[Pair]) -> list[str]:
    def named(some: list[Pair]) -> str:
        return listed([f"{pair.lines[0]} with {pair.lines[1]}" for pair in some], "; ")

    said: list[str] = []
    if apart := [pair for pair in pairs if pair.basis == "no common years"]:
        said.append(
            Message(
                "These pairs have too few links in common years for an estimate, and take the "
                f"standard formula's correlation: {named(apart)}.",
                brief="Some lines share too little history to show how they move together.",
            )
        )
    if same := [pair for pair in pairs if pair.estimate == 1]:
        said.append(
            Message(
                f"These pairs have the same link ratios, so their correlation is 1: {named(same)}. "
                "Check that no triangle is given twice.",
                brief="Some lines have the same history, and are taken to go wrong together.",
            )
        )
    if moved := [pair for pair in pairs if pair.moved > _NOTABLE_MOVE]:
        said.append(
            Message(
                "The pairs' correlations cannot all hold at once, so the nearest matrix that can "
                f"is used. It moves these by up to {max(p.moved for p in moved):.2f}: "
                f"{named(moved)}.",
                brief="Some estimates of how lines move together were adjusted to fit each other.",
            )
        )
    return said


def checked_matrix(matrix: Floats, names: Sequence[str]) -> Floats:
    for wrong, complaint in (
        (~(np.abs(matrix) <= 1 + _ROUNDING), "Give a number from -1 to 1"),
        (np.diagflat(np.abs(np.diag(matrix) - 1) > _ROUNDING), "The diagonal must hold 1"),
        (np.abs(matrix - matrix.T) > _ROUNDING, "The matrix is not symmetric. Make the two agree"),
    ):
        for i, j in np.argwhere(wrong):
            differs = i != j and "symmetric" in complaint
            mirror = f", and {matrix[j, i]:g} the other way" if differs else ""
            raise InputError(
                f"{names[i]!r} with {names[j]!r} is {matrix[i, j]:g}{mirror}. {complaint}."
            )
    matrix = (matrix + matrix.T) / 2
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -_ROUNDING:
        worst = sorted(np.argsort(-np.abs(vectors[:, 0]))[:3])
        raise InputError(
            f"the matrix is not positive semi-definite: its smallest eigenvalue is "
            f"{values[0]:.3g}, so some mix of the lines would have a negative variance. Move the "
            f"correlations towards 0, first among {', '.join(repr(names[i]) for i in worst)}."
        )
    return matrix


def _copula(name: str | None, degrees: float | None) -> dict[str, Any]:
    if name not in (None, "gaussian", "student"):
        raise InputError(f'copula is {name!r}. Choose "gaussian" or "student".')
    if name != "student":
        if degrees is not None:
            raise InputError('degrees_of_freedom needs copula = "student". Add it.')
        return {"copula": "gaussian", "degrees_of_freedom": None}
    degrees = _DEFAULT_DEGREES if degrees is None else degrees
    if not _DEGREES[0] <= degrees <= _DEGREES[1]:
        raise InputError("degrees_of_freedom is {:g}. Give {} to {}.".format(degrees, *_DEGREES))
    return {"copula": name, "degrees_of_freedom": degrees}


def _standard(
    names: list[str], segments: list[Any], regulation: Regulation, faults: Faults
) -> Floats | None:
    found = [
        faults.attempt(f"line {name!r}", regulation.segment, segment)
        for name, segment in zip(names, segments, strict=True)
        if not isinstance(segment, Annuities)
    ]
    return faults.attempt(_PLACE, _standard_matrix, segments, regulation) if all(found) else None


def standard_where_known(segments: Sequence[Any], regulation: Regulation) -> Floats:
    """Give the standard formula's matrix, with NaN for a line that has no segment."""
    known = [place for place, segment in enumerate(segments) if segment is not None]
    matrix = np.full((len(segments), len(segments)), np.nan)
    if known:
        matrix[np.ix_(known, known)] = _standard_matrix([segments[i] for i in known], regulation)
    return matrix


def _standard_matrix(segments: Sequence[Any], regulation: Regulation) -> Floats:
    """Make the standard formula's matrix. Annuities move as its life or SLT health module does."""
    others = [place for place, segment in enumerate(segments) if not isinstance(segment, Annuities)]
    found = [regulation.segment(segments[place]) for place in others]
    among = regulation.correlation(found)
    rules, modules = regulation.standard_formula, [module_of(s.key, regulation) for s in found]
    life, health = (np.array([segment is kind for segment in segments]) for kind in Annuities)
    with_life = np.where(life, 1.0, rules.with_life.get(HEALTH, 0))
    with_life[others] = [rules.with_life.get(module, 0) for module in modules]
    with_health = np.where(health, 1.0, with_life)
    with_health[others] = [
        rules.within_health if module == HEALTH else regulation.between_modules
        for module in modules
    ]
    matrix = np.eye(len(segments))
    matrix[np.ix_(others, others)] = among
    for is_member, row in ((health, with_health), (life, with_life)):
        matrix[is_member], matrix[:, is_member] = row, row[:, None]
    return matrix


def _one(number: float, names: list[str]) -> Floats:
    if not -1 <= number <= 1:
        raise InputError(f"correlation is {number:g}. Give a number from -1 to 1: 25% is 0.25.")
    return np.where(np.eye(len(names), dtype=bool), 1.0, number)


def _from_rows(rows: list[list[Any]], count: int) -> Floats:
    if len(rows) != count or any(len(row) != count for row in rows):
        raise InputError(
            f"the correlation matrix must be {count} by {count}: give a row and a column for "
            "each line, in the order of the lines."
        )
    for cell in (cell for row in rows for cell in row if type(cell) not in (int, float)):
        raise InputError(f"the correlation matrix holds {cell!r}. Give numbers, without quotes.")
    return np.array(rows, dtype=float)


def _from_file(path: str, names: list[str]) -> Floats:
    """Read a matrix by the names on its edges, or else in the order of the lines."""
    meant = get_close_matches(path.lower(), (_STANDARD, _ESTIMATED), n=1)
    if meant and not Path(path).suffix and not Path(path).exists():
        raise InputError(f'correlation is {path!r}, which is no file. Write "{meant[0]}".')
    table = read_numbers(path)
    values, down, across = table.values, list(table.labels), list(table.header[1:])
    for row, column in np.argwhere(np.isnan(values)):
        raise InputError(f"{table.where(row, column)} is blank. Fill in both halves of the matrix.")
    if values.shape[0] == values.shape[1] + 1 and (first := _numbers(down)) is not None:
        values, down = np.column_stack([first, values]), list(table.header)
        across = down
        if not down:
            if len(values) != len(names):
                raise InputError(
                    f"{path} has {len(values)} rows for {len(names)} lines. Give a row and a "
                    "column for each line, headed by its name."
                )
            return values
    if values.shape[0] != values.shape[1]:
        raise InputError(
            f"{path} has {values.shape[0]} rows and {values.shape[1]} columns of figures. Give "
            "a row and a column for each line, headed by its name."
        )
    places = []
    for edge, labels in (("row", down), ("column", across or down)):
        if lacking := [repr(name) for name in names if labels.count(name.strip()) != 1]:
            raise InputError(
                f"{path} needs exactly one {edge} headed {', '.join(lacking)}. Spell the names "
                "as in the portfolio file."
            )
        places.append([labels.index(name.strip()) for name in names])
    return values[np.ix_(*places)]


def _numbers(labels: list[str]) -> list[float] | None:
    numbers = [number for label in labels if (number := parse_share(label)) is not None]
    return numbers if len(numbers) == len(labels) else None
