"""Tell from its header which role a column has, such as origin or premium."""

import re
from collections.abc import Sequence

from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.roles import Role
from reserving.tables.words import folded, is_total, key

_UNIT = (
    r"(?:years?|yr|quarters?|qtr|months?|half|halfyear|periods?|date|dt"
    r"|annees?|an|exercices?|trimestres?|semestres?|mois|periodes?"
    r"|jahre?|quartal|monat|datum|ann?o|fecha|data|jaar)"
)
_WRITTEN = "underwriting|uw|souscription|zeichnungs|suscripcion|sottoscrizione|teken"
_VALUED = (
    "e?valuation|val|eval|inventaire|arrete|asat|asof|snapshot|extract|reporting|situation|vision"
    "|stichtag|bewertungs|valoracion|valutazione"
)


def _name(stems: str, short: str) -> re.Pattern[str]:
    return re.compile(rf"{_UNIT}?(?:{stems}){_UNIT}{{0,2}}|{short}")


# Each role's patterns run from the surest to the vaguest, on words joined without spaces.
_ROLES = {
    "origin": (
        _name(
            "origine?s?|origen|accident|acc|occurrence|survenance|surv|anfall|ereignis|ocurrencia"
            f"|accadimento|avvenimento|ongevals?|{_WRITTEN}",
            rf"ay|aq|uwy|uy|dol|yoa|yearaccount|(?:loss|incident|schaden?){_UNIT}"
            rf"|{_UNIT}(?:loss|sinistre|siniestro|sinistro)",
        ),
        _name("cohorte?|generation", rf"(?:policy|claim|financial|fiscal){_UNIT}|fy"),
        re.compile(_UNIT),
    ),
    "written": (_name(_WRITTEN, rf"uwy|uy|yoa|yearaccount|policy{_UNIT}"),),
    "payment": (
        re.compile(
            rf"(?:payment|paid|pay|transaction|trans|settlement|booking|zahlungs|buchungs){_UNIT}"
            rf"|{_UNIT}(?:payment|paid|paiement|reglement|transaction|operation|comptable|pago"
            "|pagamento)|paidon"
        ),
    ),
    "valuation": (_name(_VALUED, "as"),),
    "development": (
        _name(f"{_VALUED}|calendar|calendaire|kalender", "as|cy"),
        _name(
            "(?:development|developpement|devel|dev)(?:lag|age|index)?|lag|age|delay|delai"
            "|maturity|deroulement|deroule|duration|anciennete|(?:ab|ent)wicklungs?|desarrollo"
            "|sviluppo|ontwikkelings?",
            "dy|dq",
        ),
        re.compile(_UNIT),
    ),
    "claim": (
        re.compile(
            r"(?:claim|sinistre|dossier|siniestro|sinistro)(?:id|no|nr|num|number|ref|reference|key)?"
            r"|(?:file|case|loss|schaden?)(?:id|no|nr|number|nummer|ref|reference)|ref|reference"
            r"|(?:id|n|no|num|numero|ref|reference)(?:claim|sinistre|dossier|siniestro|sinistro)"
        ),
    ),
    "premium": (
        re.compile("premiums?|primes?|primas?|premi[eo]?|pramien?|beitrage?"),
        re.compile(r"(?!.*(?:ratio|rate|taux)).*(?:prem(?!ier)|primes?|cotisation).*|[gn]?ep"),
    ),
    "expert_reserve": (re.compile(".*expert.*"),),
}
# What the patterns miss is still understood by its words, in any order and language.
_IN_OTHER_WORDS = {
    role.name: role
    for role in (
        Role(
            "origin",
            "dates",
            "accident year, accident date, accident period, accident quarter, accident month, "
            "loss year, loss date, underwriting year",
            also="claim loss",
        ),
        Role("development", "dates", "development", also="year quarter month period age"),
        Role("claim", "identifiers", "claim id"),
        Role("premium", "amounts", "premium", also="earned written gross net total amount"),
    )
}
_KINDS_OF_PREMIUM = frozenset({"dir", "direct", "assumed", "income", "revenue", "and"})
_WITHOUT_TAX = re.compile(
    r"\b(?:net of|excl?\.?|excluding|exclusive of|without|before)\s+"
    r"(?:premium )?(?:tax(?:es)?|ipt)\b",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"\b(?:average|mean|moyenne|factors?|facteurs?|ratios?|ldfs?|cdfs?|coefficients?|selected"
    r"|mittelwert|promedio|media)\b"
)
_PRIOR = re.compile(
    r"\b(?:prior|before|earlier|older|previous|pre|avant|ant|anterieure?s?|precedent[eis]*|vor"
    r"|vorjahre?|fruher\w*|alter\w*|anterior(?:es|i)?|eerder\w*)\b|^[<≤]"
    r"|^\d{4} ?(?:-|–|to|a|bis) ?\d{4}$"
)


def columns_named(header: Sequence[Cell], role: str) -> list[int]:
    """Find the columns whose header names this role most surely."""
    keys = [key(cell) for cell in header]
    for pattern in _ROLES[role]:
        if found := [column for column, name in enumerate(keys) if pattern.fullmatch(name)]:
            return found
    if role not in _IN_OTHER_WORDS:
        return []
    # With a number in it, a cell such as "AY 2019" is a label.
    texts = ["" if re.search(r"\d", text_of(cell)) else text_of(cell) for cell in header]
    return [column for column, text in enumerate(texts) if _IN_OTHER_WORDS[role].is_meant_by(text)]


def names(cell: Cell, *roles: str) -> bool:
    """Say whether a header names any of these roles."""
    return any(columns_named([cell], role) for role in roles)


def is_surely_premium(header: str) -> bool:
    """Say whether a header that speaks of premium has no word that could make it something else.

    A letter or two is a code, as in `EarnedPremNet_B`. Words in brackets are judged as a unit.
    """
    header = _WITHOUT_TAX.sub("", header)
    understood = understand(header)
    strange = {word for word in understood.unknown if len(word) > 2} - {*understood.unclear}
    is_other = means(header, "count", "ratio", "mean", "outstanding", "expense", "factor", "share")
    return strange <= _KINDS_OF_PREMIUM and not is_other


def is_summary(cell: Cell) -> bool:
    """Say whether a label is that of a total, or of the averages or factors under a triangle."""
    return is_total(cell) or bool(_SUMMARY.search(folded(cell)))


def is_prior(cell: Cell) -> bool:
    """Say whether a label stands for all the origins before the first, taken together."""
    return isinstance(cell, str) and bool(_PRIOR.search(folded(cell)))
