"""A model of the log link ratios, anchored on each origin's latest amount."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from reserving.models.base import Draws, Fitted, Forecast, Model, Value, unit_free
from reserving.models.link_layout import Layout, Sums
from reserving.models.link_priors import LinkPrior, normals
from reserving.models.priors import Priors
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles import Cells, Triangle

# No ultimate is known beforehand to better than this, however flat the development.
_LEAST_A_PRIORI_SD = 0.02


class _Evidence(NamedTuple):
    """By draw: the known sums and each origin's anchor, with the variances of their errors."""

    sums: Sums
    coefficient: Floats
    total: Floats
    total_variance: Floats
    anchor: Floats
    anchor_variance: Floats


class LinkModel(Model):
    name = "link"
    title = "Link ratios with calendar effects and a common level"
    program = "link"
    sections = frozenset({"loss_ratio"})

    def __init__(self, triangle: Triangle, priors: Priors, value: Value | None = None) -> None:
        super().__init__(triangle, priors, value)
        self._require_identified()
        premium = self._premium()
        self.layout = layout = Layout(triangle, premium)
        self.prior = LinkPrior(triangle, premium, value)
        self.sums = layout.levels(layout.last).joined(layout.gaps())
        self.weight = layout.seen / self.prior.size[:, None] ** 2
        self.calendar_correlation = self.prior.calendar_correlation(layout.diagonals)
        names = triangle.developments
        self.steps = tuple(f"{start} to {stop}" for start, stop in pairwise(names))
        if priors.loss_ratio is not None:
            self.a_priori = unit_free(np.log(priors.prior_ultimates(triangle)) - layout.offset)
            self.a_priori_sd = priors.per_origin("loss_ratio", "log_sd", triangle)
        self._warn_of_thin_data()

    def _require_identified(self) -> None:
        triangle, usable = self.triangle, self.triangle.usable
        if not (usable[:, :-1] & usable[:, 1:]).any():
            raise InputError(
                f"{triangle.source}: there is no link ratio to fit. The model needs an origin with "
                "amounts above zero in two developments in a row, neither of them excluded."
            )
        if self.priors.loss_ratio is None:
            for origin in np.intersect1d(triangle.future.origin, np.nonzero(~usable.any(axis=1))):
                name = triangle.origins[origin]
                raise InputError(
                    f"{triangle.source}: origin {name} has no usable amount above zero, so nothing "
                    "sets its level. Give a [loss_ratio] in the priors, or, if it has no claims "
                    f"and none are to come, --exclude {name}."
                )

    def _premium(self) -> Floats | None:
        """Above zero throughout: a nil origin's is never used, and stands at the largest."""
        premium, nil = self.triangle.premium, self.triangle.nil
        if premium is None:
            return None
        if (premium[~nil] > 0).all():
            return np.where(nil, premium.max(), premium)
        self.warnings.append(
            "Some origins have no premium above zero, so the levels are fitted without premium. "
            "Correct the premium to use it."
        )
        return None

    def _warn_of_thin_data(self) -> None:
        triangle, layout = self.triangle, self.layout
        origin, development = triangle.future
        for stale in np.unique(origin[layout.last[origin] < triangle.age[origin]]):
            self.warnings.append(
                f"The latest amount of origin {triangle.origins[stale]} is not usable, so it is "
                f"projected from development {triangle.developments[layout.last[stale]]}. "
                "Check its reserve."
            )
        if len(blind := np.intersect1d(development - 1, np.nonzero(~layout.seen.any(axis=0)))):
            self.warnings.append(
                f"No usable link ratio leads from {', '.join(self.steps[j] for j in blind)}, so "
                "development there rests mostly on the other columns. Check those factors."
            )

    @property
    def default_draws(self) -> int:
        # Its tails are lighter than the Correlated Chain Ladder's, so fewer draws are as steady.
        return 750

    @property
    def variables(self) -> dict[str, dict[str, tuple[str, ...]]]:
        by_step = {name: {"step": self.steps} for name in ("log_factor", "sigma", "factor_scale")}
        scalars = ("gamma", "calendar_share", "reversion", "level_sd", "level_step")
        return by_step | {name: {} for name in scalars}

    def stan_data(self) -> dict[str, Any]:
        layout, prior, sums = self.layout, self.prior, self.sums
        past = int(layout.diagonal[layout.seen].max()) + 1
        weight = layout.by_diagonal(self.weight)
        root = np.linalg.cholesky(self.calendar_correlation)
        calendar_weight, axes = np.linalg.eigh((root.T * weight.sum(axis=0)) @ root)
        # Stan counts from 1, column by column.
        by_step = np.arange(1.0, sums.coefficient.size + 1).reshape(layout.steps, -1).T
        place = layout.along_diagonals(by_step, sums.origin).T.ravel().astype(int)
        return prior.stan_data() | {
            "steps": layout.steps,
            "past": past,
            "diagonals": layout.diagonals,
            "link": layout.by_diagonal(layout.link)[:, :past],
            "weight": weight[:, :past],
            "lateness": layout.by_diagonal(prior.lateness)[:, :past],
            "calendar_basis": root @ axes,
            "calendar_weight": calendar_weight,
            "sums": len(sums.origin),
            "coefficient": sums.coefficient,
            "coefficient_slope": sums.coefficient_slope,
            "total": sums.total,
            "total_slope": sums.total_slope,
            "sum_lateness": prior.lateness[sums.origin],
            "by_diagonal": np.where(place > 0, place, sums.coefficient.size + 1),
            "same_origin": self._same_origin(sums.origin, sums.origin),
            "level_line": _on_levels(prior.level_line, sums),
            "level_scatter": _on_levels(prior.level_scatter, sums),
            "level_walk": _on_levels(prior.level_walk, sums),
        }

    def forecast(self, draws: Draws, rng: np.random.Generator) -> Forecast:
        layout = self.layout
        origin, development = self.triangle.future
        own_sd = _own_sd(draws)
        sums, coefficient, total, sum_variance, anchor, anchor_variance = self._evidence(draws)
        coefficient *= own_sd[:, None]
        # Each cell is its origin's anchor plus the links on the way.
        path = layout.between(layout.last[origin], development) * own_sd[:, None]

        effects, root = self._effects(draws)
        cell_design = self._design(draws, path, origin)
        sum_design = self._design(draws, coefficient, sums.origin)
        cell_loading, sum_loading = cell_design @ root, sum_design @ root

        among = sum_loading @ sum_loading.mT + self._own_covariance(draws, coefficient, sums)
        among += sum_variance[..., None] * np.eye(len(sums.origin))
        cross = coefficient @ path.mT * self._same_origin(sums.origin, origin)
        cross += sum_loading @ cell_loading.mT
        whitener = np.linalg.inv(np.linalg.cholesky(among))
        gain = (whitener @ cross).mT
        surprise = _times(whitener, total - _times(sum_design, effects))

        mean = anchor[:, origin] + _times(cell_design, effects) + _times(gain, surprise)
        covariance = np.dstack([cell_loading, gain]) @ np.dstack([cell_loading, -gain]).mT
        # Two cells of an origin share the noise of the one nearer to its anchor.
        own = np.vecdot(path, path) * self.prior.size[origin] ** 2 + anchor_variance[:, origin]
        one, other = np.nonzero(origin[:, None] == origin)
        covariance[:, one, other] += np.minimum(own[:, one], own[:, other])
        return Forecast(mean + layout.offset[origin], covariance)

    def process_covariance(self, draws: Draws) -> Floats:
        # Log factors with no prior spread are known, and the covariance ignores where they lie.
        known = {**draws, "factor_scale": 1e-6 * draws["sigma"]}
        return self.forecast(known, np.random.default_rng(0)).covariance

    def _evidence(self, draws: Draws) -> _Evidence:
        """An a priori ultimate is one more sum, or the anchor of an origin with no usable cell.

        The Stan program does not see it. As in Bornhuetter-Ferguson, the noise and the speed of
        development are read from the triangle alone, however far off the a priori is.
        """
        layout, sums = self.layout, self.sums
        coefficient, total = sums.at(draws["reversion"])
        latest = np.tile(layout.logs[np.arange(layout.origins), layout.last], (len(total), 1))
        if self.priors.loss_ratio is None:
            return _Evidence(sums, coefficient, total, 0 * total, latest, 0 * latest)

        # An ultimate strays from even a true a priori. Taking that to be the noise after the
        # first year spares the mature origins when `log_sd` is 0.
        late = (draws["sigma"][:, self.prior.maturity >= 1] ** 2).sum(axis=1)
        variance = np.outer(late, self.prior.size**2) + self.a_priori_sd**2 + _LEAST_A_PRIORI_SD**2
        centre = self.a_priori - variance / 2
        pulled = np.intersect1d(self.triangle.future.origin, np.flatnonzero(layout.started))
        start = layout.last[pulled]
        to_come = layout.growth(pulled, start, 0 * start + layout.steps, np.zeros(len(pulled)))
        sums = sums.joined(to_come)
        return _Evidence(
            sums,
            sums.at(draws["reversion"])[0],
            np.hstack([total, (centre - latest)[:, pulled]]),
            np.hstack([0 * total, variance[:, pulled]]),
            np.where(layout.started, latest, centre),
            np.where(layout.started, 0, variance),
        )

    def _effects(self, draws: Draws) -> tuple[Floats, Floats]:
        """The log factors and calendar effects given the single links: mean, and covariance root.

        Both are in units of each step's own noise.
        """
        layout, steps = self.layout, self.layout.steps
        own_sd, speed = _own_sd(draws), self._speed(draws)
        tightness = own_sd / draws["factor_scale"]
        odds = draws["calendar_share"] / (1 - draws["calendar_share"])
        weighted = self.weight * speed

        precision = np.zeros((len(odds), steps + layout.diagonals, steps + layout.diagonals))
        factors, calendar = precision[:, :steps, :steps], precision[:, steps:, steps:]
        factors += np.linalg.inv(self.prior.factor_correlation) * tightness[:, None]
        factors *= tightness[..., None]
        factors += (weighted * speed).sum(axis=1)[..., None] * np.eye(steps)
        calendar += np.linalg.inv(self.calendar_correlation) / odds[:, None, None]
        calendar += np.diag(layout.by_diagonal(self.weight).sum(axis=0))
        # The Cholesky factor reads the lower triangle only.
        precision[:, steps:, :steps] = layout.by_diagonal(weighted).mT
        on_factors = (weighted * layout.link).sum(axis=1) / own_sd
        on_calendar = (1 / own_sd) @ layout.by_diagonal(self.weight * layout.link)

        root = np.linalg.inv(np.linalg.cholesky(precision)).mT
        return _times(root, _times(root.mT, np.hstack([on_factors, on_calendar]))), root

    def _design(self, draws: Draws, coefficient: Floats, origin: Ints) -> Floats:
        """How sums of links load on the log factors and the calendar effects."""
        on_factors = coefficient * self._speed(draws)[:, origin]
        return np.dstack([on_factors, self.layout.along_diagonals(coefficient, origin)])

    def _own_covariance(self, draws: Draws, coefficient: Floats, sums: Sums) -> Floats:
        """The covariance of the sums that comes from the levels and each link's own noise."""
        noise = coefficient @ coefficient.mT * self._same_origin(sums.origin, sums.origin)
        return noise + _on_levels(self._level_covariance(draws), sums)

    def _level_covariance(self, draws: Draws) -> Floats:
        scatter = draws["level_sd"][:, None, None] ** 2 * self.prior.level_scatter
        walk = draws["level_step"][:, None, None] ** 2 * self.prior.level_walk
        return self.prior.level_line + scatter + walk

    def _same_origin(self, one: Ints, other: Ints) -> Floats:
        return (one[:, None] == other) * self.prior.size[other] ** 2

    def _speed(self, draws: Draws) -> Floats:
        return np.exp(-draws["gamma"][:, None, None] * self.prior.lateness)

    def fitted(self, draws: Draws) -> Fitted:
        """Each cell given the one before it. Calendar effects stay in the residuals, to be seen."""
        origin, step = np.nonzero(self.layout.seen)
        link = draws["log_factor"][:, step] * self._speed(draws)[:, origin, step]
        share = draws["calendar_share"][:, None]
        sd = draws["sigma"][:, step] * np.sqrt(share + (1 - share) * self.prior.size[origin] ** 2)
        return Fitted(
            Cells(origin, step + 1), np.log(self.triangle.amounts[origin, step]) + link, sd
        )

    def prior_draws(self, size: int, rng: np.random.Generator) -> Draws:
        return self.prior.draw(size, rng)

    def replicate(self, draws: Draws, rng: np.random.Generator) -> Floats:
        """New links from each origin's first usable cell, which is kept. NaN where it has none."""
        layout, own_sd = self.layout, _own_sd(draws)
        count, size = len(own_sd), self.prior.size[:, None]
        odds = (draws["calendar_share"] / (1 - draws["calendar_share"]))[:, None]
        expected = draws["log_factor"][:, None] * self._speed(draws) / own_sd[:, None]
        own = size * rng.standard_normal(expected.shape)
        calendar = np.sqrt(odds) * normals(self.calendar_correlation, count, rng)
        level_root = np.linalg.cholesky(self._level_covariance(draws))
        level = _times(level_root, rng.standard_normal((count, layout.origins)))

        # Move that free draw just enough to meet the kept cells: a draw from the conditional law.
        kept = layout.levels(layout.first)
        coefficient, total = kept.at(draws["reversion"])
        coefficient *= own_sd[:, None]
        on_calendar = layout.along_diagonals(coefficient, kept.origin)
        with_calendar = odds[..., None] * on_calendar @ self.calendar_correlation
        among = with_calendar @ on_calendar.mT + self._own_covariance(draws, coefficient, kept)
        links = expected + own + calendar[:, layout.diagonal]
        miss = total - level[:, kept.origin] - np.vecdot(coefficient, links[:, kept.origin])
        pull = np.linalg.solve(among, miss[..., None])
        links += (pull * with_calendar).sum(axis=1)[:, layout.diagonal]
        links[:, kept.origin] += pull * coefficient * size[kept.origin] ** 2

        grown = np.pad(np.cumsum(links * own_sd[:, None], axis=2), ((0, 0), (0, 0), (1, 0)))
        first = np.arange(layout.origins), layout.first
        start = np.where(layout.started, layout.logs[first] + layout.offset, np.nan)
        return grown + (start - grown[:, *first])[..., None]


def _own_sd(draws: Draws) -> Floats:
    """By step, the noise that a link does not share with its diagonal."""
    return draws["sigma"] * np.sqrt(1 - draws["calendar_share"])[:, None]


def _on_levels(covariance: Floats, sums: Sums) -> Floats:
    """From a covariance between levels to the one that it gives between sums."""
    picked = covariance[..., sums.origin[:, None], sums.origin]
    return picked * np.outer(sums.has_level, sums.has_level)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
