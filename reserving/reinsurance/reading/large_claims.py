"""A file of large claims: which column is the loss, when each fell, and which rows are one loss."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reserving.reinsurance.keys import LARGEST
from reserving.reinsurance.losses.as_if import Years
from reserving.reinsurance.reading import columns, loss_years
from reserving.reinsurance.reading.columns import money_in, refuse, whole_years
from reserving.reinsurance.reading.event_names import event_names, undated_event_warnings
from reserving.reinsurance.reading.sub_claims import refuse_sub_claims
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.tables import Columns, Role
from reserving.tables.evidence import typed
from reserving.tables.meaning.alike import possible_share
from reserving.tables.meaning.captions import ideas_among
from reserving.tables.meaning.headers import means, strange_words, understand
from reserving.tables.meaning.title_doubts import affirmed
from reserving.tables.meaning.unused import add_up_to, adjusts_losses
from reserving.tables.numbers import is_number
from reserving.tables.places import cell_error
from reserving.tables.words import key, words

AMOUNT = Role(
    "amount",
    "amounts",
    "ultimate, incurred, loss, claim amount, gross, amount, total, claim",
    also="cumulative on_level",
    picked=True,
)
_PAYMENT_YEAR = Role("payment_year", "dates", "paid year, paid date")
_VALUATION = Role("valuation", "dates", "valuation", also="date year end")
_RISK = Role("risk", "identifiers", "risk id, risk", also="name")
_COUNT = Role("count", "numbers", "count, frequency", also="claim loss")
_CLAIM_NUMBER = Role("claim_id", "identifiers", "claim id, loss id, id")
_LIMIT = Role("policy_limit", "amounts", "limit", also="policy amount claim risk")
_CENSORED = Role("censored", "words", "censored", also="flag claim limit")
_TIMES = (columns.LOSS_YEAR, columns.LOSS_DATE)
_LABELS = (columns.CLAIM, columns.EVENT, _RISK)
_PARTS = (columns.PAID, columns.RESERVE)
_SPARE = (
    *_PARTS,
    _CLAIM_NUMBER,
    _PAYMENT_YEAR,
    _VALUATION,
    _COUNT,
    columns.LINE,
    columns.SUM_INSURED,
    _LIMIT,
    _CENSORED,
)
ROLES = (AMOUNT, *_TIMES, *_LABELS, *_SPARE)

_MONEY = r"(?:money|prices?|terms|values?|levels?|euros|pounds|dollars|prix|preisen?|precios)"
_IN_ONE_YEARS_MONEY = re.compile(
    rf"\b(?:(?:in|at|to|en|zu) 20\d\d|today.?s|constant) (?:\w+ )?{_MONEY}\b"
    rf"|\b(?:{_MONEY}|valeur) (?:de |von |of |del? )?(?:20\d\d\b(?!\W+(?:\w+ )?20)|constant)"
    r"|adjusted for inflation|preis(?:niveau|stand|basis)"
)
_BODILY_INJURY = re.compile(r"\b(?:t?p?bi|bodily|injury)\b")
_SPAN = re.compile(
    r"(?<!\d)((?:19|20)\d\d) ?(?:[-\N{EN DASH}]|to|bis|à|au?) ?"
    r"(?:\d\d?[./]\d\d?[./])?(20\d\d)(?!\d)"
)
_FEW, _EXACT = 0.05, 1e-4


def read_claims(
    table: Columns, needs_sums_insured: bool = False, years: Years | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """Read the claims' rows, and give any warnings.

    Rows that share a `loss` are one risk's loss, and those that share an `event` are one event.
    `years` has the factors that will be applied to the amounts.
    """
    warnings: list[str] = []
    found = _take(table, loss_years.year_role(table, years), needs_sums_insured, warnings)
    table.refuse_doubling("claim")
    warnings += (
        f"{table.source}: {name!r} is not taken off the claims, nor added to them. If it should "
        "be, work it into the amounts."
        for name in table.unused
        if adjusts_losses(name, table.contents(name))
    )
    if years:
        loss_years.refuse_other_kind(table, found, years)
        _refuse_adjusting_twice(table, found.get("amount") or found["paid"], years)
    table = _latest_rows(table, found)
    rows = pd.DataFrame({"amount": _losses(table, found, warnings)})
    days = loss_years.add_times(rows, table, found)
    if name := found.get("sum_insured"):
        rows["sum_insured"] = money_in(table, name, positive=True, blanks=True)
        _check_sums_insured(table, name, rows)
    _add_limits(rows, table, found)
    if name := found.get("count"):
        problem = (
            "this row is not of one claim. Give each claim a row of its own. If each row is one "
            f"loss, give --ignore {typed(name)}."
        )
        refuse(table, table.numbers(name) != 1, name, problem)
    _add_groups(rows, table, found, days, warnings)
    if (name := found.get("line")) and len(lines := np.unique(table.texts(name))) > 1:
        cells = table.contents(name)  # A line is also an underwriter's share.
        if not cells.are_codes and (doubt := possible_share(name, cells, np.inf)):
            cure = f"If not, give --ignore {typed(name)}."
            raise cell_error(table.heading(name), f": {doubt} {cure}")
        warnings.append(
            f"{table.source} mixes {', '.join(lines[:6])} in {name}. They are fitted together. "
            f"Keep one with --where {typed(f'{name}={lines[-1]}')}."
        )
    return rows, warnings


def _take(
    table: Columns, year: Role, needs_sums_insured: bool, warnings: list[str]
) -> dict[str, str]:
    """Give each role's header. The loss is `amount`, or else `paid` and any `reserve`."""
    if all(map(is_number, table.names)):
        raise cell_error(
            table.heading(table.names[0]), ": the file has no header. Head the claims 'amount'."
        )
    labels = [_CLAIM_NUMBER if _claims_are_amounts(table) else columns.CLAIM, *_LABELS[1:]]
    times = [year, columns.LOSS_DATE]
    seen = table.match(*dict.fromkeys([*labels, *times, AMOUNT, *_SPARE]))
    _refuse_heads_of_damage(table, seen)
    watched, also = [*labels, *times], {}
    if "year" not in seen and "date" not in seen:
        _refuse_modelled_events(table)
        watched[-2] = replace(year, fits=loss_years.may_be_years)
    is_dated = year is columns.ACCIDENT_YEAR and means(seen.get("date", ""), "accident", "loss")
    if is_dated and "year" not in seen:  # No other column could then be the year of the loss.
        watched.remove(year)
    if needs_sums_insured and "sum_insured" not in seen:
        watched.append(columns.SUM_INSURED.as_required())
    if "amount" in seen:
        watched.append(AMOUNT)
        also = dict.fromkeys(_addends(table, seen), "a part of the amount")
    elif "paid" in seen:
        watched += [*_PARTS, AMOUNT]
    elif "reserve" not in seen and (lone := _lone_figures(table, seen)):
        also[lone] = "amount"
        if len(table.names) > 1:
            warnings.append(f"{table.source}: {lone!r} is taken for the claims' amounts.")
    else:
        figures = _other_figures(table, seen) or table.names
        raise InputError(
            f"{table.source}: which column holds the claims: {', '.join(figures[:12])}? Head it "
            f"'amount', or name it after the file, as in {typed(f'FILE#{figures[-1]}')}."
        )
    found = columns.take(table, watched, (role for role in _SPARE if role not in watched), also)
    if "claim_id" in found:
        found.setdefault("claim", found["claim_id"])
    return found | {use: name for name, use in also.items()}


