"""Tell what a title, a sheet's name or a header says of the amounts under it."""

import functools
import re

from reserving.tables.grid import Cell, text_of
from reserving.tables.meaning.captions import ideas_among
from reserving.tables.meaning.headers import ideas_within, understand
from reserving.tables.meaning.title_doubts import qualifier_in
from reserving.tables.vocabulary import PERIODS
from reserving.tables.words import words
from reserving.triangles.contents import Measure
from reserving.triangles.units import without_unit

_UNSURE = re.compile(
    r"\b(?:pd|py|cy|ay|uy|fy|inc|pay|reported|charges?|case(?! reserve| estimate)|reserves?"
    r"(?<!case reserve)(?<!case reserves)|expected|volume|media|movements?|data|sp|ep|x"
    r"|part|excess|pattern|(?<= )n"
    r"|per|par|pro|por|pour|je)\b"
)
"""These words have other senses in a title, as in "Acme Inc", so they say nothing on their own."""
# "Reported" and "charge" have other senses: reported at 31 December, en charge.
_VAGUE = re.compile(
    r"(?<!\bas )(?<!\ben )(?<!\bin )(?:\breported|\bcharges?\b)"
    r"(?! (?:at|as|on|by|in|to(?! date))\b)"
)
_RUN_TOGETHER = re.compile(r"(?<!un)(?<!re)paid|(?:(?<!ac)(?<!dis)count|ratio)(?=s?\b)")
"""These ideas have short names, which are still found in a word such as `motorpaid`."""
_PLUS = re.compile(r" (?:\+|plus) ")
_NOT_REPORTED = re.compile(r"incurred but not\w* \w+")
_NOT_IN_A_TITLE = frozenset(
    {"count", "frequency", "ratio", "factor", "mean", "pattern", "outstanding", "ibnr"}
    | {"premium", "exposure"}
)
_NOT_IN_A_COLUMN = _NOT_IN_A_TITLE | (
    {"id", "row", "flag", "rate", "share", "weight", "index", "ultimate", "population"}
    | {"limit", "deductible", "sum_insured", "age", "duration"}
    | {"date", "month", "quarter", "year", "period"}
)
_OTHER_TITLE = re.compile(r"\bseverit|^reserves?$")
_OTHER_COLUMN = re.compile(
    r"[%#]|reserve|\b(?:severit\w+|qty|pct|percent\w*|s p|per|bulk|payroll|policies|insured"
    r"|lag|dela[iy])\b"
    r"|^(?:claims )?(?:open|closed)(?: claims)?$|\w to (?:incurred|reported|gross)"
)
_ASIDE = re.compile(
    r"\b(?:incl|excl|including|excluding|net of|gross of|before|after|hors|y compris|net de)\b.*"
    r"|\b(?:year )?to date\b|\b(?:in|during|per|by|for) (?:the )?(?:\w+ )?"
    r"(?:year|period|quarter|month)"
)
_DENIED = re.compile(r"\b(?:(?:non|not|nicht|no|un) ?|de ?)(?=[ack]+umul)\w+|\bnon cum\b")
_NOT_INCREMENTAL = re.compile(r"\b(?:non|not|nicht|niet|no|pas) ?(?:in[ck]rement\w*|incr\b)")
_IN_THE_PERIOD = re.compile(
    r" (?:in|during|within|this|im|des|de l|du|dans|pendant|durant|del|en el|durante|nell?|dell)"
    r"(?: (?:the|each|that|l|le|la|el|chaque|cada))?(?: (?:development|calendar|financial))?"
    r" (?:year|period[eo]?|quarter|month|quartal|exercice|annee"
    r"|(?:geschafts|kalender|abwicklungs)?jahr(?:es)?|trimestre|ejercicio|ann?o|esercizio)\b"
    r"(?! (?:\d|(?:of|de|d|di|end|ended|ending|to)\b))"
)
_CHANGE = re.compile(
    r"\b(?:movements?|mvt|mouvements?|movimient?os?|movimenti|changes?|variations?|variacion"
    r"|variazion[ei]|(?:ver)?anderung(?:en)?|bewegung(?:en)?|delta|flux)\b"
)
_FOR_EACH_PERIOD = re.compile(
    r"\b(?:per|je|pro) (?:development|calendar|financial|payment|abwicklungs|kalender|geschafts"
    r"|boekjaar|ontwikkeling)"
)
_SHORT_NAME = 4
"""A longer title may speak of movements only to say that a triangle shows them."""
_NOT_FROM_THE_START = re.compile(r"(?:year|up) to date")
_RUNNING = re.compile(r"\bytd\b|year to date|balance|solde")
_OF_ANY_TRIANGLE = frozenset(
    {"claim", "loss", "amount", "total", "date", "accident", "year", "development"}
)
_COUNTED = re.compile(
    r"\b(?:numbers|n[or] of|numero d[ei]|number$|severity"
    r"|(?:per|par|pro|por|je) (?:\w+ )?(?:claim|sinistre|schaden|siniestro|sinistro|policy))\b"
)
_STUDY = re.compile(
    r"\b(?:review|analy[sz]|study|report\b|calcul|estimation|exercise|model|projection|data|input"
    r"|committee|pack|example|for\b|etude|revue)|berechnung|analyse|gutachten"
)
_LAYOUT = re.compile(r"triangles?|tri|case|non|sheet|feuil|tabelle|table|\d\d?")


