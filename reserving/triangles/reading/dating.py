"""Apply `--valuation-date` to the latest diagonal, and find whether that is short of a year."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reserving.options.reading import Conventions
from reserving.support.errors import InputError
from reserving.triangles.earning import part_earned_warning
from reserving.triangles.months import month_end, month_of, valuation_month
from reserving.triangles.reading.developments import AS_LENGTHS
from reserving.triangles.reading.short import is_below_trend, is_lowest_yet, odds_of_short
from reserving.triangles.triangle import Triangle

NOTHING_LEFT = "If the lower triangle is the future, give --valuation-date, or leave it blank."

# These are log odds. A date inside the year needs little more evidence, and no date needs much.
_CLEAR, _LIKELY, _CERTAIN = math.log(10), 8.0, 14.0
_AGAINST, _OTHER_MONTH = -1.0, math.log(100)
_FAR_MONTHS, _FEWEST_ORIGINS = 3, 5


def at_valuation(
    triangle: Triangle, options: Conventions, *, snapshots: bool = False, beside: bool = False
) -> Triangle:
    """Cut a completed square at the valuation date, and end the latest diagonal there if it may.

    An ordinary triangle is never cut: a date before its diagonal is more likely a slip. Nothing is
    asked about a triangle that is `beside` another, since it will be read as that one is.
    """
    triangle = _dated(triangle, options, snapshots, beside)
    if beside:
        return triangle
    doubts = _about_date(triangle, valuation_month(options.valuation_date))
    return replace(triangle, warnings=tuple(dict.fromkeys((*triangle.warnings, *doubts))))


def _about_date(triangle: Triangle, now: int | None) -> Iterator[str]:
    """Say if the date given is not the triangle's, or if the current year has no origin."""
    if (day := triangle.valuation_date) is None:
        return
    if now is not None and now < month_of(day):
        yield (
            f"The valuation date {month_end(now)} is not used: {triangle.source} runs to {day}, "
            "and an ordinary triangle is never cut. For that date, remove the later diagonals."
        )
    if now is not None and 0 < now - month_of(day) < 12:
        yield (
            f"{triangle.source} ends at {day}, before the valuation date {month_end(now)}, so the "
            "reserve is that of the earlier day. Check that the file is this close's."
        )
    into_year = (month_of(day) - triangle.year_end) % 12
    missing = int(triangle.elapsed_months[-1]) - triangle.origin_months
    if 0 < missing <= into_year:
        yield (
            f"The last origin is {triangle.origins[-1]}, so accidents of the {missing} month(s) to "
            f"{day} are not reserved. Unless the line is in run-off, add their row."
        )


def _dated(triangle: Triangle, options: Conventions, snapshots: bool, beside: bool) -> Triangle:
    now, said = valuation_month(options.valuation_date), options.last_diagonal
    if triangle.short_months:
        return triangle
    if said != "whole" and not beside:
        _refuse_years_named_by_their_start(triangle, now)
    if _has_year_ends(triangle) and (late := _months_late(triangle, now)):
        if _is_short(triangle, late, said, beside):
            if said is None and not beside:
                triangle = _unless_other_month(triangle, late)
            return with_short_diagonal(triangle, late)
        is_placed = triangle.valuation_date is not None and triangle.age[-1] == 0
        if said == "whole" and is_placed and not is_counted(triangle):
            return _headed_by_age(_at_anniversaries(triangle, late))
    elif said == "short" and not (now and _has_year_ends(triangle)):
        raise InputError(
            f"{triangle.source}: --last-diagonal short needs yearly columns that stand at year "
            "ends, and a --valuation-date. Give those, or leave it out."
        )
    elif now is None and said is None and not beside and _has_year_ends(triangle):
        return _unless_short(triangle)
    if now is None or triangle.valuation_date is None:
        return triangle
    step, late = triangle.development_months, month_of(triangle.valuation_date) - now
    counted = is_counted(triangle)
    periods = late // step if counted else -(-late // step)
    completed = triangle.elapsed_months[-1] > triangle.origin_months
    if (completed or snapshots) and 0 < periods <= triangle.age.max():
        triangle, late = _cut(triangle, periods), late - periods * step
    return _at_anniversaries(triangle, late) if counted and 0 < late < step else triangle


