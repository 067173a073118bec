"""The kinds of line that a book can hold. A new kind of liability is one entry in `KINDS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Annotated, Any, NamedTuple

from pydantic import Discriminator, Tag, TypeAdapter

from reserving.annuities.job import AnnuitiesJob
from reserving.annuities.result import AnnuitiesResult
from reserving.capital.cession import CessionTerms, read_cession
from reserving.capital.liability import Liability
from reserving.capital.net import scaled
from reserving.capital.terms import Terms
from reserving.claims.job import ClaimsJob
from reserving.claims.result import ClaimsResult
from reserving.options.annuities import ANNUITIES
from reserving.options.claims import CLAIMS
from reserving.options.jobs import RUN
from reserving.options.net import Ceding
from reserving.support.options import Groups
from reserving.valuation.command import RunOptions
from reserving.valuation.figures import gather, triangle_fingerprint
from reserving.valuation.fit import Fit
from reserving.valuation.job import RunJob
from reserving.valuation.result import Result

GROSS, NET = ".", "net"
"""Where a line's fits are, within its folder."""


def _kind_of(result: Any) -> str:
    return (result if isinstance(result, dict) else vars(result)).get("kind", "triangle")


LineResult = Annotated[
    Annotated[Result, Tag("triangle")]
    | Annotated[ClaimsResult, Tag("claims")]
    | Annotated[AnnuitiesResult, Tag("annuities")],
    Discriminator(_kind_of),
]
as_result: Callable[[Any], LineResult] = TypeAdapter(LineResult).validate_python


class Valued(NamedTuple):
    result: LineResult
    """What the line's own command gives."""
    gross: Liability
    net: Liability | None
    scenarios: bytes | None = None
    """Just simulated, for `Work.revalue`."""


@dataclass(frozen=True)
class Work:
    """A line whose inputs are read and checked. It travels to a worker."""

    terms: Terms
    cover: CessionTerms
    day: date | None
    """From which its payments are timed."""
    inputs: Any
    """All on which its figures depend beside the fits, as JSON holds it."""
    value: Callable[[Mapping[str, Fit]], Valued]
    fits: Mapping[str, RunJob] = field(default_factory=dict)
    simulated: Any = None
    """All on which its scenarios depend beside the fits: not the curve."""
    revalue: Callable[[bytes], Valued] | None = None


class Kind(NamedTuple):
    groups: tuple[Groups, ...]
    data: tuple[str, ...]
    """The keys that name its data. The others are judgement."""
    prepare: Callable[..., Work]
    life: bool = False


def _triangle(source: str, **options: Any) -> Work:
    job = RunJob.prepare(RunOptions(source, **options))
    fits = {GROSS: job} | ({NET: job.net} if job.net else {})
    # A result also quotes these words, and must not go on quoting what is no longer so.
    inputs: list[Any] = [
        (terms.to_dict(), terms.basis_stated().to_dict(), terms.warnings, terms.regime.assumed)
        for terms in (each.assumptions for each in fits.values())
    ]
    inputs += [
        (each.override, each.model.triangle.source, each.model.triangle.warnings, _paid(each))
        for each in fits.values()
    ]
    day = job.model.triangle.valuation_date or job.assumptions.valuation_date
    # The stored fit names its files, so a new name goes by way of it.
    named = [(each.model.triangle.source, each.model.priors.source) for each in fits.values()]
    value, revalue = partial(_value_triangle, job), partial(_revalue_triangle, job)
    return Work(
        job.assumptions, job.cover, day, inputs, value, fits, [job.simulated(), named], revalue
    )


def _paid(job: RunJob) -> str | None:
    """The whole history, since S.19.01 shows it."""
    paid = job.assumptions.ledger.paid
    return triangle_fingerprint(paid) if paid else None


def _value_triangle(job: RunJob, fits: Mapping[str, Fit]) -> Valued:
    valuation = job.value(fits[GROSS], net_fit=fits.get(NET))
    return Valued(gather(valuation), valuation.liability, valuation.net, valuation.kept())


def _revalue_triangle(job: RunJob, scenarios: bytes) -> Valued:
    valuation = job.revalue(scenarios)
    return Valued(gather(valuation), valuation.liability, valuation.net)


def _simulated(
    job: ClaimsJob | AnnuitiesJob, day: date | None, netted_by: str | None, options: dict[str, Any]
) -> Work:
    cover = read_cession(job.terms.regulation, netted_by, 1, Ceding.of(options))
    inputs = [job.inputs(), job.terms.to_dict(), job.terms.regime.assumed, cover.quota_share]
    return Work(job.terms, cover, day, inputs, partial(_run, job, cover))


def _run(job: ClaimsJob | AnnuitiesJob, cover: CessionTerms, fits: Mapping[str, Fit]) -> Valued:
    result, gross, *net = job.run()
    if isinstance(cover.quota_share, float):
        return Valued(result, gross, scaled(gross, 1 - cover.quota_share))
    return Valued(result, gross, next(iter(net), None))


def _claims(source: str, **options: Any) -> Work:
    job = ClaimsJob.prepare(source, **_own(options))
    return _simulated(job, job.day, "a layer" if job.cedes else None, options)


def _lives(source: str, **options: Any) -> Work:
    job = AnnuitiesJob.prepare(source, **_own(options))
    return _simulated(job, job.terms.valuation_date, None, options)


def _own(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in Ceding.given(options)}


KINDS = {
    "triangle": Kind(RUN, ("paid", "incurred", "net", "premium"), _triangle),
    "claims": Kind((*CLAIMS, Ceding), ("exposure",), _claims),
    "lives": Kind((*ANNUITIES, Ceding), (), _lives, life=True),
}
"""By the key that names a line's file."""
