"""Find the column of premium in a table that is given apart from the triangle."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.tables import limits
from reserving.tables.evidence import typed, undecided
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.meaning import title_doubts
from reserving.tables.meaning.captions import captions_of, ideas_among
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.currencies import currency_of
from reserving.tables.meaning.headers import means, strange_words, understand
from reserving.tables.meaning.shown_units import with_shown_unit
from reserving.tables.numbers import NumberBlock, is_number
from reserving.tables.places import cell_error
from reserving.tables.rows import (
    EVERY,
    TITLE_ROWS,
    column_named,
    conditions_of,
    constant_words,
    header_row,
    listed,
    narrowed,
    rows_where,
    without_ignored,
)
from reserving.tables.words import is_total
from reserving.triangles.finding import headers
from reserving.triangles.finding.entries import Labels
from reserving.triangles.finding.layouts import dividers
from reserving.triangles.finding.layouts.spare import account_for, chooses_rows, refuse_doubtful
from reserving.triangles.finding.periods import any_period, is_calendar, is_label

_OF_PREMIUM = {"amount", "total", "earned", "written", "gross", "net", "exposure", "yearly"}
"""A header with only these ideas may stand over premium without naming it."""
_OTHER_PREMIUM = {"ceded", "unearned", "outstanding", "mean", "a_priori", "expense"}
_LEAST_PART = 0.005
"""Figures under this share of the premium could change little, and are mostly counts or rates."""


class PremiumColumn(NamedTuple):
    """This is a table's premium, with its origins if it has any."""

    labels: Labels | None
    block: NumberBlock
    lines: list[Cell]
    """This is each row's line, if lines are summed."""
    header: str
    captions: tuple[str, ...]
    """These are its titles, and the currency in a column beside it."""
    origin_header: str = ""


def premium_in(grid: Grid, options: Reading) -> PremiumColumn:
    """Find the premium in a table that is given apart from the triangle."""
    grid = without_ignored(grid, options.ignore)
    head = _premium_header(grid)
    conditions, picked = narrowed(grid, head, conditions_of(options.where), shared=True)
    kept, said = rows_where(grid, head, range(head + 1, len(grid.rows)), conditions)
    several = [n for n, values in conditions.items() if len(values) > 1 or values == [EVERY]]
    summed = [c for name in several if (c := column_named(grid.rows[head], name)) is not None]
    if conditions:
        grid = replace(grid.only([*range(head + 1), *kept]), reading=(*grid.reading, *said))
    for row, cells in enumerate(grid.rows[:50]):
        filled = [cell for cell in cells if text_of(cell)]
        starts = [period.start for cell in filled if (period := any_period(cell))]
        evenly = len(starts) > 2 and len(set(np.diff(starts))) == 1
        if evenly and len(grid.rows) - row == 2 and not conditions:
            grid = grid.turn(row)  # Origins across, with premium beneath.
            picked = None
            break
    top, origin, amount = _columns(grid, picked, options.origin)
    below = range(top + 1, len(grid.rows))
    sides = [""] * len(below) if origin is None else grid.column(origin, below)
    periods = {cell for cell in set(sides) if any_period(cell)}
    rows = [
        row
        for row, side in zip(below, sides, strict=True)
        if side in periods
        or (
            is_number(grid.rows[row][amount])
            and not headers.is_prior(side)
            and not any(map(is_total, grid.rows[row]))
        )
    ]
    if not rows:
        raise InputError(f"{grid.source} holds no premium. Give columns origin and premium.")
    grid.refuse_struck(rows)
    headed = [c for c, name in enumerate(grid.rows[top]) if text_of(name)] if top >= 0 else []
    last = max(amount, origin or 0, *headed)
    for row in rows:
        if last + 1 < grid.width and is_number(cell := grid.rows[row][last + 1]):
            raise cell_error(
                grid.where(row, last + 1),
                f": {quoted(cell)} has no header. "
                "Head the columns origin and premium. If a comma splits an amount, quote it.",
            )
    block = NumberBlock(grid.column(amount, rows), lambda k: grid.where(rows[k], amount))
    header = text_of(grid.rows[top][amount]) if top >= 0 else ""
    if top >= 0:
        if picked is None:
            _refuse_by_position(grid, top, amount)
        unused = [column for column in headed if column not in (origin, amount)]
        refuse_doubtful(grid, top, rows, unused, amount, None)
        if picked is None:
            _refuse_further_premium(grid, top, rows, unused, amount)
        uses = {amount: "premium"} if origin is None else {origin: "origin", amount: "premium"}
        account_for(grid, grid.rows[top], rows, uses)
    notes = [row for row in range(rows[-1] + 1, len(grid.rows)) if _is_a_note(grid, row)]
    around = (line for line in captions_of(grid, (*range(top), *notes)) if line != grid.sheet)
    titles = title_doubts.heeded(around, options.ignore)
    _answer_for_titles(grid.source, titles, header)
    header = with_shown_unit(header, block.cells) if header else header
    currencies = filter(currency_of, constant_words(grid, top))
    captions = (*captions_of(grid, range(top)), *titles, *currencies)
    if origin is None:
        return PremiumColumn(None, block, [], header, captions)
    labels = Labels.distinct(grid.column(origin, rows), lambda k: grid.where(rows[k], origin))
    if top >= 0 and len(labels.cells) < len(rows):
        _refuse_parts_of_years(grid, top, rows, [c for c in headed if c not in (origin, amount)])
        spare = [
            column
            for column, cell in enumerate(grid.rows[rows[0]])
            if column not in (origin, *summed)
            and (dividers.holds(grid, top, rows, column) or not (is_label(cell) or is_number(cell)))
        ]
        dividers.refuse_mixed(grid, top, rows, spare, [origin, *summed], summed=False)
        dividers.refuse_summed_totals(grid, top, rows, [origin], amount)
    lines = [c for c in summed if dividers.holds(grid, top, rows, c) != "kinds"]
    of_row: list[Cell] = [str([grid.rows[r][c] for c in lines]) for r in rows] if lines else []
    origin_header = text_of(grid.rows[top][origin]) if top >= 0 else ""
    return PremiumColumn(labels, block, of_row, header, captions, origin_header)


