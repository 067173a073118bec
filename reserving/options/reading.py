"""What the user may say about a file. Each is needed only where the file leaves a doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from reserving.options.common import Dated
from reserving.options.declaring import Options, option
from reserving.options.values import File, Share


@dataclass(frozen=True, kw_only=True)
class Spelling(Options):
    """How any table is written."""

    title = "Reading the file"

    decimal: str | None = option(None, "The decimal mark.", ".|,")
    encoding: str | None = option(None, "The text's encoding.", "NAME")
    date_order: Literal["dmy", "mdy"] | None = option(None, "How dates are written.")
    where: Sequence[str] | Mapping[str, str] | str = option(
        (), "Keep only these rows of a long table.", "COLUMN=VALUE", place="line"
    )
    ignore: Sequence[str] | str = option((), "A column that does not matter.", "COLUMN")


@dataclass(frozen=True, kw_only=True)
class Conventions(Spelling, Dated):
    """What a second triangle shares with the first."""

    incremental: bool | None = option(
        None, "Whether the amounts are increments.", flag="--incremental/--cumulative"
    )
    year_end: Literal[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] | None = option(
        None, "The financial year's last month.", "1-12"
    )
    development_months: Literal[1, 3, 6, 12] | None = option(None, "Months between developments.")
    last_diagonal: Literal["short", "whole"] | None = option(
        None, "Whether the last diagonal is short of a year, or is like the others.", place="line"
    )
    origin: str | None = option(None, "A long table's column of origins.", "NAME")
    development: str | None = option(None, "Its column of developments or dates.", "NAME")


@dataclass(frozen=True, kw_only=True)
class Reading(Conventions):
    premium: File | Sequence[float] | None = option(None, "Premium by origin.", place="line")
    sheet: str | int | None = option(None, "The workbook's sheet.", "NAME", place="line")
    cell_range: str | None = option(
        None, "Where the table is.", "B3:L13", flag="--range", key="range", place="line"
    )
    layout: Literal["wide", "long"] | None = option(None, "The table's layout.")
    column: str | None = option(None, "Which amounts: a header, paid or incurred.", "NAME")
    exclude: Sequence[str] | str = option(
        (), "Leave out of the fit: 2015:3, 2015 or diagonal:2018.", "CELLS", place="line"
    )
    exclude_link: Sequence[str] | str = option(
        (), "Drop the link ratio from this cell to the next.", "2020:3", place="line"
    )
    earned: Share | None = option(None, "The earned share of the latest origin.", place="line")
