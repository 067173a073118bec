"""Build the triangle of one candidate, deciding what its figures are where nothing says."""

from dataclasses import replace
from typing import Any

import numpy as np

from reserving.options.reading import Reading
from reserving.support.errors import InputError
from reserving.support.messages import Message
from reserving.tables.grid import quoted, text_of
from reserving.tables.meaning.currencies import currency_of
from reserving.tables.numbers import is_number
from reserving.tables.words import key
from reserving.triangles.contents import Measure
from reserving.triangles.finding import header_patterns
from reserving.triangles.finding.candidates import TriangleCandidate
from reserving.triangles.finding.choice import Wish
from reserving.triangles.finding.entries import Notes
from reserving.triangles.placeholders import without_placeholders
from reserving.triangles.reading import wording
from reserving.triangles.reading.amounts.increments import (
    FallingAmountsError,
    plainly_incremental,
)
from reserving.triangles.reading.amounts.ratios import as_written, without_signs
from reserving.triangles.reading.amounts.squares import refuse_filled_future
from reserving.triangles.reading.assemble import assemble
from reserving.triangles.reading.bases import (
    refuse_other_basis,
    refuse_other_premium,
    with_basis,
    with_kind_of_origin,
)
from reserving.triangles.reading.dating import at_valuation
from reserving.triangles.reading.premium import with_premium_header
from reserving.triangles.reading.premium_headers import CURRENCY, refuse_other_unit, refuse_several
from reserving.triangles.triangle import Triangle
from reserving.triangles.units import same_unit

_DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}")
_TAKEN_AS_INCREMENTS = (
    "The amounts fall along most rows, so they are read as increments, and summed. If they are "
    "amounts to date, give --cumulative. If they are case reserves, add them to the paid first."
)


def built(
    candidate: TriangleCandidate, options: Reading, wish: Wish, file_name: str = ""
) -> Triangle:
    """Build a candidate's triangle. Amounts that are plainly increments are summed unasked."""
    asked = header_patterns.measure(wish.prefer or wish.column or "")
    measure = candidate.measure or asked or header_patterns.measure(file_name)
    try:
        return _built_as_said(candidate, options, wish, measure)
    except FallingAmountsError as error:
        named_by = candidate.named_by or file_name
        if header_patterns.names_outstanding(named_by) and not measure:
            raise _only_outstanding(candidate.table.grid.source, named_by) from None
        if candidate.other or not plainly_incremental(error.amounts, measure):
            raise InputError(*error.args) from None
    triangle = _built_as_said(candidate, replace(options, incremental=True), wish, measure)
    return replace(triangle, warnings=(_TAKEN_AS_INCREMENTS, *triangle.warnings))


def _only_outstanding(source: str, named_by: str) -> InputError:
    return InputError(
        f"{source}: {quoted(named_by)} names reserves, which cannot be projected alone. If they "
        "are case reserves, put the paid amounts in the same file, and give --column incurred. If "
        "they are claims to date after all, give --cumulative."
    )


def refuse_outstanding(triangle: Triangle, named_by: str, file_name: str) -> None:
    """Refuse amounts that are called reserves.

    A file's name, or a title such as `Reserve review`, may only say what the amounts are for. It
    counts if they fall as reserves do.
    """
    steps = np.diff(triangle.amounts)
    falls = (steps < 0).sum() > np.isfinite(steps).sum() / 8
    is_plain = bool(named_by) and not header_patterns.names_a_study(named_by)
    if (falls or is_plain) and header_patterns.names_reserves(named_by or file_name):
        raise _only_outstanding(triangle.source, named_by or file_name)


