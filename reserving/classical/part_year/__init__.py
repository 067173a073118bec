"""What the methods need inside a year: a short diagonal, the current origin, and other ages."""
