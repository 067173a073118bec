"""The default method: each claim moves a year at a time, as claims like it did."""
