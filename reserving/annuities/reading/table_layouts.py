"""From a life table's file, long or wide, to its figures with the keys of each."""

import os
import re
from typing import Any

import numpy as np

from reserving.annuities.life_table import ANY
from reserving.annuities.reading import fields, soa
from reserving.annuities.reading.long_tables import is_age, label, read_long, with_one_header
from reserving.annuities.reading.measures import (
    LifeTableEntries,
    ideas_in,
    in_doubt,
    measure_in,
    measure_in_title,
    scale_in,
    sex_in,
    step_in,
)
from reserving.annuities.reading.stacked import with_sexes_joined
from reserving.options.reading import Spelling
from reserving.support.accounts import Account, enter
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables.files import read_grid
from reserving.tables.frames import frame_grid
from reserving.tables.grid import Cell, Grid, Percentage, quoted, text_of
from reserving.tables.meaning.headers import means
from reserving.tables.meaning.title_doubts import heeded, quote_unread, refuse_adjustments
from reserving.tables.numbers import NumberBlock, is_blank, is_number, parse_numbers
from reserving.tables.places import cell_error
from reserving.tables.words import folded, key, words

_HEADING = re.compile(r"\D*?(\d{1,4})(?:\.0)?\D*")
_LONG_AGO = 30
"""Nobody would value on a table of calendar years that ends this many years ago."""


def read_entries(
    source: Any, by: str | None, year: int, spelling: Spelling, any_figures: bool = False
) -> LifeTableEntries:
    """Read a long or a wide table. `year` is that of the valuation, or 0 if there is none.

    With `any_figures`, the table is laid out as a life table is, and need not hold lx or qx.
    """
    if isinstance(source, Grid):
        grid = source
    elif isinstance(source, str | os.PathLike):
        grid = soa.read_xtbml(source) or read_grid(
            source,
            encoding=spelling.encoding,
            suits=lambda sheet: not means(sheet, "contents", "note"),
            advice="If one is the women's, it goes to --female-table.",
        )
    elif hasattr(source, "columns"):
        grid = frame_grid(source)
    else:
        raise InputError(f"A {type(source).__name__} is not a table. Give a file or a DataFrame.")
    grid, warnings = soa.plain_table(grid)
    entries = _entries(grid, by, year, spelling, any_figures)
    return entries._replace(warnings=[*warnings, *entries.warnings])


def _entries(
    grid: Grid, by: str | None, year: int, spelling: Spelling, any_figures: bool
) -> LifeTableEntries:
    for row in grid.rows[:20]:
        if _headings(row):
            return _wide(grid, by, year, spelling.decimal)
        if any(map(is_age, row)) and any(measure_in(text_of(cell)) for cell in row[1:]):
            break
    return read_long(with_one_header(with_sexes_joined(grid)), by, spelling, any_figures)


def ends_at_one_age(entry_ages: Ints, years: Ints, values: Floats) -> bool:
    """Say whether every curve ends at one age, as in a table of invalidity at retirement."""
    known = values > 0
    ends = [age + years[known & (entry_ages == age)].max() for age in np.unique(entry_ages[known])]
    return len(ends) > 1 and len(set(ends)) == 1


def _headings(row: tuple[Cell, ...]) -> dict[int, int]:
    """Give a wide table's headings by column, if this row's numbers rise by even steps."""
    numbered = {
        c: int(m[1]) for c, cell in enumerate(row) if (m := _HEADING.fullmatch(text_of(cell)))
    }
    if len(numbered) < 2 or 0 in numbered:
        return {}
    steps = set(np.diff(list(numbered.values())).tolist())
    is_data = key(row[0]) in fields.SEXES and (len(numbered) < 4 or steps != {1})
    return numbered if steps in ({1}, {5}, {10}) and not is_data else {}


