"""The work of one line, in the one shape that the close runs, stores and sends to a worker."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from reserving.capital.cession import CessionTerms, Reinsurer, read_cession
from reserving.capital.liability import Liability
from reserving.capital.liability_job import LiabilityJob
from reserving.capital.net import scaled
from reserving.capital.own_volatility import OwnVolatility
from reserving.capital.terms import Terms
from reserving.jobs.columns import FileColumns
from reserving.jobs.job import Job
from reserving.jobs.result import JobResult
from reserving.options.net import Ceding
from reserving.portfolio.dependence.residuals import LineHistory
from reserving.portfolio.movement.finer import finer_origins, with_finer
from reserving.portfolio.unfitted.triangle import UnfittedJob
from reserving.portfolio.unfitted.typed import TypedJob
from reserving.valuation.figures import gather, triangle_fingerprint
from reserving.valuation.fit import Fit
from reserving.valuation.job import RunJob
from reserving.valuation.own_volatility import own_volatility
from reserving.valuation.valuation import Valuation

GROSS, NET = ".", "net"
"""Where a line's fits are, within its folder."""


class ValuedLine(NamedTuple):
    """What the line's own command gives, with its liability before and after reinsurance."""

    result: JobResult
    gross: Liability
    net: Liability | None
    scenarios: bytes | None = None
    """Scenarios that were just simulated, which `LineWork.revalue` can take up later."""


@dataclass(frozen=True)
class LineWork:
    """A line whose inputs are read and checked. It travels to a worker."""

    terms: Terms
    cession: CessionTerms
    day: date | None
    """The date from which its payments are timed."""
    inputs: Any
    """Everything but the fits on which its figures depend, as JSON holds it."""
    value: Callable[[Mapping[str, Fit]], ValuedLine]
    fits: Mapping[str, RunJob] = field(default_factory=dict)
    simulated: Any = None
    """Everything but the fits on which its scenarios depend. The curve is no part of it."""
    revalue: Callable[[bytes], ValuedLine] | None = None
    origins: tuple[str, ...] = ()
    """The origins of a triangle."""
    own_volatility: OwnVolatility | None = None
    """That of its net paid amounts, if it is a triangle that has them."""
    obligation: str | None = None
    """The module of a line of annuities."""
    reinsurers: tuple[Reinsurer, ...] = ()
    """Those that the line's own treaties name."""
    history: LineHistory | None = None
    """The gross triangles, from which its correlation with other lines can be estimated."""

    def cover(self, valued: ValuedLine) -> CessionTerms:
        """Give the cession, once it is known what each treaty's reinsurers owe."""
        return self.cession.with_treaties(valued.net.reinsurers if valued.net else ())

    is_quick: bool = False
    """Whether it neither fits nor simulates, so that a worker would only cost time."""

    def with_columns(self, columns: tuple[FileColumns, ...]) -> "LineWork":
        """Give the same work, with a result that lists the columns that were read."""
        return replace(
            self,
            inputs=[self.inputs, [each.to_dict() for each in columns]],
            value=partial(_listing_columns, self.value, columns),
            revalue=partial(_listing_columns, self.revalue, columns) if self.revalue else None,
        )


def _listing_columns(
    value: Callable[[Any], ValuedLine], columns: tuple[FileColumns, ...], given: Any
) -> ValuedLine:
    valued = value(given)
    return valued._replace(result=valued.result.model_copy(update={"columns": columns}))


def work_of(job: Job[Any], ceding: Ceding) -> LineWork:
    """Give a prepared job's work. Only a triangle is special, because its fits are kept."""
    if isinstance(job, RunJob):
        return _triangle_work(job)
    if isinstance(job, UnfittedJob):
        return _unfitted_work(job)
    if not isinstance(job, LiabilityJob):
        raise TypeError(f"{type(job).__name__} must be a LiabilityJob to be a line of a close.")
    cession = read_cession(job.terms.regulation, job.ceded_by, None, ceding)
    inputs = [job.inputs(), job.terms.to_dict(), job.terms.regime.assumed, cession.quota_share]
    value = partial(_value, job, cession)
    return LineWork(
        job.terms,
        cession,
        job.payments_from,
        inputs,
        value,
        obligation=job.obligation,
        reinsurers=job.reinsurers,
        is_quick=isinstance(job, TypedJob),
    )


