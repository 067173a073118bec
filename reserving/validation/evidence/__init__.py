"""What the pack takes from a fit while it is at hand, to store it with the validation."""
