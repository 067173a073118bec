"""Where large claims start."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from reserving.options.values import parse_amount
from reserving.reinsurance.keys import LARGEST
from reserving.reinsurance.losses.history import LossHistory
from reserving.support.arrays import Floats
from reserving.support.errors import InputError

_FEW_CLAIMS = 20
_NEAR = 0.9


def over_threshold(history: LossHistory, given: float | str | None) -> tuple[float, LossHistory]:
    """Give the threshold, and the claims over it. By default it is the reporting threshold."""
    if given is None:
        threshold = history.floor
    elif given == "mean-excess":
        threshold = linear_from(history.over(history.floor).amounts)
    else:
        amount = parse_amount(given)
        threshold = math.nan if amount is None else amount
    if not 0 <= threshold <= LARGEST:
        raise InputError(f"The threshold is {given!r}. Give an amount as 250000, or mean-excess.")
    over = history.over(threshold)
    if len(over.claims) and over.limits.max() <= threshold:
        raise InputError(f"{history.source}: no policy limit is over the threshold. Lower it.")
    if np.unique(over.amounts[~over.sample.censored]).size < 2:
        raise InputError(
            f"{history.source} has fewer than two different claims over {threshold:,.10g}. Its "
            f"largest is {history.amounts.max():,.10g}. Lower the threshold."
        )
    return threshold, over


def doubts(history: LossHistory, threshold: float) -> Iterator[str]:
    """Warn of too few claims, or of a threshold under which some may be missing."""
    if (count := history.amounts.size) < _FEW_CLAIMS:
        yield f"{history.source}: only {count} claims are over the threshold, so the fit is rough."
    if falls_off(history):
        yield (
            f"{history.source}: the latest years have far fewer claims than the others. If some "
            "are still to be reported, the count is too low: give the share reported by each "
            "age, or leave those years out."
        )
    if 0 < threshold < _NEAR * history.floor:
        yield (
            f"{history.source}: its smallest claim suggests an as-if reporting threshold of "
            f"{history.floor:,.6g}, so claims may be missing. Give the reporting threshold."
        )


def falls_off(history: LossHistory) -> bool:
    """Say whether the last one, two or three years have too few claims to be complete."""
    counts, volumes = history.counts() / history.exposure, 1 / history.exposure
    for late in range(1, min(4, counts.size - 1)):
        share = volumes[-late:].sum() / volumes.sum()
        seen, total = round(counts[-late:].sum()), round(counts.sum())
        if seen < 0.6 * share * total and special.bdtr(seen, total, share) < 0.02:
            return True
    return False


def mean_excess(amounts: Floats, points: int = 60) -> tuple[Floats, Floats, Floats]:
    """Give thresholds, the mean excess over each, and its standard error."""
    falling = np.sort(amounts)[::-1]
    ranks = np.geomspace(amounts.size - 1, min(4, amounts.size - 1), points).round().astype(int)
    levels = np.unique(falling[ranks])
    over = [falling[falling > level] - level for level in levels[levels < falling[1]]]
    means, errors = [x.mean() for x in over], [x.std(ddof=1) / math.sqrt(x.size) for x in over]
    return levels[: len(over)], np.array(means), np.array(errors)


def linear_from(amounts: Floats) -> float:
    """Find the lowest threshold from which the mean excess keeps within an error of a line."""
    if amounts.size < 2 * _FEW_CLAIMS:
        raise InputError(
            f"{amounts.size} claims are too few to find a threshold by the mean excess. Give one."
        )
    levels, means, errors = mean_excess(amounts)
    enough = (levels <= np.sort(amounts)[-_FEW_CLAIMS]) & (errors > 0)
    levels, means, errors = levels[enough], means[enough], errors[enough]
    for start in range(levels.size - 3):
        u, e, error = levels[start:], means[start:], errors[start:]
        if np.all(np.abs(np.polyval(np.polyfit(u, e, 1, w=1 / error), u) - e) <= error):
            return float(u[0])
    raise InputError("The mean excess is not linear from any point. Give a threshold.")
