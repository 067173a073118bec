"""Running the lines of a close, and keeping their work in its folder."""