def _refuse_modelled_events(table: Columns) -> None:
    """Stop at return periods beside undated losses, which then are not a year's claims."""
    for name in table.names:
        if means(name, "hazard") and "period" in words(name):
            raise cell_error(
                table.heading(name),
                f": {name!r} marks modelled losses, and not past claims. Check such a file with "
                f"--kind events. If they are one year's claims, give --ignore {typed(name)}.",
            )


def _refuse_heads_of_damage(table: Columns, seen: dict[str, str]) -> None:
    """Stop where `PD` stands beside bodily injury, and so is property damage and not paid."""
    paid, amount = seen.get("paid", ""), seen.get("amount", "")
    if "pd" in words(paid).split() and _BODILY_INJURY.search(words(amount)):
        raise cell_error(
            table.heading(paid),
            f": {paid!r} and {amount!r} may each be a part of the loss. Add them up under "
            f"'amount'. For one alone, give --ignore {typed(paid)}.",
        )


def refuse_other_span(table: Columns, years: Years, observed: Ints) -> None:
    """Stop at a title that spans more years than are counted, unless the user has set them."""
    for title in () if years.listed else table.captions:
        for first, last in _SPAN.findall(title):
            starts_early = years.given.first_year is None and int(first) < observed[0]
            ends_late = years.given.last_year is None and int(last) > observed[-1]
            is_of_the_claims = int(first) <= observed[0] and observed[-1] <= int(last)
            if is_of_the_claims and (starts_early or ends_late):
                raise InputError(
                    f"{table.source}: {title!r} spans more years than the claims, which run from "
                    f"{observed[0]} to {observed[-1]}. If the others had no claim, give "
                    f"--first-year {first} --last-year {last}. If not, give "
                    f"--ignore {typed(title)}."
                )


