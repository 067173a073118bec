"""Finding a triangle in a table."""
