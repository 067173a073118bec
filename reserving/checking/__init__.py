"""`reserving check`: how a file was read, and what is odd in it."""
