"""Refuse a curve whose header or titles speak of other rates than yearly spot rates."""

import re

from reserving.support.errors import InputError
from reserving.tables import NumberTable
from reserving.tables.meaning.captions import ideas_among, periods_in
from reserving.tables.meaning.headers import understand
from reserving.tables.meaning.title_doubts import heeded
from reserving.tables.words import folded, words

_SURELY_SPOT = re.compile(r"spot|zero|\bzc\b|kassa|comptant|contado|risk.?free|rfr|sans risque")
_OTHER_RATES = re.compile(
    r"\bpar (?:yield|rate|swap|curve)|a term(?:e|ine)\b|a plazo\b|force of|\bnominal\b.*conver"
    r"|swap|coupon|to maturity|inflation|break.?even|spreads?\b|redemption|constant maturity"
    r"|\b(?:monthly|quarterly|daily) (?:\w+ )?rates|taux (?:mensuel|trimestriel)"
)
_HARMLESS = re.compile(
    r"ultimate forward|forward.looking|(?:going|carried|brought|rolled) forward"
    r"|bootstrapped from (?:\w+ )?(?:swap|coupon|par)\w*"
)
_CONTINUOUS = re.compile(r"\b(?:cont|cts|cont?s|semi)\W*comp|\bc\.c\.|\bcc\b|\blog.?(?:rate|yield)")
_OF_ONE_YEAR = re.compile(
    r"\b(?:(?:one|1|single)[ -]?(?:year|yr|y|period)|year.(?:on|by|to).year) (?:\w+ ){0,2}rates\b"
    r"|\b(?:in|during|for) each (?:future|calendar|projection) year|taux (?:a )?(?:un|1) an\b"
)
"""Rates that each hold for a single year are forward rates."""
_COMPOUNDING = re.compile(
    r"(?:^\W*comp(?:ounding)?\b(?: (?:freq\w*|basis|convention|type|method))?"
    r"|\b(?:compounding|capitali[sz]ation|verzinsung) ?[:=])\W*(.+)"
)
_YEARLY = re.compile(r"annual|naca|1\b|discret|diskret|effective|year|compound")
_OTHER_BASIS = re.compile(
    r"bond.(?:equivalent|basis)|\bbey\b|money.market|\bact\w* ?/ ?360|simple (?:interest|rate)"
    r"|\breal (?:[\w-]+ )?(?:yield|rate|curve)|taux reel|realzins|\bnac[cdmqs]\b"
)
"""Even spot rates may be quoted on one of these bases, which are not yearly growth in money."""
_COMPOUNDED = re.compile(r"compound|convertible|capitali[sz]|compos|verzins")
_STEPS = re.compile(r"\b(?:(?:time ?)?steps?|intervals?|periods|grid|pas de temps)\b|schritt")
_SHORT_UNIT = re.compile(
    r"[mqdw]|mos?|mths?|months?|mois|monate?|mes(?:es|e|i)?|qtrs?|quarters?|trimestres?|quartale?"
    r"|days?|jours?|tage?|weeks?|semaines?|wochen?"
)
_OF_ANY_CURVE = {"spot", "rate", "basis", "yearly", "year", "date", "valuation", "amount", "id"}
_PLAIN = """euro euros eurozone area zone sterling dollar franc yen swiss austria belgium bulgaria
    croatia cyprus czech czechia republic denmark estonia finland france germany deutschland greece
    hungary iceland ireland italy italia latvia liechtenstein lithuania luxembourg malta netherlands
    norway poland portugal romania russia slovakia slovenia spain espana sweden switzerland suisse
    schweiz united kingdom states uk us usa eu australia brazil canada chile china colombia hong
    kong india japan malaysia mexico new zealand singapore south korea africa taiwan thailand turkey
    zc kassa kassazins kassazinssatz comptant contado sans risque risk free nominal effective naca
    basic compounding govt government gilt bund oat up down central shock shocked stress stressed"""
"""In a header, these words say whose curve it is, and leave it a yearly spot curve."""
_CURE = "Convert them to annually compounded spot rates if need be, and head them 'annual spot'."


def refuse_other_kinds(table: NumberTable, header: str, source: str) -> None:
    """Refuse rates that a title calls something else, or that unknown words qualify."""
    if "yearly" not in ideas_among(header):
        for caption in filter(_speaks_of_other_rates, heeded(table.captions)):
            raise InputError(f"{source}: {caption!r} speaks of another kind of rate. {_CURE}")
    is_plain = _SURELY_SPOT.search(folded(header)) or table.is_picked
    if not is_plain and "forward" in ideas_among(name := _HARMLESS.sub("", words(table.stem))):
        raise InputError(f"{source}: the name {name!r} speaks of another kind of rate. {_CURE}")
    is_other = _speaks_of_other_rates(header) or re.search(
        r"\b(?:real|force|inflation)\b", words(header)
    )
    if is_other or (_is_qualified(header) and not table.is_picked):
        raise InputError(f"{source}: {header!r} may name another kind of rate than spot. {_CURE}")


def refuse_other_terms(table: NumberTable, source: str) -> None:
    """Refuse maturities that are taken for years, if a title or a column gives another unit."""
    cure = "Convert them if need be, and head them 'years' or 'months'."
    beside = [cell for cells in table.texts.values() for cell in cells.distinct]
    chosen = re.findall(r"=(\w+)$", source)  # FILE#Unit=M keeps the rows, and drops the column.
    for cell in (*beside, *chosen):
        if _SHORT_UNIT.fullmatch(words(cell)):
            raise InputError(
                f"{source}: {cell!r} may give the maturities another unit than years. {cure}"
            )
    for caption in table.captions:
        ideas = ideas_among(caption)
        is_of_steps = _STEPS.search(folded(caption))
        is_of_terms = (
            is_of_steps or ideas & {"term", "maturity", "duration"} or "unit" in folded(caption)
        )
        is_short = ideas & {"month", "quarter", "half"} or re.search(r"days|weeks", folded(caption))
        is_short = is_short or (is_of_steps and periods_in(caption) - {"yearly"})
        if is_of_terms and is_short and ("year" not in ideas or "half" in ideas):
            raise InputError(
                f"{source}: {caption!r} may give the maturities another unit than years. {cure}"
            )


def _speaks_of_other_rates(caption: str) -> bool:
    text = re.sub(_HARMLESS, "", folded(caption))
    ideas = ideas_among(text)
    is_often = _COMPOUNDED.search(text) and (periods_in(text) - {"yearly"} or "half" in text)
    is_other = "forward" in ideas or _OTHER_RATES.search(text) or _OF_ONE_YEAR.search(text)
    if stated := _COMPOUNDING.search(text):  # Whatever is stated must be known to be yearly.
        is_often = is_often or not (_YEARLY.match(stated[1]) or "yearly" in ideas)
    is_continuous = "compounding" in ideas or _CONTINUOUS.search(text)
    is_other = (is_other and not _SURELY_SPOT.search(text)) or _OTHER_BASIS.search(text)
    return bool(is_continuous or is_often or is_other)


def _is_qualified(header: str) -> bool:
    """Say whether a header has a word that is not known to leave its rates yearly spot rates."""
    understood = understand(header)
    if {word for word in understood.unknown if len(word) > 1} - set(_PLAIN.split()):
        return True
    if _SURELY_SPOT.search(folded(header)):
        return False
    if understood.all_ideas & {"inflation", "rise", "index"}:
        return True
    return bool(understood.ideas & {"spot", "rate"} and understood.ideas - _OF_ANY_CURVE)