def _refuse_parts_of_years(grid: Grid, top: int, rows: list[int], spare: list[int]) -> None:
    """Stop where an origin's rows are its quarters or months, and not copies beside its claims."""
    names = {column: text_of(grid.rows[top][column]) for column in spare}
    if any(means(name, "paid", "incurred", "development", "amount") for name in names.values()):
        return
    for column, name in names.items():
        is_a_part = means(name, "half", "quarter", "month", "period")
        if is_a_part and len(set(grid.column(column, rows))) > 1:
            raise cell_error(
                grid.where(top, column),
                f": {name!r} parts each origin into several rows. Add them up, with one row for "
                f"each origin. If each row repeats the whole, give --ignore {typed(name)}.",
            )


def _refuse_further_premium(
    grid: Grid, top: int, rows: list[int], spare: list[int], amount: int
) -> None:
    """Stop at other figures that could be a part of the premium, under words that are not known."""
    least = _LEAST_PART * Contents(grid.column(amount, rows)).size
    for column in spare:
        name, cells = text_of(grid.rows[top][column]), Contents(grid.column(column, rows))
        is_unclear = strange_words(name) and understand(name).ideas <= {"premium", *_OF_PREMIUM}
        is_money = cells.are_numbers and not cells.are_dates and cells.size > least
        if is_unclear and is_money and not chooses_rows(grid, name):
            raise cell_error(
                grid.where(top, column),
                f": {name!r} is not used, and may belong in the premium. If it does, add it in or "
                f"take it off, and remove the column. If not, give --ignore {typed(name)}.",
            )


def _is_a_note(grid: Grid, row: int) -> bool:
    filled = [cell for cell in grid.rows[row] if text_of(cell)]
    is_words = not any(map(is_number, filled)) and not any(map(any_period, filled))
    return is_words and not (len(filled) == 1 and is_total(filled[0]))


def _answer_for_titles(source: str, lines: list[str], header: str) -> None:
    """Stop at a title that names another kind of premium, and quote what is not read."""
    ideas = understand(header).all_ideas
    for line in lines:
        said = title_doubts.qualifier_in(line, ["premium"], _OTHER_PREMIUM - ideas)
        if (
            said := said
            or title_doubts.denial_in(line, ideas)
            or title_doubts.loose_percentage(line)
            or title_doubts.adjustment_in(line)
        ):
            cure = "Give the premium that the claims arose from, and remove those words."
            raise title_doubts.title_error(source, line, said, cure)
    title_doubts.quote_unread(source, lines, {"premium", "earned", "gross", *ideas})


