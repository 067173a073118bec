"""This folder scores a model against known outcomes, for single lines and for whole books."""
