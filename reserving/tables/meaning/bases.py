"""Tell from the words around some amounts whether they are gross, net or ceded."""

import re
from collections.abc import Iterable

from reserving.tables.meaning.headers import understand
from reserving.tables.meaning.title_doubts import affirmed
from reserving.tables.words import words

_REINSURANCE = (
    r"(?:(?:all|any|the|our|la|outwards?|inuring|proportional|facultative|treaty) ){0,3}"
    r"(?:re ?(?:insur|assur|asegur)\w*|riassic\w*|rue?ckvers\w*|r ?i\b|reins\b|ced\w+|cessions?"
    r"|quota ?share|quote part|cuota parte|surplus|retro(?:ce\w+|zession)?\b|co ?[ia]n?s?sur\w+"
    r"|(?:qs|xo?l|fac)\b|excess of loss|stop loss)"
)
_SHORTENED = {
    rf"\b(?:before|avant|vor|antes del?) {_REINSURANCE}": "gross",
    rf"\b(?:after|post|apres|nach|dopo|despues del?) {_REINSURANCE}": "net",
    # Amounts that are net of tax or of salvage may still be gross of reinsurance.
    rf"\b(?:net|gross|brut)\w* (?:of|de|d|di) (?!.*\b{_REINSURANCE}).*": "",
    r"\b(?:of|de|before|after|less|incl\w*|excl\w*) (?:\w+ )?ced\w+": "",
    r"\bn[ew]p\b": "net",
    r"\bg[ew]p\b": "gross",
}
"""Each of these phrases says no more of the basis than the word beside it."""
_CEDED = re.compile(r"\b(?:ceded|cedee?s?|cedid\w+|cedut\w+|zediert\w*|reinsurers? (?:s )?share)\b")
_OWN_SHARE = re.compile(
    r"\b(?:our|own|company|notre|unser\w*|nuestra|nostra) (?:(?!quota )\w+ ){0,2}"
    r"(?:share|anteil|participation|participacion)\b|\b(?:notre part|nuestra parte|nostra quota)\b"
    r"|\b(?:for own account|eigene rechnung)\b"
)


def bases_in(text: str) -> set[str]:
    """Give those of "gross", "net" and "ceded" that a text states."""
    said = affirmed(words(text))
    for phrase, word in _SHORTENED.items():
        said = re.sub(phrase, word, said)
    found = {idea for word in said.split() for idea in understand(word).ideas} & {"gross", "net"}
    return found | {"ceded"} if _CEDED.search(said) else found


def part_named_in(text: str) -> str | None:
    """Give the words of a text that call amounts net, ceded or a share, unless it says gross."""
    bases = bases_in(text)
    if "gross" in bases:
        return None
    if share := _OWN_SHARE.search(affirmed(words(text))):
        return share[0]
    if not bases:
        return None
    return min(bases) if min(bases) in words(text).split() else text


def stated_basis(texts: Iterable[str]) -> tuple[str, str] | None:
    """Give the basis and the text that states it, from the first text that speaks of any.

    A text that names several, as `Gross and net` does, leaves the basis unknown.
    """
    for text in texts:
        if bases := bases_in(text):
            return (bases.pop(), text) if len(bases) == 1 else None
    return None