def _refuse_adjusting_twice(table: Columns, name: str, years: Years) -> None:
    """Stop if the amounts are said to be indexed or developed, and would be so again."""
    is_indexed = len(set(years.columns.get("index", {}).values())) > 1
    for text in (name, *table.captions) if is_indexed else ():
        if _says_indexed(text):
            raise cell_error(
                table.heading(name),
                f": {text!r} says that the claims are indexed already, and {years.source} would "
                "index them again. Give each claim in its own year's money, under 'amount' and no "
                "such title. Or remove the index, and give any premium as-if too.",
            )
    if means(name, "ultimate") and set(years.columns.get("development", {}).values()) - {1}:
        raise cell_error(
            table.heading(name),
            f": {name!r} is developed already, and {years.source} would develop it again. Remove "
            "its factors. If the claims are still to develop, head them 'incurred'.",
        )


def _says_indexed(text: str) -> bool:
    said = re.sub(r"real (?:estate|property)|before \w+", " ", affirmed(text))
    return "on_level" in ideas_among(said) or bool(_IN_ONE_YEARS_MONEY.search(said))


def _claims_are_amounts(table: Columns) -> bool:
    """Say whether a column that is headed just "claim" holds amounts, and not references."""
    seen = table.match(columns.CLAIM, _CLAIM_NUMBER, *_TIMES, AMOUNT, columns.PAID)
    if "claim" not in seen or "amount" in seen or "paid" in seen:
        return False
    contents = table.contents(seen["claim"])
    if not contents.are_numbers or contents.count_the_rows or means(seen["claim"], "id"):
        return False
    return "claim_id" in seen or not contents.are_codes or not _other_figures(table, seen)


def _addends(table: Columns, seen: dict[str, str]) -> list[str]:
    """Give the other columns of figures if they add up to the amount, as heads of damage do."""
    others, whole = _other_figures(table, seen), seen["amount"]
    cells = {name: table.contents(name) for name in table.names}
    if len(others) > 1 and add_up_to(cells, whole, others):
        return others
    parts = {*others, *(seen[role.name] for role in _PARTS if role.name in seen)}
    if len(parts) < 2 or not others or not add_up_to(cells, whole, list(parts), _EXACT):
        return []
    # A share or a code is too small to upset the sum, and is no part of it.
    return [name for name in others if not add_up_to(cells, whole, list(parts - {name}), _EXACT)]


def _other_figures(table: Columns, seen: dict[str, str]) -> list[str]:
    others = {name: table.contents(name) for name in table.names if name not in seen.values()}
    return [
        name
        for name, cells in others.items()
        if cells.are_numbers and not (cells.count_the_rows or cells.are_dates)
    ]


def _lone_figures(table: Columns, seen: dict[str, str]) -> str | None:
    """Give the one column of figures that is left, unless its header says it is not a loss."""
    if len(table.names) == 1 and "year" in seen and table.contents(table.names[0]).are_dates:
        raise InputError(table.lacks(AMOUNT))
    left = list(table.names) if len(table.names) == 1 else _other_figures(table, seen)
    if len(left) != 1 or means(left[0], "deductible") or "xs" in strange_words(left[0]):
        return None
    says_nothing_else = len(left[0]) == 1 or understand(left[0]).ideas <= AMOUNT.ideas
    return left[0] if says_nothing_else or len(table.names) == 1 else None


def _latest_rows(table: Columns, found: dict[str, str]) -> Columns:
    """Keep each claim's latest row, if the file shows claims at several dates."""
    if "valuation" not in found or "payment_year" in found:
        return table
    name = found["valuation"]
    when = columns.years_or_dates(table, name).astype(int)
    if not np.ptp(when):
        return table
    if "claim" not in found:
        raise cell_error(
            table.heading(name),
            f": {name!r} has several dates, so a claim may be listed at each. Add a column "
            f"'claim'. If each claim is listed once, give --ignore {typed(name)}.",
        )
    keys = [columns.filled_texts(table, found["claim"])]
    keys += [table.texts(found[role]) for role in ("year", "date") if role in found][:1]
    earlier = when < pd.Series(when).groupby(keys).transform("max").to_numpy()
    table.count_dropped(earlier, "their claims are listed again at a later date", None)
    return table.only(np.flatnonzero(~earlier))


def _losses(table: Columns, found: dict[str, str], warnings: list[str]) -> Floats:
    """Give each row's loss: the amount, or else what is paid with what is still reserved."""
    name = found.get("amount") or found["paid"]
    if "payment_year" in found:
        losses = table.numbers(name)
    elif "amount" in found or "reserve" not in found:
        losses = money_in(table, name)
    else:
        parts = [money_in(table, found[part], blanks=True) for part in ("paid", "reserve")]
        losses = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    sound = np.abs(losses) <= LARGEST
    refuse(table, ~sound, name, f"{name} is blank or out of range. Give an amount.")
    if "amount" in found and name != table.picked:
        _check_parts(table, found, losses)
    elif found.keys().isdisjoint({"amount", "reserve", "payment_year"}):
        warnings.append(f"{table.source} has only paid amounts, so open claims count too little.")
    return losses


