"""Find the titles and notes that could change what a table's figures mean. None is applied.

Prose is not understood, so a line is judged by its form: a figure that nothing accounts for, a
denial, a unit, or a word that would make a header another column's. Any other line is quoted.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise

from reserving.support.accounts import Account, enter, ignored_among
from reserving.support.errors import InputError
from reserving.tables.evidence import typed
from reserving.tables.meaning.currencies import currencies_in_prose
from reserving.tables.meaning.headers import understand
from reserving.tables.vocabulary import FILLER, IDEAS_BY_WORD, REMARKS
from reserving.tables.vocabulary.cells import PLAIN_WORDS
from reserving.tables.words import folded, words

_YEAR = r"(?<![\d.,])(?:19|20)\d\d(?![\d%]|[.,]\d)"
_MONTH = (
    r"(?:jan|ene|gen|fe[bv]|ma[riyg]|a[pvb]r|ju[nli]|giu|lug|a[uog][guo]|se[pt]|o[ckt]t|nov|d[ei]c"
    r"|dez)[a-z]{0,6}\b"
)
_DATES = re.compile(
    r"\b\d{1,4}([./-])\d\d?\1\d{2,4}\b|\b(?:19|20)\d{6}\b|\d\d?[:h]\d\d(?::\d\d)?|\b\d\d? ?[ap]m\b"
    rf"|\b\d\d?(?:st|nd|rd|th|er|\.)?[ -]?(?:de |of )?{_MONTH}(?:[ -]\d\d\b)?"
    rf"|\b{_MONTH}[ -]\d\d?\b|\b\d\d?[./-](?:19|20)\d\d\b|\b3[01][./]\d\d\b"
)
_COUNTED = "row|record|line|claim|loss|event|live|life|polic|annuit|member|pension|simul|scenario"
_COUNTED += "|sinist|siniest|schade|dossier|rente|renta|rendite|ligne|zeile|trial|period|sample"
_ACCOUNTED_FOR = re.compile(
    rf"{_YEAR}(?:[/-]\d\d\b)?"
    r"|^\W*\d\d?[.)\]] |[(\[]\d[)\]]"  # The number of a heading or of a footnote.
    r"|\b(?:page|seite|pagina|p\.) ?\d+(?: ?(?:of|/|de|sur|von|di) ?\d+)?"
    r"|\b(?:version|table|tab|sheet|no|nr|n|ref|run|part|appendix|top|quarter|lob)\W{0,3}\d[\d.]*"
    r"|\banalysis \d+\b(?![.,]\d)"
    r"|\b(?:schedule|annexe?|anexo|anlage|exhibit|section|chapter|form|note|tableau) \d[\d.]*"
    r"|\b[a-z]+[_.-]?\d[\w./-]*|(?:=|\bbas(?:e|is)) ?100\b"  # A code, or an index's base.
    r"|\b\d+(?:st|nd|rd|th|er|e|eme|q|h|x\d+)\b|\b\d\. ?(?:quartal|halbjahr)"
    r"|(?<![\d.,])(?:1[ ,.']?)?000s?\b(?![ ,.']\d)|\b100 ?%"  # A scale, or the whole.
    r"|\b(?:per|pour|pro|por|je) 10*(?:[ ,.']000)*\b"
    rf"|\d[\d,.' ]* (?!(?:per|each|a|any|par|pro|por|je) )(?:[a-z]+ )?(?:{_COUNTED})"
    r"|\b(?:rows|records|claims|events|lives|years|simulations|count|total) ?[:=] ?\d[\d,.' ]*"
)
_SPAN = re.compile(r"\d[\d,.' ]*[ -](?:[a-z]+ )?(?:year|yr|ans\b|annee|jahr|anos|anni|month|mois)")
_LARGE_SUM = r"(?:\d[\d.,]* ?(?:k|m|mn|mio|millions?|tsd|[tkm](?:eur|chf|usd))\b|\d[\d,.' ]{3,}\d)"
_THRESHOLD = re.compile(
    r"(?:\b(?:over|above|exceeding|than|excess of|threshold(?: of)?|from|uber|ab|seuil(?: de)?"
    r"|superi\w+ a|plus de|mas de|oltre|sopra|gro(?:ss|ß)er(?: als)?|at least)"
    # After a figure, as in "1m xs 500k", xs gives a layer.
    r"|(?<!\d )(?<!\d[km] )\bxs|[>≥]=?):? ?(?:[a-z]{3} ?|[€$£])?"
    rf"{_LARGE_SUM}|{_LARGE_SUM} ?(?:\+(?! ?\d)|(?:and|or) (?:over|above|more))"
)
_DEDUCTED = re.compile(r"deduct|retention|franchise|selbstbehalt|priorit|\bamounts? in excess")
_CREDITS = re.compile(r"\W*(?:sources?|quelle|fuente|fonte|prepared|produced|author|contact|tel)\b")
_PERCENTAGE = re.compile(r"\d[\d.,]* ?(?:%|‰|per ?cent|pct|prozent|pour ?cent|por ciento|bps?\b)")
_NOT_A_CHANGE = (
    r"(?:\b(?:to within|tolerance(?: of)?|accurate to)|\b(?:reconcil|agree|tie[sd]|match)[a-z ]*"
    r"within|±) ?\d[\d.,]* ?%|"
    r"\b(?:(?:advised|notified|reported) at|over|above|exceeding) \d+ ?% of (?:the )?"
    r"(?:retention|priority|deductible)"
)
"""These percentages are a check's tolerance, or the level at which claims are notified."""
_STILL_TO_DO = re.compile(
    r"(?:^\W*|[.:;,] |\bplease )(?:use|apply|add|take|deduct|subtract|multiply|scale|load|reduce"
    r"|increase|(?:appliqu|utilis|ajout|multipli|major|minor)e[rz]|aplicar|usar|applicare|usare)\b"
    r"|\b(?:to|must|should) be (?:appl|add|us|deduct|multipl|scal|load|reduc|increas)"
    r"|\b(?:of|to|from) (?:these|the \w+ below)\b|\bnot (?:yet )?(?:applied|included)\b"
    r"|\bbefore (?:an?|the) |\ba appliquer\b|\b(?:an(?:zu)?|ver)wenden\b|\ban(?:zu)?setzen\b"
)
"""These words ask the reader to do something to the figures."""
_AN_ADJUSTMENT = re.compile(
    r"\b(?:load(?:ing)?s?|uplift|shock\w*|stress\w*|surcharge|haircut|scaling|multipl(?:y|i[ce]\w+)"
    r"|divide|(?:safety|prudence|prudential) margin|set ?(?:back|forward)|age (?:rating|shift)"
    r"|chargement|majoration|minoration|abattement|choc|\w*(?:zu|ab|auf)schlag|recargo"
    r"|caricamento|maggiorazione)\b|^\W*(?:[+×]|x |(?:plus|minus|less|times)\b) ?\d"
)
"""Beside a figure, these words name a change, and leave open whether it has been made."""
_ALREADY_MADE = re.compile(
    r"\b(?:in[ck]l\w*|already|after|with|without|no|applied|compris\w*|apres|avec|sans|mit|ohne"
    r"|enthalt\w*|con|sin|senza)\b"
)
_LONGEST_INSTRUCTION = 15
_DEFINES_THE_PLAIN = re.compile(
    r"\b(?:before|gross of) (?:\w+ )?ceded\b|\bless (?:the )?(?:change|movement) in unearned\b"
)
_FIGURE = re.compile(r"\d(?:[\d.,']*\d)?")
_BESIDE_A_NAME = re.compile(
    r"\b([A-Z][^\W\d]+):? \d+(?:\.\d\d?)*\b(?![.,' /:-]?\d| ?%| (?:of|von|sur|de|di) \d)"
)
_OF_A_NAME = REMARKS | {"id", "segment", "type", "group", "policy", "event", "simulation"}
_DENIAL = re.compile(
    r"\b(?:not|non|no|nicht|niet|keine?|pas|never|without|sans|ohne|sin|senza)[ -]"
    r"(?:(?:yet|been|be|in|en|an?) )?(?!(?:reported|enough)\b)([^\W\d]+(?:-linked)?|[€$£%])"
)
_ACTED_ON = frozenset({"gross", "net", "paid", "incurred", "ultimate", "earned", "yearly"})
_OF_ANY_TABLE = frozenset({"claim", "loss", "amount", "total", "date", "year", "valuation"})
_PLAIN = frozenset(word for word in PLAIN_WORDS.split() if not word.startswith("excl"))
_LONGEST_HEADER = 200
_ARE = re.compile(
    rf"{_YEAR} (?:\w+ )?(?:are|were|is|sont|sind|estan|sono)\b|^\W*{_YEAR}:? [ie]n "
    rf"|\b(?:before|until|prior to|avant|vor) {_YEAR}"
)
_IN_SOME_UNIT = re.compile(r"\b(?:[Ii]n|[Ee]n) [^\s,.;]+(?: [a-z]+)?")
_CONVERTED = re.compile(r"\b(?:conver[ts]|umgerechnet|translated)")


