"""Turn development labels, valuation dates or payment dates into columns."""

from dataclasses import dataclass, replace

import numpy as np

from reserving.options.reading import Reading
from reserving.options.values import as_date
from reserving.support.arrays import Flags, Ints
from reserving.tables import limits
from reserving.tables.places import cell_error
from reserving.triangles.finding.entries import Labels, Notes
from reserving.triangles.finding.periods import Period, parse_lag
from reserving.triangles.months import GRAINS, month_end, month_of
from reserving.triangles.reading.origins import are_mid_month, starts_of

AS_LENGTHS = "Headings: lengths of time"


@dataclass(frozen=True)
class Developments:
    column: Ints
    """This is the column of each entry. It is negative before the entry's origin starts."""
    first: int
    step: int
    """The columns are labelled `first`, `first + step` and so on."""
    months: int | None
    """A step lasts this many months.

    It is None for 1, 2, 3, where only the triangle's slope tells.
    """
    first_months: int | None
    valuation: int | None = None
    """This is the month of the valuation date, where the amounts need not reach it."""
    short_months: int = 0
    """The latest valuation is this many months before the year end that heads its column."""


def from_lags(labels: Labels, given_months: int | None, notes: Notes) -> Developments:
    lags = []
    for label, cell in enumerate(labels.cells):
        if (lag := parse_lag(cell)) is None:
            raise cell_error(
                labels.name(label),
                " is not a development like the others. "
                "Write them all one way, such as 3, 36, Dev 3 or 2019-12-31.",
            )
        lags.append(lag)
    numbers = np.array([lag.number for lag in lags])
    units = {lag.unit for lag in lags} - {None}
    if len(units) > 1:
        raise cell_error(labels.where(0), ": the developments mix units. Give them all in months.")
    first, unit = int(numbers.min()), next(iter(units), None)
    if unit in (None, 1) and (short := _short_ages(labels, numbers)):
        column = (numbers - 1) // 12
        return Developments(column[labels.of_entry], 12, 12, 12, 12, short_months=short)
    step = _step(labels, numbers) or (first if first in GRAINS else 1)
    unit = unit or (1 if step > 1 else given_months)
    months = unit and unit * step
    if months not in (None, *GRAINS):
        raise cell_error(
            labels.where(0),
            f": the developments go up by {step}. "
            "Number them 1, 2, 3, or give months in steps of 1, 3, 6 or 12.",
        )
    _check_given(labels, months, given_months)
    if step == 1 and all(lag.length for lag in lags):
        notes.reading.append(AS_LENGTHS)
    column = (numbers - first) // step
    _require_few(labels, column)
    first_months = unit and (first * unit or months)
    return Developments(column[labels.of_entry], first, step, months, first_months)


def _short_ages(labels: Labels, ages: Ints) -> int:
    """Count the months that a long table's last diagonal lacks, if it has ages such as 3, 15, 27.

    Each such age is one origin's, and all the other ages are whole years.
    """
    odd = ages % 12 > 0
    entries = np.bincount(labels.of_entry, minlength=len(ages))
    if odd.sum() < 3 or odd.all() or np.ptp(ages[odd] % 12) or (entries[odd] > 1).any():
        return 0
    return int(-ages[odd][0] % 12) if (ages[~odd] > 0).all() else 0


def by_first_month(
    valued: list[Period], born: list[Period], year_end: int | None, now: int | None
) -> list[Period]:
    """Read months as the periods that they open, if they are 3, 6 or 12 apart like the origins."""
    starts = np.unique([period.start for period in valued])
    if (valued[0].kind, valued[0].months) != ("part", 1) or len(starts) < 2:
        return valued
    months = int(np.gcd.reduce(np.diff(starts)))
    opens = (year_end or 12) if born[0].kind not in ("part", "day") else born[0].start
    if born[0].kind == "day" and len({period.start % months for period in born}) > 1:
        opens = year_end or 12
    # A month that closes a period, or is the valuation date, means what it says.
    closes = (starts[0] + 1 - (year_end or 12)) % months == 0
    if months not in GRAINS or closes or (starts[0] - opens) % months or now == starts[-1] + 1:
        return valued
    return [period._replace(months=months) for period in valued]


def valuation_months(periods: list[Period], year_end: int) -> Ints:
    return starts_of(periods, year_end) + periods[0].months


