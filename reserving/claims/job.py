"""The job, from a listing to its figures and liabilities."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

import numpy as np

from reserving.capital.cession import Reinsurer
from reserving.capital.liability_job import LiabilityJob, Valued
from reserving.capital.terms import Terms, read_terms
from reserving.claims import assembly, checks
from reserving.claims.backtest import backtest
from reserving.claims.block import ScenarioBlock
from reserving.claims.booked import Explainer
from reserving.claims.ceding.by_treaty import owed_by, treaty_figures
from reserving.claims.ceding.cover import CEDED, GROSS, NET, Cover
from reserving.claims.ceding.layer import ClaimsLayer
from reserving.claims.ceding.programme import ClaimsProgramme, read_claims_programme, trend
from reserving.claims.command import ClaimsOptions, Developing
from reserving.claims.figures import Valuer
from reserving.claims.history import ClaimHistory, ClaimListing
from reserving.claims.methods import blocks
from reserving.claims.moves.model import MovesModel
from reserving.claims.moves.recursion import Outlook
from reserving.claims.reading.by_origin import read_booked, read_exposure
from reserving.claims.reading.listing import read_listing
from reserving.claims.reading.settings import checked_method, checked_threshold
from reserving.claims.result import ClaimsResult
from reserving.claims.scenarios import gather
from reserving.options.job import require_one_source
from reserving.options.keywords import takes
from reserving.options.values import as_date
from reserving.support.cores import serial_blas
from reserving.support.errors import InputError, money, together
from reserving.support.messages import Message
from reserving.support.progress import Progress, silent
from reserving.support.statement import Statement
from reserving.support.storage import fingerprint

_STEADY_SCENARIOS = 5_000
_OWN_MONEY = (
    ". The layer and all figures are in each claim's own money, not indexed, so they tie to the "
    "ledger. --as-if gives them on indexed amounts"
)
_AS_IF = ". With --as-if, the layer and all figures are on indexed amounts"
_UNPROVEN = (
    "Scenarios only recombine past claims, so the 99.5% point is unproven, most of all gross."
)
_SLIDES = (
    "The slides method lets claims only rise. It runs high and narrow, has no one-year view, and "
    "so gives no capital figure. Use it to compare with moves."
)


@dataclass(frozen=True, eq=False)
class ClaimsJob(LiabilityJob[ClaimsResult]):
    """Inputs that have all been read and checked. Nothing is simulated yet."""

    source: str
    day: date
    """The date of the listing's last amounts, from which payments are timed."""
    history: ClaimHistory
    layer: ClaimsLayer
    programme: ClaimsProgramme | None
    """With a programme, `layer` has no terms."""
    cover: Cover
    how: Developing
    terms: Terms
    delay: float
    holder: str
    booked: dict[int, float]
    basis: Statement
    warnings: tuple[str, ...]

    @classmethod
    def prepare(cls, options: ClaimsOptions) -> Self:
        """Read and check every input. One error lists the faults of them all."""
        options = _with_example(options)
        day = as_date(options.valuation_date)
        (listing, reading), terms, layer, programme, how, threshold = together(
            lambda: read_listing(options.listing, day, options),
            lambda: read_terms(options, options.where),
            lambda: ClaimsLayer.of(options),
            lambda: _programme(options),
            lambda: checked_method(Developing.of(options)),
            lambda: checked_threshold(options),
        )
        exposure, indexed, warnings = read_exposure(options, listing, day is not None, options)
        reported_from = options.reporting_threshold
        history = ClaimHistory.of(listing, exposure, threshold)
        if not len(history.names):
            raise InputError(
                f"{listing.source}: no claim of origins {exposure.origins[0]} to "
                f"{exposure.origins[-1]} reaches the threshold of {threshold:,.12g}. The largest "
                f"amount is {listing.incurred.max():,.12g}. Check the origins, and give "
                "--threshold in the listing's unit."
            )
        cover = programme.cover(history, exposure) if programme else layer.cover(history)
        has_layers = layer.layered or programme is not None
        checks.check_threshold(threshold, exposure, cover, has_layers, reported_from, options.as_if)
        if programme:
            _check_events(programme, listing)
            warnings += programme.warnings(history, cover)
        warnings += checks.about_listing(listing, history, reported_from is not None)
        which_money = _OWN_MONEY if np.any(exposure.index != 1) else ""
        if options.as_if and which_money:
            history, which_money = history.as_if(), _AS_IF
            warnings.append(
                Message(
                    "Amounts are as if at an index of 1. They are not figures to book.",
                    brief="The amounts are restated to other prices, and are not fit to book.",
                )
            )
        booked = {} if how.booked is None else read_booked(how.booked, history.origins, options)
        if listing.events:
            which_money += f". Claims that share an event are one loss: {listing.events:,} such"
        if history.earned[-1] < 1:
            which_money += f". Origin {history.year} is its accidents up to {listing.day}"
        if programme and programme.is_stabilised:
            which_money += (
                f". In index clauses, the index goes on rising {trend(exposure):.1%} a year"
            )
        last_age = history.ages[0] - history.lags[0] + how.tail_years
        basis = terms.statement(
            amounts="incurred",
            described=f"{len(history.names):,} claims that reached {threshold:,.12g} ({indexed}), "
            f"and those that will{which_money}",
            valuation_date=listing.day.isoformat(),
            tail=f"claims move until age {last_age:.4g}",
            leaves_out=_left_out(listing, history, layer),
            reading=reading,
        )
        return cls(
            source=Path(listing.source).name if options.example else listing.source,
            day=listing.day,
            history=history,
            layer=layer,
            programme=programme,
            cover=cover,
            how=replace(how, booked=None),
            terms=terms,
            delay=1.0 if options.timing == "end" else 0.5,
            holder=options.holder,
            booked=booked,
            basis=basis,
            warnings=(*listing.warnings, *warnings),
        )

    @property
    def payments_from(self) -> date:
        return self.day

    @property
    def ceded_by(self) -> str | None:
        if self.holder != "cedant" or not self.cedes:
            return None
        return "a programme" if self.programme else "a layer"

    @property
    def cedes(self) -> bool:
        return self.layer.layered or self.programme is not None

    @property
    def reinsurers(self) -> tuple[Reinsurer, ...]:
        treaties = self.programme.treaties if self.programme else ()
        return tuple(reinsurer for each in treaties for reinsurer in each.reinsurers)

    def inputs(self) -> dict[str, Any]:
        """Give all that the result depends on."""
        arrays = {name: getattr(self.history, name) for name in ClaimHistory.__dataclass_fields__}
        if self.history.elapsed == 1:
            del arrays["elapsed"]
        content = {name: np.asarray(each).tolist() for name, each in arrays.items()}
        return {
            "history_sha256": fingerprint(content),
            "threshold": self.history.threshold,
            "layer": {k: v if math.isfinite(v) else None for k, v in asdict(self.layer).items()},
            **({"programme": self.programme.to_dict()} if self.programme else {}),
            "holder": self.holder,
            **asdict(self.how),
            "booked": {str(self.history.origins[k]): each for k, each in self.booked.items()},
            "day": self.day.isoformat(),
            "payment_delay": self.delay,
            "assumptions": self.terms.to_dict(),
        }

    def value(self, progress: Progress = silent) -> Valued[ClaimsResult]:
        """Give the result, with the holder's gross liability, and the net one if it cedes."""
        with serial_blas():
            return self._run(progress)

    def _run(self, progress: Progress) -> Valued[ClaimsResult]:
        history, cover, how = self.history, self.cover, self.how
        progress(
            f"Simulating {len(history.names):,} claims: {how.scenarios:,} scenarios", how.scenarios
        )
        outlook = Outlook.of(MovesModel.of(history, how.tail_years), cover)
        explainer = Explainer(history, cover, self.booked)
        simulated = explainer.watching(_counted(blocks(outlook, how), progress))
        scenarios = gather(simulated, history, cover, self.terms.curve, self.delay)
        warnings = [*self.warnings, *checks.about_model(outlook.model, cover)]
        if withheld := checks.too_few(outlook.model, cover):
            scenarios = replace(scenarios, next_year=None)
            warnings.append(withheld)
        if how.method == "slides":
            warnings.append(_SLIDES)
        elif how.scenarios < _STEADY_SCENARIOS and not withheld:
            warnings.append(
                Message(
                    f"The SCR is rough with under {_STEADY_SCENARIOS:,} --scenarios.",
                    brief="The rise in a very bad year is only roughly known.",
                )
            )
        cuts = tuple(backtest(history, cover, how, progress)) if how.backtest else None
        if cuts == ():
            warnings.append("No earlier year end has enough claims to back-test.")

        valuer = Valuer(history, cover, scenarios, self.terms, self.delay)
        described = str(self.programme or self.layer)
        basis = self.basis.headings() | {"Programme" if self.programme else "Layer": described}
        notes = () if scenarios.next_year is None else (_UNPROVEN,)
        about = {"model": how.method, "basis": basis, "warnings": tuple(warnings), "notes": notes}
        views = {
            view: valuer.value(view, **about)
            for view in ((GROSS, CEDED, NET) if self.cedes else (GROSS,))
        }
        gross, net = views[GROSS], views.get(NET)
        headline = views.get(CEDED, gross)
        treaties = treaty_figures(self.programme, valuer) if self.programme else {}
        result = ClaimsResult(
            **dict(headline[0]),
            method=how.method,
            layer=described if self.cedes else None,
            basis=self.basis,
            withheld=withheld,
            warnings=tuple(
                dict.fromkeys((*headline[1].warnings, *self.terms.warnings_for(self.day)))
            ),
            notes=headline[1].notes,
            gross=gross[0],
            ceded=assembly.ceded(gross[0], net[0]) if net else None,
            net=net[0] if net else None,
            treaties=treaties,
            benchmarks=assembly.benchmarks(outlook),
            booked=explainer.booked(scenarios.cost[CEDED]) if self.booked else None,
            backtest=cuts,
            percentiles=assembly.percentiles(scenarios),
            claims=tuple(assembly.by_claim(history, cover, scenarios)),
            record=self.inputs()
            | {"source": self.source, "versions": {p: version(p) for p in ("reserving", "numpy")}},
        )
        if self.holder == "reinsurer":
            return Valued(result, headline[1])
        if net is None:
            return Valued(result, gross[1])
        owed = owed_by(self.programme, treaties) if self.programme else ()
        return Valued(result, gross[1], net[1].model_copy(update={"reinsurers": owed}))


