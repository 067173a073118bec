"""Find the rows that are sums or other summaries of other rows, whatever they are called.

Round amounts often add up by chance, so a match counts only if chance cannot explain it.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.tables.grid import Cell, text_of
from reserving.tables.numbers import is_nothing

MOST_ROWS = 50_000
"""A longer table is an extract, which has no subtotals, and is not searched."""
FAULT = (
    "this amount is the sum of other rows, so it is a total and would count them twice. Remove "
    "every row of totals."
)
SUMMARY_FAULT = (
    "this row looks like a summary of the others, such as their mean, or a heading over some, by "
    "its identifier or its amount. Remove it, and any rows under it that do not count. If it "
    "counts, give it an identifier with a number."
)
_FEWEST_NUMBERED, _MOST_WORDS = 10, 3
_MANY_RECURRING = 500
_FEWEST_CELLS, _MOST_PARTS = 3, 12
_CHANCE = 1e-4
_ROUNDING = 2
"""A total may differ from the sum of its rounded parts by so many of their last digit."""


class _Matches(NamedTuple):
    """These rows equal a sum, among so many `tries`. Each could have fallen within its `range`."""

    rows: Ints
    range: Floats
    tries: int


def first_total(
    amounts: Floats, groupings: Sequence[Sequence[Cell]], ids: Sequence[Cell] = ()
) -> int | None:
    """Find a row that is the sum of the rest of a group, or of the rows just above or below it.

    Each of the `groupings` labels the rows. A row that has its neighbour's identifier among `ids`
    is no total, since one instalment of a claim may well equal the earlier ones.
    """
    amounts = np.nan_to_num(amounts)
    size = float(np.abs(amounts).sum())
    if not 3 < len(amounts) <= MOST_ROWS or not 0 < size < 1e15:
        return None
    whole = np.rint(amounts * 10.0 ** min(6, int(15 - np.log10(size)))).astype(np.int64)
    steps = whole // max(np.gcd.reduce(whole), 1)
    _, which, counts = np.unique(steps, return_inverse=True, return_counts=True)
    may_be_total = (counts[which] == 1) & (steps > 0)
    for row in range(1, len(ids)):
        if ids[row] == ids[row - 1] != "":
            may_be_total[row - 1 : row + 1] = False
    least_chance = _chance_by_recurrence(steps, counts[which])
    for matches in _searches(steps, groupings):
        kept = may_be_total[matches.rows]
        rows = matches.rows[kept]
        chances = _coarseness(whole[rows], whole[rows] // steps[rows]) / matches.range[kept]
        chances = np.maximum(chances, least_chance[rows])
        # The chance of n such matches is about the nth term of a Poisson series.
        expected = np.sort(chances) * matches.tries
        count = np.arange(1, len(rows) + 1)
        if np.any(count * np.log(expected) - np.cumsum(np.log(count)) < np.log(_CHANCE)):
            return int(rows[chances.argmin()])
    return None


def first_summary(amounts: Floats, ids: Sequence[Cell], *, may_be_words: bool) -> int | None:
    """Find a row that is named by a word among numbered rows, or an unnamed mean at either end.

    If the `ids` `may_be_words`, as those of events may, the row's amount must be a summary too.
    """
    if len(amounts) <= _FEWEST_NUMBERED:
        return None
    texts = {cell: text_of(cell) for cell in set(ids) if not is_nothing(cell)}
    numbered = {cell for cell, text in texts.items() if any(map(str.isdigit, text))}
    words = {cell for cell in texts.keys() - numbered if len(texts[cell]) > 2}
    if len(numbered) >= _FEWEST_NUMBERED and 0 < len(texts) - len(numbered) <= _MOST_WORDS:
        rest = np.nan_to_num(amounts[[cell in numbered for cell in ids]])
        summaries = np.array([rest.mean(), np.median(rest), rest.max(), rest.min()])
        for row in (row for row, cell in enumerate(ids) if cell in words):
            if not may_be_words or np.isclose(summaries, amounts[row], rtol=1e-5, atol=0).any():
                return row
    for row in (0, len(amounts) - 1):
        if len(ids) and ids[row] in numbered:
            continue
        rest = np.delete(amounts, row)
        # A mean that is rounded to a whole unit is told from chance only if the rest vary widely.
        is_fine = amounts[row] % 100 != 0 and rest.std() > 1 / _CHANCE
        if is_fine and abs(rest.mean() - amounts[row]) < 1:
            return row
    return None


def total_group(
    amounts: Floats, groups: Sequence[Cell], cells: Sequence[Cell]
) -> tuple[Cell, list[Cell]] | None:
    """Find a group that is the sum of some others in nearly every cell, and give it with those.

    Each amount is of one of the `groups`, such as a line, and of one of the `cells`, such as a
    year. Among very many groups, only the sum of all the others is tried.
    """
    names = list(dict.fromkeys(groups))
    if len(names) < 3:
        return None
    cell = _numbered(cells)
    table = np.zeros((len(names), cell.max() + 1))
    np.add.at(table, (_numbered(groups), cell), np.nan_to_num(amounts))
    last_digit = 0.01 if (table % 1).any() else 1
    filled = np.flatnonzero(table.any(axis=1)).tolist()
    for group in sorted(filled, key=lambda each: -abs(table[each].sum())):
        others = [each for each in filled if each != group]
        fewest = 2 if len(others) <= _MOST_PARTS else len(others)
        for count in range(len(others), fewest - 1, -1):
            for parts in combinations(others, count):
                if _is_sum(table[group], table[list(parts)], last_digit):
                    return names[group], [names[part] for part in parts]
    return None


def _is_sum(total: Floats, parts: Floats, last_digit: float) -> bool:
    """Say whether nearly all the figures that are large enough to tell are their parts' sums."""
    rounding = last_digit * (len(parts) + 1) / 2
    telling = np.abs(total) > 20 * rounding
    gaps = np.abs(parts.sum(axis=0) - total)[telling]
    agree = gaps <= rounding + 1e-4 * np.abs(total[telling])
    return bool(len(agree) >= _FEWEST_CELLS and agree.mean() >= 0.9)


