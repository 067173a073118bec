"""What the readers share: naming rows, sexes, and keeping birth dates out of messages."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from reserving.annuities.ages import Dates
from reserving.options.reading import Spelling
from reserving.support.arrays import Flags, Floats
from reserving.support.errors import InputError
from reserving.tables import Columns
from reserving.tables.grid import quoted
from reserving.tables.numbers import is_blank
from reserving.tables.words import key

SEX = ("sex", "gender", "sexe", "genre")
BIRTH = ("birth_date", "date_of_birth", "dob", "born", "birth", "date_naissance", "naissance")
ONSET = ("onset_date", "onset", "date_of_onset", "disability_date", "date_survenance", "date_arret")
BIRTH_YEAR = ("birth_year", "year_of_birth", "generation", "cohort", "yob", "annee_naissance")
ID = ("id", "claim", "claim_id", "claim_number", "policy", "contract", "life", "identifiant")
SEXES = dict.fromkeys(("m", "male", "males", "man", "men", "h", "homme", "hommes", "masculin"), "M")
SEXES |= dict.fromkeys(("f", "female", "females", "woman", "women", "w", "femme", "femmes"), "F")
SEXES |= {"feminin": "F"}

_QUOTED = re.compile(r"""(?<!\w)(['"]).*?\1(?!\w)""")
_DATE = re.compile(r"\d+[./-]\d+[./-]\d+|\d\W*[^\W\d]{3,9}\W*\d|^.(?:(?:19|20)\d{6}|\d{5}).$")
Read = TypeVar("Read")


def _hidden(message: str) -> str:
    return _QUOTED.sub(lambda cell: "(not shown)" if _DATE.search(cell[0]) else cell[0], message)


@contextmanager
def without_dates() -> Iterator[None]:
    """A shifted row, or a missing header, puts a birth date where any error may quote it."""
    try:
        yield
    except InputError as error:
        raise InputError(*map(_hidden, error.args)) from None


def warnings_of(columns: Columns) -> list[str]:
    return [_hidden(warning) for warning in columns.warnings]


def private_dates(columns: Columns, name: str) -> Dates:
    """Not even a mistyped one is quoted."""
    try:
        return columns.dates(name)
    except InputError as error:
        raise InputError(re.sub(r""": (['"]).*\1 """, ": this cell ", str(error))) from None


def named_rows(columns: Columns, flagged: Flags, name: str) -> str:
    """The first cell that is flagged, and how many others are."""
    others = int(flagged.sum()) - 1
    more = f" (and {others:,} more row{'s' * (others > 1)})" if others else ""
    return columns.where(int(np.argmax(flagged)), name) + more


def refuse(columns: Columns, flagged: Flags, name: str, fault: str) -> None:
    if flagged.any():
        raise InputError(f"{named_rows(columns, flagged, name)}: {fault}")


def filled(columns: Columns, name: str, small: bool = False) -> Floats:
    numbers = columns.numbers(name, small=small)
    refuse(columns, np.isnan(numbers), name, "it is blank. Fill it in, or remove the row.")
    return numbers


def coded(columns: Columns, name: str, codes: Mapping[str, Any], blank: Any, cure: str) -> Any:
    """Each cell's code, whatever its case and accents."""
    texts, places = np.unique(columns.texts(name), return_inverse=True)
    found = [
        blank if is_blank(text) else None if re.search(r"^-|[.,]\d*[1-9]", text) else
        codes.get(key(re.sub(r"[.,]0+$", "", text)))
        for text in texts.tolist()
    ]  # fmt: skip
    unknown = np.array([code is None for code in found])[places]
    cell = quoted(str(texts[places[np.argmax(unknown)]]))
    refuse(columns, unknown, name, f"{cell} is not understood. {cure}")
    return np.array(found)[places]


def sexes(columns: Columns, name: str | None) -> np.ndarray:
    """ "M", "F", or "" where it is not given."""
    if name is None:
        return np.full(len(columns), "")
    return coded(columns, name, SEXES, "", "Write M or F.")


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
