"""These words are found in cells, and say what state a row is in.

No rule rests on this list being whole. A word that is missing from it is a doubt in a column of
codes, and is quoted in a column of notes. Phrases and stems are written as they are for headers.
"""

OPENINGS = {
    "ended": """died dead deceased decd passedaway dateofdeath decede decedee verstorben gestorben
        fallecid* decedut* overleden commuted abgefunden rachete*""",
    "undone": """void voided cancel* reversal reversed storn* annul* anulad* refund* rembours*""",
    "recovered": "subrogat* regress recuper* recobro recovery recoveries salvage recours",
    "reserved": "reserve reserves casereserve casereserves provision ruckstellung reserva riserva",
    "rising": """rpi rpix cpi cpih lpi hicp ashe awe indexed indexe indexee indexlinked
        inflationlinked wagelinked earningslinked pricelinked escalating increasing increases
        dynamisch*""",
    "level": "notindexed nonindexed notindexlinked unindexed nonindexee",
}
"""A cell that opens with one of these words is in that state, whatever follows."""

WHOLES = {
    "ended": "ceased stopped ended terminated suspended",
    "undone": "duplicate duplicated dup doublon duplikat dublette duplicado duplicato",
    "level": "level flat fixed konstant",
    "recovered": "out cr credit",
    "running": """inpayment inforce active live alive current open ongoing
        encours enservice ouvert laufend offen aktiv""",
    "open": """open opened o reopened reopen pending active outstanding ouvert rouvert reouvert
        encours offen pendiente abierto aperto""",
    "closed": """closed close c settled finalised finalized final withdrawn nil clos cloture ferme
        termine sanssuite geschlossen erledigt terminado cerrado chiuso""",
    "paid": "paid",
    "annuity": """ppo lifetime whole viagere disability invalidity invalidite widow widows widower
        survivor survivors victim victime claimant injured spouse veuve veuf conjoint witwe
        witwer""",
    "child": """orphan orphans child children minor student son daughter orphelin orpheline enfant
        waise halbwaise vollwaise waisenrente huerfano huerfana orfandad hijo orfano figlio""",
    "gross": "gross brut brutto groundup fgu gu",
    "net": "net netto",
    "scaled": "000s thousand thousands million millions milliers tausend",
    "projected": """forecast projected projection prevision prognose scenario szenario escenario
        hypothetical whatif simulated synthetic stress stressed budget dummy test fictitious fictif
        fiktiv illustrative proforma""",
    "actual": "actual actuals observed historic historical reel observe",
    "unit": "unit units unite einheit unidad scale",
    "basis": "basis perspective",
    "choice": """include included exclude excluded deleted valid ignore keep recordtype rowtype
        recordkind satzart""",
    "exchange": """fx fxrate exchangerate rateofexchange roe tauxdechange wechselkurs kurs cambio
        tipodecambio tassodicambio coursdechange devisenkurs umrechnungskurs""",
}
"""These words tell a state only when they are all that a cell says.

The last four are said by a header, of its whole column.
"""

STRUCK_OUT = r"""void(?:ed)?|cancell?ed|reversed|duplicated?|do not use|storno|storniert|annulee?\
|anulad[oa]|annullat[oa]|doublon|dublette|duplikat|duplicad[oa]"""
"""In place of a name or a reference, or as a remark on one, these say that a row does not count."""

LOSSES_IN_OTHER_WORDS = (
    r"recovery (?:and |& )?(?:truck|vehicle|lorry|operator|agent|service|storage|tow)"
    r"|cancel\w+ (?:of )?(?:flight|trip|holiday|cover)"
)
"""A cell that opens with one of these tells what was paid for, and no state."""
REGIONS = """north south east west northern southern eastern western northeast northwest southeast
    southwest central centre center midlands nord sud est ouest ost sued mitte norte sur este oeste
    centro ovest head office region branch"""
"""Cells that have only these words name places, whatever their header."""
AREAS = {
    "europe eu emea": """france germany italy spain uk netherlands belgium austria switzerland
        denmark norway sweden poland ireland portugal benelux nordics""",
    "uk gb britain": "england scotland wales london",
    "us usa": "florida texas california louisiana gulf northeast southeast midwest",
    "asia apac": "japan china taiwan korea india philippines",
    "nordics scandinavia": "denmark norway sweden",
    "benelux": "belgium netherlands luxembourg",
}
"""Each of these areas, under any of its names, holds the places beside it."""
EVERYWHERE = "world worldwide global nationwide countrywide national"
"""An area with one of these names holds any other."""

OF_ANY_CLAIM = ("running", "open", "closed", "paid")
"""A claim's amounts count in each of these states."""

SUBJECTS = """annuity annuities pension rente renta rendita benefit payment payments life claim
    amount claimant annuitant member is was has now in on en le im am per"""
"""These words may stand beside those of a state, and add nothing to it."""

PLAIN_WORDS = """motor auto automobile mtpl tpl casco kasko kfz home household property fire
    liability casualty marine cargo aviation engineering health travel workers commercial personal
    bodily haftpflicht feuer incendie incendio habitation mrh sante corporel materiel storm flood
    wind windstorm quake earthquake hail large major individual direct latest actual original
    nominal undiscounted estimate estimated indemnity payable incl including excl excluding
    triangle and und closing january february march
    april may june july august september october november december dec"""
"""Beside the name of an amount, these words say whose it is, and leave it the plain amount."""
LINES_AND_PERILS = """motor auto casco kasko kfz home homeowners household property fire liability
    casualty marine cargo aviation engineering energy construction commercial personal residential
    industrial agricultural agriculture agri retail sme corporate municipal lines building buildings
    contents business interruption com res ind particuliers professionnels entreprises agricole
    gewerbe industrie privat wohngebaude hausrat storm flood wind windstorm hurricane typhoon
    cyclone tornado surge quake earthquake shake following tsunami liquefaction landslide hail
    freeze snow winter wildfire bushfire subsidence terrorism tempete inondation grele seisme
    secheresse sturm hagel flut hochwasser erdbeben"""
"""Labels that differ only in these words name parts of a loss, which add up."""
COSTS = "costs|kosten|couts|costes|costi|costas|gastos|spese|honorar"
"""Over small amounts beside a loss, these parts of words name its expenses."""
RECOVERIES = """regress(?!ion)|subro|recobro|recuper|rivals[ae]|salvament|recover|refund\
|erstattung|recours|salvage|verhaal"""
"""Beside a loss, these parts of words name what is recovered from others."""
CREDITS = rf"""{RECOVERIES}|cancel|revers(?:al|ed)|\bvoid|storn|\bann?ull?[ae]|rembours|reembols\
|rimbors|\breceipt|received|returned|encaiss|einnahme|eingang|gutschrift|rue?ckzahl|credit note\
|(?:excess|deductible|contribution)s? (?:collect|repaid|paid by|from)|proceeds\
|(?:repaid|reimburse\w+) (?:by|from)"""
"""Anywhere in a payment's note, these parts of words say that the money may have come in."""
INTEREST = r"\binter(?:ests?|ets?|eses|essi)\b|zinsen\b"
"""Beside a loss, these words name the interest on it, which a treaty may or may not cover."""
