"""Read a triangle from a file or from a table in memory."""

import os
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from reserving.options.declaring import argument, option
from reserving.options.keywords import takes
from reserving.options.reading import Conventions, Reading
from reserving.options.values import File
from reserving.support.errors import InputError
from reserving.tables.files import remembering
from reserving.tables.grid import quoted
from reserving.tables.paths import split_name
from reserving.tables.words import key
from reserving.triangles.contents import Measure
from reserving.triangles.earning import with_earned, with_part_year
from reserving.triangles.finding import header_patterns
from reserving.triangles.finding.choice import Wish
from reserving.triangles.finding.search import Found, find
from reserving.triangles.placeholders import without_placeholders
from reserving.triangles.reading.amounts.ratios import in_money
from reserving.triangles.reading.bases import refuse_other_basis
from reserving.triangles.reading.building import (
    built,
    outline,
    paid_plus_outstanding,
    refuse_outstanding,
)
from reserving.triangles.reading.dating import at_valuation
from reserving.triangles.reading.exclusions import with_exclusions, without_links
from reserving.triangles.reading.premium import with_premium
from reserving.triangles.triangle import Triangle
from reserving.triangles.units import same_unit

_BY_FILE_NAME = "Measure: from the file's name"
_TAKEN_AS_INCURRED = (
    "The amounts are taken as incurred, since the file's name says so. If they are paid, say so "
    "in a title above them, or give --column paid."
)
_SHARED = ("premium", "earned", "year_earned", "dropped_links", "first_months", "short_months")


@dataclass(frozen=True)
class ReadOptions(Reading):
    source: File = argument(
        "A text file, a workbook, Parquet, a DataFrame, a `chainladder.Triangle` or a `Triangle`.",
        "TRIANGLE",
    )
    _: KW_ONLY
    prefer: Measure | None = option(None, "Which to take, if the source holds paid and incurred.")


@takes(ReadOptions)
def read_triangle(options: ReadOptions) -> Triangle:
    """Read a triangle from a file, or from a table in memory.

    The options are needed only where the source leaves a doubt. `premium` may also be a Series or
    a mapping by origin, or a sequence with the oldest origin first.

    Returns
    -------
    Triangle
        Cumulative amounts by origin and development.

    Raises
    ------
    InputError
        If the source leaves a doubt. The message names the option that settles it.

    Examples
    --------
    >>> import pandas as pd, reserving
    >>> table = pd.DataFrame({"origin": [2024, 2025], "12": [100, 120], "24": [150, None]})
    >>> reserving.read_triangle(table).latest.tolist()
    [150.0, 120.0]
    """
    return read_main(options.source, options, options.prefer)


def read_main(source: Any, options: Reading, prefer: Measure | None = None) -> Triangle:
    """Read a job's own triangle, with its premium and its exclusions."""
    with remembering():
        triangle = _read(source, options, Wish(column=options.column, prefer=prefer))
        if options.premium is not None:
            triangle = with_premium(triangle, options.premium, options)
    if not isinstance(source, Triangle):
        triangle = _in_money(triangle)
    if exclusions := _each(options.exclude):
        triangle = with_exclusions(triangle, exclusions)
    if links := _each(options.exclude_link):
        triangle = without_links(triangle, links)
    if options.earned is not None:
        triangle = with_earned(triangle, float(options.earned))
    triangle = with_part_year(triangle)
    if (other := triangle.companion) is None:
        return triangle
    shared = {name: getattr(triangle, name) for name in _SHARED}
    excluded = triangle.excluded & ~np.isnan(other.amounts)
    return replace(triangle, companion=replace(other, excluded=excluded, **shared))


def read_beside(source: Any, measure: Measure, options: Conventions) -> Triangle:
    """Read a second triangle, such as `--paid`, under the options that were given for the first."""
    wish = Wish(prefer=measure, beside=True)
    read = _read(source, Reading.of(Conventions.given(options)), wish)
    return with_part_year(read if isinstance(source, Triangle) else _in_money(read))


