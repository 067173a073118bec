"""What a listing cannot support: refusals first, then warnings, then a reason to withhold."""

from collections.abc import Iterator

import numpy as np

from reserving.claims.ceding.cover import Cover
from reserving.claims.history import ClaimHistory, ClaimListing, OriginExposure
from reserving.claims.moves.cells import BAND_MOVES
from reserving.claims.moves.model import MovesModel
from reserving.support.errors import InputError, money
from reserving.support.messages import Message

FEWEST_CLAIMS, FEWEST_YEARS = 30, 3
_FEW_IN_LAYER, _LEAP, _ALARM = 10, 10, 3.0


def check_threshold(
    threshold: float,
    exposure: OriginExposure,
    cover: Cover,
    has_layers: bool,
    reporting: float | None,
    as_if: bool,
) -> None:
    """Refuse a threshold that leaves claims missing, from the listing or from the layer."""
    if reporting is not None and threshold < (least := reporting / exposure.index.min()) * 0.999999:
        raise InputError(
            f"Origin {exposure.origins[exposure.index.argmin()]} lists claims from {money(least)} "
            f"once indexed, so some that passed {threshold:,.12g} are missing. Give a --threshold "
            "of at least that."
        )
    floors = np.full(len(exposure.index), threshold) if as_if else threshold * exposure.index
    worst = int(np.argmin(cover.retentions / floors))
    if has_layers and (retention := cover.retentions[worst]) < floors[worst] * 0.999999:
        raise InputError(
            f"The retention of origin {exposure.origins[worst]} is {retention:,.12g} on the gross "
            f"claim, under the threshold of {money(floors[worst])}, so claims that are not counted "
            f"would reach the layer. Give a --threshold of about "
            f"{money(retention / floors[worst] * threshold / 2)}."
        )


def about_listing(listing: ClaimListing, history: ClaimHistory, stated: bool) -> Iterator[str]:
    """Warn of a listing that may be incomplete.

    `stated` is whether the user gave the reporting threshold.
    """
    is_outside = ~np.isin(listing.origin, history.origins)
    if len(outside := listing.origin[is_outside]):
        incurred = listing.incurred[is_outside, -1].sum()
        yield Message(
            f"Claims are left out because their origins have no exposure: {len(outside):,}, of "
            f"{', '.join(map(str, np.unique(outside)))}. They have {money(incurred)} incurred.",
            topic="claims-left-out",
            brief="Some listed claims are left out, because their years have no exposure.",
            effect=incurred,
        )
    # If listing began under the threshold, some claim would peak close to it, or below.
    floor = listing.incurred.max(axis=1).min() / history.index[history.owner]
    if not stated and np.log((floor / history.threshold).clip(1)).sum() > 2 * _ALARM:
        yield Message(
            f"No claim is listed that stayed under {money(floor.max())}, in the indexed money of "
            "the cheapest origin. If that is where listing starts, the years under it were chosen "
            "with hindsight, and the IBNR is too high. Raise --threshold to it.",
            topic="hindsight",
            brief="The listing may omit smaller claims, which would make the reserve too high.",
        )
    if len(history.names) >= FEWEST_CLAIMS and not np.any(history.entered & ~history.reached):
        yield Message(
            "No claim ever fell back under the threshold. If such claims were dropped from the "
            "listing, the IBNR is too high: list every claim that ever reached it.",
            topic="hindsight",
            brief="The listing may omit claims that shrank, which would make the reserve too high.",
        )


