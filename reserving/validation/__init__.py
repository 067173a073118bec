"""Back-tests, and the checks of the validation pack."""
