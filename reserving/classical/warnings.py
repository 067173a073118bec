"""Warnings: what the chain ladder left out of an odd triangle, or had to assume."""

from collections.abc import Iterator

import numpy as np

from reserving.classical.factors import Factors
from reserving.classical.projection import Projection
from reserving.support.arrays import Flags
from reserving.support.errors import listed
from reserving.triangles import Triangle
from reserving.triangles.tail import Tail


def triangle_warnings(triangle: Triangle, projection: Projection) -> Iterator[str]:
    yield from _about_cells(triangle, projection)
    yield from _about_steps(triangle, projection.factors)
    empty = [name for name, x in zip(triangle.origins, projection.latest, strict=True) if x == 0]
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
