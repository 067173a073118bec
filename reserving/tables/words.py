"""Compare the words of headers and labels, whatever their case and accents."""

import re
import unicodedata

from reserving.tables.grid import Cell, text_of

_FILLER = {"de", "d", "du", "des", "l", "la", "en", "of", "the", "in", "di", "del"}
_TOTAL = re.compile(
    r"\b(?:(?:sub|sous|grand)?total[seit]?|totaux|totaal|sum|somme|ensemble|summen?|suma|soma|somma"
    r"|(?:ins)?gesamt\w*|zwischensumme|razem|yhteensa|i ?alt|итого|всего)\b|^(?:all|σ|∑)$|合[计計]"
)


def folded(cell: Cell) -> str:
    """Give a cell's text in lower case, without accents."""
    text = text_of(cell)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return text.lower()


def plain(cell: Cell) -> str:
    """Give a cell's text without its case, accents, extra spaces and full stop."""
    return " ".join(folded(cell).split()).rstrip(".")


def key(cell: Cell) -> str:
    """Join a header's words, so that `Année de survenance (AAAA)` gives `anneesurvenance`."""
    text = folded(cell)[:200]
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=.)[(\[].*", "", text))
    return "".join(word for word in words if word not in _FILLER)


def words(cell: Cell) -> str:
    """Part a cell's words by spaces, so that `CumPaid_2019` gives `cum paid 2019`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text_of(cell)[:300])
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%+#]", folded(parted)))


def mentions(cell: Cell, name: str) -> bool:
    """Say whether every word of the name is among the cell's words."""
    wanted = set(words(name).split())
    return folded(cell) == folded(name) or bool(wanted and wanted <= set(words(cell).split()))


def is_total(cell: Cell) -> bool:
    """Say whether a cell is the label of a total, in any language that we know."""
    return isinstance(cell, str) and bool(_TOTAL.search(folded(cell)))