@functools.lru_cache(maxsize=4096)
def _ideas(text: str) -> frozenset[str]:
    """Give the ideas that are surely among some words, as `words` has parted them."""
    understood = understand(_UNSURE.sub("", _NOT_REPORTED.sub("ibnr", text)))
    inside = _RUN_TOGETHER.findall(" ".join(understood.unknown))
    return understood.ideas.union(*map(ideas_within, understood.unknown), inside)


def _adds_reserves_to_paid(text: str) -> bool:
    first, *added = _PLUS.split(text, 1)
    rest = "".join(added)
    return "paid" in _ideas(first) and ("outstanding" in _ideas(rest) or "reserve" in rest)


def measure(cell: Cell) -> Measure | None:
    """Give "paid" or "incurred", if the text says one and not the other."""
    for text in (_main(cell), words(cell)):
        if _adds_reserves_to_paid(text):
            return "incurred"
        paid = "paid" in _ideas(text)
        incurred = "incurred" in _ideas(text) or _VAGUE.search(_NOT_REPORTED.sub("", text))
        if paid and incurred:
            return None
        if paid or incurred:
            return "paid" if paid else "incurred"
    return None


def surely_incurred(cell: Cell) -> bool:
    """Say whether the text surely means incurred. Alone, "reported" may head a count."""
    return "incurred" in _ideas(words(cell)) or _adds_reserves_to_paid(words(cell))


def names_other(cell: Cell, *, column: bool) -> bool:
    """Say whether the text names counts, ratios, reserves or exposure, or in a column a lag."""
    text = _main(cell)
    if re.search(r"\+|\bplus\b", text) and measure(cell):
        return False
    if names_outstanding(cell) or names_loss_ratios(cell):
        return True
    bracketed = re.search(r"[(\[] *(?:%|counts?|numbers?|nb|nombre) *[)\]]", text_of(cell).lower())
    if column:
        return bool(bracketed or _ideas(text) & _NOT_IN_A_COLUMN or _OTHER_COLUMN.search(text))
    return bool(bracketed or _ideas(text) & _NOT_IN_A_TITLE or _OTHER_TITLE.search(text))


def names_counts_or_averages(cell: Cell) -> bool:
    """Say whether the text names only numbers of claims, or amounts for each claim."""
    text = words(cell)
    if re.search(r"[&+]|\b(?:and|et|und|y|with)\b", text_of(cell).lower()):
        return False  # It may stand over the amounts as well.
    if _COUNTED.search(text) or _ideas(text) & {"count", "frequency"}:
        return True
    clauses = re.sub(r"\b(?:at|au|zum|a)\b", ",", text)  # As in "paid at average rates".
    return bool(qualifier_in(clauses, ("paid", "incurred", "claim", "loss", "amount"), ("mean",)))


def names_outstanding(cell: Cell) -> bool:
    """Say whether the text names case reserves alone, and not amounts that include them."""
    ideas = understand(_main(cell)).ideas
    others = {"paid", "incurred", "ibnr", "count", "ratio", "factor", "mean", "premium", "expert"}
    return "outstanding" in ideas and ideas.isdisjoint(others) and not measure(cell)