def loose_figure(line: str, *, spans_are_terms: bool = False) -> str | None:
    """Give a figure that is no date, year, page, count, scale, threshold or part of a name.

    With `spans_are_terms`, "10 years" is such a figure too, as it is over annuities.
    """
    if percentage := loose_percentage(line):
        return percentage
    if _CREDITS.match(folded(line)):
        return None
    text = folded(_BESIDE_A_NAME.sub(_without_a_names_number, line))
    text = _DATES.sub(" ", re.sub(_NOT_A_CHANGE, " ", text))
    if not _DEDUCTED.search(text):
        text = _THRESHOLD.sub(" ", text)
    if not spans_are_terms:
        text = _SPAN.sub(" ", text)
    found = _FIGURE.search(_ACCOUNTED_FOR.sub(" ", text))
    return found[0] if found else None


def loose_percentage(line: str) -> str | None:
    """Give a percentage, but not 100%, a tolerance, a level of notice or a year before a unit."""
    found = _PERCENTAGE.search(re.sub(rf"\b100 ?%|{_YEAR}|{_NOT_A_CHANGE}", " ", folded(line)))
    return found[0] if found else None


def adjustment_in(line: str) -> str | None:
    """Give the figure of a short line that may ask for a change, as `Loading 10%` does."""
    text = folded(line)
    if len(text.split()) > _LONGEST_INSTRUCTION:
        return None
    is_asked = _STILL_TO_DO.search(text)
    if _AN_ADJUSTMENT.search(text) and (is_asked or not _ALREADY_MADE.search(text)):
        # With its capital, "Loading 1.1" would pass for a name such as "IFRS 17".
        unnamed = re.sub(r"\w+", lambda word: _uncapitalised(word[0]), line)
        return loose_figure(unnamed, spans_are_terms=True)
    return loose_percentage(line) if is_asked else None


