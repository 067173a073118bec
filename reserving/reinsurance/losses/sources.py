"""A source of losses, and years simulated from several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reserving.reinsurance.layers import sums
from reserving.reinsurance.losses.counts import Count
from reserving.reinsurance.losses.history import LossHistory
from reserving.reinsurance.losses.sizes import Size
from reserving.reinsurance.losses.years import Losses, Profile, first_of_each
from reserving.reinsurance.reading.year_losses import YearLosses
from reserving.support.arrays import Floats, Ints

_PILE = 20_000


@dataclass(frozen=True)
class Source:
    name: str
    description: str
    size: Size
    count: Count | None = None
    """Of events. None if `size` is that of the year's total."""
    threshold: float = 0.0
    """Nothing is known of the losses under it."""
    per_event: bool = False
    """Each loss is an event's total, and not one risk's."""
    risk: str | None = None
    sum_insured: float | None = None
    history: LossHistory | None = None
    totals: dict[int, float] | None = None
    """Past attritional losses by year, indexed."""
    table: YearLosses | None = None
    """Years that are taken as they stand. `count` and `size` then only sum them up."""

    @property
    def is_plain(self) -> bool:
        """Whether each loss is drawn on its own, so that a layer can be priced exactly."""
        return self.clusters is None and self.table is None

    @property
    def clusters(self) -> Ints | None:
        """The number of claims in each past event, if any had several."""
        if self.history is None or self.history.claims["event"].is_unique:
            return None
        return self.history.claims["event"].value_counts().to_numpy()

    def claims(self) -> tuple[float, float]:
        """Give the mean and variance of the yearly number of losses."""
        mean, variance = self.count.moments() if self.count else (1.0, 0.0)
        if (sizes := self.clusters) is None:
            return mean, variance
        return mean * sizes.mean(), mean * sizes.var() + variance * sizes.mean() ** 2

    def moments(self) -> tuple[float, float]:
        """Give the mean and variance of a year's total."""
        if self.table:
            totals = sums(self.table.year, _table_amounts(self, self.table), self.table.years)
            return float(totals.mean()), float(totals.var())
        (claims, spread), first = self.claims(), self.size.moment(1)
        return claims * first, max(claims * (self.size.moment(2) - first**2) + spread * first**2, 0)


def simulate(sources: Sequence[Source], frame: Losses, seed: int) -> Losses:
    """Fill in `frame`, which has no claims yet. They get dates if it has a place for them.

    Counts and sizes are drawn one from each slice of their laws, and shuffled. So rare losses
    come at their true rate, and errors are under those of independent draws.
    """
    parts, small = [], {}
    dated = frame.left is not None or sum(bool(source.count) for source in sources) > 1
    for number, source in enumerate(sources):
        rng = np.random.default_rng([seed, 16, number])
        if source.count is None:
            small[source.name] = rng.permutation(source.size.strata(frame.years))
        elif source.table:
            parts.append(_table_years(source, source.table, frame, dated, rng))
        else:
            counts = _shuffled(source.count.strata(frame.years), rng)
            parts.append(_claims(source, counts, frame, dated, rng))
    if not parts:
        return replace(frame, attritional=small)
    return replace(joined(parts, frame), attritional=small)


def joined(parts: Sequence[dict[str, np.ndarray]], frame: Losses) -> Losses:
    """Join the sources' claims. Each part holds one source's arrays, in order of date."""
    arrays = dict(parts[0])
    if len(parts) > 1:
        blanks = {"sum_insured": np.nan, "risk": -1}
        arrays = {
            key: np.concatenate(
                [
                    p[key] if key in p else np.full(p["year"].size, blanks.get(key, -1))
                    for p in parts
                ]
            )
            for key in {key for part in parts for key in part}
        }
        if "event" in arrays:
            labels, alone = arrays["event"], -1 - np.arange(arrays["event"].size)
            arrays["event"] = np.where(labels < 0, alone, labels * 1000 + arrays["source"])
        order = np.argsort(2.0 * arrays["year"] - arrays["left"], kind="stable")
        arrays = {key: values[order] for key, values in arrays.items()}
    if "event" in arrays:
        arrays["event"] = first_of_each(arrays["event"])
    return replace(frame, **arrays)  # type: ignore[arg-type]


