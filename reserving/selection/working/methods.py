"""Each method's ultimates under a set of selections, and the reserve that their weights give."""

from dataclasses import dataclass, field, replace

import numpy as np

from reserving.classical.benchmarks.formulas import Formulas
from reserving.selection.file import (
    MEASURES,
    METHODS,
    DevelopmentChoices,
    LoadingEntry,
    Selections,
    UltimateEntry,
)
from reserving.selection.inputs import SelectionInputs
from reserving.selection.working.berquist_sherman import restated
from reserving.selection.working.factors import Developed, Links, averaged, develop, dropped_links
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.contents import Measure

_NO_PREMIUM = "a premium above zero. Add a premium column, or give --premium FILE"
_NO_LOSS_RATIO = "a loss ratio. Give [loss_ratio] a default, or one for the origin"
_NO_COUNTS = "claim counts. Add them to the table, or give --counts FILE"
_NOT_COUNTED = "a claim counted, and a whole first year. Weight another method there"
_NO_MODEL = "a fit. Use `reserving run`, or weight another method"

ByMethod = tuple[dict[str, Floats], dict[str, str]]
"""Each method's ultimates, and what it would need wherever it gives none."""


@dataclass
class Projected:
    """What one section of the selections makes of its amounts."""

    developed: Developed | None = None
    formulas: Formulas | None = None
    average_cost: Floats | None = None
    lacks: dict[str, str] = field(default_factory=dict)
    """What is missing, under "all" or "average-cost"."""
    methods: dict[bytes, ByMethod] = field(default_factory=dict)
    """The methods as they were worked out, by the expected losses that they leant on."""


@dataclass(frozen=True)
class MethodEstimate:
    """The ultimates and the reserve of one set of selections, by origin."""

    projected: dict[Measure, Projected]
    by_method: Floats
    """The ultimates by (method, origin), with NaN where a method lacks an input."""
    lacks: dict[str, str]
    loss_ratios: Floats
    entry: Ints
    """The place of the `[[ultimate]]` entry that governs each origin, or -1."""
    weights: Floats
    """The weights by (method, origin). An origin with a typed ultimate has none."""
    loadings: Floats
    ultimates: Floats
    reserves: Floats


