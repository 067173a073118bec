"""One triangle's links. Given the hyperparameters, all that is here is linear-Gaussian."""

from typing import Any, NamedTuple

import numpy as np

from reserving.models.base import Draws, unit_free
from reserving.models.link_layout import Layout, Sums
from reserving.models.link_priors import LinkPrior, normals
from reserving.models.shocks import Shocks
from reserving.support.arrays import Floats, Ints
from reserving.support.triangular import lower_inverse


class Loadings(NamedTuple):
    """Loadings hold a normal law in a form that makes sums and differences of cells cheap."""

    columns: Floats
    """The loadings by (draw, cell, column). The first column is the mean."""
    sign: Floats
    """A later column's 1 adds variance, -1 takes it away, and 0 adds it within an origin."""

    def variance(self) -> Floats:
        return self.columns[..., 1:] ** 2 @ np.where(self.sign < 0, -1.0, 1.0)

    def covariance(self, origin: Ints, rows: Ints | slice, others: Ints | slice) -> Floats:
        one, other = self.columns[:, rows, 1:], self.columns[:, others, 1:]
        own = self.sign == 0
        covariance = one.compress(own, axis=2) @ other.compress(own, axis=2).mT
        covariance *= origin[rows, None] == origin[others]
        covariance += (one * self.sign) @ other.mT
        return covariance


