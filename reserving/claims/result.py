"""What `reserving claims` reports and stores. docs/reference/claims.md describes each key."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from reserving.capital import JointCapital, RiskMargin
from reserving.capital.liability import RunOffFigures
from reserving.capital.margins.risk_adjustment import RiskAdjustment
from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.support.frozen import Frozen, Sentence
from reserving.support.statement import Statement

if TYPE_CHECKING:
    import pandas as pd


class CostSpread(Frozen):
    """This is the distribution of the whole cost, paid included and undiscounted."""

    mean: float
    sd: float
    q05: float
    median: float
    q95: float
    q995: float


class NextYearCost(CostSpread):
    scr: float
    """The SCR is discounted, like the best estimate."""
    scr_mcse: float


class LayerAmounts(Frozen):
    paid: float
    incurred: float
    ibner: float
    ibnyr: float
    best_estimate: float
    """The value of the future payments: case reserves, IBNeR and IBNyR."""
    reinstatement_premiums: float = 0.0
    """Those still to pay, undiscounted. They lower the ceded best estimate, and raise the net."""


class TreatyOrigin(LayerAmounts):
    origin: str


class CededTreaty(LayerAmounts):
    """These are the figures of one treaty of a programme."""

    terms: dict[str, Any]
    ultimate: CostSpread
    one_year: CostSpread | None
    cash_flows: tuple[float, ...]
    reinsurers: dict[str, float]
    """What each reinsurer owes of the best estimate."""
    origins: tuple[TreatyOrigin, ...]


class ClaimsOrigin(LayerAmounts):
    origin: str
    claims: int
    new_claims: float
    """The number of claims that are expected still to reach the threshold."""
    ultimate: CostSpread
    one_year: CostSpread | None


class ClaimsFigures(LayerAmounts):
    """These are the figures of the gross claims, of the layer, or of what is left.

    The capital figures are None if they are withheld.
    """

    best_estimate_mcse: float
    ultimate: CostSpread
    one_year: NextYearCost | None
    cash_flows: tuple[float, ...]
    run_off: RunOffFigures | None
    risk_margin: RiskMargin | None
    risk_adjustment: RiskAdjustment | None
    joint: JointCapital | None
    origins: tuple[ClaimsOrigin, ...]


class CededClaims(LayerAmounts):
    """These figures are gross less net, so the capital is the cedant's relief, not the layer's."""

    scr: float | None
    risk_margin: float | None


class Claim(Frozen):
    """This is one claim. Its amounts in the layer are before the annual terms."""

    claim: str
    origin: str
    open: bool
    gross_paid: float
    gross_incurred: float
    gross_ibner: float
    incurred: float
    ibner: float


class ScenarioClaim(Frozen):
    claim: str | None
    """The claim's name, or None for one that has yet to enter."""
    gross_incurred: float
    gross_ultimate: float
    ibnr: float


class Scenario(Frozen):
    """This is one future of an origin. `ibnr` is the sum of its claims' and of `annual_terms`."""

    number: int
    ibnr: float
    ibner: float
    ibnyr: float
    annual_terms: float
    claims: tuple[ScenarioClaim, ...]


class BookedOriginIbnr(Frozen):
    origin: str
    amount: float
    percentile: float
    nearest: tuple[Scenario, ...]


class BookedIbnr(Frozen):
    """This places the booked IBNR among the scenarios, in total over the origins that have one."""

    amount: float
    percentile: float
    origins: tuple[BookedOriginIbnr, ...]


class CutForecast(Frozen):
    """This is a back-test's forecast of the change from the incurred amount at the cut."""

    mean: float
    q05: float
    q95: float
    outcome: float
    percentile: float
    outside: bool


class Cut(Frozen):
    year: int
    incurred: float
    to_date: CutForecast
    """The forecast of the incurred amount at the listing's end."""
    one_year: CutForecast | None
    """The forecast of the estimate that the same method made a year later."""


class ClaimsBenchmark(Frozen):
    """This is another method's reserve, undiscounted and before annual terms."""

    ibner: float
    ibnyr: float
    origins: tuple[float, ...]
    """The IBNR of each origin."""


class ClaimsResult(JobResult, ClaimsFigures):
    """What `reserving claims` gives: IBNeR, IBNyR, the one-year SCR and the risk margin.

    Its own figures are the layer's or the programme's, or else those of the whole claims.

    Attributes
    ----------
    ibner, ibnyr : float
        The expected growth of the known claims, and the cost of those still to come.
    best_estimate : float
        The value of the future payments.
    gross, ceded, net
        The cedant's figures. The last two are None if there is no layer.
    withheld : str or None
        Why there is no capital figure, if the listing is too thin for one.

    Examples
    --------
    >>> import reserving
    >>> result = reserving.reserve_claims(example="liability", scenarios=200)
    >>> result.summary().index[-1]
    'total'
    """

    kind: Literal["claims"] = "claims"
    method: str
    layer: str | None
    basis: Statement
    withheld: Sentence | None
    """Why the listing is too thin for a capital figure, if it is."""
    gross: ClaimsFigures
    ceded: CededClaims | None
    net: ClaimsFigures | None
    treaties: dict[str, CededTreaty] = Field(default_factory=dict)
    """Each treaty of a programme. The result's own figures are those of them all together."""
    benchmarks: dict[str, ClaimsBenchmark]
    booked: BookedIbnr | None
    backtest: tuple[Cut, ...] | None
    percentiles: dict[str, tuple[float, ...]]
    """The percentiles of `ultimate` and `one_year`, at 0.5%, 1% and so on to 99.5%."""
    claims: tuple[Claim, ...]
    record: dict[str, Any]

    def document(self) -> Document:
        from reserving.claims.exhibits.tables import claims_document

        return claims_document(self)

    @property
    def failure(self) -> str | None:
        return "The listing is too thin for a capital figure." if self.withheld else None

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the result's JSON, workbook, page and plots to a folder, and give the page."""
        page = super().save(folder)
        if not self.backtest:
            # An earlier run's back-test must not pass for this one's.
            page.with_name("claims-backtest.png").unlink(missing_ok=True)
        return page

    def summary(self) -> "pd.DataFrame":
        """Give the main figures by origin and in total."""
        import pandas as pd

        parts: dict[str, ClaimsOrigin | ClaimsFigures] = {
            each.origin: each for each in self.origins
        }
        shown = [
            k for k in LayerAmounts.model_fields if self.treaties or k != "reinstatement_premiums"
        ]
        rows = {
            name: {key: getattr(part, key) for key in shown}
            | {"ultimate_sd": part.ultimate.sd}
            | ({"one_year_sd": part.one_year.sd} if part.one_year else {})
            for name, part in (parts | {"total": self}).items()
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("origin")
