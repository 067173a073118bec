"""The stored figures of IFRS 17. docs/methods/ifrs17.md describes each key."""

from typing import Any, Literal, Self

from reserving.support.frozen import Frozen

Ifrs17Method = Literal["confidence-level", "cost-of-capital"]


class Ifrs17Basis(Frozen):
    """The firm's own choices for IFRS 17. No regime of Solvency II moves them."""

    curve: dict[str, Any] | None = None
    """Without a curve of its own, each line keeps the one on which it was valued."""
    confidence: float = 0.75
    cost_of_capital: float = 0.06
    method: Ifrs17Method = "confidence-level"
    """Which of the two risk adjustments is carried in the accounts."""


class Balance(Frozen):
    present_value: float
    risk_adjustment: float
    total: float

    @classmethod
    def of(cls, present_value: float, risk_adjustment: float) -> Self:
        total = present_value + risk_adjustment
        return cls(present_value=present_value, risk_adjustment=risk_adjustment, total=total)


class Balances(Frozen):
    incurred_claims: Balance
    """The liability for incurred claims: gross, with expenses."""
    reinsurance_held: Balance
    """The asset for incurred claims, after the reinsurers' expected default."""


class Movement(Balances):
    name: str


class RollForward(Frozen):
    """From one close to the next (paragraph 100). The steps add up to the change."""

    since: str | None
    opening: Movement
    steps: tuple[Movement, ...]
    closing: Movement
    notes: tuple[str, ...] = ()


class DevelopedClaims(Frozen):
    """Claims by origin year, and the amounts that lead from them to the balance, `total`."""

    origins: tuple[str, ...]
    ultimates: tuple[tuple[float | None, ...], ...]
    """The undiscounted estimates, by close and then by origin. One that is not known is None."""
    paid: tuple[float, ...]
    outstanding: tuple[float, ...]
    other_lines: float
    """The undiscounted claims of lines with no payments by origin, such as annuities."""
    discounting: float
    expenses: float
    default_adjustment: float
    risk_adjustment: float
    total: float


class ClaimsDevelopment(Frozen):
    """The development table (paragraph 130)."""

    dates: tuple[str | None, ...]
    """The closes of the chain, of which this one is the last."""
    gross: DevelopedClaims
    net: DevelopedClaims


class Ifrs17(Balances):
    net: Balance
    lines: dict[str, Balances]
    roll_forward: RollForward | None = None
    development: ClaimsDevelopment | None = None
