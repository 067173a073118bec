"""The studies of the validation pack, one to a file."""
