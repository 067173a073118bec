"""Tell what a title, a sheet's name or a header says of the amounts under it."""

import re

from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.headers import understand
from reserving.tables.words import words
from reserving.triangles.contents import Measure
from reserving.triangles.units import without_unit

_PAID = (
    r"(?<!un)(?<!pre)paid|payments?\b|paiement|\bpayee?s?\b|\bregle(?:s|es?|ments?)?\b|zahlung"
    r"|\b[gb]ezahlt|\bpag(?:os?\b|ad[oa]|at[oie]|ament)|\bbetaal|\bbetaling"
)
_OWED = (
    r"unpaid|outstanding|\bo ?s\b|\bcase (?:reserve|estimate)|\bp?sap\b|\bprovision|\brbns\b"
    r"|\bsuspens|r(?:u|ue)ckstellung|\bpendiente|\ba (?:payer|regler)\b"
)
# "Reported" and "charge" have other senses: reported at 31 December, en charge.
_VAGUE = (
    r"(?<!\bas )(?<!\ben )(?<!\bin )(?:\breported|\bcharges?\b)"
    r"(?! (?:at|as|on|by|in|to(?! date))\b)"
)
_INCURRED = rf"incur|encouru|incorrid|aufw[ae]nd|(?:{_PAID})\w* (?:\+|plus) .*(?:{_OWED}|reserve)"
_IBNR = r"\bibn[er]?r\b|incurred but not\w* \w+"
_COUNTS = r"(?<!ac)(?<!dis)counts?\b|\bnumbers? of|\bnb|\bnombres?\b|anzahl|\baantal|\bfrequen"
_RATIOS = (
    r"ratios?\b|\b(?:factors?|facteurs?|[lc]dfs?|ata|age to age|coefficients?|quoten?|cadences?"
    r"|severit\w+|averages?|avg|moyens?)\b|faktor"
)
_EXPOSURE = r"premium|\bprimes?\b|\bprem\b|pramie|exposure|exposition"
_NOT_IN_A_TITLE = re.compile(rf"{_COUNTS}|{_RATIOS}|{_OWED}|{_IBNR}|{_EXPOSURE}|^reserves?$")
_NOT_IN_A_COLUMN = re.compile(
    rf"{_NOT_IN_A_TITLE.pattern}|[%#]|reserve|^n |\b(?:number|num|no|nr|cnt|numero|qty|rates?|taux"
    r"|pct|percent\w*|share|lr|s p|mean|per|bulk|ultimate|ultime|payroll|policies|population|limit"
    r"|deductible|franchise|insured|weight|index|id|code|row|unnamed|flag|lag|age|delay|delai"
    r"|duration|days|months?|years?|annee|date|period|quarter)\b"
    r"|^(?:claims )?(?:open|closed)(?: claims)?$|\w to (?:incurred|reported|gross)"
)
_ASIDE = re.compile(
    r"\b(?:incl|excl|including|excluding|net of|gross of|before|after|hors|y compris|net de)\b.*"
    r"|\b(?:year )?to date\b|\b(?:in|during|per|by|for) (?:the )?(?:\w+ )?"
    r"(?:year|period|quarter|month)"
)
_AMOUNT = re.compile(r"amount|montant|betrag|\bimport[eo]\b|bedrag|\bamt\b|cumul|kumul|increment")
_MAYBE_AMOUNT = re.compile(r"value|valeur|loss|claim|sinistres?|schaden|cout|cost|total|\bsum")
_INCREMENTS = re.compile(
    r"in[ck]rement|\bincr\b|\b(?:non|not|nicht|no|un) ?[ack]+umul|\bde ?cumul"
    r"|(?:paid|payments?) (?:in|during) (?:the |each )?(?:year|period|quarter)(?! \d)"
)
_TO_DATE = re.compile(r"[ck]umul|\bcum(?:\b|paid|inc|loss)|(?<!year )(?<!up )to ?date|\bitd\b")
_RUNNING = re.compile(r"\bytd\b|year to date|balance|solde")
_PLAIN = re.compile(
    rf".*(?:{_PAID}|{_INCURRED}|reported|charge|[ck]umul|increment).*|cum|incr|claims?|loss(?:es)?"
    r"|values?|amounts?|triangles?|tri|data|total|case|to|date|non|of|the|in|en|des?|sinistres?|montants?"
    r"|sheet|feuil|tabelle|table|origin|accident|year|development|\d\d?"
)


