"""Judge an unused column of text: names are listed, notes are quoted, and codes are a doubt."""

import functools
import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal

from reserving.tables.dates import named_month
from reserving.tables.evidence import typed
from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.captions import periods_in
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.currencies import currency_of
from reserving.tables.meaning.headers import means, understand
from reserving.tables.rows import listed
from reserving.tables.vocabulary import REMARKS
from reserving.tables.vocabulary.cells import (
    LOSSES_IN_OTHER_WORDS,
    OF_ANY_CLAIM,
    OPENINGS,
    REGIONS,
    STRUCK_OUT,
    SUBJECTS,
    WHOLES,
)
from reserving.tables.words import folded, plain, words

Text = Literal["names", "topics", "notes", "codes"]
"""Topics are a row's cause or line of business, which describe it and set none of its terms."""

OWNERS = frozenset({"claim", "policy", "life", "spouse", "event", "segment", "row"})
"""A row may carry the name or the number of any of these."""
FORMS = frozenset({"id", "type", "group", "accident", "loss", "annuity", "paid", "transaction"})
"""These ideas do not turn a name or a note into something else."""
_OF_TERMS = frozenset({"status", "type", "indexation", "rise", "index", "term", "basis"})
"""A description of one of these is a code in more words."""
MOST_CODES = 30
_MOST_CELLS_SEARCHED = 2_000
_SUBJECTS = frozenset(SUBJECTS.split())
_INITIALS_AND_NAME = re.compile(r"(?:[A-Z](?:\. ?| )){1,3}[A-Z][^\W\d]+(?:-\w+)?")
_NAME = re.compile(r"[^a-z\W]\S*(?: \S+)? ?(?:[^a-z\W]\S* ?){0,3}")
_STRUCK_OUT = re.compile(
    rf"(?:^|[(\[*,:]|\s-|\d)\s*(?:{STRUCK_OUT})(?: (?:cheque|check|payment|claim|entry))?"
    r"(?:\s*(?:$|[)\]*,:!])|\s+(?:-|of\b|\d))"
)


def kind_of_text(header: str, contents: Contents, items: int) -> Text:
    """Say what a column of text holds, in a table of so many lives, claims or payments."""
    understood = understand(header)
    ideas = understood.all_ideas
    if plain(header) == "state":  # It may be that of a claim, and not a place.
        is_short = contents.mostly(lambda cell: len(text_of(cell)) <= 3 and text_of(cell).isupper())
        return "names" if is_short or len(contents.distinct) > 8 else "codes"
    if "note" in ideas and ideas.isdisjoint(_OF_TERMS):
        return "notes"
    is_of_people = all(_INITIALS_AND_NAME.fullmatch(text_of(cell)) for cell in contents.distinct)
    if is_of_people and words(header).endswith((" by", " par", " von", " por")):
        return "names"
    if not ideas <= REMARKS | OWNERS | FORMS:
        return "codes"
    if ideas & {"party", "place"} or ("name" in ideas and "type" not in ideas):
        return "names"
    if "cause" in ideas or ("segment" in ideas and "type" not in ideas):
        return "topics"
    if ideas & {"type", "group"} and not ideas & {"accident", "loss"}:
        return "codes"
    if ideas & OWNERS and not understood.unknown:
        # A few words that recur under "beneficiary" are kinds of people, and not their names.
        recur = len(contents.distinct) <= min(MOST_CODES, items / 2) and not contents.are_codes
        return "codes" if ideas == {"life"} and recur else "names"
    if "type" in ideas:
        return "topics"
    tell_rows_apart = len(contents.distinct) > min(MOST_CODES, max(1, 0.8 * items))
    if tell_rows_apart and (contents.are_codes or contents.mostly(_is_a_name)):
        return "names"
    return "notes" if len(contents.distinct) > MOST_CODES else "codes"


def are_regions(cells: Iterable[Cell]) -> bool:
    """Say whether cells only name regions, as they may under "branch", and so no lines."""
    said = {word for cell in cells for word in words(cell).split()}
    return bool(said) and said <= set(REGIONS.split())


