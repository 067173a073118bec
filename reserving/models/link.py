"""A model of the log link ratios, anchored on each origin's latest amount."""

from itertools import pairwise
from typing import Any

import numpy as np

from reserving.models import inflation
from reserving.models.base import (
    Draws,
    Fitted,
    Forecast,
    Model,
    PartialForecast,
    Value,
    no_level,
    unit_free,
)
from reserving.models.link_chain import Chain, Loadings
from reserving.models.link_layout import Layout
from reserving.models.link_priors import KINDS, LinkPrior, independent
from reserving.models.priors import Priors
from reserving.models.year_ends import PartLinks
from reserving.options.fitting import Noise
from reserving.support.arrays import Floats, Ints
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.support.triangular import lower_inverse
from reserving.triangles import Cells, Triangle

# No ultimate is known beforehand to better than this, however flat the development.
_LEAST_A_PRIORI_SD = 0.02
# A selected factor is compared with the link ratios only where there are this many.
_FEWEST_LINKS = 3
# A first amount is odd if it is both this many times, and this many SDs, from the others.
_ODD_TIMES, _ODD_SDS = 2.5, 5
# A few links may be alike by chance, so their scatter is taken to be at least this.
_LEAST_SCATTER = 0.05
_BY_STEP = ("log_factor", "sigma", "factor_scale")


