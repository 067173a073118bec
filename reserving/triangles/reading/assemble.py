"""Assemble a triangle from the entries of a table."""

from dataclasses import replace

import numpy as np

from reserving.options.reading import Reading
from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import money
from reserving.tables.grid import Grid
from reserving.tables.numbers import Numbers, parse_numbers
from reserving.tables.places import cell_error
from reserving.triangles.earning import part_earned_warning
from reserving.triangles.finding.entries import Notes, TableEntries
from reserving.triangles.finding.layouts.dividers import refuse_currencies
from reserving.triangles.months import GRAINS, month_end
from reserving.triangles.reading import by_origin
from reserving.triangles.reading.amounts import snapshots
from reserving.triangles.reading.amounts.assumptions import warn_of_assumptions
from reserving.triangles.reading.amounts.cells import Placed, place
from reserving.triangles.reading.amounts.gaps import refuse_uncovered_years
from reserving.triangles.reading.amounts.past import (
    check_look,
    from_cumulative,
    from_increments,
    refuse_filler,
    refuse_future,
)
from reserving.triangles.reading.dating import with_short_diagonal
from reserving.triangles.reading.diagonal import Diagonal, find_diagonal
from reserving.triangles.reading.timeline import Timeline, lay_out
from reserving.triangles.triangle import Triangle

_SUMMED = "incremental, summed"