def _value(job: LiabilityJob[Any], cession: CessionTerms, fits: Mapping[str, Fit]) -> ValuedLine:
    result, gross, net = job.value()
    if isinstance(cession.quota_share, float):
        net = scaled(gross, 1 - cession.quota_share)
    return ValuedLine(result, gross, net)


def _unfitted_work(job: UnfittedJob) -> LineWork:
    terms, net = job.terms, (job.net or job.gross).terms
    return LineWork(
        terms,
        terms.cover,
        terms.ledger.triangle.valuation_date or terms.valuation_date,
        job.inputs(),
        partial(_value_unfitted, job),
        origins=terms.ledger.triangle.origins,
        own_volatility=own_volatility(net.ledger, net.basis.tail) if terms.segment else None,
        is_quick=True,
        history=LineHistory.of(terms.ledger, job.as_read),
    )


def _value_unfitted(job: UnfittedJob, fits: Mapping[str, Fit]) -> ValuedLine:
    result, gross, net = job.value()
    finer = finer_origins(job.as_read, job.terms.ledger, gross)
    return ValuedLine(result, with_finer(gross, finer), net and with_finer(net, finer))


def _triangle_work(job: RunJob) -> LineWork:
    fits = {GROSS: job} | ({NET: job.net} if job.net else {})
    # A result also quotes these words, and must not go on quoting what is no longer so.
    inputs: list[Any] = [
        (terms.to_dict(), terms.basis_stated().to_dict(), terms.warnings, terms.regime.assumed)
        for terms in (each.assumptions for each in fits.values())
    ]
    inputs += [
        (each.override, each.model.triangle.source, each.model.triangle.warnings, _histories(each))
        for each in fits.values()
    ]
    inputs += [
        each.assumptions.choices.selections and each.assumptions.choices.selections.source
        for each in fits.values()
    ]
    inputs.append(job.as_read and triangle_fingerprint(job.as_read))
    day = job.model.triangle.valuation_date or job.assumptions.valuation_date
    # The stored fit names its files, so a new name goes by way of it.
    named = [(each.model.triangle.source, each.model.priors.source) for each in fits.values()]
    value, revalue = partial(_value_triangle, job), partial(_revalue_triangle, job)
    net = (job.net or job).assumptions
    return LineWork(
        job.assumptions,
        job.cover,
        day,
        inputs,
        value,
        fits,
        [job.simulated(), named],
        revalue,
        job.model.triangle.origins,
        own_volatility(net.ledger, net.basis.tail) if job.assumptions.segment else None,
        history=LineHistory.of(job.assumptions.ledger, job.as_read or job.model.triangle),
    )


def _histories(job: RunJob) -> list[str | None]:
    """Give fingerprints of the whole paid and incurred histories, since S.19.01 shows them."""
    ledger = job.assumptions.ledger
    return [triangle_fingerprint(each) if each else None for each in (ledger.paid, ledger.incurred)]


def _value_triangle(job: RunJob, fits: Mapping[str, Fit]) -> ValuedLine:
    valuation = job.value(fits[GROSS], net_fit=fits.get(NET))
    return _valued(job, valuation)._replace(scenarios=valuation.kept())


def _revalue_triangle(job: RunJob, scenarios: bytes) -> ValuedLine:
    return _valued(job, job.revalue(scenarios))


def _valued(job: RunJob, valuation: Valuation) -> ValuedLine:
    """Give the line as it is filed. With a selection, only its result holds the model's figures."""
    gross, net = valuation.liability, valuation.net
    if selected := valuation.selecting.liability:
        gross, net = selected, valuation.selecting.net
    finer = finer_origins(job.as_read, job.assumptions.ledger, gross)
    return ValuedLine(gather(valuation), with_finer(gross, finer), net and with_finer(net, finer))