def from_valuations(
    labels: Labels,
    periods: list[Period],
    origin_start: Ints,
    origin_months: int,
    year_end: int,
    filled: Flags,
    given_months: int | None,
) -> Developments:
    """Find each entry's column from its valuation date.

    `origin_start` and `filled` are by entry.
    """
    ends = valuation_months(periods, year_end)
    short = _short_months(ends, int(origin_start[0]), periods) if origin_months == 12 else 0
    ends = np.where(ends == ends.max(), ends + short, ends)
    _require_whole_last_step(labels, ends)
    step = _step(labels, ends) or given_months or origin_months
    if step not in GRAINS:
        raise cell_error(
            labels.where(0), f": the valuations are {step} months apart. Give 1, 3, 6 or 12."
        )
    _check_given(labels, step, given_months)
    ages = ends[labels.of_entry] - origin_start
    if all(period.day == 1 for period in periods):
        # The 1st is the close of the day before, unless that leaves an origin paid at birth.
        ages += step - 1 if (ages[filled] == 1).any() else -1
    step = min(step, origin_months)
    return replace(_by_age(labels, ages, int(ages[0] - 1) % step + 1, step), short_months=short)


def _require_whole_last_step(labels: Labels, ends: Ints) -> None:
    """Refuse valuations by quarter or half-year whose last comes too soon."""
    *earlier, last = np.diff(np.unique(ends)).tolist() or [0]
    if len(earlier) > 1 and set(earlier) in ({3}, {6}) and last < earlier[0]:
        raise cell_error(
            labels.name(int(ends.argmax())),
            f" is out of step: it comes {last} month(s) after the valuation before it, and the "
            f"others are {earlier[0]} apart. Give origins by year, with only their year ends and "
            "this date. Or give every month's valuation.",
        )


def _short_months(ends: Ints, origin_start: int, periods: list[Period]) -> int:
    """Count the months that the last valuation lacks of a year, if all the others are year ends."""
    *earlier, last = np.unique(ends) - all(period.day == 1 for period in periods)
    if not earlier or any((end - origin_start) % 12 for end in earlier) or last - earlier[-1] > 12:
        return 0
    return int(origin_start - last) % 12


def from_payments(
    labels: Labels,
    periods: list[Period],
    origin_start: Ints,
    origin_months: int,
    year_end: int,
    options: Reading,
    notes: Notes,
) -> Developments:
    """Put payments into periods that are counted back from the valuation date."""
    paid = valuation_months(periods, year_end)[labels.of_entry]
    last, step = int(paid.max()), min(options.development_months or 12, origin_months)
    if periods[0].months > step:
        raise cell_error(labels.name(0), " is longer than a development. Give payment dates.")
    if day := as_date(options.valuation_date):
        now = month_of(day)
    else:
        now = last + (year_end - last) % min(step, 3)
        # Where no year has a payment later than this one's, their absence says nothing.
        later = (paid - year_end - 1) % 12 > (last - year_end - 1) % 12
        if step == 12 and are_mid_month(periods) and last - paid.min() >= 24 and not later.any():
            now = last + (year_end - last) % 12
        if periods[0].months == 1 and (last - year_end) % 12:
            notes.warnings.append(
                f"The last payment is in {month_end(last):%Y-%m}, so the valuation date is taken "
                f"as {month_end(now)}. Change it with --valuation-date."
            )
    if (now - year_end) % periods[0].months:
        raise cell_error(labels.name(0), " straddles --valuation-date. Give payment dates.")
    ages = np.where(paid > origin_start, paid + (now - paid) % step - origin_start, 0)
    first = int(now - origin_start[0] - 1) % step + 1
    return _by_age(labels, ages, first, step, now)


def _by_age(
    labels: Labels, ages: Ints, first: int, step: int, valuation: int | None = None
) -> Developments:
    column = (ages - first) // step
    _require_few(labels, column)
    return Developments(column, first, step, step, first, valuation)


def _step(labels: Labels, numbers: Ints) -> int | None:
    """Find the spacing of the labels. Some may be missing, but none may fall between the others."""
    distinct = np.unique(numbers)
    gaps = np.diff(distinct)
    if not len(gaps):
        return None
    step = int(gaps.min())
    lone = (gaps == step).sum() == 1 and len(gaps) > 1 and (step > 1 or gaps.max() > 2 * len(gaps))
    if lone or (gaps % step).any():
        odd = distinct[1 + np.argmax(gaps != np.sort(gaps)[len(gaps) // 2])]
        raise cell_error(
            labels.name(int(np.argmax(numbers == odd))),
            " is out of step with the other "
            "developments. Space them evenly. Only the last valuation may fall short, and only "
            "after year ends.",
        )
    return step


def _check_given(labels: Labels, months: int | None, given: int | None) -> None:
    if given not in (None, months):
        raise cell_error(
            labels.where(0),
            f": the developments are {months} months apart, not {given}. "
            "Leave out --development-months.",
        )


def _require_few(labels: Labels, column: Ints) -> None:
    cure = "Check the earliest and the latest."
    limits.require(labels.where(0), int(column.max()) + 1, limits.PERIODS, "developments", cure)