def assemble(grid: Grid, entries: TableEntries, options: Reading, notes: Notes) -> Triangle:
    blocks = [entries.amounts, *(block for block, _ in entries.by_origin.values())]
    numbers = parse_numbers(blocks, options.decimal, grid.separator, filler=True)
    notes.warnings += numbers.warnings
    refuse_currencies(entries.amounts)
    if numbers.decimal:
        notes.reading.append(f"Decimal mark: {'point' if numbers.decimal == '.' else 'comma'}")
    values = numbers.values[0]
    timeline = lay_out(entries, np.nan_to_num(values) != 0, options, notes)
    if entries.claims or entries.parts or timeline.payments:
        refuse_filler(entries, numbers.filler)
    placed, incremental, said = _placed(grid.source, entries, numbers, timeline, options, notes)
    notes.reading.append(f"Amounts: {said}")
    sparse = bool(incremental) and entries.long
    width = _width(placed, bool(incremental))
    diagonal = _diagonal(placed, width, timeline, bool(incremental), sparse)
    age, origins, steps = diagonal.age, timeline.origins, timeline.developments
    offset = origins.number * (diagonal.origin_months // diagonal.development_months)
    first_months = steps.first_months or max(steps.first, 1) * diagonal.development_months
    if steps.valuation is not None:
        placed, width = _cut_at_valuation(placed, age, notes)
    columns = np.arange(placed.amounts.shape[1])
    past = (columns <= age[:, None]) & (columns < width)
    refuse_filler(entries, numbers.filler, timeline, age)
    if steps.valuation is None:
        known = np.where(past, placed.amounts, np.nan)
        check_look(grid.source, known, incremental, entries, options, notes)
    hint = " For finer development, give --development-months." if steps.months is None else ""
    refuse_future(placed, past, hint)
    _check_empty_columns(placed, age, width, notes)

    extras = by_origin.gather(entries, numbers, timeline)
    kept = _started(placed, age, extras.get("premium"), origins.names, notes)
    past &= kept[:, None]
    if sparse and said == _SUMMED:
        years_ago = (age[:, None] - columns) * diagonal.development_months // 12
        notes.warnings += refuse_uncovered_years(placed, past, years_ago)
    if incremental:
        amounts = from_increments(placed, past, sparse=sparse)
    else:
        amounts = from_cumulative(placed, past, offset[:, None] + columns, hint, notes)
    width = min(width, int(age[kept].max()) + 1)
    names = [name for name, keep in zip(origins.names, kept, strict=True) if keep]
    elapsed = first_months + age * diagonal.development_months
    earned = np.minimum(elapsed[kept] / diagonal.origin_months, 1)
    warn_of_assumptions(placed, timeline, diagonal, kept, bool(incremental), notes)
    if earned[-1] < 1:
        notes.warnings.append(part_earned_warning(names[-1], earned[-1]))

    # An origin with no claims or no future needs no figure, so a blank there is a zero.
    claimless, closed = np.nansum(abs(amounts), axis=1) == 0, age >= width - 1
    optional = {"premium": claimless, "expert_reserve": claimless | closed}
    complete = {
        role: by_origin.complete(role, extras[role], optional[role], kept, entries, timeline)
        for role in extras
    }
    triangle = Triangle(
        amounts[kept, :width],
        origins=tuple(names),
        developments=placed.developments[:width],
        age=age[kept],
        excluded=np.zeros((len(names), width), dtype=bool),
        earned=earned,
        premium=complete.get("premium"),
        expert_reserve=complete.get("expert_reserve"),
        origin_months=diagonal.origin_months,
        development_months=diagonal.development_months,
        valuation_date=month_end(origins.start + int(elapsed[0])) if origins.start else None,
        source=grid.source,
        warnings=tuple(notes.warnings),
        first_months=first_months,
        year_end=origins.year_end,
        reading=tuple(notes.reading),
        set_aside=tuple(notes.set_aside),
    )
    return with_short_diagonal(triangle, steps.short_months)


def _placed(
    source: str,
    entries: TableEntries,
    numbers: Numbers,
    timeline: Timeline,
    options: Reading,
    notes: Notes,
) -> tuple[Placed, bool | None, str]:
    """Give the cells, whether they are increments (None if nothing says), and words for that."""
    values, dashes = numbers.values[0], numbers.dashes[0]
    if snapshots.are_snapshots(source, entries, values, timeline, options.incremental):
        moves = snapshots.movements(entries, values, timeline, notes)
        placed = place(source, entries, moves, dashes, timeline, True, notes)
        said = "cumulative, summed"
        if entries.claims:
            said = "cumulative, the latest snapshot of each claim"
        if timeline.developments.valuation is not None:
            return placed, True, said
        given = np.where(dashes, 0, values) if entries.parts else values
        return snapshots.accumulated(placed, entries, given, timeline), False, said
    incremental = options.incremental
    if incremental is None:
        incremental = timeline.payments or entries.incremental
    placed = place(source, entries, values, dashes, timeline, incremental, notes)
    return placed, incremental, _SUMMED if incremental else "cumulative"


def _width(placed: Placed, incremental: bool) -> int:
    """Count the columns up to the last one that has a figure."""
    given = ~np.isnan(placed.amounts) | (placed.dashes & incremental)
    return int(np.nonzero(given)[1].max()) + 1


def _diagonal(
    placed: Placed, width: int, timeline: Timeline, incremental: bool, sparse: bool
) -> Diagonal:
    origins, steps = timeline.origins, timeline.developments
    grains = [
        (origin, step)
        for origin in ([origins.months] if origins.months else sorted(GRAINS, reverse=True))
        for step in ([steps.months] if steps.months else sorted(GRAINS, reverse=True))
        if step <= origin and (origins.months or steps.months or origin == 12)
    ]
    if not grains:
        raise cell_error(
            placed.name(0, 0),
            " develops in steps longer than an origin, so the origins share "
            "no valuation date. Head the columns with valuation dates.",
        )
    if steps.valuation is not None and origins.start is not None:
        elapsed = steps.valuation - origins.start - origins.number * grains[0][0]
        return Diagonal((elapsed - steps.first) // steps.step, *grains[0], zero_filled=False)
    amounts = placed.amounts
    if incremental:
        amounts, width = np.where(placed.dashes, 0, amounts), amounts.shape[1]
    return find_diagonal(
        amounts[:, :width], origins.number, grains, incremental=incremental, sparse=sparse
    )


def _cut_at_valuation(placed: Placed, age: Ints, notes: Notes) -> tuple[Placed, int]:
    """Keep payments up to the valuation date, even where the oldest origin has stopped paying."""
    if age[0] < 0:
        raise cell_error(placed.name(0, 0), " is after --valuation-date. Give a later date.")
    late = np.arange(len(placed.developments)) > age[:, None]
    if np.nan_to_num(placed.amounts[late]).any():
        total = float(np.nansum(placed.amounts[late]))
        notes.warnings.append(f"Payments of {money(total)} after the valuation date are left out.")
    return replace(placed, amounts=np.where(late, np.nan, placed.amounts)), int(age[0]) + 1


def _check_empty_columns(placed: Placed, age: Ints, width: int, notes: Notes) -> None:
    columns = np.arange(placed.amounts.shape[1])
    empty = np.argwhere((columns >= width) & (columns <= age[:, None]) & (placed.entry >= 0))
    if len(empty) == 1:
        raise cell_error(
            placed.name(*empty[0]),
            " is blank, but the latest diagonal needs the amount to "
            "date. Give it, or remove the development.",
        )
    if len(empty):
        last = placed.developments[width - 1]
        notes.warnings.append(f"Nothing is given after development {last}, so it is the last.")


def _started(
    placed: Placed, age: Ints, premium: Floats | None, names: tuple[str, ...], notes: Notes
) -> Flags:
    """Mark the origins to keep: not those yet to start, nor the blank rows of a line in run-off."""
    blank = (np.isnan(placed.amounts) & ~placed.dashes).all(axis=1) & (age >= 0)
    if premium is not None and not np.isnan(premium).all():
        unwritten = blank & (np.nan_to_num(premium) == 0)
    else:
        # One blank row at the foot is more likely an amount that was forgotten.
        unwritten = np.logical_and.accumulate((blank | (age < 0))[::-1])[::-1] & blank
        unwritten &= unwritten.sum() > 1
    kept = (age >= 0) & ~unwritten
    if not kept.all():
        left = ", ".join(name for name, keep in zip(names, kept, strict=True) if not keep)
        notes.warnings.append(
            f"Origins with no amounts by the valuation date are left out: {left}."
        )
    return kept
