"""The `[profile]` table of a programme file: bands of sum insured, and an exposure curve."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from reserving.reinsurance import keys
from reserving.reinsurance.keys import Positive, ProgrammeKeys, Rate
from reserving.reinsurance.losses.years import Profile
from reserving.reinsurance.pricing.exposure import ExposureRating, Mbbefd, fit_curve
from reserving.reinsurance.reading import columns
from reserving.reinsurance.reading.columns import amounts, refuse
from reserving.reinsurance.reading.large_claims import read_claims
from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.tables import Columns, Role, read_columns

_BAND = Role(
    "sum_insured", "amounts", "mean sum_insured, sum_insured", also="amount", required=True
)
_LOSS_RATIO = Role("loss_ratio", "numbers", "ratio", also="loss claim mean ultimate")
ROLES = (_BAND, columns.PREMIUM.as_required(), _LOSS_RATIO)


class _ProfileKeys(ProgrammeKeys):
    bands: Any
    loss_ratio: Rate | None = None
    curve: Any = None


class _Curve(ProgrammeKeys):
    c: Annotated[float, Field(ge=0, le=12)] | None = None
    a: float | None = None
    b: Positive | None = None
    g: Annotated[Positive, Field(ge=1)] | None = None


def read_profile(
    table: Any, place: str, warnings: list[str]
) -> tuple[Profile, ExposureRating | None]:
    given = keys.checked(_ProfileKeys, table, place)
    bands = read_columns(given.bands)
    profile, ratios = read_bands(bands)
    warnings += bands.warnings
    if given.curve is None:
        return profile, None
    if ratios is None and given.loss_ratio is None:
        raise InputError(f"{place}: loss_ratio is missing, and the curve needs it. Give it.")
    loss_ratio = (given.loss_ratio or 0.0) if ratios is None else ratios
    return profile, ExposureRating(
        profile, loss_ratio, _curve(given.curve, f"{place}, curve", warnings)
    )


def read_bands(table: Columns) -> tuple[Profile, Floats | None]:
    """Read the bands, and their loss ratios if the table has any."""
    found = table.take(*ROLES)
    insured, premium = (
        columns.money_in(table, found[k], positive=True) for k in ("sum_insured", "premium")
    )
    if (name := found.get("loss_ratio")) is None:
        return Profile(insured, premium), None
    ratios = amounts(table, name, small=True)
    refuse(table, ratios >= 10, name, "write a loss ratio of 60% as 0.6 or 60%.")
    return Profile(insured, premium), ratios


def _curve(given: Any, place: str, warnings: list[str]) -> Mbbefd:
    if not isinstance(given, dict):
        claims = read_columns(given)
        rows, _ = read_claims(claims, needs_sums_insured=True)
        losses, sums = rows["amount"].to_numpy(), rows["sum_insured"].to_numpy()
        if np.isnan(sums).any():
            raise InputError(f"{claims.source}: a curve needs each claim's sum insured. Give it.")
        warnings += claims.warnings
        if over := np.sum(losses > sums):
            warnings.append(f"{claims.source}: {over} claims are cut to their sum insured.")
        return fit_curve(np.minimum(losses, sums), sums)
    match keys.checked(_Curve, given, place).model_dump(exclude_none=True):
        case {"c": c, **rest} if not rest:
            return Mbbefd.swiss_re(c)
        case {"b": b, "g": g, **rest} if not rest:
            return Mbbefd(b, g)
        case {"a": a, "b": b, **rest} if not rest and a != -1 and Mbbefd.of(a, b).g >= 1:
            return Mbbefd.of(a, b)
    raise InputError(
        f"{place} is no exposure curve. Give c, or b and g, or a and b with a(1-b)/(a+1) at or "
        "above zero, or a file of claims and their sums insured."
    )