def names_reserves(cell: Cell) -> bool:
    """Say whether the text names case reserves or IBNR, and not amounts that include them."""
    ideas = _ideas(_main(cell))
    is_ibnr = "ibnr" in ideas and ideas.isdisjoint({"count", "ultimate"}) and not measure(cell)
    return is_ibnr or names_outstanding(cell)


def names_a_study(cell: Cell) -> bool:
    """Say whether the text names a piece of work, as `Reserve review` does."""
    return bool(_STUDY.search(words(cell)))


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
    """Say whether the text may name amounts. `surely` passes over such words as "value"."""
    text = words(cell)
    ideas = _ideas(re.sub(r"\b(?:values?|valeurs?|valor|wert)\b", "loss", text))
    if measure(cell) or ideas & {"amount", "cumulative", "incremental"}:
        return True
    return not surely and bool(ideas & {"loss", "claim", "total"})


def taken_for(cell: Cell) -> str:
    """Say what a column of a long table's figures is taken for."""
    if names_outstanding(cell):
        return "case reserves"
    if names_loss_ratios(cell):
        return "loss ratios"
    return "counts" if _ideas(words(cell)) & {"count", "frequency"} else measure(cell) or "amounts"


def incremental(cell: Cell) -> bool | None:
    """Give True for increments, False for amounts to date, and None for neither or both."""
    text = _NOT_INCREMENTAL.sub("cumulative", words(cell))
    ideas = _ideas(_NOT_FROM_THE_START.sub("", _DENIED.sub("incremental", text)))
    steps = "incremental" in ideas or _names_a_flow(text)
    return steps if steps != ("cumulative" in ideas) else None


def _names_a_flow(text: str) -> bool:
    """Say whether some words name the payments of one period, or the change in an amount."""
    if within := _IN_THE_PERIOD.search(text):
        before = text[: within.start()]
        # "Paid at the end of the year" is a balance, so only a plain name may stand just before.
        last = _ideas(before.rpartition(" ")[2])
        is_plain = last & {"paid", "claim", "loss", "amount"} or before.endswith(" made")
        if is_plain and "paid" in _ideas(before):
            return True
    is_of_an_amount = understand(text).ideas & {"paid", "incurred", "outstanding"}
    return bool(is_of_an_amount and _CHANGE.search(text)) and len(text.split()) <= _SHORT_NAME


def may_name_a_flow(cell: Cell, *, column: bool) -> bool:
    """Say whether the text hints at one period's amounts. A title may well name its periods."""
    text = words(cell)
    if _CHANGE.search(text) and (column or measure(cell)):
        return True
    if not column:
        return bool(measure(cell) and _FOR_EACH_PERIOD.search(text))
    ideas = ideas_among(text)
    if re.search(r"\b[yqm]td\b|(?:year|quarter|month) to date", text):
        return True
    is_a_balance = ideas & {"end", "valuation", "accident", "underwriting"}
    return bool(ideas & {*PERIODS, "year", "quarter", "month", "period"}) and not is_a_balance


def without_change(cell: Cell) -> str:
    """Give a name's words, without those that make it a change in the amount."""
    return _CHANGE.sub("", words(cell)) if incremental(cell) else words(cell)


def is_running(cell: Cell) -> bool:
    """Say whether the text names a running total, though perhaps not one from the start."""
    return bool(_RUNNING.search(words(cell)))


def subject(cells: tuple[str, ...]) -> set[str]:
    """Give the words that tell one line or basis from another."""
    text = without_unit(" ".join(cells))
    return {word for word in words(text).split() if not _suits_any_triangle(word)}


def _suits_any_triangle(word: str) -> bool:
    understood = understand(word)
    if _LAYOUT.fullmatch(word) or measure(word) or incremental(word) is not None:
        return True
    return not understood.unknown and understood.ideas <= _OF_ANY_TRIANGLE


def _main(cell: Cell) -> str:
    text = words(re.sub(r"(?<=.)[(\[][^)\]]*[)\]]?", " ", text_of(cell)))
    return _ASIDE.sub("", _IN_THE_PERIOD.sub("", text)).strip()
