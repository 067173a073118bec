"""Read premium that is given apart from the triangle, and match it to the origins by label."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reserving.options.reading import Reading
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables.files import read_grid
from reserving.tables.grid import Cell, Grid, text_of
from reserving.tables.meaning.title_doubts import heeded
from reserving.tables.numbers import NumberBlock, parse_numbers, refuse_percentages
from reserving.tables.places import cell_error
from reserving.tables.rows import constant_words, header_row
from reserving.triangles.finding import headers
from reserving.triangles.finding.entries import Labels
from reserving.triangles.finding.frames import frame_grid, to_cell
from reserving.triangles.finding.premiums import premium_in
from reserving.triangles.months import GRAINS, month_of
from reserving.triangles.premium_to_date import PREMIUM_HEADER
from reserving.triangles.reading.bases import refuse_other_origins, refuse_other_premium
from reserving.triangles.reading.exclusions import origins_named
from reserving.triangles.reading.origins import date_order, periods_of, read_origins
from reserving.triangles.reading.premium_headers import refuse_other_unit
from reserving.triangles.triangle import Triangle

_HEADER_ROWS = 20


def with_premium(triangle: Triangle, premium: Any, options: Reading) -> Triangle:
    source, separator, header = "premium", None, ""
    lines: list[Cell] = []
    captions: Sequence[str] = ()
    names: Sequence[str] = ()
    if isinstance(premium, str | os.PathLike) or hasattr(premium, "columns"):
        if hasattr(premium, "columns"):
            grid = frame_grid(premium)
        else:
            grid = read_grid(premium, suits=lambda name: headers.names(name, "premium"))
        source, separator = grid.source, grid.separator
        labels, block, lines, header, captions, origin_header = premium_in(grid, options)
        refuse_other_origins(triangle, origin_header, source)
        names = (*constant_words(grid, header_row(grid)), grid.stem)
        triangle = with_premium_header(triangle, grid, apart=True)
    else:
        labels, block = _from_values(premium)
    refuse_percentages(block)
    # The option describes the triangle's file. This one may follow another convention.
    try:
        numbers = parse_numbers([block], None, separator)
    except InputError:
        if options.decimal is None:
            raise
        numbers = None
    if numbers is None or (numbers.warnings and options.decimal):
        numbers = parse_numbers([block], options.decimal, separator)
    values = np.where(numbers.dashes[0], 0, numbers.values[0])

    warnings = list(numbers.warnings)
    if labels is None:
        if len(values) != len(triangle.origins):
            raise InputError(
                f"{source}: {len(values)} premiums for {len(triangle.origins)} origins. "
                "Give one for each, oldest first, or label them by origin."
            )
        places = list(range(len(values)))
    else:
        places = _match(labels, triangle, source, options, warnings)
        values = _by_label(labels, values, lines, block)
    for origin, place in zip(triangle.origins, places, strict=True):
        if np.isnan(values[place]):
            entry = place if labels is None else int(np.argmax(labels.of_entry == place))
            raise cell_error(block.where(entry), f": origin {origin} has no premium. Give it.")
    if triangle.premium is not None and not np.allclose(triangle.premium, values[places]):
        warnings.append("The premium given apart replaces the triangle's own premium column.")
    priced = replace(triangle, premium=values[places])
    refuse_other_unit(priced, header, source, captions)
    refuse_other_premium(priced, header, source, heeded((*captions, *names), options.ignore))
    return replace(
        priced,
        warnings=(*triangle.warnings, *warnings),
        reading=(*triangle.reading, f"Premium: from {source}"),
    )


def with_premium_header(triangle: Triangle, grid: Grid, apart: bool = False) -> Triangle:
    """Note how a part year's premium is headed, which helps to tell whether it is to date."""
    if triangle.earned[-1] == 1 or (triangle.premium is None and not apart):
        return triangle
    cells = (cell for row in grid.rows[:_HEADER_ROWS] for cell in row if isinstance(cell, str))
    header = next((cell for cell in cells if headers.names(cell, "premium")), "none")
    return replace(triangle, reading=(*triangle.reading, f"{PREMIUM_HEADER} {header}"))


