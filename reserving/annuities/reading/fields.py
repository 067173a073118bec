"""What the readers share: common roles, sexes, and keeping birth dates out of messages."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from reserving.annuities.ages import Dates
from reserving.options.reading import Spelling
from reserving.support.arrays import Flags, Floats
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.tables import Columns, Role
from reserving.tables.evidence import typed
from reserving.tables.files import read_grid
from reserving.tables.grid import Grid, Percentage, quoted, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.numbers import is_blank
from reserving.tables.places import cell_error, followed_by
from reserving.tables.words import key

SEX = Role(
    "sex", "words", "sex, civility", also="life party id name", fits=lambda cells: _are_sexes(cells)
)
BIRTH_DATE = Role("birth_date", "dates", "birth", also="date life party")
BIRTH_YEAR = Role("birth_year", "dates", "birth year, generation", also="birth year")
ONSET_DATE = Role("onset_date", "dates", "onset, accident date", also="date start claim")
ENTRY_AGE = Role("entry_age", "numbers", "entry age, onset age", also="year")
ID = Role(
    "id", "identifiers", "life id, id, claim, policy, life", also="claim policy annuity party"
)
GROUP = Role("group", "words", "group", also="risk dying id", fits=lambda cells: False)

SEXES = dict.fromkeys(("m", "male", "males", "man", "men", "h", "homme", "hommes", "masculin"), "M")
SEXES |= dict.fromkeys(("f", "female", "females", "woman", "women", "w", "femme", "femmes"), "F")
SEXES |= dict.fromkeys(("hombre", "varon", "masculino", "maschio", "uomo", "mann", "mannlich"), "M")
SEXES |= dict.fromkeys(
    ("feminin", "mujer", "femenino", "femmina", "donna", "frau", "weiblich"), "F"
)
SEXES |= dict.fromkeys(("monsieur", "herr"), "M")
SEXES |= dict.fromkeys(("mme", "mlle", "madame", "mademoiselle"), "F")
_SPANISH_SEXES = SEXES | {"v": "M", "m": "F"}
"""In Spanish, M is mujer beside H or V, and masculino beside F."""
_NUMBERED_SEXES = {"1": "M", "2": "F"}
"""These are the codes of ISO 5218, and of the French social security."""

_QUOTED = re.compile(r"""(?<!\w)(['"]).*?\1(?!\w)""")
_THE_CELL = re.compile(r""": (['"]).*\1 """)
_DATE = re.compile(r"\d+[./-]\d+[./-]\d+|\d[^\w=]*[^\W\d]{3,9}\W*\d|^.(?:(?:19|20)\d{6}|\d{5}).$")
Read = TypeVar("Read")


def _hidden(message: str) -> str:
    def shown(cell: re.Match[str]) -> str:
        return "(not shown)" if _DATE.search(cell[0]) else cell[0]

    # A flag whose value is hidden could not be typed.
    words = _QUOTED.sub(shown, message)
    words = words.replace("give --ignore (not shown)", "remove it from the file")
    words = words.replace("--where (not shown)", "--where COLUMN=VALUE")
    return _reworded(message, words)


def _reworded(message: str, words: str) -> str:
    """Give other words the details of a message, such as the cell that it is about."""
    return Message(words, **vars(message)) if isinstance(message, Message) else words


@contextmanager
def without_dates() -> Iterator[None]:
    """Hide the dates that errors quote. A shifted row can put a birth date in any column."""
    try:
        yield
    except InputError as error:
        raise InputError(*map(_hidden, error.args)) from None


def warnings_of(columns: Columns) -> list[str]:
    return [_hidden(warning) for warning in columns.warnings]


def private_dates(columns: Columns, name: str) -> Dates:
    """Read a column of dates. An error does not quote the cell, even if it is no date."""
    try:
        return columns.dates(name)
    except InputError as error:
        faults = (_reworded(each, _THE_CELL.sub(": this cell ", each)) for each in error.args)
        raise InputError(*faults) from None


def named_rows(columns: Columns, flagged: Flags, name: str) -> str:
    """Name the first cell that is flagged, and say how many others are."""
    others = int(flagged.sum()) - 1
    more = ""
    if others:
        more = f" (and {others:,} more {'rows' if others > 1 else 'row'})"
    return followed_by(columns.where(int(np.argmax(flagged)), name), more)


def refuse(columns: Columns, flagged: Flags, name: str, fault: str) -> None:
    """Raise an error that names the first flagged cell, if there is one."""
    if flagged.any():
        raise cell_error(named_rows(columns, flagged, name), f": {fault}")


def filled(columns: Columns, name: str, small: bool = False) -> Floats:
    """Read a column of numbers, and refuse a blank."""
    numbers = columns.numbers(name, small=small)
    refuse(columns, np.isnan(numbers), name, "it is blank. Fill it in, or remove the row.")
    return numbers


def coded(columns: Columns, name: str, codes: Mapping[str, Any], blank: Any, cure: str) -> Any:
    """Give each cell's code, whatever its case and accents."""
    texts, places = np.unique(columns.texts(name), return_inverse=True)
    found = [blank if is_blank(text) else _code(text, codes) for text in texts.tolist()]
    unknown = np.array([code is None for code in found])[places]
    cell = quoted(str(texts[places[np.argmax(unknown)]]))
    refuse(columns, unknown, name, f"{cell} is not understood. {cure}")
    return np.array(found)[places]


def _code(text: str, codes: Mapping[str, Any]) -> Any:
    """Look a cell up. 12.0 is 12, and a negative number or a fraction has no code."""
    if re.search(r"^-|[.,]\d*[1-9]", text):
        return None
    return codes.get(key(re.sub(r"[.,]0+$", "", text)))


def sexes(columns: Columns, name: str | None) -> np.ndarray:
    """Give each row's sex as "M" or "F", or as "" where it is not given."""
    if name is None:
        return np.full(len(columns), "")
    codes = _NUMBERED_SEXES if _are_numbered(columns.contents(name)) else sex_codes(columns, name)
    return coded(columns, name, codes, "", "Write M or F.")


def sex_codes(columns: Columns, name: str) -> dict[str, str]:
    """Give the codes of a column of sexes. The file's other codes and its language settle M."""
    headers = {name, *(header for header in columns.names if means(header, "sex"))}
    used = {key(cell) for header in headers for cell in columns.contents(header).distinct}
    is_spanish = any("sexo" in key(header) for header in headers)
    if "m" not in used or used & {"f", "w"}:
        return SEXES
    has_other_men = bool(used & {"h", "v", "hombre", "varon"})
    if is_spanish and has_other_men:
        return _SPANISH_SEXES
    if is_spanish or has_other_men:
        fault = "M may be male here, or mujer. Write male and female in full."
        raise column_error(columns, name, fault)
    return SEXES


def about_sexes(columns: Columns, *names: str | None) -> list[str]:
    """Say how each column of numbered sexes is read."""
    return [
        f"{columns.source}: in {name!r}, 1 is read as male and 2 as female. If not, write M and F."
        for name in names
        if name and _are_numbered(columns.contents(name))
    ]


def _are_numbered(cells: Contents) -> bool:
    return all_coded(cells, _NUMBERED_SEXES)


def _are_sexes(cells: Contents) -> bool:
    return all_coded(cells, SEXES) or (
        _are_numbered(cells) and len(cells.distinct) < len(cells.cells)
    )


def all_coded(cells: Contents, codes: Mapping[str, Any]) -> bool:
    """Say whether a column holds something, and nothing but these codes."""
    known = (_code(text_of(cell), codes) is not None for cell in cells.distinct)
    return bool(cells.distinct) and all(known)


def between(low: float, high: float) -> Callable[[Contents], bool]:
    """Make the test of whether a column's cells are numbers within these bounds."""

    def fits(cells: Contents) -> bool:
        if not cells.are_numbers or not cells.size or cells.count_the_rows:
            return False
        return bool(low <= cells.values.min() and cells.values.max() <= high)

    return fits


def is_index(name: str) -> bool:
    """Say whether a header speaks of an index's levels, and not of its rises."""
    return means(name, "index") and not means(name, "rise", "rate") and not understand(name).scale


def refuse_fractions_in_percent(
    columns: Columns, name: str, numbers: Floats, ours: str, slight: Flags | np.bool_
) -> None:
    """Refuse figures under a header's % that are so `slight` that they were fractions already."""
    if not understand(name).scale:
        return
    cells = columns.contents(name).cells
    bare = np.array([not isinstance(cell, Percentage) and "%" not in str(cell) for cell in cells])
    flagged = bare & (numbers != 0) & slight
    fault = (
        f"under {name!r} this is {numbers[np.argmax(flagged)]:.3%}, and it may be a fraction "
        f"already. If it is, head the column {ours!r}. If not, write its % sign in the cell."
    )
    refuse(columns, flagged, name, fault)


def column_error(columns: Columns, name: str, fault: str) -> InputError:
    """Make the error about a whole column, which names the cell of its header."""
    return cell_error(columns.heading(name), f": {fault}")


def to_ignore(name: str) -> str:
    """Offer the cure for a column that does not matter."""
    return f"If it does not matter, give --ignore {typed(name)}."


def bundled(path: Path) -> Grid:
    """Read a file of an example, which results then call by its name alone."""
    return replace(read_grid(path), source=path.name)


def beside(read: Callable[[Spelling], Read], first: Spelling) -> Read:
    """Read a second file on its own evidence, and failing that as the `first` is spelled."""
    spelling = replace(Spelling.of(first), where=())
    try:
        return read(Spelling())
    except InputError as error:
        flags = [each.flag for each in Spelling.declared() if each.name in spelling.changed()]
        if not any(flag in str(error) for flag in flags):
            raise
    return read(spelling)
