"""Find the notes in a ledger which may mark a credit that has no minus sign."""

import re
from collections import Counter
from collections.abc import Sequence

from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.texts import MOST_CODES, is_text, kind_of_text
from reserving.tables.numbers import rough_value
from reserving.tables.vocabulary.cells import CREDITS, LOSSES_IN_OTHER_WORDS
from reserving.tables.words import folded

_OF_ANY_PAYMENT = frozenset({"paid", "claim", "loss", "amount", "transaction"})
_OF_A_PAYMENT = ("paid", "transaction", "expense", "annuity", "loss", "instalment")
_MONEY_OUT = re.compile(rf"{LOSSES_IN_OTHER_WORDS}|(?:vehicle|breakdown|roadside|data) recovery")
_ROWS_OF_A_KIND = 3
"""Notes that stand on so many rows each are kinds of entry, whatever their header."""


def unsigned_credits(header: str, notes: Contents, amounts: Sequence[Cell]) -> list[Cell]:
    """Give the notes that may mark money coming in, and that stand on no negative amount."""
    if not is_text(notes) or kind_of_text(header, notes, len(amounts)) != "notes":
        return []
    doubtful = _other_kinds(notes) or [note for note in notes.distinct if _tells_a_credit(note)]
    wanted = set(doubtful)
    rows = zip(notes.cells, amounts, strict=True)
    signed = {note for note, amount in rows if note in wanted and rough_value(amount) < 0}
    return [note for note in doubtful if note not in signed]


def _tells_a_credit(note: Cell) -> bool:
    text = folded(note)
    return bool(re.search(CREDITS, text) and re.search(CREDITS, _MONEY_OUT.sub("", text)))


def _other_kinds(notes: Contents) -> list[Cell]:
    """Give the other stock notes, if the commonest says no more than that its row is a payment."""
    if len(notes.distinct) > min(MOST_CODES, len(notes.filled) / _ROWS_OF_A_KIND):
        return []
    usual = understand(text_of(Counter(notes.filled).most_common(1)[0][0]))
    if usual.unknown or "paid" not in usual.ideas or not usual.ideas <= _OF_ANY_PAYMENT:
        return []
    return [
        note
        for note in notes.distinct
        if _tells_a_credit(note) or not means(text_of(note), *_OF_A_PAYMENT)
    ]
