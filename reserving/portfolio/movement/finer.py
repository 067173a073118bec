"""What the file's own grain shows of a line that is valued at a coarser one.

Its paid chain ladder says in which months a year's payments fall, and how a year's reserve is
shared among its accidents. It moves no figure of the close itself.
"""

from dataclasses import replace

import numpy as np

from reserving.capital.liability import Liability, Part
from reserving.classical.part_year.seasons import by_season
from reserving.classical.projection import Projection, project
from reserving.portfolio.movement.accidents import lies_within
from reserving.support.errors import InputError
from reserving.triangles import Triangle
from reserving.triangles.ledger import Ledger
from reserving.triangles.odd_values import odd_ones

# An origin that is older holds no accident of the last year.
_RECENT_MONTHS = 24


def finer_origins(as_read: Triangle | None, ledger: Ledger, gross: Liability) -> tuple[Part, ...]:
    """Give the file's own origins, if the line is valued at longer steps than the file has."""
    paid = as_read and as_read.companion if ledger.amounts == "incurred" else as_read
    if paid is None or paid.development_months >= ledger.triangle.development_months:
        return ()
    try:
        projection = _closest_ladder(paid, sum(gross.payments))
    except InputError:
        return ()
    step = paid.development_months
    reached = np.column_stack([projection.earned_after(k) for k in range(12 // step + 1)])
    by_month = np.repeat(np.diff(reached) / step, step, axis=1).cumsum(axis=1)
    owed = projection.earned_after(len(paid.developments)) - paid.latest
    return tuple(
        Part(
            name=name,
            best_estimate=owed[row],
            paid=paid.latest[row],
            age_months=int(paid.elapsed_months[row]),
            months=paid.origin_months,
            expected_by_month=by_month[row].tolist(),
        )
        for row, name in enumerate(paid.origins)
    )


def _closest_ladder(paid: Triangle, reserve: float) -> Projection:
    """Project with or without the odd links, whichever is closer to the close's own reserve.

    A selection or a model may have set a large claim aside, which the file's own grain still holds.
    """
    links = paid.links & paid.usable[:, :-1] & paid.usable[:, 1:]
    dropped = np.zeros_like(links) if paid.dropped_links is None else paid.dropped_links.copy()
    for step, kept in enumerate(links.T):
        before, after = paid.amounts[kept, step : step + 2].T
        dropped[kept, step] = odd_ones(np.log(after / before))
    ladders = [
        by_season(each, project(each)) for each in (paid, replace(paid, dropped_links=dropped))
    ]
    owed = [np.sum(each.earned_after(len(paid.developments)) - paid.latest) for each in ladders]
    return ladders[int(np.argmin(np.abs(np.array(owed) - reserve)))]


def with_finer(liability: Liability, finer: tuple[Part, ...]) -> Liability:
    """Time each origin's next twelve months by its finer origins, and keep the recent of those."""
    if not finer:
        return liability
    recent = tuple(
        each.model_copy(update={"expected_by_month": ()})
        for each in finer
        if (each.age_months or 0) <= _RECENT_MONTHS
    )
    parts = tuple(_timed(part, finer) for part in liability.parts)
    return liability.model_copy(update={"parts": parts, "finer": recent})


def _timed(part: Part, finer: tuple[Part, ...]) -> Part:
    own = [each.expected_by_month for each in finer if lies_within(each, part)]
    if not own or not part.expected_by_month:
        return part
    shape = np.sum(own, axis=0)
    # With recoveries on the way, a share of the year's total would mean little.
    if shape[-1] <= 0 or shape.min() < 0 or shape.max() > shape[-1]:
        return part
    by_month = part.expected_by_month[-1] * shape / shape[-1]
    return part.model_copy(update={"expected_by_month": tuple(by_month.tolist())})
