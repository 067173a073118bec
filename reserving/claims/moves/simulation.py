"""Scenarios of `moves`: all origins pass through each age together."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.random import Generator

from reserving.claims.block import BLOCK_CELLS, ScenarioBlock
from reserving.claims.ceding.stabilising import Stabiliser
from reserving.claims.moves.cells import CLOSED
from reserving.claims.moves.draws import Urn, shocks, weight_sets
from reserving.claims.moves.recursion import Outlook
from reserving.support.arrays import Floats, Ints
from reserving.support.cores import chunks, threaded

_WEIGHT_SETS = 100


def simulate(
    outlook: Outlook, scenarios: int, seed: int, pareto: bool = False, incurred: bool = False
) -> Iterator[ScenarioBlock]:
    """Simulate the claims' futures, a block of scenarios at a time.

    With `incurred`, each block's path is of incurred amounts, not of payments.
    """
    claims, sets = len(outlook.model.history.names), min(_WEIGHT_SETS, scenarios // 10)
    weights = weight_sets(sets, claims, np.random.default_rng([seed, 17]))
    counts = np.diff(np.arange(sets + 1) * scenarios // sets)

    def under(number: int) -> list[ScenarioBlock]:
        rng = np.random.default_rng([seed, 17, number + 1])
        urn = Urn(outlook.model, weights[number], pareto, rng)
        pieces = chunks(int(counts[number]), BLOCK_CELLS // claims)
        return [_Run(outlook, urn, p.stop - p.start, incurred, rng).block() for p in pieces]

    # A few sets at a time, so that finished blocks never pile up.
    for some in chunks(sets, 10):
        yield from chain.from_iterable(threaded(under, range(sets)[some]))


class _Run:
    """Each claim in each scenario has a number: the known ones first, then the entries by age.

    A group is an origin in a scenario. Closed claims sleep, so that they cost no time.
    """

    def __init__(
        self, outlook: Outlook, urn: Urn, count: int, incurred: bool, rng: Generator
    ) -> None:
        self.outlook, self.urn, self.count, self.incurred = outlook, urn, count, incurred
        self.model, self.rng = outlook.model, rng
        self.history = history = outlook.model.history
        self.amount_shocks, entry_shocks = shocks(self.model, count, rng)
        wait = np.arange(len(urn.rates))[:, None] - history.ages
        expected = urn.rates * history.exposure * (wait > 0)
        entries = rng.poisson(expected[..., None] * entry_shocks[(wait - 1).clip(0)])
        entries = entries.reshape(len(wait), -1)
        self.groups, self.known = entries.shape[1], len(history.names) * count
        self.first_entry = self.known + np.append(0, entries.sum(axis=1).cumsum())
        self.group = np.append(
            history.owner[:, None] * count + np.arange(count),
            np.tile(np.arange(self.groups), len(wait)).repeat(entries.ravel()),
        )
        self.amount = np.resize(history.incurred[:, -1].repeat(count), len(self.group))
        self.stage = np.resize(self.model.stages.repeat(count), len(self.group))
        self.asleep = np.zeros(len(self.group), bool)
        self.deflator = np.repeat(1 / history.index, count)
        self.cover, self.origin, self.stabiliser = outlook.cover, self.group // count, None
        self.lowest = self.cover.retentions.min() * self.cover.indices.min(initial=1)
        if self.cover.is_stabilised:
            self.stabiliser = Stabiliser.of(history, self.cover.indices, self.origin, count)
        self.settled = np.zeros((self.cover.parts, len(history.origins), count))
        self.change, self.refitted = np.zeros((2, *self.settled.shape))

    def block(self) -> ScenarioBlock:
        model, ages = self.model, self.history.ages
        path = np.zeros((self.cover.parts, len(ages), model.years, self.count))
        live = np.zeros(0, int)
        for age in range(ages.min(), model.horizon):
            joining, woken = self._join(age), self._wake(age)
            live = np.concatenate([woken, live, joining])
            shown = self._move(live, len(woken), age)
            if len(new := self._entries(age + 1)):
                shown = shown + self._enter(new, age + 1)
                live = np.append(live, new)
            begun = np.flatnonzero(ages <= age)
            path[:, begun, age - ages[begun]] = (self.settled + shown)[:, begun]
            closed = self.stage.take(live) == CLOSED
            self._set_asleep(live[closed], True)
            live = live[~closed]
        # What is still reserved at the horizon is paid, on average, midway through the payout.
        every, last = np.arange(len(self.group)), model.horizon + (model.payout + 1) // 2
        self._pay_out(path, self._totals(every, self.amount, self.group, last))
        known, later = np.split(self.amount, [self.known])
        return ScenarioBlock(
            known.reshape(-1, self.count),
            later,
            self.group[self.known :],
            path,
            self.change,
            self.refitted,
            self.stabiliser.factors(every, self.amount, last) if self.stabiliser else None,
        )

    def _join(self, age: int) -> Ints:
        """Give the open claims that are this old today, and put the closed ones to sleep."""
        history = self.history
        own = history.ages[history.owner] == age
        closed = own & ~history.open[:, -1]
        self.asleep[: self.known].reshape(-1, self.count)[closed] = True
        amounts = self.outlook.incurred[:, closed].sum(axis=1)
        self.settled[:, history.ages == age] += amounts[:, None, None]
        return (np.flatnonzero(own & ~closed)[:, None] * self.count + np.arange(self.count)).ravel()

    def _entries(self, age: int) -> Ints:
        return np.arange(*self.first_entry.take([age, age + 1], mode="clip"))

    def _wake(self, age: int) -> Ints:
        """Wake and give the closed claims whose draw is low enough that they might move."""
        if not (chance := self.urn.stirring(age)):
            return np.zeros(0, int)
        sleepers = np.flatnonzero(self.asleep)
        stirred = self.rng.binomial(len(sleepers), chance)
        woken = np.sort(self.rng.choice(sleepers, stirred, replace=False, shuffle=False))
        self._set_asleep(woken, False)
        return woken

    def _set_asleep(self, claims: Ints, asleep: bool) -> None:
        """Move closed claims into the settled totals, or out. They are paid, so no age matters."""
        self.asleep[claims] = asleep
        totals = self._totals(claims, self.amount.take(claims), self.group.take(claims), 0)
        self.settled += totals if asleep else -totals

    def _move(self, live: Ints, woken: int, age: int) -> Floats:
        """Move the live claims on by a year, and give their totals at its end."""
        cells, ages = self.model.cells, self.history.ages
        amount, group = self.amount.take(live), self.group.take(live)
        state = cells.grid.state(self.stage.take(live), amount * self.deflator.take(group))
        own_age, *younger = (cells.band(each) for each in self.model.ages_drawn_from(age))
        cell = cells.table[own_age].take(state)
        for band in set(younger) - {own_age}:
            lagging = self.rng.random(len(cell)) < self.history.lags.repeat(self.count).take(group)
            cell = np.where(lagging, cells.table[band].take(state), cell)
        draws = self.rng.random(len(cell), np.float32)
        draws[:woken] *= self.urn.stirring(age)
        move = self.urn.moves(cell, draws)
        first = np.flatnonzero((ages == age).repeat(self.count).take(group))
        before = self._worth(live[first], age)
        amount *= cells.factor.take(move)
        if self.model.amount_variance:
            shock = self.amount_shocks[(age - ages).clip(0)].take(group)
            np.multiply(amount, shock, out=amount, where=cells.was_open.take(move))
        self.amount[live], self.stage[live] = amount, cells.next_stage.take(move)
        change = self._worth(live[first], age) - before
        self._note(change, self.outlook.cell_refit[cell[first]], group[first])
        return self._shown(live, amount, cells.next_share.take(move), group, age + 1)

    def _enter(self, new: Ints, age: int) -> Floats:
        """Give the new claims their sizes, and give their totals on entry."""
        entrants, group = self.model.entrants, self.group[new]
        copied, sizes = self.urn.entrants(self.model.entering_like(age), len(new))
        amount = sizes / self.deflator[group]
        self.amount[new], self.stage[new] = amount, entrants.stage[copied]
        first = (self.history.ages == age - 1).repeat(self.count)[group]
        self._note(self._worth(new[first], age - 1), self.outlook.entry_refit[age], group[first])
        return self._shown(new, amount, entrants.paid_share[copied], group, age)

    def _shown(self, claims: Ints, amount: Floats, share: Floats, group: Ints, age: int) -> Floats:
        """Pay claims up to a share of their amounts, and give the totals that the path shows."""
        paid = amount * share
        if self.stabiliser:
            self.stabiliser.pay(claims, paid, age)
        return self._totals(claims, amount if self.incurred else paid, group, age)

    def _worth(self, claims: Ints, age: int) -> Floats:
        """Give the ultimates expected a year from now, by part.

        The claims are all of this age, and are taken as they stand.
        """
        origin, amount = np.argmax(self.history.ages == age), self.amount.take(claims)
        sizes = amount / self.history.index[origin]
        state = self.model.cells.grid.state(self.stage.take(claims), sizes)
        return self.cover.split(amount, origin) + self.outlook.ahead[:, origin].take(state, axis=1)

    def _note(self, change: Floats, refit: Floats, group: Ints) -> None:
        """Add to next year's change in the estimate.

        What was expected of next year comes off later, when the scenarios are centred.
        """
        self.change += self._sums(change, group)
        self.refitted += self._sums(change * refit, group)

    def _totals(self, claims: Ints, amounts: Floats, group: Ints, age: int) -> Floats:
        """Sum the parts of some claims' amounts at this age, by origin and scenario."""
        hit = np.flatnonzero(amounts > self.lowest)
        claims, large = claims.take(hit), amounts.take(hit)
        factors = self.stabiliser.factors(claims, large, age) if self.stabiliser else None
        parts = self.cover.split(large, self.origin.take(claims), factors)
        totals = np.empty((len(parts), self.groups))
        totals[0], group = np.bincount(group, amounts, self.groups), group.take(hit)
        for row in range(1, len(parts)):
            totals[row] = np.bincount(group, parts[row], self.groups)
        return totals.reshape(self.settled.shape)

    def _sums(self, parts: Iterable[Floats], group: Ints) -> Floats:
        sums = [np.bincount(group, part, self.groups) for part in parts]
        return np.concatenate(sums, dtype=float).reshape(self.settled.shape)

    def _pay_out(self, path: Floats, ultimate: Floats) -> None:
        """Pay what is still reserved at the horizon, in equal parts."""
        model, history = self.model, self.history
        today = self.outlook.incurred if self.incurred else self.outlook.paid
        for origin, start in enumerate(model.horizon - history.ages):
            paid = today[:, history.owner == origin].sum(axis=1, keepdims=True)
            owed = ultimate[:, origin] - (path[:, origin, start - 1] if start else paid)
            left = (1 - np.arange(1, model.years - start + 1) / model.payout).clip(0)
            path[:, origin, start:] = ultimate[:, origin, None] - left[:, None] * owed[:, None]
