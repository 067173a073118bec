"""What a selection reports. Amounts are undiscounted, but for `best_estimate` and `scr`."""

import math
from typing import Any, Literal

from pydantic import Field

from reserving.options.selecting import Recentre
from reserving.support.arrays import Floats
from reserving.support.frozen import Frozen, Sentence

Figures = tuple[float | None, ...]
LeftOut = Literal["dropped", "excluded", "older", "high", "low", "short"]


def figures(values: Floats) -> Figures:
    """Give an array as a result stores it, with None for what is not known."""
    return tuple([value if math.isfinite(value) else None for value in values.tolist()])


class FittedCurve(Frozen):
    """A tail curve through the selected factors."""

    factors: Figures
    """The curve's factor for each step of the triangle, and then for each step of the tail."""
    tail: float
    """The product of its factors beyond the last development."""
    r_squared: float


class SelectedTail(Frozen):
    """The development beyond the last column."""

    factor: float
    curve: str | None = None
    """The curve in use. It is None for a typed factor, and where there is no tail."""
    from_age: int
    to_age: int
    factors: tuple[float, ...]
    """The factor of each step after the last development."""
    curves: dict[str, FittedCurve]
    """Each curve that can be fitted over this range."""


class SelectedFactors(Frozen):
    """The link ratios of paid or incurred, and what is selected from them, by step."""

    ages: tuple[int, ...]
    """The age of each development, in months. Step `j` runs from `ages[j]` to `ages[j + 1]`."""
    ratios: tuple[Figures, ...]
    left_out: tuple[tuple[LeftOut | None, ...], ...]
    """Why a ratio is not in its step's average."""
    averages: dict[str, Figures]
    """The usual averages, without the dropped links."""
    selected: Figures
    chosen_by: tuple[str, ...]
    """How each factor was chosen, in words."""
    to_ultimate: Figures
    """The factor from each development to ultimate, with the tail."""
    tail: SelectedTail


class SelectedOrigin(Frozen):
    """The earned part of one origin."""

    origin: str
    ultimate: float
    """The weighted or typed ultimate, plus the loading."""
    reserve: float
    by_method: dict[str, float]
    """The ultimate by each method that the inputs allow."""
    weights: dict[str, float]
    """The weight on each method. There are none where the ultimate is typed."""
    loading: float
    paid: float
    """The amount from which the reserve is measured: incurred, if nothing says what is paid."""
    incurred: float | None = None
    premium: float | None = None
    """The earned premium."""
    expected_loss_ratio: float | None = None
    payments: tuple[float, ...]
    """The reserve by future period."""
    percentile: float | None = None
    """Where the reserve falls in the model's own distribution, from 0 to 100."""


class ListedJudgement(Frozen):
    """One entry of the selections file."""

    path: tuple[str | int, ...]
    """The keys that lead to the entry. A whole number is a place in a list, from 0."""
    entry: str
    choice: str
    reason: str | None = None
    by: str | None = None
    on: str | None = None
    effect: float
    """What it adds, after those before it. The effects add up from `unselected_reserve`."""
    alone: float
    """The selected reserve, less what it would be without this entry alone."""
    flag: str | None = None
    """Why the entry needs a second look: it no longer applies, or the data have left it."""


class Drift(Frozen):
    """How far the latest diagonals stand from the earlier ones, at the same ages."""

    change: float
    """The relative change, beyond what inflation explains."""
    years: int
    """How many of the latest years stand against the rest."""
    score: float
    """The change in standard errors."""
    marked: bool
    """Whether the change is both sure and large enough to matter."""


class Adjusted(Frozen):
    """A triangle restated to today's case reserving or speed of settlement."""

    amounts: tuple[Figures, ...]
    reserve: float
    """The chain-ladder reserve on the restated amounts, with no tail."""
    unadjusted_reserve: float


class Diagnostics(Frozen):
    """What paid, incurred and the claim counts show together."""

    origins: tuple[str, ...]
    ages: tuple[int, ...]
    triangles: dict[str, tuple[Figures, ...]]
    """Those of `paid_to_incurred`, `average_case_reserve`, `average_paid`, `average_incurred`,
    `closure_rate`, `reported_count` and `closed_count` that the inputs allow."""
    drifts: dict[str, Drift] = Field(default_factory=dict)
    severity_trend: float | None = None
    """The yearly growth in the cost of a claim, as a rule that of the average paid."""
    berquist_sherman: dict[str, Adjusted] = Field(default_factory=dict)


class Selection(Frozen):
    """The reserve that the actuary selected, with all that led to it."""

    source: str
    reserve: float
    best_estimate: float
    """The present value of the reserve. Where nothing is discounted, it is the reserve."""
    percentile: float | None = None
    scr: float | None = None
    """The SCR, with the distribution recentred on the selection."""
    risk_margin: float | None = None
    recentre: Recentre | None = None
    ultimate: float
    unselected_reserve: float
    """The reserve with no entry at all: the plain chain ladder's."""
    origins: tuple[SelectedOrigin, ...]
    paid: SelectedFactors | None = None
    incurred: SelectedFactors | None = None
    unavailable: dict[str, str]
    """What each method that is not in `by_method` lacks."""
    period_months: int
    """The length of a step of `pattern`."""
    pattern: tuple[float, ...]
    """The cumulative share paid by each development, to the end of the tail."""
    payments: tuple[float, ...]
    """The reserve by future period."""
    period_ends: tuple[int, ...]
    """The months from the valuation date to the end of each period."""
    cash_flows: tuple[float, ...]
    """The reserve by future year."""
    judgements: tuple[ListedJudgement, ...]
    selections: dict[str, Any]
    """The file's content."""
    warnings: tuple[Sentence, ...] = ()

    def times(self, timing: Literal["mid", "end"] = "mid") -> tuple[float, ...]:
        """Give the time of each of `payments`, in years from the valuation date."""
        spans = zip((0, *self.period_ends), self.period_ends, strict=False)
        return tuple((end if timing == "end" else (start + end) / 2) / 12 for start, end in spans)
