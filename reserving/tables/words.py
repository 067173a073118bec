"""The words of a header or a label, whatever their case and accents."""

import re
import unicodedata

from reserving.tables.grid import Cell, text_of

_FILLER = {"de", "d", "du", "des", "l", "la", "en", "of", "the", "in"}
_TOTAL = re.compile(r"\b(?:(?:sub|sous|grand)?total[se]?|totaux|sum|somme|ensemble)\b|^all$")


def folded(cell: Cell) -> str:
    """Lower case, without accents."""
    text = text_of(cell)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return text.lower()


def key(cell: Cell) -> str:
    """A header's words, joined: `Année de survenance (AAAA)` gives `anneesurvenance`."""
    text = folded(cell)[:200]
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=.)[(\[].*", "", text))
    return "".join(word for word in words if word not in _FILLER)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.search(folded(cell)))
