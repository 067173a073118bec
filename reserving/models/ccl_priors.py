"""The Correlated Chain Ladder's priors on levels and development, for one triangle."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reserving.models.base import no_level, unit_free
from reserving.models.priors import Priors, Variance
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.triangles import Triangle

# Meyers, CAS Monograph 8, 2019.
WEAK_SD = np.sqrt(10)
WEAK_LOG_LOSS_RATIO = -0.4
SMALL_VARIANCE = Variance(beta=(0.2, 10), default_for="a small triangle")


@dataclass(frozen=True)
class Linear:
    """This is the prior of some quantities that equal `centre + loading @ terms`.

    Each term is Normal(0, sd) + Uniform(-half_width, half_width), independently of the others.
    """

    centre: Floats
    loading: Floats
    sd: Floats
    half_width: Floats

    @classmethod
    def independent(cls, centre: Floats, sd: Floats, half_width: Floats) -> "Linear":
        """Make a prior with one term for each quantity that is not fixed."""
        free = (sd > 0) | (half_width > 0)
        return cls(centre, np.eye(len(centre))[:, free], sd[free], half_width[free])

    def draw(self, size: int, rng: np.random.Generator) -> Floats:
        shape = (size, len(self.sd))
        return rng.normal(0, self.sd, shape) + rng.uniform(-1, 1, shape) * self.half_width


def has_premium(triangle: Triangle) -> bool:
    """Say whether every origin with claims has a premium above zero."""
    return triangle.premium is not None and bool((triangle.premium > 0)[~triangle.nil].all())


def log_exposure(triangle: Triangle) -> Floats:
    """Return the log of what levels are measured against: premium, or else one typical amount."""
    largest = np.where(triangle.usable, triangle.amounts, 0).max(axis=1)
    exposure = np.full(len(largest), largest[largest > 0].mean())
    if has_premium(triangle):
        exposure = np.where(triangle.nil, exposure, triangle.premium)  # type: ignore[arg-type]
    return np.log(exposure)


def level_prior(triangle: Triangle, priors: Priors) -> Linear:
    """Return the levels' prior. With a weak loss ratio, all origins share its last term."""
    fitted = triangle.usable.any(axis=1)
    count = len(triangle.origins)
    variance = np.zeros(count)
    half_width: Floats = np.zeros(count)
    if priors.level is None:
        variance[np.flatnonzero(fitted)[1:]] = WEAK_SD**2
    else:
        half_width = priors.per_origin("level", "half_width", triangle) * ~triangle.nil

    if priors.loss_ratio is not None:
        log_sd = priors.per_origin("loss_ratio", "log_sd", triangle) * ~triangle.nil
        median = np.log(priors.prior_ultimates(triangle)) - log_exposure(triangle) - log_sd**2 / 2
        spread = np.sqrt(variance + log_sd**2)
        level = Linear.independent(unit_free(np.nan_to_num(median)), spread, half_width)
        # Stan cannot factor an empty matrix, so fixed levels get one term that loads on nothing.
        idle = Linear(level.centre, np.zeros((count, 1)), np.ones(1), np.zeros(1))
        return level if len(level.sd) else idle

    if priors.level is not None and not has_premium(triangle):
        raise InputError(
            f"{priors.source}: [level] bounds each origin around its premium, but "
            f"{triangle.source} lacks a premium above zero for some. Give premium, or add "
            '[loss_ratio] with centre = "chain-ladder".'
        )
    centre = np.full(count, WEAK_LOG_LOSS_RATIO if has_premium(triangle) else 0.0)
    own = Linear.independent(centre, np.sqrt(variance), half_width)
    return Linear(
        centre,
        np.column_stack([own.loading, np.ones(count)]),
        np.append(own.sd, WEAK_SD),
        np.append(own.half_width, 0),
    )


def development_prior(triangle: Triangle, priors: Priors) -> Linear:
    """Return the prior of each development's `beta`, of which the last is fixed at 0."""
    zeros = np.zeros(len(triangle.developments))
    if priors.development is None:
        return Linear.independent(zeros, np.append(zeros[1:] + WEAK_SD, 0), zeros)
    lower = np.append(priors.per_development("development", "lower", triangle), 0)
    upper = np.append(priors.per_development("development", "upper", triangle), 0)
    for column in np.flatnonzero(lower > upper):
        raise InputError(
            f"{priors.source}: [development] lower ({lower[column]:g}) is above upper "
            f"({upper[column]:g}) at development {triangle.developments[column]}. Swap them."
        )
    return Linear.independent((lower + upper) / 2, zeros, (upper - lower) / 2)


