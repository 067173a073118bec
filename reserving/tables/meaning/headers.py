"""Understand a header by its words: the ideas that they stand for, and the unit that they state."""

import functools
import re
from dataclasses import dataclass

from reserving.tables.meaning.currencies import IN_LOCAL_CURRENCY, LOCAL, currency_in
from reserving.tables.vocabulary import FILLER, IDEAS_BY_WORD
from reserving.tables.vocabulary.cells import PLAIN_WORDS
from reserving.tables.words import folded, words

_STEMS = {word[:-1]: ideas for word, ideas in IDEAS_BY_WORD.items() if word.endswith("*")}
_LONG_WORD = 6
"""A word of so many letters is seldom found inside another by chance."""
_LONG_WORDS = {
    word.rstrip("*"): ideas
    for word, ideas in IDEAS_BY_WORD.items()
    if len(word.rstrip("*")) >= _LONG_WORD
}
_PLAIN_WORDS = frozenset(PLAIN_WORDS.split())
_LONGEST_PHRASE = 4
_SHORT_PARTS = {"id", "no", "nr", "yr", "dt", "uw"}
_BRACKETS = re.compile(r"(?<=.)[(\[]([^)\]]*)[)\]]?")
_OVER = re.compile(r"/(?=\s*[^\W\d]{3})|(?<![^\W\d])/(?=\s*[^\W\d])")
_DATE = re.compile(
    r"(?:\b(?:as at|as of|at|au) )?(?:\d\d?[ ./-])?"
    r"(?:\d\d?|(?:jan|f[eé][bv]|ma[riy]|a[pv]r|ju[nli]|a[uo][guû]|sep|oct|nov|d[eé]c)\w{0,6})"
    r"[ ./-](?:19|20)\d\d\b",
    re.IGNORECASE,
)
_PER_WORDS = {"per", "par", "pro", "por", "pour", "je"}
_THOUSAND = r"(?:[ ,.'’_]?000)"
_PER = r"(?:(?<![a-z])(?:per|par|pour|pro|por|je|p\.)|/)[ _]*"
_SCALES = (
    (rf"{_PER}(?:100{_THOUSAND}|100k|hundred thousand|cent mille)(?!\d)", 1e-5),
    (rf"{_PER}10{_THOUSAND}(?!\d)", 1e-4),
    (rf"‰|{_PER}(?:1{_THOUSAND}(?![ ,.]?\d)|mille?(?![a-z])|thousand)", 1e-3),
    (r"(?<![a-z])(?:bps?|basis points?|points? de base)(?![a-z])", 1e-4),
    (rf"%|(?<![a-z])(?:pct|percent(?:age)?|pourcent(?:age)?|prozent)(?![a-z])|{_PER}(?:cent|100)\b",
     1e-2),
)  # fmt: skip
_MULTIPLES = {
    word: multiple
    for multiple, names in {
        1e3: "000 1000 k thousand thousands millier milliers tsd tausend miles migliaia",
        1e6: "mn mm mio mln million millions millionen millones milioni",
        1e9: "bn billion billions mrd milliard milliards",
    }.items()
    for word in names.split()
}


@dataclass(frozen=True)
class Header:
    """A header is what the words over a column say.

    Attributes:
        ideas: The ideas of its words outside brackets.
        aside: The ideas of its words in brackets.
        unknown: Its words that are not in the vocabulary.
        unclear: Those of them that stand where a unit would: in brackets, or after "per".
        scale: What a rate is multiplied by, such as 0.01 under `(%)`. None if it does not say.
        multiple: What money is counted in, such as 1,000 under `(k€)`. None if it does not say.
        currency: The currency that it names, if any.
    """

    ideas: frozenset[str]
    aside: frozenset[str]
    unknown: tuple[str, ...]
    unclear: tuple[str, ...]
    scale: float | None
    multiple: float | None
    currency: str | None

    @property
    def all_ideas(self) -> frozenset[str]:
        return self.ideas | self.aside


@functools.lru_cache(maxsize=4096)
def understand(header: str) -> Header:
    """Read a header such as `Total Incurred (k€)` or `Schadenjahr`."""
    text, scale = re.sub(r"(?<=000)['’]?s\b", "", header[:200]), None
    for pattern, factor in _SCALES:
        if re.search(pattern, text, re.IGNORECASE):
            text, scale = re.sub(pattern, " ", text, flags=re.IGNORECASE), factor
            break
    currency, multiple, text = currency_in(text)
    text, is_local = IN_LOCAL_CURRENCY.subn(" ", text)
    if is_local and not currency:
        currency = LOCAL
    main = words(_BRACKETS.sub(" ", _OVER.sub(" per ", text))).split()
    inside = words(_OVER.sub(" per ", _DATE.sub(" ", " ".join(_BRACKETS.findall(text))))).split()
    multiples = _MULTIPLES | ({"m": 1e6} if inside == ["m"] else {})
    stated = [multiples[word] for word in main + inside if word in multiples]
    ideas, unknown = _ideas_of([word for word in main if word not in multiples])
    aside, unclear = _ideas_of([word for word in inside if word not in multiples])
    if per := [place for place, word in enumerate(unknown) if word in _PER_WORDS]:
        unclear, unknown = unknown[per[0] :] + unclear, unknown[: per[0]]
    multiple = multiple or next(iter(stated), None)
    return Header(ideas, aside, (*unknown, *unclear), tuple(unclear), scale, multiple, currency)


