"""From a checked book to its result, and to the liability that capital sees."""

from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from reserving.annuities.result import (
    AnnuitiesResult,
    AnnuityOneYear,
    AnnuityStandardFormula,
    ValueSpread,
)
from reserving.annuities.valuing.book import AnnuityBook
from reserving.annuities.valuing.exact import ExactFigures, value_exactly
from reserving.annuities.valuing.risks import Risks
from reserving.annuities.valuing.scenarios import simulate
from reserving.annuities.valuing.ultimate import shared_variance, ultimate_draws
from reserving.capital import modified_duration
from reserving.capital.liability import Law, Liability, Part
from reserving.capital.margins.assessment import with_margin
from reserving.capital.margins.risk_adjustment import risk_adjustment
from reserving.capital.regulation import AnnuityShocks
from reserving.capital.terms import Terms
from reserving.support.arrays import Ints
from reserving.support.errors import InputError, money
from reserving.support.messages import Message
from reserving.support.progress import Progress
from reserving.support.statement import Statement

_SLIGHT_ERROR = 0.005
"""A whole population's table has less estimation error than this. Its risk lies in the trend."""


@dataclass(frozen=True, repr=False)
class Subject:
    """The book that is valued, and the risks under which it is."""

    book: AnnuityBook
    risks: Risks
    module: str
    """Whose shock suits the table's exits: life for deaths, and health for recoveries."""
    obligation: Literal["life", "health"]
    """The standard formula's module."""
    ids: np.ndarray
    ages: Ints
    scenarios: int
    seed: int
    basis: Statement
    assumptions: dict[str, str]
    warnings: tuple[str, ...]

    def shocks(self, terms: Terms) -> AnnuityShocks:
        """Give the table's shock to exits, with the obligation's shock to the amounts."""
        shocks = terms.regulation.annuity_shocks
        return shocks[self.module].model_copy(update={"revision": shocks[self.obligation].revision})


def value_book(
    subject: Subject, terms: Terms, record: dict[str, Any], progress: Progress
) -> tuple[AnnuitiesResult, Liability]:
    """Give the book's result, and its liability. `record` is stored in the result."""
    book, curve = subject.book, terms.curve
    progress(f"Valuing {len(book):,} {'life' if len(book) == 1 else 'lives'}", total=len(book))
    shocks = subject.shocks(terms)
    exact = value_exactly(book, curve, subject.risks.noise, shocks.exits, progress)
    best_estimate = float(exact.mean.sum())
    ultimate, ultimate_law = _ultimate(subject, terms, exact)
    one_year, one_year_law, mcse, by_method = _one_year(subject, terms, exact, progress)
    standard = _standard_formula(shocks, exact)
    by_method["standard-formula"] = standard.scr
    exits = "longevity" if subject.module == "life" else "disability"
    liability = Liability(
        kind="annuities",
        model="annuities",
        payments=tuple(exact.payments),
        times=tuple(exact.times),
        best_estimate=best_estimate,
        standard_scr=standard.scr,
        obligation=subject.obligation,
        shock_shares={
            exits: standard.exits / best_estimate if best_estimate else 0.0,
            "revision": shocks.revision,
        },
        ultimate=ultimate_law,
        one_year=one_year_law,
        scr=one_year.scr_without_assets,
        scr_mcse=mcse,
        basis=subject.basis.headings() | subject.assumptions,
        parts=_groups(subject.ages, exact),
        warnings=(*subject.warnings, *_warnings(subject, one_year, standard)),
        notes=_notes(subject),
    )
    liability = _with_joint_margin(liability, terms)
    assert liability.run_off and liability.risk_margin
    result = AnnuitiesResult(
        basis=subject.basis,
        assumptions=subject.assumptions,
        warnings=liability.warnings,
        notes=liability.notes,
        lives=len(book),
        yearly_amount=book.amount.sum(),
        best_estimate=best_estimate,
        duration=modified_duration(exact.payments, exact.times, curve),
        cash_flows=tuple(liability.cash_flows),
        ultimate=ultimate,
        one_year=one_year,
        scr_by_method=by_method,
        standard_formula=standard,
        run_off=liability.run_off,
        risk_margin=liability.risk_margin,
        joint=liability.joint,
        risk_adjustment=risk_adjustment(liability, terms.confidence),
        groups=liability.parts,
        record=record,
        life_columns={
            "id": subject.ids.tolist(),
            "amount": book.amount.tolist(),
            "best_estimate": exact.mean.tolist(),
            "ultimate_sd": np.sqrt(exact.variance).tolist(),
            "one_year_sd": np.sqrt(exact.year_variance).tolist(),
        },
    )
    return result, liability


def _ultimate(subject: Subject, terms: Terms, exact: ExactFigures) -> tuple[ValueSpread, Law]:
    """Give the figures and the law of the present value of all payments."""
    book, curve, exits = subject.book, terms.curve, exact.variance.sum()
    variance = exits + exact.noise_variance.sum()
    variance += shared_variance(book, curve, exact, subject.risks)
    quantiles = partial(np.quantile, ultimate_draws(book, curve, exact, variance, subject.seed))
    spread = ValueSpread(
        mean=exact.mean.sum(),
        sd=np.sqrt(variance),
        median=quantiles(0.5),
        q995=quantiles(0.995),
        sd_of_exits=np.sqrt(exits),
    )
    return spread, Law.of(quantiles, spread.sd)