def _from_values(premium: Any) -> tuple[Labels | None, NumberBlock]:
    if not isinstance(premium, Iterable):
        raise InputError("premium must be a file, or a figure for each origin.")
    keys = list(premium.keys()) if hasattr(premium, "keys") else None
    cells = [to_cell(x) for x in (premium.values() if isinstance(premium, Mapping) else premium)]
    # A Series made from a list is numbered 0, 1, 2 by pandas, not by the user.
    if not keys or (not isinstance(premium, Mapping) and keys == list(range(len(keys)))):
        return None, NumberBlock(cells, lambda k: f"premium, item {k + 1}")
    labels = Labels([to_cell(key) for key in keys], np.arange(len(keys)), lambda _: "premium")
    return labels, NumberBlock(cells, lambda k: f"premium of {keys[k]}")


def _by_label(labels: Labels, values: Floats, lines: list[Cell], block: NumberBlock) -> Floats:
    """Give one premium for each label.

    A long table repeats it on each row, and lines are summed.
    """
    found: dict[tuple[int, Cell], float] = {}
    for entry in np.flatnonzero(~np.isnan(values)).tolist():
        label = int(labels.of_entry[entry])
        if found.setdefault((label, lines[entry] if lines else ""), values[entry]) != values[entry]:
            raise cell_error(
                block.where(entry),
                f": origin {text_of(labels.cells[label])} has another premium "
                "in an earlier row. Give one figure for each origin.",
            )
    totals = np.full(len(labels.cells), np.nan)
    for (label, _), amount in found.items():
        totals[label] = np.nan_to_num(totals[label]) + amount
    return totals


def _match(
    labels: Labels, triangle: Triangle, source: str, options: Reading, warnings: list[str]
) -> list[int]:
    names = [text_of(cell) for cell in labels.cells]
    if not set(triangle.origins) <= set(names):
        order = date_order([labels], options.date_order, periodic=True)
        dated = triangle.valuation_date
        periods = periods_of(labels, order, "an origin")
        origins = read_origins(labels, periods, triangle.year_end if dated else None)
        names = [origins.names[row] for row in origins.row_of_label]
        if dated and origins.start and origins.months == triangle.origin_months:
            by_start = dict(
                zip(month_of(dated) - triangle.elapsed_months, triangle.origins, strict=True)
            )
            starts = origins.start + origins.number[origins.row_of_label] * origins.months
            if periods[0].kind != "year":
                names = [by_start.get(s, name) for s, name in zip(starts, names, strict=True)]
    place: dict[str, int] = {}
    for label, name in enumerate(names):
        if place.setdefault(name, label) != label:
            raise cell_error(labels.name(label), " repeats an origin. Give each origin once.")
    for origin in triangle.origins:
        if origin not in place:
            _refuse_years(names, triangle, source)
            raise InputError(
                f"{source} has no premium for origin {origin}. "
                "Give one for each origin, labelled as in the triangle."
            )
    if unused := [name for name in names if name not in triangle.origins]:
        warnings.append(f"Premium for origins not in the triangle is ignored: {', '.join(unused)}.")
    return [place[origin] for origin in triangle.origins]


def _refuse_years(names: list[str], triangle: Triangle, source: str) -> None:
    """Stop at premium by year on shorter origins, since any spread of it would guess a season."""
    years = [name for name in names if origins_named(triangle, name).sum() > 1]
    if years:
        parts = np.array(triangle.origins)[origins_named(triangle, years[0])]
        raise InputError(
            f"{source} has premium by year, and the origins are {GRAINS[triangle.origin_months]}. "
            f"Give each origin a row: share {years[0]}'s premium among {parts[0]} to {parts[-1]} "
            "as it was earned, or evenly if the business is level, and so for each year. Give "
            f"{triangle.origins[-1]} its own part, and leave out the origins that have not begun."
        )
