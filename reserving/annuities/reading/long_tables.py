"""Read a life table that has a row for each age, or for each duration."""

import re
from dataclasses import replace

import numpy as np

from reserving.annuities.life_table import ANY
from reserving.annuities.reading import fields
from reserving.annuities.reading.measures import (
    LifeTableEntries,
    ideas_in,
    in_doubt,
    measure_in,
    measure_in_title,
    refuse_part_years,
    scale_in,
    sex_in,
    step_in,
    without_brackets,
)
from reserving.options.reading import Spelling
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role, read_columns
from reserving.tables.evidence import typed, undecided
from reserving.tables.grid import Cell, Grid, Percentage, text_of
from reserving.tables.meaning.captions import captions_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.title_doubts import heeded, names_an_adjustment
from reserving.tables.numbers import is_blank, is_number
from reserving.tables.rows import header_row, listed
from reserving.tables.words import key, words

AGE = Role("age", "dates", "age", also="attained year", fits=lambda cells: _are_labels(cells))
_DURATION = Role("duration", "numbers", "month, duration", also="year onset count")
_YEAR = Role("year", "dates", "calendar year, fiscal year, year", also="onset")
_ERROR = Role(
    "estimation_error",
    "numbers",
    "estimation_error",
    # Half a year is what those who die have lived, and is no error.
    fits=lambda cells: (
        fields.between(0, 1)(cells)
        and len(cells.distinct) <= 2 < len(cells.cells)
        and cells.size != 0.5
    ),
)
_KEYS = (
    AGE,
    fields.ENTRY_AGE,
    _DURATION,
    fields.BIRTH_YEAR,
    _YEAR,
    fields.SEX,
    fields.GROUP,
    _ERROR,
)
ROLES = (*_KEYS, Role("lx or qx", "numbers", "lx, qx, px", also="male female age", required=True))
"""These roles tell a life table from another kind of file."""

_LABEL = re.compile(r"[<>=≤ ]*(\d{1,4})(?:[.,]0+)?(?:[ +][^\d]*)?")
_SPAN = re.compile(r"(\d{1,3}) ?[-–] ?(\d{1,3})")
_TITLE_ROWS, _HEADER_ROWS, _NO_AGE = 30, 4, 200


def label(cell: Cell) -> int:
    """Read an age, a year or a duration. A cell that is none gives -1."""
    if (span := _SPAN.fullmatch(text_of(cell))) and int(span[2]) == int(span[1]) + 1:
        return int(span[1])
    return int(match[1]) if (match := _LABEL.fullmatch(text_of(cell))) else -1


def _are_labels(cells: Contents) -> bool:
    return cells.mostly(lambda cell: 0 <= label(cell) < _NO_AGE)


def whole_numbers(columns: Columns, name: str) -> Ints:
    """Read ages, years or durations. The last may be open, as `110+` is."""
    texts, places = np.unique(columns.texts(name), return_inverse=True)
    found = np.array([label(text) for text in texts.tolist()])[places]
    fields.refuse(columns, found < 0, name, f"{name!r} must be a whole number. Correct it.")
    return found


def is_age(cell: Cell) -> bool:
    """Say whether a cell heads a column of ages."""
    header = understand(text_of(cell))
    return "age" in header.ideas and header.ideas <= AGE.ideas and not header.unknown


