"""From a triangle to a gated fit, and from a fit to its figures."""
