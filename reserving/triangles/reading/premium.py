"""Premium given apart from the triangle, matched to its origins by label."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.files import read_grid
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.numbers import Block, is_number, parse_numbers
from reserving.triangles.months import month_of
from reserving.triangles.reading import headers
from reserving.triangles.reading.entries import Labels
from reserving.triangles.reading.frames import frame_grid, to_cell
from reserving.triangles.reading.origins import date_order, periods_of, read_origins
from reserving.triangles.reading.periods import any_period, is_calendar
from reserving.triangles.triangle import Triangle


def with_premium(triangle: Triangle, premium: Any, options: Reading) -> Triangle:
    source, separator = "premium", None
    if isinstance(premium, str | os.PathLike) or hasattr(premium, "columns"):
        if hasattr(premium, "columns"):
            grid = frame_grid(premium)
        else:
            grid = read_grid(premium, suits=lambda name: headers.names(name, "premium"))
        source, separator = grid.source, grid.separator
        labels, block = _from_table(grid)
    else:
        labels, block = _from_values(premium)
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
    for origin, place in zip(triangle.origins, places, strict=True):
        if np.isnan(values[place]):
            raise InputError(f"{block.where(place)}: origin {origin} has no premium. Give it.")
    if triangle.premium is not None and not np.allclose(triangle.premium, values[places]):
        warnings.append("The premium given apart replaces the triangle's own premium column.")
    return replace(
        triangle,
        premium=values[places],
        warnings=(*triangle.warnings, *warnings),
        reading=(*triangle.reading, f"Premium: from {source}"),
    )


def _from_values(premium: Any) -> tuple[Labels | None, Block]:
    if not isinstance(premium, Iterable):
        raise InputError("premium must be a file, or a figure for each origin.")
    keys = list(premium.keys()) if hasattr(premium, "keys") else None
    cells = [to_cell(x) for x in (premium.values() if isinstance(premium, Mapping) else premium)]
    # A Series made from a list is numbered 0, 1, 2 by pandas, not by the user.
    if not keys or (not isinstance(premium, Mapping) and keys == list(range(len(keys)))):
        return None, Block(cells, lambda k: f"premium, item {k + 1}")
    labels = Labels([to_cell(key) for key in keys], np.arange(len(keys)), lambda _: "premium")
    return labels, Block(cells, lambda k: f"premium of {keys[k]}")


def _from_table(grid: Grid) -> tuple[Labels | None, Block]:
    limits.require(grid.source, len(grid.rows), limits.TABLE_ROWS, "rows", "Sum it by origin.")
    for row, cells in enumerate(grid.rows[:50]):
        filled = [cell for cell in cells if text_of(cell)]
        starts = [period.start for cell in filled if (period := any_period(cell))]
        evenly = len(starts) > 2 and len(set(np.diff(starts))) == 1
        if evenly and len(grid.rows) - row == 2:
            grid = grid.turn(row)  # Origins across, with premium beneath.
            break
    top, origin, amount = _columns(grid)
    rows = []
    for row in range(top + 1, len(grid.rows)):
        cells = grid.rows[row]
        labelled = origin is not None and any_period(cells[origin])
        if labelled or (is_number(cells[amount]) and not any(map(headers.is_total, cells))):
            rows.append(row)
    if not rows:
        raise InputError(f"{grid.source} holds no premium. Give columns origin and premium.")
    last = max(
        amount, origin or 0, *(c for c, n in enumerate(grid.rows[top]) if top >= 0 and text_of(n))
    )
    for row in rows if last + 1 < grid.width else ():
        if is_number(cell := grid.rows[row][last + 1]):
            raise InputError(
                f"{grid.where(row, last + 1)}: {quoted(cell)} has no header. "
                "Head the columns origin and premium. If a comma splits an amount, quote it."
            )
    block = Block(grid.column(amount, rows), lambda k: grid.where(rows[k], amount))
    if origin is None:
        return None, block
    cells = tuple(grid.column(origin, rows))
    return Labels(cells, np.arange(len(rows)), lambda k: grid.where(rows[k], origin)), block


def _columns(grid: Grid) -> tuple[int, int | None, int]:
    """The header row, or -1, then the columns of the origins and of the premium."""
    for row in reversed(range(min(50, len(grid.rows) - 1))):
        cells, below = grid.rows[row], range(row + 1, len(grid.rows))
        named, origins = (headers.columns_named(cells, role) for role in ("premium", "origin"))
        if not (named or origins) or any(is_number(cell) for cell in cells):
            continue
        used = _used(grid, below)
        filled = [column for column in used if text_of(cells[column])]
        figures = [column for column in named or filled if column not in origins]
        if len(figures) > 1:
            choices = ", ".join(quoted(cells[column]) for column in figures)
            raise InputError(f"{grid.source}: {choices} may each be premium. Head one 'premium'.")
        others = [column for column in used if column not in figures]
        # A lone word over two columns is a title.
        if (
            figures
            and figures[0] in used
            and not (others and figures[0] == used[0] and len(filled) < 2)
        ):
            return row, next(iter(origins or others), None), figures[0]
    used = _used(grid, range(len(grid.rows)))
    if len(used) not in (1, 2) or (len(used) == 1 and _all_years(grid, used[0])):
        raise InputError(
            f"{grid.source} is not a table of premium. Give columns origin and premium."
        )
    top = next(row for row, cells in enumerate(grid.rows) if _is_entry(cells[used[0]]))
    return top - 1, used[0] if len(used) == 2 else None, used[-1]


def _is_entry(cell: Cell) -> bool:
    return is_number(cell) or any_period(cell) is not None


def _used(grid: Grid, rows: range) -> list[int]:
    return [c for c in range(grid.width) if any(map(_is_entry, grid.column(c, rows)))]


def _all_years(grid: Grid, column: int) -> bool:
    return all(is_calendar(row[column]) for row in grid.rows if _is_entry(row[column]))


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
            raise InputError(f"{labels.name(label)} repeats an origin. Give each origin once.")
    for origin in triangle.origins:
        if origin not in place:
            raise InputError(
                f"{source} has no premium for origin {origin}. "
                "Give one for each origin, labelled as in the triangle."
            )
    if unused := [name for name in names if name not in triangle.origins]:
        warnings.append(f"Premium for origins not in the triangle is ignored: {', '.join(unused)}.")
    return [place[origin] for origin in triangle.origins]
