"""What the actuary gives for the benchmarks, read and checked against the triangle."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from os import PathLike
from typing import Any, Self

import numpy as np

from reserving.classical.part_year.ages import factors_by_name, numbers_in, steps_named
from reserving.options.benchmarks import Average, Benchmarking
from reserving.options.values import is_percentage, parse_amount, parse_share
from reserving.support.errors import InputError, listed, together
from reserving.tables import read_numbers
from reserving.triangles import Triangle
from reserving.triangles.by_origin_files import LOSS_RATIO, figures_by_origin
from reserving.triangles.reading.exclusions import places_of

_HIGHEST_LOSS_RATIO = 5
"""A bare number above this is a percentage without its sign."""
_NOT_BY_STEP = re.compile(r"cumul|ultim|cdf", re.IGNORECASE)


@dataclass(frozen=True)
class Judgement:
    """The actuary's selections for one triangle."""

    average: Average | None = None
    last: int | None = None
    drop_high_low: bool = False
    factors: tuple[float | None, ...] | None = None
    """The factor typed in for each step. None leaves a step to the average."""
    loss_ratio: tuple[float, ...] | None = None
    """The expected loss ratio of each origin."""
    bootstrap: int | None = None
    warnings: tuple[str, ...] = ()
    """These say what had to be assumed in matching the selections to the triangle."""

    @classmethod
    def read(cls, triangle: Triangle, given: Benchmarking) -> Self:
        warnings: list[str] = []
        factors, loss_ratio = together(
            lambda: None if given.factors is None else _factors(triangle, given.factors),
            lambda: (
                None
                if given.loss_ratio is None
                else _loss_ratios(triangle, given.loss_ratio, warnings)
            ),
        )
        return cls(
            given.average,
            given.last,
            given.drop_high_low,
            factors,
            loss_ratio,
            given.bootstrap,
            tuple(warnings),
        )

    @property
    def selects(self) -> bool:
        """Whether any factor may differ from the plain chain ladder's."""
        return bool(self.average or self.last or self.drop_high_low or self.factors)

    def to_dict(self) -> dict[str, Any]:
        """Give only the selections that were made."""
        made = {k: v for k, v in asdict(self).items() if v and k != "warnings"}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in made.items()}


def unpriced(triangle: Triangle) -> list[str]:
    """List the origins that have a premium below zero, or claims and no premium."""
    assert triangle.premium is not None
    lacking = (triangle.premium < 0) | ((triangle.premium == 0) & (triangle.latest != 0))
    return list(np.array(triangle.origins)[lacking])


def _loss_ratios(triangle: Triangle, given: Any, warnings: list[str]) -> tuple[float, ...]:
    if triangle.premium is None:
        raise InputError(
            f"{triangle.source} has no premium, which --loss-ratio needs. Add a premium column, or "
            "give --premium FILE."
        )
    if lacking := unpriced(triangle):
        raise InputError(
            f"{triangle.source}: origin {listed(lacking)} has a premium of zero or less, so "
            "--loss-ratio gives it no reserve. Give its premium."
        )
    origins = triangle.origins
    if hasattr(given, "columns"):
        found = _by_origin(triangle, *_loss_ratio_cells(given), "--loss-ratio", warnings)
    elif isinstance(given, str | PathLike) and parse_share(given) is None:
        found = _by_origin(triangle, *_loss_ratio_cells(given), str(given), warnings)
    elif isinstance(given, str) or not isinstance(given, Iterable):
        found = [("--loss-ratio", given)] * len(origins)
    else:
        pairs = list(given.items() if hasattr(given, "items") else enumerate(given, 1))
        cells = [(f"--loss-ratio, item {label}", ratio) for label, ratio in pairs]
        found = _by_origin(
            triangle, [str(label) for label, _ in pairs], cells, "--loss-ratio", warnings
        )
    return tuple(_loss_ratio(where, ratio) for where, ratio in found)


def _loss_ratio_cells(file: str | PathLike[str]) -> tuple[list[str], list[tuple[str, Any]]]:
    read = figures_by_origin(file, LOSS_RATIO)
    counted = [str(row + 1) for row in range(len(read.values))]
    return read.labels or counted, list(zip(read.cells, read.values, strict=True))


def _by_origin(
    triangle: Triangle,
    labels: list[str],
    cells: list[tuple[str, Any]],
    source: str,
    warnings: list[str],
) -> list[tuple[str, Any]]:
    """Match the cells to the origins by label, or in order if the labels only count them.

    Origins that began since the last year end take the ratio before them, with a warning.
    """
    origins = triangle.origins
    if len(set(labels)) < len(labels):
        twice = max(row for row, label in enumerate(labels) if labels.count(label) > 1)
        raise InputError(f"{cells[twice][0]}: origin {labels[twice]} appears twice. Keep one row.")
    place = places_of(triangle, labels)
    counted = labels in ([str(i + first) for i in range(len(origins))] for first in (0, 1))
    if counted and (place < 0).any():
        return cells
    new = np.logical_and.accumulate(((place < 0) & (triangle.elapsed_months < 12))[::-1])[::-1]
    new &= not new.all()
    if missing := list(np.array(origins)[(place < 0) & ~new]):
        raise InputError(
            f"{source} has no loss ratio for origin {listed(missing)}. Give one for each of the "
            f"{len(origins)} origins, labelled as in the triangle or oldest first."
        )
    if new.any():
        place[new] = place[~new][-1]
        warnings.append(
            f"{source} has no loss ratio for origin {listed(list(np.array(origins)[new]))}, which "
            f"takes that of {labels[place[-1]]}. Add its own."
        )
    return [cells[row] for row in place]