def _in_money(triangle: Triangle) -> Triangle:
    if (other := triangle.companion) is None:
        return in_money(triangle)
    if other.premium is None:
        other = replace(other, premium=triangle.premium)
    return replace(in_money(triangle), companion=in_money(other))


def _each(given: Any) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _read(source: Any, options: Reading, wish: Wish) -> Triangle:
    if isinstance(source, Triangle):
        triangle = without_placeholders(at_valuation(source, options, beside=wish.beside))
    else:
        found = find(source, options, wish)
        if found.outstanding:
            return paid_plus_outstanding(found.chosen, found.outstanding, options, wish)
        name = Path(split_name(source)[0]).stem if isinstance(source, str | os.PathLike) else ""
        triangle = built(found.chosen, options, wish, name)
        if not found.named and options.incremental is None:
            refuse_outstanding(triangle, found.chosen.named_by, name)
        triangle = _with_companion(_measured(triangle, name, options), found, options)
    if wish.prefer and _BY_FILE_NAME in triangle.reading:  # What the user says outweighs a name.
        return replace(
            triangle,
            measure=triangle.measure if triangle.measure == wish.prefer else None,
            reading=tuple(line for line in triangle.reading if line != _BY_FILE_NAME),
            warnings=tuple(line for line in triangle.warnings if line != _TAKEN_AS_INCURRED),
        )
    return triangle


def _measured(triangle: Triangle, name: str, options: Reading) -> Triangle:
    """Tell paid from incurred by `--column` or the file's name, if the table does not say."""
    if triangle.measure:
        return triangle
    if key(options.column or "") in ("paid", "incurred"):
        return replace(triangle, measure=header_patterns.measure(options.column or ""))
    measure = header_patterns.measure(name)
    if measure is None or (measure == "incurred" and _may_be_counts(name)):
        return triangle
    warnings = triangle.warnings
    if measure == "incurred":
        warnings += (_TAKEN_AS_INCURRED,)
    reading = (*triangle.reading, _BY_FILE_NAME)
    return replace(triangle, measure=measure, reading=reading, warnings=warnings)


def _may_be_counts(name: str) -> bool:
    """Say whether a file's name uses "reported" of something other than amounts."""
    is_other = header_patterns.names_other(name, column=False)
    return is_other and not header_patterns.surely_incurred(name)


def _with_companion(triangle: Triangle, found: Found, options: Reading) -> Triangle:
    """Attach the other of paid and incurred. Warn if paid is there but cannot be used."""
    if found.companion is None:
        fault = f"To use it, give --paid {' or '.join(found.doubtful)}." if found.doubtful else ""
    else:
        try:
            other = built(found.companion, options, Wish(beside=True))
            _require_pair(triangle, other)
        except InputError as error:
            fault = str(error)
        else:
            line = f"Beside it: {other.measure}, from {quoted(found.companion.named_by)}"
            warnings = other.warnings if triangle.measure == "incurred" else ()
            return replace(
                triangle,
                companion=other,
                reading=(*triangle.reading, line),
                warnings=tuple(dict.fromkeys([*triangle.warnings, *warnings])),
            )
    if not fault or triangle.measure != "incurred":
        return triangle
    warning = f"The source also holds paid amounts, which are not used. {fault}"
    return replace(triangle, warnings=(*triangle.warnings, warning))


def _require_pair(one: Triangle, other: Triangle) -> None:
    if outline(one) != outline(other):
        raise InputError("Their origins, developments or latest diagonal differ.")
    refuse_other_basis(one, other)
    if not same_unit(one.unit, other.unit):
        raise InputError(f"One is in {one.unit} and the other in {other.unit}.")
    paid, incurred = (one, other) if one.measure == "paid" else (other, one)
    paid_so_far, incurred_so_far = abs(paid.latest), abs(incurred.latest)
    if (50 * paid_so_far <= incurred_so_far).all() or paid_so_far.sum() > 2 * incurred_so_far.sum():
        raise InputError("The two are too far apart to be of the same claims, in the same unit.")
