"""Know a currency by its code, its sign or its name."""

import re

from reserving.tables.words import folded

_CODES = """AED ARS AUD BDT BGN BHD BRL CAD CHF CLP CNY COP CZK DEM DKK DZD EGP EUR FRF GBP GHS HKD
    HRK HUF IDR ILS INR ISK JOD JPY KES KRW KWD KZT LKR MAD MUR MXN MYR NGN NOK NZD OMR PEN PHP PKR
    PLN QAR RMB RON RSD RUB SAR SEK SGD THB TND TRY TWD UAH USD VND XAF XOF XPF ZAR"""
_NAMES = {code.lower(): code for code in _CODES.split()} | {
    name: code
    for code, names in {
        "EUR": "€ euro euros",
        "USD": "$ us$ dollar dollars",
        "GBP": "£ pound pounds sterling stg",
        "JPY": "¥ yen",
        "INR": "₹ rupee rupees",
        "CHF": "franc francs franken sfr",
        "CAD": "c$ ca$",
        "AUD": "a$ au$",
    }.items()
    for name in names.split()
}
_MULTIPLES = {"k": 1e3, "t": 1e3, "m": 1e6, "bn": 1e9}
_ANY = "|".join(map(re.escape, sorted(_NAMES, key=len, reverse=True)))
_IN_TEXT = re.compile(
    rf"(?:(?<![^\W\d_])(k|m|t) ?|(?<![^\W\d_])|(?=[€$£¥₹]))({_ANY})(?: ?(k|m|bn))?(?![^\W\d_])",
    re.IGNORECASE,
)


def currency_of(text: str) -> str | None:
    """Give the code of the currency that a whole cell names, if it names one."""
    return _NAMES.get(folded(text))


def currency_in(text: str) -> tuple[str | None, float | None, str]:
    """Find a currency such as `k€` in a text. Give its code, its multiple, and the other words."""
    if not (found := _IN_TEXT.search(text)):
        return None, None, text
    multiple = _MULTIPLES.get((found[1] or found[3] or "").lower())
    return _NAMES.get(found[2].lower()), multiple, f"{text[: found.start()]} {text[found.end() :]}"