def paid_plus_outstanding(
    paid_part: TriangleCandidate, owed_part: TriangleCandidate, options: Reading, wish: Wish
) -> Triangle:
    """Build incurred from its two parts, with paid as its companion."""
    paid = built(paid_part, options, Wish(beside=wish.beside))
    # Case reserves are a balance, however the payments are kept, unless they say otherwise.
    as_kept = replace(options, incremental=bool(owed_part.incremental))
    owed = _built_as_said(owed_part, as_kept, Wish(beside=True), None, is_balance=True)
    wording.refuse_other_reserves(paid_part, owed_part, owed)
    refuse_other_basis(paid, owed)
    if outline(paid) != outline(owed) or not same_unit(paid.unit, owed.unit):
        raise InputError(
            f"{paid.source}: paid and outstanding differ in their origins, developments or unit, "
            "so they cannot be added. Make them agree, or give the incurred amounts."
        )
    parts = f"{quoted(paid_part.named_by)} plus {quoted(owed_part.named_by)}"
    return replace(
        paid,
        amounts=paid.amounts + owed.amounts,
        measure="incurred",
        companion=None if wish.beside else paid,
        reading=(*(x for x in paid.reading if not x.startswith("Column:")), f"Column: {parts}"),
        set_aside=tuple(line for line in paid.set_aside if line in owed.set_aside),
    )


def _built_as_said(
    candidate: TriangleCandidate,
    options: Reading,
    wish: Wish,
    measure: Measure | None,
    *,
    is_balance: bool = False,
) -> Triangle:
    notes, grid, said = Notes(), candidate.table.grid, candidate.incremental
    if said is not None and options.incremental not in (None, said):
        if wish.beside:  # The option was given for the first triangle.
            options = replace(options, incremental=None)
        else:
            called = "incremental" if said else "cumulative"
            flag = "--cumulative" if said else "--incremental"
            notes.warnings.append(
                Message(
                    f"The source calls the amounts {called}, but they are read with {flag}.",
                    brief="The data are read otherwise than their source describes them.",
                )
            )
    below = range(candidate.table.header.row + 1, len(grid.rows))
    grid.refuse_struck(row for row in below if any(map(is_number, grid.rows[row])))
    wording.refuse_local_currencies(candidate)
    notes.warnings += (*grid.warnings, *candidate.warnings)
    entries = candidate.entries(options, notes)
    notes.warnings += wording.unused_adjustments(candidate, wish)
    incurred = (candidate.measure or wish.prefer or key(wish.column or "")) == "incurred"
    entries = replace(entries, incurred=incurred, measure=measure, beside=wish.beside)
    if is_balance:  # Accounts show a dash once a year's claims are all closed.
        cells = [0.0 if cell in _DASHES else cell for cell in entries.amounts.cells]
        entries = replace(entries, amounts=entries.amounts._replace(cells=cells))
    triangle = assemble(grid, without_signs(entries, candidate), options, notes)
    if entries.payments:
        wording.refuse_unclear_payments(candidate, wish)
    else:
        wording.refuse_unclear_amounts(candidate, options, wish)
    if not is_balance:
        wording.refuse_negative(candidate, triangle)
    triangle = as_written(triangle, entries, candidate)
    triangle = at_valuation(triangle, options, snapshots=bool(entries.claims), beside=wish.beside)
    if options.valuation_date is None and not is_balance:
        refuse_filled_future(triangle, wording.lines_around(candidate, options))
    triangle = with_premium_header(triangle, grid)
    unit = wording.unit_of(candidate)
    wording.refuse_noted_units(candidate, unit)
    wording.answer_for_titles(candidate, options, triangle)
    currencies = (f"{CURRENCY}{cell}" for cell in candidate.constants if currency_of(cell))
    reading = (*triangle.reading, *currencies)
    triangle = replace(triangle, measure=candidate.measure, unit=unit, reading=reading)
    triangle = with_basis(triangle, wording.basis_of(candidate, options))
    if options.premium is not None:
        corner = grid.rows[candidate.table.header.row][candidate.table.header.origin]
        triangle = with_kind_of_origin(triangle, options.origin or text_of(corner))
    elif not wish.beside:
        refuse_several(entries.premium_headers, grid.source)
        for header in entries.premium_headers:
            refuse_other_unit(triangle, header, grid.source)
            refuse_other_premium(triangle, header, grid.source)
    return triangle if is_balance else without_placeholders(triangle)


def outline(each: Triangle) -> tuple[Any, ...]:
    """Give what two triangles of the same claims must share."""
    return each.origins, len(each.developments), each.age.tolist(), each.elapsed_months.tolist()
