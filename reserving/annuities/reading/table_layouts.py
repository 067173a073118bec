"""From a life table's file, long or wide, to its figures with the keys of each."""

import os
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from reserving.annuities.life_table import ANY
from reserving.annuities.reading import fields
from reserving.options.reading import Spelling
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, read_columns
from reserving.tables.files import read_grid
from reserving.tables.frames import frame_grid
from reserving.tables.grid import Cell, Grid, quoted, text_of
from reserving.tables.numbers import Block, is_blank, is_number, parse_numbers
from reserving.tables.rows import listed
from reserving.tables.words import folded, key

AGE = ("age", "x", "attained_age", "ages")
ENTRY_AGE = ("entry_age", "age_at_entry", "onset_age", "age_at_onset", "age_entree")
_DURATION = (
    "month", "months", "mois", "year", "years", "annee", "duration", "duration_months",
    "duration_years", "months_since_onset", "years_since_onset", "anciennete",
)  # fmt: skip
_MEASURES = ("lx", "l", "survivors", "survivants", "qx", "q", "qx_per_1000", "1000qx")
_SEX_MARKS = fields.SEXES | {"th": "M", "tgh": "M", "tf": "F", "tgf": "F"}
_HEADING = re.compile(r"\D*?(\d{1,4})(?:\.0)?\D*")
_LABEL = re.compile(r"[<>=≤ ]*(\d{1,4})(?:[.,]0+)?(?:[ +][^\d]*)?")


class TableEntries(NamedTuple):
    """A life table's figures, with the sex, group and row of each."""

    source: str
    by: str
    """What the table runs by beside age: nothing, or a choice of `--table-by`."""
    sex: np.ndarray
    group: Ints
    row: Ints
    value: Floats
    error: Floats
    where: Callable[[int], str]
    words: str
    """The file's words that say what the figures are."""
    warnings: list[str]


def read_entries(source: Any, by: str | None, year: int, spelling: Spelling) -> TableEntries:
    """Read a long or a wide table. A table by calendar year would have to reach `year`."""
    if isinstance(source, str | os.PathLike):
        grid = read_grid(source, encoding=spelling.encoding)
    elif hasattr(source, "columns"):
        grid = frame_grid(source)
    else:
        raise InputError(f"A {type(source).__name__} is not a table. Give a file or a DataFrame.")
    for row in grid.rows[:20]:
        if _headings(row):
            return _wide(grid, by, year, spelling.decimal)
        if {"lx", "qx"} & (names := set(map(key, row))) and names & set(AGE):
            break
    return _long(read_columns(source, spelling), by)


def whole_numbers(columns: Columns, name: str) -> Ints:
    """Read ages, years or durations. The last may be open, as `110+` is."""
    texts, places = np.unique(columns.texts(name), return_inverse=True)
    found = np.array([_label(text) for text in texts.tolist()])[places]
    fields.refuse(columns, found < 0, name, f"{name!r} must be a whole number. Correct it.")
    return found


def sex_in(words: str, marks: dict[str, str] = _SEX_MARKS) -> str:
    """Give the one sex that a heading names, or nothing."""
    words = re.sub(r"^[lq]x|^[lq](?=[mfh]$)", "", folded(words))
    found = {marks[word] for word in re.findall("[a-z]+", words) if word in marks}
    return found.pop() if len(found) == 1 else ""


def ends_at_one_age(entry_ages: Ints, years: Ints, values: Floats) -> bool:
    """Say whether every curve ends at one age, as in a table of invalidity at retirement."""
    known = values > 0
    ends = [age + years[known & (entry_ages == age)].max() for age in np.unique(entry_ages[known])]
    return len(ends) > 1 and len(set(ends)) == 1


def _label(cell: Cell) -> int:
    """Read an age, a year or a duration. A cell that is none gives -1."""
    return int(match[1]) if (match := _LABEL.fullmatch(text_of(cell))) else -1


def _in_doubt(source: str, one: str, other: str) -> InputError:
    return InputError(
        f"{source} may run by {one.replace('-', ' ')} or by {other.replace('-', ' ')}. "
        f"Give --table-by {one} or {other}."
    )


def _step(words: str) -> str | None:
    """Say whether some words speak of months or of years."""
    if re.search(r"month|mth|mois|incapa", words):
        return "month"
    return "year" if re.search(r"year|yr|annee|invalid", words) else None