@takes(ClaimsOptions)
def reserve_claims(options: ClaimsOptions) -> ClaimsResult:
    """Reserve large claims one by one, as `reserving claims` does.

    The listing, the exposure and the booked IBNR may be files or DataFrames, and the programme a
    file or its content as a dict.

    Returns
    -------
    ClaimsResult
        IBNeR, IBNyR, the one-year SCR and the risk margin. If the listing is too thin, the
        capital figures are None and `withheld` says why.

    Raises
    ------
    InputError
        If an input cannot be used. The message names the file, the cell and the cure.

    Examples
    --------
    >>> import reserving
    >>> result = reserving.reserve_claims(example="liability", scenarios=200)
    >>> result.layer
    '4,000,000 xs 1,000,000'
    """
    return ClaimsJob.perform(options)


def _with_example(options: ClaimsOptions) -> ClaimsOptions:
    """Let the example fill in its files, and those of its terms that the user left out."""
    require_one_source(options.listing, options.example, "a listing", "liability")
    if options.example is None:
        return options
    if options.example not in ("liability", "programme"):
        raise InputError(f"There is no example {options.example!r}. Choose liability or programme.")
    folder = files("reserving") / "examples"
    example = {
        "listing": folder / "claims_listing.csv",
        "exposure": folder / "claims_exposure.csv",
        "threshold": 500_000,
    }
    if options.example == "programme":
        example["programme"] = folder / "claims_programme.toml"
    elif options.programme is None:
        example |= {"retention": 1_000_000, "limit": 4_000_000}
    return ClaimsOptions.of(example | ClaimsOptions.given(options))


