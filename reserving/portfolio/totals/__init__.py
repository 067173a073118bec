"""Adding lines up, for an entity or for the group."""
