"""The files of large claims, events and years, read column by column."""
