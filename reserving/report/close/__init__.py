"""The reports of a close. They know a line only as a `Holding`."""