def names_an_adjustment(header: str) -> bool:
    """Say whether a header names a change to other figures, as `Loading` does."""
    return bool(_AN_ADJUSTMENT.search(folded(header)))


def _uncapitalised(word: str) -> str:
    return word if word.isupper() and not _AN_ADJUSTMENT.search(folded(word)) else word.lower()


def refuse_adjustments(source: str, lines: Iterable[str]) -> None:
    """Stop at a short line that may ask for a change to a published kind of table.

    Other percentages beside such a table say how it was made, as `improvement 1.5%` does.
    """
    for line in heeded(lines):
        if said := adjustment_in(line):
            raise title_error(source, line, said, "Work it into the figures, and remove the line.")


def _without_a_names_number(found: re.Match[str]) -> str:
    """Drop the number of `IFRS 17` or `Syndicate 623`, and keep that of `Age 65`."""
    is_a_name = understand(found[1]).ideas <= _OF_A_NAME and not _is_filler(folded(found[1]))
    return found[1] if is_a_name else found[0]


def _is_filler(word: str) -> bool:
    return FILLER in IDEAS_BY_WORD.get(word, ())


def affirmed(line: str) -> str:
    """Give a line without each denial and the word that it denies."""
    return _DENIAL.sub(" ", folded(line))


def denial_in(line: str, ideas: Collection[str]) -> str | None:
    """Give a denial of a unit, or of one of the `ideas` that the figures are taken to have."""
    for found in _DENIAL.finditer(folded(line)):
        denied = understand(found[1])
        if denied.multiple or denied.ideas & _ACTED_ON.intersection(ideas):
            return found[0]
    return None


