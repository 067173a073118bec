"""Find the unused columns which say that a table's rows are not alike, and so cannot be added."""

import numpy as np

from reserving.support.arrays import Floats
from reserving.tables.evidence import typed
from reserving.tables.grid import Cell, Percentage, text_of
from reserving.tables.meaning.contents import Contents
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.texts import (
    MOST_CODES,
    OWNERS,
    cells_that_tell,
    is_text,
    kind_of_text,
    state_of,
)
from reserving.tables.meaning.title_doubts import is_in_a_currency
from reserving.tables.rows import listed
from reserving.tables.vocabulary import PERIODS, REMARKS
from reserving.tables.vocabulary.cells import OF_ANY_CLAIM
from reserving.tables.words import plain, words

_MULTIPLIERS = ("share", "weight", "multiple")
_TIMES = PERIODS | {"year", "quarter", "month"}
_NO_SHARE = (
    *("year", "quarter", "month", "period", "date", "age", "duration", "development", "count"),
    *("probability", "frequency", "hazard", "index"),
)
"""Figures from 0 to 100 under one of these ideas are times, counts or measures."""
_COUNTRIES = frozenset({"country", "territory", "pays", "land", "pais", "paese", "entity"})
_LABELS = REMARKS | OWNERS | {"type", "group", "status", "simulation", "sample", "risk"}
_MONEY = (
    *("amount", "loss", "paid", "outstanding", "incurred", "expense", "ceded", "net", "premium"),
    *("deductible", "limit", "threshold", "sum_insured", "exposure", "building", "contents"),
)


def mixed_currencies(header: str, contents: Contents) -> str | None:
    """Give the doubt that a column of several currencies raises."""
    kinds = contents.currencies
    is_code = not contents.are_numbers or (contents.are_codes and _is_only(header, "currency"))
    if not kinds and ((means(header, "currency") and is_code) or _name_money(header, contents)):
        kinds = list({plain(cell): text_of(cell) for cell in contents.distinct}.values())
    if len(kinds) < 2:
        return None
    if not means(header, "currency") and not all(understand(kind).currency for kind in kinds):
        return (
            f"{header!r} names a currency on only some rows, in {listed(kinds, 6)}. Convert the "
            f"amounts, or keep one kind with {_keeping(header, contents)}."
        )
    return (
        f"{header!r} mixes the currencies {', '.join(kinds[:6])}, which cannot be added up. "
        f"Convert the amounts, or keep one with {_keeping(header, contents)}."
    )


def local_currencies(header: str, contents: Contents) -> str | None:
    """Give the doubt that several countries raise, beside amounts that are in local currency."""
    if len(contents.distinct) < 2 or _COUNTRIES.isdisjoint(words(header).split()):
        return None
    return (
        f"{header!r} holds {listed(contents.distinct, 5)}, whose local currencies may differ. "
        f"Convert the amounts, or keep one with {_keeping(header, contents)}."
    )


def other_units(header: str, contents: Contents) -> str | None:
    """Give the doubt that a column raises in any table, if it states its rows' unit or basis."""
    if not contents.distinct or contents.are_dates:
        return None
    kind = kind_of_text(header, contents, len(contents.cells)) if is_text(contents) else "names"
    if contents.are_constant:
        said = understand(f"amount ({text_of(contents.distinct[0])})")
        is_rate = said.scale or (said.aside & PERIODS - {"yearly"})
        if kind == "codes" and is_rate and not said.unknown and not contents.are_codes:
            return (
                f"{header!r} is not used, and gives the unit {listed(contents.distinct)}. Convert "
                "the figures, or write the unit in their header, and remove this column."
            )
        return None
    is_of_units = state_of(header) == "unit" and _are_units(contents)
    if len(contents.distinct) > 1 and (is_of_units or state_of(header) == "basis"):
        return _unalike(header, contents)
    if kind in ("codes", "topics") and cells_that_tell(contents, "net", "scaled"):
        return _unalike(header, contents)
    if kind in ("codes", "topics") and _parts_facts_from_others(contents):
        return _unalike(header, contents)
    noted = cells_that_tell(contents, "scaled", "currency") if kind == "notes" else []
    if kind in ("notes", "codes") and (noted := noted or _noting_a_currency(contents)):
        return (
            f"{header!r} is not used, and says {listed(noted, 5)} of some rows. Give every row in "
            "one unit, and clear those notes."
        )
    return None


