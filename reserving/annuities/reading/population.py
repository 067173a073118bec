"""A population's deaths and exposures, by year and age."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reserving.annuities.command import Populations
from reserving.annuities.reading import fields
from reserving.annuities.reading.long_tables import AGE, whole_numbers
from reserving.annuities.reading.measures import FAR_OFF, level_of
from reserving.options.reading import Spelling
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role, read_columns
from reserving.tables.meaning.headers import understand
from reserving.tables.places import cell_error
from reserving.tables.words import key

_YEAR = Role(
    "year", "dates", "calendar year, fiscal year, year, period", also="death", required=True
)
_DEATHS = Role("deaths", "numbers", "death", also="count total", required=True, picked=True)
_EXPOSURE = Role(
    "exposure", "numbers", "exposure, ex, population", also="central risk year mean", required=True
)
_KEYS = (_YEAR, AGE.as_required(), fields.SEX)
ROLES = (*_KEYS, _DEATHS, _EXPOSURE)
_SEXES = {word: {"M": "male", "F": "female"}[sex] for word, sex in fields.SEXES.items()}
_SEXES |= dict.fromkeys(("total", "both", "all", "t"), "total")
_FEWEST_YEARS = 5


class Population(NamedTuple):
    """Deaths and exposures by age and year, for every age of the file. NaN is missing."""

    source: str
    sex: str | None
    ages: Ints
    years: Ints
    deaths: Floats
    exposure: Floats
    fitted: Flags
    """Whether each age is among those to be fitted."""
    warnings: tuple[str, ...]


def read_population(source: Any, options: Populations, spelling: Spelling) -> Population:
    """Read the deaths and exposures. `spelling` is that of `source`, and of no other file."""
    columns = others = read_columns(source, spelling)
    if options.exposures is not None:
        others = fields.beside(lambda own: read_columns(options.exposures, own), options)
    elif not columns.match(_EXPOSURE):
        raise InputError(
            f"{columns.source} has no column 'exposure'. Lee-Carter needs year, age, deaths and "
            "exposure. If the exposures are in another file, give it to --exposures."
        )
    sex, deaths = _cells(columns, _DEATHS, options.population_sex)
    exposure = _cells(others, replace(_EXPOSURE, picked=others is not columns), sex)[1]

    ages, years = (np.arange(min(keys), max(keys) + 1) for keys in zip(*deaths, strict=True))
    if options.years is not None:
        years = years[_within(years, options.years, "--years")]
    for year in _excluded(options):
        if year not in years:
            raise InputError(
                f"--exclude-year is {year}, and {columns.source} is fitted on no such year. "
                "Name one of its years."
            )
    years = np.setdiff1d(years, _excluded(options))
    fitted = _within(ages, options.ages, "--ages")
    if fitted.sum() < 2 or len(years) < _FEWEST_YEARS:
        raise InputError(
            f"{columns.source}: Lee-Carter needs 2 ages and {_FEWEST_YEARS} years, and has "
            f"{fitted.sum()} of the ages {options.ages} and {len(years)} years. Widen "
            f"{'--ages' if fitted.sum() < 2 else '--years'}, or give a longer history."
        )
    arrays = [
        np.array([[cells.get((age, year), np.nan) for year in years] for age in ages])
        for cells in (deaths, exposure)
    ]
    unusable = np.isnan(arrays[0]) | ~(arrays[1] > 0)
    if len(gaps := np.argwhere(unusable & fitted[:, None])):
        age, year = gaps[0]
        raise InputError(
            f"{columns.source} lacks deaths, or a positive exposure, at age {ages[age]} in "
            f"{years[year]}. Fill them in, or narrow --ages or --years."
        )
    died, exposed = np.where(unusable, np.nan, arrays)
    if died[fitted].sum() > exposed[fitted].sum():
        raise InputError(
            f"{columns.source} has more deaths than years of exposure. Check that the two are not "
            "swapped, and are in one unit."
        )
    rates = np.nansum(died, axis=1)[fitted] / np.nansum(exposed, axis=1)[fitted]
    if not 1 / FAR_OFF < (level := level_of(ages[fitted], rates)) < FAR_OFF:
        raise InputError(
            f"{columns.source} has death rates of {level:.2g} times a usual population's. Check "
            "that the deaths and the exposures are in one unit."
        )
    about_sexes = fields.about_sexes(columns, columns.match(fields.SEX).get("sex"))
    warnings = (*dict.fromkeys(columns.warnings + others.warnings), *about_sexes)
    return Population(columns.source, sex, ages, years, died, exposed, fitted, warnings)


def _excluded(options: Populations) -> list[int]:
    """Read the years of `--exclude-year`, each of which may be a span or a list."""
    given = options.exclude_year
    years: list[int] = []
    for text in re.split(r"[,;]", ",".join(map(str, np.atleast_1d(np.array(given))))):
        if match := re.fullmatch(r"\s*(\d{4})\s*(?:[-–:]\s*(\d{4})\s*)?", text):
            years += range(int(match[1]), int(match[2] or match[1]) + 1)
        elif text:
            raise InputError(f"--exclude-year is {text!r}. Write a year, like 2020, or 2020-2021.")
    return years


def _within(values: Ints, text: str, flag: str) -> Flags:
    if not (match := re.fullmatch(r"\s*(\d+)\s*[-–:]\s*(\d+)\s*", str(text))):
        raise InputError(f"{flag} is {text!r}. Write the first and the last, like 55-89.")
    return (int(match[1]) <= values) & (values <= int(match[2]))


def _cells(
    columns: Columns, role: Role, sex: str | None
) -> tuple[str | None, dict[tuple[int, int], float]]:
    """Give one sex's figures by age and year. The sexes may be rows, or columns."""
    across = {_SEXES[key(name)]: name for name in columns.names if key(name) in _SEXES}
    if {"h", "m"} <= set(map(key, columns.names)):
        raise InputError(f"{columns.source} has columns H and M. Head them male and female.")
    down = np.full(len(columns), "")
    if across and not columns.match(replace(role, picked=False)):
        sex = _chosen(columns, sorted(across), sex or _SEXES.get(key(columns.picked or "")))
        name = across[sex]
        headers = columns.take(*_KEYS, also={name: role.name}, is_published=True)
    else:
        headers = columns.take(*_KEYS, role, is_published=True)
        name = headers[role.name]
        if sex_column := headers.get("sex"):
            codes = _SEXES | {"m": _SEXES[fields.sex_codes(columns, sex_column)["m"].lower()]}
            if fields.about_sexes(columns, sex_column):
                codes = {"1": "male", "2": "female"}
            down = fields.coded(columns, sex_column, codes, "total", "Write M, F or total.")
            held = set(down.tolist())
            if held > {"male"}:  # The sexes can be added up.
                held.add("total")
            sex = _chosen(columns, sorted(held), sex)
    ages, years = (whole_numbers(columns, headers[each]) for each in ("age", "year"))
    values = columns.numbers(name) * (understand(name).multiple or 1)
    fields.refuse(columns, values < 0, name, "it is negative. Correct it.")
    cells: dict[tuple[int, int], float] = {}
    seen = set()
    rows = np.flatnonzero(down == sex).tolist() if sex in down else range(len(columns))
    for row in rows:
        place = int(ages[row]), int(years[row])
        if (place, down[row]) in seen:
            raise cell_error(
                columns.where(row, name),
                f": age {place[0]} in {place[1]} is on an earlier row too. Keep one population, or "
                "pick its rows as FILE#COLUMN=VALUE.",
            )
        seen.add((place, down[row]))
        cells[place] = cells.get(place, 0.0) + values[row]
    return sex, cells


def _chosen(columns: Columns, held: list[str], sex: str | None) -> str:
    if sex in held or (sex is None and len(held) == 1):
        return sex or held[0]
    raise InputError(f"{columns.source} is by sex. Give --population-sex {' or '.join(held)}.")
