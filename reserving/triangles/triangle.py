"""A triangle holds labelled cumulative amounts, and never changes."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from reserving.support.arrays import Floats
from reserving.support.errors import InputError
from reserving.triangles import grain
from reserving.triangles.contents import Cells, TriangleFields
from reserving.triangles.earning import part_earned_warning
from reserving.triangles.months import month_end, month_of
from reserving.triangles.placeholders import without_placeholders

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Cells", "Triangle"]

# Stored only when set, so that a triangle without them keeps its fingerprint.
_OPTIONAL = ("measure", "unit", "dropped_links", "short_months", "companion")


@dataclass(frozen=True, eq=False, repr=False)
class Triangle(TriangleFields):
    """A triangle holds cumulative amounts by origin and development, with NaN where unknown.

    `reserving.read_triangle` reads one from a file or a DataFrame, and `Triangle.from_array` makes
    one from bare numbers. A triangle never changes: `annual` and `earlier` give new ones.

    Attributes
    ----------
    amounts
        The cumulative amounts, with a row for each origin and a column for each development.
    origins, developments
        The labels of the rows, oldest first, and of the columns.
    premium
        Each origin's premium, or None if the source has none.
    valuation_date
        The date of the latest diagonal, or None if the labels give no calendar.
    short_months
        The months by which the latest diagonal falls short of a year, or None if it is whole.
    warnings
        What was assumed or left out when the source was read.

    Examples
    --------
    >>> import reserving
    >>> triangle = reserving.Triangle.from_array([[100, 150], [120, float("nan")]])
    >>> triangle.latest.tolist()
    [150.0, 120.0]
    >>> triangle.earlier().latest.tolist()
    [100.0]
    """

    companion: "Triangle | None" = None
    """The companion is the other of paid and incurred, where one table or workbook holds both."""

    @classmethod
    def from_array(cls, amounts: Floats, premium: Floats | None = None) -> "Triangle":
        """Make an annual triangle from rows of cumulative amounts, with NaN for the future."""
        amounts = np.array(amounts, dtype=float)
        if amounts.ndim != 2 or np.isnan(amounts).all():
            raise InputError("A triangle needs amounts in rows and columns.")
        rows, columns = amounts.shape
        diagonal = np.add(*np.nonzero(~np.isnan(amounts))).max()
        triangle = cls(
            amounts,
            origins=tuple(str(i + 1) for i in range(rows)),
            developments=tuple(str(j + 1) for j in range(columns)),
            age=diagonal - np.arange(rows),
            excluded=np.zeros(amounts.shape, dtype=bool),
            earned=np.ones(rows),
            premium=premium,
        )
        return without_placeholders(triangle)

    def annual(self) -> "Triangle":
        """Give the triangle with annual origins, at annual steps back from the valuation date."""
        return self.summed(12)

    def summed(self, months: int) -> "Triangle":
        """Give the triangle in periods of 3, 6 or 12 months. It is never made finer than it is."""
        if self.origin_months > months or self.development_months >= months:
            return self
        other = self.companion and self.companion.summed(months)
        return replace(grain.summed(self, months), companion=other)

    def earlier(self, periods: int = 1) -> "Triangle":
        """Give the triangle as it stood `periods` diagonals ago, without expert reserves."""
        if not 0 <= periods <= self.age.max():
            raise InputError(
                f"{self.source}: cannot go back {periods} diagonals. Give 0 to {self.age.max()}."
            )
        if periods == 0:
            return self
        age = self.age - periods
        months = periods * self.development_months - (self.short_months or 0)
        amounts = np.where(np.arange(len(self.developments)) > age[:, None], np.nan, self.amounts)
        known = ~np.isnan(amounts)
        rows = np.flatnonzero(known.any(axis=1))
        width = np.nonzero(known)[1].max(initial=0) + 1
        # An origin was then as far earned as the origin of the same age is now.
        by_age = dict(zip(self.age, self.earned, strict=True))
        if self.short_months or (self.year_earned is not None and months % 12):
            by_age = {}
        by_time = np.minimum((self.elapsed_months - months) / self.origin_months, 1)
        then = self.valuation_date and month_end(month_of(self.valuation_date) - months)
        earned = np.array([by_age.get(age[i], by_time[i]) for i in rows])
        assumed = part_earned_warning(self.origins[-1], self.earned[-1])
        of_latest = (assumed, f"The premium of origin {self.origins[-1]},", "The last diagonal is")
        warnings = [warning for warning in self.warnings if not warning.startswith(of_latest)]
        if assumed in self.warnings and len(rows) and earned[-1] < 1:
            warnings.append(part_earned_warning(self.origins[rows[-1]], earned[-1]))
        dropped = self.dropped_links
        return replace(
            self,
            dropped_links=None if dropped is None else (dropped & known[:, 1:])[rows, : width - 1],
            companion=self.companion and self.companion.earlier(periods),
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
            short_months=None,
        )

    def to_frame(self) -> "pd.DataFrame":
        """Give the triangle as a wide table, with premium and expert reserves if it has them."""
        import pandas as pd

        index = pd.Index(self.origins, name="origin")
        frame = pd.DataFrame(self.amounts.copy(), index=index, columns=list(self.developments))
        for name in ("premium", "expert_reserve"):
            if getattr(self, name) is not None:
                frame[name] = getattr(self, name).copy()
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Give every field in a form that strict JSON can hold."""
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
            elif isinstance(value, Triangle):
                record[name] = value.to_dict()
        return {k: v for k, v in record.items() if v is not None or k not in _OPTIONAL}

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> "Triangle":
        """Rebuild a triangle from what `to_dict` gave."""
        try:
            day, other = record.get("valuation_date"), record.get("companion")
            typed = {
                "valuation_date": day and date.fromisoformat(day),
                "companion": other and cls.from_dict(other),
            }
            return cls(**{**record, **typed})
        except (TypeError, ValueError, AttributeError) as error:
            raise InputError(f"This is not a stored triangle: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, since unpickled arrays would be writable again.
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        return partial(type(self), **given), ()

    def __repr__(self) -> str:
        return (
            f"<Triangle {self.source}: origins {self.origins[0]} to {self.origins[-1]}, "
            f"{len(self.origins)} by {len(self.developments)}, latest {self.latest.sum():,.0f}>"
        )

    def _repr_html_(self) -> str:
        digits = 0 if np.nanmax(np.abs(self.amounts)) >= 1000 else 2
        table = self.to_frame().to_html(na_rep="", float_format=lambda x: f"{x:,.{digits}f}")
        return f"<p>{html.escape(self.source)}</p>{table}"