def with_one_header(grid: Grid) -> Grid:
    """Fold a header of several rows into one, as where each sex stands over its own columns.

    The rows above it become the grid's titles, and a second copy of the ages is left out.
    """
    starts = (
        r
        for r, row in enumerate(grid.rows[:_TITLE_ROWS])
        if sum(is_number(cell) or 0 <= label(cell) < _NO_AGE for cell in row) > 1
    )
    first = next(starts, 0)
    # A row that opens with an age is no header, even if its figure is mistyped.
    while first > 1 and is_number(age := grid.rows[first - 1][0]) and 0 <= label(age) < _NO_AGE:
        first -= 1
    if grid.names is not None or first < 2:
        return grid
    top = first - 1
    while top > 0 and _may_be_header(grid.rows[top - 1]):
        top -= 1
    above = range(max(top, first - _HEADER_ROWS), first - 1)
    over = [grid.rows[r] for r in above if _heads_columns(grid.rows[r], grid.rows[r + 1])]
    titles = tuple(
        text_of(c) for row in grid.rows[: first - 1] if row not in over for c in row if c
    )
    if not over:
        return replace(grid, titles=titles)
    spread = [_spread(row) for row in over]
    header: list[Cell] = []
    below = range(first, len(grid.rows))
    ages = None
    for c, own in enumerate(grid.rows[first - 1]):
        figures = [cell for cell in grid.column(c, below) if label(cell) >= 0 or is_number(cell)]
        if any(is_age(row[c]) for row in (*over, grid.rows[first - 1])):
            header.append("" if figures == ages else "age")
            ages = ages or figures
        else:
            parts = [*(row[c] for row in spread), text_of(own)]
            header.append(" ".join(filter(None, parts)) if figures else "")
    rows = [tuple(header), *grid.rows[first:]]
    folded = replace(grid, rows=rows, lines=grid.lines[first - 1 :], titles=titles)
    return folded.showing({c for c, name in enumerate(header) if name})


def _may_be_header(row: tuple[Cell, ...]) -> bool:
    """Say whether a row has several cells, or only the heading of the ages. A title has one."""
    return sum(not is_blank(cell) for cell in row) > 1 or any(map(is_age, row))


def _heads_columns(row: tuple[Cell, ...], under: tuple[Cell, ...]) -> bool:
    """Say whether a row is part of the header, by the sexes or the measures that it tells apart."""
    named = [text_of(cell) for cell in row if len(text_of(cell)) < 60]
    tells_apart = len({sex_in(text) for text in named} - {""}) > 1
    repeats = [text for text in map(text_of, under) if text]
    return tells_apart or any(map(is_age, row)) or len(set(repeats)) < len(repeats)


def _spread(row: tuple[Cell, ...]) -> list[str]:
    """Repeat each heading over the blank cells to its right, as a merged cell is meant."""
    spread: list[str] = []
    for cell in row:
        text = "" if is_age(cell) else text_of(cell)
        spread.append(text or (spread[-1] if spread else ""))
    return spread