class Chain:
    """A chain is one triangle's links, less the part of them that the slopes explain."""

    def __init__(self, layout: Layout, prior: LinkPrior, levelled: bool, prefix: str = "") -> None:
        self.layout, self.prior, self.prefix = layout, prior, prefix
        self.shocks = Shocks(layout, prior)
        self.sums = layout.levels(layout.last).joined(layout.gaps()) if levelled else None
        self.weight = layout.seen * unit_free(layout.part.weight) / prior.size[:, None] ** 2
        self.calendar_correlation = prior.calendar_correlation(layout.diagonals)

    def stan_data(self, past: int) -> dict[str, Any]:
        layout = self.layout
        weight = layout.by_diagonal(self.weight)
        root = np.linalg.cholesky(self.calendar_correlation)
        calendar_weight, axes = np.linalg.eigh((root.T * weight.sum(axis=0)) @ root)
        link = layout.by_diagonal(layout.link.transpose(2, 0, 1))[..., :past]
        return self.prior.chain_data() | {
            "link": link[0],
            "link_terms": link[1:].T.reshape(link[0].size, -1),
            "weight": weight[:, :past],
            "lateness": layout.by_diagonal(self.prior.lateness)[:, :past],
            "calendar_basis": root @ axes,
            "calendar_weight": calendar_weight,
        }

    def level_data(self) -> dict[str, Any]:
        layout, prior, sums = self.layout, self.prior, self.sums
        assert sums is not None
        # Stan counts from 1, column by column.
        by_step = np.arange(1.0, sums.coefficient.size + 1).reshape(layout.steps, -1).T
        place = layout.along_diagonals(by_step, sums.origin).T.ravel().astype(int)
        return {
            "sums": len(sums.origin),
            "coefficient": sums.coefficient,
            "coefficient_slope": sums.coefficient_slope,
            "span_slope": sums.span_slope,
            "sum_diagonal": layout.diagonal[sums.origin].T.ravel() + 1,
            "total": sums.total,
            "total_slope": sums.total_slope,
            "sum_lateness": prior.lateness[sums.origin],
            "by_diagonal": np.where(place > 0, place, sums.coefficient.size + 1),
            "same_origin": self._same_origin(sums.origin, sums.origin),
            "level_line": _on_levels(prior.level_line, sums),
            "level_scatter": _on_levels(prior.level_scatter, sums),
            "level_walk": _on_levels(prior.level_walk, sums),
        }

    def own(self, draws: Draws) -> Draws:
        """Return the draws, with this chain's variables under their names without its prefix."""
        mine = {name: values for name, values in draws.items() if name.startswith(self.prefix)}
        return {**draws, **{name.removeprefix(self.prefix): mine[name] for name in mine}}

    def growth(self, draws: Draws, origin: Ints, start: Ints, stop: Ints) -> Loadings:
        """Return the law of the sums of the links from `start` to `stop`, given the triangle."""
        draws, sums = self.own(draws), self.sums
        own_sd = _own_sd(draws)
        between, shocked = self.layout.between(start, stop), self._shocked(draws)
        path = between * own_sd[:, None]
        effects, root = self._effects(draws, shocked)
        design = self._design(draws, path, origin)
        mean, loading = _times(design, effects), design @ root
        gain = loading[..., :0]
        if sums is not None:
            coefficient, total = _without_shocks(sums, draws, shocked)
            coefficient *= own_sd[:, None]
            sum_design = self._design(draws, coefficient, sums.origin)
            sum_loading = sum_design @ root
            among = sum_loading @ sum_loading.mT + self._own_covariance(draws, coefficient, sums)
            cross = path @ coefficient.mT
            cross *= self._same_origin(origin, sums.origin)
            cross += loading @ sum_loading.mT
            whitener = lower_inverse(np.linalg.cholesky(among))
            gain = cross @ whitener.mT
            mean += _times(gain, _times(whitener, total - _times(sum_design, effects)))
        shock_mean, shock_loading = self._shock_growth(draws, between, origin)
        parts = loading, shock_loading, gain, path * self.prior.size[origin, None]
        sign = np.repeat([1.0, 1.0, -1.0, 0.0], [part.shape[2] for part in parts])
        return Loadings(np.dstack([mean + shock_mean, *parts]), sign)

    @property
    def shock_columns(self) -> Ints:
        """The columns of `growth` that load on the future years' shocks."""
        return 1 + self.layout.steps + self.layout.diagonals + np.arange(self.shocks.future)

    def _shock_growth(self, draws: Draws, between: Floats, origin: Ints) -> tuple[Floats, Floats]:
        """Return what shocks add to sums of links: a mean, and a loading on each future year."""
        shocks, count = self.shocks, len(draws["sigma"])
        if not self.prior.heavy:
            return np.zeros((count, len(origin))), np.zeros((count, len(origin), 0))
        felt = between[..., None] * shocks.effect[self.layout.diagonal[origin]]
        by_year = np.tensordot(shocks.loading(draws["sigma"]), felt, (1, 1))
        mean = _times(by_year, np.hstack([draws["shock"], draws["future_shock_mean"]]))
        return mean, by_year[..., shocks.past :] * draws["future_shock_sd"][:, None]

    def _shocked(self, draws: Draws) -> Floats:
        """Return the part of each link that is due to past shocks, by (draw, origin, step)."""
        felt = self.shocks.of_past(draws)[:, self.layout.diagonal]
        return felt * self.shocks.loading(draws["sigma"])[:, None]

    def fitted(self, draws: Draws) -> tuple[Floats, Floats]:
        """Return each seen link's residual and SD. Calendar effects and shocks stay in, to show."""
        draws = self.own(draws)
        origin, step = np.nonzero(self.layout.seen)
        link = draws["log_factor"][:, step] * self._speed(draws)[:, origin, step]
        share = draws["calendar_share"][:, None]
        sd = draws["sigma"][:, step] * np.sqrt(share + (1 - share) * self.prior.size[origin] ** 2)
        felt = self.shocks.variance()[self.layout.diagonal[origin, step]]
        sd = np.hypot(sd, self.shocks.loading(draws["sigma"])[:, step] * np.sqrt(felt))
        residual, part = _mix(draws) @ self.layout.link[origin, step].T - link, self.layout.part
        return residual * part.weight[origin, step], sd * np.sqrt(part.weight[origin, step])

    def replicate(self, draws: Draws, shocks: Floats, rng: np.random.Generator) -> Floats:
        """Simulate new links by (draw, origin, step), given each origin's first usable cell.

        `shocks` holds a shock for each year, past and future, by (draw, year).
        """
        layout, draws = self.layout, self.own(draws)
        own_sd = _own_sd(draws)
        count, size = len(own_sd), self.prior.size[:, None]
        odds = (draws["calendar_share"] / (1 - draws["calendar_share"]))[:, None]
        expected = draws["log_factor"][:, None] * self._speed(draws) / own_sd[:, None]
        own = size * rng.standard_normal(expected.shape)
        calendar = np.sqrt(odds) * normals(self.calendar_correlation, count, rng)
        links = expected + own + calendar[:, layout.diagonal]
        felt = (shocks @ self.shocks.effect.T)[:, layout.diagonal]
        shocked = felt * self.shocks.loading(draws["sigma"])[:, None]
        if self.sums is None:
            return links * own_sd[:, None] + shocked

        # Move that free draw just enough to meet the kept cells: a draw from the conditional law.
        level_root = np.linalg.cholesky(self._level_covariance(draws))
        level = _times(level_root, rng.standard_normal((count, layout.origins)))
        kept = layout.levels(layout.first)
        coefficient, total = _without_shocks(kept, draws, shocked)
        coefficient *= own_sd[:, None]
        on_calendar = layout.along_diagonals(coefficient, kept.origin)
        with_calendar = odds[..., None] * on_calendar @ self.calendar_correlation
        among = with_calendar @ on_calendar.mT + self._own_covariance(draws, coefficient, kept)
        miss = total - level[:, kept.origin] - np.vecdot(coefficient, links[:, kept.origin])
        pull = np.linalg.solve(among, miss[..., None])
        links += (pull * with_calendar).sum(axis=1)[:, layout.diagonal]
        links[:, kept.origin] += pull * coefficient * size[kept.origin] ** 2
        return links * own_sd[:, None] + shocked

    def _effects(self, draws: Draws, shocked: Floats) -> tuple[Floats, Floats]:
        """Return the law of the log factors and the calendar effects, given the single links.

        The law is a mean and a root of the covariance, in units of each step's own noise.
        """
        layout, steps = self.layout, self.layout.steps
        own_sd, speed = _own_sd(draws), self._speed(draws)
        tightness = own_sd / draws["factor_scale"]
        odds = draws["calendar_share"] / (1 - draws["calendar_share"])
        weighted = self.weight * speed
        link = (np.tensordot(_mix(draws), layout.link, (1, 2)) - shocked) / own_sd[:, None]

        precision = np.zeros((len(odds), steps + layout.diagonals, steps + layout.diagonals))
        factors, calendar = precision[:, :steps, :steps], precision[:, steps:, steps:]
        factors += np.linalg.inv(self.prior.factor_correlation) * tightness[:, None]
        factors *= tightness[..., None]
        factors += (weighted * speed).sum(axis=1)[..., None] * np.eye(steps)
        calendar += np.linalg.inv(self.calendar_correlation) / odds[:, None, None]
        calendar += np.diag(layout.by_diagonal(self.weight).sum(axis=0))
        # The Cholesky factor reads the lower triangle only.
        precision[:, steps:, :steps] = layout.by_diagonal(weighted).mT
        on_factors = (weighted * link).sum(axis=1) + tightness * self.prior.selected_score
        on_calendar = layout.by_diagonal(self.weight * link).sum(axis=1)

        root = lower_inverse(np.linalg.cholesky(precision)).mT
        return _times(root, _times(root.mT, np.hstack([on_factors, on_calendar]))), root

    def _design(self, draws: Draws, coefficient: Floats, origin: Ints) -> Floats:
        """Return how sums of links load on the log factors and the calendar effects."""
        on_factors = coefficient * self._speed(draws)[:, origin]
        return np.dstack([on_factors, self.layout.along_diagonals(coefficient, origin)])

    def _own_covariance(self, draws: Draws, coefficient: Floats, sums: Sums) -> Floats:
        """Return the sums' covariance that comes from the levels and each link's own noise."""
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


def _mix(draws: Draws) -> Floats:
    """Return each draw's weights on a layout's last axis: 1, and then minus each slope."""
    ones = np.ones((len(draws["sigma"]), 1))
    return np.hstack([ones, -draws.get("slope", ones[:, :0])])


def _without_shocks(sums: Sums, draws: Draws, shocked: Floats) -> tuple[Floats, Floats]:
    """Return each draw's coefficients and totals. A shock says nothing of an origin's level."""
    coefficient, total = sums.at(draws["reversion"], _mix(draws))
    return coefficient, total - np.vecdot(sums.spans(draws["reversion"]), shocked[:, sums.origin])


def _own_sd(draws: Draws) -> Floats:
    """Return each step's SD of the noise that a link does not share with its diagonal."""
    return draws["sigma"] * np.sqrt(1 - draws["calendar_share"])[:, None]


def _on_levels(covariance: Floats, sums: Sums) -> Floats:
    """Turn a covariance between levels into the one that it gives between sums."""
    picked = covariance[..., sums.origin[:, None], sums.origin]
    return picked * np.outer(sums.has_level, sums.has_level)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]