def _noting_a_currency(contents: Contents) -> list[Cell]:
    """Give the notes that put only some rows in a currency, as `amount in DKK` does."""
    noted = [cell for cell in contents.distinct if is_in_a_currency(text_of(cell))]
    is_of_all = len(noted) == len(contents.distinct) and len(contents.filled) == len(contents.cells)
    return [] if is_of_all else noted


def _parts_facts_from_others(contents: Contents) -> bool:
    """Say whether only some rows are called actual, or only some are called made up."""
    told = (len(cells_that_tell(contents, state)) for state in ("actual", "projected"))
    kinds = len(contents.distinct) + (len(contents.filled) < len(contents.cells))
    return any(0 < count < kinds for count in told)


def uncounted_rows(header: str, contents: Contents, has_money: bool) -> str | None:
    """Give the doubt that a column raises if some rows may not count, or only count in part."""
    if not contents.distinct or contents.are_dates:
        return None
    if state_of(header) in ("undone", "choice"):
        return None if contents.are_constant else _unalike(header, contents)
    if contents.are_numbers:
        if has_money and _are_multipliers(header, contents):
            return may_multiply(header)
        return None
    if contents.are_constant or kind_of_text(header, contents, len(contents.cells)) != "codes":
        return None
    states = {state_of(cell) for cell in contents.distinct[: MOST_CODES + 1]}
    is_status = means(header, "status") and not understand(header).unknown
    # Whatever its header, a column with some known statuses is one of statuses.
    known = cells_that_tell(contents, *OF_ANY_CLAIM) if len(contents.distinct) <= 10 else []
    is_status = is_status or (has_money and any(len(text_of(cell)) > 1 for cell in known))
    are_cases = has_money and _is_only(header, "simulation") and not contents.are_codes
    if are_cases or "undone" in states or (is_status and states - set(OF_ANY_CLAIM)):
        return _unalike(header, contents)
    return None


def possible_share(header: str, contents: Contents, size_of_losses: float) -> str | None:
    """Give the doubt that figures from 0 to 100 raise beside losses, under almost any header."""
    if not contents.are_numbers or len(contents.distinct) < 2:
        return None
    values, understood = contents.values, understand(header)
    if values.min() <= 0 or values.max() > 100 or means(header, *_NO_SHARE):
        return None
    if contents.are_codes:
        run_on = np.ptp(values) < 1.5 * len(set(values))  # Classes and serial numbers do.
        is_a_label = understood.all_ideas & _LABELS and not understood.unknown
        if run_on or is_a_label or means(header, "id"):
            return None
    if size_of_losses < 1_000 and means(header, *_MONEY):  # The file is in millions, say.
        return None
    return may_multiply(header)


def is_whole_share(header: str, contents: Contents) -> bool:
    """Say whether a column is a share that is 100% on every row, and so changes nothing."""
    is_share = understand(header).all_ideas - {"party"} == {"share"} and contents.are_constant
    cell = contents.distinct[0]
    return is_share and (
        text_of(cell).replace(" ", "") == "100%" or (isinstance(cell, Percentage) and cell == 1)
    )


def names_a_multiplier(header: str) -> bool:
    """Say whether a header plainly names a share, a weight or a rate of exchange."""
    is_ours = words(header).removesuffix(" %") in ("our share", "signed line", "notre part")
    is_named = any(_is_only(header, idea) for idea in _MULTIPLIERS)
    return is_ours or is_named or state_of(header) == "exchange"


def may_multiply(header: str) -> str:
    """Word the doubt that a column of shares or rates raises."""
    return (
        f"{header!r} is not used, and its figures may multiply the amounts, as shares do. If they "
        "do, work them in and remove the column."
    )