def require_identified(triangle: Triangle, priors: Priors) -> None:
    """Refuse a triangle in which a future cell would rest on a weak prior alone."""
    usable, future = triangle.usable, triangle.future
    if priors.loss_ratio is None:
        for origin in np.setdiff1d(future.origin, np.flatnonzero(usable.any(axis=1))):
            raise no_level(triangle, origin)
    linked = np.arange(usable.shape[1]) == usable.shape[1] - 1
    for _ in triangle.developments:
        linked = usable[usable[:, linked].any(axis=1)].any(axis=0)
    needed = usable[np.unique(future.origin)].any(axis=0)
    needed = needed | np.isin(np.arange(usable.shape[1]), future.development)
    for column in np.flatnonzero(needed & ~linked)[::-1]:
        raise InputError(
            f"{triangle.source}: no amount above zero links development "
            f"{triangle.developments[column]} to the ultimate. Fill in that column, exclude fewer "
            "of its cells and links, or drop it from the triangle and give a tail."
        )


def without_links(triangle: Triangle) -> Triangle:
    """Exclude each origin's cells before a dropped link, since this model has no links to drop."""
    if triangle.dropped_links is None:
        return triangle
    goes_on = np.logical_or.accumulate(triangle.usable[:, :0:-1], axis=1)
    before = np.logical_or.accumulate(triangle.dropped_links[:, ::-1] & goes_on, axis=1)[:, ::-1]
    return replace(triangle, excluded=triangle.excluded | np.pad(before, ((0, 0), (0, 1))))


def is_small(triangle: Triangle, priors: Priors) -> bool:
    """Say whether Meyers's prior on the variances would outweigh the data."""
    free_levels = (level_prior(triangle, priors).sd > 1).sum()
    free_betas = len(development_prior(triangle, priors).sd)
    spare_cells = triangle.usable.sum() - free_levels - free_betas
    # Each uniform tau widens sigma as much as two spare cells narrow it.
    return bool(spare_cells < 2 * (len(triangle.developments) + 2))


def warnings(triangle: Triangle, priors: Priors) -> Iterator[Message]:
    """Warn where the priors or the exclusions may not act as the user expects."""
    fitted = without_links(triangle)
    cells = fitted.usable.sum()
    if triangle.premium is not None and not has_premium(triangle):
        yield (
            Message(
                "Some origins with claims have no premium above zero, so the weak priors are "
                "centred on the amounts instead. Correct the premium to use it.",
                topic="premium_unused",
                brief=(
                    "Premium is missing for some periods, so the estimate does not use premium."
                ),
            )
        )
    if priors.variance and priors.variance.default_for:
        a, b = priors.variance.beta
        yield (
            Message(
                f"This is a small triangle, with {cells} cells to fit, so the variance prior is "
                f"beta = [{a:g}, {b:g}]: the usual weak one would outweigh the data. The SCR "
                "still leans on that prior. Give [variance] in a priors file, or compare with "
                "--model link.",
                topic="small_triangle",
                brief="There are few data, so the capital leans on an assumed volatility.",
            )
        )
    elif priors.variance is None and is_small(fitted, priors):
        yield (
            Message(
                f"With only {cells} cells to fit, the weak prior sets much of the volatility, and "
                "inflates the reserve and the SCR. Fit it again, for a prior that suits its size.",
                topic="small_triangle",
                brief=(
                    "There are few data, and the assumed volatility inflates the reserve "
                    "and the capital."
                ),
            )
        )
    if priors.loss_ratio is not None and priors.level is None:
        yield (
            Message(
                "[loss_ratio] has little pull while [level] keeps its weak default. Add [level] "
                "with a half_width, such as 0, to hold the origins to it.",
                topic="weak_loss_ratio",
                brief="The expected loss ratio that was given has little effect on the estimate.",
            )
        )
    lost = dict(zip(*np.nonzero(triangle.usable & ~fitted.usable), strict=True))
    if lost:
        spans = "; ".join(f"{triangle.cell_name(*cell)} and earlier" for cell in lost.items())
        yield (
            Message(
                "This model fits amounts, so it cannot drop one link ratio exactly. It leaves "
                f"out the cells before the link instead: {spans}. --model link drops the ratio "
                "alone.",
                topic="cells_left_out",
                brief=(
                    "Setting aside a development ratio also left out the earlier amounts "
                    "of its period."
                ),
            )
        )
