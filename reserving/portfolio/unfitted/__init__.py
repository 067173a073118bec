"""Lines of a close that have no fit: a triangle, or a reserve made elsewhere."""
