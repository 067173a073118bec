"""What a listing cannot support: refusals first, then warnings, then a reason to withhold."""

from collections.abc import Iterator

import numpy as np

from reserving.claims.cover import Cover
from reserving.claims.history import Exposure, History, Listing
from reserving.claims.moves.cells import BAND_MOVES
from reserving.claims.moves.model import Model
from reserving.support.errors import InputError, money

FEWEST_CLAIMS, FEWEST_YEARS = 30, 3
_FEW_IN_LAYER, _LEAP, _ALARM = 10, 10, 3.0


def check_threshold(
    threshold: float, exposure: Exposure, cover: Cover, reporting: float | None, as_if: bool
) -> None:
    if reporting is not None and threshold < (least := reporting / exposure.index.min()) * 0.999999:
        raise InputError(
            f"Origin {exposure.origins[exposure.index.argmin()]} lists claims from {money(least)} "
            f"once indexed, so some that passed {threshold:,.12g} are missing. Give a --threshold "
            "of at least that."
        )
    dearest = 1.0 if as_if else exposure.index.max()
    if cover.layered and cover.retention < threshold * dearest * 0.999999:
        raise InputError(
            f"--retention is {cover.retention:,.12g}, under the threshold of "
            f"{money(threshold * dearest)}, so claims that are not counted would reach the layer. "
            f"Give a --threshold of about {money(cover.retention / dearest / 2)}."
        )


def about_listing(listing: Listing, history: History, stated: bool) -> Iterator[str]:
    """`stated` is whether the user gave the reporting threshold."""
    if len(outside := listing.origin[~np.isin(listing.origin, history.origins)]):
        yield (
            f"Claims are left out because their origins have no exposure: {len(outside):,}, of "
            f"{', '.join(map(str, np.unique(outside)))}."
        )
    # If listing began under the threshold, some claim would peak close to it, or below.
    floor = listing.incurred.max(axis=1).min() / history.index[history.owner]
    if not stated and np.log((floor / history.threshold).clip(1)).sum() > 2 * _ALARM:
        yield (
            f"No claim is listed that stayed under {money(floor.max())}, in the indexed money of "
            "the cheapest origin. If that is where listing starts, the years under it were chosen "
            "with hindsight, and the IBNR is too high. Raise --threshold to it."
        )
    if len(history.names) >= FEWEST_CLAIMS and not np.any(history.entered & ~history.reached):
        yield (
            "No claim ever fell back under the threshold. If such claims were dropped from the "
            "listing, the IBNR is too high: list every claim that ever reached it."
        )


def about_model(model: Model, cover: Cover) -> Iterator[str]:
    history = model.history
    if cover.layered and cover.retention < history.threshold * history.index.max() * 4 / 3:
        yield (
            "The threshold is close to the retention. The method was tested with it at half, "
            "where claims are seen on their way into the layer."
        )
    if 0 < (count := _in_layer(history, cover)) < _FEW_IN_LAYER:
        yield f"The layer's figures rest on few claims: {count} ever reached it."
    expected = history.watched * np.outer(history.exposure, model.entrants.rates())
    empty = ~np.isin(np.arange(len(history.origins)), history.owner)
    if expected[empty].sum() > 2 * _ALARM:
        yield (
            f"Origins {', '.join(map(str, history.origins[empty]))} have exposure and no claims. "
            "If the listing does not cover them, the IBNyR is too low: take them out of --exposure."
        )
    # A score test of a slope over the origins, within each age.
    origin = history.origins[:, None] - history.origins[0]
    lag = origin - (expected * origin).sum(axis=0) / expected.sum(axis=0).clip(1e-300)
    slope, spread = np.nansum(lag * history.entries()), np.sum(expected * lag**2)
    if abs(slope) > _ALARM * np.sqrt(spread) > 0:
        yield (
            f"Entries for a unit of exposure {'rise' if slope > 0 else 'fall'} by "
            f"{abs(slope / spread):.1%} an origin, which the method does not project. The IBNyR "
            f"may be too {'low' if slope > 0 else 'high'}: check the index and the exposure."
        )
    cells = model.cells
    if cells.factor[leap := cells.factor.argmax()] > _LEAP:
        yield (
            f"Claim {history.names[cells.claim[leap]]} grew {cells.factor[leap]:,.0f}-fold in "
            f"{history.years[cells.year[leap] + 1]}. Larger claims may draw that move too, and it "
            "can swell the IBNR, most of all gross. Check that it is no slip."
        )
    recent = model.year_scores[-2:]
    if len(recent) and recent.sum() > _ALARM * np.sqrt(len(recent)):
        yield (
            "Open claims rose faster in the last two years than before. If inflation has "
            "stepped up, the IBNR is too low: the method projects the past average."
        )
    oldest = history.ages[history.owner] == history.ages[history.owner].max()
    if history.open[oldest, -1].mean() > 0.25:
        yield (
            f"{history.open[oldest, -1].mean():.0%} of the oldest origin's claims are still open, "
            f"so the listing does not show how claims end. They are moved on to age "
            f"{model.horizon} as the oldest ones have moved. Try other --tail-years."
        )


def too_few(model: Model, cover: Cover) -> str | None:
    """Why no capital figure can be given, if none can."""
    history, cells = model.history, model.cells
    for count, least, what in (
        (len(history.names), FEWEST_CLAIMS, "claims that reached the threshold"),
        (int(cells.was_open.sum()), BAND_MOVES, "yearly moves of open claims"),
        (len(set(cells.year[cells.was_open])), FEWEST_YEARS, "years in which claims moved"),
        (_in_layer(history, cover), 1, "claims that ever reached the layer"),
    ):
        if count < least:
            return (
                f"There are too few {what} to estimate from: {count}, and it takes {least}. No "
                "capital figure is given, and the reserve is not reliable. Lower --threshold, or "
                "list more years."
            )
    return None


def _in_layer(history: History, cover: Cover) -> int:
    """In the latest origin's money."""
    return int(np.sum(history.sizes.max(axis=1) * history.index[-1] > cover.retention))
