"""The programme file: its keys, its sources and its grid of options."""
