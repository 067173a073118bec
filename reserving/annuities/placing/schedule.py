"""When each life is paid, and which of its rows' amounts is in force at each time.

Times are in years from the valuation date.
"""

from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.annuities.ages import Dates, elapsed, years_later
from reserving.annuities.reading.fields import named_rows, refuse
from reserving.annuities.reading.lives import Lives
from reserving.annuities.valuing.book import ACCRUED, ADVANCE, ARREARS, SLACK, Steps
from reserving.support.arrays import Flags, Floats, Ints

TOUCHING = 2 / 365
"""A row that ends this near to the start of the next one runs on into it."""


class Schedule(NamedTuple):
    """The dates of each life's payments, whatever its table."""

    timing: Ints
    frequency: Ints
    paid_at: Floats
    """How far through each period from today its payment falls, from 0 to 1."""
    term: Floats
    """The time of the end age."""
    amount: Floats
    """The yearly amount that is in force today, or for a deferred life the first one."""
    is_deferred: Flags
    steps: Steps

    def periods(self, reach: Floats) -> tuple[Ints, Floats]:
        """Count each life's periods, and give the share of the last that is covered.

        `reach` is the time after which the table has nobody left to pay.
        """
        reach, term = reach * self.frequency, self.term * self.frequency
        is_accrued = self.timing == ACCRUED
        possible = np.where(
            is_accrued, np.ceil(reach - SLACK), np.floor(reach - self.paid_at + SLACK) + 1
        )
        covered = np.select(
            [self.timing == ARREARS, self.timing == ADVANCE],
            [np.floor(term - self.paid_at + SLACK) + 1, np.ceil(term - self.paid_at - SLACK)],
            np.ceil(term - SLACK),
        )
        periods = np.minimum(possible, covered).clip(0).astype(int)
        last_share = term - (periods - 1)
        last_share[~is_accrued | (periods == 0) | (last_share > 1 - SLACK)] = 1
        return periods, last_share


class _Clock(NamedTuple):
    """This turns dates into times by whole months from each life's own payment date.

    A step or a birthday that falls on a payment date then has exactly that payment's time.
    """

    anchor: Dates
    time: Floats

    def __call__(self, dates: Dates, life: Ints) -> Floats:
        """Give the time of each date, which is NaN for a blank."""
        times, known = np.full(len(dates), np.nan), ~np.isnan(dates)
        months = elapsed(self.anchor[life[known]], dates[known], months=1)
        times[known] = self.time[life[known]] + months / 12
        return times


def schedule_of(lives: Lives, day: date, later_rows: str | None) -> tuple[Schedule, list[str]]:
    """Give the schedule and any warnings. `later_rows` is the option of that name."""
    rows, today, count = lives.rows, np.datetime64(day), len(lives.ids)
    every, frequency, is_accrued = np.arange(count), lives.frequency, lives.timing == ACCRUED
    start_dates = np.where(rows.start > today, rows.start, today)
    first_start = _earliest(start_dates, rows.life, count)
    next_payment = _earliest(rows.next_payment, rows.life, count)
    is_dated, is_deferred = ~np.isnat(next_payment), first_start > today
    anchor = np.where(is_dated, next_payment, np.where(is_accrued, today, first_start))
    clock = _Clock(anchor, elapsed(np.full(count, today), anchor, months=1) / 12)
    warnings = _check_payment_dates(lives, clock, today)

    turns = np.round(clock.time * frequency, 10)
    # A payment at the very end of a period is in arrears, unless it opens a deferred advance.
    closes = np.where(is_dated, turns > 0, lives.timing == ARREARS)
    paid_at = np.where(is_accrued, 0.5, np.where(turns % 1 == 0, closes, turns % 1))
    paid_at = np.round(paid_at, 10)

    is_stepped = (np.bincount(rows.life) > 1) | is_deferred | (is_dated & (turns > 1))
    birth = lives.claimants.birth
    end_by_age = rows.end_age - elapsed(birth, day)[rows.life]
    end = end_by_age.copy()
    by_date = (is_stepped | is_dated)[rows.life] & np.isfinite(end)
    end_dates = years_later(birth[rows.life[by_date]], rows.end_age[by_date])
    end[by_date] = clock(end_dates, rows.life[by_date])
    start = np.where(rows.start > today, clock(start_dates, rows.life), -np.inf)
    if (starts := lives.headers.get("start_date")) is not None:
        fault = "the annuity starts after its end age. Correct one of them."
        refuse(rows.columns, start >= end, starts, fault)
    # A step does not move the life's last end, which stays where it is for a life of one row.
    last_age = np.full(count, -np.inf)
    np.maximum.at(last_age, rows.life, rows.end_age)
    is_last = (rows.end_age == last_age[rows.life]) & ~(is_deferred | is_dated)[rows.life]
    end[is_last] = end_by_age[is_last]
    following = _following_starts(lives, clock)
    stop = _stops(lives, end, following, later_rows, warnings)
    term = np.full(count, -np.inf)
    np.maximum.at(term, rows.life, stop)

    life = rows.life
    runs_on = np.isfinite(following) & np.isclose(stop, following, rtol=0, atol=TOUCHING)
    # A row in arrears that none follows pays only its whole periods, up to the end age itself.
    whole = np.floor(stop * frequency[life] - paid_at[life] + SLACK) + paid_at[life]
    last_paid = whole / frequency[life] + 2 * SLACK * is_dated[life]
    stop = np.select(
        [runs_on, stop >= term[life], lives.timing[life] == ARREARS],
        [following, np.inf, last_paid],  # The life's own end is kept by its count of periods.
        stop,
    )
    start = np.where(is_dated[life], np.maximum(start, clock.time[life]), start)

    live = stop > 0
    opening = np.full(count, np.inf)
    np.minimum.at(opening, life[live], start[live])
    opens = ~is_stepped[life] | (live & (start == opening[life]))
    amount = np.bincount(life, rows.amount * opens, count).astype(float)
    kept = np.flatnonzero(is_stepped[life])
    kept = kept[np.argsort(life[kept], kind="stable")]
    steps = Steps(
        first=np.searchsorted(life[kept], np.append(every, count)),
        amount=rows.amount[kept],
        indexation=rows.indexation[kept],
        start=start[kept],
        stop=stop[kept],
        pro_rata=(~is_dated & (lives.timing != ADVANCE))[life[kept]],
    )
    return Schedule(lives.timing, frequency, paid_at, term, amount, is_deferred, steps), warnings