def _are_multipliers(header: str, contents: Contents) -> bool:
    """Say whether figures are shares or rates of exchange, by their header or their pattern."""
    values = contents.values
    # A price index is read from the exposure, and a job that has none says so.
    if np.all(values == 1) or values.min() < 0 or _is_only(header, "index"):
        return False
    if names_a_multiplier(header):
        return True
    if contents.are_percentages or _look_like_shares(values):
        return True
    understood = understand(header)
    ideas, others = understood.all_ideas, values[values != 1]
    is_of_a_multiplier = ideas <= {*_MULTIPLIERS, "rate", "factor", "party", "segment"}
    # Shares and rates recur from row to row, or are exactly 1 on the rows that they leave alone.
    recur = 1 < len(contents.distinct) <= len(contents.filled) / 2
    is_unsettled = "id" not in ideas if understood.unknown else ideas <= {*_MULTIPLIERS, "rate"}
    is_unsettled = is_unsettled or "share" in ideas
    are_fractions = recur and values.min() > 0 and values.max() <= 1
    if (is_unsettled or are_fractions) and _look_like_multipliers(values, recur, understood.scale):
        return True
    if not is_of_a_multiplier or np.all(others % 1 == 0):
        return False
    if understood.currency:
        return recur
    is_named = not ideas.isdisjoint(_MULTIPLIERS)
    return is_named or (others.max() < 2 and (recur or len(others) <= 0.8 * len(values)))


def _look_like_shares(values: Floats) -> bool:
    """Say whether figures are parts of 1 or of 100, of which a fifth or more are the whole."""
    whole = values.max()
    return bool(whole in (1, 100) and values.min() > 0 and 0.2 <= np.mean(values == whole) < 1)


def _look_like_multipliers(values: Floats, recur: bool, scale: float | None) -> bool:
    """Say whether figures are shares out of 100, or fractions and rates that are often just 1."""
    if values.min() > 0 and values.max() <= 100:
        are_round = recur and np.all(values % 5 == 0)
        if scale or are_round or 0.2 <= np.mean(values == 100) < 1:
            return True
    has_fractions = np.any(values % 1 != 0)
    return bool(has_fractions and (np.mean(values == 1) >= 0.2 or (recur and values.max() <= 1)))


def _are_units(contents: Contents) -> bool:
    """Say whether cells are units of measure, and not a firm's units or a count of things."""
    if contents.are_numbers:
        return set(contents.values) <= {0.01, 1, 100, 1e3, 1e6}
    units = (understand(f"amount ({text_of(cell)})") for cell in contents.distinct[:MOST_CODES])
    return any(each.multiple or each.scale or each.aside & _TIMES for each in units)


def _is_only(header: str, idea: str) -> bool:
    understood = understand(header)
    return understood.all_ideas - {"id"} == {idea} and not understood.unknown


def _name_money(header: str, contents: Contents) -> bool:
    """Say whether a few codes name currencies in words of their own, as `Swiss franc` does."""
    if not is_text(contents) or len(contents.distinct) > MOST_CODES:
        return False
    naming = [cell for cell in contents.distinct if understand(text_of(cell)).currency]
    is_short = all(len(text_of(cell).split()) <= 3 for cell in contents.distinct)
    is_of_codes = kind_of_text(header, contents, len(contents.cells)) == "codes"
    if not is_short or not is_of_codes or _are_units(contents):
        return False
    return 2 * len(naming) >= len(contents.distinct)


def _unalike(header: str, contents: Contents) -> str:
    if len(contents.distinct) == 1:  # To keep the rows that have the mark would be wrong.
        return (
            f"{header!r} is not used, and marks some rows as {listed(contents.distinct)}, so its "
            "rows may not count alike. Convert them, or remove those that do not count."
        )
    return (
        f"{header!r} is not used, and holds {listed(contents.distinct, 5)}, so its rows may not "
        f"count alike. Convert them, or keep those that count, as with "
        f"{_keeping(header, contents)}."
    )


def _keeping(header: str, contents: Contents) -> str:
    """Give the flags that keep the actual, open and closed rows, or else the first kind."""
    kept = cells_that_tell(contents, "actual", *OF_ANY_CLAIM) or contents.distinct[:1]
    return " ".join(f"--where {typed(f'{header}={text_of(cell)}')}" for cell in kept)
