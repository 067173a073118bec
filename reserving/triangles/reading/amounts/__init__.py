"""These modules turn the figures of a table into amounts to date, and check that they are so."""