def _programme(options: ClaimsOptions) -> ClaimsProgramme | None:
    if options.programme is None:
        return None
    programme = read_claims_programme(options.programme)
    if programme.is_stabilised and options.method == "slides":
        raise InputError(
            "Stabilisation needs each claim's payments, which --method slides does not give. Use "
            "--method moves."
        )
    return programme


def _check_events(programme: ClaimsProgramme, listing: ClaimListing) -> None:
    for treaty in (each.treaty for each in programme.treaties):
        if listing.events and treaty.per == "risk":
            raise InputError(
                f'{programme.file}, treaty {treaty.name!r}: per is "risk", and claims that share '
                "an event are added up. Remove per, or set the events' column aside with --ignore."
            )


def _counted(simulated: Iterable[ScenarioBlock], progress: Progress) -> Iterator[ScenarioBlock]:
    for block in simulated:
        yield block
        progress.advance(block.known.shape[1])


def _left_out(listing: ClaimListing, history: ClaimHistory, layer: ClaimsLayer) -> tuple[str, ...]:
    """Name what the figures leave out. With the other claims, they add up to the listing."""
    left_out = []
    other = ~np.isin(listing.names, history.names)
    if other.any():
        paid, incurred = listing.paid[other, -1].sum(), listing.incurred[other, -1].sum()
        left_out.append(
            f"{other.sum():,} other listed claims (paid {money(paid)}, incurred {money(incurred)})"
        )
    left_out.append("inflation beyond that of the past")
    if layer.layered:
        left_out.append("reinstatement premiums")
    return tuple(left_out)
