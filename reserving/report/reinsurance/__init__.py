"""The reports of `severity` and `treaty`."""