def _ideas_of(tokens: list[str]) -> tuple[frozenset[str], list[str]]:
    """Give the ideas of some words, longest phrase first, and the words that have none."""
    ideas: set[str] = set()
    unknown, place = [], 0
    while place < len(tokens):
        for length in range(min(_LONGEST_PHRASE, len(tokens) - place), 1, -1):
            if found := _listed("".join(tokens[place : place + length])):
                break
        else:
            length, found = 1, _word(tokens[place]) or _compound(tokens[place])
        if found:
            ideas |= found
        elif tokens[place] in _PER_WORDS:  # What follows is a unit, and not the column's subject.
            unknown += tokens[place:]
            break
        elif not tokens[place].isdigit():
            unknown.append(tokens[place])
        place += length
    return frozenset(ideas - {FILLER}), unknown


def _listed(word: str) -> frozenset[str] | None:
    return IDEAS_BY_WORD.get(word)


def _word(word: str) -> frozenset[str] | None:
    """Look up a word, its singular, or its stem."""
    singulars = [word.removesuffix(end) for end in ("s", "es", "en", "e", "n")]
    for form in (word, *(singular for singular in singulars if len(singular) > 2)):
        if found := _listed(form):
            return found
    stems = (stem for stem in _STEMS if word.startswith(stem) and len(word) <= len(stem) + 5)
    return next((_STEMS[stem] for stem in stems), None)


@functools.lru_cache(maxsize=4096)
def _compound(word: str) -> frozenset[str] | None:
    """Split a word such as `eventid` or `bruttoschadenaufwand` wholly into known words."""
    if len(word) > 40:
        return None
    for cut in range(len(word) - 2, 1, -1):
        head, rest = word[:cut], word[cut:]
        if all(len(part) > 2 or part in _SHORT_PARTS for part in (head, rest)):
            first = _word(head)
            second = first and (_word(rest) or _compound(rest))
            if first and second and FILLER not in first | second:
                return first | second
    return None


def strange_words(header: str) -> list[str]:
    """Give the unknown words outside brackets that could make an amount something else.

    A letter or two is a code, as in `CumPaidLoss_B`, but `b/f` is brought forward and
    `xs` is an excess.
    """
    if re.search(r"\bb ?/ ?f", header, re.IGNORECASE):
        return ["b/f"]
    if re.search(r"\bx ?s\b|\bxl? \d+ [km]\b", words(header)):
        return ["xs"]
    understood = understand(header)
    known = _PLAIN_WORDS.union(understood.unclear)
    unknown = (word for word in understood.unknown if len(word) > 2 and word not in known)
    return [word for word in unknown if not _is_plain_compound(word)]


def _is_plain_compound(word: str) -> bool:
    """Say whether a word joins a plain one to known ones, as `Kaskoschadenzahlungen` does."""
    rests = (word.removeprefix(plain) for plain in _PLAIN_WORDS if word.startswith(plain))
    return any(len(rest) > 3 and (_word(rest) or _compound(rest)) for rest in rests)


def means(header: str, *ideas: str) -> bool:
    """Say whether a header has any of these ideas among its words."""
    return not understand(header).all_ideas.isdisjoint(ideas)


@functools.lru_cache(maxsize=4096)
def ideas_within(word: str) -> frozenset[str]:
    """Give the ideas of the known parts of an unknown word, such as `Kaskoschadenzahlungen`."""
    starts = (_compound(word[:end]) for end in range(len(word), _LONG_WORD, -1))
    ends = (word, word[:-1], word[:-2])  # It may be in the plural.
    inside = (
        ideas
        for part, ideas in _LONG_WORDS.items()
        if (part in word[1:] and any(end.endswith(part) for end in ends))
        or (len(part) > _LONG_WORD and part in word)
    )
    return frozenset(next(filter(None, starts), ())).union(*inside) - {FILLER}


def is_named(header: str, name: str) -> bool:
    """Say whether a header is this name, whatever its case, accents, spaces and underscores."""
    return re.sub(r"[\s_]+", "", folded(header)) == re.sub(r"[\s_]+", "", folded(name))