def _check_parts(table: Columns, found: dict[str, str], losses: Floats) -> None:
    """Refuse an amount that falls short of what is paid and reserved, as a part of it would."""
    if not (parts := [found[role.name] for role in _PARTS if role.name in found]):
        return
    total = np.nansum([table.numbers(part) for part in parts], axis=0)
    is_bare = understand(found["amount"]).ideas == {"amount"} or key(found["amount"]) == "loss"
    if "paid" not in found and total.any() and is_bare:
        raise cell_error(
            table.heading(found["amount"]),
            f": {found['amount']!r} may be only what is paid, beside {parts[0]!r}. If it is, head "
            "it 'paid', and the two are added. If it is the whole loss, head it 'incurred'.",
        )
    short = losses < 0.99 * total - 1
    if short.mean() > 0.25:
        name = found["amount"]
        refuse(
            table,
            short,
            name,
            f"{name!r} is less than {' plus '.join(map(repr, parts))}. If it is the loss, name it "
            f"after the file, as in {typed(f'FILE#{name}')}. If not, give --ignore {typed(name)}.",
        )


def _check_sums_insured(table: Columns, name: str, rows: pd.DataFrame) -> None:
    over = (rows["amount"] > rows["sum_insured"]).to_numpy()
    if over.mean() > 0.5:
        problem = (
            "the claim is over its sum insured. Give both in one unit, or give "
            f"--ignore {typed(name)}."
        )
        refuse(table, over, name, problem)


def _add_limits(rows: pd.DataFrame, table: Columns, found: dict[str, str]) -> None:
    """Add each row's policy limit, and whether the file marks it as censored."""
    if name := found.get("policy_limit"):
        rows["limit"] = limits = money_in(table, name, positive=True, blanks=True)
        if (over := rows["amount"].to_numpy() > 1.001 * limits).mean() > _FEW:
            problem = (
                "the claim is over its limit. If the amounts do not stop at the limits, give "
                f"--ignore {typed(name)}."
            )
            refuse(table, over, name, problem)
    if name := found.get("censored"):
        words = np.array([key(text.removesuffix(".0")) for text in table.texts(name)])
        rows["censored"] = is_censored = np.isin(words, [*columns.YES, "censored"])
        is_known = is_censored | np.isin(words, [*columns.NO, ""])
        refuse(table, ~is_known, name, "write 1 if the claim stopped at a limit, or else 0.")


def _add_groups(
    rows: pd.DataFrame,
    table: Columns,
    found: dict[str, str],
    days: Ints | None,
    warnings: list[str],
) -> None:
    """Number each row's loss and event, and add its risk and the delay of its payment."""

    def labels(role: str) -> Any:
        return table.texts(found[role]) if role in found else np.full(len(table), "")

    def groups(label: Any, otherwise: Any, *within: Any) -> Any:
        keys = [label, rows.get("year", np.zeros(len(rows))), *within]
        return np.where(label == "", otherwise, rows.groupby(keys).ngroup() + otherwise.max() + 1)

    claim = groups(labels("claim"), np.arange(len(rows)))
    is_repeated = np.bincount(claim)[claim] > 1
    if paid := found.get("payment_year"):
        if "claim" not in found or "year" not in rows:
            raise cell_error(
                table.heading(paid),
                ": each payment needs its 'claim' and the 'year' of the loss. Add them. If each "
                f"row is a whole claim, give --ignore {typed(paid)}.",
            )
        rows["delay"] = delay = whole_years(table, paid) - rows["year"].to_numpy()
        refuse(table, (delay < 0) | (delay > 150), paid, "this is not a year after the loss.")
    elif name := found.get("claim"):
        problem = (
            "this claim is listed twice. Keep its latest row, or add a column payment_year. If "
            f"the rows are different claims, give --ignore {typed(name)}."
        )
        refuse(table, is_repeated, name, problem)
        if "year" in rows and found.keys().isdisjoint({"risk", "event"}):
            times = rows["year"].to_numpy() if days is None else days
            refuse_sub_claims(table, name, times, are_days=days is not None)
    rows["risk"], event = labels("risk"), labels("event")
    if "event" in found:
        event = event_names(table, found["event"], rows.get("year", 0), claim, warnings, days)
        if days is None:
            named = rows.assign(event=event, year=rows.get("year", 0), claim=claim)
            claims = named.groupby(["event", "year", "claim"], as_index=False)[["amount"]].sum()
            warnings += undated_event_warnings(table, found["event"], claims)
    # One risk may be hit twice in a year, so only one event or one day adds its rows up.
    occasion = np.where(event == "", claim if days is None else days, 0)
    rows["loss"] = groups(rows["risk"].to_numpy(), claim, event, occasion)
    rows["event"] = groups(event, rows["loss"].to_numpy())
