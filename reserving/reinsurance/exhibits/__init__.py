"""What the results of `reserving severity` and `reserving treaty` show."""