class MethodEstimator:
    """This works out many selections on the same inputs, and repeats no projection."""

    def __init__(self, inputs: SelectionInputs) -> None:
        self.inputs = inputs
        self._links: dict[tuple[object, ...], Links] = {}
        self._projected: dict[tuple[str, int], tuple[DevelopmentChoices, Projected]] = {}

    def estimate(self, selections: Selections, fill: bool = False) -> MethodEstimate:
        """Apply the selections.

        With `fill`, a step with no factor takes 1, and an origin with no loss ratio takes Cape
        Cod's. That is how the effect of an entry is measured when nothing stands behind it.
        """
        inputs = self.inputs
        projected = {m: self._project(m, getattr(selections, m), fill) for m in MEASURES}
        ratios = self._loss_ratios(selections)
        if fill and np.isnan(ratios).any():
            ratios = np.where(np.isnan(ratios), self._own_loss_ratio(projected), ratios)
        found, lacks = self._by_method(projected, ratios)
        by_method = np.full((len(METHODS), len(ratios)), np.nan)
        for name, ultimates in found.items():
            by_method[METHODS.index(name)] = ultimates

        entry, weights = np.full(len(ratios), -1), np.zeros_like(by_method)
        weights[METHODS.index(f"{inputs.measure}-chain-ladder")] = 1
        typed = np.zeros(len(ratios))
        for place, choice in enumerate(selections.ultimate):
            rows, given = governed(inputs, choice), choice.weights or {}
            column = np.array([given.get(name, 0.0) for name in METHODS])
            weights[:, rows] = column[:, None] / (column.sum() or 1)
            entry[rows], typed[rows] = place, choice.amount or 0.0
        if fill:
            own = by_method[METHODS.index(f"{inputs.measure}-chain-ladder")]
            by_method = np.where(np.isnan(by_method), own, by_method)
        ultimates = typed + np.where(weights > 0, weights * by_method, 0).sum(axis=0)
        loadings = np.zeros(len(ratios))
        for loading in selections.loading:
            loadings += _spread(inputs, loading, ultimates - inputs.paid)
        ultimates = ultimates + loadings
        reserves = ultimates - inputs.paid
        return MethodEstimate(
            projected, by_method, lacks, ratios, entry, weights, loadings, ultimates, reserves
        )

    def _project(self, measure: Measure, section: DevelopmentChoices, fill: bool) -> Projected:
        # The section is kept beside its projection, so that its id is not used again.
        _, found = self._projected.get((measure, id(section)), (None, None))
        if found is None or (fill and found.formulas is None):
            found = self._projection(measure, section, fill)
            self._projected[measure, id(section)] = section, found
        return found

    def _projection(self, measure: Measure, section: DevelopmentChoices, fill: bool) -> Projected:
        inputs = self.inputs
        triangle: Triangle | None = getattr(inputs.ledger, measure)
        if triangle is None:
            cure = f"Give a table that holds paid and incurred, or --{measure} FILE"
            if measure == "incurred":
                cure += ". For a table of paid and outstanding, give --column incurred"
            return Projected(lacks={"all": f"{measure} amounts. {cure}"})
        dropped, adjustment = dropped_links(inputs, section), section.berquist_sherman
        key = (measure, dropped.tobytes(), adjustment)
        if key not in self._links:
            if adjustment:
                triangle = replace(triangle, amounts=restated(inputs, measure, adjustment.trend))
            self._links[key] = Links(triangle, dropped)
        tail = inputs.tail if measure == inputs.measure else None
        developed = develop(inputs, self._links[key], section, tail)
        if fill:
            everywhere = np.ones_like(developed.typed)
            developed = replace(developed, factors=replace(developed.factors, estimated=everywhere))
        try:
            found = Projected(developed, developed.formulas())
        except InputError:
            return Projected(developed, lacks={"all": self._no_factor(measure, developed)})
        try:
            found.average_cost = self._average_cost(measure, section, developed)
        except InputError as error:
            found.lacks["average-cost"] = str(error)
        return found

    def _no_factor(self, measure: Measure, developed: Developed) -> str:
        age = self.inputs.ages[np.flatnonzero(~developed.factors.estimated)[-1]]
        return (
            f"a factor for the step from {age} months, which has no link ratio left. Type one in "
            f"[{measure}.factors], as {age} = {{ value = 1.01 }}, or give [{measure}.tail] a curve "
            "that covers it"
        )

    def _average_cost(
        self, measure: Measure, section: DevelopmentChoices, developed: Developed
    ) -> Floats:
        """Develop the number of claims and their average cost apart, and multiply the two."""
        inputs = self.inputs
        reported, closed = inputs.counts.reported, inputs.counts.closed
        # Restated payments are no longer those of the claims that were closed at the time.
        goes_with_closed = measure == "paid" and not section.berquist_sherman
        counts = closed if goes_with_closed and closed is not None else reported
        if counts is None:
            raise InputError(_NO_COUNTS if closed is None else f"reported {_NO_COUNTS}")
        triangle, dropped = developed.links.triangle, developed.links.dropped
        cost = np.divide(triangle.amounts, counts, out=counts * 0, where=counts > 0)
        parts = []
        for name, amounts in (("count", counts), ("cost", cost)):
            if (
                key := (measure, dropped.tobytes(), section.berquist_sherman, name)
            ) not in self._links:
                own = replace(triangle, amounts=amounts, premium=None)
                self._links[key] = Links(own, dropped)
            links = self._links[key]
            factors = averaged(inputs, links, section).factors
            # Where only a typed factor or the curve crosses a step, it is the cost that grows.
            crossed = np.where(name == "cost", developed.factors.factor, 1.0)
            factors = replace(
                factors,
                factor=np.where(factors.estimated, factors.factor, crossed),
                estimated=factors.estimated | developed.factors.estimated,
            )
            try:
                parts.append(developed.formulas(links.triangle, factors))
            except InputError:
                raise InputError("claim counts above zero at every step") from None
        number, average = (each.projection.amounts[:, -1] for each in parts)
        ultimates = triangle.earned * number * average * parts[0].tail_left
        uncounted = (parts[0].projection.latest <= 0) & (triangle.latest != 0)
        # No earlier origin shows the average cost at the age of a short diagonal's first cell.
        uncounted |= triangle.short_cells[:, 0]
        return np.where(uncounted, np.nan, ultimates)

    def _loss_ratios(self, selections: Selections) -> Floats:
        given = selections.loss_ratio
        default = given["default"].value if "default" in given else np.nan
        ratios = np.full(len(self.inputs.triangle.origins), default)
        named = [(self.inputs.rows(k), v.value) for k, v in given.items() if k != "default"]
        # A quarter's own ratio outweighs its year's.
        for rows, ratio in sorted(named, key=lambda each: -each[0].sum()):
            ratios[rows] = ratio
        return ratios

    def _own_loss_ratio(self, projected: dict[Measure, Projected]) -> float:
        formulas, premium = projected[self.inputs.measure].formulas, self.inputs.premium
        if formulas is None or premium is None:
            return np.nan
        return formulas.cape_cod_loss_ratio(premium) or np.nan

    def _by_method(self, projected: dict[Measure, Projected], ratios: Floats) -> ByMethod:
        inputs = self.inputs
        premium = np.full(len(ratios), np.nan)
        if inputs.premium is not None:
            unpriced = (inputs.premium < 0) | ((inputs.premium == 0) & (inputs.paid != 0))
            premium = np.where(unpriced, np.nan, inputs.premium)
        expected = np.where(premium == 0, 0, premium * ratios)
        no_expected = _NO_PREMIUM if np.isnan(premium).any() else _NO_LOSS_RATIO
        found, lacks = {"loss-ratio": expected}, {"loss-ratio": no_expected, "model": _NO_MODEL}
        if inputs.model is not None:
            found["model"] = inputs.model.ultimates
        for measure, each in projected.items():
            if (key := expected.tobytes()) not in each.methods:
                each.methods[key] = _own_methods(measure, each, premium, expected, no_expected)
            found |= each.methods[key][0]
            lacks |= each.methods[key][1]
        return found, lacks


