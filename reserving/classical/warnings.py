"""Warnings: what the chain ladder left out of an odd triangle, or had to assume."""

from collections.abc import Iterator

import numpy as np

from reserving.classical.factors import Factors
from reserving.classical.part_year.seasons import seasonal_shift
from reserving.classical.part_year.short_diagonal import short_diagonal
from reserving.classical.projection import Projection
from reserving.support.arrays import Flags
from reserving.support.errors import listed, money
from reserving.support.messages import Message
from reserving.triangles import Triangle
from reserving.triangles.earning import earned_share_sd, season_is_known
from reserving.triangles.tail import Tail

_THIN, _THIN_DOUBT = 0.02, 0.3
_UNTOLD = 0.015
"""A doubt about the current origin is worth a warning above this share of the whole reserve."""


def triangle_warnings(triangle: Triangle, projection: Projection) -> Iterator[str]:
    yield from _about_cells(triangle, projection)
    yield from _about_steps(triangle, projection.headed)
    yield from about_current_origin(triangle, projection)
    empty = list(
        np.array(triangle.origins)[(projection.latest == 0) & (projection.amounts[:, -1] == 0)]
    )
    if empty:
        yield (
            f"Nothing to date for origin {listed(empty)}: the chain ladder gives a reserve "
            "of 0 there. If claims are still expected, reserve for them with --loss-ratio."
        )
    if replaced := list(np.array(triangle.origins)[projection.latest != triangle.latest]):
        yield (
            f"The amount to date of origin {listed(replaced)} is excluded. It still counts, but "
            "what is to come is projected from the last cell that was kept. To project from it "
            "and drop only its link ratio, use --exclude-link."
        )


def about_seasons(triangle: Triangle, projection: Projection) -> Iterator[str]:
    """Warn if the first links differ by season, and their average moves the reserve."""
    origin, ultimates = triangle.origins[-1], projection.earned * projection.amounts[:, -1]
    reserve = abs(np.sum(ultimates - projection.latest))
    if abs(shift := seasonal_shift(triangle, projection)) > _UNTOLD * reserve:
        yield Message(
            f"The current origin, {origin}, cannot be told closely: the first link ratios differ "
            f"by season, and are averaged over all seasons. On its own season's, the chain-ladder "
            f"reserve would be {money(abs(shift))} {'higher' if shift > 0 else 'lower'}. Compare "
            "--grain annual, which sets like against like.",
            topic="current_origin_untold",
            effect=abs(shift),
            brief=f"The reserve of {origin} is uncertain, since development differs by season.",
        )


def about_current_origin(triangle: Triangle, projection: Projection) -> Iterator[str]:
    """Say what the reserve of a part year rests on, and warn if it cannot be told closely."""
    yield from about_seasons(triangle, projection)
    if triangle.elapsed_months[-1] >= triangle.origin_months:
        return
    origin, ultimates = triangle.origins[-1], projection.earned * projection.amounts[:, -1]
    reserve = abs(np.sum(ultimates - projection.latest))
    current = short_diagonal(triangle).first_year if triangle.short_months else None
    cures = "origins by quarter or month"
    if not season_is_known(triangle):
        cures += ", or as --earned the share of a year's claims that usually falls in these months"
    if current:
        yield Message(
            f"No earlier origin was seen as young as {origin}, so its reserve leans on "
            f"{current.leans_on}. Its own claims have a weight of {current.own_weight:.0%}.",
            topic="current_origin",
            brief=f"The reserve of {origin} leans on the earlier years, since it is so young.",
        )
        doubt = max(float(np.sqrt(np.expm1(current.log_variance))), earned_share_sd(triangle))
        reason = "year ends do not show how a year's first months develop"
    elif 0 < (developed := projection.latest[-1] / (ultimates[-1] or np.inf)) < _THIN:
        doubt = _THIN_DOUBT
        reason = f"only {developed:.1%} of its ultimate is known, which is little to project from"
        cures = "--loss-ratio, and compare Bornhuetter-Ferguson"
    else:
        doubt = earned_share_sd(triangle)
        reason = "these data do not show whether its claims are seasonal"
    if (amount := doubt * abs(ultimates[-1])) > _UNTOLD * reserve:
        yield Message(
            f"The current origin, {origin}, cannot be told closely: {reason}. Its reserve may be "
            f"out by {money(amount)} or more either way. Give {cures}.",
            topic="current_origin_untold",
            effect=amount,
            brief=f"The reserve of {origin} is uncertain, since only part of that year is known.",
        )


def tail_warnings(given: Tail, applied: Tail, factors: Factors) -> Iterator[str]:
    for name, option, before, after in (
        ("standard error", "--tail-se", given.se, applied.se),
        ("sigma", "--tail-sigma", given.sigma, applied.sigma),
    ):
        if before is None:
            yield f"The tail's {name} is extrapolated as {after:.4g}. Set it with {option}."
    if applied.factor > 1 and factors.factor.size and factors.factor[-2:].prod() <= 1:
        yield (
            f"The last developments show no growth, so the tail of {applied.factor:.4f} is not "
            "borne out by them."
        )


def _about_cells(triangle: Triangle, projection: Projection) -> Iterator[str]:
    amounts = triangle.amounts
    known = ~np.isnan(amounts)
    past = np.arange(amounts.shape[1]) <= triangle.age[:, None]
    from_zero = triangle.links & (amounts[:, :-1] == 0) & (amounts[:, 1:] != 0)
    blank = past & ~known
    for cells, message in (
        (from_zero, "A link from zero counts in the chain-ladder factor but not in its variance"),
        (blank, "The chain ladder leaves out the links on both sides of a blank cell"),
        (
            triangle.excluded & known,
            "The chain ladder leaves out the links on both sides of an excluded cell",
        ),
        (amounts < 0, "Mack's variance uses the absolute value of a negative amount"),
    ):
        if cells.any():
            names = [triangle.cell_name(i, j) for i, j in np.argwhere(cells)]
            yield f"{message}: {listed(names, '; ')}."


def _about_steps(triangle: Triangle, factors: Factors) -> Iterator[str]:
    def named(steps: Flags) -> str:
        labels = triangle.developments
        return listed([f"{labels[j]} to {labels[j + 1]}" for j in np.flatnonzero(steps)])

    if not factors.estimated.all():
        yield (
            f"No factor can be estimated for development {named(~factors.estimated)}. "
            "No origin with claims still has to pass through it."
        )
    measured = factors.links >= 2
    if not measured.any():
        yield (
            "No development has two link ratios, so Mack's variance cannot be estimated. The "
            "errors leave it out and must not be relied on."
        )
        return
    borrowed = factors.links == 1
    if measured.sum() >= 2:
        borrowed[-1] = False  # Mack's rule on the last step is the ordinary case.
    if borrowed.any():
        yield (
            f"Development {named(borrowed)} has one link ratio only, so its variance is taken "
            "from the neighbouring developments."
        )
    still = measured & (factors.variance == 0)
    if still.any():
        yield (
            f"The link ratios of development {named(still)} do not vary, so they add nothing to "
            "Mack's error."
        )
