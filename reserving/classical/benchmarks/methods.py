"""Every benchmark that the inputs allow, on one basis."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from reserving.classical.benchmarks.bootstrap import bootstrap, breakdown
from reserving.classical.benchmarks.formulas import Formulas
from reserving.classical.benchmarks.judgement import Judgement, unpriced
from reserving.classical.benchmarks.result import Benchmarks, LinkRatios
from reserving.classical.benchmarks.selection import exhibit, select, why_no_error
from reserving.classical.projection import (
    Projection,
    paid_to_date,
    plain_projection,
    project,
    with_stand_ins,
)
from reserving.classical.run_off import run_off
from reserving.classical.tails import complete_tail, tail_progress
from reserving.options.common import Seeded
from reserving.support.arrays import Floats
from reserving.support.errors import InputError, listed
from reserving.support.progress import Progress, silent
from reserving.triangles import Tail, Triangle

_FAR_LOSS_RATIO = 2
_PLAUSIBLE_LOSS_RATIO = (0.02, 5)


class Benchmarked(NamedTuple):
    """The benchmarks of one triangle, with its link ratios and any warnings."""

    benchmarks: Benchmarks
    link_ratios: LinkRatios
    warnings: tuple[str, ...]


def benchmark(
    triangle: Triangle,
    judgement: Judgement,
    tail: Tail | None = None,
    paid: Triangle | Floats | None = None,
    seed: int = Seeded.seed,
    progress: Progress = silent,
    stand_ins: Floats | None = None,
) -> Benchmarked:
    """Apply every method that the inputs allow. The arguments that `mack` has are as there."""
    tail = tail and complete_tail(triangle, tail)
    methods = _Methods(triangle, tail, paid_to_date(triangle, paid), [])
    chosen = select(triangle, judgement)
    chosen = replace(chosen, factors=with_stand_ins(chosen.factors, stand_ins))
    ratios = exhibit(triangle, judgement, chosen, tail.factor if tail else 1.0)
    projection = project(triangle, chosen.factors)
    found = {
        "chain_ladder": methods.labelled(methods.developed(plain_projection(triangle, stand_ins)))
    }
    if judgement.selects:
        note = why_no_error(judgement, chosen.factors)
        found["selected"] = methods.labelled(
            methods.developed(projection),
            factors=ratios.selected,
            mack_se=None if note else np.sqrt(run_off(triangle, projection, tail)[1][:, -1].sum()),
            note=note,
        )
        methods.warnings += _about_selection(ratios, judgement, chosen.unfilled)
    if triangle.premium is not None:
        found |= methods.from_premium(projection, judgement.loss_ratio)
    if judgement.bootstrap and (odp := methods.odp(judgement.bootstrap, seed, progress)):
        found["odp"] = odp
    return Benchmarked(Benchmarks.model_validate(found), ratios, tuple(methods.warnings))


@dataclass
class _Methods:
    """This applies each method on one basis, and gathers the warnings on the way."""

    triangle: Triangle
    tail: Tail | None
    paid: Floats
    warnings: list[str]

    def labelled(self, to_come: Floats, **more: Any) -> dict[str, Any]:
        """Turn the amounts still to come into the fields of one method's result."""
        ultimate = self.triangle.latest + to_come
        reserve = to_come + (self.triangle.latest - self.paid)
        origins = [
            {"origin": origin, "reserve": reserve[i], "ultimate": ultimate[i]}
            for i, origin in enumerate(self.triangle.origins)
        ]
        return {"reserve": reserve.sum(), "origins": origins, **more}

    def formulas(self, projection: Projection) -> Formulas:
        triangle, tail = self.triangle, self.tail
        if tail is None:
            return Formulas(triangle, projection)
        left = 1 + (tail.factor - 1) * (1 - tail_progress(triangle, tail))
        return Formulas(triangle, projection, tail.factor, left)

    def developed(self, projection: Projection) -> Floats:
        """Give each origin's amount still to come on these factors, with the tail."""
        return self.formulas(projection).chain_ladder()

    def from_premium(
        self, projection: Projection, loss_ratio: tuple[float, ...] | None
    ) -> dict[str, Any]:
        """Apply Cape Cod and, with a loss ratio, Bornhuetter-Ferguson and Benktander."""
        triangle, formulas = self.triangle, self.formulas(projection)
        assert triangle.premium is not None
        if lacking := unpriced(triangle):
            self.warnings.append(
                f"There is no Cape Cod reserve: origin {listed(lacking)} has a premium of zero or "
                "less."
            )
            return {}
        premium = triangle.premium * triangle.earned
        if lacking := formulas.without_factor(premium):
            fault = f"origin {listed(lacking)} has no factor to ultimate above zero"
            if loss_ratio:
                raise InputError(f"{triangle.source}: {fault}. Give the steps with --factors.")
            self.warnings.append(f"There is no Cape Cod reserve: {fault}.")
            return {}

        found = {}
        if (own := formulas.cape_cod_loss_ratio(premium)) is not None:
            to_come = formulas.bornhuetter_ferguson(own * premium)
            found["cape_cod"] = self.labelled(to_come, loss_ratio=own)
        if loss_ratio and premium.any():
            expected = premium * np.array(loss_ratio)
            given = expected.sum() / premium.sum()
            to_come = formulas.bornhuetter_ferguson(expected)
            found["bornhuetter_ferguson"] = self.labelled(to_come, loss_ratio=given)
            found["benktander"] = self.labelled(formulas.benktander(expected), loss_ratio=given)
            if own and not 1 / _FAR_LOSS_RATIO < given / own < _FAR_LOSS_RATIO:
                self.warnings.append(
                    f"The loss ratio given, {given:.1%}, is far from the {own:.1%} that the claims "
                    "show by Cape Cod. Check it, and that premium and claims are in one unit."
                )
        elif own and not _PLAUSIBLE_LOSS_RATIO[0] < own < _PLAUSIBLE_LOSS_RATIO[1]:
            self.warnings.append(
                f"Cape Cod's loss ratio is {own:,.1%}. If the premium is in another unit or is an "
                "exposure, its reserve stands but the loss ratios do not."
            )
        return found

    def odp(self, scenarios: int, seed: int, progress: Progress) -> dict[str, Any] | None:
        """Give the bootstrap's figures, or None where its resampling breaks down."""
        triangle, projection = self.triangle, project(self.triangle)
        found = bootstrap(triangle, scenarios, seed, self.tail, progress)
        if fault := breakdown(found.ultimate, self.developed(projection).sum()):
            self.warnings.append(
                f"The bootstrap gives no figure, since {fault}: some resampled amounts come close "
                "to zero, and their factors explode. Use Mack's error on this triangle."
            )
            return None
        case = (triangle.latest - self.paid).sum()
        ultimate, one_year = found.ultimate + case, found.one_year + case
        if (projection.factors.factor < 1).any():
            self.warnings.append(
                "Some development factors are below 1, which the over-dispersed Poisson model does "
                "not allow. The bootstrap takes the variance there from the size of the fall."
            )
        return self.labelled(
            found.by_origin.mean(axis=0),
            mean=ultimate.mean(),
            sd=ultimate.std(ddof=1),
            q995=np.quantile(ultimate, 0.995),
            one_year_sd=one_year.std(ddof=1),
            one_year_q995=np.quantile(one_year, 0.995),
            scale=found.scale,
            scenarios=scenarios,
            seed=seed,
        )


def _about_selection(
    ratios: LinkRatios, judgement: Judgement, unfilled: list[str]
) -> Iterator[str]:
    if unfilled:
        yield (
            f"Step {listed(unfilled)} has no usable link ratio among its last {judgement.last}, so "
            "it takes the average of all."
        )
    outside = []
    for step, typed in enumerate(judgement.factors or ()):
        seen = [ratio for row in ratios.ratios if (ratio := row[step]) is not None]
        if typed and len(seen) >= 3 and not min(seen) <= typed <= max(seen):
            outside.append(f"{typed:g} for {ratios.steps[step]}")
    if outside:
        yield (
            f"A selected factor lies outside every link ratio of its step: {listed(outside)}. "
            "Check that the factors run from each development to the next."
        )
