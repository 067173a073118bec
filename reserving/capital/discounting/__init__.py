"""Spot curves and payment patterns, and reading them."""
