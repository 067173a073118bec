"""From lives placed on a table to moments and laws. Plain functions on arrays."""
