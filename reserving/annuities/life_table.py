"""A table of survivors: by age, by birth year and age, or by entry age and time since onset."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from reserving.support.arrays import Floats, Ints
from reserving.support.storage import fingerprint

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["period", "generational", "continuance"]
ANY = -1
"""This stands for a birth year or an entry age, where the table does not tell them apart."""
SEX_NAMES = {"M": "male", "F": "female", "": "all"}


class Survivors(NamedTuple):
    """One curve: `lx` at each whole age, or duration, from `first`. Only the last can be zero."""

    first: int
    lx: Floats
    error: float = 0.0
    """The log-SD of the hazard's estimate."""
    radix: float = 1.0
    """What `lx` was at the first row, before it was made 1."""

    @classmethod
    def from_qx(cls, first: int, qx: Floats, error: float = 0.0) -> "Survivors":
        return cls.from_lx(first, np.cumprod(np.append(1.0, 1 - qx)), error)

    @classmethod
    def from_lx(cls, first: int, lx: Floats, error: float = 0.0) -> "Survivors":
        return cls(first, lx[: np.count_nonzero(lx) + 1] / lx[0], error, float(lx[0]))

    @property
    def last(self) -> int:
        return self.first + len(self.lx) - 1

    @property
    def qx(self) -> Floats:
        return 1 - self.lx[1:] / self.lx[:-1]


@dataclass(frozen=True)
class LifeTable:
    """A mortality or continuance table, as one or more curves of survivors."""

    kind: Kind
    curves: Mapping[tuple[str, int], Survivors]
    """A key is a sex ("M", "F", or "" for both), and a birth year, an entry age or `ANY`."""
    rows_per_year: int = 1
    source: str = "the table"
    warnings: tuple[str, ...] = ()
    segments: Mapping[str, "LifeTable"] = field(default_factory=dict)
    """The table of each value in a column `group`. A table that has these has no `curves`."""

    @classmethod
    def of_segments(cls, segments: Mapping[str, "LifeTable"], source: str) -> "LifeTable":
        first = next(iter(segments.values()))
        warnings = dict.fromkeys(said for each in segments.values() for said in each.warnings)
        return cls(first.kind, {}, first.rows_per_year, source, tuple(warnings), segments)

    @property
    def every_curve(self) -> dict[tuple[str, str, int], Survivors]:
        """Its curves, or those of its segments. A key starts with the segment's name, or ""."""
        tables = self.segments or {"": self}
        return {(name, *key): c for name, each in tables.items() for key, c in each.curves.items()}

    @property
    def by_sex(self) -> bool:
        return any(sex for _, sex, _ in self.every_curve)

    @property
    def group(self) -> str | None:
        """The name of what tells its curves apart, beside sex."""
        if all(group == ANY for *_, group in self.every_curve):
            return None
        return "birth_year" if self.kind == "generational" else "entry_age"

    @property
    def clock(self) -> str:
        """What its rows count: age, or month or year since onset."""
        if self.kind != "continuance":
            return "age"
        return "month" if self.rows_per_year == 12 else "year"

    @property
    def ends_at_one_age(self) -> bool:
        """Whether its entry ages all run to one age, as in a table of invalidity at retirement."""
        curves = self.every_curve
        ends = {age + curve.last / self.rows_per_year for (*_, age), curve in curves.items()}
        several = len({age for *_, age in curves}) > 1
        return several and max(ends) - min(ends) < 1

    def curve_numbers(
        self, sexes: np.ndarray, groups: Ints, segments: np.ndarray | None = None
    ) -> Ints:
        """Give each life's place in `every_curve`, or -1 where the table has none for it."""
        if self.segments:
            places, before = np.full(len(sexes), -1), 0
            for name, table in self.segments.items():
                own = np.asarray(segments) == name
                found = table.curve_numbers(sexes[own], groups[own])
                places[own] = np.where(found < 0, -1, before + found)
                before += len(table.curves)
            return places
        numbers = {key: number for number, key in enumerate(self.curves)}
        keys = zip(
            sexes.tolist() if self.by_sex else [""] * len(sexes),
            groups.tolist() if self.group else [ANY] * len(sexes),
            strict=True,
        )
        return np.array([numbers.get(key, -1) for key in keys], dtype=int)

    def to_frame(self) -> "pd.DataFrame":
        """Give the table in the long layout, which `reserving annuities` reads."""
        import pandas as pd

        if self.segments:
            frames = {name: table.to_frame() for name, table in self.segments.items()}
            return pd.concat(frames, names=["group"]).reset_index("group").reset_index(drop=True)
        curves = list(self.curves.values())
        lengths = [len(curve.lx) for curve in curves]
        sexes, groups = zip(*self.curves, strict=True)
        columns = {"sex": np.repeat(sexes, lengths)} if self.by_sex else {}
        if self.group:
            columns[self.group] = np.repeat(groups, lengths)
        columns[self.clock] = np.concatenate([np.arange(c.first, c.last + 1) for c in curves])
        columns["lx"] = 100_000 * np.concatenate([curve.lx for curve in curves])
        columns["estimation_error"] = np.repeat([curve.error for curve in curves], lengths)
        return pd.DataFrame(columns)

    def fingerprint(self) -> str:
        if self.segments:
            return fingerprint({name: each.fingerprint() for name, each in self.segments.items()})
        curves = [(key, c.first, c.lx.tolist(), c.error) for key, c in sorted(self.curves.items())]
        return fingerprint([self.kind, self.rows_per_year, curves])