def _chance_by_recurrence(steps: Ints, times: Ints) -> Floats:
    """Give each amount's chance of equalling a sum, where many amounts stand several `times`.

    Round amounts that were converted to another currency show their roundness only so.
    """
    if np.sum(times > 1) < max(_MANY_RECURRING, len(steps) / 10):
        return np.zeros(len(steps))
    is_of_their_size = steps < 4 * steps[times > 1].max()
    return np.where(is_of_their_size, np.mean(times - 1) / len(steps), 0)


def _coarseness(whole: Ints, step: Ints) -> Floats:
    """Give how many steps each amount may be rounded to, as 350,000 may be to 50,000."""
    return np.maximum(np.gcd(whole, 10**15) / step, 2 * _ROUNDING + 1)


def _searches(steps: Ints, groupings: Sequence[Sequence[Cell]]) -> Iterator[_Matches]:
    labels = [_numbered(cells) for cells in groupings]
    if len(labels) > 1:
        labels.append(np.unique(labels, axis=1, return_inverse=True)[1].ravel())
    for group in (np.zeros(len(steps), int), *labels):
        yield _in_groups(steps, group)
    yield _after_runs(steps)
    backwards = _after_runs(steps[::-1])
    yield backwards._replace(rows=len(steps) - 1 - backwards.rows)


def _numbered(cells: Sequence[Cell]) -> Ints:
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    return np.array([numbers[cell] for cell in cells])


def _in_groups(steps: Ints, group: Ints) -> _Matches:
    filled = np.bincount(group, steps != 0)
    others = np.bincount(group, steps)[group] - steps
    largest = np.zeros(len(filled), np.int64)
    np.maximum.at(largest, group, steps)
    is_largest = steps == largest[group]
    rows = np.flatnonzero((np.abs(others - steps) <= _ROUNDING) & (filled[group] > 2) & is_largest)
    return _Matches(rows, steps[rows].astype(float), int(np.sum(filled > 2)))


def _after_runs(steps: Ints) -> _Matches:
    """Match each row with the sum of two or more rows just above it."""
    filled = np.flatnonzero(steps)
    values = steps[filled]
    above = np.cumsum(values) - values
    order = np.argsort(above, kind="stable")
    nearest = np.searchsorted(above[order], above - values - _ROUNDING)
    start = order[np.minimum(nearest, len(order) - 1)]
    length = np.arange(len(values)) - start
    found = (np.abs(above - above[start] - values) <= _ROUNDING) & (length > 1)
    # A reversal among the rows leaves one payment, which the next may simply repeat.
    found &= values > np.roll(values, 1)
    return _Matches(filled[found], values[found] / length[found], len(values))
