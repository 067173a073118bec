"""Find the unit that a title states, such as EUR thousands or k€."""

import re

_MONEY = r"(?:[€$£¥]|\b(?:EUR|USD|GBP|CHF|CAD|AUD|JPY|SEK|NOK|DKK|PLN|ZAR|INR|euros?|dollars)\b)"
_SCALE = (
    r"(?:['’]?(?<![\d.,])000['’]?s?\b|\b(?:thousands?|millions?|billions?|milliers|milliards?"
    r"|tausend|tsd|mio|miles|millones|migliaia|milioni|cents|centimes|pence|rappen)\b)"
)
_UNITS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_MONEY} ?(?:in )?(?:{_SCALE}|(?:k|m|mn|bn)\b)"
        rf"|{_SCALE}\.? ?(?:of |de |d['’]|di )?{_MONEY}"
        r"|\b[kmt] ?(?:[€$£]|(?:EUR|USD|GBP|CHF|SEK|NOK|DKK)\b)|\b(?:EUR|USD|GBP|CHF)(?:k|m|000)\b",
        rf"(?<!\d ){_SCALE}",
        _MONEY,
        r"\b(?:local|reporting|functional) currency\b",
    )
]
_SIZES = (
    (10**9, r"billion|milliard|\bbn\b"),
    (10**6, r"million|milioni|millones|\bmio\b|\bmn?\b"),
    (10**3, r"000|thousand|millier|tausend|tsd|miles|migliaia|\b[kt]\b"),
    (0.01, r"cents|centimes|pence|rappen"),
)
_CURRENCY = re.compile(
    r"[€$£¥]|euros?|dollars|eur|usd|gbp|chf|cad|aud|jpy|[sn]ok|sek|dkk|pln|zar|inr"
)
_CODES = {"€": {"eur"}, "£": {"gbp"}, "¥": {"jpy"}, "$": {"usd", "cad", "aud"}}
_CODES |= {"euro": _CODES["€"], "euros": _CODES["€"], "dollars": _CODES["$"]}


def stated_unit(cells: tuple[str, ...]) -> str | None:
    """Give the unit as it is written. A scale, wherever it stands, outranks a currency alone."""
    texts = [cell[:300].replace("_", " ") for cell in cells]
    found = (match[0] for pattern in _UNITS for text in texts if (match := pattern.search(text)))
    return next(found, None)


def without_unit(text: str) -> str:
    for pattern in _UNITS:
        text = pattern.sub(" ", text)
    return text


def same_unit(one: str | None, other: str | None) -> bool:
    """Say whether two units can be the same. A currency with no scale is in ones."""
    if not (one and other):
        return True
    (size, money), (other_size, other_money) = _meaning(one), _meaning(other)
    if not (size and other_size):  # The user's own words.
        return one.casefold().split() == other.casefold().split()
    return size == other_size and (not (money and other_money) or bool(money & other_money))


def same_currency(one: str | None, other: str | None) -> bool:
    """Say whether two units can be of one currency, whatever their scales."""
    money, other_money = (_meaning(unit or "")[1] for unit in (one, other))
    return not (money and other_money) or bool(money & other_money)


def _meaning(unit: str) -> tuple[float | None, set[str]]:
    """Give a unit's scale, and the currencies that it could be."""
    found = _CURRENCY.search(unit.lower())
    rest = _CURRENCY.sub(" ", unit.lower())
    sizes = (size for size, words in _SIZES if re.search(words, rest))
    if not found:
        return next(sizes, None), set()
    return next(sizes, 1), _CODES.get(found[0], {found[0]})