def labelled(source: Source, frame: Losses, amounts: Floats, like: Ints) -> dict[str, np.ndarray]:
    """Give the source, risk and sum insured of claims.

    Each is like the past claim at that position.
    """
    count, past = amounts.size, None if source.history is None else source.history.claims
    arrays = {"amount": amounts, "source": np.full(count, frame.sources.index(source.name), "i2")}
    if frame.risks:
        names = [source.risk] if past is None or source.risk else past["risk"]
        codes = np.array([frame.risks.index(n) if n in frame.risks else -1 for n in names])
        arrays["risk"] = codes[like] if codes.size > 1 else np.full(count, codes[0])
    if source.sum_insured:
        arrays["sum_insured"] = np.maximum(source.sum_insured, amounts)
    elif past is not None and past["sum_insured"].notna().all():
        arrays["sum_insured"] = np.maximum(past["sum_insured"].to_numpy()[like], amounts)
    return arrays


def _claims(
    source: Source, counts: Ints, frame: Losses, dated: bool, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    year = np.repeat(np.arange(frame.years), counts)
    arrays: dict[str, np.ndarray] = {"year": year}
    if dated:
        arrays["left"] = year + 1 - np.sort(year + rng.random(year.size))
    if (sizes := source.clusters) is not None:
        event = np.repeat(np.arange(year.size), rng.permutation(np.resize(sizes, year.size)))
        arrays = {key: values[event] for key, values in arrays.items()} | {"event": event}
    count = arrays["year"].size
    amounts, like = source.size.strata(count), np.empty(0, int)
    if source.history is None:
        amounts = _shuffled(amounts, rng, count / frame.years)
    else:
        rank = _shuffled(np.arange(count), rng, count / frame.years)
        largest_first = np.argsort(-source.history.amounts)
        amounts, like = amounts[rank], largest_first[rank * largest_first.size // max(count, 1)]
    arrays |= labelled(source, frame, amounts, like)
    if frame.profile and "sum_insured" not in arrays and not source.per_event:
        arrays["sum_insured"] = sums_insured(frame.profile, arrays["amount"], rng.random(count))
    return arrays


def _table_amounts(source: Source, table: YearLosses) -> Floats:
    """Give each of a table's losses the size of its rank, which is its own unless it is shocked."""
    rank = np.argsort(np.argsort(-table.amount, kind="stable"))
    return source.size.exceeded((rank + 0.5) / rank.size)


def _table_years(
    source: Source, table: YearLosses, frame: Losses, dated: bool, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """Deal out a table's years, each as often as the others, in a random order."""
    chosen = rng.permutation(np.resize(rng.permutation(table.years), frame.years))
    sizes = np.bincount(table.year, minlength=table.years)
    counts = sizes[chosen]
    year = np.repeat(np.arange(frame.years), counts)
    rows = np.arange(year.size) + (sizes.cumsum()[chosen] - counts.cumsum())[year]
    arrays = labelled(source, frame, _table_amounts(source, table)[rows], rows) | {"year": year}
    if dated and table.left is not None:
        arrays["left"] = table.left[rows]
    elif dated:
        arrays["left"] = year + 1 - np.sort(year + rng.random(year.size))
    return arrays


def _shuffled(strata: np.ndarray, rng: np.random.Generator, a_year: float = 1.0) -> np.ndarray:
    """Shuffle the strata. They are first dealt into piles that fit the processor's cache.

    A pile holds `_PILE` years or more, so a year's draws are all but independent.
    """
    piles = max(int(strata.size / max(a_year, 1) / _PILE), 1)
    dealt, start = np.empty_like(strata), 0
    for pile in (strata[first::piles] for first in rng.permutation(piles)):
        dealt[start : start + pile.size] = pile
        rng.shuffle(dealt[start : start + pile.size])
        start += pile.size
    return dealt


def sums_insured(profile: Profile, amounts: Floats, levels: Floats) -> Floats:
    """Draw each claim's sum insured from a band that can hold it.

    A band is drawn as often as it has premium per unit of sum insured. A claim that no band can
    hold is taken for a total loss.
    """
    order = np.argsort(-profile.sums_insured)
    falling = profile.sums_insured[order]
    weights = np.cumsum(profile.premiums[order] / falling)
    last = np.maximum(np.searchsorted(-falling, -amounts, side="right") - 1, 0)
    return np.maximum(falling[np.searchsorted(weights, levels * weights[last])], amounts)
