"""One triangle, from its inputs to a result."""
