"""Declare the fields of a triangle, and check what must be true of them."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles.months import GRAINS

Measure = Literal["paid", "incurred"]

_BY_ORIGIN = {"age": int, "earned": float, "premium": float, "expert_reserve": float}
_ARRAYS = {"amounts": float, "excluded": bool, "dropped_links": bool, **_BY_ORIGIN}


class Cells(NamedTuple):
    """Cells are positions in a triangle, which `amounts[cells]` picks out."""

    origin: Ints
    development: Ints


@dataclass(frozen=True, eq=False, repr=False)
class TriangleFields:
    """These are the fields of a `Triangle`, apart so that reshaping code need not import it."""

    amounts: Floats
    origins: tuple[str, ...]
    developments: tuple[str, ...]
    age: Ints
    """An origin's age is its column on the valuation diagonal, past the last if it is closed."""
    excluded: Flags
    """The actuary keeps these cells out of the fit. They still count as paid to date."""
    earned: Floats
    """This share of each origin is earned at the valuation date."""
    premium: Floats | None = None
    """The premium is for the whole origin period, whether it is earned or not."""
    expert_reserve: Floats | None = None
    origin_months: int = 12
    development_months: int = 12
    valuation_date: date | None = None
    source: str = "triangle"
    warnings: tuple[str, ...] = ()
    """The warnings name each assumption made and all data dropped. Every run should show them."""
    first_months: int | None = None
    """The first column is this many months after an origin starts. None means one development."""
    year_end: int = 12
    """The financial year ends with this month."""
    year_earned: float | None = None
    """The user gave this earned share for the latest year, where origins are shorter."""
    reading: tuple[str, ...] = ()
    """These lines say how the source was read."""
    set_aside: tuple[str, ...] = ()
    """These lines name the parts of the source that hold no triangle data, such as totals."""
    measure: Measure | None = None
    """The measure is paid or incurred, if the source says which."""
    unit: str | None = None
    """The unit is written as the source states it."""
    dropped_links: Flags | None = None
    """The actuary keeps these link ratios out of the fit. They are marked by origin and step."""
    short_months: int | None = field(default=None, kw_only=True)
    """The latest diagonal was taken this many months before the ages that head its columns.

    It is 9 for a year-end triangle with a last diagonal at March, and None if that is whole. The
    cells still to come are then twelve months apart from the true date, so they are as short.
    """

    def __post_init__(self) -> None:
        for name, kind in _ARRAYS.items():
            if getattr(self, name) is not None:
                array: np.ndarray = np.array(getattr(self, name), dtype=kind)
                array.setflags(write=False)
                object.__setattr__(self, name, array)
        for name in ("origins", "developments", "warnings", "reading", "set_aside"):
            object.__setattr__(self, name, tuple(map(str, getattr(self, name))))
        self._check_shapes()
        self._check_values()

    def _check_shapes(self) -> None:
        shape = (len(self.origins), len(self.developments))
        if 0 in shape:
            raise InputError(f"{self.source}: a triangle needs an origin and a development.")
        for name in _ARRAYS:
            array, wanted = getattr(self, name), shape[:1] if name in _BY_ORIGIN else shape
            if name == "dropped_links":
                wanted = (shape[0], shape[1] - 1)
            if array is not None and array.shape != wanted:
                raise InputError(f"{self.source}: {name} has shape {array.shape}, not {wanted}.")
        if len(set(self.origins)) < shape[0]:
            raise InputError(f"{self.source}: an origin appears twice. Keep one row for each.")
        if not {self.origin_months, self.development_months} <= GRAINS.keys():
            raise InputError(f"{self.source}: periods must be of 1, 3, 6 or 12 months.")
        annual = self.origin_months == self.development_months == 12
        if self.short_months is not None and not (annual and 0 < self.short_months < 12):
            raise InputError(f"{self.source}: only years have a short diagonal, of 1 to 11 months.")

    def _check_values(self) -> None:
        if (self.age < 0).any():
            raise InputError(f"{self.source}: an origin starts after the valuation date.")
        if not ((self.earned > 0) & (self.earned <= 1)).all():
            raise InputError(f"{self.source}: an earned share must be above 0 and at most 1.")
        for name in ("premium", "expert_reserve"):
            if getattr(self, name) is not None and not np.isfinite(getattr(self, name)).all():
                raise InputError(f"{self.source}: {name} needs a number for every origin.")
        known, columns = ~np.isnan(self.amounts), np.arange(len(self.developments))
        on_diagonal = columns == np.minimum(self.age, columns[-1])[:, None]
        for faults, complaint in (
            (np.isinf(self.amounts), "is infinite. Give an amount"),
            (known & (columns > self.age[:, None]), "lies after the valuation date. Clear it"),
            (~known & on_diagonal, "is on the latest diagonal and blank. Give the amount to date"),
        ):
            if faults.any():
                cell = self.cell_name(*np.argwhere(faults)[0])
                raise InputError(f"{self.source}: {cell} {complaint}.")

    @property
    def latest(self) -> Floats:
        """The latest amount of an origin is its amount to date."""
        last = np.minimum(self.age, len(self.developments) - 1)
        return self.amounts[np.arange(len(self.origins)), last]

    @property
    def usable(self) -> Flags:
        """A lognormal model can fit these cells, which are known, above zero and not excluded."""
        return (self.amounts > 0) & ~self.excluded

    @property
    def links(self) -> Flags:
        """These links, by origin and step, are whole, not dropped, and have both cells kept."""
        return self._kept_links & ~self.short_cells[:, 1:]

    @property
    def short_links(self) -> Flags:
        """These links would be among `links`, but that they end on a short diagonal."""
        return self._kept_links & self.short_cells[:, 1:]

    @property
    def short_cells(self) -> Flags:
        """These cells lie on a short latest diagonal."""
        on_diagonal = np.arange(len(self.developments)) == self.age[:, None]
        return on_diagonal if self.short_months else np.zeros_like(on_diagonal)

    @property
    def _kept_links(self) -> Flags:
        kept = ~np.isnan(self.amounts) & ~self.excluded
        both = kept[:, :-1] & kept[:, 1:]
        return both if self.dropped_links is None else both & ~self.dropped_links

    @property
    def nil(self) -> Flags:
        """These origins have nothing to come: no claims, and no premium or no cell kept."""
        known = ~np.isnan(self.amounts)
        unexposed = (self.excluded | ~known).all(axis=1)
        if self.premium is not None:
            unexposed |= self.premium == 0
        return unexposed & ~(known & (self.amounts != 0)).any(axis=1)

    @property
    def future(self) -> Cells:
        """These cells are still to come. They run diagonal by diagonal, oldest origin first."""
        ahead = np.arange(len(self.developments)) - self.age[:, None]
        origin, development = np.nonzero((ahead > 0) & ~self.nil[:, None])
        order = np.argsort(ahead[origin, development], kind="stable")
        return Cells(origin[order], development[order])

    def cell_name(self, origin: int, development: int) -> str:
        return f"origin {self.origins[origin]}, development {self.developments[development]}"

    @property
    def elapsed_months(self) -> Ints:
        """This many months have passed from each origin's start to the valuation date."""
        whole = (self.first_months or self.development_months) + self.age * self.development_months
        return whole - (self.short_months or 0)

    @property
    def latest_months(self) -> Ints:
        """Each origin's latest amount stands this many months from its start."""
        return np.minimum(self.elapsed_months, self.column_months[-1])

    @property
    def column_months(self) -> Ints:
        """Each column is this many months from an origin's start, but for its `short_cells`."""
        steps = np.arange(len(self.developments)) * self.development_months
        return (self.first_months or self.development_months) + steps

    @property
    def future_months(self) -> Ints:
        """Each column is this many months from an origin's start, from the latest diagonal on."""
        return self.column_months - (self.short_months or 0)


Shaped = TypeVar("Shaped", bound=TriangleFields)
