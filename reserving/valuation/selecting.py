"""The selection on a fitted line: where it falls in the model, and what it files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from reserving.capital.liability import PERCENTILES, Liability
from reserving.capital.net import NetFigures, about_net, net_figures, scaled
from reserving.selection.diagnostics import diagnose, misleading, relied_on
from reserving.selection.inputs import ModelMeans
from reserving.selection.net import retained, select_net
from reserving.selection.result import Diagnostics, Selection
from reserving.support.errors import money
from reserving.support.messages import Message
from reserving.triangles.contents import Measure
from reserving.valuation.selected import around_model, with_capital

if TYPE_CHECKING:
    from reserving.valuation.valuation import Valuation

_LOW, _HIGH = 10, 90
_FOLLOWS_SETTLEMENT = ("csr", "ccl-csr")


class FittedSelection:
    """A valuation's selection. It needs no posterior, and simulates nothing."""

    def __init__(self, valuation: "Valuation", gross: "FittedSelection | None" = None) -> None:
        """`gross` is for a net triangle, which may have no selections of its own."""
        self._valuation, self._gross, self._terms = valuation, gross, valuation.assumptions

    @cached_property
    def selection(self) -> Selection | None:
        if self._placed is None or self.liability is None:
            return None
        return with_capital(self._placed, self.liability)

    @cached_property
    def liability(self) -> Liability | None:
        """The gross liability as selected."""
        if self._placed is None:
            return None
        return self._around(self._placed, self._valuation.liability)

    @cached_property
    def net(self) -> Liability | None:
        """What reinsurance leaves of the selection. None if nothing is ceded."""
        valuation, ceded = self._valuation, self._terms.cover.quota_share
        if self._placed is None or self.liability is None or valuation.net is None:
            return None
        if valuation.net_triangle:
            return valuation.net_triangle.selecting.liability
        if isinstance(ceded, tuple):
            return self._around(retained(self._placed, [1 - each for each in ceded]), valuation.net)
        return scaled(self.liability, 1 - (ceded or 0))

    @cached_property
    def net_figures(self) -> NetFigures | None:
        terms = self._terms
        if self.liability is None or (self.net is None and not terms.cover.expenses):
            return None
        return net_figures(self.liability, self.net, terms.cover, terms.curve, terms.regulation)

    @cached_property
    def diagnostics(self) -> Diagnostics | None:
        return diagnose(self._terms.choices.inputs)

    def about_data(self) -> list[str]:
        """Warn of a change in claims practice that misleads the model."""
        terms, name = self._terms, self._valuation.model.name
        amounts: set[Measure] = {terms.choices.inputs.measure}
        if terms.paired:
            amounts = {"paid", "incurred"}
        elif name in _FOLLOWS_SETTLEMENT:
            amounts -= {"paid"}
        about = misleading(self.diagnostics, amounts, f"the {name} model")
        return [*terms.choices.inputs.counts.warnings, *about]

    def warnings(self) -> list[str]:
        """Give the warnings of the liabilities as selected, which hold the model's too."""
        if self.liability is None:
            return []
        gross = self.liability.warnings
        net = self.net.warnings if self.net and self._valuation.net_triangle else ()
        return [*gross, *about_net(net, gross)]

    @cached_property
    def _placed(self) -> Selection | None:
        choices, flows = self._terms.choices, self._valuation.flows
        means = ModelMeans(flows.ultimate, flows.payments, flows.paid)
        selection = choices.select(means)
        if selection is None and self._gross and self._gross._placed:
            selection = select_net(replace(choices.inputs, model=means), self._gross._placed)
        if selection is None:
            return None
        selection = placed(selection, self._valuation.fit_summary.ultimate_quantiles)
        warnings = (
            *selection.warnings,
            *_about_percentile(selection, float((flows.ultimate - flows.paid).sum())),
            *misleading(self.diagnostics, relied_on(selection), "the selection"),
        )
        recentre = (self._gross or self)._terms.recentre
        return selection.model_copy(update={"warnings": warnings, "recentre": recentre})

    def _around(self, selection: Selection, model: Liability) -> Liability:
        terms, recentre = self._terms, selection.recentre or "scale"
        return around_model(
            selection, model, terms.choices.inputs, terms, terms.basis.timing, recentre
        )


def placed(selection: Selection, quantiles: Sequence[Sequence[float]]) -> Selection:
    """Add the percentiles, from the quantiles at `PERCENTILES` of each origin and of the total."""
    if not quantiles:
        return selection
    origins = tuple(
        origin.model_copy(update={"percentile": _percentile(origin.reserve, own)})
        for origin, own in zip(selection.origins, quantiles, strict=False)
    )
    total = _percentile(selection.reserve, quantiles[-1])
    return selection.model_copy(update={"origins": origins, "percentile": total})


def _percentile(reserve: float, quantiles: Sequence[float]) -> float | None:
    if quantiles[0] == quantiles[-1]:
        return None
    return float(np.interp(reserve, quantiles, PERCENTILES, left=0, right=100))


def _about_percentile(selection: Selection, mean: float) -> Iterator[Message]:
    if (percentile := selection.percentile) is None or _LOW <= percentile <= _HIGH:
        return
    side = f"under the {_LOW}th" if percentile < _LOW else f"over the {_HIGH}th"
    fact = (
        f"The selected reserve, {money(selection.reserve)}, is {side} percentile of the model, "
        f"whose mean is {money(mean)}."
    )
    cure = "Record why it should stand, or check the units of what is typed."
    if percentile < _LOW:
        cure = "Record why. Scaling lowers the SCR with it, and --recentre shift does not."
    yield Message(
        f"{fact} {cure}",
        topic="selection-percentile",
        effect=abs(selection.reserve - mean),
        brief=fact,
    )
