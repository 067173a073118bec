"""Find the unused columns that could set a row's terms, where each row is valued on its own.

A term, a weight or a state may stand under any header. So here the burden is reversed: figures
and repeated codes are a doubt, unless they plainly only name, date or place their rows. A header
such as `description` does not say what its codes are, so it does not clear them.
"""

import re
from collections.abc import Collection

import numpy as np

from reserving.tables.grid import text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.rows import listed
from reserving.tables.vocabulary import PERIODS, REMARKS
from reserving.tables.words import key, plain

_OWNERS = frozenset({"claim", "policy", "life", "spouse", "event", "segment", "row"})
"""A row may carry the name or the number of any of these."""
_FORMS = frozenset({"id", "type", "group", "accident", "loss", "annuity", "paid"})
"""These ideas do not turn a name or a note into something else."""
_MOST_CODES, _LONGEST_CODE = 30, 4
_SPANS = frozenset({"day", "week", "fortnight", "month", "quarter"})
_INDICES = frozenset({"index", "indexation"})
_NO_RISE = frozenset({"level", "flat", "nil", "no", "n", "false", "non", "nein", "keine"})
_LINKED = re.compile(
    r"\b(?:[clr]pi[hx]?|hicp|ashe\W*\d+|(?<!not )(?<!non[ -])indexed"
    r"|(?<!not )(?<!non[ -])(?:index|inflation|wage|earnings|price)\W?linked)\b|^ashe$"
)
"""These words name an index, or say that an amount follows one, whatever stands beside them."""
_UNDOING = re.compile(
    r"\b(?:void|cancel|revers[ae]|storn|annul|anulad|refund|rembours|subrogat|regress|recuper"
    r"|recobro|recover|salvage|recours)"
)
"""These words say that a row undoes a payment, or brings money back."""


def possible_terms(
    header: str, contents: Contents, items: int, harmless: Collection[str] = ()
) -> str | None:
    """Give the doubt that an unused column raises, in a table of so many lives or payments.

    A header that has only `harmless` ideas names something that the reader is known not to need.
    """
    if not contents.distinct or contents.are_dates:
        return None
    if not contents.are_numbers and _hides_terms(header, contents, items):
        held = f"the codes {listed(contents.distinct, 5)}"
    elif _only_describes(header, contents, harmless):
        return None
    elif contents.are_numbers:
        if not _could_be_figures(header, contents):
            return None
        held = "figures"
    elif _could_be_codes(header, contents, items):
        held = f"the codes {listed(contents.distinct, 5)}"
    else:
        return None
    return f"{header!r} is not used, and holds {held}, which could change what a row counts for."


def _hides_terms(header: str, contents: Contents, items: int) -> bool:
    """Say whether a few short codes name a term, or stand under a header such as `description`."""
    if len(contents.distinct) > 3 * _MOST_CODES:
        return False
    codes = {plain(cell) for cell in contents.distinct}
    short = [code for code in codes if len(code.split()) <= _LONGEST_CODE]
    if not short or len(codes) > min(_MOST_CODES, max(1, 0.8 * items)):
        return False
    is_constant = len(codes) == 1 and len(contents.filled) == len(contents.cells)
    for code in (code for code in short if len(code) > 2):
        is_index = means(code, *_INDICES) and not understand(code).unknown
        names_an_index = is_index or _LINKED.search(code)
        if names_an_index or _names_a_span(code) or (_UNDOING.search(code) and not is_constant):
            return True
    if is_constant:
        return means(header, *_INDICES, "inflation", "rise") and not codes <= _NO_RISE
    if not (means(header, "note") or key(header) == "libelle"):
        return False
    is_one_remark = len(codes) == 1 and " " in short[0]
    return len(codes) <= len(contents.filled) / 2 and not is_one_remark


def _only_describes(header: str, contents: Contents, harmless: Collection[str]) -> bool:
    understood = understand(header)
    ideas = understood.all_ideas
    if key(header) == "state":  # It may be that of a claim, and not a place.
        return contents.mostly(lambda cell: len(text_of(cell)) <= 3 and text_of(cell).isupper())
    if ideas and ideas <= set(harmless) and not understood.unknown:
        return True
    if not ideas <= REMARKS | _OWNERS | _FORMS or understood.scale:
        return False
    if contents.are_numbers:
        is_labelled = ideas & (REMARKS | _OWNERS - {"life", "spouse"}) or {"id", "life"} <= ideas
        is_plain = not understood.unknown and ideas.isdisjoint({"loss", "annuity", "paid"})
        return bool(is_labelled) and is_plain and contents.are_codes and not _counts(header)
    return bool(ideas & REMARKS or (ideas & _OWNERS and not understood.unknown))


def _counts(header: str) -> bool:
    """Say whether a header is in the plural, as `policies` and `no. claims` are."""
    return any(
        word.endswith("s") and understand(word).ideas & _OWNERS for word in plain(header).split()
    )


def _could_be_figures(header: str, contents: Contents) -> bool:
    values, ideas = contents.values, understand(header).all_ideas
    if not contents.size or contents.count_the_rows:
        return False
    if "date" in ideas and contents.may_be_dates:
        return False
    if len(set(values)) == 1 and len(contents.filled) == len(contents.cells):
        return bool(values[0] != 1 and (ideas - {"id"} or not contents.are_codes))
    return not _are_references(ideas, contents)


def _are_references(ideas: frozenset[str], contents: Contents) -> bool:
    """Say whether numbers only tell rows apart, as serial numbers and long references do."""
    values, different = contents.values, len(contents.distinct)
    if not contents.are_codes or values.min() < 0 or not ideas <= _OWNERS | _FORMS:
        return False
    if "id" in ideas and (different > _MOST_CODES or values.min() >= 100):
        return True
    if different < len(contents.filled):
        return False
    is_serial = different > 2 and np.ptp(values) < different
    is_long = values.min() >= 1e4 and len({len(f"{value:.0f}") for value in values}) == 1
    return bool("id" in ideas or is_serial or (is_long and np.mean(values % 10 == 0) < 0.5))


def _could_be_codes(header: str, contents: Contents, items: int) -> bool:
    if len(contents.distinct) > 3 * _MOST_CODES:
        return False
    codes = {plain(cell) for cell in contents.distinct}
    if len(codes) > _MOST_CODES or all(len(code.split()) > _LONGEST_CODE for code in codes):
        return False
    if len(codes) == 1:
        return len(contents.filled) < len(contents.cells) or _names_a_span(codes.pop())
    is_repeated = len(codes) <= 0.8 * items
    return is_repeated or not understand(header).all_ideas <= _OWNERS | _FORMS


def _names_a_span(code: str) -> bool:
    """Say whether a code names a time shorter than a year, over which an amount may run."""
    understood = understand(code)
    shorter = PERIODS - {"yearly"} | _SPANS
    return code in _SPANS or (not understood.unknown and bool(understood.ideas & shorter))
