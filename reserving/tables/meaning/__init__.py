"""This folder says what each column of a table is, and accounts for those that are not used."""
