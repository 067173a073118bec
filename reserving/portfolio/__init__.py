"""Many lines: the portfolio file, aggregation, the close, and what moved between two."""
