"""Lines together, gross and net: the path of their capital, and the margin that it costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reserving.capital import Regime, Regulation, standard_formula
from reserving.capital.aggregation import euler, var_covar
from reserving.capital.net import expense_rate
from reserving.portfolio.book.correlation import Dependence
from reserving.portfolio.line_liability import LIFE, LineLiability
from reserving.support.arrays import Floats


class Rules(NamedTuple):
    regulation: Regulation
    regime: Regime
    dependence: Dependence


class CapitalPath(NamedTuple):
    """By year, the net SCR behind the margin, and by (year, line) each line's part of `total`."""

    reserve: Floats
    default: Floats
    operational: Floats
    total: Floats
    by_line: Floats


class Standard(NamedTuple):
    """Today's figures by the standard formula."""

    premium_reserve: float | None
    life: float
    default: float
    basic: float | None
    operational: float | None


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


def margins(holdings: Mapping[str, LineLiability], rules: Rules) -> dict[str, tuple[float, float]]:
    """Give each line's share of its entity's margin, gross and then net."""
    found: dict[str, tuple[float, float]] = {}
    for lines in entities_of(holdings).values():
        entity = LinesTogether(lines, rules)
        found |= dict(zip(entity.names, zip(*entity.margins(), strict=True), strict=True))
    return {name: found[name] for name in holdings}