def _loss_ratio(where: str, given: Any) -> float:
    ratio = parse_share(given)
    if ratio is None:
        ratio = parse_amount(given)
    if ratio is None or not 0 < ratio < math.inf:
        shown = "blank or not a number" if ratio is None else given
        raise InputError(f"{where} is {shown}. Give a loss ratio above zero, such as 0.75 or 75%.")
    if ratio > _HIGHEST_LOSS_RATIO and not is_percentage(given):
        raise InputError(
            f"{where} is {ratio:g}, a loss ratio of {ratio:,.0%}. Write {ratio / 100:g} or "
            f"{ratio:g}%."
        )
    return ratio


def months_of_factors(triangle: Triangle, given: Any) -> int | None:
    """Give the length of the steps that `--factors` names, or None if it names none."""
    try:
        if _is_table(given):
            names = _factor_cells(given)[0]
        else:
            names = [str(name) for name in given] if isinstance(given, Mapping) else []
        if names and all(map(numbers_in, names)):
            return steps_named(triangle, names, "--factors")[1]
    except InputError:  # The job lists the file's faults with those of its other inputs.
        pass
    return None


def _is_table(given: Any) -> bool:
    return isinstance(given, str | PathLike) or hasattr(given, "columns")


def _factors(triangle: Triangle, given: Any) -> tuple[float | None, ...]:
    source = str(given) if isinstance(given, str | PathLike) else "--factors"
    names: list[str] = []
    if _is_table(given):
        names, cells = _factor_cells(given)
    elif isinstance(given, Mapping):
        names = [str(name) for name in given]
        cells = [(f"--factors, item {name}", factor) for name, factor in given.items()]
    elif isinstance(given, Iterable):
        cells = [(f"--factors, item {item}", factor) for item, factor in enumerate(given, 1)]
    else:
        cells = [(source, given)]
    typed, labels = [_factor(where, factor) for where, factor in cells], triangle.developments
    if not any(typed) or (len(typed) > 1 and typed == list(map(parse_amount, labels[:-1]))):
        raise InputError(f"{source} holds no factors. Give development,factor.")
    if names:
        found = factors_by_name(triangle, names, np.array(typed, dtype=float), source)
        return tuple(None if math.isnan(factor) else factor for factor in found.tolist())
    if triangle.short_months and len(typed) == len(labels) - 2:  # They are the last year end's.
        typed.append(None)
    if len(typed) != len(labels) - 1:
        raise InputError(
            f"{source} has {len(cells)} factor(s), and the triangle as it is used has "
            f"{len(labels) - 1} steps, from development {labels[0]} to {labels[-1]}. Give one for "
            "each, blank to leave it to the average, or label each with the age in months at which "
            "it starts. Give a tail with --tail."
        )
    return tuple(typed)


def _factor_cells(file: str | PathLike[str]) -> tuple[list[str], list[tuple[str, Any]]]:
    """Read a row or a column of factors, with the name of each step if the file names them."""
    table = read_numbers(file)
    if hasattr(file, "columns"):
        file = "--factors"
    rows, columns = table.values.shape
    table.account_for("development", dict.fromkeys(range(columns), "factor"))
    if rows > 1 and columns > 1:
        raise InputError(f"{file} has several columns of figures. Give development,factor.")
    if _NOT_BY_STEP.search(table.labels[0] if columns > 1 else "".join(table.header[1:])):
        raise InputError(
            f"{file} holds factors to ultimate. Give the factor from each development to the next."
        )
    cells: list[tuple[str, Any]] = [
        (table.where(r, c), x) for (r, c), x in np.ndenumerate(table.values)
    ]
    names = list(table.labels)
    if columns > 1:
        first = table.labels[0].replace(",", ".")
        if parse_amount(first) is not None:
            cells.insert(0, (table.where(0, -1), first))
        names = list(table.header[-len(cells) :])
    elif table.where(0, -1) == table.where(0, 0):
        names = []
    if len(names) != len(cells) or not all(re.search(r"\d", name) for name in names):
        return [], cells
    for row, name in enumerate(names):
        if columns == 1 and numbers_in(name)[0] in [numbers_in(n)[0] for n in names[:row]]:
            raise InputError(f"{table.where(row, -1)}: this step appears twice. Keep one row.")
    return names, cells


def _factor(where: str, given: Any) -> float | None:
    if given is None or given == "data" or given != given:
        return None
    if (factor := parse_amount(given)) is None or not 0 < factor < math.inf:
        raise InputError(f"{where} is {given}. Give a factor above zero, such as 1.25.")
    return factor