def _earliest(dates: Dates, life: Ints, count: int) -> Dates:
    """Give the earliest date of each life's rows, or NaT if they have none."""
    earliest = np.full(count, "NaT", dtype="datetime64[D]")
    np.fmin.at(earliest, life, dates)
    return earliest


def _check_payment_dates(lives: Lives, clock: _Clock, today: np.datetime64) -> list[str]:
    """Refuse payment dates that cannot be kept, and warn of those that have gone by."""
    rows = lives.rows
    if (name := lives.headers.get("next_payment_date")) is None:
        return []
    fault = "an accrued annuity has no payment dates. Leave this blank, or give another timing."
    is_accrued = lives.timing[rows.life] == ACCRUED
    refuse(rows.columns, is_accrued & ~np.isnat(rows.next_payment), name, fault)
    apart = (clock(rows.next_payment, rows.life) - clock.time[rows.life]) * lives.frequency[
        rows.life
    ]
    fault = "another row of this life is paid on other dates. Give them the same date."
    refuse(rows.columns, np.abs(apart - np.round(apart)) > 0.1, name, fault)
    if not (past := rows.next_payment < today).any():
        return []
    return [
        f"{named_rows(rows.columns, past, name)}: the date has gone by, so its payment is taken "
        "as made. The later ones keep to its anniversaries."
    ]


def _following_starts(lives: Lives, clock: _Clock) -> Floats:
    """Give the time at which the next later row of each row's life starts, or infinity."""
    rows = lives.rows
    following = np.full(len(rows.life), np.inf)
    if len(rows.life) == len(lives.ids):
        return following
    starts = np.nan_to_num(clock(rows.start, rows.life), nan=-np.inf)
    keys, place = np.unique(np.column_stack([rows.life, starts]), axis=0, return_inverse=True)
    same_life = np.append(keys[1:, 0] == keys[:-1, 0], False)
    return np.where(same_life, np.roll(keys[:, 1], -1), np.inf)[place]


def _stops(
    lives: Lives, end: Floats, following: Floats, later_rows: str | None, warnings: list[str]
) -> Floats:
    """Give the time at which each row stops: its end age, or the start of one that replaces it."""
    rows, overlaps = lives.rows, end > following + TOUCHING
    if later_rows == "add" or not overlaps.any():
        return end
    stop, name = np.minimum(end, following), lives.headers["id"]
    if later_rows is None:
        latest = np.full(len(lives.ids), -np.inf)
        np.maximum.at(latest, rows.life, stop)
        fault = (
            "a later row of this life starts and ends while this one runs. Give --later-rows add "
            "if it is paid on top, or --later-rows replace if this one stops for good."
        )
        refuse(rows.columns, overlaps & (end > latest[rows.life] + TOUCHING), name, fault)
        warnings.append(
            f"{named_rows(rows.columns, overlaps, name)}: the amount is replaced by that of the "
            "life's next row, from its start date. If that is paid on top, give --later-rows add."
        )
    return stop
