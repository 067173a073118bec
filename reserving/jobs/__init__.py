"""What every job shares: how it is run, what its result can do, and the list of them all."""
