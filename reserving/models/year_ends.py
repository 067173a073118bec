"""Fit a triangle that has a short last diagonal at its year ends, and forecast at its true ages.

The history stays as it is. Each amount on the diagonal is carried on to its year end, which is what
a model is fitted to. The forecast starts again from the last year end. It is moved to the valuation
date and its anniversaries, where a share of a step carries that share of its log growth and of its
variance, and is then conditioned on the short links. So the rest of an origin's current step is
forecast by the model, like any later step.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving.classical.factors import Factors, estimate_factors
from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.models.restatement import Forecast
from reserving.support.arrays import Flags, Floats
from reserving.triangles import Cells, Triangle

_PAIR_CORRELATION = 0.8
"""Paid and incurred share this much of the error in the current origin's level."""


class PartLinks(NamedTuple):
    """These turn the links that were carried on to a year end into data, by (origin, step)."""

    shift: Floats
    """Adding this gives the short link, scaled up to a whole step."""
    weight: Floats
    """The link counts as this share of a whole one."""


class _Carried:
    """This is one triangle, with its short diagonal carried on to the year end."""

    def __init__(self, triangle: Triangle, selected: tuple[Floats, Floats] | None) -> None:
        self.short = short = short_diagonal(triangle)
        factors = short.completed(estimate_factors(triangle.amounts, triangle.links))
        self.rest = short.rest(factors.factor if selected is None else _blend(factors, *selected))
        carried = triangle.short_cells & (triangle.amounts > 0)
        amounts = triangle.amounts * np.exp(self.rest * carried)
        if short.first_year:
            amounts[-1, 0] = short.first_year.amount
        self.triangle = replace(triangle, amounts=amounts, short_months=None, companion=None)
        if triangle.expert_reserve is not None:
            left = triangle.expert_reserve + triangle.latest - self.triangle.latest
            self.triangle = replace(self.triangle, expert_reserve=left)
        part = carried[:, 1:] & ~np.isnan(short.short_link)
        shift = short.short_link / short.passed - short.short_link - self.rest[1:]
        self.links = PartLinks(np.where(part, shift, 0), np.where(part, short.weight, 1))


def _blend(factors: Factors, selected: Floats, log_sd: Floats) -> Floats:
    """Weigh each selected factor against the data's, by their variances."""
    own = factors.factor_variance / factors.factor**2
    trust = np.nan_to_num((own + 1e-12) / (own + log_sd**2 + 1e-12))
    return factors.factor + trust * np.nan_to_num(selected - factors.factor)


def _withheld(triangles: list[Triangle]) -> Flags:
    """Mark the cells that end a usable short link, in the origins that have more to come.

    A step that has no whole link keeps its short one. A pair needs the link in both triangles.
    """
    usable = np.all([each.usable for each in triangles], axis=0)
    has_ratio = usable[:, :-1] & usable[:, 1:]
    whole = np.all([each.links for each in triangles], axis=0) & has_ratio
    short = np.all([each.short_links for each in triangles], axis=0) & has_ratio
    withheld = np.zeros(usable.shape, dtype=bool)
    withheld[:, 1:-1] = (short & whole.any(axis=0))[:, :-1]
    return withheld