def _is_a_name(cell: Cell) -> bool:
    text = text_of(cell)
    is_capitalised = _NAME.fullmatch(text) and not text.split()[-1].islower()
    return bool(is_capitalised or "@" in text) and not state_of(cell)


@functools.lru_cache(maxsize=4096)
def state_of(cell: Cell) -> str | None:
    """Give the state that a cell plainly tells, such as "ended" for `died in March 2025`.

    One that only names a period shorter than a year gives "periodic", and a currency "currency".
    """
    if re.match(LOSSES_IN_OTHER_WORDS, plain(cell)):
        return None
    said = re.findall(r"[^\W\d_]+|000s", plain(cell)[:200].replace("'", ""))
    own = [word for word in said if word not in _SUBJECTS]
    for length in (3, 2, 1):
        if state := _listed_state("".join(own[:length]), is_whole=length > 1):
            return state
    own = [word for word in own if not named_month(f"{word} 2020")]
    for state, forms in WHOLES.items():
        if {"".join(said), "".join(own)} & set(forms.split()):
            return state
    if currency_of(text_of(cell)):
        return "currency"
    if said and not own:
        return "annuity" if means(" ".join(said), "annuity") else None
    if len(own) == 1 and periods_in(f"per {own[0]}") - {"yearly"}:
        return "periodic"
    return None


def _listed_state(word: str, is_whole: bool) -> str | None:
    """Look up a cell's opening. Several words must match whole, and one may match a stem."""
    state, stems = _STATES.get(word), () if is_whole else _STEMS
    return state or next((_STATES[f"{stem}*"] for stem in stems if word.startswith(stem)), None)


_STATES = {word: state for state, forms in OPENINGS.items() for word in forms.split()}
_STEMS = tuple(word[:-1] for word in _STATES if word.endswith("*"))


def cells_that_tell(contents: Contents, *states: str) -> list[Cell]:
    """Give the different cells that plainly tell any of these states."""
    return [cell for cell in contents.distinct[:_MOST_CELLS_SEARCHED] if state_of(cell) in states]


def struck_out(header: str, contents: Contents) -> str | None:
    """Give the doubt that a name or a reference raises, if it is marked as `VOID` or the like."""
    for cell in contents.distinct:
        if isinstance(cell, str) and (mark := _STRUCK_OUT.search(folded(cell))):
            if kind_of_text(header, contents, len(contents.cells)) != "names":
                return None
            return (
                f"{header!r} is not used, and marks some rows as {mark[0].strip(' ([*,:-])')!r}. "
                "Remove the rows that do not count."
            )
    return None


def is_text(contents: Contents) -> bool:
    return bool(contents.distinct) and not contents.are_numbers and not contents.are_dates


def unread_text(header: str, contents: Contents) -> str | None:
    """Quote the rarest cells of a column of notes or codes. Any other column gives None."""
    if kind_of_text(header, contents, len(contents.cells)) in ("names", "topics"):
        return None
    if not is_text(contents) or (contents.are_constant and contents.currencies):
        return None
    if all(state_of(cell) in OF_ANY_CLAIM for cell in contents.distinct):
        return None
    rarest_first = sorted(contents.distinct, key=Counter(contents.cells).__getitem__)
    sample = listed(map(without_dates, rarest_first[:_MOST_CELLS_SEARCHED]), 4)
    return f"on {len(contents.filled):,} of {len(contents.cells):,} rows: {sample}"


def unread_warning(header: str, sample: str) -> str:
    """Word the warning about a column's text, of which `unread_text` gave a sample."""
    return (
        f"The text in {header!r} was not read, {sample}. Those rows count as if it were blank. "
        f"If it changes nothing, --ignore {typed(header)} ends this warning."
    )


def without_dates(cell: Cell) -> str:
    """Blot out the digits of a text that has enough of them to give a birth date."""
    text = text_of(cell)
    return re.sub(r"\d", "#", text) if len(re.findall(r"\d", text)) > 2 else text