class LinkModel(Model):
    """The link model describes each log link ratio, in one chain of links for each triangle.

    Its last chain is the one that leads to the ultimate, and has the origins' levels.
    """

    name = "link"
    title = "Link ratios with calendar effects and a common level"
    program = "link"
    sections = frozenset({"loss_ratio", "factors", "inflation"})
    anchored = True
    noises = ("heavy", "normal")

    def __init__(
        self,
        triangle: Triangle,
        priors: Priors,
        value: Value | None = None,
        noise: Noise = "normal",
    ) -> None:
        super().__init__(triangle, priors, value, noise)
        self.steps = tuple(f"{start} to {stop}" for start, stop in pairwise(triangle.developments))
        self.slopes: dict[str, tuple[float, float]] = {}
        """The mean and SD of each slope's normal prior, by the slope's name."""
        self.chains = self._chains(self._premium())
        self.layout, self.prior = self.chains[-1].layout, self.chains[-1].prior
        self.shocks = self.chains[-1].shocks
        if priors.loss_ratio is not None:
            self.a_priori = self._a_priori()
            self.a_priori_sd = priors.per_origin("loss_ratio", "log_sd", triangle)
        self._warn_of_thin_data()
        self._warn_of_an_odd_start()
        self._describe_judgement()

    def _chains(self, premium: Floats | None) -> list[Chain]:
        if self.priors.inflation and (self.value or self.triangle.measure) == "incurred":
            raise InputError(
                f"{self.priors.source}: [inflation] acts on payments, and {self.triangle.source} "
                "is incurred. Fit the paid triangle, or both with --model paid-incurred."
            )
        self._require_identified(self.real)
        selected = self.priors.selected_factors(self.triangle)
        prior = LinkPrior(self.real, premium, KINDS[self.value], self.heavy, selected)
        return [Chain(Layout(self.real, premium, self._part_links(0)), prior, levelled=True)]

    def _part_links(self, chain: int) -> PartLinks | None:
        return self.year_ends.links[chain] if self.year_ends else None

    def _require_identified(self, triangle: Triangle) -> None:
        usable = triangle.usable
        if not (usable[:, :-1] & usable[:, 1:] & triangle.links).any():
            raise InputError(
                f"{triangle.source}: there is no link ratio to fit. The model needs an origin with "
                "amounts above zero in two developments in a row, neither of them excluded."
            )
        if self.priors.loss_ratio is None:
            for origin in np.intersect1d(self.future.origin, np.nonzero(~usable.any(axis=1))):
                raise no_level(triangle, origin)

    def _premium(self) -> Floats | None:
        """Return premium that is above zero throughout, or None if there is none to use.

        A nil origin's premium is never used, so the largest stands in for it.
        """
        premium, nil = self.real.premium, self.triangle.nil
        if premium is None:
            return None
        if (premium[~nil] > 0).all():
            return np.where(nil, premium.max(), premium)
        self.warnings.append(
            Message(
                "Some origins have no premium above zero, so the levels are fitted without "
                "premium. Correct the premium to use it.",
                topic="premium_unused",
                brief=(
                    "Premium is missing for some periods, so the estimate does not use premium."
                ),
            )
        )
        return None

    def _a_priori(self) -> Floats:
        """Return the a priori log ultimates, in today's money.

        The user gives them with inflation, which is taken out here along the paid pattern.
        """
        layout = self.chains[0].layout
        links = layout.link[..., 0].sum(axis=0) / layout.seen.sum(axis=0).clip(1)
        reached = np.exp(np.append(0, links.cumsum()) - links.sum())
        prices = self.price_levels @ np.diff(reached, prepend=0)
        # Experts' reserves add to what is paid, and a chain ladder must end on the ultimate.
        assert self.priors.loss_ratio is not None
        triangle = self.triangle
        if self.paired and self.priors.loss_ratio.centre == "chain-ladder":
            assert triangle.companion is not None
            triangle = triangle.companion
        ultimates = self.priors.prior_ultimates(triangle)
        return unit_free(np.log(ultimates / prices) - self.layout.offset) + self.layout.offset

    def _warn_of_thin_data(self) -> None:
        triangle, layout = self.triangle, self.layout
        origin, development = triangle.future
        stale = origin[layout.last[origin] < triangle.age[origin]]
        for row in np.setdiff1d(stale, self.restatement.doubted):
            self.warnings.append(
                Message(
                    f"The latest amount of origin {triangle.origins[row]} is not usable, so it is "
                    f"projected from development {triangle.developments[layout.last[row]]}. "
                    "Check its reserve.",
                    topic="latest_unusable",
                    brief=(
                        f"The latest amount of {triangle.origins[row]} cannot be used, so its "
                        "reserve rests on an earlier one."
                    ),
                )
            )
        seen = [chain.layout.seen.any(axis=0) | chain.prior.selected for chain in self.chains]
        blind = np.intersect1d(development - 1, np.nonzero(~np.all(seen, axis=0)))
        if len(blind):
            self.warnings.append(
                Message(
                    f"No usable link ratio leads from {', '.join(self.steps[j] for j in blind)}, "
                    "so development there rests mostly on the other columns. Check those factors.",
                    topic="no_link_ratio",
                    brief=(
                        "Part of the development pattern has no data, and is inferred from "
                        "the rest."
                    ),
                )
            )

    @property
    def _odd_start(self) -> float | None:
        """The newest origin's only amount over what is usual, if it is out of all line."""
        layout = self.layout
        others = layout.logs[:-1, 0][layout.usable[:-1, 0]]
        if layout.last[-1] > 0 or not layout.usable[-1, 0] or len(others) < _FEWEST_LINKS:
            return None
        gap = layout.logs[-1, 0] - np.median(others[-_FEWEST_LINKS:])
        is_odd = abs(gap) > max(np.log(_ODD_TIMES), _ODD_SDS * others.std())
        return float(np.exp(gap)) if is_odd else None

    def _warn_of_an_odd_start(self) -> None:
        if self._odd_start is not None:
            times = float(f"{self._odd_start:.2g}")
            self.warnings.append(
                Message(
                    f"The only amount of origin {self.triangle.origins[-1]} is "
                    f"{times:,g} times what the origins before it suggest, and its reserve rests "
                    "on it. If that is an error or a delay, exclude it and give a [loss_ratio] "
                    "prior.",
                    topic="odd_start",
                    brief="The latest period's first amount is far from that of earlier periods.",
                )
            )

    def odd_noise(self, draws: Draws) -> float | None:
        """Return the first step's fitted noise over its links' scatter, if the start is odd.

        A high ratio shows that the odd amount, and not the links, has set the noise.
        """
        links = self.layout.link[self.layout.seen[:, 0], 0, 0]
        if self._odd_start is None or len(links) < _FEWEST_LINKS:
            return None
        sigma = np.median(draws[f"{self.chains[-1].prefix}sigma"][:, 0])
        return float(sigma / max(links.std(ddof=1), _LEAST_SCATTER))

    def _describe_judgement(self) -> None:
        layout, prior = self.chains[0].layout, self.chains[0].prior
        for step in np.flatnonzero(prior.selected & (layout.seen.sum(axis=0) >= _FEWEST_LINKS)):
            links, sd = layout.link[layout.seen[:, step], step, 0], prior.selected_sd[step]
            selected = prior.selected_score[step] * sd
            if (links.mean() - selected) ** 2 > 9 * (sd**2 + links.var(ddof=1) / len(links)):
                self.warnings.append(
                    Message(
                        f"The factor selected from {self.steps[step]} is {np.exp(selected):.4g}, "
                        f"and the link ratios average {np.exp(links.mean()):.4g}. The model reads "
                        "part of that gap as noise, which raises the SCR. Check the selection "
                        "and its log_sd.",
                        topic="selection_far",
                        brief=(
                            "A selected development factor is far from the experience, which "
                            "raises the capital."
                        ),
                    )
                )
        if (self.price_levels != 1).any():
            self.warnings.append(inflation.describe(self.triangle, self.price_levels))
            if self.priors.factors:
                self.warnings.append(
                    Message(
                        "The selected factors apply to the triangle with past inflation taken out. "
                        "Check that they were selected on it, or inflation counts twice.",
                        topic="inflation_twice",
                        brief=(
                            "Inflation counts twice if the selected development factors already "
                            "include it."
                        ),
                    )
                )

    @property
    def default_draws(self) -> int:
        # Its tails are lighter than the Correlated Chain Ladder's, so fewer draws are as steady.
        return 600 if self.heavy or self.prior.step_years < 1 else 750

    @property
    def variables(self) -> dict[str, dict[str, tuple[str, ...]]]:
        variables: dict[str, dict[str, tuple[str, ...]]] = {}
        for chain in self.chains:
            variables |= {chain.prefix + name: {"step": self.steps} for name in _BY_STEP}
            variables |= {chain.prefix + name: {} for name in ("gamma", "calendar_share")}
        variables |= {name: {} for name in ("reversion", "level_sd", "level_step")}
        if self.heavy:
            variables["shock"] = {"year": self.shocks.labels}
        if self.slopes:
            variables["slope"] = {"term": tuple(self.slopes)}
        return variables

    def stan_data(self) -> dict[str, Any]:
        layout = self.layout
        past = 1 + max(int(layout.diagonal[chain.layout.seen].max()) for chain in self.chains)
        by_chain = [chain.stan_data(past) for chain in self.chains]
        scalars = [prior for chain in self.chains for prior in chain.prior.chain_scalars]
        centre, sd = np.transpose([*scalars, *self.prior.level_scalars, *self.slopes.values()])
        return {
            **{name: np.array([data[name] for data in by_chain]) for name in by_chain[0]},
            **self.chains[-1].level_data(),
            **self.prior.limits(),
            **self.shocks.stan_data(),
            "knots": len(self.prior.knots),
            "chains": len(self.chains),
            "steps": layout.steps,
            "past": past,
            "diagonals": layout.diagonals,
            "slopes": len(self.slopes),
            "scalar_centre": centre,
            "scalar_sd": sd,
        }

    def with_future(self, draws: Draws, rng: np.random.Generator) -> Draws:
        return self.shocks.with_future(draws, rng)

    def with_next_year(self, draws: Draws, rng: np.random.Generator) -> tuple[Draws, Floats]:
        return self.shocks.with_next_year(draws, rng)

    def forecast_only(self, draws: Draws, rng: np.random.Generator, entries: Ints) -> Forecast:
        if len(self.chains) > 1 or not self._is_plain:
            return super().forecast_only(draws, rng, entries)
        # No cell's law needs that of the cells between, which at a fine grain are most of them.
        cells = Cells(*(along[entries] for along in self.restatement.cells))
        draws = self.with_future(draws, rng)
        mean, _, covariance = self._law(self._anchored(draws, *cells), draws, cells, slice(None))
        return Forecast(mean, covariance)

    def law(self, draws: Draws, rng: np.random.Generator, among: Ints | slice) -> PartialForecast:
        draws = self.with_future(draws, rng)
        return self._law(self._loadings(draws), draws, self.restatement.cells, among)

    def _law(
        self, loadings: Loadings, draws: Draws, cells: Cells, among: Ints | slice
    ) -> PartialForecast:
        """Return the law of `cells` from their loadings, given any a priori."""
        origin = np.repeat(cells.origin, len(self.chains))
        if self.priors.loss_ratio is not None:
            loadings = self._given_a_priori(loadings, draws, cells)
        covariance = loadings.covariance(origin, among, among)
        return PartialForecast(loadings.columns[..., 0], loadings.variance(), covariance)

    def _given_a_priori(self, loadings: Loadings, draws: Draws, cells: Cells) -> Loadings:
        """Condition the forecast on each a priori, as one noisy reading of an ultimate.

        The Stan program does not see it. As in Bornhuetter-Ferguson, the noise and the speed of
        development are read from the triangle alone, however far off the a priori is.
        """
        origin = np.repeat(cells.origin, len(self.chains))
        read = (cells.development == self.layout.steps) & self.layout.started[cells.origin]
        read = (np.flatnonzero(read) + 1) * len(self.chains) - 1
        centre, variance = (values[:, origin[read]] for values in self._reading(draws))
        cross = loadings.covariance(origin, read, slice(None))
        root = np.linalg.cholesky(cross[..., read] + variance[:, None] * np.eye(len(read)))
        whitener, mean = lower_inverse(root), loadings.columns[..., 0]
        gain = (whitener @ cross).mT
        mean = mean + (gain @ (whitener @ (centre - mean[:, read])[..., None]))[..., 0]
        columns = np.dstack([mean, loadings.columns[..., 1:], gain])
        return Loadings(columns, np.append(loadings.sign, -np.ones(len(read))))

    def _loadings(self, draws: Draws) -> Loadings:
        return self._anchored(draws, *self.restatement.cells)

    def _anchored(self, draws: Draws, origin: Ints, development: Ints) -> Loadings:
        """Return the law of the last chain's cells: each origin's anchor, plus the links since."""
        layout = self.layout
        columns, sign = self.chains[-1].growth(draws, origin, layout.last[origin], development)
        anchor = (layout.logs[origin, layout.last[origin]] + layout.offset[origin])[None]
        if not layout.started[origin].all():
            centre, variance = (values[:, origin] for values in self._reading(draws))
            anchor = np.where(layout.started[origin], anchor, centre)
            columns = np.dstack([columns, np.sqrt(variance) * ~layout.started[origin]])
            sign = np.append(sign, 0)
        columns[..., 0] += anchor
        return Loadings(columns, sign)

    def _reading(self, draws: Draws) -> tuple[Floats, Floats]:
        """Return the log a priori and the variance of its error, by (draw, origin)."""
        # An ultimate strays from even a true a priori. Taking that to be the noise after the
        # first year spares the mature origins when `log_sd` is 0.
        late = (self.chains[-1].own(draws)["sigma"][:, self.prior.maturity >= 1] ** 2).sum(axis=1)
        variance = np.outer(late, self.prior.size**2) + self.a_priori_sd**2 + _LEAST_A_PRIORI_SD**2
        return self.a_priori - variance / 2, variance

    def noise(self, draws: Draws) -> Floats:
        # Log factors with no prior spread are known, and the covariance ignores where they lie.
        known = {f"{c.prefix}factor_scale": 1e-6 * draws[f"{c.prefix}sigma"] for c in self.chains}
        draws = self.shocks.with_average_future({**draws, **known})
        return self.law(draws, np.random.default_rng(0), slice(None)).covariance

    def fitted(self, draws: Draws) -> Fitted:
        """Return the law of each cell, given the cell before it."""
        return self._fitted(self.chains[0], self.triangle, draws)

    @staticmethod
    def _fitted(chain: Chain, triangle: Triangle, draws: Draws) -> Fitted:
        origin, step = np.nonzero(chain.layout.seen)
        residual, sd = chain.fitted(draws)
        cells = Cells(origin, step + 1)
        return Fitted(cells, np.log(triangle.amounts[cells]) - residual, sd)

    def prior_draws(self, size: int, rng: np.random.Generator) -> Draws:
        draws = {
            chain.prefix + name: values
            for chain in self.chains
            for name, values in chain.prior.draw_chain(size, rng).items()
        }
        draws |= self.prior.draw_levels(size, rng)
        if self.heavy:
            draws["shock"] = self.shocks.draw((size, self.shocks.past), rng)
        if self.slopes:
            draws["slope"] = independent(list(self.slopes.values()), size, rng)
        return draws

    def replicate(self, draws: Draws, rng: np.random.Generator) -> Floats:
        """Simulate new links from each origin's first usable cell, which is kept.

        An origin that has no usable cell is NaN throughout.
        """
        layout, usable = self.chains[0].layout, self.real.usable & self.triangle.usable
        grown = np.pad(self._new_links(draws, rng).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        first = np.arange(layout.origins), layout.first
        start = np.where(layout.started, layout.logs[first] + layout.offset, np.nan)
        prices = np.divide(
            self.triangle.amounts, self.real.amounts, np.ones(usable.shape), where=usable
        )
        return grown + (start - grown[:, *first])[..., None] + np.log(prices)

    def _new_links(self, draws: Draws, rng: np.random.Generator) -> Floats:
        return self.chains[0].replicate(draws, self._new_shocks(draws, rng), rng)

    def _new_shocks(self, draws: Draws, rng: np.random.Generator) -> Floats:
        return self.shocks.draw((len(draws["sigma"]), self.shocks.effect.shape[1]), rng)
