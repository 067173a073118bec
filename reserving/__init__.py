"""Bayesian stochastic reserving."""
