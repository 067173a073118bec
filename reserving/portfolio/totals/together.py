"""Lines that stand together, laid out by year and line, and the rules that add them up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reserving.capital import Curve, Regime, Regulation
from reserving.capital.net import expense_rate
from reserving.portfolio.book.correlation import Dependence
from reserving.portfolio.line_liability import LineLiability
from reserving.portfolio.totals.figures import CapitalBasis
from reserving.support.arrays import Floats


class Rules(NamedTuple):
    regulation: Regulation
    regime: Regime
    dependence: Dependence
    capital: CapitalBasis = "standard-formula"
    """Whose SCR the firm may put behind the margin that it files."""
    curve: Curve | None = None
    """The curve of the accounts' currency. Without it, each line's margin takes the line's own."""
    regime_doubt: str | None = None
    """Why no margin may be filed under this regime, if the book's dates speak against it."""


def by_year(paths: Sequence[Sequence[float] | Floats], years: int | None = None) -> Floats:
    """Lay out paths by (year, line), with zeros once a line has run off."""
    table = np.zeros((years or max(map(len, paths)), len(paths)))
    for column, path in zip(table.T, paths, strict=True):
        column[: len(path)] = path[: len(column)]
    return table


def entities_of(
    holdings: Mapping[str, LineLiability],
) -> dict[str | None, dict[str, LineLiability]]:
    """Group the lines by entity. Those with no entity make one of their own."""
    found: dict[str | None, dict[str, LineLiability]] = {}
    for name, line in holdings.items():
        found.setdefault(line.entity, {})[name] = line
    return found


@dataclass
class LinesTogether:
    """Lines that stand together. Every table runs over (year, line), in money of that year.

    `gross_scr` and `kept_scr` are the paths behind each line's margin. Some methods scale the whole
    path to a margin, so today's SCRs are held apart, in `gross_today` and `kept_today`.
    """

    holdings: Mapping[str, LineLiability]
    rules: Rules

    def __post_init__(self) -> None:
        # Sorted, so that the order of the portfolio file changes no figure.
        self.names = sorted(self.holdings)
        self.lines = lines = [self.holdings[name] for name in self.names]
        self.regulation = regulation = self.rules.regulation
        self.matrix = self.rules.dependence.among(self.names)
        self.modules = np.array([line.module(regulation) for line in lines])
        self.is_annuity = np.array([line.is_annuity for line in lines])
        self.figures = [line.figures(regulation) for line in lines]
        paths = [p for line in lines for side in (line.gross, line.kept) if (p := side.run_off)]
        assert len(paths) == 2 * len(lines)
        years = max(len(part) for path in paths for part in (path.best_estimate, path.scr))
        estimates = by_year([path.best_estimate for path in paths], years)
        scrs = np.maximum(by_year([path.scr for path in paths], years), 0)
        self.gross, self.kept = estimates[:, ::2], estimates[:, 1::2]
        self.gross_scr, self.kept_scr = scrs[:, ::2], scrs[:, 1::2]
        self.gross_today = np.maximum([line.gross.scr or 0.0 for line in lines], 0)
        self.kept_today = np.maximum([line.kept.scr or 0.0 for line in lines], 0)
        self.ceded = self.gross - self.kept
        self.expenses = self.gross * [expense_rate(line.gross, line.cover) for line in lines]
        self.lost = run_off([-each.default_adjustment for each in self.figures], self.ceded)

    @cached_property
    def discount(self) -> Floats:
        """The margin's discount factors, on the basic curve, from the end of each year."""
        ends = np.arange(1.0, len(self.gross) + 1)
        curves = ((self.rules.curve or line.discounting).basic for line in self.lines)
        return np.column_stack([extended(curve, ends[-1]).discount(ends) for curve in curves])

    def cost(self, parts: Floats) -> Floats:
        """Give each line's margin, from its part of each year's discounted SCR."""
        regime = self.rules.regime
        own = [regime.for_annuities() if line.is_annuity else regime for line in self.lines]
        weights = np.column_stack([each.weights(len(parts)) for each in own])
        return regime.cost_of_capital * (weights * parts).sum(axis=0)

    def charges(self, discount: Floats | float = 1.0) -> Floats:
        """Give the charges for operational risk. Only the life and non-life totals are floored."""
        rates = self.regulation.standard_formula.operational
        kinds = np.where(self.is_annuity, "life", self.modules)
        charges = (self.gross + self.expenses) * discount
        charges *= [rates.get(kind, rates["non-life"]) for kind in kinds]
        floored = np.zeros(charges.shape)
        for is_member in (self.is_annuity, ~self.is_annuity):
            own = np.where(is_member, charges, 0)
            floored += shared(np.maximum(own.sum(axis=1), 0), np.maximum(own, 0))
        return floored

    def owed_by_named(self, discount: Floats | float = 1.0) -> Floats:
        """Give what the named reinsurers owe on each line, by which default risk is shared."""
        shares = [line.cover.named_share for line in self.lines]
        return np.maximum(self.ceded * discount, 0) * shares


def extended(curve: Curve, years: float) -> Curve:
    """Give a curve that reaches this far. Beyond its end, its last spot rate holds."""
    if not curve.maturities or curve.maturities[-1] >= years:
        return curve
    later = np.arange(np.floor(curve.maturities[-1]) + 1, years + 1).tolist()
    return Curve((*curve.maturities, *later), (*curve.spots, *[curve.spots[-1]] * len(later)))


def run_off(today: Sequence[float] | Floats, path: Floats) -> Floats:
    """Run each line's amount off in step with its `path`."""
    return np.maximum(path, 0) * np.divide(today, path[0], out=0 * path[0], where=path[0] > 0)


def shared(amounts: Floats, weights: Floats) -> Floats:
    """Share each year's amount among the lines."""
    total = weights.sum(axis=1)
    return weights * np.divide(amounts, total, out=0 * total, where=total != 0)[:, None]
