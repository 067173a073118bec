"""Judge the name of a list's sheet or file, which may say what its headers leave out."""

import re
from collections.abc import Sequence

from reserving.support.errors import InputError
from reserving.tables.evidence import typed
from reserving.tables.grid import Grid
from reserving.tables.meaning import title_doubts
from reserving.tables.meaning.bases import bases_in, part_named_in
from reserving.tables.meaning.currencies import currencies_in_prose, currency_in
from reserving.tables.meaning.headers import understand
from reserving.tables.words import words

_A_SUM = re.compile(r"[1-9]\d* ?(?:k|mn?|mm|mio|millions?|thousand)\b|[1-9][\d ]*000")
"""A name with one of these gives a threshold or a count, and not a unit."""


def answer_for_names(
    grid: Grid, headers: Sequence[str], titles: Sequence[str], ignore: Sequence[str] | str
) -> list[str]:
    """Stop at a name that gives amounts another basis or unit than their `headers` do.

    Give a warning for each name that only adds a unit, and for a basis that the user chose.
    """
    warnings = []
    nearer = [*headers, *titles]
    for name in title_doubts.heeded((grid.sheet, grid.stem), ignore):
        opening = f"{grid.source}: the name {name!r}"
        cure = f"If it changes nothing, give --ignore {typed(name)}."
        if not any(map(bases_in, nearer)) and _names_a_part(name):
            doubt = f"{opening} says that the amounts may not be gross, and they are read as gross."
            if not (grid.is_sheet_chosen and name == grid.sheet):
                raise InputError(f"{doubt} Give the gross amounts, under another name. {cure}")
            warnings.append(f"{doubt} {cure}")
        if other := _other_unit(name, headers, titles):
            raise InputError(f"{opening} and {other!r} differ in unit. Correct one of them. {cure}")
        if any(states(name) and not any(map(states, nearer)) for states in (_multiple, _codes)):
            warnings.append(
                f"{opening} gives a unit, and no amount is converted. The results are in that "
                f"unit, and every other file and term must be too. {cure}"
            )
        nearer.append(name)
    return warnings


def _names_a_part(name: str) -> bool:
    is_a_share = title_doubts.loose_percentage(name)
    return bool(part_named_in(name) or is_a_share or words(name) == "recoveries")


def _codes(text: str) -> frozenset[str]:
    """Give the currencies that a text may name. A file's name often has them in lower case."""
    named = frozenset().union(*currencies_in_prose(text.replace("_", " ")).values())
    return named or frozenset(filter(None, [currency_in(text)[0]]))


def _multiple(name: str) -> float | None:
    text = re.sub(r"\b(?:19|20)\d\d\b", ",", name.replace("_", " ").lower())
    # Alone, these short forms are as likely to be initials.
    return understand(re.sub(r"^(?:k|mm)\d*$", "", _A_SUM.sub(" ", text))).multiple


def _other_unit(name: str, headers: Sequence[str], titles: Sequence[str]) -> str | None:
    """Give a header or a title whose currency, or a header whose multiple, is not the name's."""
    for text in (*headers, *titles):
        if _codes(name) and _codes(text) and _codes(name).isdisjoint(_codes(text)):
            return text
    multiple = _multiple(name)
    others = (h for h in headers if multiple and understand(h).multiple not in (None, multiple))
    return next(others, None)
