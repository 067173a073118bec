"""Where losses come from: laws, past claims, their fits, and simulated years."""
