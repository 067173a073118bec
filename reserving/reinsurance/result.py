"""What `treaty` gives. A standard deviation of None is infinite."""

from typing import Any, Literal

import pandas as pd

from reserving.documents.document import Document
from reserving.jobs.result import JobResult
from reserving.support.frozen import Frozen


class Recovery(Frozen):
    """This is what a treaty recovers in a year, undiscounted."""

    mean: float
    sd: float | None
    method: str
    """How the mean was found: integral, fft or simulation."""
    simulated: float
    mcse: float
    """The error of `simulated`, had the draws been independent. Stratified, they do better."""


class Credible(Frozen):
    price: float
    weight: float
    """The weight on the cedant's own experience."""


class Price(Frozen):
    kind: str
    terms: dict[str, Any]
    recovery: Recovery
    priced_by: str
    pure_premium: float
    """The initial premium that, with reinstatement premiums, pays for the recoveries."""
    commercial_premium: float
    premium: float
    """What is paid at first: the quote, or else the commercial premium."""
    reinstatement_premiums: float
    commissions: float
    rate: float | None
    rate_on_line: float | None
    payback: float | None
    burning_cost: float | None = None
    past_recoveries: tuple[float, ...] = ()
    exposure_price: float | None = None
    credibility: Credible | None = None
    market: Credible | None = None
    distorted_recovery: float | None = None
    """The mean recovery with the shock put on the year's total, and not on each claim."""


class Exceedance(Frozen):
    """These are the losses that are exceeded once in so many years."""

    occurrence: dict[int, float]
    """By the year's largest event."""
    aggregate: dict[int, float]
    """By the year's total."""


class YearProvision(Frozen):
    """This values one new accident year's losses, discounted. Paths start at t = 0."""

    best_estimate: float
    scr: float
    risk_margin: float
    margin_by_method: dict[str, float]
    duration: float | None
    cash_flows: tuple[float, ...]
    scr_path: tuple[float, ...]


class YearFigures(YearProvision):
    """This is the gross or the net year.

    The figures added here are undiscounted, and include any reinstatement premiums.
    """

    mean: float
    sd: float | None
    q995: float
    q995_mcse: float
    tvar995: float
    by_return_period: dict[int, float]
    exceedance: Exceedance | None = None


class CededYear(Frozen):
    """These figures are gross less net."""

    recoveries: float
    reinstatement_premiums: float
    mean: float
    capital: float
    best_estimate: float
    scr: float
    risk_margin: float


class Isovalue(Frozen):
    min: float
    max: float | None
    """None if the shock makes the mean infinite."""
    cost: float
    """The premiums expected, less commissions."""
    value_created: float


class Default(Frozen):
    adjustment: float
    loss_given_default: float
    scr: float
    combined_scr: float
    """The default SCR combined with the net SCR."""


class Choice(Frozen):
    terms: dict[str, dict[str, Any]]
    cost: float
    recoveries: float
    result: float
    capital: float
    value: float
    efficient: bool = False
    """No option is better on result or capital, and as good on the other."""
    shortlisted: bool = False
    """The option is no worse than today's on result or on capital."""


class Study(JobResult):
    """What `reserving treaty` gives: prices, capital and the options side by side.

    Every figure but `options` is of today's programme, which is the first option.
    """

    kind: Literal["treaty"] = "treaty"
    source: str
    seed: int
    scenarios: int
    basis: dict[str, str]
    sources: dict[str, str]
    past_years: tuple[int, ...]
    treaties: dict[str, Price]
    gross: YearFigures
    net: YearFigures
    ceded: CededYear
    isovalue: Isovalue
    default: Default | None
    options: tuple[Choice, ...]
    record: dict[str, Any]

    def document(self) -> Document:
        from reserving.reinsurance.exhibits.treaty_tables import treaty_document

        return treaty_document(self)

    def summary(self) -> pd.DataFrame:
        """Give the prices, by treaty."""
        shown = {"pure_premium", "commercial_premium", "rate_on_line", "burning_cost"}
        rows = {
            name: price.recovery.model_dump(include={"mean", "sd"})
            | price.model_dump(include=shown)
            for name, price in self.treaties.items()
        }
        return pd.DataFrame.from_dict(rows, orient="index", dtype=float).rename_axis("treaty")

    def grid(self) -> pd.DataFrame:
        """Give the options, with a column for each term that varies."""
        rows = [
            {f"{name} {k}": v for name, terms in option.terms.items() for k, v in terms.items()}
            | option.model_dump(exclude={"terms"})
            for option in self.options
        ]
        return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="option"))
