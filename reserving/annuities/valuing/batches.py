"""Lay out the payments of lives that are paid on the same dates, a batch at a time.

A payment that falls within a period is valued as one in arrears, by moving the periods' bounds
onto the payment dates. Each year then closes with a short period that pays nothing, so that the
one-year view still ends on a bound.
"""

from collections.abc import Iterator

import numpy as np

from reserving.annuities.valuing.book import (
    ACCRUED,
    ADVANCE,
    ARREARS,
    SLACK,
    AnnuityBook,
    Places,
    TablePath,
)
from reserving.annuities.valuing.passage import PassagePath
from reserving.annuities.valuing.payments import Batch, PartPeriods
from reserving.capital.discounting.curve import Curve
from reserving.support.arrays import Floats, Ints

_CELLS = 80_000
"""A batch has about this many cells, so that its arrays stay in the processor's cache."""


def batches(book: AnnuityBook, curve: Curve, among: Ints | None = None) -> Iterator[Batch]:
    """Lay out the payments of all the lives, or of those `among`, a batch at a time."""
    among = np.arange(len(book)) if among is None else among
    kinds = np.array(
        [book.paid_at, book.reversion > 0, book.timing == ACCRUED, book.frequency], dtype=float
    )[:, among]
    order = np.lexsort((-book.periods[among], *kinds))
    changes = np.flatnonzero(np.diff(kinds[:, order]).any(axis=0)) + 1
    for waiting in np.split(among[order], changes):
        while len(waiting):
            batch = _batch(book, curve, waiting)
            waiting = waiting[len(batch.lives) :]
            yield batch


def _batch(book: AnnuityBook, curve: Curve, waiting: Ints) -> Batch:
    """Make a batch of as many of the first lives as fit. The very first is paid for longest."""
    first = waiting[0]
    frequency, paid_at = int(book.frequency[first]), float(book.paid_at[first])
    timing = ADVANCE if paid_at == 0 else ARREARS
    if book.timing[first] == ACCRUED:
        timing = ACCRUED
    longest, couples = int(book.periods[first]), book.reversion[first] > 0
    years = max(-(-longest // frequency), 1)
    periods = np.arange(years * frequency)
    cells_a_life = max(len(periods), (frequency + 1) ** 2) if couples else len(periods)
    lives = waiting[: max(_CELLS // cells_a_life, 1)]

    times = (periods + paid_at) / frequency
    discount = np.ones(len(periods))
    discount[:longest] = curve.discount(times[:longest])
    discounted = _payments(book, lives, times, years)
    discounted *= discount
    shortest = book.periods[lives[-1]]
    discounted[:, shortest:] *= periods[shortest:] < book.periods[lives, None]

    rows = np.flatnonzero(book.last_share[lives] < 1)
    last, shares = book.periods[lives[rows]] - 1, book.last_share[lives[rows]]
    middles = (last + shares / 2) / frequency
    parts = PartPeriods(rows, last, middles, curve.discount(middles))
    discounted[rows, last] *= shares * parts.discount / discount[last]

    opens = np.arange(frequency) / frequency
    if timing == ARREARS and paid_at < 1:
        opens, year_ends = np.append(0, times[:frequency]), np.arange(1, years + 1)
        times = np.insert(times, year_ends * frequency, year_ends)
        discount = np.insert(discount, year_ends * frequency, 1)
        discounted = np.insert(discounted, year_ends * frequency, 0, axis=1)
        longest += max(longest - 1, 0) // frequency

    def path(places: Places) -> TablePath:
        found = TablePath.of(book.cohorts, places, lives, opens, years)
        found.move(book.cohorts, places, lives, (rows, last + 1), (last + shares) / frequency)
        return found

    claimant = path(book.claimant)
    return Batch(
        lives=lives,
        frequency=len(opens),
        timing=timing,
        times=times[:longest],
        discount=discount,
        discounted=discounted,
        share=book.reversion[lives],
        claimant=PassagePath.of(book, lives, claimant) if book.passages else claimant,
        spouse=path(book.spouse) if couples else None,
        parts=parts,
    )


def _payments(book: AnnuityBook, lives: Ints, times: Floats, years: int) -> Floats:
    """Give what each life is paid at each of these times, if it is there and has no end age."""
    frequency, steps = len(times) // years, book.steps

    def indexed(amount: Floats, indexation: Floats) -> Floats:
        rates, which = np.unique(indexation, return_inverse=True)
        growth = (1 + rates[:, None]) ** np.arange(years)
        rises = book.rises.take(np.arange(years - 1), mode="clip")
        growth[np.isnan(rates)] = np.cumprod(np.append(1, 1 + rises))
        return np.repeat(amount[:, None] / frequency * growth[which], frequency, axis=1)

    payments = indexed(book.amount[lives], book.indexation[lives])
    counts = steps.first[lives + 1] - steps.first[lives]
    payments[counts > 0] = 0
    covers_to = times + 0.5 / frequency if book.timing[lives[0]] == ACCRUED else times
    for place in range(counts.max()):
        rows = np.flatnonzero(counts > place)
        own = steps.first[lives[rows]] + place
        start, stop = steps.start[own, None], steps.stop[own, None]
        due = indexed(steps.amount[own], steps.indexation[own])
        in_force = due * ((start <= times + SLACK) & (times + SLACK < stop))
        if len(some := np.flatnonzero(steps.pro_rata[own])):
            opens = np.maximum(covers_to - 1 / frequency, start[some])
            covered = np.minimum(covers_to, stop[some]) - opens
            in_force[some] = due[some] * np.round(covered * frequency, 8).clip(0)
        payments[rows] += in_force
    return payments