def _one_year(
    subject: Subject, terms: Terms, exact: ExactFigures, progress: Progress
) -> tuple[AnnuityOneYear, Law, float, dict[str, float]]:
    """Give the one-year figures, the law, the SCR's Monte Carlo error, and the SCR by method.

    The law and the error leave out asset risk, as the liability does.
    """
    book, level, best_estimate = subject.book, terms.regulation.confidence, exact.mean.sum()

    def excess(quantile: Any) -> float:
        """Give the loss above the best estimate. One that is only rounding is none."""
        loss = float(quantile - best_estimate)
        return loss if loss > 1e-12 * best_estimate else 0.0

    sd_of_exits = float(np.sqrt(exact.year_variance.sum()))
    quantiles: Any = exact.law.quantiles
    by_method = {
        "convolution": excess(quantiles(level)),
        "normal": NormalDist().inv_cdf(level) * sd_of_exits,
    }
    law, mean, sd = Law.of(quantiles, sd_of_exits), best_estimate, sd_of_exits
    scr = own_scr = by_method["convolution"]
    mcse = own_mcse = 0.0
    if subject.risks.need_scenarios(book.cohorts):
        progress(f"Drawing {subject.scenarios:,} scenarios", total=subject.scenarios)
        whole, own = simulate(
            book, terms.curve, exact, subject.risks, subject.scenarios, subject.seed, progress
        )
        (top, mcse), (own_top, own_mcse) = whole.quantile(level), own.quantile(level)
        scr, own_scr, mean, sd = excess(top), excess(own_top), whole.mean.mean(), whole.total_sd
        law = Law.of(partial(np.quantile, own.draws), own.total_sd)
        quantiles = partial(np.quantile, whole.draws)
        by_method = {"simulated": scr, "mixture": excess(whole.mixture_quantile(level))} | by_method
    figures = AnnuityOneYear(
        mean=mean,
        sd=sd,
        median=quantiles(0.5),
        q995=quantiles(0.995),
        sd_of_exits=sd_of_exits,
        scr=scr,
        scr_mcse=mcse,
        scr_without_assets=own_scr,
    )
    return figures, law, own_mcse, by_method


def _standard_formula(shocks: AnnuityShocks, exact: ExactFigures) -> AnnuityStandardFormula:
    exits = max(exact.stressed.sum() - exact.mean.sum(), 0.0)
    revision = shocks.revision * exact.mean.sum()
    scr = np.sqrt(exits**2 + revision**2 + 2 * shocks.correlation * exits * revision)
    return AnnuityStandardFormula(exits=exits, revision=revision, scr=scr)


def _with_joint_margin(liability: Liability, terms: Terms) -> Liability:
    """Add the margin and the joint figures. Their lack is an error only if they were asked for."""
    try:
        return with_margin(liability, replace(terms, joint=True))
    except InputError:
        plain = with_margin(liability, terms)
    note = "The joint SCR is left out: it has no solution at this quantile and duration."
    return plain.model_copy(update={"notes": (*plain.notes, note)})


def _groups(ages: Ints, exact: ExactFigures) -> tuple[Part, ...]:
    """Add up the lives by decade of age."""
    return tuple(
        Part(
            name=f"aged {10 * decade} to {10 * decade + 9}",
            best_estimate=exact.mean[within := ages // 10 == decade].sum(),
            next_year=exact.next_year[within].sum(),
            ultimate_sd=np.sqrt(exact.variance[within].sum()),
            one_year_sd=np.sqrt(exact.year_variance[within].sum()),
        )
        for decade in np.unique(ages // 10)
    )


def _warnings(
    subject: Subject, one_year: AnnuityOneYear, standard: AnnuityStandardFormula
) -> list[str]:
    """Warn of an SCR that is below the standard formula's because the table has no risk."""
    uncertain = subject.risks.trend or subject.book.cohorts.error.max() >= _SLIGHT_ERROR
    if uncertain or one_year.scr >= standard.scr:
        return []
    options = "--trend or --estimation-error" if subject.module == "life" else "--estimation-error"
    figures = f"The standard formula gives {money(standard.scr)}."
    warning = Message(
        f"The SCR of {money(one_year.scr)}, and so the margin, takes the table to be certain. "
        f"{figures} Add the table's own risk with {options}.",
        topic="certain-table",
        effect=standard.scr - one_year.scr,
        brief=f"The SCR of {money(one_year.scr)} takes the life table to be certain. {figures}",
    )
    return [warning]


def _notes(subject: Subject) -> tuple[str, ...]:
    if not subject.risks.assets:
        return ()
    return ("Asset risk is in the one-year SCR, and not in the margin, joint or ultimate figures.",)
