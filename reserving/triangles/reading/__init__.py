"""This folder turns the entries of a table into a triangle."""
