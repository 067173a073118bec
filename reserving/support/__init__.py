"""Errors, seeds, dates, files, options and worker processes. It knows nothing of insurance."""