def measure(cell: Cell) -> Measure | None:
    """Give "paid" or "incurred", if the text says one and not the other."""
    for text in (_main(cell), words(cell)):
        text = re.sub(rf"{_IBNR}|to be paid|(?<=pendientes) de pago", "", text)
        incurred = bool(re.search(f"{_INCURRED}|{_VAGUE}", text))
        paid = bool(re.search(_PAID, re.sub(_INCURRED, "", text)))
        if paid and incurred:
            return None
        if paid or incurred:
            return "paid" if paid else "incurred"
    return None


def surely_incurred(cell: Cell) -> bool:
    """Say whether the text surely means incurred. Alone, "reported" may head a count."""
    return bool(re.search(_INCURRED, words(cell)))


def names_other(cell: Cell, *, column: bool) -> bool:
    """Say whether the text names counts, ratios, reserves or exposure, or in a column a lag."""
    text = _main(cell)
    if re.search(r"\+|\bplus\b", text) and measure(cell):
        return False
    if names_outstanding(cell) or names_loss_ratios(cell):
        return True
    bracketed = re.search(r"[(\[] *(?:%|counts?|numbers?|nb|nombre) *[)\]]", text_of(cell).lower())
    return bool(bracketed or (_NOT_IN_A_COLUMN if column else _NOT_IN_A_TITLE).search(text))


def names_outstanding(cell: Cell) -> bool:
    """Say whether the text names case reserves alone, and not amounts that include them."""
    ideas = understand(_main(cell)).ideas
    others = {"paid", "incurred", "ibnr", "count", "ratio", "factor", "mean", "premium", "expert"}
    return "outstanding" in ideas and ideas.isdisjoint(others) and not measure(cell)


def names_loss_ratios(cell: Cell) -> bool:
    """Say whether the text names claims as a share of premium."""
    text = text_of(cell)
    ideas = understand(text).all_ideas
    if re.search(r"\bs ?/ ?[pc]\b|\bu?lrs?\b", text, re.IGNORECASE):
        return True
    if understand(text).scale and "premium" in ideas and measure(cell):
        return True
    is_other_ratio = ideas & {"count", "factor", "outstanding"} or {"paid", "incurred"} <= ideas
    if is_other_ratio or re.search(r"link|closure|disposal", text, re.IGNORECASE):
        return False
    is_of_claims = ideas & {"loss", "claim"} or (measure(cell) and "development" not in ideas)
    return "ratio" in ideas and bool(is_of_claims)


def names_amount(cell: Cell, *, surely: bool = False) -> bool:
    text = words(cell)
    return bool(
        measure(cell) or _AMOUNT.search(text) or (not surely and _MAYBE_AMOUNT.search(text))
    )


def taken_for(cell: Cell) -> str:
    """Say what a column of a long table's figures is taken for."""
    if names_outstanding(cell):
        return "case reserves"
    if names_loss_ratios(cell):
        return "loss ratios"
    return "counts" if re.search(_COUNTS, words(cell)) else measure(cell) or "amounts"


def incremental(cell: Cell) -> bool | None:
    """Give True for increments, False for amounts to date, and None for neither or both."""
    text = words(cell)
    steps, to_date = _INCREMENTS.search(text), _TO_DATE.search(_INCREMENTS.sub("", text))
    return bool(steps) if bool(steps) != bool(to_date) else None


def is_running(cell: Cell) -> bool:
    """Say whether the text names a running total, though perhaps not one from the start."""
    return bool(_RUNNING.search(words(cell)))


def subject(cells: tuple[str, ...]) -> set[str]:
    """Give the words that tell one line or basis from another."""
    text = without_unit(" ".join(cells))
    return {word for word in words(text).split() if not _PLAIN.fullmatch(word)}


def _main(cell: Cell) -> str:
    return _ASIDE.sub("", words(re.sub(r"(?<=.)[(\[][^)\]]*[)\]]?", " ", text_of(cell)))).strip()
