"""Check what the header over premium says against the triangle that it is for."""

from collections.abc import Sequence

import numpy as np

from reserving.support.errors import InputError
from reserving.tables import Role
from reserving.tables.evidence import typed
from reserving.tables.meaning.currencies import currency_of
from reserving.tables.meaning.headers import means, understand
from reserving.tables.meaning.units import unit_faults
from reserving.tables.rows import listed
from reserving.triangles.finding.headers import is_surely_premium
from reserving.triangles.reading.amounts.ratios import LOSS_RATIOS
from reserving.triangles.triangle import Triangle
from reserving.triangles.units import same_currency, same_unit, stated_unit

CURRENCY = "Currency: "
"""This opens the line of a reading that gives the currency in a triangle's own column."""
_PERIOD_OF_ORIGINS = {1: "monthly", 3: "quarterly"}
_FAR_APART = 50
"""Claims and premium that are this many times apart are not in one unit."""


def refuse_other_unit(
    triangle: Triangle, header: str, source: str, captions: Sequence[str] = ()
) -> None:
    """Refuse premium whose header gives it another period, currency or scale than the claims'.

    Its `captions`, which are its titles and any column of one currency, may give those two too.
    """
    if triangle.premium is None:
        return
    per = (_PERIOD_OF_ORIGINS.get(triangle.origin_months, "yearly"),)
    for _, fault in unit_faults({header: Role("premium", "amounts", "premium", per=per)}):
        raise InputError(f"{source}: {fault}")
    steps = np.diff(triangle.premium)
    is_running = len(steps) > 1 and steps.min() > triangle.premium[0] / 2
    if is_running and means(header, "cumulative"):
        raise InputError(
            f"{source}: {header!r} adds up the origins. Give each its own, and head it 'premium'."
        )
    if LOSS_RATIOS in triangle.reading:  # They will take the premium's unit.
        return
    unit, claims = stated_unit((header,)), np.nansum(np.abs(triangle.latest))
    premium = np.abs(triangle.premium).sum()
    is_far = premium > 0 and not premium / _FAR_APART < claims < premium * _FAR_APART
    is_scaled = is_far and understand(header).multiple
    if not same_unit(unit, triangle.unit) or is_scaled:
        raise InputError(
            f"{source}: {header!r} is in {unit}, and the claims are "
            f"{f'in {triangle.unit}' if triangle.unit else 'not'}. Convert the premium to the "
            "unit of the claims, and head it 'premium'."
        )
    own = [line.removeprefix(CURRENCY) for line in triangle.reading if line.startswith(CURRENCY)]
    for text in (header, *captions):
        said = stated_unit((text,)) or currency_of(text)
        if is_far and said and understand(said).multiple and not triangle.unit:
            raise InputError(
                f"{source}: {text!r} gives the premium in {said}, and the claims are not. Convert "
                "the premium, and correct those words."
            )
        for theirs in filter(None, (triangle.unit, *own)):
            codes = {currency_of(each) for each in (said or "", theirs) if each.isalpha()} - {None}
            is_other = len(codes) > 1 or not same_currency(said, theirs)
            # A column of currencies leaves the scale unsaid. The triangle's own unit does not.
            is_unlike = is_far or (theirs == triangle.unit and understand(said or "").multiple)
            if is_other or (is_unlike and not same_unit(said, theirs)):
                raise InputError(
                    f"{source}: {text!r} gives the premium in {said}, and the claims are in "
                    f"{theirs}. Convert the premium, and correct those words."
                )


def refuse_several(headers: Sequence[str], source: str) -> None:
    """Refuse rival columns of premium. Schedule P's direct, ceded and net only get a warning.

    A lone column is refused if a further word, as in `premium tax`, may make it something else.
    """
    if len(headers) == 1 and not is_surely_premium(headers[0]):
        raise InputError(
            f"{source}: {headers[0]!r} may not be premium. If it is, head it 'premium'. If not, "
            f"give --ignore {typed(headers[0])}."
        )
    if len(headers) > 1 and not any(means(header, "ceded") for header in headers):
        cures = " or ".join(f"--ignore {typed(header)}" for header in reversed(headers))
        raise InputError(
            f"{source}: {listed(headers)} may each be the premium. Set aside all but one, with "
            f"{cures}."
        )