def _refuse_years_named_by_their_start(triangle: Triangle, now: int | None) -> None:
    """Stop if the date lies in the year after the last financial year, which is a bare number.

    Such a label is read as the year in which it ends, but some firms name its start.
    """
    day, last = triangle.valuation_date, triangle.origins[-1]
    if now is None or day is None or triangle.year_end == 12 or not last.isdigit():
        return
    if triangle.origin_months == 12 and 0 < now - month_of(day) <= 12:
        raise InputError(
            f"{triangle.source}: its origins are read as the years in which each financial year "
            f"ends, so it stops at {day}, before the valuation date. If they are the years in "
            f"which each starts, write {last} as {last}/{(int(last) + 1) % 100:02}, and likewise "
            "the others. If the file does stop at that day, give --last-diagonal whole."
        )


def with_short_diagonal(triangle: Triangle, months: int) -> Triangle:
    """Give the triangle with only its latest diagonal dated that many months earlier."""
    if not months:
        return triangle
    ages = ", ".join(map(str, (triangle.elapsed_months - months)[:-4:-1]))
    warning = (
        f"The last diagonal is {months} month(s) short of a year: its amounts are at {ages}, ... "
        "months. The factors come from whole years, and a growth curve places the diagonal in them."
    )
    return replace(
        _dated_earlier(triangle, months, warning),
        short_months=months,
        companion=triangle.companion and with_short_diagonal(triangle.companion, months),
    )


def is_counted(triangle: Triangle) -> bool:
    """Say whether the headings only count diagonals, as 1, 2, 3 do, and give them no date."""
    months = triangle.development_months
    return (
        has_counting_headings(triangle)
        and 1 < months == triangle.origin_months
        and triangle.first_months in (None, months)
    )


def has_counting_headings(triangle: Triangle) -> bool:
    counting = triangle.developments[:2] in (("0", "1"), ("1", "2"), ("0",), ("1",))
    return counting and AS_LENGTHS not in triangle.reading


def _has_year_ends(triangle: Triangle) -> bool:
    """Say whether the columns may be year ends, with something still to come."""
    annual = triangle.origin_months == triangle.development_months == 12
    is_open = triangle.age[-1] < len(triangle.developments) - 1
    return bool(annual and is_open and triangle.column_months[0] == 12)


def _months_late(triangle: Triangle, now: int | None) -> int:
    """Count the months from the valuation date to the last diagonal's year end, or give 0."""
    if now is None:
        return 0
    if triangle.valuation_date is None:
        return (triangle.year_end - now) % 12
    late = month_of(triangle.valuation_date) - now
    return late if 0 < late < 12 else 0


def _is_short(triangle: Triangle, months: int, said: str | None, beside: bool) -> bool:
    if said is not None:
        return said == "short"
    # Numbered origins may end their year in any month, and a run-off may be cut at the date.
    placed = triangle.valuation_date is not None and triangle.age[-1] == 0
    if placed and not is_counted(triangle):
        return True
    odds = odds_of_short(triangle, [months])[months]
    if placed and abs(odds) < _CLEAR and not beside:
        raise InputError(
            f"{triangle.source}: the valuation date is inside the year, and neither the headings "
            "nor the last links tell what the columns are. If they are year ends, with only the "
            "last diagonal at that date, give --last-diagonal short. If every year is valued in "
            "that month, give --last-diagonal whole."
        )
    return odds > _CLEAR


