"""Read the tables and the rates on which a book is valued, and check that they go together."""

from datetime import date
from typing import NamedTuple

import numpy as np

from reserving.annuities.command import AnnuitiesOptions
from reserving.annuities.improvement import Improvement
from reserving.annuities.life_table import LifeTable
from reserving.annuities.reading.fields import beside, named_rows
from reserving.annuities.reading.improvement import read_improvement
from reserving.annuities.reading.indexation import Indexation, read_indexation
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.lives import Lives
from reserving.annuities.reading.passage import PassageTables, read_passage
from reserving.support.errors import InputError, together
from reserving.tables.evidence import typed


class MortalityBasis(NamedTuple):
    """The life table, with whatever moves its rates, follows it, or raises the amounts."""

    table: LifeTable
    improvement: Improvement | None
    passage: PassageTables | None
    indexation: Indexation | None

    def assumptions(self) -> dict[str, str]:
        """Describe what there is beside the table, by heading."""
        found = {}
        if self.improvement:
            found["Improvement"] = self.improvement.described
        if self.passage:
            passages, invalidity = self.passage
            found["Later invalidity"] = f"{passages.source}, then {invalidity.source}"
        if self.indexation:
            found["Indexation"] = self.indexation.described
        return found

    def warnings(self, lives: Lives, options: AnnuitiesOptions) -> list[str]:
        found = list(self.table.warnings)
        if self.improvement and options.table_year is None:
            found.append(
                f"Mortality improves only from {self.improvement.table_year}, the valuation's "
                f"year. If {self.table.source} is older, give its year to --table-year."
            )
        if self.indexation:
            found += [*self.indexation.warnings, *_about_own_rises(lives)]
        return found


def read_basis(options: AnnuitiesOptions, day: date) -> MortalityBasis:
    """Read the basis of a valuation at `day`. One error lists the faults of all its files."""
    basis = MortalityBasis(
        *together(
            lambda: read_life_table(options.table, options, day.year),
            lambda: read_improvement(options, day.year),
            lambda: read_passage(options),
            lambda: _indexation(options, day),
        )
    )
    table = basis.table
    if options.trend is not None and table.kind == "continuance":
        raise InputError(
            f"--trend moves death rates, and {table.source} is a continuance table. Leave it "
            "out. --estimation-error gives a systematic risk to any table."
        )
    if basis.improvement and table.kind != "period":
        raise InputError(
            f"--improvement projects a period table, and {table.source} is a {table.kind} one. "
            "Leave it out."
        )
    if basis.passage and table.clock != "month":
        raise InputError(
            f"--passage follows incapacity, and {table.source} is not by month since onset. Give "
            "--table the table of incapacity."
        )
    return basis


def _indexation(options: AnnuitiesOptions, day: date) -> Indexation | None:
    if options.indexation is None:
        return None
    return beside(lambda spelling: read_indexation(options.indexation, day, spelling), options)


def _about_own_rises(lives: Lives) -> list[str]:
    """Warn of the rows that do not follow `--indexation`, and stop if none does."""
    if not (own := ~np.isnan(lives.rows.indexation)).any():
        return []
    name = lives.headers["indexation"]
    if own.all():
        raise InputError(
            f"{lives.columns.source} gives each row its own {name!r}, so none follows "
            "--indexation. A step keeps that of the row before it. Leave it blank on every row of "
            f"the lives that follow, or give --ignore {typed(name)}."
        )
    return [
        f"{named_rows(lives.rows.columns, own, name)}: the row keeps its own rise, and does not "
        "follow --indexation."
    ]
