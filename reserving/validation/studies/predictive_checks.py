"""Set the real triangle among triangles that the model simulates.

Every statistic is of the amounts alone, so that one set of checks serves every model. A model
absorbs much of a calendar-year shock into its levels and its noise, which hides the shock from
plain residuals. Link ratios scored within their own column still show it.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from reserving.fitting.posterior import Posterior
from reserving.support.arrays import Flags, Floats
from reserving.support.frozen import Frozen
from reserving.support.seeds import Stream, generator
from reserving.triangles import Triangle
from reserving.validation.findings import LEVEL, Finding, Topic, chance
from reserving.validation.studies.residuals import diagonal_names

REPLICATES = 4000
Source = Literal["prior", "posterior"]
# Link ratios that differ by under 1% count as alike: the models have a floor on their noise.
_LEAST_SPREAD = 0.01
_FLAT = 1e-9


class Group(Frozen):
    """One origin, development or diagonal: its statistic, and the simulated 2.5% to 97.5%."""

    label: str
    observed: float
    low: float
    median: float
    high: float


class PredictiveCheck(Frozen):
    source: Source
    name: str
    statistic: str
    by: str
    groups: tuple[Group, ...]
    worst: str
    p_value: float
    """The share of simulated triangles in which some group lies as far out as the worst one."""


class _Statistics(NamedTuple):
    labels: list[str]
    values: Floats
    """The statistic, by (triangle, group)."""


def _links(triangle: Triangle, logs: Floats) -> tuple[Floats, Flags]:
    seen = triangle.usable[:, :-1] & triangle.usable[:, 1:] & triangle.links
    return np.where(seen, np.diff(logs), 0), seen


def _column_moments(links: Floats, seen: Flags) -> tuple[Floats, Floats]:
    count = np.maximum(seen.sum(axis=0), 1)
    mean = links.sum(axis=1) / count
    return mean, np.sqrt((((links - mean[:, None]) * seen) ** 2).sum(axis=1) / count)


def _link_scores(triangle: Triangle, logs: Floats) -> tuple[Floats, Flags]:
    """Give each log link ratio, in standard deviations from the mean of its column."""
    links, seen = _links(triangle, logs)
    mean, sd = _column_moments(links, seen)
    # The first triangle is the real one. Where it is flat it has no scores to compare.
    seen = seen & (sd[0] > _FLAT)
    return (links - mean[:, None]) / np.maximum(sd, _FLAT)[:, None] * seen, seen


def _kept(labels: list[str], values: Floats, keep: Flags) -> _Statistics:
    return _Statistics([labels[place] for place in np.flatnonzero(keep)], values[:, keep])


def _by_diagonal(triangle: Triangle, logs: Floats) -> _Statistics:
    scores, seen = _link_scores(triangle, logs)
    origin, step = np.nonzero(seen)
    names = diagonal_names(triangle)
    member = np.eye(len(names))[triangle.age[origin] - step - 1][:, ::-1]
    count = member.sum(axis=0)
    return _kept(names[::-1], scores[:, origin, step] @ member / np.maximum(count, 1), count > 1)


def _by_origin(triangle: Triangle, logs: Floats) -> _Statistics:
    scores, seen = _link_scores(triangle, logs)
    count = seen.sum(axis=1)
    return _kept(list(triangle.origins), scores.sum(axis=2) / np.maximum(count, 1), count > 1)


def _levels(triangle: Triangle, logs: Floats) -> _Statistics:
    count = triangle.usable.sum(axis=1)
    total = np.where(triangle.usable, logs, 0).sum(axis=2)
    # An origin with a dropped link has two levels, one on each side of it.
    whole = True if triangle.dropped_links is None else ~triangle.dropped_links.any(axis=1)
    return _kept(list(triangle.origins), total / np.maximum(count, 1), (count > 0) & whole)


def _pattern(triangle: Triangle, logs: Floats) -> _Statistics:
    links, seen = _links(triangle, logs)
    return _kept(
        list(triangle.developments[1:]), _column_moments(links, seen)[0], seen.sum(axis=0) > 0
    )


def _spread(triangle: Triangle, logs: Floats) -> _Statistics:
    links, seen = _links(triangle, logs)
    spread = np.log(np.hypot(_column_moments(links, seen)[1], _LEAST_SPREAD))
    return _kept(list(triangle.developments[1:]), spread, seen.sum(axis=0) > 2)


class _Check(NamedTuple):
    name: str
    statistic: str
    by: str
    compute: Callable[[Triangle, Floats], _Statistics]
    cure: str


_CALENDAR = _Check(
    "Calendar effects",
    "mean link-ratio score",
    "calendar period",
    _by_diagonal,
    "Look for inflation or a change in claims handling then. Exclude the diagonal if it will not "
    "recur, or try a model with calendar effects.",
)
_SPEED = _Check(
    "Speed of development",
    "mean link-ratio score",
    "origin",
    _by_origin,
    "That origin develops unlike the others. Try a model with a changing settlement rate.",
)
_LEVELS = _Check(
    "Levels",
    "mean log amount",
    "origin",
    _levels,
    "Check the premium and its unit, and any priors on the loss ratio and the level.",
)
_PATTERN = _Check(
    "Development pattern",
    "mean log link ratio",
    "development",
    _pattern,
    "Check that column, and any priors on development and the loss ratio.",
)
_SPREAD = _Check(
    "Volatility",
    "log SD of log link ratios",
    "development",
    _spread,
    "The model's noise does not match the data's there, and the SCR rests on it. Compare the "
    "other models.",
)
_CHECKS: dict[Source, tuple[_Check, ...]] = {
    "prior": (_LEVELS, _PATTERN),
    "posterior": (_CALENDAR, _SPEED, _LEVELS, _PATTERN, _SPREAD),
}


def predictive_checks(fit: Posterior) -> tuple[tuple[PredictiveCheck, ...], list[Finding]]:
    model, rng = fit.model, generator(fit.settings.seed, Stream.REPLICATES)
    chosen = np.arange(REPLICATES) * len(fit.predictive.mean) // REPLICATES
    posterior = {name: values[chosen] for name, values in fit.draws.items()}
    after = compare(fit.triangle, model.replicate(posterior, rng), "posterior")
    prior = model.prior_draws(REPLICATES, rng)
    before = compare(fit.triangle, model.replicate(prior, rng), "prior")
    return (*after[0], *before[0]), after[1] + before[1]


def compare(
    triangle: Triangle, replicates: Floats, source: Source
) -> tuple[list[PredictiveCheck], list[Finding]]:
    """Set a triangle among `replicates`: log amounts by (replicate, origin, development)."""
    real = np.log(np.where(triangle.usable, triangle.amounts, 1))
    logs = np.concatenate([real[None], replicates])
    section: Topic = "fit" if source == "posterior" else "priors"
    checks, findings = [], []
    for check in _CHECKS[source]:
        name = check.name if source == "posterior" else f"{check.name} under the priors"
        labels, values = check.compute(triangle, logs)
        # A model may keep some cells as they are, and then they test nothing.
        labels, values = _kept(labels, values, values[1:].std(axis=0) > _FLAT)
        distance = (values - values[1:].mean(axis=0)) / values[1:].std(axis=0)
        furthest = np.abs(distance).max(axis=1, initial=0)
        # With very few cells even the furthest outcome is common, and the check could not fail.
        if (furthest >= furthest.max() - _FLAT).mean() >= LEVEL:
            reason = "The triangle has too few link ratios that differ."
            findings.append(Finding.not_run(section, name, reason))
            continue
        worst = int(np.abs(distance[0]).argmax())
        p_value = float((furthest >= furthest[0] - _FLAT).mean())
        bands = np.quantile(values[1:], [0.025, 0.5, 0.975], axis=0)
        groups = tuple(
            Group(label=label, observed=observed, low=low, median=median, high=high)
            for label, observed, low, median, high in zip(labels, values[0], *bands, strict=True)
        )
        checks.append(
            PredictiveCheck(
                source=source,
                name=name,
                statistic=check.statistic,
                by=check.by,
                groups=groups,
                worst=labels[worst],
                p_value=p_value,
            )
        )
        place, flagged = f"{check.by} {labels[worst]}", p_value < LEVEL
        side = "higher" if distance[0, worst] > 0 else "lower"
        opening = (
            f"The {check.statistic} of {place} is {side} than the model allows."
            if flagged
            else f"No {check.by} stands out; the furthest is {labels[worst]}."
        )
        sentence = f"{opening} Of simulated triangles, {chance(p_value)} stray as far."
        if flagged:
            sentence += f" {check.cure}"
        findings.append(Finding.judged(section, name, flagged, sentence))
    return checks, findings
