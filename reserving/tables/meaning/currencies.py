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
_ISO_CODES = """AED AFN ANG AOA ARS ATS AUD AWG AZN BBD BDT BEF BGN BHD BIF BMD BND BOV BRL
    BTN BWP BYN BZD CAD CHF CHW CLF CLP CNY COU CRC CUC CYP CZK DEM DJF DKK DOP DZD EEK EGP ETB
    EUR FIM FJD FKP FRF GBP GHS GMD GNF GRD GTQ GYD HKD HNL HRK HTG HUF IDR IEP ILS INR IQD IRR
    ISK ITL JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LTL LUF LVL LYD
    MDL MKD MMK MNT MRU MUR MVR MWK MXN MXV MYR MZN NGN NIO NLG NOK NPR NZD OMR PAB PGK PHP PKR
    PLN PYG QAR RMB RON RSD RUB RWF SAR SEK SGD SHP SKK SLE SLL SVC SYP SZL THB TJS TND TTD TWD
    TZS UAH UGX USD UYI UYU UYW UZS VED VES VND VUV WST XAF XCD XCG XDR XOF XPF YER ZAR ZMW ZWG
    ZWL"""
"""With the next, these are the codes of ISO 4217, and those that the euro replaced."""
_ALSO_WORDS = """ALL AMD BAM BOB BSD CDF CHE COP CUP CVE ERN ESP GEL GIP MAD MGA MOP MTL NAD
    PEN PTE SBD SCR SDG SIT SOS SRD SSP STN TMT TOP TRY USN"""
"""These codes are also words or short forms, so they count only as in "amounts in TRY"."""
_CODE_IN_A_NOTE = re.compile(
    rf"\b[kmKMT]?({'|'.join(_ISO_CODES.split())})(?![^\W\d])"
    r"|(?i:\b(?:are|is|were|sont|sind|amounts|figures|stated|paid|claims|\d{4}):? [ie]n )"
    rf"({'|'.join(_ALSO_WORDS.split())})\b(?! [^\W\d])"
)
_CODES_BY_WORD = {
    word: frozenset(codes.split())
    for names, codes in {
        "€ euro euros": "EUR",
        "£ pound pounds sterling": "GBP IEP CYP EGP",
        "$ dollar dollars dolares dollari": "USD CAD AUD NZD HKD SGD TWD MXN ARS CLP COP BRL",
        "franc francs franken": "CHF FRF BEF LUF XAF XOF XPF",
        "krona kronor krone kroner kronen koruna kroon": "SEK NOK DKK ISK CZK SKK EEK",
        "peso pesos": "MXN ARS CLP COP PHP UYU",
        "lira lire liras": "ITL TRY MTL",
        "rupee rupees": "INR PKR LKR MUR",
        "dinar dinars": "RSD KWD BHD JOD DZD TND",
        "dirham dirhams": "AED MAD",
        "riyal riyals rial rials": "SAR QAR OMR",
        "schilling schillings shillings": "ATS KES TZS UGX",
        "¥ yen yuan renminbi": "JPY CNY RMB",
        "dm dmark deutschmark deutschmarks deutschemark": "DEM",
        "kuna kunas": "HRK",
        "lev leva levs": "BGN",
        "leu": "RON",
        "zloty zlotys złoty": "PLN",
        "forint forints": "HUF",
        "peseta pesetas": "ESP",
        "escudo escudos": "PTE",
        "guilder guilders gulden florins": "NLG",
        "drachma drachmas": "GRD",
        "markka": "FIM",
        "tolar tolars": "SIT",
        "litas": "LTL",
        "lats": "LVL",
        "rouble roubles ruble rubles": "RUB",
        "hryvnia": "UAH",
        "shekel shekels": "ILS",
        "rand": "ZAR",
        "reais": "BRL",
        "baht": "THB",
        "ringgit": "MYR",
        "rupiah": "IDR",
        "naira": "NGN",
    }.items()
    for word in names.split()
}
_WORD_IN_A_NOTE = re.compile(r"(?=[€£$¥])(.)|\b(?:in|en|of|de) (?=([\w-]+)(?: (\w+))?)")
"""A currency's name may be a person's or a place's, so it counts only as in "in Croatian kuna"."""
LOCAL = "local currency"
"""This stands for a code where a header only says that amounts are in the firm's own currency."""
IN_LOCAL_CURRENCY = re.compile(
    r"(?<=[^\W_])[ _]*[( _](?:(?:local|reporting|functional|home|national)[ _](?:currency|ccy)|lcy"
    r"|(?:monnaie|devise|valuta) locale|moneda local|(?:landes|haus)w(?:ä|ae?)hrung)\b\)?",
    re.IGNORECASE,
)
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


def currencies_in_prose(text: str) -> dict[str, frozenset[str]]:
    """Give each currency that a title or a note names, with the codes that it could stand for."""
    codes = (code or word for code, word in _CODE_IN_A_NOTE.findall(text))
    named = {code: frozenset({code}) for code in codes}
    for found in _WORD_IN_A_NOTE.findall(folded(text)):
        for word in (*found, "".join(found)):
            if meant := _CODES_BY_WORD.get(word.replace("-", "")):
                named[word] = meant
    return named
