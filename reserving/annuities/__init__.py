"""Claims paid as annuities: lives, life tables, their value, and tables from experience."""
