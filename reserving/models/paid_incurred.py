"""Paid and incurred together: each link leans on how far incurred stands above paid."""

from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from reserving.models.base import Draws, Fitted, Value, unit_free
from reserving.models.link import LinkModel
from reserving.models.link_chain import Chain, Loadings
from reserving.models.link_layout import Layout
from reserving.models.link_priors import KINDS, LinkPrior
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError

# The mean and SD of each slope's normal prior: at the first step, and at the later ones.
_SLOPES = {
    "paid on gap": ((0.45, 0.2), (0.4, 0.2)),
    "paid on incurred": ((0.5, 0.25), (0.5, 0.3)),
    "incurred on gap": ((-0.1, 0.1), (-0.08, 0.06)),
}
_LEVEL_ON_GAP = (0.1, 0.15)
_INCURRED = KINDS["incurred"]._replace(
    calendar_share=-1.1, calendar_memory=0.8, shock=(0.9, 1.4), share_to_shocks=1.6
)
# Paid grows more steadily, and incurred explains part of its noise.
_PAID = _INCURRED._replace(signal=KINDS["paid"].signal, noise=-2.8)


class PaidIncurredModel(LinkModel):
    """This model has two chains of links, of which the incurred one has the origins' levels.

    Each paid link is modelled given the incurred link of the same cell.
    """

    name = "paid-incurred"
    title = "Paid and incurred link ratios together"
    paired = True

    def _chains(self, premium: Floats | None) -> list[Chain]:
        paid, incurred = self.real, self.real.companion
        assert incurred is not None
        self._require_identified(incurred)
        self.both = both = paid.usable & incurred.usable
        links = both[:, :-1] & both[:, 1:] & incurred.links & paid.links
        if not links.any():
            raise InputError(
                f"{paid.source} and {incurred.source} have no link ratio in common. The model "
                "needs both amounts above zero in two developments in a row. Use --model link."
            )
        layouts = (
            Layout(replace(paid, dropped_links=~links), premium, self._part_links(0)),
            Layout(incurred, premium, self._part_links(1)),
        )
        apart = unit_free(layouts[1].offset - layouts[0].offset)
        self.gap = layouts[1].logs - layouts[0].logs + apart[:, None]
        gap, moves = self.gap[:, :-1], layouts[1].link[..., 0]
        self.usual_gap, self.usual_move = self._usual(gap, moves, links)
        # Selections are of paid. Case reserves keep their usual share, so incurred goes with them.
        factor, log_sd = self.priors.selected_factors(self.triangle)
        departure = np.log(factor) - _by_step(layouts[0].link[..., 0], links)
        implied = np.exp(self.usual_move + departure)
        self.usual_move = self.usual_move + np.nan_to_num(departure)
        priors = (
            LinkPrior(paid, premium, _PAID, self.heavy, (factor, log_sd)),
            LinkPrior(incurred, premium, _INCURRED, self.heavy, (implied, log_sd)),
        )
        # An unknown gap counts as the usual one.
        gap, moves = (gap - self.usual_gap) * both[:, :-1], (moves - self.usual_move) * links

        first = np.clip(1 - priors[0].maturity, 0, 1)
        # A gap closes by so much a year; a movement of incurred is passed on at once.
        pace = np.array([priors[0].step_years, 1, priors[0].step_years])
        self.by_step = np.zeros((3, len(first), 7))
        """This turns the seven slopes into one of each kind at each step."""
        for kind, (name, pair) in enumerate(_SLOPES.items()):
            self.slopes |= {f"{name}, first year": pair[0], f"{name}, later": pair[1]}
            self.by_step[kind, :, 2 * kind : 2 * kind + 2] = pace[kind] * np.c_[first, 1 - first]
        self.slopes["level on gap"] = _LEVEL_ON_GAP
        on_first = np.outer(gap[:, 0], np.arange(7) == 6)
        terms = np.array([gap, moves, gap])[..., None] * self.by_step[:, None]
        layouts[0].explain(0 * on_first, terms[0] + terms[1])
        layouts[1].explain(on_first, terms[2])
        return [
            Chain(layouts[0], priors[0], levelled=False),
            Chain(layouts[1], priors[1], levelled=True, prefix="incurred_"),
        ]

    def _usual(self, gap: Floats, moves: Floats, links: Flags) -> tuple[Floats, Floats]:
        return _by_step(gap, links), _by_step(moves, links)

    @property
    def default_draws(self) -> int:
        # Twice the news makes each draw's forecast dearer, and leaves less to the draws.
        return 600

    def _loadings(self, draws: Draws) -> Loadings:
        age, (origin, development) = self.triangle.age, self.triangle.future
        opened = np.append(self.restatement.doubted, self.restatement.trusted)
        origin, development = np.append(origin, opened), np.append(development, age[opened])
        behind, start, row = self._a_step_behind(), age.copy(), self.restatement.row.copy()
        start[behind] -= 1
        row[behind, start[behind]] = len(origin) + np.arange(len(behind))
        origin, development = np.append(origin, behind), np.append(development, start[behind])
        paid = self.chains[0].growth(draws, origin, start[origin], development)
        incurred = self._anchored(draws, origin, development)
        # A year's shock moves both chains. Otherwise they are independent, with their own columns.
        split, shared = incurred.columns.shape[2], np.append(0, self.chains[0].shock_columns)
        own = np.setdiff1d(np.arange(paid.columns.shape[2]), shared)
        free = np.zeros((len(origin), 2, len(paid.columns), split + len(own)))
        free[:, 0][..., shared] = paid.columns[..., shared].swapaxes(0, 1)
        free[:, 0, :, split:] = paid.columns[..., own].swapaxes(0, 1)
        free[:, 1, :, :split] = incurred.columns.swapaxes(0, 1)

        logs, now = free.copy(), row[opened, start[opened]]
        # Paid starts from its latest amount, or else from incurred less the usual gap.
        known = self.real.usable[opened, start[opened]]
        logs[now[known], 0, :, 0] = np.log(self.real.amounts[opened, start[opened]][known, None])
        logs[now[~known], 0] = logs[now[~known], 1]
        logs[now[~known], 0, :, 0] -= self.usual_gap[age[opened[~known]], None]
        slopes = self.by_step @ draws["slope"].T
        ahead = development - start[origin]
        for periods in range(1, ahead.max() + 1):
            now = np.flatnonzero(ahead == periods)
            step = development[now] - 1
            before = row[origin[now], step]
            reached = logs[before]
            logs[now] = reached + self._links(reached, free[now] - free[before], slopes, step)
        columns = logs[: len(self.restatement.cells.origin)].reshape(-1, *logs.shape[2:])
        return Loadings(columns.swapaxes(0, 1), np.append(incurred.sign, paid.sign[own - 1]))

    def _a_step_behind(self) -> Ints:
        """List the origins that are forecast from the year end before a short diagonal."""
        origin = self.restatement.doubted
        if not self.year_ends:
            return origin[:0]
        origin = origin[self.layout.last[origin] == self.triangle.age[origin] - 1]
        return origin[self.both[origin, self.layout.last[origin]]]

    def _links(self, start: Floats, free: Floats, slopes: Floats, step: Ints) -> Floats:
        """Add the slopes' part to the chains' links, by (cell, chain, draw, column)."""
        on_gap, on_incurred, incurred_on_gap = slopes[:, step, :, None]
        gap = start[:, 1] - start[:, 0]
        gap[..., 0] -= self.usual_gap[step, None]
        free[:, 1] += incurred_on_gap * gap
        free[:, 0] += on_gap * gap + on_incurred * free[:, 1]
        free[:, 0, :, 0] -= on_incurred[..., 0] * self.usual_move[step, None]
        return free

    def alone(self, value: Value) -> Self:
        """Return the same forecast, to value as one triangle. The other's cells remain as news."""
        triangle = self.triangle.companion if value == "incurred" else self.triangle
        own = self.future.companion if value == "incurred" else self.future.own
        last = own[self.future.development[own] == self.layout.steps]
        future = replace(self.future, own=own, companion=own[:0], ultimate=last)
        alone = copy(self)
        if self.year_ends:
            # The law of the year ends still needs both triangles.
            vars(alone)["_before_short_links"] = self._forecaster
        vars(alone).update(triangle=triangle, future=future, paired=False)
        return alone

    def incurred_fitted(self, draws: Draws) -> Fitted:
        """Return the law of each incurred cell, as `fitted` does for the paid ones."""
        assert self.triangle.companion is not None
        return self._fitted(self.chains[1], self.triangle.companion, draws)

    def _new_links(self, draws: Draws, rng: np.random.Generator) -> Floats:
        """Simulate paid links. The gap is the usual one until both triangles have a cell."""
        shocks = self._new_shocks(draws, rng)
        links = np.array([chain.replicate(draws, shocks, rng) for chain in self.chains])
        links = links.transpose(3, 2, 0, 1)[..., None]
        slopes, logs = self.by_step @ draws["slope"].T, np.zeros(links.shape[1:])
        for step, free in enumerate(links):
            fresh = ~self.both[:, :step].any(axis=1)
            gap = np.where(self.both[:, step], self.gap[:, step], self.usual_gap[step])
            logs[fresh, 1] = logs[fresh, 0] + gap[fresh, None, None]
            logs += self._links(logs, free, slopes, np.full(len(logs), step))
        return links[:, :, 0, :, 0].T


def _by_step(values: Floats, links: Flags) -> Floats:
    """Average each step's values over the links fitted. A step with none takes its neighbours'."""
    some = np.flatnonzero(links.any(axis=0))
    means = (values * links).sum(axis=0)[some] / links.sum(axis=0)[some]
    return np.interp(np.arange(links.shape[1]), some, means)
