"""Read what the words around a table say of its figures: its titles, notes and sheet's name."""

import re
from collections.abc import Iterable

from reserving.tables.grid import Grid, text_of
from reserving.tables.meaning.headers import understand
from reserving.tables.vocabulary import PERIODS
from reserving.tables.words import folded, words

_PAPERS = re.compile(r"report|rapport|bericht|informe|extract|return|update|run|bordereau|close")
"""A period before one of these says how often the file is made."""
_PAPER_FIRST = re.compile(r"rapporto?|informe|relazione|arrete|cloture|chiusura|cierre")
_EACH = re.compile(r"(?:\b(?:a|each|every|je|al|alla|cada|chaque|ogni|im) |/ ?)(?=[^\W\d]{3})")
_SHORT_FORMS = {"pm": "monthly", "mtl": "monthly", "pq": "quarterly", "perfortnight": "weekly"}
_PER = frozenset({"per", "par", "pro", "por"})
_HALF_YEARLY = re.compile(
    r"\b(?:(?:half|semi|bi)[ -]?(?:yearly|annual)|semestr(?:iel|al)|halbjahr(?:lich|esrent))\w*"
    r"(?: (?P<next>\w+))?"
)
_IN_A_COMPOUND = {"month": "monthly", "quarter": "quarterly"}
_SPANS = {"day": "daily", "week": "weekly", "fortnight": "weekly"}


def captions_of(grid: Grid, rows: Iterable[int]) -> tuple[str, ...]:
    """Give the text of some rows that are outside a table, and the name of its sheet."""
    lines = (" ".join(filter(None, map(text_of, grid.rows[row]))) for row in rows)
    return tuple(filter(None, (*lines, grid.sheet)))


def ideas_among(text: str) -> set[str]:
    """Give the ideas of a sentence's words, and of each pair of them."""
    tokens = words(text).split()
    pairs = (" ".join(tokens[place : place + 2]) for place in range(len(tokens)))
    return set().union(*(understand(each).all_ideas for each in (*tokens, *pairs)))


def periods_in(text: str) -> set[str]:
    """Give the times over which a sentence says that figures run, such as "monthly"."""
    timeless = re.sub(r"(?<=\d) ?p\.?m\b", "", folded(text))  # 3 pm is not per month.
    timeless = re.sub(r"\bp\.c\.m\b", "pcm", timeless)
    timeless = _HALF_YEARLY.sub(r"halfyear \g<next>", timeless)
    tokens = words(_EACH.sub(" per ", timeless)).split()
    found: set[str] = set()
    for place, token in enumerate(tokens):
        before, _, following = ["", *tokens, ""][place : place + 3]
        # Outside English and German, the adjective follows its noun, as in "rapport mensuel".
        if _PAPERS.match(following) or (_PAPER_FIRST.fullmatch(before) and token not in _PER):
            continue
        if token == "halfyear":
            found.add("half-yearly")
        if token in _PER:
            found |= _span_among(tokens[place + 1 : place + 5])
        ideas = understand(token).ideas
        found |= (ideas | understand(token + following).ideas) & PERIODS
        found |= {_SHORT_FORMS[form] for form in (token, token + following) if form in _SHORT_FORMS}
        if ideas & {"annuity", "amount"}:  # As in Monatsrente.
            found |= {period for idea, period in _IN_A_COMPOUND.items() if idea in ideas}
    return found


def _span_among(tokens: list[str]) -> set[str]:
    """Give the first span among the words after "per", as in "per complete calendar month"."""
    for token, following in zip(tokens[:3], [*tokens[1:], ""], strict=False):
        ideas = understand(token).ideas
        if "year" in ideas or "yearly" in ideas or following == "end" or _PAPERS.match(following):
            break
        periods = {period for idea, period in _IN_A_COMPOUND.items() if ideas == {idea}}
        if span := _SPANS.get(token.removesuffix("s")):
            periods.add(span)
        if periods:
            return periods
    return set()
