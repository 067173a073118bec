"""Limits that the options need, in a module that is quick to import."""

LARGEST_SEED = 2**31 - 1
