"""The tables of what is handed in, made from a stored close."""
