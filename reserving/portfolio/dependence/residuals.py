"""The link residuals of a line, year by year, and their correlation with another line's."""

import math
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from reserving.classical.factors import estimate_factors
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.contents import Measure
from reserving.triangles.ledger import Ledger
from reserving.triangles.months import month_of

_FEWEST_IN_A_STEP = 3
"""The residuals of two links are each other's opposite, whatever happened."""
_ROUNDING = 1e-9
_DECEMBER = 0


class Residuals(NamedTuple):
    """Each twelve-month link's distance from its step's factor, in the step's own spreads."""

    values: Floats
    month: Ints
    """The month in which each link ends, as `month_of` counts."""
    age: Ints
    """The origin's age when the link ends, in years, rounded up."""

    def calendar_share(self) -> float:
        """Give the correlation between two links of one calendar year, or 0 if it is below."""
        _, year, counts = np.unique(self.month, return_inverse=True, return_counts=True)
        pairs, squares = counts @ (counts - 1), self.values @ self.values
        if not pairs:
            return 0.0
        products = (np.bincount(year, self.values) ** 2).sum() - squares
        return float(np.clip(products / pairs / (squares / len(year)), 0, 1))


def link_residuals(triangle: Triangle, today: int, closing: int) -> Residuals:
    """Give the residuals of the links between year ends in the month `closing` (0 is December).

    `today` is the month of the latest diagonal. A link that is excluded, short of a year, or
    from an amount of zero or less has no residual, and nor has a step that never varies.
    """
    none = Residuals(np.zeros(0), np.zeros(0, int), np.zeros(0, int))
    if triangle.development_months < 12:
        months_back = (today - closing) % 12
        try:
            triangle = triangle.earlier(months_back // triangle.development_months).annual()
        except InputError:  # That diagonal is before the first, or has a blank.
            return none
        today -= months_back
    before, after = triangle.amounts[:, :-1], triangle.amounts[:, 1:]
    links = triangle.links & (before > 0)
    links &= links.sum(axis=0) >= _FEWEST_IN_A_STEP
    if not links.any():
        return none
    factor = estimate_factors(triangle.amounts, links).factor
    origin, step = np.nonzero(links)
    raw = (after - factor * before)[links] / np.sqrt(before[links])
    squares, size = np.bincount(step, raw**2)[step], np.bincount(step, before[links])[step]
    varies = squares > _ROUNDING**2 * size
    origin, step = origin[varies], step[varies]
    values = raw[varies] / np.sqrt(squares[varies] / np.bincount(step)[step])
    last_whole = today + (triangle.short_months or 0)
    month = last_whole - 12 * (triangle.age[origin] - step - 1)
    return Residuals(values, month, -(-triangle.column_months[step + 1] // 12))


@dataclass(frozen=True)
class LineHistory:
    """A line's triangles at the finest grain known, with its own kind of amounts first."""

    triangles: dict[Measure, Triangle]
    _found: dict[tuple[Measure, int, int], Residuals] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, ledger: Ledger, as_read: Triangle) -> Self:
        """Take a line's triangles. A link that is excluded from one is excluded from both."""
        own: Measure = "incurred" if ledger.amounts == "incurred" else "paid"
        triangles: dict[Measure, Triangle] = {own: ledger.triangle}
        for kind, triangle in (("paid", ledger.paid), ("incurred", ledger.incurred)):
            if triangle is not None and kind != own:
                triangles[kind] = _with_exclusions_of(ledger.triangle, triangle)  # type: ignore[index]
        if as_read.development_months < ledger.triangle.development_months:
            # A file may not say which amounts it holds, but summing leaves the total as it was.
            for finer, measure in product(filter(None, (as_read, as_read.companion)), triangles):
                if math.isclose(finer.latest.sum(), triangles[measure].latest.sum()):
                    triangles[measure] = replace(finer, companion=None)
        return cls(triangles)

    @property
    def month(self) -> int | None:
        """The month of the latest diagonal, if the labels give a calendar."""
        day = next(iter(self.triangles.values())).valuation_date
        return month_of(day) if day else None

    def closings(self, kind: Measure, today: int) -> list[int]:
        """List the months in which its twelve-month links can end, with its year end first."""
        triangle = self.triangles[kind]
        last_whole = today + (triangle.short_months or 0)
        months = [(last_whole - back) % 12 for back in range(0, 12, triangle.development_months)]
        return sorted(months, key=lambda month: month != triangle.year_end % 12)

    def residuals(self, kind: Measure, today: int, closing: int) -> Residuals:
        if (key := (kind, today, closing)) not in self._found:
            self._found[key] = link_residuals(self.triangles[kind], today, closing)
        return self._found[key]


def _with_exclusions_of(main: Triangle, other: Triangle) -> Triangle:
    dropped = [each.dropped_links for each in (main, other) if each.dropped_links is not None]
    return replace(
        other,
        excluded=other.excluded | (main.excluded & ~np.isnan(other.amounts)),
        dropped_links=dropped[0] | dropped[-1] if dropped else None,
    )


class Evidence(NamedTuple):
    """What two lines' past links say of their correlation."""

    observed: float
    variance: float
    """The sampling variance of Fisher's z of `observed`."""
    links: int
    years: int
    amounts: str


def evidence_of(first: LineHistory, second: LineHistory) -> Evidence | None:
    """Correlate two lines' residuals over the same years. With too few of those, give None.

    A triangle with no calendar is taken to end when the other does.
    """
    kinds = _like_for_like(first, second)
    either = first.month or second.month or _DECEMBER
    sides = [
        (line, kind, line.month or either)
        for line, kind in zip((first, second), kinds, strict=True)
    ]
    one, other = (line.closings(kind, today) for line, kind, today in sides)
    if not (common := set(one) & set(other)):
        return None
    closing = min(common, key=lambda month: (one.index(month) + other.index(month), month))
    left, right = (line.residuals(kind, today, closing) for line, kind, today in sides)
    amounts = kinds[0] if kinds[0] == kinds[1] else "paid against incurred"
    return _correlated(left, right, amounts)


def _like_for_like(first: LineHistory, second: LineHistory) -> tuple[Measure, Measure]:
    """Choose the lines' own amounts if those agree, or else a kind that both have, paid first."""
    one, other = next(iter(first.triangles)), next(iter(second.triangles))
    if one != other:
        for kind in ("paid", "incurred"):
            if kind in first.triangles and kind in second.triangles:
                return kind, kind
    return one, other


def _correlated(left: Residuals, right: Residuals, amounts: str) -> Evidence | None:
    x, y, month, age = _paired(left, right)
    if not (x.any() and y.any()):
        return None
    _, in_year = np.unique(month, return_counts=True)
    # Each step's factor uses up a link. Links of one year share its luck, so they count for less.
    alike = (in_year @ in_year / len(x) - 1) * left.calendar_share() * right.calendar_share()
    freedom = (len(x) - len(set(age))) / (1 + alike) - 1
    if freedom <= 0:
        return None
    observed = float(np.clip(x @ y / np.sqrt((x @ x) * (y @ y)), -1, 1))
    return Evidence(observed, 1 / freedom, len(x), len(in_year), amounts)


def _paired(left: Residuals, right: Residuals) -> tuple[Floats, Floats, Ints, Ints]:
    """Pair the links of one year and age. A year with no age in common gives one pair of sums."""
    one, other = _by_year_and_age(left), _by_year_and_age(right)
    pairs = []
    for month in sorted(one.keys() & other.keys()):
        ages = sorted(one[month].keys() & other[month].keys())
        pairs += [(_sum(one[month][age]), _sum(other[month][age]), month, age) for age in ages]
        if not ages:
            sums = (_sum(side.values[side.month == month].tolist()) for side in (left, right))
            pairs.append((*sums, month, 0))  # type: ignore[arg-type]
    x, y, months, ages_paired = np.array(pairs).reshape(-1, 4).T
    return x, y, months.astype(int), ages_paired.astype(int)


def _by_year_and_age(residuals: Residuals) -> dict[int, dict[int, list[float]]]:
    found: dict[int, dict[int, list[float]]] = {}
    for value, month, age in zip(*(part.tolist() for part in residuals), strict=True):
        found.setdefault(month, {}).setdefault(age, []).append(value)
    return found


def _sum(residuals: list[float]) -> float:
    """Add up residuals, on the scale of one."""
    return float(sum(residuals) / len(residuals) ** 0.5)
