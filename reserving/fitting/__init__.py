"""From a triangle to a gated fit. It values nothing."""