def _refuse_by_position(grid: Grid, top: int, column: int) -> None:
    """Refuse a column that only its place makes premium, if its header may mean something else."""
    header = text_of(grid.rows[top][column])
    understood = understand(header)
    if headers.names(header, "premium"):
        is_premium = headers.is_surely_premium(header) and not means(header, "ceded")
    elif understood.unknown:
        is_titled = any("premium" in ideas_among(each) for each in captions_of(grid, range(top)))
        is_premium = is_titled and understood.ideas <= _OF_PREMIUM
    else:
        is_premium = understood.ideas <= _OF_PREMIUM
    if not is_premium:
        named = typed("#".join(filter(None, [grid.file, grid.sheet, header])))
        raise cell_error(
            grid.where(top, column),
            f": {header!r} may not be premium. If it is, or is to stand for it, head it 'premium' "
            f"or give --premium {named}.",
        )


def _premium_header(grid: Grid) -> int:
    """Find the header row, which holds numbers too if the table is a wide triangle."""
    for row, cells in enumerate(grid.rows[:TITLE_ROWS]):
        if headers.columns_named(cells, "origin") and headers.columns_named(cells, "premium"):
            return row
    return header_row(grid)


def _columns(grid: Grid, picked: int | None, side: str | None) -> tuple[int, int | None, int]:
    """Find the header row (or -1), the column of origins and the column of premium."""
    for row in reversed(range(min(TITLE_ROWS, len(grid.rows) - 1))):
        cells, below = grid.rows[row], range(row + 1, min(len(grid.rows), limits.TABLE_ROWS))
        named, origins = (headers.columns_named(cells, role) for role in ("premium", "origin"))
        if not (named and origins) and (not (named or origins) or any(map(is_number, cells))):
            continue
        origins = [c for c in origins if c == column_named(cells, side or "")] or origins
        named = named if picked is None else [picked]
        used = _used(grid, below)
        filled = [column for column in used if text_of(cells[column])]
        unnamed = [c for c in filled if not headers.names(cells[c], "development")]
        figures = [column for column in named or unnamed if column not in origins]
        if origins and means(text_of(cells[origins[0]]), "accident"):
            figures = _earned_beside_written(cells, figures)
        if len(figures) > 1:
            file = [grid.file, grid.sheet] if grid.sheet else [grid.file]
            raise undecided(
                f"{grid.source}: {listed(cells[c] for c in figures)} may each be premium. "
                "Head one 'premium', or name it.",
                (f"--premium {typed('#'.join([*file, text_of(cells[c])]))}" for c in figures),
            )
        others = [column for column in used if column not in figures]
        # A lone word over two columns is a title.
        if (
            figures
            and figures[0] in used
            and not (others and figures[0] == used[0] and len(filled) < 2)
        ):
            return row, next(iter(origins or others), None), figures[0]
    limits.require(grid.source, len(grid.rows), limits.TABLE_ROWS, "rows", "Sum it by origin.")
    used = _used(grid, range(len(grid.rows)))
    if len(used) not in (1, 2) or (len(used) == 1 and _all_years(grid, used[0])):
        raise InputError(
            f"{grid.source} is not a table of premium. Give columns origin and premium."
        )
    top = next(row for row, cells in enumerate(grid.rows) if _is_entry(cells[used[0]]))
    return top - 1, used[0] if len(used) == 2 else None, used[-1]


def _earned_beside_written(cells: Sequence[Cell], figures: list[int]) -> list[int]:
    """Keep the earned premium, which accident periods take, if the only other is it as written."""
    said = {column: understand(text_of(cells[column])) for column in figures}
    earned = [column for column in figures if "earned" in said[column].ideas]
    if len(figures) != 2 or len(earned) != 1 or any(each.unknown for each in said.values()):
        return figures
    one, other = (each.all_ideas for each in said.values())
    return earned if one ^ other == {"earned", "written"} else figures


def _is_entry(cell: Cell) -> bool:
    return is_number(cell) or any_period(cell) is not None


def _used(grid: Grid, rows: range) -> list[int]:
    return [c for c in range(grid.width) if any(map(_is_entry, grid.column(c, rows)))]


def _all_years(grid: Grid, column: int) -> bool:
    return all(is_calendar(row[column]) for row in grid.rows if _is_entry(row[column]))
