"""A firm's own triangle, cut back at each earlier year end."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from reserving.classical.grain_choice import ABOUT_GRAIN, at_grain
from reserving.classical.projection import diagonals_per_year, project
from reserving.classical.warnings import about_seasons
from reserving.fitting.binding import LARGEST_SIDE
from reserving.options.shape import Grain
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.months import month_of
from reserving.validation.squares import Identity, Square, Squares

FEWEST_YEARS = 4
"""A cut needs this many years of history, since Mack's last variance takes three steps."""
WHAT_IS_SCORED = (
    "A cut triangle is forecast to its own last development, with no tail: later development of "
    "its origins is not scored. Its ultimate is scored only if every one of its origins has since "
    "reached that development. The cuts share their history, so they are few and not independent."
)


@dataclass(frozen=True, kw_only=True)
class Cut(Square):
    """A triangle as it stood some years ago. `amounts` is NaN where it is still unknown today."""

    history: Triangle
    """The triangle at its last year end."""
    today: Triangle
    """The triangle with any later part of a year, for whose origins the priors were written."""
    years_back: int

    def known(self, years_on: int = 0) -> Triangle:
        periods = (self.years_back - years_on) * diagonals_per_year(self.history)
        return replace(self.history.earlier(periods), source=f"{self.history.source} at {self.id}")


def cut_back(triangle: Triangle, line: str, grain: Grain, valued: date | None = None) -> Squares:
    """Cut a triangle at each year end that has a whole year after it, oldest first.

    Every cut has the grain that the whole triangle would be fitted at. A companion is cut too.
    If the origins have no calendar, the date at which the triangle is `valued` names the cuts.
    """
    history, warnings = _at_last_year_end(triangle), []
    if history is not triangle:
        warnings.append(
            f"{triangle.source}: the part of a year after the last year end is not scored."
        )
    today = at_grain(triangle, grain, LARGEST_SIDE)
    history = history.summed(today.development_months)
    warnings += [warning for warning in today.warnings if warning.startswith(ABOUT_GRAIN)]
    with suppress(InputError):  # Each cut that cannot be projected says so itself.
        warnings += about_seasons(history, project(history))
    years = int(history.age.max()) // diagonals_per_year(history) + 1
    if years <= FEWEST_YEARS:
        raise InputError(
            f"{triangle.source} has {years} whole years of history. A back-test needs "
            f"{FEWEST_YEARS + 1}: {FEWEST_YEARS} to fit, and one to score."
        )
    good: list[Square] = []
    bad = {}
    last_year = _last_year(history, valued)
    for back in range(years - FEWEST_YEARS, 0, -1):
        year = str(last_year - back) if last_year else f"{back} back"
        try:
            good.append(_cut(history, today, back, Identity("", line, year)))
        except InputError as error:
            bad[f"{line}-{year}"] = str(error)
    return Squares(good, bad, triangle.measure, [*history.warnings, *warnings])


def _last_year(history: Triangle, valued: date | None) -> int | None:
    """Give the calendar year of the last year end, if it is known."""
    if history.valuation_date:
        return history.valuation_date.year
    if valued is None:
        return None
    return valued.year if valued.month >= history.year_end else valued.year - 1


def _at_last_year_end(triangle: Triangle) -> Triangle:
    """Drop a short diagonal, or the quarters since the year end. Whole years stay as they are."""
    if triangle.short_months:
        return triangle.earlier()
    if day := triangle.valuation_date:
        months = (month_of(day) - triangle.year_end) % 12
    else:
        months = int(triangle.elapsed_months[0]) % 12
    periods, left = divmod(months, triangle.development_months)
    return triangle if left else triangle.earlier(min(periods, int(triangle.age.max())))


def _cut(history: Triangle, today: Triangle, back: int, identity: Identity) -> Cut:
    then = history.earlier(back * diagonals_per_year(history))
    rows = [history.origins.index(origin) for origin in then.origins]
    cells = rows, slice(len(then.developments))
    return Cut(
        id=f"{identity.line}-{identity.year}",
        amounts=history.amounts[cells],
        origins=then.origins,
        premium=then.premium,
        incurred=history.companion.amounts[cells] if history.companion else None,
        identity=identity,
        history=history,
        today=today,
        years_back=back,
    )
