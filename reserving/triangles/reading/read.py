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
from reserving.triangles.finding.candidates import TriangleCandidate
from reserving.triangles.finding.choice import Wish
from reserving.triangles.finding.entries import Notes
from reserving.triangles.finding.search import Found, find
from reserving.triangles.placeholders import without_placeholders
from reserving.triangles.reading.assemble import assemble
from reserving.triangles.reading.dating import at_valuation
from reserving.triangles.reading.exclusions import with_exclusions, without_links
from reserving.triangles.reading.increments import (
    FallingAmountsError,
    falls_often,
    plainly_incremental,
)
from reserving.triangles.reading.premium import with_premium, with_premium_header
from reserving.triangles.reading.ratios import as_written, in_money, without_signs
from reserving.triangles.triangle import Triangle
from reserving.triangles.units import same_unit, stated_unit

_BY_FILE_NAME = "Measure: from the file's name"
_TAKEN_AS_INCURRED = (
    "The amounts are taken as incurred, since the file's name says so. If they are paid, say so "
    "in a title above them, or give --column paid."
)
_TAKEN_AS_INCREMENTS = (
    "The amounts fall along most rows, so they are read as increments, and summed. If they are "
    "amounts to date, give --cumulative. If they are case reserves, add them to the paid first."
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
            return _paid_plus_outstanding(found.chosen, found.outstanding, options, wish)
        name = Path(split_name(source)[0]).stem if isinstance(source, str | os.PathLike) else ""
        triangle = built(found.chosen, options, wish, name)
        if not found.named and options.incremental is None:
            _refuse_outstanding(triangle, found.chosen.named_by or name)
        triangle = _with_companion(_measured(triangle, name, options), found, options)
    if wish.prefer and _BY_FILE_NAME in triangle.reading:  # What the user says outweighs a name.
        return replace(
            triangle,
            measure=triangle.measure if triangle.measure == wish.prefer else None,
            reading=tuple(line for line in triangle.reading if line != _BY_FILE_NAME),
            warnings=tuple(line for line in triangle.warnings if line != _TAKEN_AS_INCURRED),
        )
    return triangle


def built(
    candidate: TriangleCandidate, options: Reading, wish: Wish, file_name: str = ""
) -> Triangle:
    """Build a candidate's triangle. Amounts that are plainly increments are summed unasked."""
    asked = header_patterns.measure(wish.prefer or wish.column or "")
    measure = candidate.measure or asked or header_patterns.measure(file_name)
    try:
        return _built_as_said(candidate, options, wish, measure)
    except FallingAmountsError as error:
        named_by = candidate.named_by or file_name
        if header_patterns.names_outstanding(named_by) and not measure:
            raise _only_outstanding(candidate.table.grid.source, named_by) from None
        # Case reserves fall too, and words that we do not know could name them.
        titles = (candidate.heading, *candidate.table.titles)
        is_unknown = not measure and header_patterns.subject(titles)
        if candidate.other or is_unknown or not plainly_incremental(error.amounts, measure):
            raise InputError(*error.args) from None
    triangle = _built_as_said(candidate, replace(options, incremental=True), wish, measure)
    return replace(triangle, warnings=(_TAKEN_AS_INCREMENTS, *triangle.warnings))


def _only_outstanding(source: str, named_by: str) -> InputError:
    return InputError(
        f"{source}: {quoted(named_by)} names case reserves, which cannot be projected alone. Put "
        "the paid amounts in the same file, and give --column incurred. If these are amounts to "
        "date after all, give --cumulative."
    )


def _refuse_outstanding(triangle: Triangle, named_by: str) -> None:
    """Refuse amounts that are called case reserves, and that fall as those do."""
    if header_patterns.names_outstanding(named_by) and falls_often(triangle.amounts):
        raise _only_outstanding(triangle.source, named_by)


def _paid_plus_outstanding(
    paid_part: TriangleCandidate, owed_part: TriangleCandidate, options: Reading, wish: Wish
) -> Triangle:
    paid = built(paid_part, options, Wish(beside=wish.beside))
    # Case reserves are a balance, however the payments are kept, unless they say otherwise.
    as_kept = replace(options, incremental=bool(owed_part.incremental))
    owed = _built_as_said(owed_part, as_kept, Wish(beside=True), None, placeholders=False)
    if _outline(paid) != _outline(owed) or not same_unit(paid.unit, owed.unit):
        raise InputError(
            f"{paid.source}: paid and outstanding differ in their origins, developments or unit, "
            "so they cannot be added. Make them agree, or give the incurred amounts."
        )
    parts = f"{quoted(paid_part.named_by)} plus {quoted(owed_part.named_by)}"
    return replace(
        paid,
        amounts=paid.amounts + owed.amounts,
        measure="incurred",
        companion=None if wish.beside else paid,
        reading=(*(x for x in paid.reading if not x.startswith("Column:")), f"Column: {parts}"),
        set_aside=tuple(line for line in paid.set_aside if line in owed.set_aside),
    )


def _built_as_said(
    candidate: TriangleCandidate,
    options: Reading,
    wish: Wish,
    measure: Measure | None,
    *,
    placeholders: bool = True,
) -> Triangle:
    notes, grid, said = Notes(), candidate.table.grid, candidate.incremental
    if said is not None and options.incremental not in (None, said):
        if wish.beside:  # The option was given for the first triangle.
            options = replace(options, incremental=None)
        else:
            called = "incremental" if said else "cumulative"
            flag = "--cumulative" if said else "--incremental"
            notes.warnings.append(
                f"The source calls the amounts {called}, but they are read with {flag}."
            )
    notes.warnings += candidate.warnings
    entries = candidate.entries(options, notes)
    incurred = (candidate.measure or wish.prefer or key(wish.column or "")) == "incurred"
    entries = replace(entries, incurred=incurred, measure=measure, beside=wish.beside)
    triangle = assemble(grid, without_signs(entries, candidate), options, notes)
    triangle = as_written(triangle, entries, candidate)
    triangle = at_valuation(triangle, options, snapshots=bool(entries.claims), beside=wish.beside)
    triangle = with_premium_header(triangle, grid)
    unit = stated_unit((*candidate.labels, *candidate.table.banner))
    triangle = replace(triangle, measure=candidate.measure, unit=unit)
    return without_placeholders(triangle) if placeholders else triangle


def _measured(triangle: Triangle, name: str, options: Reading) -> Triangle:
    """Tell paid from incurred by `--column` or the file's name, if the table does not say."""
    if triangle.measure:
        return triangle
    if key(options.column or "") in ("paid", "incurred"):
        return replace(triangle, measure=header_patterns.measure(options.column or ""))
    measure = header_patterns.measure(name)
    if measure is None or (measure == "incurred" and not header_patterns.names_incurred(name)):
        return triangle
    warnings = triangle.warnings
    if measure == "incurred":
        warnings += (_TAKEN_AS_INCURRED,)
    reading = (*triangle.reading, _BY_FILE_NAME)
    return replace(triangle, measure=measure, reading=reading, warnings=warnings)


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


def _outline(each: Triangle) -> tuple[Any, ...]:
    return each.origins, len(each.developments), each.age.tolist(), each.elapsed_months.tolist()


def _require_pair(one: Triangle, other: Triangle) -> None:
    if _outline(one) != _outline(other):
        raise InputError("Their origins, developments or latest diagonal differ.")
    if not same_unit(one.unit, other.unit):
        raise InputError(f"One is in {one.unit} and the other in {other.unit}.")
    paid, incurred = (one, other) if one.measure == "paid" else (other, one)
    paid_so_far, incurred_so_far = abs(paid.latest), abs(incurred.latest)
    if (50 * paid_so_far <= incurred_so_far).all() or paid_so_far.sum() > 2 * incurred_so_far.sum():
        raise InputError("The two are too far apart to be of the same claims, in the same unit.")