def read_long(
    grid: Grid, by: str | None, spelling: Spelling, any_figures: bool
) -> LifeTableEntries:
    """Read the figures of a long table. `by` says what its years or durations are."""
    columns = read_columns(grid, spelling)
    found = columns.match(*_KEYS)
    figures = _figure_columns(columns, set(found.values()), "sex" not in found, any_figures)
    title = " ".join(grid.titles)
    measure = measure_in(next(iter(figures)))
    if measure is None or (measure == "other" and columns.picked):
        measure = measure or {"lx": "lx", "qx": "qx"}.get(measure_in(title) or "")
    if measure is None and not any_figures and measure_in_title(title) == "other":
        measure = "other"
    roles = [role for role in _KEYS if role.name in found or role is fields.SEX]
    if not any_figures and _ERROR not in roles:
        roles.append(_ERROR)
    uses = dict.fromkeys(figures, measure or "the figures")
    headers = columns.take(*roles, also=uses, is_published=True)
    if not any_figures:
        _refuse_unapplied(columns)
    clock, group, by = _layout(columns, headers, by)
    for name in figures:
        refuse_part_years(name, by, columns.heading(name))

    size, names, error = len(columns), list(figures), headers.get("estimation_error")
    keys = (
        whole_numbers(columns, group) if group else np.full(size, ANY),
        whole_numbers(columns, clock),
        fields.filled(columns, error, small=True) if error else np.zeros(size),
    )
    groups, rows, errors = (np.tile(each, len(names)) for each in keys)
    if "sex" in headers:
        sexes = fields.sexes(columns, headers["sex"])
    else:
        titled = "" if any_figures else _titled_sex(grid, spelling)
        sexes = np.repeat([sex or titled for sex in figures.values()], size)
    values, has_unit = zip(
        *(_figures(columns, name, "qx" if any_figures else measure) for name in names), strict=True
    )
    return LifeTableEntries(
        source=columns.source,
        by=by,
        sex=sexes,
        group=groups,
        row=rows,
        value=np.concatenate(values),
        error=errors,
        where=lambda i: columns.where(i % size, names[i // size]),
        measure=measure,
        title_scale=None if any(has_unit) else scale_in(title),
        warnings=[*columns.warnings, *fields.about_sexes(columns, headers.get("sex"))],
        segment=np.tile(columns.texts(headers["group"]), len(names))
        if "group" in headers
        else None,
    )


def _refuse_unapplied(columns: Columns) -> None:
    """Stop at an unused column that may be meant to change the rates."""
    for name in columns.unused:
        cells = columns.contents(name)
        if (means(name, "improvement") or "projection" in words(name)) and cells.size:
            cure = "To apply it, give it to --improvement as a file of its own."
        elif _may_adjust_rates(name, cells):
            cure = "If it should be, work it into them."
        else:
            continue
        fault = (
            f"{name!r} is not applied to the rates. {cure} Then, or if it does not matter, give "
            f"--ignore {typed(name)}."
        )
        raise fields.column_error(columns, name, fault)


def _may_adjust_rates(name: str, cells: Contents) -> bool:
    """Say whether figures are headed as a loading, or look like one and like no life function."""
    values = cells.values
    if not cells.are_numbers or cells.are_dates or set(values) <= {0, 1} or set(values) == {100}:
        return False
    if means(name, "multiple", "factor", "rating") or names_an_adjustment(name):
        return True
    is_a_symbol = re.fullmatch(r"n?[a-z] ?[xy]?", words(name))  # As ax and nLx are.
    if is_a_symbol or measure_in(name) or means(name, "id", "year", "age", "death", "count"):
        return False
    are_near_one = values.min() >= 0.5 and 1 < values.max() <= 3 and not cells.are_codes
    has_few_levels = len(cells.distinct) <= len(cells.cells) / 5
    # Half a year is what those who die have lived. Small whole numbers are widths or codes.
    is_plain = cells.size == 0.5 or (cells.are_codes and not 10 <= cells.size <= 500)
    return bool(are_near_one or (has_few_levels and not is_plain))


def _layout(
    columns: Columns, headers: dict[str, str], by: str | None
) -> tuple[str, str | None, str]:
    """Give the column that counts the rows, any that tells curves apart, and what they run by."""
    age, entry, duration = map(headers.get, ("age", "entry_age", "duration"))
    year = headers.get("year")
    if age and not entry and duration:
        age, entry = None, age
    if age is None and (clock := duration or year):
        by = by if by in ("month", "year") else step_in(clock)
        if by not in ("month", "year"):
            raise in_doubt(columns.source, "month", "year")
        return clock, entry, by
    age = age or columns.require("age")
    if entry:
        raise InputError(f"{columns.source} has entry ages. Head its durations month or year.")
    if births := headers.get("birth_year"):
        return age, births, "birth-year"
    if year is None or len(set(columns.texts(year))) == 1:
        return age, None, ""
    if ideas_in(year) & {"calendar", "fiscal"}:
        return age, year, "calendar-year"
    if by not in ("birth-year", "calendar-year"):
        doubt = in_doubt(columns.source, "birth-year", "calendar-year")
        raise InputError(
            f"{doubt} For one year's period table, name it {typed(f'FILE#{year}=YEAR')}."
        )
    return age, year, by


def _titled_sex(grid: Grid, spelling: Spelling) -> str:
    """Give the one sex that a table's titles and its sheet's name speak of, or nothing."""
    above = captions_of(grid, range(header_row(grid)))
    said = " ".join(heeded((*grid.titles, *above), spelling.ignore))
    return "" if "unisex" in ideas_in(said) else sex_in(said, letters=False)


def _sex_of(columns: Columns, name: str) -> str:
    """Give a column's sex. Beside H for hombres, M is for mujeres."""
    has_h = any("h" in words(other).split() for other in columns.names)
    return "F" if has_h and "m" in words(name).split() else sex_in(name)


def _is_of_y(name: str) -> bool:
    """Say whether a header has the women's age y, beside which x is the men's."""
    return "qy" in key(name) or key(name) == "ly"


def _figure_columns(
    columns: Columns, keys: set[str], by_sex: bool, any_figures: bool
) -> dict[str, str]:
    """Find the column of figures, or one for each sex, with its sex. `lx` comes before `qx`."""
    if columns.picked:
        return {columns.picked: _sex_of(columns, columns.picked)}
    names = [n for n in columns.names if n not in keys and columns.contents(n).are_numbers]
    if "lx" in names and "Lx" in names:  # Demographers write Lx for the years that are lived.
        names.remove("Lx")
    for measure in ("any",) if any_figures else ("lx", "qx", "px", None):
        found = {
            name: _sex_of(columns, name) for name in names if measure in ("any", measure_in(name))
        }
        if list(found.values()).count("") == 1 and any(map(_is_of_y, found)):
            found = {name: sex or "M" for name, sex in found.items()}
        if measure is None:
            found = {
                name: sex for name, sex in found.items() if sex and "death" not in ideas_in(name)
            }
        sexed = {name: sex for name, sex in found.items() if sex}
        if by_sex and len(set(sexed.values())) > 1:
            found = sexed
        sexes = [sex for name in names if (sex := found.get(name)) is not None]
        if len(sexes) == 1 or (by_sex and sorted(sexes) == ["F", "M"]):
            return found
        if found:
            doubt = f"{columns.source} has several tables, in the columns {listed(found)}."
            error = undecided(doubt, (typed(_with_name(columns, name)) for name in found))
            raise InputError(f"{error} The women's may be given to --female-table in the same way.")
    if any_figures:
        raise InputError(f"{columns.source} has no column of figures. Add one.")
    raise InputError(
        f"{columns.source} has no column 'lx' or 'qx'. Its columns are {listed(columns.names)}. "
        "Head one so, or name it as FILE#COLUMN."
    )


def _with_name(columns: Columns, name: str) -> str:
    return f"{columns.source.replace(', sheet ', '#')}#{name}"


def _figures(columns: Columns, name: str, measure: str | None) -> tuple[Floats, bool]:
    """Read a column of figures with its unit applied once, and say whether it has a unit."""
    values = columns.numbers(name, small=measure in ("qx", "px"))
    cells = columns.contents(name).cells
    signed = np.array([isinstance(cell, Percentage) or "%" in str(cell) for cell in cells])
    scale, unclear = scale_in(name), understand(without_brackets(name)).unclear
    if measure == "lx":
        # Survivors start from a round number. A spreadsheet may have given them the capital.
        if re.search(r"(?<![A-Za-z])n?Lx", name) and np.log10(np.nanmax([1, *values])) % 1:
            fault = (
                f"{name!r} usually means the years that are lived at each age. Give the survivors "
                "at each exact age, headed 'lx'."
            )
            raise fields.column_error(columns, name, fault)
        return values, True
    if unclear and scale is None and name != columns.picked:
        fault = (
            f"{' '.join(unclear)!r} in {name!r} is not understood, and may be a unit. Convert the "
            "figures if need be, and head the column 'qx'."
        )
        raise fields.column_error(columns, name, fault)
    return np.where(signed, values, values * (scale or 1)), bool(scale or signed.any())
