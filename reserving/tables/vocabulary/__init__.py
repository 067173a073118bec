"""The vocabulary says once, for every reader, which idea each word of a header stands for.

Each subject's `WORDS` maps an idea to its words, in lower case and without accents. A word that
is listed under several ideas means all of them, as `ay` means `accident` and `year`. A phrase is
written without its spaces, as `asat`. A word that ends in `*` is a stem. Plurals, compounds such
as `Schadenjahr`, and the order of words need no entry.
"""

from collections import defaultdict

from reserving.tables.vocabulary import claims, general, lives, money, time

_ideas_by_word: dict[str, set[str]] = defaultdict(set)
for _subject in (general, time, money, claims, lives):
    for _idea, _words in _subject.WORDS.items():
        for _word in _words.split():
            _ideas_by_word[_word].add(_idea)

IDEAS_BY_WORD = {word: frozenset(ideas) for word, ideas in _ideas_by_word.items()}
IDEAS = frozenset().union(*IDEAS_BY_WORD.values())

FILLER = "filler"
VAGUE = frozenset(
    {"date", "year", "period", "amount", "id", "rate", "total", "type", "transaction"}
)
"""These ideas say what form a column has, and not what it is about."""
REMARKS = frozenset({"name", "note", "place", "party", "cause"})
"""A column that is about one of these only describes its rows."""
PERIODS = frozenset({"daily", "weekly", "monthly", "quarterly", "yearly"})
"""These ideas say over what time an amount runs."""
