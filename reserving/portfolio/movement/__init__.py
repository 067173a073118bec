"""What moved between two results, and why."""
