"""One immutable, labelled triangle of cumulative amounts."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reserving.support.arrays import Flags, Floats, Ints
from reserving.support.errors import InputError
from reserving.triangles import grain
from reserving.triangles.months import GRAINS, month_end, month_of

if TYPE_CHECKING:
    import pandas as pd

_BY_ORIGIN = {"age": int, "earned": float, "premium": float, "expert_reserve": float}
_ARRAYS = {"amounts": float, "excluded": bool, **_BY_ORIGIN}


class Cells(NamedTuple):
    """Positions in a triangle: `amounts[cells]` picks them out."""

    origin: Ints
    development: Ints


@dataclass(frozen=True, eq=False, repr=False)
class Triangle:
    """Cumulative amounts by origin and development, NaN where unknown."""

    amounts: Floats
    origins: tuple[str, ...]
    developments: tuple[str, ...]
    age: Ints
    """Each origin's column on the valuation diagonal. It runs past the last for closed origins."""
    excluded: Flags
    """Cells that the actuary keeps out of the fit. They still count as paid to date."""
    earned: Floats
    """The share of each origin that is earned at the valuation date."""
    premium: Floats | None = None
    """For the whole origin period, earned or not."""
    expert_reserve: Floats | None = None
    origin_months: int = 12
    development_months: int = 12
    valuation_date: date | None = None
    source: str = "triangle"
    warnings: tuple[str, ...] = ()
    """What every run should show: an assumption made, or data dropped."""
    first_months: int | None = None
    """From an origin's start to its first column. None stands for one development period."""
    year_end: int = 12
    """The month in which the financial year ends."""
    year_earned: float | None = None
    """With finer origins, the earned share that the user gave for the latest year."""
    reading: tuple[str, ...] = ()
    """How the source was read."""
    set_aside: tuple[str, ...] = ()
    """Parts of the source that hold no triangle data, such as totals."""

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
            if array is not None and array.shape != wanted:
                raise InputError(f"{self.source}: {name} has shape {array.shape}, not {wanted}.")
        if len(set(self.origins)) < shape[0]:
            raise InputError(f"{self.source}: an origin appears twice. Keep one row for each.")
        if not {self.origin_months, self.development_months} <= GRAINS.keys():
            raise InputError(f"{self.source}: periods must be of 1, 3, 6 or 12 months.")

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

    @classmethod
    def from_array(cls, amounts: Floats, premium: Floats | None = None) -> "Triangle":
        """An annual triangle, its future NaN."""
        amounts = np.array(amounts, dtype=float)
        if amounts.ndim != 2 or np.isnan(amounts).all():
            raise InputError("A triangle needs amounts in rows and columns.")
        rows, columns = amounts.shape
        diagonal = np.add(*np.nonzero(~np.isnan(amounts))).max()
        return cls(
            amounts,
            origins=tuple(str(i + 1) for i in range(rows)),
            developments=tuple(str(j + 1) for j in range(columns)),
            age=diagonal - np.arange(rows),
            excluded=np.zeros(amounts.shape, dtype=bool),
            earned=np.ones(rows),
            premium=premium,
        )

    @property
    def latest(self) -> Floats:
        """Each origin's amount to date."""
        last = np.minimum(self.age, len(self.developments) - 1)
        return self.amounts[np.arange(len(self.origins)), last]

    @property
    def usable(self) -> Flags:
        """The cells that a lognormal model can fit: known, above zero and not excluded."""
        return (self.amounts > 0) & ~self.excluded

    @property
    def nil(self) -> Flags:
        """Origins with nothing to come: no claims, and no premium or excluded whole."""
        known = ~np.isnan(self.amounts)
        unexposed = (self.excluded | ~known).all(axis=1)
        if self.premium is not None:
            unexposed |= self.premium == 0
        return unexposed & ~(known & (self.amounts != 0)).any(axis=1)

    @property
    def future(self) -> Cells:
        """The cells still to come, diagonal by diagonal, oldest origin first within each."""
        ahead = np.arange(len(self.developments)) - self.age[:, None]
        origin, development = np.nonzero((ahead > 0) & ~self.nil[:, None])
        order = np.argsort(ahead[origin, development], kind="stable")
        return Cells(origin[order], development[order])

    def cell_name(self, origin: int, development: int) -> str:
        return f"origin {self.origins[origin]}, development {self.developments[development]}"

    @property
    def elapsed_months(self) -> Ints:
        """From each origin's start to the valuation date."""
        return (self.first_months or self.development_months) + self.age * self.development_months

    def annual(self) -> "Triangle":
        """Annual origins, read at annual steps counted back from the valuation date."""
        if self.origin_months == self.development_months == 12:
            return self
        return grain.to_annual(self)

    def earlier(self, periods: int = 1) -> "Triangle":
        """The triangle as it stood that many diagonals ago, without today's expert reserves."""
        if not 0 <= periods <= self.age.max():
            raise InputError(
                f"{self.source}: cannot go back {periods} diagonals. Give 0 to {self.age.max()}."
            )
        if periods == 0:
            return self
        age, months = self.age - periods, periods * self.development_months
        amounts = np.where(np.arange(len(self.developments)) > age[:, None], np.nan, self.amounts)
        known = ~np.isnan(amounts)
        rows = np.flatnonzero(known.any(axis=1))
        width = np.nonzero(known)[1].max(initial=0) + 1
        # An origin was then as far earned as the origin of the same age is now.
        by_age = dict(zip(self.age, self.earned, strict=True))
        by_time = np.minimum((self.elapsed_months - months) / self.origin_months, 1)
        then = self.valuation_date and month_end(month_of(self.valuation_date) - months)
        earned = np.array([by_age.get(age[i], by_time[i]) for i in rows])
        assumed = grain.part_earned_warning(self.origins[-1], self.earned[-1])
        warnings = [warning for warning in self.warnings if warning != assumed]
        if assumed in self.warnings and len(rows) and earned[-1] < 1:
            warnings.append(grain.part_earned_warning(self.origins[rows[-1]], earned[-1]))
        return replace(
            self,
            amounts=amounts[rows, :width],
            origins=tuple(self.origins[i] for i in rows),
            developments=self.developments[:width],
            age=age[rows],
            excluded=(self.excluded & known)[rows, :width],
            earned=earned,
            year_earned=None if months % 12 else self.year_earned,
            warnings=tuple(warnings),
            premium=None if self.premium is None else self.premium[rows],
            expert_reserve=None,
            valuation_date=then,
        )

    def to_frame(self) -> "pd.DataFrame":
        """The wide table, with premium and expert reserves where there are any."""
        import pandas as pd

        index = pd.Index(self.origins, name="origin")
        frame = pd.DataFrame(self.amounts.copy(), index=index, columns=list(self.developments))
        for name in ("premium", "expert_reserve"):
            if getattr(self, name) is not None:
                frame[name] = getattr(self, name).copy()
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Every field, as strict JSON holds it."""
        record = {field.name: getattr(self, field.name) for field in fields(self)}
        record["amounts"] = [
            [None if math.isnan(x) else x for x in row] for row in self.amounts.tolist()
        ]
        for name, value in record.items():
            if isinstance(value, np.ndarray | np.generic):
                record[name] = value.tolist()
            elif isinstance(value, tuple):
                record[name] = list(value)
            elif isinstance(value, date):
                record[name] = value.isoformat()
        return record

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> "Triangle":
        try:
            day = record.get("valuation_date")
            return cls(**{**record, "valuation_date": day and date.fromisoformat(day)})
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"This is not a stored triangle: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, since unpickled arrays would be writable again.
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return (
            f"<Triangle {self.source}: origins {self.origins[0]} to {self.origins[-1]}, "
            f"{len(self.origins)} by {len(self.developments)}, latest {self.latest.sum():,.0f}>"
        )

    def _repr_html_(self) -> str:
        digits = 0 if np.nanmax(np.abs(self.amounts)) >= 1000 else 2
        table = self.to_frame().to_html(na_rep="", float_format=lambda x: f"{x:,.{digits}f}")
        return f"<p>{html.escape(self.source)}</p>{table}"
