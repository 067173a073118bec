"""What `annuities` and `table` show and write."""
