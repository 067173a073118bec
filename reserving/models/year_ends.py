"""Fit a triangle that has a short last diagonal at its year ends, and forecast at its true ages.

The history stays as it is. Each amount on the diagonal is carried on to its year end, which is what
a model is fitted to. The model's forecast of later year ends is then moved to the anniversaries of
the valuation date: a share of a step carries that share of its log growth and of its variance.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving.classical.factors import Factors, estimate_factors
from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.models.restatement import Forecast
from reserving.support.arrays import Floats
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


class YearEnds:
    """This gives a model its year-end triangle, and takes its forecast back to the true ages.

    `cells` are those that the model forecasts. A pair gives paid, then incurred, for each.
    """

    def __init__(
        self, triangle: Triangle, paired: bool, cells: Cells, selected: tuple[Floats, Floats]
    ) -> None:
        sides = [_Carried(triangle, selected)]
        self.triangle = sides[0].triangle
        if paired and triangle.companion:
            sides.append(_Carried(replace(triangle.companion, reading=triangle.reading), None))
            self.triangle = replace(self.triangle, companion=sides[1].triangle)
        self.links = [side.links for side in sides]

        origin, column = (np.repeat(along, len(sides)) for along in cells)
        side, age = np.resize(np.arange(len(sides)), len(origin)), triangle.age[origin]
        entry = np.full((len(sides), *triangle.amounts.shape), -1)
        entry[side, origin, column] = np.arange(len(origin))
        amounts = np.array([each.triangle.amounts for each in sides])[side, origin, column - 1]
        passed = np.array([np.append(1, each.short.passed) for each in sides])

        # A step starts from the entry before it, or else from the amount that was carried on.
        before = np.where(column > age, entry[side, origin, column - 1], -1)
        self._follows, self._before = before >= 0, before.clip(0)
        anchored = ~self._follows & (column > age) & (amounts > 0)
        self._anchor = np.log(np.where(anchored, amounts, 1))
        self._stepped = self._follows | anchored
        self._left = (1 - passed[side, column]) * self._stepped
        self._rest = np.array([each.rest for each in sides])[side, column] * ~self._stepped
        self._same_diagonal = np.equal.outer(column - age, column - age)

        # The rest of an origin's current step is as uncertain as that step is for the next origin.
        younger = entry[side, np.minimum(origin + 1, len(triangle.age) - 1), age]
        own_next = entry[side, origin, np.minimum(age + 1, entry.shape[2] - 1)]
        self._like = np.where(younger >= 0, younger, own_next)
        self._age, self._origin = age, origin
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
            same_origin = np.equal.outer(self._origin, self._origin)
            unseen = settled[:, self._age - 1, None] * same_origin
        unseen = unseen * np.sqrt(np.outer(self._unseen, self._unseen)) + self._level
        # The diagonal was carried on by its expected growth, which this noise must not add to.
        mean = mean - self._left * step - self._rest - np.diagonal(unseen, 0, 1, 2) / 2
        return Forecast(mean, covariance - moved - moved.mT + among_steps * scale + unseen)

    def _steps(self, covariance: Floats) -> Floats:
        """Turn covariances with the entries, along the last axis, into those with their steps."""
        return (covariance - covariance[..., self._before] * self._follows) * self._stepped