def _wide(grid: Grid, by: str | None, year: int, decimal: str | None) -> LifeTableEntries:
    """Read a wide table. Blocks may follow each other, each under its own headings."""
    if grid.picked:
        raise InputError(
            f"{grid.source} is a wide table, and has no sheet or title {grid.picked[0]!r}. Name "
            "the file alone."
        )
    found, titles, labels = [], [], []
    headings: dict[int, int] = {}
    corners: list[str] = []
    block_sex = ""
    for r, row in enumerate(grid.rows):
        if new := _headings(row):
            headings = new
            labels += [text_of(row[c]) for c in new]
            corners += filter(None, map(text_of, row[: min(new)]))
        keys = row[: min(headings, default=0)]
        down = [number for cell in keys if (number := label(cell)) >= 0]
        sex = next((fields.SEXES[key(c)] for c in keys if key(c) in fields.SEXES), "")
        if not new and (down or (sex and any(is_number(row[c]) for c in headings))):
            side = (sex or block_sex, down[-1] if down else ANY)
            found += [(*side, across, r, c) for c, across in headings.items()]
            continue
        if not new and any(is_number(row[c]) for c in headings):
            raise cell_error(grid.where(r, 0), f": {quoted(row[0])} is not an age. Correct it.")
        titles += [folded(cell) for cell in (keys if new else row) if not is_blank(cell)]
        block_sex = sex_in(" ".join(map(text_of, row)), letters=False) or block_sex
    if not found:
        raise InputError(f"{grid.source} has headings and no rows. Put the ages down the side.")
    sexes, down_keys, across_keys, rows, places = map(np.array, zip(*found, strict=True))

    def where(i: int) -> str:
        return grid.where(rows[i], places[i])

    grid.refuse_struck(dict.fromkeys(rows.tolist()))
    cells = [grid.rows[r][c] for *_, r, c in found]
    title, heading = " ".join(titles), " ".join([*corners, labels[0]])
    measure = measure_in(labels[0]) or measure_in(heading) or measure_in_title(title)
    is_signed = np.array([isinstance(cell, str) and "%" in cell for cell in cells])
    bare = [cell.replace("%", "", 1) if isinstance(cell, str) else cell for cell in cells]
    small = measure in ("qx", "px", "other") or bool(is_signed.any())
    numbers = parse_numbers([NumberBlock(bare, where)], decimal, grid.separator, small=small)
    values, warnings = numbers.values[0] / np.where(is_signed, 100, 1), list(numbers.warnings)
    has_unit = is_signed.any() or any(isinstance(cell, Percentage) for cell in cells)
    scale = None if has_unit else scale_in(heading)
    if scale and measure != "lx":
        values = values * scale
    # The birth years, or the entry ages, are those that start higher.
    row_keys, groups = sorted((across_keys, down_keys), key=np.min)
    if (down_keys == ANY).all():
        by, row_keys, groups = "", across_keys, down_keys
    elif (down_keys == ANY).any():
        raise cell_error(where(int(np.argmin(down_keys))), ": its row has no age. Fill it in.")
    elif groups.min() < 1800:
        about = [title for title in titles if not re.search(r"\bage\b", title)]
        by = by or step_in(" ".join([*about, labels[0]])) or step_in(title.split("age")[0])
        if by is None and ends_at_one_age(groups, row_keys, values):
            by = "year"
        elif by is None and row_keys.max() == 36:
            by = "month"
            warnings.append(f"{grid.source} runs to 36, so by month. If not, give --table-by year.")
        if by not in ("month", "year"):
            raise in_doubt(grid.source, "month", "year")
    elif by not in ("birth-year", "calendar-year"):
        by = _kind_of_years(f"{title} {labels[0]}")
        # A table of births has no figure at the ages that fell before it was made.
        blank, dates = ~(values > 0), groups + row_keys
        is_staggered = blank.any() and dates[blank].max() < dates[~blank].min(initial=year)
        if (
            by is None
            and (is_staggered or groups.max() <= year - _LONG_AGO)
            and "year" not in ideas_in(title)
        ):
            by = "birth-year"
            warnings.append(
                f"{grid.source}: its years are read as birth years. If they are not, give "
                "--table-by calendar-year."
            )
        if by is None:
            raise in_doubt(grid.source, "birth-year", "calendar-year")
    uses = dict.fromkeys(corners, "the rows' labels") | dict.fromkeys(labels, measure or "figures")
    enter(Account(grid.source, list(uses), uses))
    refuse_adjustments(grid.source, titles)
    quote_unread(grid.source, heeded(titles), {"age", "qx", "lx", "male", "female"})
    return LifeTableEntries(
        source=grid.source,
        by=by,
        sex=sexes,
        group=groups,
        row=row_keys,
        value=values,
        error=np.zeros(len(values)),
        where=where,
        measure=measure,
        title_scale=None if has_unit or scale else scale_in(title),
        warnings=warnings,
    )


def _kind_of_years(text: str) -> str | None:
    """Say whether a wide table's words speak of birth years or of calendar years, if of one."""
    # Survivors "per 100,000 births" may well be by calendar year.
    text = re.sub(r"000 \D*", "", words(text))
    births = any(means(word, "birth", "generation") for word in text.split())
    calendar = any(means(word, "calendar", "fiscal") for word in text.split())
    if calendar:
        return "calendar-year"
    if births or re.search(r"\blx \d{4}$", text):
        return "birth-year"
    return None