def about_model(model: MovesModel, cover: Cover) -> Iterator[str]:
    """Warn of what the fitted method cannot support, or does not project."""
    history = model.history
    if cover.retention and np.any(cover.retentions < history.threshold * history.index * 4 / 3):
        yield (
            "The threshold is close to the retention. The method was tested with it at half, "
            "where claims are seen on their way into the layer."
        )
    if 0 < (count := _in_layer(history, cover)) < _FEW_IN_LAYER:
        yield Message(
            f"The layer's figures rest on few claims: {count} ever reached it.",
            brief="What reinsurers owe is estimated from few claims.",
        )
    expected = history.watched * np.outer(history.exposure, model.entrants.rates())
    empty = ~np.isin(np.arange(len(history.origins)), history.owner)
    if expected[empty].sum() > 2 * _ALARM:
        yield Message(
            f"Origins {', '.join(map(str, history.origins[empty]))} have exposure and no claims. "
            "If the listing does not cover them, the IBNyR is too low: take them out of "
            "--exposure.",
            topic="origins-without-claims",
            brief="Some years have no listed claims. If any are missing, the reserve is too low.",
        )
    # A score test of a slope over the origins, within each age.
    origin = history.origins[:, None] - history.origins[0]
    lag = origin - (expected * origin).sum(axis=0) / expected.sum(axis=0).clip(1e-300)
    slope, spread = np.nansum(lag * history.entries()), np.sum(expected * lag**2)
    if abs(slope) > _ALARM * np.sqrt(spread) > 0:
        yield Message(
            f"Entries for a unit of exposure {'rise' if slope > 0 else 'fall'} by "
            f"{abs(slope / spread):.1%} an origin, which the method does not project. The IBNyR "
            f"may be too {'low' if slope > 0 else 'high'}: check the index and the exposure.",
            topic="entry-trend",
            brief="The frequency of large claims has a trend, which the reserve does not project.",
        )
    cells = model.cells
    if cells.factor[leap := cells.factor.argmax()] > _LEAP:
        yield Message(
            f"Claim {history.names[cells.claim[leap]]} grew {cells.factor[leap]:,.0f}-fold in "
            f"{history.years[cells.year[leap] + 1]}. Larger claims may draw that move too, and it "
            "can swell the IBNR, most of all gross. Check that it is no slip.",
            topic="leap",
            brief="One claim grew more than tenfold in a year, which can swell the reserve.",
        )
    recent = model.year_scores[-2:]
    if len(recent) and recent.sum() > _ALARM * np.sqrt(len(recent)):
        yield Message(
            "Open claims rose faster in the last two years than before. If inflation has "
            "stepped up, the IBNR is too low: the method projects the past average.",
            topic="recent-inflation",
            brief="Open claims have lately grown faster. If that lasts, the reserve is too low.",
        )
    oldest = history.ages[history.owner] == history.ages[history.owner].max()
    if history.open[oldest, -1].mean() > 0.25:
        yield Message(
            f"{history.open[oldest, -1].mean():.0%} of the oldest origin's claims are still open, "
            f"so the listing does not show how claims end. They are moved on to age "
            f"{model.horizon} as the oldest ones have moved. Try other --tail-years.",
            topic="open-tail",
            brief="Many of the oldest claims are still open, so their final cost is uncertain.",
        )


def too_few(model: MovesModel, cover: Cover) -> str | None:
    """Say why the listing is too thin for a capital figure. Give None if it is not."""
    history, cells = model.history, model.cells
    for count, least, what in (
        (len(history.names), FEWEST_CLAIMS, "claims that reached the threshold"),
        (int(cells.was_open.sum()), BAND_MOVES, "yearly moves of open claims"),
        (len(set(cells.year[cells.was_open])), FEWEST_YEARS, "years in which claims moved"),
        (_in_layer(history, cover), 1, "claims that ever reached the layer"),
    ):
        if count < least:
            return Message(
                f"There are too few {what} to estimate from: {count}, and it takes {least}. No "
                "capital figure is given, and the reserve is not reliable. Lower --threshold, or "
                "list more years.",
                topic="withheld",
                brief="There are too few large claims for a capital figure or a reliable reserve.",
            )
    return None


def _in_layer(history: ClaimHistory, cover: Cover) -> int:
    """Count the claims that ever reached the layer, in the latest origin's money."""
    return int(np.sum(history.sizes.max(axis=1) * history.index[-1] > cover.retention))
