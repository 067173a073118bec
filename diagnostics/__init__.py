"""Convergence checks."""
