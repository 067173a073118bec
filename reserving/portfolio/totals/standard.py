"""The standard formula, applied to lines that stand together: today, and over their run-off."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reserving.capital import standard_formula
from reserving.capital.aggregation import joined, var_covar
from reserving.capital.standard_formula import ANNUITY_RISKS, HEALTH, LIFE
from reserving.portfolio.totals.figures import StandardFormulaTotal
from reserving.portfolio.totals.together import LinesTogether, extended, run_off, shared
from reserving.support.arrays import Floats


class CapitalPath(NamedTuple):
    """By year, the net SCR behind a margin, and by (year, line) each line's part of `total`."""

    reserve: Floats
    default: Floats
    operational: Floats
    total: Floats
    by_line: Floats

    def stored(self) -> dict[str, tuple[float, ...]]:
        return {key: tuple(getattr(self, key)) for key in self._fields[:-1]}


@dataclass
class StandardFormula:
    """The standard formula on one book.

    Attributes:
        discount: It multiplies every amount, so that each year's SCR is a present value.
        with_premium: Whether premium risk counts. No margin on claims provisions holds any.
        own_sigmas: Whether the undertaking's own volatilities replace the segments'.
    """

    book: LinesTogether
    discount: Floats | float = 1.0
    with_premium: bool = False
    own_sigmas: bool = False

    @property
    def applies(self) -> bool:
        """Whether every line that needs a segment has one."""
        return all(line.segment or line.is_annuity for line in self.book.lines)

    def path(self) -> CapitalPath:
        """Give the SCR of each year, on the best estimates then expected (Article 58)."""
        book, regulation = self.book, self.book.regulation
        modules = self._modules(book.kept + book.expenses + book.lost, net=True)
        default = self.default(book.gross_scr, book.kept_scr)
        parts = [*modules.values(), shared(default, book.owed_by_named(self.discount))]
        basic = joined(parts, standard_formula.between(list(modules), regulation))
        charges = book.charges(self.discount)
        operational = standard_formula.operational(
            charges.sum(axis=1), basic.sum(axis=1), regulation
        )
        by_line = basic + shared(operational, charges)
        reserve = standard_formula.underwriting(modules, regulation)
        return CapitalPath(reserve, default, operational, by_line.sum(axis=1), by_line)

    def default(self, gross_scr: Floats, kept_scr: Floats) -> Floats:
        """Give default risk. Where the formula does not apply, these SCRs give what is saved."""
        book = self.book
        cessions = [line.cover for line in book.lines]
        if not any(cession.reinsurers for cession in cessions):
            return np.zeros(len(book.gross))
        if self.applies:
            gross, net = (
                standard_formula.underwriting(
                    self._modules(side + book.expenses, net), book.regulation
                )
                for side, net in ((book.gross, False), (book.kept, True))
            )
        else:
            gross, net = (var_covar(s * self.discount, book.matrix) for s in (gross_scr, kept_scr))
        ceded = book.ceded * self.discount
        return standard_formula.default(ceded, gross - net, cessions, book.regulation)

    def premium_reserve(self, volumes: Floats, net: bool) -> dict[str, Floats]:
        lines, regulation = self.book.lines, self.book.regulation
        premiums = np.zeros(volumes.shape)
        if self.with_premium:
            premiums[0] = [(h.premium_volume or 0) if net else h.gross_premium for h in lines]
        sigmas = [line.reserve_sigma(regulation, self.own_sigmas) for line in lines]
        segments = [None if line.is_annuity else line.segment for line in lines]
        sds = volumes * self.discount * sigmas
        return standard_formula.premium_reserve(sds, premiums, segments, regulation)

    def annuities(self, module: str, net: bool) -> Floats:
        """Give the risk of a module's annuities. Each shock runs off with the best estimate."""
        book = self.book
        estimates = book.kept if net else book.gross
        shares = [(line.kept if net else line.gross).shares_lost() for line in book.lines]
        losses = {
            risk: np.maximum(estimates, 0) * [each.get(risk, 0.0) for each in shares]
            for risk in ANNUITY_RISKS
        }
        losses["expense"] = self._expense_losses
        counted = np.where(book.is_annuity & (book.modules == module), self.discount, 0)
        losses = {risk: loss * counted for risk, loss in losses.items()}
        return standard_formula.annuities(losses, book.regulation)

    @cached_property
    def _expense_losses(self) -> Floats:
        book, today = self.book, np.zeros(len(self.book.lines))
        for place in np.flatnonzero(book.is_annuity & (book.expenses[0] > 0)):
            line = book.lines[place]
            curve = extended(line.discounting, max(line.gross.times) + 1)
            rise = standard_formula.expense_shock(line.gross, curve, book.regulation)
            today[place] = rise * book.expenses[0, place]
        return run_off(today, book.expenses)

    def _modules(self, volumes: Floats, net: bool) -> dict[str, Floats]:
        modules = self.premium_reserve(volumes, net)
        other_health = modules.get(HEALTH, np.zeros(volumes.shape))
        return modules | {
            HEALTH: standard_formula.health(
                other_health, self.annuities(HEALTH, net), self.book.regulation
            ),
            LIFE: self.annuities(LIFE, net),
        }


def standard_today(book: LinesTogether) -> StandardFormulaTotal:
    """Give today's figures. Without every segment, only default and the annuities' are known."""
    formula = StandardFormula(book, with_premium=True)
    together = basic = operational = None
    if formula.applies:
        path = formula.path()
        modules = formula.premium_reserve(book.kept + book.expenses + book.lost, net=True)
        together = standard_formula.underwriting(modules, book.regulation)[0] if modules else 0.0
        basic, operational = path.total[0] - path.operational[0], path.operational[0]
    shape = book.gross.shape
    gross, kept = (np.broadcast_to(scrs, shape) for scrs in (book.gross_today, book.kept_today))
    return StandardFormulaTotal(
        premium_reserve=together,
        reserve_risk_only=not any(line.premium_volume for line in book.lines),
        without_premium=without_premium(book),
        life=formula.annuities(LIFE, net=True)[0].sum(),
        health_annuities=formula.annuities(HEALTH, net=True)[0].sum(),
        default=formula.default(gross, kept)[0],
        basic=basic,
        operational=operational,
    )


def without_premium(book: LinesTogether) -> tuple[str, ...]:
    """Name the lines with no premium volume. A listing's is that of its segment's other lines."""
    priced = {(h.entity, h.segment) for h in book.lines if h.premium_volume is not None}
    return tuple(
        name
        for name, line in zip(book.names, book.lines, strict=True)
        if line.premium_volume is None
        and not line.is_annuity
        and not (line.gross.kind == "claims" and (line.entity, line.segment) in priced)
    )