def _long(columns: Columns, by: str | None) -> TableEntries:
    """Read a table that has a row for each age."""
    age, entry = columns.find(*AGE), columns.find(*ENTRY_AGE)
    if age and not entry and (months := columns.find("month", "months", "mois", "duration")):
        age, entry = None, age
    if age is None and (months := columns.find(*_DURATION)):
        clock, group, by = months, entry, by or _step(folded(months))
        if by not in ("month", "year"):
            raise _in_doubt(columns.source, "month", "year")
    else:
        clock = columns.require(*AGE)
        if entry:
            raise InputError(f"{columns.source} has entry ages. Head its durations month or year.")
        if group := columns.find(*fields.BIRTH_YEAR):
            by = "birth-year"
        elif group := columns.find("calendar_year"):
            by = "calendar-year"
        elif not (group := columns.find("year", "annee")) or len(set(columns.texts(group))) == 1:
            group, by = None, ""
        elif by not in ("birth-year", "calendar-year"):
            doubt = _in_doubt(columns.source, "birth-year", "calendar-year")
            raise InputError(f"{doubt} For one year's period table, name it FILE#{group}=YEAR.")

    sex_column = columns.find(*fields.SEX)
    names = _figure_columns(columns, by_sex=sex_column is None)
    size, error = len(columns), columns.find("estimation_error")
    keys = (
        whole_numbers(columns, group) if group else np.full(size, ANY),
        whole_numbers(columns, clock),
        fields.filled(columns, error, small=True) if error else np.zeros(size),
    )
    groups, rows, errors = (np.tile(each, len(names)) for each in keys)
    sexes = np.repeat([sex_in(name) for name in names], size)
    values = [columns.numbers(name, small="q" in folded(name)) for name in names]
    return TableEntries(
        columns.source,
        by or "",
        fields.sexes(columns, sex_column) if sex_column else sexes,
        groups,
        rows,
        np.concatenate(values),
        errors,
        lambda i: columns.where(i % size, names[i // size]),
        folded(names[0]),
        list(columns.warnings),
    )


def _figure_columns(columns: Columns, by_sex: bool) -> list[str]:
    """Find the column of figures, or one for each sex. `lx` comes before `qx`."""
    if one := columns.picked or columns.find(*_MEASURES):
        return [one]
    names = [name for name in columns.names if by_sex and sex_in(name)]
    for start in ("l", "q", ""):
        found = [n for n in names if re.search(rf"\b{start}x?|{start}x", folded(n))]
        if found and len({sex_in(name) for name in found}) == len(found):
            return found
    raise InputError(
        f"{columns.source} has no column 'lx' or 'qx'. Its columns are {listed(columns.names)}. "
        "Head one so, or name it as FILE#COLUMN."
    )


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


def _wide(grid: Grid, by: str | None, year: int, decimal: str | None) -> TableEntries:
    """Read a wide table. Blocks may follow each other, each under its own headings."""
    if grid.picked:
        raise InputError(
            f"{grid.source} is a wide table, and has no sheet or title {grid.picked[0]!r}. Name "
            "the file alone."
        )
    found, titles, labels = [], [], []
    headings: dict[int, int] = {}
    block_sex, long_marks = "", {mark: sex for mark, sex in _SEX_MARKS.items() if mark[1:]}
    for r, row in enumerate(grid.rows):
        if new := _headings(row):
            headings = new
            labels += [folded(row[c]) for c in new]
        keys = row[: min(headings, default=0)]
        down = [number for cell in keys if (number := _label(cell)) >= 0]
        sex = next((fields.SEXES[key(c)] for c in keys if key(c) in fields.SEXES), "")
        if not new and (down or (sex and any(is_number(row[c]) for c in headings))):
            side = (sex or block_sex, down[-1] if down else ANY)
            found += [(*side, across, r, c) for c, across in headings.items()]
            continue
        if not new and any(is_number(row[c]) for c in headings):
            raise InputError(f"{grid.where(r, 0)}: {quoted(row[0])} is not an age. Correct it.")
        titles += [folded(cell) for cell in (keys if new else row) if not is_blank(cell)]
        block_sex = sex_in(" ".join(map(text_of, row)), long_marks) or block_sex
    if not found:
        raise InputError(f"{grid.source} has headings and no rows. Put the ages down the side.")
    sexes, down_keys, across_keys, rows, places = map(np.array, zip(*found, strict=True))

    def where(i: int) -> str:
        return grid.where(rows[i], places[i])

    cells = [grid.rows[r][c] for *_, r, c in found]
    words = " ".join([*titles, labels[0]])
    small = bool(re.search(r"\bqx?(?![a-z])", words))
    numbers = parse_numbers([Block(cells, where)], decimal, grid.separator, small=small)
    values, warnings = numbers.values[0], list(numbers.warnings)
    # The birth years, or the entry ages, are those that start higher.
    row_keys, groups = sorted((across_keys, down_keys), key=np.min)
    if (down_keys == ANY).all():
        by, row_keys, groups = "", across_keys, down_keys
    elif (down_keys == ANY).any():
        raise InputError(f"{where(int(np.argmin(down_keys)))}: its row has no age. Fill it in.")
    elif groups.min() < 1800:
        about = [title for title in titles if not re.search(r"\bage\b", title)]
        by = by or _step(" ".join([*about, labels[0]])) or _step(" ".join(titles).split("age")[0])
        if by is None and ends_at_one_age(groups, row_keys, values):
            by = "year"
        elif by is None and row_keys.max() == 36:
            by = "month"
            warnings.append(f"{grid.source} runs to 36, so by month. If not, give --table-by year.")
        if by not in ("month", "year"):
            raise _in_doubt(grid.source, "month", "year")
    elif by not in ("birth-year", "calendar-year"):
        births = re.search(r"birth|born|generat|cohort|naiss|\blx|\btg[hf]", words)
        if "calend" not in words and not (births or groups.max() < year):
            raise _in_doubt(grid.source, "birth-year", "calendar-year")
        by = "calendar-year" if "calend" in words else "birth-year"
    zeros = np.zeros(len(values))
    return TableEntries(
        grid.source, by, sexes, groups, row_keys, values, zeros, where, words, warnings
    )