@dataclass
class LinesTogether:
    """Lines that stand together. Every array runs over (year, line), in money of that year."""

    holdings: Mapping[str, LineLiability]
    rules: Rules

    def __post_init__(self) -> None:
        # Sorted, so that the order of the portfolio file changes no figure.
        self.names = sorted(self.holdings)
        self.lines = lines = [self.holdings[name] for name in self.names]
        self.regulation = regulation = self.rules.regulation
        self.matrix = self.rules.dependence.among(self.names)
        self.modules = np.array([line.module(regulation) for line in lines])
        self.figures = [line.figures(regulation) for line in lines]
        paths = [p for line in lines for side in (line.gross, line.kept) if (p := side.run_off)]
        assert len(paths) == 2 * len(lines)
        years = max(len(part) for path in paths for part in (path.best_estimate, path.scr))
        estimates = by_year([path.best_estimate for path in paths], years)
        scrs = np.maximum(by_year([path.scr for path in paths], years), 0)
        self.gross, self.kept = estimates[:, ::2], estimates[:, 1::2]
        self.gross_scr, self.kept_scr = scrs[:, ::2], scrs[:, 1::2]
        self.ceded = self.gross - self.kept
        self.expenses = self.gross * [expense_rate(line.gross, line.cover) for line in lines]
        self.lost = _run_off([-each.default_adjustment for each in self.figures], self.ceded)

    @cached_property
    def discount(self) -> Floats:
        """The discount factors of each line's own basic curve, from the end of each year."""
        ends = np.arange(1.0, len(self.gross) + 1)
        curves = (line.discounting.basic for line in self.lines)
        return np.column_stack(
            [curve.discount(np.minimum(ends, (curve.maturities or ends)[-1])) for curve in curves]
        )

    def margins(self) -> tuple[Floats, Floats]:
        """Give each line's margin on gross reserve risk alone, and on the whole net path."""
        regime = self.rules.regime
        cost = regime.cost_of_capital * regime.weights(len(self.gross))
        gross = euler(self.gross_scr * self.discount, self.matrix)
        return cost @ gross, cost @ self.capital(self.discount).by_line

    def capital(self, discount: Floats | float = 1.0) -> CapitalPath:
        """Add the standard formula's default and operational risk to our net reserve risk."""
        scrs, default = self.kept_scr * discount, self._default(discount)
        reserve = var_covar(scrs, self.matrix)
        modules = {m: var_covar(scrs * (self.modules == m), self.matrix) for m in self._modules}
        basic = standard_formula.basic(reserve, modules, default, self.regulation)
        charges = self._charges * discount
        operational = standard_formula.operational(charges.sum(axis=1), basic, self.regulation)
        named = np.maximum(self.ceded * discount, 0) * [h.cover.named_share for h in self.lines]
        parts = euler(scrs, self.matrix) + _shared(default, named)
        by_line = _shared(basic, parts) + _shared(operational, charges)
        return CapitalPath(reserve, default, operational, basic + operational, by_line)

    def standard(self) -> Standard:
        """Apply the standard formula. Without every segment, only default and life are known."""
        default = self._default(1.0)
        life = self._life(net=True)
        if not self._segmented:
            return Standard(None, life[0].sum(), default[0], None, None)
        premiums = np.array([[line.premium_volume or 0 for line in self.lines]])
        volumes = self.kept + self.expenses + self.lost
        together, modules, total = self._underwriting(volumes, life, premiums)
        basic = standard_formula.basic(total, modules, default, self.regulation)
        charges = self._charges.sum(axis=1)
        operational = standard_formula.operational(charges, basic, self.regulation)
        return Standard(together[0], life[0].sum(), default[0], basic[0], operational[0])

    @property
    def _modules(self) -> list[str]:
        return sorted(set(self.modules.tolist()))

    @property
    def _segmented(self) -> bool:
        return all(h.segment or m == LIFE for h, m in zip(self.lines, self.modules, strict=True))

    @property
    def _charges(self) -> Floats:
        """The charges for operational risk, on the gross provisions."""
        rates = self.regulation.standard_formula.operational
        return np.maximum(self.gross + self.expenses, 0) * [
            rates.get(module, rates["non-life"]) for module in self.modules
        ]

    def _life(self, net: bool) -> Floats:
        sides = (line.kept if net else line.gross for line in self.lines)
        return _run_off([s.standard_scr or 0 for s in sides], self.kept if net else self.gross)

    def _underwriting(
        self, volumes: Floats, life: Floats, premiums: Floats | None = None
    ) -> tuple[Floats, dict[str, Floats], Floats]:
        """Give the standard formula's premium and reserve risk, each module, and all with life."""
        premiums = 0 * volumes if premiums is None else premiums

        def risk(chosen: np.ndarray) -> Floats:
            keys = [str(self.lines[place].segment) for place in np.flatnonzero(chosen)]
            return standard_formula.premium_reserve(
                volumes[:, chosen], premiums[:, chosen], keys, self.regulation
            )

        together, lives = risk(self.modules != LIFE), life.sum(axis=1)
        modules = {name: risk(self.modules == name) for name in self._modules if name != LIFE}
        with_life = self.regulation.standard_formula.with_life
        shared = sum(scr * with_life.get(name, 0) for name, scr in modules.items())
        total = np.sqrt(together**2 + 2 * shared * lives + lives**2)
        return together, modules | {LIFE: lives}, total

    def _default(self, discount: Floats | float) -> Floats:
        """Give default risk. The SCR saved is the standard formula's, or else our model's."""
        cessions = [line.cover for line in self.lines]
        if not any(cession.reinsurers for cession in cessions):
            return np.zeros(len(self.gross))
        if self._segmented:
            gross, net = (
                self._underwriting((side + self.expenses) * discount, self._life(net) * discount)[2]
                for side, net in ((self.gross, False), (self.kept, True))
            )
        else:
            gross, net = (
                var_covar(s * discount, self.matrix) for s in (self.gross_scr, self.kept_scr)
            )
        return standard_formula.default(
            self.ceded * discount, gross - net, cessions, self.regulation
        )


def _run_off(today: Sequence[float], path: Floats) -> Floats:
    """Run each line's amount off in step with its `path`."""
    return np.maximum(path, 0) * np.divide(today, path[0], out=0 * path[0], where=path[0] > 0)


def _shared(amounts: Floats, weights: Floats) -> Floats:
    """Share each year's amount among the lines."""
    total = weights.sum(axis=1)
    return weights * np.divide(amounts, total, out=0 * total, where=total != 0)[:, None]
