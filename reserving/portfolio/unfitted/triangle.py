"""A triangle with no fit, as a line of a close. It files its selection, or its chain ladder."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from reserving.capital.liability import Liability
from reserving.capital.liability_job import LiabilityJob, Valued
from reserving.capital.net import about_net, net_figures, scaled, scaled_part
from reserving.capital.terms import read_terms
from reserving.classical.reserves import mack
from reserving.fitting.binding import as_priors
from reserving.fitting.settings import FitSettings
from reserving.options.fitting import Fitting
from reserving.options.valuing import Pairing
from reserving.portfolio.unfitted.command import UNFITTED, UnfittedOptions
from reserving.portfolio.unfitted.result import UnfittedResult
from reserving.portfolio.unfitted.volatility import Volatility, read_volatility
from reserving.selection.diagnostics import diagnose
from reserving.selection.file import Selections
from reserving.selection.net import retained, select_net
from reserving.selection.reading import require_net_for_its_selections
from reserving.selection.result import Selection
from reserving.selection.select import select
from reserving.support.errors import InputError, money, together
from reserving.support.progress import Progress, silent
from reserving.tables.files import remembering
from reserving.triangles import Triangle
from reserving.triangles.ledger import measure_of
from reserving.valuation.assumptions import Assumptions
from reserving.valuation.figures import triangle_fingerprint
from reserving.valuation.job import net_assumptions, read_at_both_grains
from reserving.valuation.net_triangle import read_net
from reserving.valuation.selected import around_volatility, with_capital

_OF_A_FIT = ("priors", "override", "booked")


@dataclass(frozen=True)
class SelectedTriangle:
    """A gross or a net triangle, with its selection and its volatility."""

    terms: Assumptions
    selection: Selection
    volatility: Volatility

    @classmethod
    def of(cls, terms: Assumptions, volatility: Any, gross: Selection | None = None) -> Self:
        choices = terms.choices
        if gross and choices.selections is None:
            selection = select_net(choices.inputs, gross)
        else:
            selection = select(choices.inputs, choices.selections or Selections())
        by_triangle = partial(_merz_wuthrich, terms)
        return cls(terms, selection, read_volatility(volatility, terms, by_triangle))

    def liability(self, **described: Any) -> Liability:
        terms = self.terms
        return around_volatility(
            self.selection,
            terms.choices.inputs,
            self.volatility.value,
            terms,
            terms.basis.timing,
            **described,
        )

    def inputs(self) -> Any:
        terms, ledger = self.terms, self.terms.ledger
        triangles = [ledger.triangle, ledger.paid, ledger.incurred]
        return [
            [triangle_fingerprint(each) for each in triangles if each],
            (terms.to_dict(), terms.basis_stated().to_dict(), terms.regime.assumed),
            (terms.warnings, ledger.triangle.warnings, self.selection.source, self.volatility),
        ]


@dataclass(frozen=True)
class UnfittedJob(LiabilityJob[UnfittedResult]):
    terms: Assumptions
    gross: SelectedTriangle
    net: SelectedTriangle | None
    as_read: Triangle
    """The triangle at its file's own grain."""
    unused: tuple[str, ...]
    """The keys that were given, and that only a fit would use."""

    @classmethod
    @remembering()
    def prepare(cls, options: UnfittedOptions) -> Self:
        # The assumptions ask only whether the model is of a pair, so the usual one stands in.
        options = replace(options, model=Fitting.model, noise=None)
        (as_read, triangle), terms, _ = together(
            lambda: read_at_both_grains(options),
            lambda: read_terms(options, options.where),
            lambda: require_net_for_its_selections(options),
        )
        value = measure_of(triangle, Pairing.of(options))
        settings = FitSettings.of(options).model_copy(update={"value": value})
        assumptions = Assumptions.of(triangle, settings, terms, options)
        gross, net = SelectedTriangle.of(assumptions, options.volatility), None
        if options.net is not None:
            on_net = read_net(options.net, assumptions, as_priors(None), options)
            net_terms = net_assumptions(on_net, assumptions, settings, terms, options)
            net = SelectedTriangle.of(net_terms, options.volatility, gross.selection)
        unused = tuple(key for key in _OF_A_FIT if getattr(options, key) is not None)
        return cls(assumptions, gross, net, as_read, unused)

    def inputs(self) -> Any:
        net = self.net and self.net.inputs()
        return [self.gross.inputs(), net, triangle_fingerprint(self.as_read), self.unused]

    def value(self, progress: Progress = silent) -> Valued[UnfittedResult]:
        terms, selection = self.terms, self.gross.selection
        basis, diagnostics = terms.basis_stated(), diagnose(terms.choices.inputs)
        warnings = [*terms.ledger.triangle.warnings, *terms.warnings]
        warnings += terms.choices.warnings(selection, diagnostics)
        warnings += [f"{key} is not used, since the line has no fit." for key in self.unused]
        gross = self.gross.liability(
            basis=basis.headings(),
            warnings=tuple(dict.fromkeys(warnings)),
            notes=(self.gross.volatility.note,),
        )
        net, figures, warnings = self._net(gross), None, list(gross.warnings)
        if net or terms.cover.expenses:
            figures = net_figures(gross, net, terms.cover, terms.curve, terms.regulation)
            warnings += figures.warnings
        if self.net:
            of_net = (*self.net.terms.ledger.triangle.warnings, *self.net.selection.warnings)
            warnings += about_net(of_net, warnings)
        result = UnfittedResult.of(
            gross,
            self.gross.volatility.value,
            kind=UNFITTED.name,
            basis=basis,
            warnings=tuple(warnings),
            net=figures,
            selection=with_capital(selection, gross),
            selection_net=figures,
            diagnostics=diagnostics,
        )
        return Valued(result, gross, net)

    def _net(self, gross: Liability) -> Liability | None:
        ceded = self.terms.cover.quota_share
        if self.net:
            return self.net.liability()
        if isinstance(ceded, tuple):
            kept = [1 - share for share in ceded]
            left = replace(self.gross, selection=retained(self.gross.selection, kept))
            parts = tuple(map(scaled_part, gross.parts, kept))
            return left.liability(parts=parts, paid={}, case_reserve=None)
        return None if ceded is None else scaled(gross, 1 - ceded)


def _merz_wuthrich(terms: Assumptions) -> float:
    """Give the chain ladder's one-year standard error, as a share of its reserve."""
    ledger = terms.ledger
    paid = ledger.paid if ledger.amounts == "incurred" else None
    found = mack(ledger.triangle, terms.basis.tail, paid).classical
    if found.reserve <= 0 or found.one_year_se <= 0:
        raise InputError(
            f"{ledger.triangle.source} gives no volatility: its chain-ladder reserve is "
            f"{money(found.reserve)}, with a one-year error of {money(found.one_year_se)}. Give a "
            'share such as volatility = 0.12, or "standard-formula".'
        )
    return found.one_year_se / found.reserve