def _unless_other_month(triangle: Triangle, late: int) -> Triangle:
    """Stop if the last diagonal plainly stands a quarter or more from the valuation date.

    A few origins overstate the odds, since their links' scatter is unknown. They get a warning.
    """
    odds = odds_of_short(triangle, range(1, 12)) | {0: 0.0}
    best = max(odds, key=odds.__getitem__)
    # A season or a slow quarter can move the amounts by a month or two.
    if abs(best - late) < _FAR_MONTHS or odds[best] - odds[late] < _OTHER_MONTH:
        return triangle
    moved = f"as if it were taken about {12 - best} month(s) in" if best else "by a whole year"
    doubt = (
        f"{triangle.source}: the valuation date is {12 - late} month(s) into the year, but the "
        f"last diagonal has moved {moved}. Check that the file and the date are of one close. If "
        "every year is valued in that month, give --last-diagonal whole. If the columns are year "
        "ends, and the last diagonal is at that date after all, give --last-diagonal short."
    )
    if len(triangle.origins) >= _FEWEST_ORIGINS:
        raise InputError(doubt)
    return replace(triangle, warnings=(*triangle.warnings, doubt))


def _headed_by_age(triangle: Triangle) -> Triangle:
    return replace(
        triangle,
        developments=tuple(map(str, triangle.column_months)),
        companion=triangle.companion and _headed_by_age(triangle.companion),
    )


def _unless_short(triangle: Triangle) -> Triangle:
    """Stop or warn where no date is given, and the last diagonal is too low for a whole year."""
    lowest, below = is_lowest_yet(triangle), is_below_trend(triangle)
    if not (lowest or below):
        return triangle
    by_month = odds_of_short(triangle, range(1, 12))
    odds, months = max((odds, months) for months, odds in by_month.items())
    # On a quick line only the first amount shows a missing month, so that needs less support.
    if odds < (0 if below else _LIKELY):
        return triangle
    # One low amount is no short diagonal, unless the links of the other origins allow it.
    if not lowest and odds_of_short(triangle, [months], links_only=True)[months] < _AGAINST:
        return triangle
    doubt = (
        f"{triangle.source}: the last diagonal has moved far less than earlier years did, as if it "
        f"were taken about {12 - months} month(s) into the year. Give its --valuation-date. If it "
        "is a whole year's, give --last-diagonal whole."
    )
    # Closes fall at quarter ends. Any other pattern may be a change in the business.
    if lowest:
        odds, months = max((by_month[months], months) for months in (1, 3, 6, 9, 11))
        if odds > _CERTAIN and months % 3 == 0:
            raise InputError(doubt)
    return replace(triangle, warnings=(*triangle.warnings, doubt))


def _cut(triangle: Triangle, periods: int) -> Triangle:
    then = triangle.earlier(periods)
    count = int((~np.isnan(triangle.amounts)).sum() - (~np.isnan(then.amounts)).sum())
    expert = triangle.expert_reserve
    return replace(
        then,
        expert_reserve=expert if then.origins == triangle.origins else None,
        warnings=(
            *(warning for warning in then.warnings if NOTHING_LEFT not in warning),
            f"The {count} amounts after the valuation date are left out.",
        ),
    )


def _at_anniversaries(triangle: Triangle, months: int) -> Triangle:
    """Give the triangle with every diagonal dated that many months earlier."""
    step = triangle.development_months
    warning = (
        f"The valuation date falls inside the latest diagonal, so the developments are taken at "
        f"{step - months}, {2 * step - months}, ... months. "
    )
    if step == 12:
        warning += "If they are year ends but for the last diagonal, give --last-diagonal short."
    else:
        warning += (
            f"If they are whole periods, head them {step}, {2 * step}, ... or give their own "
            "valuation date."
        )
    return replace(
        _dated_earlier(triangle, months, warning),
        first_months=step - months,
        companion=triangle.companion and _at_anniversaries(triangle.companion, months),
    )


def _dated_earlier(triangle: Triangle, months: int, warning: str) -> Triangle:
    day = triangle.valuation_date
    elapsed = triangle.elapsed_months - months
    earned = np.minimum(triangle.earned, elapsed / triangle.origin_months)
    warnings = [warning]
    if earned[-1] < triangle.earned[-1]:
        warnings.append(part_earned_warning(triangle.origins[-1], earned[-1]))
    return replace(
        triangle,
        earned=earned,
        valuation_date=day and month_end(month_of(day) - months),
        warnings=(*triangle.warnings, *warnings),
    )