class YearEnds:
    """This gives a model its year-end triangle, and takes its forecast back to the true ages.

    `cells` are those that the forecast must give. A pair gives paid, then incurred, for each.
    """

    def __init__(
        self, triangle: Triangle, paired: bool, cells: Cells, selected: tuple[Floats, Floats]
    ) -> None:
        given, sides = [triangle], [_Carried(triangle, selected)]
        self.triangle = sides[0].triangle
        if paired and triangle.companion:
            given.append(replace(triangle.companion, reading=triangle.reading))
            sides.append(_Carried(given[1], None))
            self.triangle = replace(self.triangle, companion=sides[1].triangle)
        self.links = [side.links for side in sides]

        self.withheld = _withheld(given)
        """The law that `at_true_ages` takes has not seen these short cells."""
        future = triangle.future
        unknown = np.union1d(cells.origin[len(future.origin) :], np.nonzero(self.withheld)[0])
        cells = Cells(
            np.append(future.origin, unknown), np.append(future.development, triangle.age[unknown])
        )

        origin, column = (np.repeat(along, len(sides)) for along in cells)
        self._seen = seen = self.withheld[origin, column]
        side, age = np.resize(np.arange(len(sides)), len(origin)), triangle.age[origin]
        booked = np.array([each.amounts for each in given])
        self._seen_logs = np.log(booked[side[seen], origin[seen], column[seen]])
        entry = np.full((len(sides), *triangle.amounts.shape), -1)
        entry[side, origin, column] = np.arange(len(origin))
        amounts = np.array([each.triangle.amounts for each in sides])[side, origin, column - 1]
        passed = np.array([np.append(1, each.short.passed) for each in sides])

        # A step starts from the entry before it, or else from the amount that was carried on.
        before = np.where(column > age, entry[side, origin, column - 1], -1)
        self._follows, self._before = before >= 0, before.clip(0)
        anchored = ~self._follows & ((column > age) | seen) & (amounts > 0)
        self._anchor = np.log(np.where(anchored, amounts, 1))
        self._stepped = self._follows | anchored
        self._left = (1 - passed[side, column]) * self._stepped
        self._rest = np.array([each.rest for each in sides])[side, column] * ~self._stepped
        self._same_diagonal = np.equal.outer(column - age, column - age)

        # Where an amount was carried on, the rest of its step is as uncertain as that step is for
        # the next origin.
        younger = entry[side, np.minimum(origin + 1, len(triangle.age) - 1), age]
        own_next = entry[side, origin, np.minimum(age + 1, entry.shape[2] - 1)]
        self._like = np.where(younger >= 0, younger, own_next)
        self._age, self._same_origin = age, np.equal.outer(origin, origin)
        doubt = np.array([np.append(0, each.short.doubt) for each in sides])[side, age]
        same_row = self._same_origin & np.equal.outer(side, side)
        self._share_doubt = doubt * same_row * self.withheld[origin, age]
        is_known = entry[side, origin, age] < 0
        self._unseen = (1 - passed[side, age]) * is_known
        levels = [each.short.first_year for each in sides]
        sd = np.sqrt([level.lasting_variance if level else 0.0 for level in levels])[side]
        sd *= (age == 0) & is_known
        self._level = np.outer(sd, sd) * np.where(side[:, None] == side, 1, _PAIR_CORRELATION)

    def at_true_ages(self, law: Forecast, settled: Floats | None = None) -> Forecast:
        """Move a law of the year ends to the anniversaries of the valuation date.

        In a model of amounts, and not of links, `settled` is the variance that each step removes
        from an origin's ultimate, by (draw, step).
        """
        mean, covariance = law
        step = mean - mean[:, self._before] * self._follows - self._anchor
        with_steps = self._steps(covariance)
        among_steps = self._steps(with_steps.mT)
        moved = with_steps * self._left
        within = np.sqrt(self._left * (1 - self._left))
        scale = np.outer(self._left, self._left) + np.outer(within, within) * self._same_diagonal

        if settled is None:
            unseen = among_steps[:, self._like[:, None], self._like]
        else:
            unseen = settled[:, self._age - 1, None] * self._same_origin
        unseen = unseen * np.sqrt(np.outer(self._unseen, self._unseen)) + self._level
        # The diagonal was carried on by its expected growth, which this noise must not add to.
        mean = mean - self._left * step - self._rest - np.diagonal(unseen, 0, 1, 2) / 2
        covariance = covariance - moved - moved.mT + among_steps * scale + unseen
        return self._given_short_links(Forecast(mean, covariance))

    def _given_short_links(self, law: Forecast) -> Forecast:
        """Condition a law on the withheld cells, and drop them from it.

        A miss that may be the growth curve's stays in its origin's amounts, and says nothing of any
        other. The rest of the step may be missed by as much again.
        """
        if not self._seen.any():
            return law
        seen, ahead = self._seen, ~self._seen
        covariance = law.covariance + self._share_doubt
        with_seen = covariance[:, seen]
        gain = np.linalg.solve(with_seen[..., seen], with_seen)
        mean = law.mean + ((self._seen_logs - law.mean[:, seen])[:, None] @ gain)[:, 0]
        covariance += self._share_doubt - with_seen.mT @ gain
        mean -= np.diag(self._share_doubt) / 2
        return Forecast(mean[:, ahead], covariance[:, ahead][..., ahead])

    def _steps(self, covariance: Floats) -> Floats:
        """Turn covariances with the entries, along the last axis, into those with their steps."""
        return (covariance - covariance[..., self._before] * self._follows) * self._stepped