def scale_of(line: str) -> float | None:
    """Give the unit of rates that a line states, as "in %" does and "2%" does not."""
    return understand(_PERCENTAGE.sub(" ", re.sub(_YEAR, " ", folded(line)))).scale


def qualifier_in(line: str, subjects: Collection[str], qualifiers: Collection[str]) -> str | None:
    """Give the words that put one of the `qualifiers` next to one of the `subjects`."""
    # Alone, "reinsurance" names a firm or a line, and not what was ceded.
    text = re.sub(r"\breinsurance\b", ",", _DEFINES_THE_PLAIN.sub(",", folded(line)))
    text = re.sub(r"\b(non?) (?=acqui|deveng)", r"\1", text)  # "Non acquises" is one idea.
    for clause in re.split(r"[,;:/&+]| - ", affirmed(text)):
        tokens = [token for token in words(clause).split() if not _is_filler(token)]
        for pair in pairwise(["", *tokens]):
            ideas = understand(pair[0]).ideas | understand(pair[1]).ideas
            if ideas.intersection(subjects) and ideas.intersection(qualifiers):
                return " ".join(pair).strip()
    return None


def currency_of_some(line: str, others: Iterable[str], years: Collection[int]) -> str | None:
    """Give a currency that differs from those in `others`, or that is for some of the `years`."""
    own = currencies_in_prose(line)
    if not own or _CONVERTED.search(affirmed(line)):
        return None
    named = years_in([_DATES.sub(" ", folded(line))])
    is_for_some = bool(years) and any(min(years) < year < max(years) for year in named)
    if years and named and speaks_of_years(line):
        is_for_some = is_for_some or not (min(named) <= min(years) and max(years) <= max(named))
    meant = (codes for text in (line, *others) for codes in currencies_in_prose(text).values())
    return min(own) if is_for_some or not frozenset.intersection(*meant) else None


def is_in_a_currency(note: str) -> bool:
    """Say whether a note puts its amount in a currency, and does not call it converted."""
    is_named = any(map(currencies_in_prose, _IN_SOME_UNIT.findall(note)))
    return is_named and not _CONVERTED.search(affirmed(note))


def speaks_of_years(line: str) -> bool:
    """Say whether years are a line's subject, as in "2019 and 2020 are", and not its date."""
    return bool(_ARE.search(folded(line)))


def years_in(texts: Iterable[str]) -> set[int]:
    return {int(year) for text in texts for year in re.findall(r"\b(?:19|20)\d\d\b", text)}


def heeded(lines: Iterable[str], ignore: Sequence[str] | str = ()) -> list[str]:
    """Give the lines that `--ignore` does not set aside."""
    return [line for line in lines if line and not ignored_among([line], ignore)]


def title_error(source: str, line: str, words: str, cure: str) -> InputError:
    """Make the error about some `words` of a title or a note."""
    return InputError(
        f"{source}: {words!r} in {line!r} may change what the figures mean, and titles and notes "
        f"are not applied. {cure} If it changes nothing, give --ignore {typed(line)}."
    )


def quote_unread(source: str, lines: Iterable[str], ideas: Collection[str] = ()) -> None:
    """Enter in the job's account each line that says more than the `ideas` that were acted on."""
    if unread := list(_unread(lines, _OF_ANY_TABLE.union(ideas))):
        enter(Account(source, (), unread_titles=unread))


def _unread(lines: Iterable[str], known: frozenset[str]) -> Iterator[str]:
    for line in lines:
        understood = understand(_DATES.sub(" ", folded(line)))
        has_more = not _PLAIN.issuperset(understood.unknown) or not understood.all_ideas <= known
        if has_more or understood.scale or loose_figure(line) or len(line) > _LONGEST_HEADER:
            yield line
