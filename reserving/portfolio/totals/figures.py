"""The figures of an entity, or of the group. docs/reference/close.md describes each key."""

from typing import Literal

from reserving.capital.margins.risk_adjustment import RiskAdjustment
from reserving.portfolio.filing.figures import Ifrs17
from reserving.support.frozen import Frozen

CapitalBasis = Literal["standard-formula", "undertaking-specific", "model"]


class Scr(Frozen):
    undiversified: float
    var_covar: float
    copula: float


class TotalRunOff(Frozen):
    best_estimate: tuple[float, ...]
    scr: tuple[float, ...]


class NetTotal(Frozen):
    best_estimate: float
    """The gross best estimate, plus expenses, less recoverables."""
    scr: float
    """Our model's SCR, for net reserve risk alone."""
    risk_margin: float
    """The margin on our model, with default and operational risk, and summed over entities."""
    margin_allocation: dict[str, float]
    run_off: dict[str, tuple[float, ...]]
    """From t = 0, the SCR behind the margin: `reserve`, `default`, `operational` and `total`."""
    cash_flows: tuple[float, ...] = ()
    """The net claims by year of payment. What is ceded is the gross `cash_flows` less these."""


class Filed(Frozen):
    """The net claims provision, with its margin on the SCR that the firm may use."""

    basis: CapitalBasis
    best_estimate: float
    risk_margin: float
    provision: float
    margin_allocation: dict[str, float]
    run_off: dict[str, tuple[float, ...]]
    """The SCR behind the margin, as in `NetTotal`. A group's is the sum of its entities'."""


class StandardFormulaTotal(Frozen):
    """The standard formula's net SCRs. One that needs every line's segment is None without them."""

    premium_reserve: float | None
    reserve_risk_only: bool
    without_premium: tuple[str, ...] = ()
    """The lines whose premium risk is not in `premium_reserve`."""
    life: float
    health_annuities: float = 0.0
    default: float
    basic: float | None
    """The basic SCR of those modules alone."""
    operational: float | None


class HeldAdjustment(Frozen):
    """The risk that reinsurance takes over: the gross adjustment less the net (paragraph 64)."""

    confidence_level: float
    cost_of_capital: float


class BookRiskAdjustment(RiskAdjustment):
    """The IFRS 17 risk adjustment, gross and diversified over all the lines."""

    alone: dict[str, float]
    """Each line's own adjustment, by confidence level."""
    allocation: dict[str, float]
    """Each line's share. The shares add up to `confidence_level.value`."""
    net: RiskAdjustment | None = None
    reinsurance_held: HeldAdjustment | None = None


class Total(Frozen):
    """Lines added up. Down to `margin_allocation`, the figures are gross and of reserve risk."""

    best_estimate: float
    best_estimate_mcse: float
    scr: Scr
    scr_mcse: float
    """The most that the lines' Monte Carlo errors come to in `scr.var_covar`."""
    copula_mcse: float
    """What the copula's own simulation adds to that."""
    diversification: float
    risk_margin: float
    risk_margin_undiversified: float
    allocation: dict[str, float]
    """Each line's share. The shares add up to `scr.var_covar`."""
    copula_allocation: dict[str, float]
    loss_percentiles: dict[str, float]
    """The percentiles of the one-year loss over the best estimate, under the copula."""
    cash_flows: tuple[float, ...]
    run_off: TotalRunOff
    margin_allocation: dict[str, float] | None = None
    """Each line's share. The shares add up to `risk_margin`."""
    expenses: float | None = None
    default_adjustment: float | None = None
    recoverables: float | None = None
    """What the reinsurers owe, after `default_adjustment`."""
    net: NetTotal | None = None
    filed: Filed | None = None
    not_filed: str | None = None
    """Why `filed` is None."""
    standard_formula: StandardFormulaTotal | None = None
    risk_adjustment: BookRiskAdjustment | None = None
    ifrs17: Ifrs17 | None = None
