"""The reserve that the firm books, and where it stands in the model's distribution."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from reserving.cdr import Reserves
from reserving.options.reading import Spelling
from reserving.options.values import parse_amount
from reserving.support.errors import InputError, money
from reserving.support.frozen import Frozen
from reserving.support.messages import Message
from reserving.support.weighted import percentile
from reserving.tables.paths import locate
from reserving.triangles import Triangle
from reserving.triangles.by_origin_files import BOOKED, figures_by_origin
from reserving.triangles.finding.periods import any_period

_EXTREME = 0.1


class BookedOrigin(Frozen):
    origin: str
    amount: float
    percentile: float | None
    """The origin's percentile. None where the model has no uncertainty."""


class Booked(Frozen):
    """The booked reserve, and its percentile (0 to 100) at ultimate, undiscounted."""

    amount: float
    percentile: float
    scr: float | None = None
    """The SCR, with the distribution scaled so that its mean is `amount`."""
    origins: tuple[BookedOrigin, ...] = ()

    def scaled(self, scr: float | None, mean: float) -> "Booked":
        """Scale the model's SCR from its `mean` to the booked amount, if both are positive."""
        if scr is None or mean <= 0 or self.amount < 0:
            return self.model_copy(update={"scr": None})
        return self.model_copy(update={"scr": scr * self.amount / mean})

    def warnings(self, mean: float) -> Iterator[str]:
        if not _EXTREME < self.percentile < 100 - _EXTREME:
            yield (
                Message(
                    f"The booked reserve, {money(self.amount)}, is outside the model's range "
                    f"around {money(mean)}. Check that it is a reserve and not an ultimate, in "
                    "the same unit, and on the same basis.",
                    brief="The booked reserve is outside the range of likely outcomes.",
                )
            )
        if mean <= 0 or self.amount < 0:
            yield "No SCR is scaled to the booked reserve: it and the model's must be positive."


@dataclass(frozen=True)
class Booking:
    """The booked reserve as the user gave it."""

    total: float
    by_origin: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()

    def against(self, reserves: Reserves) -> Booked:
        sds = reserves.moments()[1]
        origins = (
            BookedOrigin(
                origin=reserves.origins[i],
                amount=amount,
                percentile=percentile(reserves.by_origin[:, i], reserves.weights, amount)
                if sds[i] > 0
                else None,
            )
            for i, amount in enumerate(self.by_origin)
        )
        placed = reserves.percentile(self.total)
        return Booked(amount=self.total, percentile=placed, origins=tuple(origins))


def read_booking(given: Any, triangle: Triangle, spelling: Spelling) -> Booking | None:
    """Read a total, a table by origin, or a mapping. Finished origins may be left out."""
    if given is None:
        return None
    if hasattr(given, "columns") or (isinstance(given, str | PathLike) and locate(given).is_file()):
        source, rows = _from_table(given, spelling)
    elif isinstance(given, Mapping) or hasattr(given, "items"):
        source = "booked"
        rows = [(str(k), _number(v), f"booked, origin {k}") for k, v in given.items()]
    elif math.isfinite(total := _number(given)):
        return Booking(total)
    else:
        raise InputError(
            f"--booked is '{given}', which is neither a number nor a file. Give a total such as "
            "350000, with no separators, or a file with the columns origin and booked."
        )
    found: dict[str, float] = {}
    by_period = {period: name for name in triangle.origins if (period := any_period(name))}
    for label, amount, place in rows:
        period = None if label in triangle.origins else any_period(label)
        origin = by_period.get(period, label) if period else label
        if origin not in triangle.origins or origin in found:
            fault = "appears twice" if origin in found else f"is not in {triangle.source}"
            raise InputError(
                f"{place}: origin '{origin}' {fault}. Give one row for each origin, "
                f"{triangle.origins[0]} to {triangle.origins[-1]}."
            )
        if not math.isfinite(amount):
            raise InputError(f"{place}: origin {origin} has no booked reserve. Give it, or 0.")
        found[origin] = float(amount)
    blank = {origin: i for i, origin in enumerate(triangle.origins) if origin not in found}
    if missing := [origin for origin, i in blank.items() if i in triangle.future.origin]:
        raise InputError(
            f"{source} has no booked reserve for origin {', '.join(missing)}. Add it, or 0."
        )
    by_origin = tuple(found.get(origin, 0.0) for origin in triangle.origins)
    said = f"{source} leaves out origin {', '.join(blank)}, so nothing is taken as booked there."
    return Booking(math.fsum(by_origin), by_origin, (said,) if blank else ())


def _from_table(given: Any, spelling: Spelling) -> tuple[str, list[tuple[str, float, str]]]:
    read = figures_by_origin(
        given, BOOKED, Spelling(encoding=spelling.encoding, where=spelling.where)
    )
    if read.labels is None:
        raise InputError(f"{read.source} has no origins. Give the columns origin and booked.")
    return read.source, list(zip(read.labels, read.values.tolist(), read.cells, strict=True))


def _number(given: Any) -> float:
    amount = parse_amount(given)
    return math.nan if amount is None else amount
