"""What a header means, in English or French, in any case."""

import re
from collections.abc import Sequence

from reserving.tables.grid import Cell
from reserving.tables.words import folded, is_total, key

_UNIT = (
    r"(?:years?|yr|quarters?|qtr|months?|half|halfyear|periods?|date|dt"
    r"|annees?|an|exercices?|trimestres?|semestres?|mois|periodes?)"
)


def _name(stems: str, short: str) -> re.Pattern[str]:
    return re.compile(rf"{_UNIT}?(?:{stems}){_UNIT}{{0,2}}|{short}")


# Each role's patterns run from the surest to the vaguest, on words joined without spaces.
_ROLES = {
    "origin": (
        _name(
            "origine?s?|accident|acc|occurrence|survenance|surv|underwriting|uw|souscription",
            rf"ay|aq|uwy|uy|dol|yoa|yearaccount|(?:loss|incident){_UNIT}|{_UNIT}(?:loss|sinistre)",
        ),
        _name("cohorte?|generation", rf"(?:policy|claim|financial|fiscal){_UNIT}|fy"),
        re.compile(_UNIT),
    ),
    "payment": (
        re.compile(
            rf"(?:payment|paid|pay|transaction|trans|settlement|booking){_UNIT}|paidon"
            rf"|{_UNIT}(?:payment|paid|paiement|reglement|transaction|operation|comptable)"
        ),
    ),
    "development": (
        _name("e?valuation|val|eval|calendar|calendaire|inventaire|arrete|asat|asof", "as|cy"),
        _name(
            "(?:development|developpement|devel|dev)(?:lag|age|index)?|lag|age|delay|delai"
            "|maturity|deroulement|deroule|duration|anciennete",
            "dy|dq",
        ),
        re.compile(_UNIT),
    ),
    "claim": (
        re.compile(
            r"(?:claim|sinistre|dossier)(?:id|no|nr|num|number|ref|reference)?"
            r"|(?:id|n|no|num|numero|ref|reference)(?:claim|sinistre|dossier)"
        ),
    ),
    "premium": (
        re.compile("premiums?|primes?"),
        re.compile(r"(?!.*(?:ratio|rate|taux)).*(?:prem(?!ier)|primes?|cotisation).*|[gn]?ep"),
    ),
    "expert_reserve": (re.compile(".*expert.*"),),
}
_MEASURES = {
    "paid": re.compile("paid|payment|paye|paiement|regle"),
    "incurred": re.compile("incur|reported|charge|encouru"),
}
_AMOUNT = re.compile("amount|montant|value|valeur|loss|claims|sinistres|cumul|increment|cout|cost")
_SUMMARY = re.compile(
    r"\b(?:average|mean|moyenne|factors?|facteurs?|ratios?|ldfs?|cdfs?|coefficients?|selected)\b"
)


def columns_named(header: Sequence[Cell], role: str) -> list[int]:
    """The columns whose header names this role most surely."""
    keys = [key(cell) for cell in header]
    for pattern in _ROLES[role]:
        if found := [column for column, name in enumerate(keys) if pattern.fullmatch(name)]:
            return found
    return []


def names(cell: Cell, role: str) -> bool:
    return bool(columns_named([cell], role))


def measure(cell: Cell) -> str | None:
    """Paid or incurred, if the header says."""
    return next((name for name, words in _MEASURES.items() if words.search(folded(cell))), None)


def names_amount(cell: Cell) -> bool:
    return bool(measure(cell) or _AMOUNT.search(folded(cell)))


def is_summary(cell: Cell) -> bool:
    """A total, or a row of averages or factors under a triangle."""
    return is_total(cell) or bool(_SUMMARY.search(folded(cell)))