def _own_methods(
    measure: Measure, each: Projected, premium: Floats, expected: Floats, no_expected: str
) -> ByMethod:
    """Apply the methods that develop paid, or those that develop incurred."""
    found: dict[str, Floats] = {}
    lacks: dict[str, str] = {}
    if (formulas := each.formulas) is None:
        lacks |= {name: each.lacks["all"] for name in METHODS if name.startswith(measure)}
        return found, lacks
    latest = formulas.triangle.latest
    found[f"{measure}-chain-ladder"] = latest + formulas.chain_ladder()
    if each.average_cost is not None:
        found[f"{measure}-average-cost"] = each.average_cost
    lacks[f"{measure}-average-cost"] = each.lacks.get("average-cost", _NOT_COUNTED)
    own = None if np.isnan(premium).any() else formulas.cape_cod_loss_ratio(premium)
    leaning = {
        "bornhuetter-ferguson": (formulas.bornhuetter_ferguson(expected), no_expected),
        "benktander": (formulas.benktander(expected), no_expected),
        "cape-cod": (
            formulas.bornhuetter_ferguson(premium * (np.nan if own is None else own)),
            _NO_PREMIUM,
        ),
    }
    undeveloped = formulas.without_factor(premium)
    for technique, (to_come, lack) in leaning.items():
        if undeveloped:
            lack = f"a factor for every step. Type those that [{measure}.factors] lacks"
        else:
            found[f"{measure}-{technique}"] = latest + to_come
        lacks[f"{measure}-{technique}"] = lack
    return found, lacks


def governed(inputs: SelectionInputs, entry: UltimateEntry) -> Flags:
    """Mark the origins that an `[[ultimate]]` entry names."""
    count = len(inputs.triangle.origins)
    if entry.origins is not None:
        return np.asarray(np.any([inputs.rows(label) for label in entry.origins], axis=0))
    return np.arange(count) >= count - (entry.latest or count)


def _spread(inputs: SelectionInputs, loading: LoadingEntry, reserves: Floats) -> Floats:
    """Share a loading between the origins that it names, as they share the reserve."""
    rows = np.ones(len(reserves)) if loading.origin is None else inputs.rows(loading.origin)
    shares = np.where(reserves > 0, reserves, 0) * rows
    if not shares.any():
        return loading.amount * rows / (rows.sum() or 1)
    return loading.amount * shares / shares.sum()
