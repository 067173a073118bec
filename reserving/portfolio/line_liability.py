"""A line as the book holds it. The totals, the walk and the reports know no more than this."""

from typing import Any, Self

from pydantic import Field

from diagnostics import Gate
from reserving.capital import Curve, Regulation
from reserving.capital.cession import CessionTerms
from reserving.capital.liability import Liability
from reserving.capital.net import NetFigures, net_figures
from reserving.capital.own_volatility import OwnVolatility
from reserving.capital.standard_formula import LIFE, module_of
from reserving.support.frozen import Frozen


class LineLiability(Frozen):
    """One line's liability, gross and net, with the terms on which it was valued."""

    gross: Liability
    net: Liability | None = None
    """The liability after reinsurance, or None if nothing is ceded."""
    cover: CessionTerms = CessionTerms()
    curve: dict[str, Any]
    entity: str | None = None
    segment: str | None = None
    premium_volume: float | None = None
    gross_premium_volume: float | None = None
    own_volatility: OwnVolatility | None = None
    """That of the net paid amounts, for the undertaking-specific method."""
    ibnr_only: bool = False
    date: str | None = None
    """The date from which the payments are timed."""
    data: tuple[str, ...] = ()
    """The SHA-256 of each file of claims or lives."""
    judgement: str = ""
    """A fingerprint of every other input, bar the curve and the regime."""
    keys: dict[str, Any] = Field(default_factory=dict)
    """The line's keys in the portfolio file, with which a later close applies its judgement."""

    @property
    def kept(self) -> Liability:
        return self.net or self.gross

    @property
    def withheld(self) -> bool:
        """Whether it has no capital figure, as after a failed gate."""
        return self.gross.scr is None or self.kept.scr is None

    @property
    def gates(self) -> dict[str, Gate]:
        """The line's gates, by the words that follow its name. A net triangle has its own."""
        gross, net = self.gross.gate, self.kept.gate
        gates = {"": gross} if gross else {}
        if net and net != gross:
            gates[", net"] = net
        return gates

    @property
    def verdict(self) -> str:
        """The verdict of the line's worst gate."""
        if not self.gates:
            return "WITHHELD" if self.withheld else "no gate"
        return min(self.gates.values(), key=lambda gate: (gate.open, gate.passed)).verdict

    @property
    def discounting(self) -> Curve:
        return Curve.from_dict(self.curve)

    @property
    def is_annuity(self) -> bool:
        return self.gross.standard_scr is not None

    @property
    def gross_premium(self) -> float:
        """The premium volume before reinsurance.

        Unless it is stated, it is ceded as the latest origin's quota share, or as the reserves are.
        """
        if self.gross_premium_volume is not None:
            return self.gross_premium_volume
        ceded, kept = self.cover.quota_share, 1.0
        if ceded is not None:
            kept = 1 - (ceded[-1] if isinstance(ceded, tuple) else ceded)
        elif 0 < self.kept.best_estimate < self.gross.best_estimate:
            kept = self.kept.best_estimate / self.gross.best_estimate
        return (self.premium_volume or 0.0) / (kept or 1.0)

    def reserve_sigma(self, regulation: Regulation, own: bool) -> float:
        """Give the segment's volatility or, if `own` and the data allow, the undertaking's."""
        if (segment := regulation.segments.get(self.segment or "")) is None:
            return 0.0
        if own and self.own_volatility:
            return self.own_volatility.sigma(segment, regulation)
        return segment.reserve_sigma

    def module(self, regulation: Regulation) -> str:
        """Name the standard formula's module that the line belongs to."""
        if self.is_annuity:
            return self.gross.obligation or LIFE
        return module_of(self.segment, regulation)

    def figures(self, regulation: Regulation) -> NetFigures:
        return net_figures(self.gross, self.net, self.cover, self.discounting, regulation)

    def without_laws(self) -> Self:
        """Drop the distributions. Only the copula needs them, and the line's folder keeps them."""
        bare = {"one_year": None, "ultimate": None}
        net = self.net and self.net.model_copy(update=bare)
        return self.model_copy(update={"gross": self.gross.model_copy(update=bare), "net": net})
