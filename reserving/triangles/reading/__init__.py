"""From the entries of a table to a triangle."""
