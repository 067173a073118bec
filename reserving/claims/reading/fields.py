"""The columns of a listing: their names, and how years and statuses are written in them."""

import re

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns
from reserving.tables.words import key


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


CLAIM = _names("""claim, claim id, claim number, claim no, claim nr, claim ref, claim reference,
    sinistre, numero sinistre, no sinistre, n sinistre, schadennummer, schaden, id, reference""")
ORIGIN = _names("""origin, accident year, origin year, loss year, occurrence year, ay,
    underwriting year, uy, annee de survenance, survenance, anfalljahr, schadenjahr,
    accident date, loss date, date of loss, occurrence date, date de survenance""")
DATE = _names("""year, valuation date, valuation year, calendar year, year end, evaluation date,
    evaluation year, as at, as of, as at date, as of date, snapshot, snapshot date, valuation,
    date d'inventaire, annee d'inventaire, inventaire, date d'arrete, exercice, stichtag,
    bilanzjahr, date, annee, jahr""")
MEASURES = {
    "paid": _names("""paid, paid to date, cumulative paid, total paid, paid amount, paid loss,
        paid claims, payments, paye, regle, reglements, paiements, zahlungen, gezahlt"""),
    "incurred": _names("""incurred, total incurred, cumulative incurred, incurred amount,
        incurred loss, incurred claims, incurred to date, charge, cout total, aufwand"""),
    "reserve": _names("""case reserve, reserve, outstanding, case reserves, reserves, case,
        case estimate, outstanding reserve, os, o/s, rbns, provision, provisions, psap"""),
    "open": _names("open, is open, ouvert, offen"),
    "closed": _names("closed, is closed, settled, clos"),
    "status": _names("status, claim status, state, statut, etat"),
}
STATUSES = ("open", "closed", "status")
_OPEN = _names("open, opened, o, reopened, re-opened, reopen, pending, active, outstanding")
_OPEN += _names("ouvert, rouvert, reouvert, en cours, offen")
_CLOSED = _names("closed, close, c, settled, finalised, finalized, final, withdrawn, nil")
_CLOSED += _names("clos, cloture, ferme, termine, sans suite, geschlossen, erledigt")
_YES = _names("1, yes, y, true, oui, vrai, ja, wahr")
_NO = _names("0, no, n, false, non, faux, nein, falsch")
_WHOLE = re.compile(r"([12][.,'\s][09]\d\d|\d{1,4})(?:[.,]0+)?")


def measure_of(text: str) -> str | None:
    return next((m for m, names in MEASURES.items() if key(text) in map(key, names)), None)


def filled_texts(table: Columns, name: str) -> np.ndarray:
    texts = table.texts(name)
    for row in np.flatnonzero(texts == "")[:1]:
        raise InputError(f"{table.where(row, name)}: {name!r} is blank. Fill it in on every row.")
    return texts


def years_or_dates(table: Columns, name: str) -> np.ndarray:
    """Read a column as whole numbers if it holds years, or else as dates."""
    texts, code = np.unique(filled_texts(table, name), return_inverse=True)
    years = [_WHOLE.fullmatch(text) for text in texts]
    if np.mean([year is not None for year in years]) < 0.5:
        days = table.dates(name)
        if not (odd := np.isnat(days)).any():
            return days
    elif not (odd := np.array([year is None for year in years])[code]).any():
        return np.array([int(re.sub(r"\D", "", year[1])) for year in years if year])[code]
    row = int(np.argmax(odd))
    raise InputError(
        f"{table.where(row, name)}: {str(texts[code[row]])!r} is not like the rest of {name!r}. "
        "Write all as years, like 2019, or all as dates, like 2019-12-31."
    )


def years_of(when: np.ndarray) -> Ints:
    return when.astype("datetime64[Y]").astype(int) + 1970 if when.dtype.kind == "M" else when


def openness(table: Columns, name: str, measure: str, rows: Ints) -> Floats:
    """Read each status as 1 for open, 0 for closed and NaN for a blank."""
    meanings = dict.fromkeys(map(key, _OPEN), 1.0) | dict.fromkeys(map(key, _CLOSED), 0.0)
    if measure != "status":
        meanings |= dict.fromkeys(_YES, float(measure == "open"))
        meanings |= dict.fromkeys(_NO, float(measure == "closed"))
    texts, code = np.unique(table.texts(name)[rows], return_inverse=True)
    words = [key(re.sub(r"[.,]0+$", "", text)) for text in texts]
    for place, word in enumerate(words):
        if word and word not in meanings:
            cure = (
                "Head the column 'open' or 'closed', to say what it means."
                if word in _YES + _NO
                else "Write open or closed."
            )
            where = table.where(rows[np.argmax(code == place)], name)
            raise InputError(f"{where}: {str(texts[place])!r} is not a status. {cure}")
    return np.array([meanings.get(word, np.nan) for word in words])[code]
