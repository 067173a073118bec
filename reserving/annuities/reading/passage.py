"""Read the table of passages from incapacity to invalidity, and the invalidity table."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reserving.annuities.command import AnnuitiesOptions, TableReading
from reserving.annuities.life_table import LifeTable
from reserving.annuities.reading.fields import beside
from reserving.annuities.reading.life_tables import read_life_table
from reserving.annuities.reading.measures import LifeTableEntries
from reserving.annuities.reading.table_layouts import read_entries
from reserving.support.errors import InputError


class PassageTables(NamedTuple):
    """Who passes to invalidity, by entry age and by month from 0, and how long they then stay."""

    passages: LifeTableEntries
    invalidity: LifeTable


def read_passage(options: AnnuitiesOptions) -> PassageTables | None:
    """Read both tables, if they are given."""
    if options.passage is None or options.invalidity_table is None:
        return None
    entries = beside(
        lambda spelling: read_entries(options.passage, "month", 0, spelling, any_figures=True),
        options,
    )
    if entries.by != "month":
        raise InputError(
            f"{entries.source} is not by month. Give the columns entry_age, month and passages."
        )
    entries.refuse(entries.value < 0, "it is negative. Correct it.")
    keys = np.column_stack([entries.sex == "M", entries.group, entries.row])
    again = ~np.isin(np.arange(len(keys)), np.unique(keys, axis=0, return_index=True)[1])
    entries.refuse(again, "an earlier row is of the same month. Keep one.")
    # Months that are numbered from 1 are the first month, the second, and so on.
    months = entries.row - min(entries.row.min(), 1)
    entries = entries._replace(row=months, value=np.nan_to_num(entries.value))
    reading = replace(TableReading.of(options), female_table=None, table_by=None)
    try:
        invalidity = read_life_table(options.invalidity_table, reading)
    except InputError as error:
        if "--table-by month or year" not in str(error):
            raise
        invalidity = read_life_table(options.invalidity_table, replace(reading, table_by="year"))
    if invalidity.kind != "continuance" or invalidity.segments:
        raise InputError(
            f"{invalidity.source} is no table of invalidity. Give --invalidity-table one that is "
            "by entry age and year since onset, with no groups."
        )
    return PassageTables(entries, invalidity)
