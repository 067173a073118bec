"""What the user may say about a file. Each option is a flag of the same name."""

from dataclasses import dataclass
from datetime import date

from reserving.errors import InputError
from reserving.triangles.months import GRAINS


@dataclass(frozen=True)
class Options:
    layout: str | None = None
    incremental: bool | None = None
    decimal: str | None = None
    date_order: str | None = None
    year_end: int | None = None
    development_months: int | None = None
    column: str | None = None
    valuation_date: date | None = None

    def __post_init__(self) -> None:
        for flag, value, allowed in (
            ("--layout", self.layout, ("wide", "long")),
            ("--date-order", self.date_order, ("dmy", "mdy")),
            ("--year-end", self.year_end, range(1, 13)),
            ("--development-months", self.development_months, tuple(GRAINS)),
        ):
            if value is not None and value not in allowed:
                choices = ", ".join(map(str, allowed))
                raise InputError(f"{flag} {value} is not known. Give one of: {choices}.")
