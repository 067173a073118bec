"""What is reserved, as capital sees it. Triangles, claim listings and lives each make one."""

from collections.abc import Callable
from statistics import NormalDist
from typing import Literal, Self

import numpy as np
from pydantic import Field

from diagnostics import Gate
from reserving.capital.cession import Reinsurer
from reserving.capital.discounting.curve import Curve
from reserving.capital.margins.joint import JointCapital
from reserving.capital.margins.margin import RiskMargin
from reserving.support.arrays import Floats, Ints
from reserving.support.frozen import Frozen, Sentence

# Even in normal scores, so that the far tails are as finely described as the middle.
LEVELS = np.array([NormalDist().cdf(score) for score in np.linspace(-4.5, 4.5, 901)])
PERCENTILES = (0.1, 0.5, *range(1, 100), 99.5, 99.9)
"""Those that a result stores."""


class Law(Frozen):
    """The distribution of a present value."""

    sd: float
    quantiles: tuple[float, ...]
    """The quantiles at `LEVELS`."""

    @classmethod
    def of(cls, quantiles: Callable[[Floats], Floats], sd: float) -> Self:
        return cls(sd=sd, quantiles=tuple(quantiles(LEVELS)))


class Part(Frozen):
    """An origin, or a group of lives."""

    name: str
    best_estimate: float
    earned: float | None = None
    """The share of an origin that is earned. None for what is not an origin."""
    latest: float | None = None
    paid: float | None = None
    case_reserve: float | None = None
    ibnr: float | None = None
    ultimate: float | None = None
    loss_ratio: float | None = None
    next_year: float | None = None
    ultimate_sd: float | None = None
    one_year_sd: float | None = None
    scr_contribution: float | None = None
    benchmark: float | None = None
    """The classical method's reserve."""
    age_months: int | None = None
    """The months from the origin's start to the valuation date."""
    latest_months: int | None = None
    """The age of the amount to date. It is less than `age_months` past the last development."""
    months: int | None = None
    """The length of the origin."""
    payments: tuple[float, ...] = ()
    """The expected payments at the liability's `times`, undiscounted."""
    expected_by_month: tuple[float, ...] = ()
    """What is expected to be paid within 1, 2, ... 12 months, whatever the timing."""


class RunOffFigures(Frozen):
    """The run-off from t = 0, in money of date t. `cdr_sd` is a present value, and may be empty."""

    best_estimate: tuple[float, ...]
    scr: tuple[float, ...]
    cdr_sd: tuple[float, ...]


class Liability(Frozen):
    """The future payments of one line. If it has no `scr`, its capital figures are withheld."""

    kind: str
    model: str
    payments: tuple[float, ...]
    """The expected payments, undiscounted."""
    times: tuple[float, ...]
    """The time of each payment, in years from the valuation date."""
    best_estimate: float
    best_estimate_mcse: float = 0.0
    case_reserve: float | None = None
    """The case reserves, undiscounted, where they are known."""
    reinsurers: tuple[Reinsurer, ...] = ()
    """On a net liability, who owes what is ceded, where the job's own treaties name them."""
    standard_scr: float | None = None
    """A life obligation's SCR by the standard formula. Any other line takes its segment's."""
    obligation: Literal["life", "health"] | None = None
    """The module of claims that are paid as annuities."""
    shock_shares: dict[str, float] = Field(default_factory=dict)
    """The losses behind `standard_scr` as shares of the best estimate, by the shock's name."""
    ultimate: Law | None = None
    """The distribution of the present value of all the payments."""
    one_year: Law | None = None
    """The distribution of next year's payments, plus the best estimate a year from now."""
    scr: float | None = None
    scr_mcse: float = 0.0
    later_scrs: tuple[float, ...] | None = None
    """The expected SCR at t = 1, 2, ... Without it, `scr` runs off with the best estimate."""
    mean_path_scr: tuple[float, ...] | None = None
    cdr_sd: tuple[float, ...] | None = None
    basis: dict[str, str] = Field(default_factory=dict)
    """What the figures are, in words, by heading."""
    parts: tuple[Part, ...] = ()
    finer: tuple[Part, ...] = ()
    """The file's own origins by their chain ladder, where they are shorter than the parts."""
    paid: dict[str, tuple[float | None, ...]] = Field(default_factory=dict)
    """Each origin year's cumulative payments, at yearly steps that end on the valuation date."""
    incurred: dict[str, tuple[float | None, ...]] = Field(default_factory=dict)
    """The same for the incurred amounts."""
    gate: Gate | None = None
    warnings: tuple[Sentence, ...] = ()
    notes: tuple[Sentence, ...] = ()

    # `with_margin` fills these in.
    run_off: RunOffFigures | None = None
    risk_margin: RiskMargin | None = None
    joint: JointCapital | None = None

    @property
    def payment_years(self) -> Ints:
        """The year of each payment, from 0. One on an anniversary is in the year that it ends."""
        return np.maximum(np.ceil(np.array(self.times) - 1e-9).astype(int) - 1, 0)

    @property
    def cash_flows(self) -> Floats:
        """The expected payments in each future year."""
        return np.bincount(self.payment_years, self.payments).astype(float)

    def shares_lost(self) -> dict[str, float]:
        """Give `shock_shares`. Where only `standard_scr` is known, it counts as one shock."""
        if self.shock_shares or not (self.standard_scr and self.best_estimate > 0):
            return self.shock_shares
        return {"longevity": self.standard_scr / self.best_estimate}

    def best_estimates(self, curve: Curve, years: int = 0) -> Floats:
        """Give the expected best estimate at each date t, for at least `years` years."""
        present = np.bincount(self.payment_years, self.payments * curve.discount(self.times), years)
        return present[::-1].cumsum()[::-1] / curve.discount(np.arange(len(present)))
