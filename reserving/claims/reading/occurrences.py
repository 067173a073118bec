"""Claims that share an event are one loss, since a layer pays on each occurrence."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reserving.claims.history import ClaimListing


def by_occurrence(listing: ClaimListing, events: NDArray[np.str_]) -> ClaimListing:
    """Add up the claims of one origin that share an event. A claim with no event stands alone.

    The sum takes the event's name, and is open while any of its claims is.
    """
    alone = np.where(events == "", np.arange(len(events)), -1)
    loss = pd.DataFrame(index=range(len(events))).groupby([events, listing.origin, alone]).ngroup()
    _, first, which, counts = np.unique(
        loss.to_numpy(), return_index=True, return_inverse=True, return_counts=True
    )
    if counts.max() == 1:
        return listing

    def summed(amounts: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(first), amounts.shape[1]))
        np.add.at(totals, which, amounts)
        return totals

    origin, names = listing.origin[first], np.where(counts > 1, events[first], listing.names[first])
    is_taken = pd.Series(names).duplicated(keep=False).to_numpy() & (counts > 1)
    names = np.where(is_taken, np.char.add(names, [f" ({year})" for year in origin]), names)
    return replace(
        listing,
        names=names,
        origin=origin,
        paid=summed(listing.paid),
        incurred=summed(listing.incurred),
        open=summed(listing.open) > 0,
        events=int(np.sum(counts > 1)),
    )
