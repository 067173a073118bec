"""Turn a triangle of loss ratios into money, and refuse ratios that would pass for money."""

import re
from dataclasses import replace

import numpy as np

from reserving.support.errors import InputError, money
from reserving.tables.grid import Percentage, text_of
from reserving.triangles.finding.candidates import TriangleCandidate
from reserving.triangles.finding.entries import TableEntries
from reserving.triangles.finding.header_patterns import names_loss_ratios
from reserving.triangles.triangle import Triangle

LOSS_RATIOS = "Figures: loss ratios"
_IN_MONEY = "Figures: loss ratios, multiplied by premium"
_HIGHEST_RATIO = 5
"""A book whose usual loss ratio is above this has written it in percent."""
_FAR_BELOW_PREMIUM = 50


def without_signs(entries: TableEntries, candidate: TriangleCandidate) -> TableEntries:
    """Take the percent signs off cells that all have one, where they are surely loss ratios."""
    cells = entries.amounts.cells
    if not _says_loss_ratios(entries, candidate):
        return entries
    if not all("%" in text_of(cell) for cell in cells if re.search(r"\d", text_of(cell))):
        return entries
    bare = [text_of(cell).replace("%", "", 1).strip() for cell in cells]
    return replace(entries, amounts=entries.amounts._replace(cells=bare))


def as_written(triangle: Triangle, entries: TableEntries, candidate: TriangleCandidate) -> Triangle:
    """Mark a triangle of loss ratios as such, and make them fractions. A percent counts once."""
    if not _says_loss_ratios(entries, candidate):
        if _are_shown_in_percent(entries) and not candidate.other:
            raise InputError(
                f"{triangle.source}: the amounts are shown in percent, so they are not money. If "
                "they are loss ratios, say so in a title above them. If not, clear the format."
            )
        return triangle
    cells = entries.amounts.cells
    is_signed = any("%" in text_of(cell) for cell in cells)
    is_formatted = any(isinstance(cell, Percentage) for cell in cells)
    is_large = np.median(triangle.latest) > _HIGHEST_RATIO
    in_percent = is_signed or (is_large and not is_formatted)
    if in_percent and not is_signed and np.median(triangle.latest) > 100 * _HIGHEST_RATIO:
        return triangle  # Money, under a title that speaks of loss ratios too.
    amounts = triangle.amounts / 100 if in_percent else triangle.amounts
    return replace(triangle, amounts=amounts, reading=(*triangle.reading, LOSS_RATIOS))


def in_money(triangle: Triangle) -> Triangle:
    """Multiply loss ratios by their premium. Stop at figures that look like unmarked ones."""
    premium = triangle.premium
    if LOSS_RATIOS in triangle.reading:
        if premium is None:
            raise InputError(
                f"{triangle.source} holds loss ratios, which cannot be reserved as money. Add a "
                "column headed 'premium', or give --premium FILE."
            )
        return replace(
            triangle,
            amounts=triangle.amounts * premium[:, None],
            reading=tuple(_IN_MONEY if line == LOSS_RATIOS else line for line in triangle.reading),
        )
    if triangle.origin_months < 12 and triangle.elapsed_months[0] < 36:
        return triangle  # A young line that pays slowly has truly paid little of its premium.
    usual = float(np.median(np.abs(triangle.latest)))
    is_like_percent = 20 < usual < 130 and bool((triangle.latest % 1).any())
    times = 20 if is_like_percent else _FAR_BELOW_PREMIUM
    if (
        premium is not None
        and (0 < usual < 2 or is_like_percent)
        and np.median(premium) > times * usual
    ):
        raise InputError(
            f"{triangle.source}: amounts near {usual:.2g} stand beside premium near "
            f"{money(float(np.median(premium)))}, so they look like loss ratios. If they are, "
            "write 'loss ratios' in a title above them. If not, put both in one unit."
        )
    return triangle


def _says_loss_ratios(entries: TableEntries, candidate: TriangleCandidate) -> bool:
    if names_loss_ratios(candidate.named_by):
        return True
    # Shares of the ultimate are percentages too, but they are not kept beside premium.
    return _are_shown_in_percent(entries) and "premium" in entries.by_origin and not candidate.other


def _are_shown_in_percent(entries: TableEntries) -> bool:
    sample = [cell for cell in entries.amounts.cells[:200] if re.search(r"[1-9]", text_of(cell))]
    shown = all(isinstance(cell, Percentage) or "%" in text_of(cell) for cell in sample)
    return bool(sample) and shown
